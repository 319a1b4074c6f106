// The input of the packing searches, and what they share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "common/integers.hpp"

namespace hmsched::packing {

// Effort, in units of a few nanoseconds. Searches count it instead of reading a clock, so they are deterministic.
using Work = std::int64_t;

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

// SplitMix64. The standard distributions differ between libraries, which would make plans differ too.
class Random {
  public:
    static std::uint64_t mix(std::uint64_t bits) {
        bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
        bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
        return bits ^ (bits >> 31);
    }

    int below(std::size_t limit) { return static_cast<int>((next() >> 32) * limit >> 32); }
    double fraction() { return static_cast<double>(next() >> 11) * 0x1p-53; }

    // Moves a random sample of at most `wanted` items to the front, and returns its size.
    template <class Item>
    int sample(std::vector<Item>& items, std::size_t wanted) {
        wanted = std::min(wanted, items.size());
        for (std::size_t i = 0; i < wanted; ++i) std::swap(items[i], items[i + below(items.size() - i)]);
        return static_cast<int>(wanted);
    }

  private:
    std::uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }

    std::uint64_t state_ = 0;
};

}  // namespace hmsched::packing
