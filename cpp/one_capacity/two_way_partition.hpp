// Splits numbers into two sides of nearly equal sum.
#pragma once

#include "common/subset_sum.hpp"
#include "one_capacity/jobs.hpp"

namespace hmsched::one_capacity {

// Karmarkar and Karp's differencing shrinks the numbers until the effort allows an exact split of what is left, by
// a bitset or by meeting in the middle.
template <class Number>
class TwoWayPartition {
  public:
    // Returns the difference of the sides. The first `spared` numbers are kept out of the differencing, which
    // would otherwise always find the same split.
    Number split(const std::vector<Number>& numbers, int spared, Work effort, Random& random, Work& work) {
        open_.clear();
        opposed_.clear();
        sides_.assign(numbers.size(), false);
        Number total = 0;
        for (int i = 0; i < static_cast<int>(numbers.size()); ++i) {
            total += numbers[i];
            if (i >= spared && numbers[i] > 0) open_.push_back({numbers[i], i});
        }
        const auto too_dear = [&] {
            const std::size_t count = open_.size() + spared;
            return open_.size() > 1 && std::min(bitset_cost(count, total), halves_cost(count)) > effort;
        };
        if (too_dear()) std::make_heap(open_.begin(), open_.end());
        while (too_dear()) total -= 2 * oppose_largest();
        for (int i = 0; i < spared; ++i) open_.push_back({numbers[i], i});
        std::sort(open_.begin(), open_.end());
        random.sample(open_, open_.size());

        const Work by_bits = bitset_cost(open_.size(), total), by_halves = halves_cost(open_.size());
        work += std::min(by_bits, by_halves) + 8 * numbers.size() + 30 * opposed_.size();
        const Number side = by_bits < by_halves ? fill_by_bitset(total / 2) : fill_by_halves(total / 2);
        for (auto pair = opposed_.rbegin(); pair != opposed_.rend(); ++pair)
            sides_[pair->second] = !sides_[pair->first];
        return total - 2 * side;
    }

    bool side(int number) const { return sides_[number]; }
    bool was_exact() const { return opposed_.empty(); }

    // The most numbers that can be split exactly with this effort, whatever their size.
    static int reach(Work effort) { return 2 * (std::bit_width(static_cast<std::uint64_t>(effort / 12)) - 1); }

  private:
    static constexpr Work kEndless = Work{1} << 60;

    static Work bitset_cost(std::size_t count, Number total) {
        return total >> 32 ? kEndless : static_cast<Work>(count) * (static_cast<Work>(total) / 512 + 8);
    }

    static Work halves_cost(std::size_t count) { return count > 60 ? kEndless : Work{12} << (count + 1) / 2; }

    // Puts the two largest numbers on opposite sides, and returns the smaller.
    Number oppose_largest() {
        std::pop_heap(open_.begin(), open_.end());
        std::pop_heap(open_.begin(), open_.end() - 1);
        const auto [large, kept] = open_.back();
        const auto [small, dropped] = open_[open_.size() - 2];
        open_.resize(open_.size() - 2);
        opposed_.push_back({kept, dropped});
        if (large > small) {
            open_.push_back({large - small, kept});
            std::push_heap(open_.begin(), open_.end());
        }
        return small;
    }

    // This and the next put a subset with the largest sum within `room` on one side, and return the sum.
    Number fill_by_bitset(Number room) {
        const auto target = static_cast<std::size_t>(room);
        const std::size_t words = target / 64 + 1;
        rows_.resize(std::max(rows_.size(), words * (open_.size() + 1)));
        std::fill_n(rows_.begin(), words, 0);
        rows_[0] = 1;
        std::size_t row = 0;
        for (; row < open_.size() && !has_sum(&rows_[row * words], target); ++row) {
            add_to_sums(&rows_[row * words], &rows_[(row + 1) * words], words,
                        static_cast<std::size_t>(open_[row].first));
        }
        const std::int64_t best = largest_sum(&rows_[row * words], 0, target);
        for (std::int64_t left = best; row-- > 0;) {
            if (has_sum(&rows_[row * words], left)) continue;
            sides_[open_[row].second] = true;
            left -= static_cast<Narrow>(open_[row].first);
        }
        return best;
    }

    Number fill_by_halves(Number room) {
        const int count = static_cast<int>(open_.size());
        halves_.clear();
        for (int i = 0; i < count; ++i) halves_.add(i >= count / 2, i, open_[i].first, i >= count / 2);
        const auto best = halves_.around(room)[0];
        for (int i = 0; i < count; ++i) sides_[open_[i].second] = best.members >> i & 1;
        return best.sum;
    }

    std::vector<std::pair<Number, int>> open_;  // (number, index) of those that have no side yet
    std::vector<std::pair<int, int>> opposed_;  // indices that differencing put on opposite sides
    std::vector<char> sides_;
    std::vector<Word> rows_;
    MeetInTheMiddle<Number> halves_;
};

}  // namespace hmsched::one_capacity
