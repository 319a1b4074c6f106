#include "one_capacity/bitset.hpp"

#include <algorithm>

#include "common/dispatch.hpp"

namespace hmsched::packing {

HMSCHED_VECTORISED
void add_to_sums(const Word* __restrict from, Word* __restrict to, std::size_t words, std::size_t shift) {
    const std::size_t skip = std::min(shift / 64, words), bits = shift % 64;
    std::copy_n(from, skip, to);
    if (skip == words) return;
    to[skip] = from[skip] | from[0] << bits;
    // The carry is shifted in two steps because a shift by 64 is undefined.
    for (std::size_t i = skip + 1; i < words; ++i) {
        to[i] = from[i] | from[i - skip] << bits | from[i - skip - 1] >> 1 >> (63 - bits);
    }
}

}  // namespace hmsched::packing
