// Items of one dimension as counts, and a packing of them as flat arrays.
#pragma once

#include <cstdint>
#include <vector>

namespace hmsched::sequences {

using Int = std::int64_t;

// Sizes fall, and are at most the capacity. Counts are positive. The total size plus the capacity is below 2^62, as is
// the number of items.
struct Histogram {
    std::vector<Int> sizes, counts;
    Int capacity, slots;
};

// Group g is `bins[g]` equal bins. Each holds `copies[e]` items of `types[e]`, for e from `ends[g - 1]` to `ends[g]`.
struct Packing {
    std::vector<Int> bins, ends, types, copies;
};

}  // namespace hmsched::sequences
