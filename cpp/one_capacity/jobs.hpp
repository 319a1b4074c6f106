// The input of the packing searches, and what they share.
#pragma once

#include "common/random.hpp"

namespace hmsched::one_capacity {

// The types of the jobs on each machine, one entry a job.
using Schedule = std::vector<std::vector<int>>;

enum class Outcome { kPaused, kFound, kRefuted, kGaveUp };

// Job types by strictly falling, positive size, each with a positive count.
template <class Number>
struct Jobs {
    std::vector<Number> sizes;
    std::vector<int> counts;
    Number capacity = 0;
    int machines = 0;

    int types() const { return static_cast<int>(sizes.size()); }
};

// The first position from `start` on whose size is at most `room`, among falling sizes.
template <class Number>
int first_fitting(const std::vector<Number>& sizes, int start, const Number& room) {
    int length = static_cast<int>(sizes.size()) - start;
    if (length <= 0 || sizes[start] <= room) return start;
    while (length > 1) {
        const int half = length / 2;
        start += sizes[start + half] > room ? half : 0;
        length -= half;
    }
    return start + 1;
}

}  // namespace hmsched::one_capacity
