// Pricing by dynamic programming over the undominated (load, value) pairs, so its time ignores the unit of the sizes.
// Cuts only lower a pattern's value, so with them the pairs are the bounds of a search.
// A covering is a packing with sizes, capacity and values negated.
#pragma once

#include <limits>

#include "pattern_lp/cuts.hpp"

namespace hmsched::pattern_lp {

class Frontier {
  public:
    static constexpr Narrow kNone = std::numeric_limits<Narrow>::min() / 2;

    // Sizes rise in magnitude.
    Frontier(std::vector<Narrow> sizes, Narrow capacity, Cuts& cuts, std::size_t most_states, Work& work)
        : sizes_(std::move(sizes)),
          capacity_(capacity),
          cuts_(cuts),
          most_states_(most_states),
          work_(work),
          ends_(sizes_.size()) {}

    // Finds for each job the best pattern in which it is the largest, if that is worth more than `floor`. Returns the
    // best value of all, or `floor`. The values are those of the jobs and then of the cuts, which are not positive.
    // A new pair must gain more than `coarseness` on a lighter one, and a job's search has so many `steps`.
    Narrow price(const std::vector<Narrow>& values, const std::vector<Count>& demand, Narrow floor, Narrow coarseness,
                 Work steps) {
        values_ = &values, complete_ = !coarseness;
        keeps_all_ = std::any_of(values.begin() + sizes_.size(), values.end(), [](Narrow value) { return value; });
        links_.assign(1, {0, 0}), stages_.clear();
        states_.resize(std::max<std::size_t>(states_.size(), 2));
        states_[0] = {0, 0, 0}, now_ = {0, 1};
        Narrow best = floor;
        for (int job = 0; job < std::ssize(sizes_); ++job) {
            End& end = ends_[job];
            end.value = floor, end.pattern.clear();
            if (capacity_ > 0 && values[job] <= 0) continue;
            for (Count left = most(job, demand[job]), copies = 1; left; left -= copies, copies *= 2) {
                copies = std::min(copies, left);
                stages_.push_back({job, copies, copies * sizes_[job], copies * values[job], now_});
                finish(end, steps);
                if (std::max<std::size_t>(links_.size(), now_.last) + 2 * (now_.last - now_.first) > most_states_)
                    complete_ = false;
                else
                    merge(coarseness);
            }
            best = std::max(best, end.value);
        }
        return best;
    }

    // Whether the last pricing left nothing out, so that no pattern is worth more than it returned.
    bool complete() const { return complete_; }
    // Empty if there is none above the floor.
    const Pattern& pattern(int job) const { return ends_[job].pattern; }

  private:
    struct State {
        Narrow load, value;
        int link;
    };
    struct Range {  // of states, whose loads and values both rise
        int first, last;
    };
    struct Stage {  // some copies of a job, which a pattern takes or leaves as one
        int job;
        Count copies;
        Narrow size, value;
        Range before;
    };
    struct Link {
        int parent, stage;
    };
    struct End {
        Narrow value;
        Pattern pattern;
    };

    // The copies of a job that one machine has use for.
    Count most(int job, Count demand) const {
        return std::min(demand, (capacity_ + (capacity_ < 0 ? sizes_[job] + 1 : 0)) / sizes_[job]);
    }

    // The first state that is heavier.
    int past(Range range, Narrow load) const {
        int first = range.first, length = range.last - first;
        if (!length) return first;
        for (; length > 1; length -= length / 2) first += states_[first + length / 2].load <= load ? length / 2 : 0;
        return first + (states_[first].load <= load);
    }

    Narrow best_within(Range range, Narrow room) const {
        const int end = past(range, room);
        return end > range.first ? states_[end - 1].value : kNone;
    }

    // The best pattern that ends in the newest stage.
    void finish(End& end, Work steps) {
        const Stage& stage = stages_.back();
        const int rest = past(now_, capacity_ - stage.size) - 1;
        if (rest < now_.first || states_[rest].value + stage.value <= end.value) return;
        taken_.assign(1, stages_.size() - 1);
        for (int link = states_[rest].link; link; link = links_[link].parent) taken_.push_back(links_[link].stage);
        Narrow value = 0;
        for (const int k : taken_) value += put(k, 1);
        for (const int k : taken_) put(k, -1);
        if (value > end.value) note(end, value);
        if (value == states_[rest].value + stage.value) return;
        taken_.clear(), steps_ = steps;
        search(end, stages_.size() - 1, capacity_, 0);
        work_ += 6 * (steps - steps_);
        complete_ &= steps_ > 0;
    }

    // What the stage adds to the value of the pattern at hand.
    Narrow put(int k, int sign) {
        Narrow value = stages_[k].value;
        const Narrow* prices = values_->data() + sizes_.size();
        cuts_.put(stages_[k].job, sign * stages_[k].copies,
                  [&](int cut, Count pairs) { value += prices[cut] * pairs; });
        return value;
    }

    void search(End& end, int k, Narrow room, Narrow value) {
        room -= stages_[k].size, value += put(k, 1);
        taken_.push_back(k);
        if (room >= 0 && value > end.value) note(end, value);
        const auto too_large = [&](const Stage& stage) { return capacity_ < 0 || stage.size <= room * stage.copies; };
        int next = std::partition_point(stages_.begin(), stages_.begin() + k, too_large) - stages_.begin();
        for (int since = 0; next-- && --steps_ > 0;) {
            if (since++ % 4 == 0 && value + best_within(stages_[next + 1].before, room) <= end.value) break;
            const Stage& stage = stages_[next];
            if (value + stage.value + best_within(stage.before, room - stage.size) > end.value)
                search(end, next, room, value);
        }
        taken_.pop_back();
        put(k, -1);
    }

    void note(End& end, Narrow value) {
        end.value = value, end.pattern.clear();
        for (auto k = taken_.rbegin(); k != taken_.rend(); ++k) {
            const Stage& stage = stages_[*k];
            if (end.pattern.empty() || end.pattern.back().first != stage.job) end.pattern.push_back({stage.job, 0});
            end.pattern.back().second += stage.copies;
        }
    }

    // Adds the newest stage. Only pairs that a job of at least its size can still complete are kept.
    void merge(Narrow coarseness) {
        const Stage& stage = stages_.back();
        const Narrow size = stage.size, value = stage.value, room = capacity_ - sizes_[stage.job];
        Range olds = now_, bases = now_;
        if (capacity_ > 0)
            olds.last = past(now_, room), bases.last = past(now_, room - size);
        else
            bases.first = std::max(past(now_, room - size) - 1, now_.first);
        const int pairs = olds.last - olds.first + bases.last - bases.first;
        const int start = keeps_all_ || pairs > now_.first ? now_.last : 0;
        if (std::ssize(states_) <= start + pairs) states_.resize(start + pairs + start / 2 + 1);
        const State *old = &states_[olds.first], *old_end = &states_[olds.last];
        State *const first = &states_[start], *out = first;
        Narrow top = kNone;
        const auto keep_old = [&](Narrow up_to) {
            for (; old != old_end && old->load <= up_to; ++old)
                if (old->value > top) top = old->value, *out++ = *old;
        };
        const int number = stages_.size() - 1;
        for (const State *base = &states_[bases.first], *end = &states_[bases.last]; base != end; ++base) {
            const Narrow load = base->load + size, worth = base->value + value;
            keep_old(load);
            if (worth <= top + coarseness) continue;
            if (out != first && out[-1].load == load) --out;
            *out++ = {load, top = worth, static_cast<int>(links_.size())};
            links_.push_back({base->link, number});
        }
        keep_old(-kNone);
        now_ = {start, static_cast<int>(out - states_.data())};
        if (capacity_ < 0) now_.first = std::max(past(now_, room) - 1, start);
        work_ += 60 + pairs;
    }

    std::vector<Narrow> sizes_;
    Narrow capacity_;
    Cuts& cuts_;
    std::size_t most_states_;
    Work& work_;
    const std::vector<Narrow>* values_ = nullptr;
    std::vector<State> states_;
    Range now_{};
    bool keeps_all_ = false;  // whether the states of the earlier stages stay, for the search
    bool complete_ = false;
    std::vector<Stage> stages_;
    std::vector<Link> links_;
    std::vector<End> ends_;
    std::vector<int> taken_;  // stages, falling
    Work steps_ = 0;
};

}  // namespace hmsched::pattern_lp
