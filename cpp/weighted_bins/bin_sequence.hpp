// Weighted bins: fills the first bin, then the second, and so on, from lists of configurations that Python supplies.
//
// A state is what remains of the jobs and of the bin types that can run out. The cost of a packing is the sum of the
// weight that remains before each bin, so the cost still to come depends on the state alone. Of the optimal packings
// with the fewest bins, the pruning rules spare one for each sequence of bin weights that the lists and the target
// allow.
#pragma once

#include <functional>
#include <optional>
#include <tuple>

#include "common/failed_states.hpp"

namespace hmsched::weighted_bins {

using Entries = std::vector<std::pair<std::size_t, Count>>;
using Table = std::vector<std::vector<Wide>>;

class Search {
  public:
    // The rows are the `jobs` job types and then the bin types that can run out. `prices` (by row) and `gains` (by
    // position) are the dual values of the LP, on the same scale as weights and costs.
    // `sizes` (by job) and `rooms` (by bin type) are given only where nothing but they limits a bin.
    // `shifts` says that the gains hold for any bin at any position.
    Search(const std::vector<Count>& supply, std::size_t jobs, std::vector<Wide> weights, std::vector<Wide> prices,
           std::vector<Wide> gains, Table sizes, Table rooms, bool shifts, std::size_t table_bytes)
        : jobs_(jobs),
          weights_(std::move(weights)),
          prices_(std::move(prices)),
          gains_(std::move(gains)),
          sizes_(std::move(sizes)),
          rooms_(std::move(rooms)),
          shifts_(shifts),
          table_bytes_(std::max<std::size_t>(table_bytes, 1 << 16)),
          lists_(gains_.size()) {
        // Counts are bit fields with a guard bit on top, which a subtraction clears if it takes too many.
        Entries all;
        Wide span = 0;
        int used = 64;
        for (std::size_t row = 0; row < supply.size(); ++row) {
            const int bits = std::bit_width(static_cast<Word>(checked(supply[row])));
            if (used + bits >= 64) guards_.push_back(0), used = 0;
            fields_.push_back({guards_.size() - 1, used, ((Word{1} << bits) - 1) << used});
            guards_.back() |= Word{1} << (used + bits);
            used += bits + 1;
            all.emplace_back(row, supply[row]);
            const Wide price = magnitude(checked(prices_.at(row)));
            const Wide most = checked_add(price, checked_mul<Wide>(weights_.at(row), gains_.size() + 1));
            span = checked_add(span, checked_mul<Wide>(most, supply[row]));
        }
        checked_mul<Wide>(span, gains_.size() + 1);
        tails_.resize(gains_.size() + 1);
        for (std::size_t p = gains_.size(); p--;) tails_[p] = checked_add(tails_[p + 1], gains_[p]);
        states_.resize((gains_.size() + 2) * guards_.size());
        const Column root = pack(all, states_.data());
        stack_.push_back({root, 0, 0});
        visited_ = FailedStates<Wide>(guards_.size());
    }

    // What the search waits for, if it lacks a list: the depth, the counts left, and the most reduced cost that is of
    // use.
    std::optional<std::tuple<std::size_t, std::vector<Count>, Wide>> wanted(Wide target) const {
        if (stack_.empty() || lists_[stack_.size() - 1].ready) return std::nullopt;
        const std::size_t depth = stack_.size() - 1;
        std::vector<Count> left;
        for (const Field& field : fields_) {
            left.push_back(
                static_cast<Count>((states_[depth * guards_.size() + field.word] & field.mask) >> field.shift));
        }
        return std::tuple(depth, left, checked(target) - stack_.back().cost - bound(stack_.back().left, depth));
    }

    // Gives that list: for each bin type its number, its row or -1, and configurations within the supply.
    // A `lasting` list serves all states at this depth.
    void provide(const std::vector<std::tuple<std::size_t, int, std::vector<Entries>>>& types, bool lasting) {
        const std::size_t depth = stack_.size() - 1, words = guards_.size();
        List& list = lists_.at(depth) = {{}, {}, true, lasting};
        std::vector<Word> fields;
        for (const auto& [type, row, configurations] : types) {
            for (Entries entries : configurations) {
                const std::size_t index = list.columns.size();
                fields.resize(2 * words * (index + 1));
                Word* own = &fields[2 * words * index];
                if (!rooms_.empty()) mark_better_jobs(entries, rooms_.at(type), own + words);
                if (row >= 0) entries.emplace_back(row, 1);
                Column column = pack(entries, own);
                column.loss = gains_[depth] - column.price + column.weight * static_cast<Wide>(depth + 1);
                column.index = index;
                list.columns.push_back(column);
            }
        }
        // Among equals, bins of few jobs go first: they keep the small jobs, which are easier to place later.
        std::sort(list.columns.begin(), list.columns.end(), [](const Column& a, const Column& b) {
            return std::tuple(a.loss >> kNoiseBits, b.weight, a.jobs, a.index) <
                   std::tuple(b.loss >> kNoiseBits, a.weight, b.jobs, b.index);
        });
        for (const Column& column : list.columns) {
            const Word* own = &fields[2 * words * column.index];
            list.fields.insert(list.fields.end(), own, own + 2 * words);
        }
    }

    // Goes on looking for packings of at most this cost, which never rises. Stops at each, and for a list.
    // True once none is left.
    bool advance(Count work, Wide target) {
        checked(target);
        found_.clear();
        const std::size_t words = guards_.size();
        while (!stack_.empty() && work > 0) {
            const std::size_t depth = stack_.size() - 1;
            Frame& frame = stack_.back();
            const List& list = lists_[depth];
            if (!list.ready) break;
            const Wide cost = frame.cost + frame.left.weight;
            const Wide slack = target - frame.cost - bound(frame.left, depth);
            const Wide heaviest = depth ? stack_[depth - 1].left.weight - frame.left.weight : frame.left.weight;
            Word* state = &states_[depth * words];
            std::size_t next = frame.next;
            const auto open = [&] {
                return next < list.columns.size() && (list.columns[next].loss >> kNoiseBits) <= (slack >> kNoiseBits);
            };
            while (open() && (list.columns[next].weight > heaviest || !take(state, &list.fields[2 * next * words])))
                ++next;
            work -= static_cast<Count>((next - frame.next + 16) * words);
            if (!open()) {
                stack_.pop_back();
                continue;
            }
            frame.next = next + 1;
            const Column& column = list.columns[next];
            const Column left{frame.left.weight - column.weight, frame.left.price - column.price,
                              frame.left.jobs - column.jobs};
            if (left.jobs == 0 && cost <= target) {
                for (std::size_t p = 0; p <= depth; ++p) found_.push_back(lists_[p].columns[stack_[p].next - 1].index);
                break;
            }
            if (left.jobs == 0 || depth + 1 == lists_.size() || cost + best_bound(left, depth + 1) > target) continue;
            // A state that was reached as cheaply before has nothing new. Depth breaks ties, and less cost is more
            // budget.
            const Wide budget = -(cost * static_cast<Wide>(lists_.size()) + static_cast<Wide>(depth));
            if (visited_.contains(state + words, budget)) continue;
            visited_.add(state + words, budget, table_bytes_);
            stack_.push_back({left, cost, 0});
            lists_[depth + 1].ready = lists_[depth + 1].lasting;
        }
        return stack_.empty();
    }

    // The packing at which the last call stopped, as an index into each position's configurations, or nothing.
    const std::vector<std::size_t>& found() const { return found_; }

  private:
    static constexpr int kNoiseBits = 10;  // reduced costs this close differ only by the rounding of the prices

    struct Field {
        std::size_t word;
        int shift;
        Word mask;
    };
    struct Column {
        Wide weight = 0, price = 0;
        Count jobs = 0;
        std::size_t index = 0;
        Wide loss = 0;  // the reduced cost
    };
    struct List {
        std::vector<Column> columns;
        std::vector<Word> fields;  // of each column: its counts, then the jobs that must not be left after it
        bool ready = false, lasting = false;
    };
    struct Frame {
        Column left;
        Wide cost;
        std::size_t next;
    };

    Column pack(const Entries& entries, Word* words) const {
        Column column;
        for (const auto& [row, count] : entries) {
            words[fields_.at(row).word] |= static_cast<Word>(count) << fields_[row].shift;
            column.weight += weights_[row] * count;
            column.price += prices_[row] * count;
            if (row < jobs_) column.jobs = checked_add(column.jobs, count);
        }
        return column;
    }

    // No job should wait for a later bin if it could join this one, or replace a job that is no larger and no heavier.
    void mark_better_jobs(const Entries& entries, std::vector<Wide> room, Word* marks) const {
        for (const auto& [job, count] : entries) {
            for (std::size_t r = 0; r < room.size(); ++r) room[r] -= checked_mul<Wide>(sizes_.at(job).at(r), count);
        }
        for (std::size_t job = 0; job < jobs_; ++job) {
            const std::vector<Wide>& size = sizes_.at(job);
            bool better = weights_[job] > 0 && std::equal(size.begin(), size.end(), room.begin(), std::less_equal{});
            for (auto entry = entries.begin(); !better && entry != entries.end(); ++entry) {
                const std::vector<Wide>& other = sizes_[entry->first];
                better = weights_[job] > weights_[entry->first] ||
                         (weights_[job] == weights_[entry->first] && size != other);
                for (std::size_t r = 0; better && r < room.size(); ++r) {
                    better = other[r] <= size[r] && size[r] - other[r] <= room[r];
                }
            }
            if (better) marks[fields_[job].word] |= fields_[job].mask;
        }
    }

    // Writes the state without the configuration just after `state`, if it is there to take.
    bool take(Word* state, const Word* configuration) const {
        for (std::size_t i = 0; i < guards_.size(); ++i) {
            const Word rest = (state[i] | guards_[i]) - configuration[i];
            if ((rest & guards_[i]) != guards_[i] || (rest & configuration[guards_.size() + i])) return false;
            state[guards_.size() + i] = rest ^ guards_[i];
        }
        return true;
    }

    // A bound on the cost to come, from the prices of the positions after `skipped`.
    Wide bound(const Column& left, std::size_t skipped) const {
        return left.price - left.weight * static_cast<Wide>(skipped) - tails_[skipped];
    }

    // The remaining bins also fit after any smaller number of positions, and gains fall: the best shift is near.
    Wide best_bound(const Column& left, std::size_t skipped) const {
        while (shifts_ && skipped && gains_[skipped - 1] < left.weight) --skipped;
        return std::max(bound(left, skipped), left.weight);
    }

    std::size_t jobs_;
    std::vector<Wide> weights_, prices_, gains_, tails_;
    Table sizes_, rooms_;
    bool shifts_;
    std::size_t table_bytes_;
    std::vector<List> lists_;
    std::vector<Field> fields_;
    std::vector<Word> guards_, states_;
    std::vector<Frame> stack_;
    FailedStates<Wide> visited_{0};
    std::vector<std::size_t> found_;
};

}  // namespace hmsched::weighted_bins
