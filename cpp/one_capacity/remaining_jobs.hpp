// The jobs that are still to place at a node of bin completion, and the sums that they can make.
#pragma once

#include <iterator>

#include "common/subset_sum.hpp"
#include "one_capacity/jobs.hpp"

namespace hmsched::one_capacity {

// The types with a copy left, by falling size. A position is an index into these lists.
template <class Number>
struct RemainingJobs {
    std::vector<Number> sizes;
    std::vector<int> types, counts;
    std::vector<int> unused;        // the counts, less the jobs on the machine that is being filled
    std::vector<Number> area_from;  // the total size of the jobs from each position on

    int length() const { return static_cast<int>(sizes.size()); }

    // Becomes the unused jobs of `parent`.
    void inherit(const RemainingJobs& parent) {
        const auto kept = parent.length() - std::count(parent.unused.begin(), parent.unused.end(), 0);
        sizes.resize(kept);
        types.resize(kept);
        counts.resize(kept);
        area_from.resize(kept + 1);
        area_from[kept] = 0;
        for (int from = parent.length(), at = kept; from-- > 0;) {
            if (!parent.unused[from]) continue;
            sizes[--at] = parent.sizes[from];
            types[at] = parent.types[from];
            counts[at] = parent.unused[from];
            area_from[at] = area_from[at + 1] + sizes[at] * counts[at];
        }
        unused = counts;
    }
};

// For each of the last positions, a row with the subset sums of the jobs from there on. Rows are added from the
// smallest job up, with no more work than the search has itself done: sorted lists while those are short, then bitsets.
template <class Number>
class TailSums {
  public:
    void clear() {
        lists_.clear();
        bitsets_.clear();
        bytes_ = 0;
        credit_ = -200;
    }

    std::size_t bytes() const { return bytes_; }

    // False only if no jobs from the position that has `tail` types at or after it sum to within [low, high].
    bool may_reach(std::size_t tail, Number low, Number high) const {
        if (tail < lists_.size()) {
            const auto sum = std::lower_bound(lists_[tail].begin(), lists_[tail].end(), low);
            return sum != lists_[tail].end() && *sum <= high;
        }
        const std::size_t row = tail - lists_.size();
        return row >= bitsets_.size() ||
               largest_sum(bitsets_[row].data(), static_cast<Narrow>(low), static_cast<Narrow>(high)) >= 0;
    }

    // Adds the rows that `earned` work pays for, while they take at most `most_bytes`.
    void grow(const RemainingJobs<Number>& rest, Number capacity, Work earned, std::size_t most_bytes, Work& work) {
        credit_ += earned;
        while (credit_ > 0) {
            if (lists_.empty()) lists_.push_back({0});
            const int at = rest.length() - static_cast<int>(lists_.size() + bitsets_.size());
            if (at < 0) return;
            const Number words = capacity / 64 + 1, listed = lists_.back().size();
            const bool as_bits = !bitsets_.empty() || words < 8 * listed;
            const int copies = static_cast<int>(std::min<Number>(rest.counts[at], capacity / rest.sizes[at]));
            const Number bytes = as_bits ? words * 8 : listed * (copies + 1) * static_cast<int>(sizeof(Number));
            if (bytes > kMostRowBytes || bytes_ + static_cast<std::size_t>(bytes) > most_bytes) return;
            if (as_bits) {
                add_bitset(rest.sizes[at], copies, static_cast<std::size_t>(words));
            } else {
                add_list(rest.sizes[at], copies, capacity);
            }
            const Work cost = 40 + static_cast<Work>(bytes) / (as_bits ? 16 : 4);
            credit_ -= cost;
            work += cost;
        }
    }

  private:
    static constexpr int kMostRowBytes = 1 << 24;

    void add_list(Number size, int copies, Number capacity) {
        std::vector<Number> sums = lists_.back();
        in_batches(copies, [&](int count) {
            const Number batch = size * count;
            std::vector<Number> grown(sums.begin(), std::upper_bound(sums.begin(), sums.end(), capacity - batch)), both;
            for (Number& sum : grown) sum += batch;
            both.reserve(sums.size() + grown.size());
            std::set_union(sums.begin(), sums.end(), grown.begin(), grown.end(), std::back_inserter(both));
            sums.swap(both);
        });
        bytes_ += sums.capacity() * sizeof(Number);
        lists_.push_back(std::move(sums));
    }

    void add_bitset(Number size, int copies, std::size_t words) {
        std::vector<Word> sums = bitsets_.empty() ? std::vector<Word>(words) : bitsets_.back();
        if (bitsets_.empty()) {
            for (const Number sum : lists_.back())
                sums[static_cast<Word>(sum) / 64] |= Word{1} << (static_cast<Word>(sum) % 64);
        }
        std::vector<Word> grown(words);
        in_batches(copies, [&](int count) {
            add_to_sums(sums.data(), grown.data(), words, static_cast<std::size_t>(size * count));
            sums.swap(grown);
        });
        bytes_ += words * sizeof(Word);
        bitsets_.push_back(std::move(sums));
    }

    std::vector<std::vector<Number>> lists_;
    std::vector<std::vector<Word>> bitsets_;
    std::size_t bytes_ = 0;
    Work credit_ = 0;
};

}  // namespace hmsched::one_capacity
