// Remembers sets of jobs that do not fit on so many machines.
#pragma once

#include <bit>

#include "one_capacity/stock.hpp"

namespace hmsched::packing {

// Keys hold every count in full, so a hit is never false. The table doubles up to its limit and then overwrites.
class FailedStates {
  public:
    explicit FailedStates(const std::vector<int>& counts) {
        std::size_t bit = 0;
        for (const unsigned count : counts) {
            const std::size_t width = std::bit_width(count);
            if (bit % 64 + width > 64) bit += 64 - bit % 64;
            first_bits_.push_back(bit);
            bit += width;
        }
        key_.resize(bit / 64 + 1);
    }

    template <class Number>
    bool contains(const Stock<Number>& stock, int machines) {
        if (slots_.empty()) return false;
        encode(stock);
        const Word* slot = find(key_.data());
        return slot[0] >= static_cast<Word>(machines) && holds(slot, key_.data());
    }

    template <class Number>
    void add(const Stock<Number>& stock, int machines, std::size_t most_bytes) {
        if (2 * filled_ >= slot_count_) grow(most_bytes / sizeof(Word));
        if (slots_.empty()) return;
        encode(stock);
        store(key_.data(), machines);
    }

    std::size_t bytes() const { return slots_.size() * sizeof(Word); }

  private:
    static constexpr std::size_t kBucket = 4;

    // A slot is the number of machines, 0 if it is free, and then the key.
    std::size_t stride() const { return key_.size() + 1; }
    bool holds(const Word* slot, const Word* key) const { return std::equal(key, key + key_.size(), slot + 1); }

    template <class Number>
    void encode(const Stock<Number>& stock) {
        std::fill(key_.begin(), key_.end(), 0);
        for (int at = 0; at < stock.length(); ++at) {
            const std::size_t bit = first_bits_[stock.types[at]];
            key_[bit / 64] |= static_cast<Word>(stock.counts[at]) << (bit % 64);
        }
    }

    // The key's slot, or a free one, or else the one whose state is the cheapest to refute again.
    Word* find(const Word* key) {
        Word hash = 0;
        for (std::size_t i = 0; i < key_.size(); ++i) hash = Random::mix(hash + key[i]);
        Word* slot = &slots_[(hash & (slot_count_ - kBucket)) * stride()];
        Word* cheapest = slot;
        for (std::size_t i = 0; i < kBucket; ++i, slot += stride()) {
            if (!slot[0] || holds(slot, key)) return slot;
            if (slot[0] < cheapest[0]) cheapest = slot;
        }
        return cheapest;
    }

    void store(const Word* key, Word machines) {
        Word* slot = find(key);
        filled_ += !slot[0];
        slot[0] = machines;
        std::copy_n(key, key_.size(), slot + 1);
    }

    void grow(std::size_t most_words) {
        const std::size_t count = std::max<std::size_t>(2 * slot_count_, 64);
        if (count * stride() + slots_.size() > most_words) return;
        const std::vector<Word> old = std::exchange(slots_, std::vector<Word>(count * stride()));
        slot_count_ = count;
        filled_ = 0;
        for (std::size_t at = 0; at < old.size(); at += stride()) {
            if (old[at]) store(&old[at + 1], old[at]);
        }
    }

    std::vector<std::size_t> first_bits_;
    std::vector<Word> key_, slots_;
    std::size_t slot_count_ = 0, filled_ = 0;
};

}  // namespace hmsched::packing
