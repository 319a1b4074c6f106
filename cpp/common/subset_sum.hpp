// Subset sum: by a bitset, whose cost grows with the numbers, or by meeting in the middle, whose cost does not.
#pragma once

#include "common/integers.hpp"

namespace hmsched {

// Calls `take` with 1, 2, 4, ... and a rest. The subsets of these batches make up each count up to `copies`.
template <class Integer, class Take>
void in_batches(Integer copies, Take take) {
    for (Integer batch = 1; copies > 0; copies -= batch, batch += batch) take(std::min(batch, copies));
}

// A bitset has a bit for each sum. This adds a number: to = from | from << number. The two must not overlap.
HMSCHED_VECTORISED inline void add_to_sums(const Word* from, Word* to, std::size_t words, std::size_t number) {
    const std::size_t skip = std::min(number / 64, words), bits = number % 64;
    std::copy_n(from, skip, to);
    if (skip == words) return;
    to[skip] = from[skip] | from[0] << bits;
    HMSCHED_INDEPENDENT
    for (std::size_t i = skip + 1; i < words; ++i) {
        to[i] = from[i] | from[i - skip] << bits | from[i - skip - 1] >> 1 >> (63 - bits);  // `>> 64` is undefined
    }
}

inline bool has_sum(const Word* sums, std::size_t sum) { return sums[sum / 64] >> (sum % 64) & 1; }

// The largest sum of the bitset in [low, high], or -1.
inline Narrow largest_sum(const Word* sums, Narrow low, Narrow high) {
    Narrow word = high / 64;
    Word bits = sums[word] & (~Word{0} >> (63 - high % 64));
    while (!bits && word > low / 64) bits = sums[--word];
    const Narrow sum = bits ? word * 64 + 63 - std::countl_zero(bits) : -1;
    return sum >= low ? sum : -1;
}

// Horowitz and Sahni's method, for up to 64 numbers of either sign: each of two halves keeps its sums in a sorted list.
template <class Number>
class MeetInTheMiddle {
  public:
    struct Subset {
        Number sum;
        Word members;  // a bit for each index
    };

    void clear() { halves_[0] = halves_[1] = {Subset{0, 0}}; }
    std::size_t length(int half) const { return halves_[half].size(); }

    // Of two subsets with the same sum one is kept: with `preferred`, the one that has this number.
    void add(int half, int index, Number number, bool preferred) {
        merged_.resize(2 * length(half));
        Subset* out = merged_.data();
        const Subset *without = halves_[half].data(), *with = without, *const end = without + length(half);
        const Word bit = Word{1} << index;
        while (without != end && with != end) {
            const Number a = without->sum, b = with->sum + number;
            const Word take = Word{0} - (b < a + preferred);  // a mask, as a branch here cannot be predicted
            *out++ = {std::min(a, b), ((with->members | bit) & take) | (without->members & ~take)};
            without += a <= b;
            with += b <= a;
        }
        out = std::copy(without, end, out);
        for (; with != end; ++with) *out++ = {with->sum + number, with->members | bit};
        merged_.resize(out - merged_.data());
        halves_[half].swap(merged_);
    }

    // The subsets with the nearest sums at most, and above, the target. The empty one stands in where there is none.
    std::array<Subset, 2> around(Number target) const {
        std::array<Subset, 2> nearest{};
        std::array<Number, 2> distance{kLargest<Number> * 4, kLargest<Number> * 4};
        auto a = halves_[0].begin();
        for (auto b = halves_[1].rbegin(); a != halves_[0].end() && b != halves_[1].rend();) {
            const Number sum = a->sum + b->sum;
            const bool above = sum > target;
            if (const Number gap = magnitude(sum - target); gap < distance[above]) {
                distance[above] = gap;
                nearest[above] = {sum, a->members | b->members};
            }
            a += !above;
            b += above;
        }
        return nearest;
    }

  private:
    std::array<std::vector<Subset>, 2> halves_;
    std::vector<Subset> merged_;
};

}  // namespace hmsched
