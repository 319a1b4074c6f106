// Lists the undominated ways to fill the machine that holds a given job.
#pragma once

#include "one_capacity/remaining_jobs.hpp"

namespace hmsched::one_capacity {

// A completion is dominated if an unused job can take the place of some of its jobs, or of none, and that adds load
// or lowers the number of jobs (Martello and Toth). The swap turns any packing into another, and swaps cannot go on
// for ever, so some packing has an undominated completion. Jobs are picked largest first, and the current picks
// are taken out of `rest.unused`.
template <class Number>
class Completions {
  public:
    struct Pick {
        int at, copies;
        Number room, most_waste;  // with this pick on the machine
    };

    // Starts on completions of the job at `anchor` that waste within [least_waste, most_waste].
    void start(RemainingJobs<Number>& rest, int anchor, Number capacity, Number least_waste, Number most_waste) {
        for (const Pick& pick : picks_) rest.unused[pick.at] = rest.counts[pick.at];
        --rest.unused[anchor];
        picks_.assign(1, {anchor, 1, capacity - rest.sizes[anchor], most_waste});
        least_waste_ = least_waste;
        entering_ = true;
    }

    // Drops the picks without giving them back, for when the node gets other jobs.
    void forget() { picks_.clear(); }

    // The anchor first.
    const std::vector<Pick>& picks() const { return picks_; }
    Number waste() const { return picks_.back().room; }

    // Moves to the next completion; kRefuted if there is none.
    Outcome next(RemainingJobs<Number>& rest, const TailSums<Number>& sums, Work& work, Work limit) {
        while (work < limit) {
            work += 9;
            if (entering_) {
                const Pick& last = picks_.back();
                const int at = first_fitting(rest.sizes, picks_.size() > 1 ? last.at + 1 : 0, last.room);
                if (pick(rest, sums, at)) continue;
                entering_ = false;
                if (is_completion(rest, work)) return Outcome::kFound;
            } else if (picks_.size() == 1) {
                return Outcome::kRefuted;
            } else {
                const Pick last = picks_.back();
                picks_.pop_back();
                rest.unused[last.at] += last.copies;
                entering_ = (last.copies > 1 && pick_fewer(rest, last)) || pick(rest, sums, last.at + 1);
            }
        }
        return Outcome::kPaused;
    }

  private:
    // The position of the largest unused job within `room`.
    static int largest_unused(const RemainingJobs<Number>& rest, Number room) {
        int at = first_fitting(rest.sizes, 0, room);
        while (at < rest.length() && !rest.unused[at]) ++at;
        return at;
    }

    // The most that may be wasted if the next pick is at `at`. The larger jobs passed over stay unused, so none may
    // fit in place of this pick, or of all the picks but this one.
    Number waste_allowed(const RemainingJobs<Number>& rest, int at, Number most) const {
        int passed = at - 1;
        while (passed >= 0 && !rest.unused[passed]) --passed;
        if (passed < 0) return most;
        most = std::min(most, rest.sizes[passed] - rest.sizes[at] - 1);
        if (picks_.size() == 1 || most < least_waste_) return most;
        const Number room = picks_[0].room - rest.sizes[at], picked = picks_[0].room - picks_.back().room;
        const int rival = largest_unused(rest, room);
        return rival < at && rest.sizes[rival] > picked ? std::min(most, room - rest.sizes[rival] - 1) : most;
    }

    // The most that may be wasted once the largest job that fits after the last pick has been passed over: it must not
    // fit in place of all the picks to come.
    Number waste_after_passing(const RemainingJobs<Number>& rest, int largest) const {
        return std::min(picks_.back().most_waste, picks_.back().room - rest.sizes[largest] - 1);
    }

    // Adds as many copies as fit of the first type from `at` on that can lead to a completion.
    bool pick(RemainingJobs<Number>& rest, const TailSums<Number>& sums, int at) {
        const Pick& last = picks_.back();
        const Number room = last.room, smallest = rest.sizes.back();
        if (room - least_waste_ < smallest) return false;
        const int largest = largest_unused(rest, room);
        for (; at < rest.length(); ++at) {
            const Number size = rest.sizes[at];
            const Number allowed = largest < at ? waste_after_passing(rest, largest) : last.most_waste;
            const Number need = room - allowed;
            if (allowed < least_waste_) return false;
            if (rest.area_from[at] < need || (room < 2 * smallest && size < need)) return false;
            if (!rest.unused[at]) continue;
            if (need > 0 && !sums.may_reach(rest.length() - at, need, room)) return false;
            if (size < need && size + smallest > room) {  // too small to be the last job and too large for another
                at = first_fitting(rest.sizes, at + 1, room - smallest) - 1;
                continue;
            }
            const Number most_waste = waste_allowed(rest, at, allowed);
            if (most_waste < least_waste_) continue;
            const bool one = rest.unused[at] == 1 || room < 2 * size;
            push(rest, at, one ? 1 : static_cast<int>(std::min<Number>(rest.unused[at], room / size)), most_waste);
            return true;
        }
        return false;
    }

    // Repeats a pick with a copy fewer, which must not fit in the waste.
    bool pick_fewer(RemainingJobs<Number>& rest, const Pick& before) {
        const int at = before.at, copies = before.copies - 1;
        const Number most_waste = std::min(before.most_waste, rest.sizes[at] - 1);
        if (rest.sizes[at] * copies + rest.area_from[at + 1] < picks_.back().room - most_waste) return false;
        push(rest, at, copies, most_waste);
        return true;
    }

    void push(RemainingJobs<Number>& rest, int at, int copies, Number most_waste) {
        const Pick& last = picks_.back();
        rest.unused[at] -= copies;
        picks_.push_back({at, copies, last.room - rest.sizes[at] * copies, most_waste});
    }

    bool is_completion(const RemainingJobs<Number>& rest, Work& work) {
        const Pick& last = picks_.back();
        if (last.room > last.most_waste || last.room < least_waste_) return false;
        if (has_unused(rest, 0, last.room)) return false;
        // Single jobs were checked as they were picked. Subsets are tried among the smallest picks.
        constexpr int kMostSubsets = 128;
        Number subsets[kMostSubsets];
        subsets[0] = 0;
        int count = 1;
        for (std::size_t i = picks_.size() - 1; i > 0; --i) {
            const int before = count;
            for (int from = 0; from < before * std::min(picks_[i].copies, 3); ++from) {
                if (count == kMostSubsets) return true;
                const Number sum = subsets[count++] = subsets[from] + rest.sizes[picks_[i].at];
                work += 3;
                if (from > 0 && has_unused(rest, sum, sum + last.room)) return false;
            }
        }
        return true;
    }

    static bool has_unused(const RemainingJobs<Number>& rest, Number low, Number high) {
        const int at = largest_unused(rest, high);
        return at < rest.length() && rest.sizes[at] >= low;
    }

    std::vector<Pick> picks_;
    Number least_waste_ = 0;
    bool entering_ = false;
};

}  // namespace hmsched::one_capacity
