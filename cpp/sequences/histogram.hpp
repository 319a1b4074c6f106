// Items of one dimension as counts, and a packing of them as flat arrays.
#pragma once

#include <cstdint>
#include <vector>

namespace hmsched::sequences {

using Int = std::int64_t;

// Sizes fall, and are at most the capacity. Counts are positive. `Many` holds the number of items, and their total size
// plus the capacity, with a bit to spare.
template <class Many>
struct Histogram {
    std::vector<Int> sizes;
    std::vector<Many> counts;
    Int capacity, slots;
};

// Group g is `bins[g]` equal bins. Each holds `copies[e]` items of `types[e]`, for e from `ends[g - 1]` to `ends[g]`.
template <class Many>
struct Packing {
    std::vector<Many> bins;
    std::vector<Int> ends, types, copies;
};

template <class Many>
Int at_most(Many count, Int most) {
    return count < most ? static_cast<Int>(count) : most;
}

}  // namespace hmsched::sequences
