#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "common/integers.hpp"

namespace hmsched::ordering {

using Word = std::uint64_t;

// The least cost at which each state was reached. Once it is full, new states replace old ones.
class Visited {
  public:
    Visited(std::size_t words, std::size_t bytes)
        : words_(words), most_(bytes / (words * sizeof(Word) + sizeof(Wide))), keys_(1024 * words), costs_(1024, -1) {}

    bool improves(const Word* state, Wide cost) {
        if (2 * filled_ > costs_.size() && 3 * costs_.size() <= most_) grow();
        Word hash = 0;
        for (std::size_t i = 0; i < words_; ++i) {
            hash = (hash ^ state[i]) * 0x9e3779b97f4a7c15;
            hash ^= hash >> 32;
        }
        std::size_t slot = 0;
        for (std::size_t probe = 0; probe < 8; ++probe) {
            slot = (hash + probe) & (costs_.size() - 1);
            if (costs_[slot] < 0) {
                ++filled_;
                break;
            }
            if (std::equal(state, state + words_, &keys_[slot * words_])) {
                if (costs_[slot] <= cost) return false;
                break;
            }
        }
        std::copy_n(state, words_, &keys_[slot * words_]);
        costs_[slot] = cost;
        return true;
    }

  private:
    void grow() {
        const auto keys = std::exchange(keys_, std::vector<Word>(2 * keys_.size()));
        const auto costs = std::exchange(costs_, std::vector<Wide>(2 * costs_.size(), -1));
        filled_ = 0;
        for (std::size_t slot = 0; slot < costs.size(); ++slot) {
            if (costs[slot] >= 0) improves(&keys[slot * words_], costs[slot]);
        }
    }

    std::size_t words_, most_, filled_ = 0;
    std::vector<Word> keys_;
    std::vector<Wide> costs_;
};

}  // namespace hmsched::ordering
