// The loads that the jobs from some job on can add to a machine, in one resource.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "any_rules/model.hpp"

namespace hmsched::search {

template <class Number>
class Reach {
  public:
    // Prepares for questions about the window [low, high], and returns the work done.
    Count prepare(const Model<Number>& model, const std::vector<Count>& left, int r, int first, Number low,
                  Number high) {
        const int rows = model.jobs - first + 1;
        first_ = first;
        totals_.assign(rows, 0);
        bool setups = false;
        Number heaviest = 0;
        for (int j = model.jobs - 1; j >= first; --j) {
            const Number setup = left[j] && model.classes[j] != kNoClass ? model.setups[model.classes[j]][r] : 0;
            totals_[j - first] = totals_[j - first + 1] + model.weights[j][r] * left[j] + setup;
            setups |= setup > 0;
            if (left[j]) heaviest = std::max(heaviest, model.weights[j][r]);
        }
        // Sums rise in steps of one weight, so they cannot jump over a window that is as wide.
        words_ = 0;
        if (setups || low <= 0 || high - low + 1 >= heaviest || high / 64 >= kMostWords / rows) return rows;
        words_ = static_cast<int>(high / 64) + 1;
        starts_.assign(rows, 0);
        sums_.assign(words_, 0);
        sums_[0] = 1;
        Count work = rows;
        for (int j = model.jobs - 1; j >= first; --j) {
            starts_[j - first] = starts_[j - first + 1];
            const Number weight = model.weights[j][r];
            if (!left[j] || !weight) continue;
            const std::size_t start = starts_[j - first] = sums_.size();
            sums_.resize(start + words_);
            std::copy_n(&sums_[start - words_], words_, &sums_[start]);
            Count rest = static_cast<Count>(std::min<Number>(left[j], high / weight));
            for (Count batch = 1; rest > 0; rest -= batch, batch *= 2) {
                add(&sums_[start], static_cast<int>(weight * std::min(batch, rest)));
                work += words_ / 4 + 1;
            }
        }
        return work;
    }

    // False only if no choice of the jobs from `job` on adds between `least` and `most`.
    bool allows(int job, Number least, Number most) const {
        if (least > most || totals_[job - first_] < least) return false;
        if (least <= 0 || !words_) return true;
        const std::uint64_t* sums = &sums_[starts_[job - first_]];
        const int last = static_cast<int>(most / 64);
        int word = static_cast<int>(least / 64);
        std::uint64_t bits = sums[word] >> (least % 64) << (least % 64);
        for (; word < last; bits = sums[++word]) {
            if (bits) return true;
        }
        return bits << (63 - most % 64);
    }

  private:
    static constexpr int kMostWords = 1 << 16;

    void add(std::uint64_t* sums, int weight) const {
        const int skip = weight / 64, shift = weight % 64;
        for (int w = words_ - 1; w > skip; --w) {
            sums[w] |= sums[w - skip] << shift | sums[w - skip - 1] >> 1 >> (63 - shift);
        }
        sums[skip] |= sums[0] << shift;
    }

    int first_ = 0, words_ = 0;
    std::vector<Number> totals_;
    std::vector<std::size_t> starts_;  // for each job, where its bitset of subset sums starts
    std::vector<std::uint64_t> sums_;
};

}  // namespace hmsched::search
