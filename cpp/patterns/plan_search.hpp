// Large-neighbourhood search for fewer patterns or a longer remnant: it cuts the pieces of a few patterns anew.
#pragma once

#include <tuple>

#include "patterns/recut.hpp"

namespace hmsched::patterns {

struct Tuning {
    int most_freed;
    Work move_work;
    int moves_before_climb;
};

// With `fewest_patterns` it keeps a leftover of `kept` or more. Otherwise it lengthens the longest leftover, in at most
// `kept` patterns, or in any number if that is 0.
template <class Number>
class PlanSearch {
  public:
    PlanSearch(Order<Number> order, Plan<Number> plan, bool fewest_patterns, Number kept, Tuning tuning,
               StopPoller::Check check)
        : best(plan),
          order_(std::move(order)),
          plan_(std::move(plan)),
          fewest_patterns_(fewest_patterns),
          kept_(kept),
          tuning_(tuning),
          poll_(std::move(check)),
          recut_(order_, random_, poll_) {}

    // Whether the best plan has improved.
    bool advance(Work work) {
        poll_.reset();
        bool improved = false;
        for (due_ += work; recut_.work < due_;) {
            move();
            if (!better(plan_)) continue;
            best = plan_;
            improved = true;
            recut_.work += 10 * plan_.size();
        }
        return improved;
    }

    // Searches all plans in these bins for one that beats the best. Also returns the work done.
    std::pair<Outcome, Work> exhaust(std::vector<Number> bins, Work work) {
        const Work before = recut_.work;
        if (!recut_.take(best)) return {Outcome::kUnknown, 0};
        recut_.use_bins(std::move(bins));
        const Outcome outcome = fewest_patterns_
                                    ? recut_.search(best.size() - 1, kept_, work, false)
                                    : recut_.search(static_cast<int>(kept_), longest_leftover(best) + 1, work, false);
        if (outcome == Outcome::kFound) best = plan_ = recut_.found;
        due_ += recut_.work - before;
        return {outcome, recut_.work - before};
    }

    Plan<Number> best;

  private:
    bool better(const Plan<Number>& plan) const {
        return fewest_patterns_ ? plan.size() < best.size() : longest_leftover(plan) > longest_leftover(best);
    }

    // A move that gains nothing is made too, since it changes what the next ones can do.
    void move() {
        const bool single_bins = !fewest_patterns_ && kept_ == 0;
        free_patterns(single_bins);
        const int freed = freed_.size();
        bool found = false;
        const auto recut = [&](int most, Number remnant) {
            return found = recut_.search(most, remnant, tuning_.move_work, true) == Outcome::kFound;
        };
        if (recut_.take(freed_)) {
            if (fewest_patterns_) {
                const Number remnant = longest_leftover(plan_) >= kept_ ? 0 : kept_;
                const bool climbs = plan_.size() + freed == best.size() && !random_.below(tuning_.moves_before_climb);
                if (!recut(freed - 1, remnant)) recut(freed + climbs, remnant);
            } else {
                // Waste that is gathered in any bin is easier to pass on to the remnant.
                const Number remnant = longest_leftover(freed_);
                const int most = single_bins ? freed : std::min<int>(static_cast<int>(kept_) - plan_.size(), freed + 1);
                if (!recut(most, remnant + 1)) recut(most, longest_leftover(plan_) >= remnant ? 0 : remnant);
            }
        }
        for (const auto& pattern : found ? recut_.found : freed_) add_pattern(plan_, pattern);
        recut_.work += 50 + freed * (20 + plan_.size() / 2);
    }

    // Moves some patterns of one material from the plan to `freed_`, or one bin of each.
    void free_patterns(bool single_bins) {
        freed_.clear();
        const int wanted = 2 + random_.below(tuning_.most_freed - 1), draws = 1 + random_.below(6);
        for (int tries = 0; tries < 4 * wanted && static_cast<int>(freed_.size()) < wanted && !plan_.empty(); ++tries) {
            std::size_t chosen = random_.below(plan_.size());
            for (int draw = 1; draw < draws; ++draw) {
                const std::size_t other = random_.below(plan_.size());
                if (appeal(plan_[other]) > appeal(plan_[chosen])) chosen = other;
            }
            Pattern<Number>& pattern = plan_[chosen];
            if (!freed_.empty() && material(pattern) != material(freed_[0])) continue;
            freed_.push_back(pattern);
            if (single_bins) freed_.back().frequency = 1;
            if ((pattern.frequency -= freed_.back().frequency) > 0) continue;
            std::swap(pattern, plan_.back());
            plan_.pop_back();
        }
    }

    int material(const Pattern<Number>& pattern) const { return order_.pieces[pattern.cuts[0].first].material; }

    // Patterns merge more easily if they share pieces and are rare. A remnant grows from the waste of others.
    double appeal(const Pattern<Number>& pattern) {
        if (!freed_.empty() && material(pattern) != material(freed_[0])) return -1;
        if (!fewest_patterns_) return freed_.size() % 2 ? 0 : static_cast<double>(pattern.leftover);
        int shared = 0;
        for (const auto& other : freed_) {
            auto a = pattern.cuts.begin(), b = other.cuts.begin();
            for (; a != pattern.cuts.end() && b != other.cuts.end(); ++recut_.work) {
                const int first = a->first, second = b->first;
                shared += first == second;
                a += first <= second;
                b += second <= first;
            }
        }
        return shared + 1 / static_cast<double>(pattern.frequency);
    }

    const Order<Number> order_;
    Plan<Number> plan_, freed_;
    const bool fewest_patterns_;
    const Number kept_;
    const Tuning tuning_;
    Random random_;
    StopPoller poll_;
    Recut<Number> recut_;
    Work due_ = 0;
};

}  // namespace hmsched::patterns
