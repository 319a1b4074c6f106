#pragma once

#include "common/integers.hpp"

namespace hmsched {

// SplitMix64. The standard distributions differ between libraries, which would make results differ too.
class Random {
  public:
    static Word mix(Word bits) {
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
    Word next() { return mix(state_ += 0x9e3779b97f4a7c15); }

    Word state_ = 0;
};

}  // namespace hmsched
