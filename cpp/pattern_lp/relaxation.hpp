// Column generation for equal machines with one capacity to keep, or one load to reach.
// With `sign` 1 for packing and -1 for covering: minimise sign * machines, with sign * (placed - demand) >= 0.
#pragma once

#include <unordered_map>

#include "pattern_lp/frontier.hpp"
#include "pattern_lp/simplex.hpp"

namespace hmsched::pattern_lp {

// At these whole prices of the jobs and then the cuts, the demand is worth `worth` and no machine more than `best`.
struct Refutation {
    std::vector<Narrow> prices;
    Wide worth = 0;
    Narrow best = 0;
};

class Relaxation {
  public:
    enum class Status { kRunning, kWithin, kBeyond, kFailed };

    // Sizes rise. They and the capacity are negated for a covering.
    Relaxation(const std::vector<Narrow>& sizes, Narrow capacity, int cuts, std::size_t bytes, Work& work)
        : sign(capacity > 0 ? 1 : -1),
          jobs_(sizes.size()),
          rows_(jobs_ + cuts),
          bytes_(bytes),
          work_(work),
          lp_(rows_, work),
          cuts_(jobs_, cuts),
          frontier_(sizes, capacity, cuts_, std::min<std::size_t>(bytes / 128, 1 << 23), work) {
        for (const Narrow size : sizes) fractions_.push_back(static_cast<double>(size) / capacity);
        // The slacks come first. Then each job may stand in for the next size, which keeps the prices in order and
        // saves most rounds (Ben Amor et al. 2006). Single jobs make every packing feasible.
        for (int row = 0; row < rows_; ++row) start_.basic.push_back(row);
        first_pattern_ = rows_ + jobs_ - 1;
        patterns_.resize(first_pattern_);
        for (int job = 0; job < jobs_ && sign > 0; ++job) column_of({{job, 1}});
        first_priced_ = patterns_.size();
        for (int column = rows_; column < first_priced_; ++column) start_.others.push_back(column);
        banned_.resize(first_priced_);
    }

    const int sign;

    const Simplex::Columns& first_columns() const { return start_; }
    const Simplex::Columns& columns() const { return lp_.columns(); }
    double share(int place) const { return columns().basic[place] < first_pattern_ ? 0 : lp_.share(place); }
    const Pattern& pattern(int column) const { return patterns_[column]; }
    const std::vector<double>& fractions() const { return fractions_; }  // of the capacity, by job
    double slack() const { return sign * machines_ - objective_; }

    // A banned column is left out from the next `load` on. Pricing does not look behind it, so the LP may miss others.
    void ban(int column, bool banned) { banned_[column] = banned && column >= first_priced_; }

    // With `exchanges` the LP is a little weaker, and its patterns need not add up to the demand.
    void load(Simplex::Columns columns, const std::vector<Count>& demand, Count machines, bool exchanges) {
        demand_ = demand, machines_ = machines;
        for (int slot = 0; slot < cuts_.slots(); ++slot) demand_.push_back(cuts_.limit(slot, demand));
        std::vector<double> eased(rows_);  // against degeneracy
        for (int row = 0; row < rows_; ++row) {
            const double ease = 1e-7 * (1 + Random::mix(row) % 1024 / 256.0);
            eased[row] = demand_[row] + (row >= jobs_ ? ease : demand[row] ? -sign * ease : 0);
        }
        for (const int column : columns.basic) write(column);
        lp_.load(std::move(columns), std::move(eased), [&](int column) {
            if (column >= rows_ && column < first_pattern_ && !exchanges) return false;
            for (const auto& [job, count] : patterns_[column])
                if (count > demand[job]) return false;
            return write(column), !banned_[column];
        });
        centre_.assign(rows_, 0), bound_ = 0;
        for (int job = 0; job < jobs_; ++job) {
            centre_[job] = sign * fractions_[job];
            bound_ += centre_[job] * demand[job];
        }
        solved_ = false, exact_ = false, objective_ = 1e30;
    }

    // One pivot, or one round of pricing. It is kWithin once the LP's value is within the machines and unlikely to gain
    // more than `tolerance` times that slack. Neither answer is a proof.
    Status step(double tolerance) {
        if (!solved_) {
            const Simplex::Status status = lp_.step();
            if (status != Simplex::Status::kOptimal)
                return status == Simplex::Status::kFailed ? Status::kFailed : Status::kRunning;
            const double before = std::exchange(objective_, 0);
            for (int row = 0; row < rows_; ++row) objective_ += lp_.duals()[row] * demand_[row];
            solved_ = true, progress_ = before - objective_;
            smoothing_ = progress_ > kStall * (objective_ - bound_) ? kSmoothing : 0;
        }
        const bool within = slack() > -kSlack;
        const double hope = std::min(objective_ - bound_, kHopedRounds * progress_);
        if (within && hope <= tolerance * slack() + kSlack) return Status::kWithin;
        if (bound_ > sign * machines_ + kSlack) return Status::kBeyond;
        if (patterns_.size() * 800 + entries_ * 100 > bytes_) return Status::kFailed;
        if (generate()) return solved_ = false, Status::kRunning;
        if (smoothing_ == 0 && precision_ >= 1) return within ? Status::kWithin : Status::kBeyond;
        if (smoothing_ == 0) precision_ = std::min(1.0, 8 * precision_);
        smoothing_ = 0;
        return Status::kRunning;
    }

    // After kBeyond: checks in integers that the demand is worth more than the machines hold. If not, the LP goes on
    // with exact pricing.
    bool refute(Refutation& proof) {
        proof = {whole(centre_), 0, 0};
        proof.best = frontier_.price(proof.prices, demand_, sign * kUnit - kUnit / (1 << 24), 0, kExactSteps);
        for (int row = 0; row < rows_; ++row) proof.worth += Wide{proof.prices[row]} * Wide{demand_[row]};
        if (frontier_.complete() && proof.worth > Wide{proof.best} * Wide{machines_}) return true;
        bound_ = -1e30, exact_ = true;
        return false;
    }

    bool exact() const { return exact_; }

    // Adds cuts that the solution breaks, from the next `load` on. Earlier bases stay regular, since the slots were
    // free.
    bool cut(std::size_t wanted) {
        std::vector<int> free;
        for (int slot = 0; slot < cuts_.slots(); ++slot)
            if (cuts_.is_free(slot)) free.push_back(slot);
        if (free.empty()) return false;
        std::vector<std::pair<const Pattern*, double>> plan;
        for (int place = 0; place < rows_; ++place)
            if (share(place) > 1e-4) plan.push_back({&patterns_[columns().basic[place]], share(place)});
        auto broken = cuts_.broken(plan, demand_, fractions_, std::min(wanted, free.size()), work_);
        for (std::size_t k = 0; k < broken.size(); ++k) cuts_.set(free[k], std::move(broken[k]));
        if (!broken.empty()) lp_.forget();
        return !broken.empty();
    }

    // Frees the slots of the cuts that do not bind. A basis in which they did may not be loaded afterwards.
    void drop_slack_cuts() {
        for (const int column : columns().basic)
            if (column >= jobs_ && column < rows_) cuts_.set(column - jobs_, {});
        lp_.forget();
    }

    void drop_all_cuts() {
        for (int slot = 0; slot < cuts_.slots(); ++slot) cuts_.set(slot, {});
        lp_.forget();
    }

  private:
    static constexpr double kSlack = 1e-6;
    // Of whole prices. Each is at most 2 units, so that 2^14 jobs on a machine and in 2^8 cuts do not overflow.
    static constexpr Narrow kUnit = Narrow{1} << 36;
    static constexpr Work kSteps = 300, kExactSteps = 100'000;  // of each job's search under cuts
    static constexpr double kSmoothing = 0.7;
    static constexpr double kStall = 0.02;        // of the gap; after a round that gains less, prices are not smoothed
    static constexpr double kCoarseness = 0.005;  // of the gap for each machine, over the precision
    static constexpr int kHopedRounds = 5;        // that may gain as much as the last one
    static constexpr int kColumnsAJob = 2;        // that stay in the LP

    std::vector<Narrow> whole(const std::vector<double>& prices) const {
        std::vector<Narrow> values;
        for (int row = 0; row < rows_; ++row) {
            const int side = row < jobs_ ? sign : -1;
            values.push_back(side * prices[row] > 0 ? side * Narrow(std::min(side * prices[row], 2.0) * kUnit) : 0);
        }
        return values;
    }

    int column_of(const Pattern& pattern) {
        Word key = 0;
        for (const auto& [job, count] : pattern) key = Random::mix(key + (Word(count) << 32) + job + 1);
        const auto [entry, is_new] = known_.try_emplace(key, patterns_.size());
        if (is_new) patterns_.push_back(pattern), banned_.resize(patterns_.size()), entries_ += pattern.size();
        work_ += 60;
        return entry->second;
    }

    // Tells the simplex method the column's entries under the present cuts.
    void write(int column) {
        if (lp_.knows(column)) return;
        const float one = sign;
        terms_.clear();
        if (column < rows_)
            terms_ = {{column, column < jobs_ ? -one : 1}};
        else if (column < first_pattern_)
            terms_ = {{column - rows_, one}, {column - rows_ + 1, -one}};
        for (const auto& [job, count] : patterns_[column]) terms_.push_back({job, static_cast<float>(count)});
        cuts_.pairs(patterns_[column], [&](int slot, Count pairs) { terms_.push_back({jobs_ + slot, float(pairs)}); });
        lp_.store(column, terms_, column < first_pattern_ ? 0 : sign);
        work_ += 20;
    }

    // Prices between the LP's and those of the best bound so far (Wentges 1997). False if no column improves the LP.
    bool generate() {
        std::vector<double> prices = lp_.duals();
        for (int row = 0; row < rows_; ++row) prices[row] += smoothing_ * (centre_[row] - prices[row]);
        const std::vector<Narrow> values = whole(prices);
        const double gap = std::clamp((objective_ - bound_) / std::max<double>(machines_, 1), 0.0, 0.1);
        const Narrow coarseness = precision_ < 1 && !exact_ ? kUnit * gap * kCoarseness / precision_ : 0;
        const Narrow floor = kUnit * (sign - (smoothing_ > 0 ? gap + 1e-7 : -1e-8));
        const Work steps = exact_ ? kExactSteps : precision_ < 1 ? kSteps : 10 * kSteps;
        const Narrow best = frontier_.price(values, demand_, floor, coarseness, steps);
        double worth = 0;
        for (int row = 0; row < rows_; ++row) worth += static_cast<double>(values[row]) * demand_[row];
        const double scale = sign * static_cast<double>(best + coarseness);
        if (scale > 0 && worth / scale > bound_) {
            bound_ = worth / scale;
            for (int row = 0; row < rows_; ++row) centre_[row] = values[row] / scale;
        }
        std::vector<int> found;
        for (int job = 0; job < jobs_; ++job) {
            const Pattern& pattern = frontier_.pattern(job);
            double gain = -sign;
            for (const auto& [member, count] : pattern) gain += lp_.duals()[member] * count;
            cuts_.pairs(pattern, [&](int slot, Count pairs) { gain += lp_.duals()[jobs_ + slot] * pairs; });
            if (gain > 1e-7 && !pattern.empty())
                if (const int column = column_of(pattern); !banned_[column]) found.push_back(column);
        }
        work_ += 20 * rows_;
        if (found.empty()) return false;
        lp_.trim(first_priced_ - rows_ + kColumnsAJob * jobs_, first_priced_);
        bool added = false;
        for (const int column : found) write(column), added |= lp_.add(column);
        if (added) precision_ = std::max(precision_ / 2, 1.0 / 64);
        return added;
    }

    std::vector<double> fractions_;
    int jobs_, rows_;
    std::size_t bytes_, entries_ = 0;
    Work& work_;
    Simplex lp_;
    Cuts cuts_;
    Frontier frontier_;
    Simplex::Columns start_;
    int first_pattern_ = 0, first_priced_ = 0;
    std::vector<Pattern> patterns_;  // by column
    std::vector<char> banned_;
    std::unordered_map<Word, int> known_;
    std::vector<Simplex::Term> terms_;
    std::vector<Count> demand_;  // and then the limits of the cuts
    Count machines_ = 0;
    std::vector<double> centre_;  // the prices behind `bound_`
    double objective_ = 0, progress_ = 0, bound_ = 0, smoothing_ = 0, precision_ = 1.0 / 64;
    bool solved_ = false, exact_ = false;
};

}  // namespace hmsched::pattern_lp
