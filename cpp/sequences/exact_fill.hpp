// Fills one bin after the other: the largest item first, and at the end a pair that leaves no room. Where the slots
// are scarcer than the room, each bin uses all its slots. Each bin is repeated as often as the counts allow.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "common/stop_poller.hpp"
#include "sequences/histogram.hpp"

namespace hmsched::sequences {

template <class Many>
class ExactFill {
  public:
    // If `eager`, bins use all their slots from the start. `tries` is the number of pairs that are looked at for one
    // gap.
    ExactFill(const Histogram<Many>& items, bool eager, int tries, StopPoller::Check check)
        : items_(items),
          sizes_(items.sizes),
          left_(items.counts),
          none_(std::ssize(sizes_)),
          next_(none_ + 1),
          last_(none_ - 1),
          eager_(eager),
          tries_(tries),
          poll_(std::move(check)) {
        std::iota(next_.begin(), next_.end(), 0);
        for (Int type = 0; type < none_; ++type) {
            count_ += left_[type];
            load_ += left_[type] * sizes_[type];
        }
    }

    Packing<Many> run() {
        Packing<Many> packing;
        while (count_ > 0) {
            fill();
            std::sort(bin_.begin(), bin_.end());
            const std::size_t first = packing.types.size();
            for (const auto& [type, copies] : bin_) {
                if (packing.types.size() > first && packing.types.back() == type) {
                    packing.copies.back() += copies;
                } else {
                    packing.types.push_back(type);
                    packing.copies.push_back(copies);
                }
            }
            Many more = count_;
            for (auto at = first; at < packing.types.size(); ++at)
                more = std::min(more, left_[packing.types[at]] / packing.copies[at]);
            for (auto at = first; at < packing.types.size(); ++at) remove(packing.types[at], more * packing.copies[at]);
            packing.bins.push_back(more + 1);
            packing.ends.push_back(std::ssize(packing.types));
        }
        return packing;
    }

  private:
    struct Pair {
        Int larger, smaller, slack;
    };

    void fill() {
        bin_.clear();
        room_ = items_.capacity;
        slots_ = items_.slots;
        const bool crowded = eager_ || count_ / slots_ > load_ / room_;
        take(available(0), 1);
        while (slots_ > 0 && count_ > 0 && smallest() <= room_) {
            poll_(100);
            const Int wanted = !crowded ? 1 : smallest() ? std::min(slots_, room_ / smallest()) : slots_;
            const Int type = fitting(room_ / wanted), size = sizes_[type];
            if (size == 0) {
                take(type, at_most(left_[type], slots_));
            } else if (wanted > 2) {
                take(type, at_most(left_[type], wanted - 2));
            } else if (slots_ == 1 || size == room_) {
                take(type, 1);
            } else if (const Pair pair = best_pair(); pair.slack == 0 || (pair.slack < room_ - size && ends(size))) {
                take(pair.larger, 1);
                take(pair.smaller, 1);
            } else {
                take(type, std::max<Int>(1, at_most(left_[type], std::min(slots_, room_ / size) - 2)));
            }
        }
    }

    // Whether an item of this size would be the bin's last.
    bool ends(Int size) { return room_ - size < smallest(); }

    // The most even pairs come first, since small items are the ones that later gaps need.
    Pair best_pair() {
        Pair best{none_, none_, room_};
        const Int largest = sizes_[available(0)];
        Int smaller = fitting(room_ / 2);
        for (int tried = 0; tried < tries_ && smaller != none_ && best.slack > 0; ++tried) {
            poll_(100);
            const Int rest = room_ - sizes_[smaller], larger = fitting(rest);
            if ((larger != smaller || left_[larger] > 1) && rest - sizes_[larger] < best.slack)
                best = {larger, smaller, rest - sizes_[larger]};
            if (rest > largest) break;
            smaller = available(smaller + 1);
        }
        return best;
    }

    // The largest type with items left that is within the limit.
    Int fitting(Int limit) {
        return available(std::lower_bound(sizes_.begin(), sizes_.end(), limit, std::greater{}) - sizes_.begin());
    }

    Int available(Int type) {
        while (next_[type] != type) type = next_[type] = next_[next_[type]];
        return type;
    }

    Int smallest() {
        while (left_[last_] == 0) --last_;
        return sizes_[last_];
    }

    void take(Int type, Int copies) {
        bin_.emplace_back(type, copies);
        room_ -= copies * sizes_[type];
        slots_ -= copies;
        remove(type, copies);
    }

    void remove(Int type, Many copies) {
        count_ -= copies;
        load_ -= copies * sizes_[type];
        if (copies > 0 && (left_[type] -= copies) == 0) next_[type] = type + 1;
    }

    const Histogram<Many>& items_;
    const std::vector<Int>& sizes_;
    std::vector<Many> left_;
    const Int none_;
    std::vector<Int> next_;  // Leads past the types that are used up.
    Int last_, room_ = 0, slots_ = 0;
    Many count_ = 0, load_ = 0;
    std::vector<std::pair<Int, Int>> bin_;
    const bool eager_;
    const int tries_;
    StopPoller poll_;
};

}  // namespace hmsched::sequences
