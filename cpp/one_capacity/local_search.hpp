// Lets the two local searches take turns.
#pragma once

#include <numeric>
#include <optional>

#include "one_capacity/balancer.hpp"
#include "one_capacity/pool_search.hpp"

namespace hmsched::one_capacity {

template <class Number>
class LocalSearch {
  public:
    LocalSearch(const Jobs<Number>& jobs, Schedule start)
        : jobs_(jobs),
          job_count_(std::accumulate(jobs.counts.begin(), jobs.counts.end(), Work{0})),
          start_(std::move(start)),
          balancer_(jobs, start_) {}

    Outcome advance(Work budget) {
        since_report_ += budget;
        const int eighths = balancing_eighths();
        const Work balancing = budget / 8 * eighths;
        if (balancer_.advance(balancing)) return Outcome::kFound;
        if (eighths == 8) return Outcome::kPaused;
        if (!pool_search_) pool_search_.emplace(jobs_, std::exchange(start_, {}));
        pool_solved_ = pool_search_->advance(budget - balancing);
        return pool_solved_ ? Outcome::kFound : Outcome::kPaused;
    }

    // The schedule found or, until then, the one with the least makespan.
    const Schedule& schedule() const { return pool_solved_ ? pool_search_->schedule() : balancer_.best(); }

    // Whether schedule() is better than when this last said so, and enough work was done to pay for reading it.
    bool has_news() {
        if (!balancer_.is_complete() || since_report_ < wait_) return false;
        const Number makespan = balancer_.best_makespan();
        if (makespan >= reported_) return false;
        reported_ = makespan;
        since_report_ = 0;
        wait_ = std::min(2 * wait_ + 500 * job_count_, 4000 * job_count_);
        return true;
    }

  private:
    // The share of the work that goes to the balancer, in eighths.
    // Two machines with few jobs have too few splits for balancing to get far.
    int balancing_eighths() const {
        if (jobs_.machines <= PoolSearch<Number>::kHeldBack || jobs_.sizes.empty() || jobs_.sizes[0] > jobs_.capacity) {
            return 8;
        }
        if (!balancer_.is_complete()) return 4;
        const Work jobs_each = job_count_ / jobs_.machines;
        return jobs_each < 6 ? 1 : jobs_each < 12 ? 4 : 6;
    }

    const Jobs<Number>& jobs_;
    Work job_count_, since_report_ = 0, wait_ = 0;
    Schedule start_;
    Balancer<Number> balancer_;
    std::optional<PoolSearch<Number>> pool_search_;
    bool pool_solved_ = false;
    Number reported_ = kLargest<Number>;
};

}  // namespace hmsched::one_capacity
