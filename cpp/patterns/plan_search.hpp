// Large-neighbourhood search for fewer patterns or a longer remnant: it cuts the pieces of a few patterns anew.
#pragma once

#include <cmath>

#include "patterns/recut.hpp"

namespace hmsched::patterns {

// How many patterns a move frees at most, and how long it may search.
struct MoveSize {
    int patterns;
    Work work;
};

// With `fewest_patterns` it keeps a leftover of `kept` or more. Otherwise it lengthens the longest leftover, in at most
// `kept` patterns, or in any number if that is 0.
template <class Number>
class PlanSearch {
  public:
    PlanSearch(Order<Number> order, Plan<Number> plan, bool fewest_patterns, Number kept, StopPoller::Check check)
        : best(plan),
          order_(std::move(order)),
          plan_(std::move(plan)),
          fewest_patterns_(fewest_patterns),
          kept_(kept),
          poll_(std::move(check)),
          recut_(order_, random_, poll_) {}

    // Whether the best plan has improved.
    bool advance(Work work, MoveSize size) {
        poll_.reset();
        bool improved = false;
        for (due_ += work; recut_.work < due_;) {
            move(size);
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

    void move(MoveSize size) {
        const int least = std::max(size.patterns / 3, 2);
        free_patterns(least + random_.below(size.patterns - least + 1));
        const bool found = recut_.take(freed_) && (fewest_patterns_ ? merge(size.work) : gather_waste(size.work));
        for (const auto& pattern : found ? recut_.found : freed_) add_pattern(plan_, pattern);
        recut_.work += 50 + freed_.size() * (20 + plan_.size() / 2);
    }

    bool recut(std::size_t most, Number remnant, Work work) {
        return recut_.search(static_cast<int>(most), remnant, work, true) == Outcome::kFound;
    }

    // A plan of as many patterns, or now and then of one more, may be taken too: it changes what later moves can do.
    bool merge(Work work) {
        const Number remnant = longest_leftover(plan_) >= kept_ ? 0 : kept_;
        const bool may_add = plan_.size() + freed_.size() < best.size() + 2 && random_.below(3) == 0;
        if (!recut(freed_.size() + may_add, remnant, work)) return false;
        for (bool fewer = true; fewer;) fewer = recut(recut_.found.size() - 1, remnant, work);
        return spread(recut_.found) <= spread(freed_) + random_.fraction();
    }

    // Least for few patterns with unequal frequencies. The rare ones among those are the easiest to do away with.
    static double spread(const Plan<Number>& plan) {
        double sum = 0;
        for (const auto& pattern : plan) sum += 1 + std::sqrt(static_cast<double>(pattern.frequency));
        return sum;
    }

    // Waste that is gathered in any one bin is easier to pass on to the remnant.
    bool gather_waste(Work work) {
        const Number remnant = longest_leftover(freed_);
        std::size_t most = freed_.size();
        if (!single_bins()) most = std::min(static_cast<std::size_t>(kept_) - plan_.size(), most + 1);
        return recut(most, remnant + 1, work) || recut(most, longest_leftover(plan_) >= remnant ? 0 : remnant, work);
    }

    // Where the number of patterns is free, a move takes one bin of each, which is far less to search.
    bool single_bins() const { return !fewest_patterns_ && kept_ == 0; }

    // Moves patterns of one material from the plan to `freed_`. Each is the most appealing of a few random ones.
    void free_patterns(int wanted) {
        freed_.clear();
        const int draws = 1 + random_.below(fewest_patterns_ ? 4 : 10);
        for (int tries = 0; tries < 4 * wanted && static_cast<int>(freed_.size()) < wanted && !plan_.empty(); ++tries) {
            std::size_t chosen = random_.below(plan_.size());
            for (int draw = 1; draw < draws; ++draw) {
                const std::size_t other = random_.below(plan_.size());
                if (appeal(plan_[other]) > appeal(plan_[chosen])) chosen = other;
            }
            Pattern<Number>& pattern = plan_[chosen];
            if (!freed_.empty() && material(pattern) != material(freed_[0])) continue;
            freed_.push_back(pattern);
            if (single_bins()) freed_.back().frequency = 1;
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
    Random random_;
    StopPoller poll_;
    Recut<Number> recut_;
    Work due_ = 0;
};

}  // namespace hmsched::patterns
