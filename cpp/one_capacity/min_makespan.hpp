// The least capacity at which a few jobs fit, in one call: a series of bin completions.
//
// On a few dozen jobs each threshold takes less time than a round trip through Python.
#pragma once

#include <optional>

#include "one_capacity/balancer.hpp"
#include "one_capacity/bin_completion.hpp"

namespace hmsched::one_capacity {

template <class Number>
class MinMakespan {
  public:
    // The capacity of `jobs` is ignored.
    MinMakespan(Jobs<Number> jobs, std::size_t most_bytes) : jobs_(std::move(jobs)), most_bytes_(most_bytes) {
        Number total = 0;
        Work count = 0;
        for (int type = 0; type < jobs_.types(); ++type) {
            total += jobs_.sizes[type] * jobs_.counts[type];
            count += jobs_.counts[type];
        }
        lower_ = (total + jobs_.machines - 1) / jobs_.machines;
        if (count) lower_ = std::max(lower_, jobs_.sizes[0]);
        balance({}, kBalancing * count + 1);
    }
    MinMakespan(const MinMakespan&) = delete;  // the search refers to `jobs_`

    // kFound once the schedule is proven to be the shortest.
    Outcome advance(Work budget) {
        for (; lower_ < upper_; budget -= kSlice) {
            if (budget <= 0) return Outcome::kPaused;
            if (!search_) {
                // A refutation costs about the same at any capacity near the optimum, so aim just below the best
                // makespan, where one refutation ends the search. Every fourth try bisects, in case gains are small.
                jobs_.capacity = ++gains_ % 4 ? upper_ - 1 : (lower_ + upper_ - 1) / 2;
                if (!refute_by_counting<Number>(jobs_.sizes, jobs_.counts, jobs_.capacity, jobs_.machines)) {
                    search_.emplace(jobs_, most_bytes_);
                }
            }
            const Outcome outcome = search_ ? search_->advance(kSlice) : Outcome::kRefuted;
            if (outcome == Outcome::kPaused) continue;
            if (outcome == Outcome::kGaveUp) return outcome;
            if (outcome == Outcome::kRefuted) {
                lower_ = jobs_.capacity + 1;
            } else {
                balance(search_->schedule(), kSlice / 2);
            }
            search_.reset();
        }
        return Outcome::kFound;
    }

    const Schedule& schedule() const { return best_; }

  private:
    static constexpr Work kBalancing = 300, kSlice = 4000;

    void balance(Schedule start, Work work) {
        jobs_.capacity = lower_;
        Balancer<Number> balancer(jobs_, std::move(start));
        balancer.advance(work);
        best_ = balancer.best();
        upper_ = balancer.best_makespan();
    }

    Jobs<Number> jobs_;
    std::size_t most_bytes_;
    std::optional<BinCompletion<Number>> search_;
    Schedule best_;
    Number lower_, upper_;
    int gains_ = 0;
};

}  // namespace hmsched::one_capacity
