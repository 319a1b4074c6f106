// Splits numbers into two sides of nearly equal sum.
#pragma once

#include <bit>

#include "one_capacity/bitset.hpp"
#include "one_capacity/jobs.hpp"

namespace hmsched::packing {

// Karmarkar and Karp's differencing shrinks the numbers until the effort allows an exact split of what is left, by
// a bitset or by meeting in the middle.
template <class Number>
class Splitter {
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

    struct Subset {
        Number sum;
        std::uint32_t members;
    };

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

    Number fill_by_bitset(Number room) {
        const auto target = static_cast<std::size_t>(room);
        const std::size_t words = target / 64 + 1;
        rows_.resize(std::max(rows_.size(), words * (open_.size() + 1)));
        std::fill_n(rows_.begin(), words, 0);
        rows_[0] = 1;
        std::size_t row = 0;
        for (; row < open_.size() && !has_sum(&rows_[row * words], target); ++row) {
            add_to_sums(&rows_[row * words], &rows_[(row + 1) * words], words, open_[row].first);
        }
        const std::int64_t best = largest_sum(&rows_[row * words], 0, target);
        for (std::int64_t left = best; row-- > 0;) {
            if (has_sum(&rows_[row * words], left)) continue;
            sides_[open_[row].second] = true;
            left -= open_[row].first;
        }
        return best;
    }

    void list_subsets(int begin, int end, std::vector<Subset>& subsets) {
        subsets.assign(1, {0, 0});
        for (int i = begin; i < end; ++i) {
            const std::size_t count = subsets.size();
            merged_.resize(2 * count);
            // The last subset with the number is the largest of all, so `with` never runs out first.
            subsets.push_back({4 * kLargest<Number>, 0});
            for (std::size_t out = 0, without = 0, with = 0; out < 2 * count; ++out) {
                const Subset grown{subsets[with].sum + open_[i].first, subsets[with].members | 1u << (i - begin)};
                const bool take = grown.sum < subsets[without].sum;
                merged_[out] = take ? grown : subsets[without];
                with += take;
                without += !take;
            }
            subsets.swap(merged_);
        }
    }

    Number fill_by_halves(Number room) {
        const int count = static_cast<int>(open_.size()), middle = count / 2;
        list_subsets(0, middle, front_);
        list_subsets(middle, count, back_);
        Number best = 0;
        std::uint64_t members = 0;
        for (std::size_t low = 0, high = back_.size(); low < front_.size() && high > 0;) {
            const Number sum = front_[low].sum + back_[high - 1].sum;
            const bool fits = sum <= room;
            if (fits & (sum > best)) {
                best = sum;
                members = front_[low].members | std::uint64_t{back_[high - 1].members} << middle;
            }
            low += fits;
            high -= !fits;
        }
        for (int i = 0; i < count; ++i) sides_[open_[i].second] = members >> i & 1;
        return best;
    }

    std::vector<std::pair<Number, int>> open_;
    std::vector<std::pair<int, int>> opposed_;
    std::vector<char> sides_;
    std::vector<Word> rows_;
    std::vector<Subset> front_, back_, merged_;
};

}  // namespace hmsched::packing
