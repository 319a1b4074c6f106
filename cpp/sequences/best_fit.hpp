// Best fit decreasing on counts: equal bins stay one group until the items run out among them.
#pragma once

#include <algorithm>
#include <queue>
#include <utility>

#include "common/stop_poller.hpp"
#include "sequences/histogram.hpp"

namespace hmsched::sequences {

template <class Many>
Packing<Many> best_fit_decreasing(const Histogram<Many>& items, StopPoller& poll) {
    // A group's contents are a chain, whose beginning it shares with the groups that it was split from.
    struct Link {
        Int type, copies, before;
    };
    struct Group {
        Many bins;
        Int room, slots, last, links;
    };
    std::vector<Link> chain;
    std::vector<Group> groups;
    // Groups wait while they lack room for the current size. Then they are ready, the tightest on top. Among equally
    // tight groups the oldest comes first.
    std::priority_queue<std::pair<Int, Int>> waiting;
    std::vector<Int> ready;

    for (Int type = 0; type < std::ssize(items.sizes); ++type) {
        const Int size = items.sizes[type];
        const std::size_t known = ready.size();
        for (; !waiting.empty() && waiting.top().first >= size; waiting.pop()) ready.push_back(-waiting.top().second);
        for (auto tie = ready.begin() + known; tie != ready.end();) {
            const Int room = groups[*tie].room;
            const auto end = std::find_if(tie, ready.end(), [&](Int other) { return groups[other].room != room; });
            std::reverse(std::exchange(tie, end), end);
        }
        for (Many left = items.counts[type]; left > 0;) {
            poll(100);
            const bool fresh = ready.empty();
            Group group = fresh ? Group{left, items.capacity, items.slots, -1, 0} : groups[ready.back()];
            const Int copies = at_most(left, size ? std::min(group.slots, group.room / size) : group.slots);
            const Many bins = std::min(group.bins, left / copies);
            Int index = std::ssize(groups);
            if (!fresh && bins == group.bins) {
                index = ready.back();
                ready.pop_back();
            } else {
                if (!fresh) groups[ready.back()].bins -= bins;
                groups.emplace_back();
            }
            chain.push_back({type, copies, group.last});
            group = {bins, group.room - copies * size, group.slots - copies, std::ssize(chain) - 1, group.links + 1};
            groups[index] = group;
            left -= bins * copies;
            if (group.slots == 0 || group.room < items.sizes.back()) continue;
            if (group.room >= size) {
                ready.push_back(index);
            } else {
                waiting.emplace(group.room, -index);
            }
        }
    }

    Packing<Many> packing;
    Int entries = 0;
    for (const Group& group : groups) {
        packing.bins.push_back(group.bins);
        packing.ends.push_back(entries += group.links);
    }
    packing.types.resize(entries);
    packing.copies.resize(entries);
    for (std::size_t index = 0; index < groups.size(); ++index) {
        for (Int link = groups[index].last, at = packing.ends[index]; link >= 0; link = chain[link].before) {
            packing.types[--at] = chain[link].type;
            packing.copies[at] = chain[link].copies;
        }
    }
    return packing;
}

}  // namespace hmsched::sequences
