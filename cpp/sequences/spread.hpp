// Shares the items out over equal machines, so that the last one finishes early.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <queue>
#include <utility>

#include "sequences/histogram.hpp"

namespace hmsched::sequences {

// The largest item goes to the machine with the least load, one item at a time. With `fill`, each machine first takes
// the largest items that fit within its share, by counts; fewer items than machines are then left. The histogram's
// capacity and slots play no part. Idle machines are not listed.
inline Packing<Int> spread(const Histogram<Int>& items, Int machines, bool fill) {
    struct Entry {
        Int machine, type, copies;
    };
    const std::vector<Int>& sizes = items.sizes;
    const Int types = std::ssize(sizes);
    std::vector<Int> left = items.counts, next(types + 1);
    std::iota(next.begin(), next.end(), 0);
    const auto available = [&](Int type) {
        while (next[type] != type) type = next[type] = next[next[type]];
        return type;
    };
    std::vector<Entry> entries;
    std::vector<std::pair<Int, Int>> loads;
    Int rest = std::inner_product(sizes.begin(), sizes.end(), left.begin(), Int{0}), share = rest;
    for (Int machine = 0; machine < machines; ++machine) {
        // An item above the share has a machine to itself, which lowers the share of the others.
        share = std::min(share, (rest + machines - machine - 1) / (machines - machine));
        Int load = 0;
        for (Int type = fill ? available(0) : types; type < types;) {
            const Int size = sizes[type];
            const Int copies = size ? std::clamp<Int>((share - load) / size, 1, left[type]) : left[type];
            entries.push_back({machine, type, copies});
            load += copies * size;
            if ((left[type] -= copies) == 0) next[type] = type + 1;
            if (++type < types && sizes[type] > share - load)
                type =
                    std::lower_bound(sizes.begin() + type, sizes.end(), share - load, std::greater{}) - sizes.begin();
            type = available(type);
        }
        rest -= load;
        loads.emplace_back(load, machine);
    }
    std::priority_queue lowest(std::greater{}, std::move(loads));
    for (Int type = 0; type < types; ++type) {
        while (left[type] > 0) {
            const auto [load, machine] = lowest.top();
            const Int copies = sizes[type] ? 1 : left[type];
            lowest.pop();
            lowest.emplace(load + sizes[type], machine);
            entries.push_back({machine, type, copies});
            left[type] -= copies;
        }
    }
    std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
        return std::pair(a.machine, a.type) < std::pair(b.machine, b.type);
    });

    Packing<Int> packing;
    for (auto entry = entries.begin(); entry != entries.end();) {
        const Int machine = entry->machine, first = std::ssize(packing.types);
        for (; entry != entries.end() && entry->machine == machine; ++entry) {
            if (std::ssize(packing.types) > first && packing.types.back() == entry->type) {
                packing.copies.back() += entry->copies;
            } else {
                packing.types.push_back(entry->type);
                packing.copies.push_back(entry->copies);
            }
        }
        // A machine like the one before joins its group.
        const Int before = packing.ends.size() > 1 ? packing.ends.end()[-2] : 0;
        const auto repeats = [&](const std::vector<Int>& all) {
            return std::equal(all.begin() + before, all.begin() + first, all.begin() + first, all.end());
        };
        if (repeats(packing.types) && repeats(packing.copies)) {
            ++packing.bins.back();
            packing.types.resize(first);
            packing.copies.resize(first);
        } else {
            packing.bins.push_back(1);
            packing.ends.push_back(std::ssize(packing.types));
        }
    }
    return packing;
}

}  // namespace hmsched::sequences
