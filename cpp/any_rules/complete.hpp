// Complete search by bin completion: fill one machine at a time, in every way that is not dominated.
//
// Each level takes the first job left, the anchor. Either some machine runs it, and that machine is filled next, or
// all its copies are left out. Kinds are tried in order, and configurations in falling lexicographic order.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "any_rules/failures.hpp"
#include "any_rules/model.hpp"
#include "any_rules/reach.hpp"
#include "any_rules/remainder.hpp"

namespace hmsched::search {

template <class Number>
class CompleteSearch final : public Search {
  public:
    CompleteSearch(const Input& input, std::size_t table_bytes)
        : model_(input),
          kinds_(static_cast<int>(model_.kinds.size())),
          left_(model_),
          failures_(counts(model_), table_bytes),
          load_(model_.resources),
          slack_(model_.resources),
          present_(model_.class_count) {
        for (int j = 0; j < model_.jobs; ++j) change_jobs(j, model_.demand[j]);
        for (int k = 0; k < kinds_; ++k) change_machines(k, model_.kinds[k].count);
        for (int r = 0; r < model_.resources; ++r) {
            Number total = 0;
            for (int j = 0; j < model_.jobs; ++j) total += model_.weights[j][r] * model_.demand[j];
            for (int c = 0; c < model_.class_count; ++c) total += model_.setups[c][r];
            for (const auto& kind : model_.kinds) {
                packing_ &= !kind.count || kind.low[r] <= 0;
                covering_ &= !kind.count || (kind.high[r] >= total && !kind.optional);
            }
        }
        covering_ &= !packing_ && !model_.dated;
    }

    bool advance(Count work) override {
        for (work_ = 0; work_ < work && step_ != Step::kFound && step_ != Step::kRefuted; work_ += 4) {
            switch (step_) {
                case Step::kEnter:
                    step_ = enter();
                    break;
                case Step::kNextKind:
                    step_ = next_kind();
                    break;
                case Step::kExtend:
                    step_ = extend();
                    break;
                case Step::kRetract:
                    step_ = retract();
                    break;
                default:
                    step_ = resume();
            }
        }
        return step_ == Step::kFound || step_ == Step::kRefuted;
    }

    bool found() const override { return step_ == Step::kFound; }

    Machines plan() const override {
        Machines machines;
        for (std::size_t i = 0; i < levels_.size(); ++i) {
            if (levels_[i].kind == kinds_) continue;
            const auto end = i + 1 < levels_.size() ? picks_.begin() + levels_[i + 1].start : picks_.end();
            machines.emplace_back(levels_[i].kind, model_.in_input_order({picks_.begin() + levels_[i].start, end}));
        }
        return machines;
    }

  private:
    enum class Step { kEnter, kNextKind, kExtend, kRetract, kResume, kFound, kRefuted };

    struct Level {
        int anchor;
        int kind;           // `kinds_` while the anchor is left out
        std::size_t start;  // of its picks
        Number floor = 0;   // A plain machine below this load has room for a job that was passed over.
    };

    // What the totals allow the machine of one level. Only the deepest few levels keep theirs.
    struct Outlook {
        std::size_t depth = 0;
        std::vector<Number> low, high;
        std::vector<Reach<Number>> reach;
    };

    static std::vector<Count> counts(const Model<Number>& model) {
        std::vector<Count> all = model.demand;
        for (const auto& kind : model.kinds) all.push_back(kind.count);
        return all;
    }

    void change_jobs(int job, Count by) {
        left_.jobs[job] += by;
        failures_.change(job, by);
    }

    void change_machines(int kind, Count by) {
        left_.machines[kind] += by;
        failures_.change(model_.jobs + kind, by);
    }

    void buy(int kind, Count machines) {
        change_machines(kind, -machines);
        left_.budget -= model_.kinds[kind].cost * machines;
    }

    // Adds to the load of the machine being filled, or takes from it.
    void load(int job, Count count) {
        int setups = 0;
        const int c = model_.classes[job];
        if (c != kNoClass) {
            setups -= present_[c] > 0;
            setups += (present_[c] += count) > 0;
        }
        for (int r = 0; r < model_.resources; ++r) {
            load_[r] += model_.weights[job][r] * count + (setups ? setups * model_.setups[c][r] : 0);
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

    Outlook& outlook() { return outlooks_[levels_.size() % outlooks_.size()]; }

    Step enter() {
        work_ += 16 + model_.jobs * (model_.resources + 1);
        if (left_.budget < 0) return Step::kResume;
        if (left_.may_stop()) return Step::kFound;
        int anchor = levels_.empty() ? 0 : levels_.back().anchor;
        while (anchor < model_.jobs && !left_.jobs[anchor]) ++anchor;
        if (anchor == model_.jobs || failures_.contains(left_.budget)) return Step::kResume;
        if (!left_.survey() || !left_.keeps_dates_and_budget()) return Step::kResume;
        // Two machines with the same anchor can trade places, so this one need not try what came before the last.
        // Covering passes over configurations for ones that come later, and so cannot argue this way.
        const bool repeats = !covering_ && !levels_.empty() && levels_.back().anchor == anchor;
        const int kind = repeats ? levels_.back().kind : 0;
        levels_.push_back({anchor, kind, picks_.size()});
        if (!left_.usable(kind) || !look_ahead()) return Step::kNextKind;
        return open(repeats);
    }

    Step next_kind() {
        Level& level = levels_.back();
        while (++level.kind < kinds_) {
            if (left_.usable(level.kind) && left_.survey() && look_ahead()) return open(false);
        }
        if (model_.needed(level.anchor)) return fail();
        picks_.emplace_back(level.anchor, left_.jobs[level.anchor]);
        left_.budget -= model_.penalties[level.anchor] * picks_.back().second;
        change_jobs(level.anchor, -picks_.back().second);
        return Step::kEnter;
    }

    Step fail() {
        failures_.insert(left_.budget);
        levels_.pop_back();
        return Step::kResume;
    }

    // Needs a fresh survey of the remainder, taken with the machine empty.
    bool look_ahead() {
        Outlook& view = outlook();
        view.depth = levels_.size();
        view.low.resize(model_.resources);
        view.high.resize(model_.resources);
        view.reach.resize(model_.resources);
        for (int r = 0; r < model_.resources; ++r) {
            std::tie(view.low[r], view.high[r]) = left_.window(levels_.back().kind, r);
            if (view.high[r] < std::max<Number>(view.low[r], 0)) return false;
            work_ += view.reach[r].prepare(model_, left_.jobs, r, levels_.back().anchor, view.low[r], view.high[r]);
        }
        return true;
    }

    Step open(bool repeats) {
        next_ = levels_.back().anchor;
        levels_.back().floor = 0;
        echoing_ = repeats;
        return Step::kExtend;
    }

    // The most copies of the job that the machine has room for.
    Count room_for(int job, const Outlook& view) const {
        const int c = model_.classes[job];
        Number count = left_.jobs[job];
        for (int r = 0; r < model_.resources; ++r) {
            Number room = view.high[r];
            if (model_.dated) room = std::min(room, model_.kinds[levels_.back().kind].limits[job][r]);
            room -= load_[r] + (c != kNoClass && !present_[c] ? model_.setups[c][r] : 0);
            const Number weight = model_.weights[job][r];
            if (room < weight) return 0;
            if (room < weight * count) count = room / weight;
        }
        return static_cast<Count>(count);
    }

    // The fewest copies of the job that bring the machine to all its lows, or `most` if that does not.
    Count enough_of(int job, Count most, const Outlook& view) const {
        Number count = 1;
        for (int r = 0; r < model_.resources; ++r) {
            const Number lack = view.low[r] - load_[r], weight = model_.weights[job][r];
            if (lack > weight * most) return most;
            if (lack > weight * count) count = (lack + weight - 1) / weight;
        }
        return static_cast<Count>(count);
    }

    bool reachable(int job, const Outlook& view) const {
        for (int r = 0; r < model_.resources; ++r) {
            const Number low = std::max(view.low[r], levels_.back().floor);
            if (!view.reach[r].allows(job, low - load_[r], view.high[r] - load_[r])) return false;
        }
        return true;
    }

    // Adds as many copies as fit of the next job that fits, or closes the machine if there is none.
    Step extend() {
        const Level& level = levels_.back();
        const Outlook& view = outlook();
        const bool empty = picks_.size() == level.start;
        if (!reachable(next_, view)) return Step::kRetract;
        // Where loads have no upper bound, a job that a covered machine does not need can go on another one.
        const bool frugal = covering_ && std::reduce(left_.machines.begin(), left_.machines.end()) > 1;
        if (frugal && !empty && reachable(model_.jobs, view)) return close();

        std::pair<int, Count> echo{-1, 0};
        if (echoing_) {
            const std::size_t at = levels_[levels_.size() - 2].start + picks_.size() - level.start;
            echo = at < level.start ? picks_[at] : std::pair<int, Count>{model_.jobs, 0};
        }
        for (int job = std::max(next_, echo.first); job < (empty ? level.anchor + 1 : model_.jobs); ++job, ++work_) {
            Count count = left_.jobs[job] ? room_for(job, view) : 0;
            if (!count) continue;
            if (frugal) count = enough_of(job, count, view);
            if (job == echo.first) count = std::min(count, echo.second);
            echoing_ = echo == std::pair{job, count};
            picks_.emplace_back(job, count);
            place(job, count);
            next_ = job + 1;
            return Step::kExtend;
        }
        return !empty && reachable(model_.jobs, view) ? close() : Step::kRetract;
    }

    Step close() {
        if (packing_ && dominated()) return Step::kRetract;
        for_picks([&](int job, Count count) { load(job, -count); });
        buy(levels_.back().kind, 1);
        return Step::kEnter;
    }

    // Whether the machine has room for one more job, or for a larger job in place of one of its own.
    bool dominated() {
        const Kind<Number>& kind = model_.kinds[levels_.back().kind];
        const int resources = model_.resources;
        for (int r = 0; r < resources; ++r) slack_[r] = kind.high[r] - load_[r];
        prefix_ = load_;
        std::size_t pick = picks_.size() - 1;
        int smaller = -1;  // the nearest later job on the machine
        for (int job = model_.jobs - 1; job >= levels_.back().anchor; --job) {
            work_ += resources;
            const Number* weights = model_.weights[job];
            const bool picked = picks_[pick].first == job;
            if (left_.jobs[job]) {
                const int c = model_.classes[job];
                bool fits = true;
                bool swaps = smaller >= 0 && c == model_.classes[smaller] && !model_.dated && !model_.penalised;
                for (int r = 0; r < resources && (fits || swaps); ++r) {
                    const Number setup = c != kNoClass && !present_[c] ? model_.setups[c][r] : 0;
                    fits &= weights[r] + setup <= slack_[r];
                    fits &= !model_.dated || prefix_[r] + weights[r] <= kind.limits[job][r];
                    const Number gain = swaps ? weights[r] - model_.weights[smaller][r] : -1;
                    swaps = gain >= 0 && gain <= slack_[r];
                }
                if (fits || swaps) return true;
            }
            if (!picked) continue;
            for (int r = 0; model_.dated && r < resources; ++r) {
                slack_[r] = std::min(slack_[r], kind.limits[job][r] - prefix_[r]);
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
        echoing_ = false;
        if (picks_.size() == level.start) return Step::kNextKind;
        const int job = picks_.back().first;
        place(job, -1);
        if (--picks_.back().second == 0) picks_.pop_back();
        if (picks_.size() == level.start) return Step::kNextKind;
        if (packing_ && model_.plain()) level.floor = model_.kinds[level.kind].high[0] - model_.weights[job][0] + 1;
        next_ = job + 1;
        return Step::kExtend;
    }

    // Goes back to the last level, whose choice has failed.
    Step resume() {
        if (levels_.empty()) return Step::kRefuted;
        const Level& level = levels_.back();
        if (level.kind == kinds_) {
            left_.budget += model_.penalties[level.anchor] * picks_.back().second;
            change_jobs(level.anchor, picks_.back().second);
            picks_.pop_back();
            return fail();
        }
        buy(level.kind, -1);
        if (outlook().depth != levels_.size()) {
            for_picks([&](int job, Count count) { change_jobs(job, count); });
            left_.survey();
            look_ahead();
            for_picks([&](int job, Count count) { change_jobs(job, -count); });
        }
        for_picks([&](int job, Count count) { load(job, count); });
        return Step::kRetract;
    }

    const Model<Number> model_;
    const int kinds_;
    bool packing_ = true;   // No machine has a low, so only maximal configurations count.
    bool covering_ = true;  // No machine has a high or a cost, so only minimal configurations count.
    Remainder<Number> left_;
    Failures<Number> failures_;

    Step step_ = Step::kEnter;
    Count work_ = 0;
    std::vector<Level> levels_;
    Configuration picks_;  // of all levels, one after the other
    std::array<Outlook, 16> outlooks_;

    // The machine being filled.
    std::vector<Number> load_, slack_, prefix_;
    std::vector<Count> present_;  // jobs of each class
    int next_ = 0;                // the first job that may still be added
    bool echoing_ = false;        // It has the anchor, the kind and so far the picks of the machine before it.
};

}  // namespace hmsched::search
