// Decides whether so many machines do: the LP and its cuts refute, or a dive from its solution finds a plan.
// The dives are not exhaustive, and their failures prove nothing.
#pragma once

#include "pattern_lp/relaxation.hpp"

namespace hmsched::pattern_lp {

class Dive {
  public:
    enum Outcome { kPaused, kFound, kRefuted, kGaveUp };

    // Up to `few_types`, the LP is the exact one and has room for so many `cuts`. With more it keeps its exchanges.
    Dive(const std::vector<Narrow>& sizes, std::vector<Count> demand, Narrow capacity, int few_types, int cuts,
         std::size_t bytes)
        : lp_(sizes, capacity, std::ssize(sizes) <= few_types ? cuts : 0, bytes, work_),
          few_types_(few_types),
          demand_(std::move(demand)),
          root_(lp_.first_columns()),
          failures_(sizes.size()) {}

    // Starts on a number of machines, with the columns so far. It must come before `advance`, and after each outcome.
    void aim(Count machines) {
        unwind(0), fixed_.clear(), lp_.drop_all_cuts();
        left_ = demand_, free_ = machines, stage_ = Stage::kOrdered, cutting_ = false, failed_dives_ = 0;
        lp_.load(root_, left_, free_, true);
    }

    Outcome advance(Work work) {
        for (const Work end = work_ + work; work_ < end;) {
            const Status status = lp_.step(stage_ == Stage::kDiving ? kNodeTolerance : kRootTolerance);
            if (status == Status::kRunning) continue;
            const Outcome outcome = stage_ == Stage::kDiving ? at_node(status == Status::kWithin) : at_root(status);
            if (outcome != kPaused) return outcome;
        }
        return kPaused;
    }

    // Whether the LP without cuts has been found within the machines.
    bool past_root() const { return stage_ == Stage::kDiving || failed_dives_; }
    int failed_dives() const { return failed_dives_; }
    const Refutation& refutation() const { return refutation_; }

    // After kFound. A covering leaves its surplus out.
    std::vector<std::pair<Pattern, Count>> plan() const {
        std::vector<std::pair<Pattern, Count>> plan;
        for (const auto& [column, copies] : fixed_) plan.push_back({lp_.pattern(column), copies});
        return plan;
    }

    // Those of the last basis at the root.
    std::vector<Pattern> patterns() const {
        std::vector<Pattern> patterns;
        for (const int column : root_.basic)
            if (!lp_.pattern(column).empty()) patterns.push_back(lp_.pattern(column));
        return patterns;
    }

  private:
    using Status = Relaxation::Status;
    enum class Stage { kOrdered, kRoot, kDiving };

    static constexpr double kRootTolerance = 0.3, kNodeTolerance = 1;
    static constexpr int kDivesBeforeCuts = 2, kRootCutRounds = 8, kRootCuts = 20;
    static constexpr int kMissesANode = 2, kDeadEndsADive = 2;
    static constexpr int kMachinesARisk = 24;  // a step rounds up one column for every so many machines left
    static constexpr double kWhole = 1e-4;

    struct Fix {
        int column;
        Count copies;
    };

    struct Node {
        Simplex::Columns columns;
        std::size_t fixed, banned;  // how many were, on arrival
        std::vector<Fix> step;
        int misses = 0;
    };

    Outcome solve_from(const Simplex::Columns& columns) {
        const auto types = std::count_if(left_.begin(), left_.end(), [](Count left) { return left; });
        lp_.load(columns, left_, free_, types > few_types_);
        return kPaused;
    }

    Outcome at_root(Status status) {
        if (status == Status::kFailed) return kGaveUp;
        if (!cutting_) root_ = lp_.columns();
        if (status == Status::kBeyond) {
            const bool last_try = lp_.exact();
            return lp_.refute(refutation_) ? kRefuted : last_try ? kGaveUp : kPaused;
        }
        if (std::exchange(stage_, Stage::kRoot) == Stage::kOrdered && std::ssize(left_) <= few_types_)
            return solve_from(root_);
        if (cutting_ && cut_rounds_-- > 0) {
            lp_.drop_slack_cuts();
            lp_.cut(kRootCuts);
            return solve_from(lp_.columns());
        }
        if (std::exchange(cutting_, false)) return lp_.drop_all_cuts(), solve_from(root_);
        stage_ = Stage::kDiving;
        return at_node(true);
    }

    Outcome at_node(bool within) {
        if (within) {
            if (!retrying_) path_.push_back({{}, fixed_.size(), banned_.size(), {}});
            path_.back().columns = lp_.columns();
            path_.back().step = choose();
            if (!path_.back().step.empty()) return descend();
            retrying_ = true;
        }
        if (retrying_) {  // Both sides have failed. The jobs that are left go first in later dives.
            for (std::size_t job = 0; job < left_.size(); ++job)
                failures_[job] = 0.85 * failures_[job] + (left_[job] > 0);
            unwind(path_.size() - 1);
            if (path_.empty() || ++dead_ends_ > kDeadEndsADive) return restart();
        }
        Node& node = path_.back();
        release(node.fixed);
        if (node.step.size() > 1 || node.step[0].copies > 1) {
            if (node.step.size() == 1) node.step[0].copies /= 2;
            node.step.resize((node.step.size() + 1) / 2);
            return descend();
        }
        retrying_ = true;
        if (++node.misses > kMissesANode) return at_node(false);
        banned_.push_back(node.step[0].column);
        lp_.ban(banned_.back(), true);
        return solve_from(node.columns);
    }

    Outcome restart() {
        unwind(0), release(0);
        ++failed_dives_, dead_ends_ = 0, stage_ = Stage::kRoot, cut_rounds_ = kRootCutRounds;
        // Cuts get one try at a refutation. Dives find plans sooner without them.
        cutting_ = failed_dives_ == kDivesBeforeCuts;
        return solve_from(root_);
    }

    Outcome descend() {
        for (const Fix& fix : path_.back().step) fixed_.push_back(fix), take(fix.column, fix.copies);
        const bool placed = std::all_of(left_.begin(), left_.end(), [](Count left) { return !left; });
        if (lp_.sign > 0 ? placed && free_ >= 0 : free_ <= 0) return kFound;
        retrying_ = false;
        return solve_from(path_.back().columns);
    }

    void take(int column, Count copies) {
        for (const auto& [job, count] : lp_.pattern(column)) left_[job] -= copies * count;
        free_ -= copies;
    }

    void release(std::size_t kept) {
        for (; fixed_.size() > kept; fixed_.pop_back()) take(fixed_.back().column, -fixed_.back().copies);
    }

    void unwind(std::size_t depth) {
        for (; path_.size() > depth; path_.pop_back())
            for (; banned_.size() > path_.back().banned; banned_.pop_back()) lp_.ban(banned_.back(), false);
        retrying_ = false;
    }

    // Dives take turns: large jobs first, which keeps the small ones to fill up with, or the jobs of past failures.
    double urgency(const Pattern& pattern) const {
        const std::vector<double>& sizes = lp_.fractions();
        if (failed_dives_ < 3 || failed_dives_ % 3 == 0) {
            const double largest = sizes[pattern.back().first];
            return largest * largest * largest * std::sqrt(std::sqrt(sizes[pattern[0].first]));
        }
        double total = 0.01;
        for (const auto& [job, count] : pattern) total += count * sizes[job] * failures_[job];
        return total * total * total;
    }

    // The columns to fix next, the most urgent first. While some have several copies, only whole copies are fixed.
    std::vector<Fix> choose() {
        std::vector<std::pair<double, int>> ranked;
        const std::vector<int>& basic = lp_.columns().basic;
        bool plenty = false;
        for (int place = 0; place < std::ssize(basic); ++place) {
            const double share = lp_.share(place);
            if (share < kWhole) continue;
            plenty |= share >= 2;
            const double noise = 1 - 0.3 * random_.fraction();
            ranked.push_back({-std::min(share, 1.0) * urgency(lp_.pattern(basic[place])) * noise, place});
        }
        std::sort(ranked.begin(), ranked.end());
        std::vector<Fix> step;
        Count risks = 1 + free_ / kMachinesARisk;
        for (const auto& [rank, place] : ranked) {
            const Count whole = std::min<double>(lp_.share(place) + kWhole, free_);
            if (plenty && !whole) continue;
            Count copies = std::min(std::max<Count>(whole, 1), free_);
            for (const auto& [job, count] : lp_.pattern(basic[place])) copies = std::min(copies, left_[job] / count);
            if (copies <= 0) continue;
            step.push_back({basic[place], copies});
            take(basic[place], copies);
            if (!whole && !--risks) break;
        }
        for (const Fix& fix : step) take(fix.column, -fix.copies);
        work_ += 20 * basic.size();
        return step;
    }

    Work work_ = 0;
    Relaxation lp_;
    int few_types_;
    std::vector<Count> demand_, left_;
    Count free_ = 0;         // machines
    Simplex::Columns root_;  // without cuts
    bool cutting_ = false;
    Stage stage_ = Stage::kOrdered;
    std::vector<Node> path_;
    std::vector<Fix> fixed_;
    std::vector<int> banned_;
    bool retrying_ = false;  // whether the LP is that of the last node itself, and not of its step
    std::vector<double> failures_;
    Refutation refutation_;
    Random random_;
    int failed_dives_ = 0, dead_ends_ = 0, cut_rounds_ = 0;
};

}  // namespace hmsched::pattern_lp
