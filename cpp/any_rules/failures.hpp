// The states from which the complete search found no plan. Keys are stored whole, so a hit is never false.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "any_rules/model.hpp"

namespace hmsched::search {

// A state is a vector of counts. Its entry is the largest budget with which it failed.
template <class Number>
class Failures {
  public:
    Failures(const std::vector<Count>& largest, std::size_t bytes) {
        int word = 0, bit = 0;
        for (Count count : largest) {
            const int width = std::bit_width(static_cast<std::uint64_t>(count));
            if (bit + width > 63) ++word, bit = 0;
            places_.emplace_back(word, bit);
            bit += width;
        }
        words_ = word + 1;
        key_.resize(words_);
        // While it grows, the old table is alive beside the new one.
        most_slots_ = bytes / 3 * 2 / (words_ * sizeof(std::uint64_t) + sizeof(Number));
    }

    // Follows a change of one count in the current state, which starts at zero.
    void change(int index, Count by) {
        key_[places_[index].first] += static_cast<std::uint64_t>(by) << places_[index].second;
    }

    bool contains(Number budget) const { return !budgets_.empty() && budgets_[find(key_.data())] >= budget; }

    void insert(Number budget) {
        if (2 * filled_ >= budgets_.size()) grow();
        if (!budgets_.empty()) store(key_.data(), budget);
    }

  private:
    static constexpr Number kEmpty = -1;

    std::size_t home(const std::uint64_t* key) const {
        std::uint64_t hash = 0;
        for (std::size_t w = 0; w < words_; ++w) hash = (hash ^ hash >> 29 ^ key[w]) * 0x9E3779B97F4A7C15;
        return (hash >> 32) * budgets_.size() >> 32;
    }

    // The key's slot, or the empty one where it would go.
    std::size_t find(const std::uint64_t* key) const {
        std::size_t slot = home(key);
        while (budgets_[slot] != kEmpty && !std::equal(key, key + words_, &keys_[slot * words_])) {
            slot = (slot + 1) & (budgets_.size() - 1);
        }
        return slot;
    }

    void store(const std::uint64_t* key, Number budget) {
        std::size_t slot = find(key);
        if (budgets_[slot] != kEmpty) {
            budget = std::max(budget, budgets_[slot]);
        } else if (4 * filled_ < 3 * budgets_.size()) {
            ++filled_;
        } else if (slot = home(key); budgets_[slot] == kEmpty) {
            return;  // Once full, the table only replaces entries.
        }
        std::copy_n(key, words_, &keys_[slot * words_]);
        budgets_[slot] = budget;
    }

    void grow() {
        const std::size_t slots = std::max<std::size_t>(2 * budgets_.size(), 64);
        if (slots > most_slots_) return;
        const auto keys = std::exchange(keys_, std::vector<std::uint64_t>(slots * words_));
        const auto budgets = std::exchange(budgets_, std::vector<Number>(slots, kEmpty));
        filled_ = 0;
        for (std::size_t slot = 0; slot < budgets.size(); ++slot) {
            if (budgets[slot] != kEmpty) store(&keys[slot * words_], budgets[slot]);
        }
    }

    std::vector<std::pair<int, int>> places_;  // each count's word and bit in a key
    std::size_t words_, most_slots_, filled_ = 0;
    std::vector<std::uint64_t> key_, keys_;
    std::vector<Number> budgets_;
};

}  // namespace hmsched::search
