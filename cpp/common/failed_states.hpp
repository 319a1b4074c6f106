// The transposition table of the complete searches, which keeps them from refuting the same state twice.
#pragma once

#include "common/random.hpp"

namespace hmsched {

// A vector of counts as a key: each count has as many bits as its largest value needs. All start at zero.
class PackedCounts {
  public:
    template <class Counts>
    explicit PackedCounts(const Counts& largest) {
        std::size_t bit = 0;
        for (const auto count : largest) {
            const std::size_t width = std::bit_width(static_cast<Word>(count));
            if (bit % 64 + width > 64) bit += 64 - bit % 64;
            first_bits_.push_back(bit);
            bit += width;
        }
        words.resize(bit / 64 + 1);
    }

    void add(int index, Count by) {
        words[first_bits_[index] / 64] += static_cast<Word>(by) << first_bits_[index] % 64;
    }

    std::vector<Word> words;

  private:
    std::vector<std::size_t> first_bits_;
};

// For each state, the largest budget (of machines, or of cost) with which it has failed. Keys are stored whole, so a
// hit is never false. The table doubles up to its limit; it may forget a state, which only costs time.
template <class Budget>
class FailedStates {
  public:
    explicit FailedStates(std::size_t key_words) : words_(key_words) {}

    bool contains(const Word* key, Budget budget) const {
        if (budgets_.empty()) return false;
        const std::size_t slot = find(key);
        return budgets_[slot] >= budget && holds(slot, key);
    }

    void add(const Word* key, Budget budget, std::size_t most_bytes) {
        if (2 * filled_ >= budgets_.size()) grow(most_bytes);
        if (!budgets_.empty()) store(key, budget);
    }

    std::size_t bytes() const { return budgets_.size() * slot_bytes(); }

  private:
    static constexpr Budget kFree = -4 * kLargest<Budget>;
    static constexpr std::size_t kProbes = 6;

    std::size_t slot_bytes() const { return words_ * sizeof(Word) + sizeof(Budget); }
    bool holds(std::size_t slot, const Word* key) const {
        return std::equal(key, key + words_, keys_.data() + slot * words_);
    }

    // The key's slot, or a free one, or else the one with the least budget, whose state is cheapest to refute again.
    std::size_t find(const Word* key) const {
        Word hash = 0;
        for (std::size_t i = 0; i < words_; ++i) hash = Random::mix(hash + key[i]);
        std::size_t cheapest = hash & (budgets_.size() - 1);
        for (std::size_t probe = 0; probe < kProbes; ++probe) {
            const std::size_t slot = (hash + probe) & (budgets_.size() - 1);
            if (budgets_[slot] == kFree || holds(slot, key)) return slot;
            if (budgets_[slot] < budgets_[cheapest]) cheapest = slot;
        }
        return cheapest;
    }

    void store(const Word* key, Budget budget) {
        const std::size_t slot = find(key);
        filled_ += budgets_[slot] == kFree;
        budgets_[slot] = budget;
        std::copy_n(key, words_, keys_.data() + slot * words_);
    }

    void grow(std::size_t most_bytes) {
        const std::size_t slots = std::max<std::size_t>(2 * budgets_.size(), 64);
        if (slots * slot_bytes() + bytes() > most_bytes) return;  // The old table lives until the new one is filled.
        const auto keys = std::exchange(keys_, std::vector<Word>(slots * words_));
        const auto budgets = std::exchange(budgets_, std::vector<Budget>(slots, kFree));
        filled_ = 0;
        for (std::size_t slot = 0; slot < budgets.size(); ++slot) {
            if (budgets[slot] != kFree) store(keys.data() + slot * words_, budgets[slot]);
        }
    }

    std::size_t words_, filled_ = 0;
    std::vector<Word> keys_;
    std::vector<Budget> budgets_;
};

}  // namespace hmsched
