// The loads that the jobs from some job on can add to a machine, in one resource.
#pragma once

#include "any_rules/instance.hpp"
#include "common/subset_sum.hpp"

namespace hmsched::any_rules {

template <class Number>
class ReachableLoads {
  public:
    // Prepares for questions about the window [low, high], and returns the work done.
    Count prepare(const Instance<Number>& instance, const std::vector<Count>& left, int r, int first, Number low,
                  Number high) {
        const int rows = instance.jobs - first + 1;
        first_ = first;
        totals_.assign(rows, 0);
        bool setups = false;
        Number heaviest = 0;
        for (int j = instance.jobs - 1; j >= first; --j) {
            const Number setup = left[j] ? instance.setup(instance.classes[j], r) : 0;
            totals_[j - first] = totals_[j - first + 1] + instance.weights[j][r] * left[j] + setup;
            setups |= setup > 0;
            if (left[j]) heaviest = std::max(heaviest, instance.weights[j][r]);
        }
        // Sums rise in steps of one weight, so they cannot jump over a window that is as wide.
        words_ = 0;
        if (setups || low <= 0 || high - low + 1 >= heaviest || high / 64 >= kMostWords / rows) return rows;
        words_ = static_cast<int>(high / 64) + 1;
        starts_.assign(rows, 0);
        sums_.assign(words_, 0);
        sums_[0] = 1;
        Count work = rows;
        for (int j = instance.jobs - 1; j >= first; --j) {
            starts_[j - first] = starts_[j - first + 1];
            const Number weight = instance.weights[j][r];
            if (!left[j] || !weight || weight > high) continue;
            const std::size_t start = starts_[j - first] = sums_.size();
            sums_.resize(start + words_);
            const Word* from = &sums_[start - words_];  // the row before; later batches read a copy of this row
            in_batches(static_cast<Count>(std::min<Number>(left[j], high / weight)), [&](Count batch) {
                if (!from) scratch_.assign(sums_.begin() + start, sums_.end());
                add_to_sums(from ? std::exchange(from, nullptr) : scratch_.data(), &sums_[start], words_,
                            static_cast<std::size_t>(weight * batch));
                work += words_ / 4 + 1;
            });
        }
        return work;
    }

    // False only if no choice of the jobs from `job` on adds between `least` and `most`.
    bool allows(int job, Number least, Number most) const {
        if (least > most || totals_[job - first_] < least) return false;
        if (least <= 0 || !words_) return true;
        return largest_sum(&sums_[starts_[job - first_]], static_cast<Narrow>(least), static_cast<Narrow>(most)) >= 0;
    }

  private:
    static constexpr int kMostWords = 1 << 16;

    int first_ = 0, words_ = 0;
    std::vector<Number> totals_;
    std::vector<std::size_t> starts_;  // for each job, where its bitset of subset sums starts
    std::vector<Word> sums_, scratch_;
};

}  // namespace hmsched::any_rules
