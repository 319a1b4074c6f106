// Sets of subset sums, one bit a sum.
#pragma once

#include <cstddef>
#include <cstdint>

namespace hmsched::packing {

using Word = std::uint64_t;

// to = from | from << shift, on `words` words that do not overlap.
void add_to_sums(const Word* from, Word* to, std::size_t words, std::size_t shift);

inline bool has_sum(const Word* sums, std::size_t sum) { return sums[sum / 64] >> (sum % 64) & 1; }

// The largest sum in [low, high], or -1.
inline std::int64_t largest_sum(const Word* sums, std::int64_t low, std::int64_t high) {
    std::int64_t word = high / 64;
    Word bits = sums[word] & (~Word{0} >> (63 - high % 64));
    while (!bits && word > low / 64) bits = sums[--word];
    const std::int64_t sum = bits ? word * 64 + 63 - __builtin_clzll(bits) : -1;
    return sum >= low ? sum : -1;
}

}  // namespace hmsched::packing
