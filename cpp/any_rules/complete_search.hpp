// Complete search by bin completion: fill one machine at a time, in every way that is not dominated.
//
// The search is a state machine (see `Step`) rather than a recursion, so that it can pause anywhere.
// Each level takes the first job left, the anchor. Either some machine runs it, and that machine is filled next, or
// all its copies are left out. Machine types are tried in order, and configurations in falling lexicographic order.
#pragma once

#include <numeric>

#include "any_rules/instance.hpp"
#include "any_rules/reachable_loads.hpp"
#include "any_rules/remainder.hpp"
#include "common/failed_states.hpp"

namespace hmsched::any_rules {

template <class Number>
class CompleteSearch final : public Search {
  public:
    CompleteSearch(const Input& input, std::size_t table_bytes)
        : instance_(input),
          types_(static_cast<int>(instance_.types.size())),
          left_(instance_),
          key_(counts(instance_)),
          failed_(key_.words.size()),
          table_bytes_(table_bytes),
          load_(instance_.resources),
          slack_(instance_.resources),
          present_(instance_.class_count) {
        for (int j = 0; j < instance_.jobs; ++j) change_jobs(j, instance_.demand[j]);
        for (int k = 0; k < types_; ++k) change_machines(k, instance_.types[k].count);
        for (int r = 0; r < instance_.resources; ++r) {
            Number total = 0;
            for (int j = 0; j < instance_.jobs; ++j) total += instance_.weights[j][r] * instance_.demand[j];
            for (int c = 0; c < instance_.class_count; ++c) total += instance_.setups[c][r];
            for (const auto& type : instance_.types) {
                packing_ &= !type.count || type.low[r] <= 0;
                covering_ &= !type.count || (type.high[r] >= total && !type.optional);
            }
        }
        covering_ &= !packing_ && !instance_.dated;
    }

    bool advance(Count work) override {
        for (work_ = 0; work_ < work && step_ != Step::kFound && step_ != Step::kRefuted; work_ += 4) {
            if (step_ == Step::kEnter)
                step_ = enter();
            else if (step_ == Step::kNextType)
                step_ = next_type();
            else if (step_ == Step::kExtend)
                step_ = extend();
            else
                step_ = step_ == Step::kRetract ? retract() : resume();
        }
        return step_ == Step::kFound || step_ == Step::kRefuted;
    }

    bool found() const override { return step_ == Step::kFound; }

    Machines plan() const override {
        Machines machines;
        for (std::size_t i = 0; i < levels_.size(); ++i) {
            if (levels_[i].type == types_) continue;
            const auto end = i + 1 < levels_.size() ? picks_.begin() + levels_[i + 1].start : picks_.end();
            machines.emplace_back(levels_[i].type, instance_.in_input_order({picks_.begin() + levels_[i].start, end}));
        }
        return machines;
    }

  private:
    enum class Step { kEnter, kNextType, kExtend, kRetract, kResume, kFound, kRefuted };

    struct Level {
        int anchor;
        int type;           // `types_` while the anchor is left out
        std::size_t start;  // of its picks
        Number floor = 0;   // With one resource: below this load a skipped job still fits, so the machine is dominated.
    };

    // The loads of a level's machine that let the other machines take the rest. Only the deepest levels keep theirs.
    struct Lookahead {
        std::size_t depth = 0;
        std::vector<Number> low, high;
        std::vector<ReachableLoads<Number>> reach;
    };

    static std::vector<Count> counts(const Instance<Number>& instance) {
        std::vector<Count> all = instance.demand;
        for (const auto& type : instance.types) all.push_back(type.count);
        return all;
    }

    void change_jobs(int job, Count by) {
        left_.jobs[job] += by;
        key_.add(job, by);
    }

    void change_machines(int type, Count by) {
        left_.machines[type] += by;
        key_.add(instance_.jobs + type, by);
    }

    void buy(int type, Count machines) {
        change_machines(type, -machines);
        left_.budget -= instance_.types[type].cost * machines;
    }

    // Adds to the load of the machine being filled, or takes from it.
    void load(int job, Count count) {
        int setups = 0;
        const int c = instance_.classes[job];
        if (c != kNoClass) {
            setups -= present_[c] > 0;
            setups += (present_[c] += count) > 0;
        }
        for (int r = 0; r < instance_.resources; ++r) {
            load_[r] += instance_.weights[job][r] * count + (setups ? setups * instance_.setups[c][r] : 0);
        }
    }

    void place(int job, Count count) {
        change_jobs(job, -count);
        load(job, count);
    }

    template <class Visit>
    void for_picks(Visit visit) {
        for (std::size_t p = levels_.back().start; p < picks_.size(); ++p) visit(picks_[p].first, picks_[p].second);
    }

    Lookahead& lookahead() { return lookaheads_[levels_.size() % lookaheads_.size()]; }

    bool total_up() {
        work_ += (types_ - 1) * instance_.resources;
        return left_.total_up();
    }

    Step enter() {
        work_ += 16 + instance_.jobs * (instance_.resources + 1);
        if (left_.budget < 0) return Step::kResume;
        if (left_.may_stop()) return Step::kFound;
        int anchor = levels_.empty() ? 0 : levels_.back().anchor;
        while (anchor < instance_.jobs && !left_.jobs[anchor]) ++anchor;
        if (anchor == instance_.jobs || failed_.contains(key_.words.data(), left_.budget)) return Step::kResume;
        if (!total_up() || !left_.keeps_dates_and_budget()) return Step::kResume;
        // Two machines with the same anchor can trade places, so this one starts where the previous one stands.
        // In covering, a configuration may be dominated by a later one, which would make that unsound.
        const bool repeats = !covering_ && !levels_.empty() && levels_.back().anchor == anchor;
        const int type = repeats ? levels_.back().type : 0;
        levels_.push_back({anchor, type, picks_.size()});
        if (!left_.usable(type) || !prepare_lookahead()) return Step::kNextType;
        return open(repeats);
    }

    Step next_type() {
        Level& level = levels_.back();
        while (++level.type < types_) {
            if (!left_.usable(level.type)) continue;
            // With thousands of types, one that fails ends the step, so that the slice can end too.
            return total_up() && prepare_lookahead() ? open(false) : Step::kNextType;
        }
        if (instance_.needed(level.anchor)) return fail();
        picks_.emplace_back(level.anchor, left_.jobs[level.anchor]);
        left_.budget -= instance_.penalties[level.anchor] * picks_.back().second;
        change_jobs(level.anchor, -picks_.back().second);
        return Step::kEnter;
    }

    Step fail() {
        failed_.add(key_.words.data(), left_.budget, table_bytes_);
        levels_.pop_back();
        return Step::kResume;
    }

    // Fills in the lookahead; false if no load will do. Needs `left_.total_up()` first, with the machine empty.
    bool prepare_lookahead() {
        Lookahead& view = lookahead();
        view.depth = levels_.size();
        view.low.resize(instance_.resources);
        view.high.resize(instance_.resources);
        view.reach.resize(instance_.resources);
        for (int r = 0; r < instance_.resources; ++r) {
            std::tie(view.low[r], view.high[r]) = left_.window(levels_.back().type, r);
            if (view.high[r] < std::max<Number>(view.low[r], 0)) return false;
            work_ += view.reach[r].prepare(instance_, left_.jobs, r, levels_.back().anchor, view.low[r], view.high[r]);
        }
        return true;
    }

    Step open(bool repeats) {
        next_ = levels_.back().anchor;
        levels_.back().floor = 0;
        tied_ = repeats;
        return Step::kExtend;
    }

    // The most copies of the job that the machine has room for.
    Count room_for(int job, const Lookahead& view) const {
        const int c = instance_.classes[job];
        Number count = left_.jobs[job];
        for (int r = 0; r < instance_.resources; ++r) {
            Number room = view.high[r];
            if (instance_.dated) room = std::min(room, instance_.types[levels_.back().type].limits[job][r]);
            room -= load_[r] + (c != kNoClass && !present_[c] ? instance_.setups[c][r] : 0);
            const Number weight = instance_.weights[job][r];
            if (room < weight) return 0;
            if (room < weight * count) count = room / weight;
        }
        return static_cast<Count>(count);
    }

    // The fewest copies of the job that bring the machine to all its least loads, or `most` if that does not.
    Count enough_of(int job, Count most, const Lookahead& view) const {
        Number count = 1;
        for (int r = 0; r < instance_.resources; ++r) {
            const Number lack = view.low[r] - load_[r], weight = instance_.weights[job][r];
            if (lack > weight * most) return most;
            if (lack > weight * count) count = (lack + weight - 1) / weight;
        }
        return static_cast<Count>(count);
    }

    bool reachable(int job, const Lookahead& view) const {
        for (int r = 0; r < instance_.resources; ++r) {
            const Number low = std::max(view.low[r], levels_.back().floor);
            if (!view.reach[r].allows(job, low - load_[r], view.high[r] - load_[r])) return false;
        }
        return true;
    }

    // Adds as many copies as fit of the next job that fits, or closes the machine if there is none.
    Step extend() {
        const Level& level = levels_.back();
        const Lookahead& view = lookahead();
        const bool empty = picks_.size() == level.start;
        if (!reachable(next_, view)) return Step::kRetract;
        // Where loads have no upper bound, a job that a covered machine does not need can go on another one.
        const bool minimal = covering_ && std::reduce(left_.machines.begin(), left_.machines.end()) > 1;
        if (minimal && !empty && reachable(instance_.jobs, view)) return close();

        std::pair<int, Count> previous{-1, 0};  // the pick of the previous machine, which this one may not exceed
        if (tied_) {
            const std::size_t at = levels_[levels_.size() - 2].start + picks_.size() - level.start;
            previous = at < level.start ? picks_[at] : std::pair<int, Count>{instance_.jobs, 0};
        }
        for (int job = std::max(next_, previous.first); job < (empty ? level.anchor + 1 : instance_.jobs);
             ++job, ++work_) {
            Count count = left_.jobs[job] ? room_for(job, view) : 0;
            if (!count) continue;
            if (minimal) count = enough_of(job, count, view);
            if (job == previous.first) count = std::min(count, previous.second);
            tied_ = previous == std::pair{job, count};
            picks_.emplace_back(job, count);
            place(job, count);
            next_ = job + 1;
            return Step::kExtend;
        }
        return !empty && reachable(instance_.jobs, view) ? close() : Step::kRetract;
    }

    Step close() {
        if (packing_ && dominated()) return Step::kRetract;
        for_picks([&](int job, Count count) { load(job, -count); });
        buy(levels_.back().type, 1);
        return Step::kEnter;
    }

    // Whether the machine has room for one more job, or for a larger job in place of one of its own.
    bool dominated() {
        const MachineType<Number>& type = instance_.types[levels_.back().type];
        const int resources = instance_.resources;
        for (int r = 0; r < resources; ++r) slack_[r] = type.high[r] - load_[r];
        prefix_ = load_;
        std::size_t pick = picks_.size() - 1;
        int smaller = -1;  // the nearest later job on the machine
        for (int job = instance_.jobs - 1; job >= levels_.back().anchor; --job) {
            work_ += resources;
            const Number* weights = instance_.weights[job];
            const bool picked = picks_[pick].first == job;
            if (left_.jobs[job]) {
                const int c = instance_.classes[job];
                bool fits = true;
                bool swaps =
                    smaller >= 0 && c == instance_.classes[smaller] && !instance_.dated && !instance_.penalised;
                for (int r = 0; r < resources && (fits || swaps); ++r) {
                    const Number setup = c != kNoClass && !present_[c] ? instance_.setups[c][r] : 0;
                    fits &= weights[r] + setup <= slack_[r];
                    fits &= !instance_.dated || prefix_[r] + weights[r] <= type.limits[job][r];
                    const Number gain = swaps ? weights[r] - instance_.weights[smaller][r] : -1;
                    swaps = gain >= 0 && gain <= slack_[r];
                }
                if (fits || swaps) return true;
            }
            if (!picked) continue;
            for (int r = 0; instance_.dated && r < resources; ++r) {
                slack_[r] = std::min(slack_[r], type.limits[job][r] - prefix_[r]);
                prefix_[r] -= weights[r] * picks_[pick].second;
            }
            smaller = job;
            --pick;
        }
        return false;
    }

    // Takes one copy of the last job off the machine.
    Step retract() {
        Level& level = levels_.back();
        tied_ = false;
        if (picks_.size() == level.start) return Step::kNextType;
        const int job = picks_.back().first;
        place(job, -1);
        if (--picks_.back().second == 0) picks_.pop_back();
        if (picks_.size() == level.start) return Step::kNextType;
        if (packing_ && instance_.plain())
            level.floor = instance_.types[level.type].high[0] - instance_.weights[job][0] + 1;
        next_ = job + 1;
        return Step::kExtend;
    }

    // Goes back to the last level, whose choice has failed.
    Step resume() {
        if (levels_.empty()) return Step::kRefuted;
        const Level& level = levels_.back();
        if (level.type == types_) {
            left_.budget += instance_.penalties[level.anchor] * picks_.back().second;
            change_jobs(level.anchor, picks_.back().second);
            picks_.pop_back();
            return fail();
        }
        buy(level.type, -1);
        if (lookahead().depth != levels_.size()) {
            for_picks([&](int job, Count count) { change_jobs(job, count); });
            total_up();
            prepare_lookahead();
            for_picks([&](int job, Count count) { change_jobs(job, -count); });
        }
        for_picks([&](int job, Count count) { load(job, count); });
        return Step::kRetract;
    }

    const Instance<Number> instance_;
    const int types_;
    bool packing_ = true;   // No machine has a least load, so only maximal configurations count.
    bool covering_ = true;  // No machine has a capacity or a cost, so only minimal configurations count.
    Remainder<Number> left_;
    PackedCounts key_;  // the jobs and machines of `left_`
    FailedStates<Number> failed_;
    std::size_t table_bytes_;

    Step step_ = Step::kEnter;
    Count work_ = 0;
    std::vector<Level> levels_;
    Configuration picks_;  // the (job, count) pairs on the machines of all levels, one level after the other
    std::array<Lookahead, 16> lookaheads_;

    // The machine being filled.
    std::vector<Number> load_, slack_, prefix_;
    std::vector<Count> present_;  // jobs of each class
    int next_ = 0;                // the first job that may still be added
    bool tied_ = false;           // It has the anchor, the type and so far the picks of the machine before it.
};

}  // namespace hmsched::any_rules
