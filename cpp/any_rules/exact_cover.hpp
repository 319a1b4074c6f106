// For equal machines with little slack: list all configurations, then search the list for a cover of the demand.
//
// Each node keeps the columns that still fit, and branches on the job that the fewest of them run (Knuth's
// Algorithm X, with counts). Prices order the branches, and cut off nodes without a fractional cover.
#pragma once

#include <optional>

#include "any_rules/column_list.hpp"
#include "any_rules/entropy_prices.hpp"
#include "any_rules/implied_windows.hpp"

namespace hmsched::any_rules {

template <class Number>
class ExactCover final : public Search {
  public:
    ExactCover(const Input& input, std::size_t most_tails, std::size_t most_columns)
        : instance_(input), windows_(instance_), demand_(instance_.demand), machines_(instance_.types[0].count) {
        if (instance_.types.size() != 1 || instance_.dated || instance_.penalised || !instance_.jobs || machines_ < 1)
            throw std::invalid_argument("needs equal machines, and jobs without dates that must all be placed");
        if (!windows_.measure(demand_, machines_)) return;
        if ((gave_up_ = instance_.types[0].may_idle && !windows_.fills_all())) return;
        std::vector<Number> low, high;
        for (int r = 0; r < instance_.resources; ++r) {
            low.push_back(windows_.low(r));
            high.push_back(windows_.high(r));
            if (low[r] > high[r]) return;
        }
        list_.emplace(instance_, low, high, most_tails, most_columns);
        listing_ = true;
    }

    // A long step is paid off by the calls after it.
    bool advance(Count work) override {
        for (work_ -= work; work_ < 0;) {
            if (listing_) {
                list();
            } else if (found_ || nodes_.empty()) {
                return true;
            } else {
                branch();
            }
        }
        return false;
    }

    bool found() const override { return found_; }
    bool gave_up() const override { return gave_up_; }

    Machines plan() const override {
        Machines machines;
        for (const Node& node : nodes_) {
            const auto jobs = entries(columns_[node.next]);
            machines.emplace_back(0, instance_.in_input_order({jobs.begin(), jobs.end()}));
        }
        return machines;
    }

  private:
    // Its columns are columns_[next .. end), and those before `branches` run its job. It has taken `next`, or is about
    // to. A column that has been tried is in no later plan of the node.
    struct Node {
        std::size_t next, branches, end;
        bool taken = false;
    };

    Entries entries(int column) const {
        return {list_->entries.data() + list_->starts[column], list_->entries.data() + list_->starts[column + 1]};
    }

    void list() {
        using State = typename ColumnList<Number>::State;
        const State state = list_->step(work_);
        listing_ = state == State::kListing;
        gave_up_ = state == State::kTooMany;
        if (state != State::kComplete) return;
        columns_.resize(list_->size());
        std::iota(columns_.begin(), columns_.end(), 0);
        prices_.assign(machines_, std::vector<double>(instance_.jobs));
        open(0, columns_.size());
    }

    void take(int column, Count copies) {
        for (const auto& [job, count] : entries(column)) demand_[job] -= copies * count;
        machines_ -= copies;
    }

    void branch() {
        Node& node = nodes_.back();
        work_ += 16;
        if (std::exchange(node.taken, false)) take(columns_[node.next++], -1);
        if (node.next == node.branches) return nodes_.pop_back();
        node.taken = true;
        take(columns_[node.next], 1);
        if (machines_) return open(node.next, node.end);
        found_ = std::all_of(demand_.begin(), demand_.end(), [](Count left) { return !left; });
    }

    bool measure() {
        work_ += 2 * (instance_.jobs + 8 * instance_.class_count) * instance_.resources;
        return windows_.measure(demand_, machines_);
    }

    bool fits(int column) const {
        for (int r = 0; r < instance_.resources; ++r) {
            const Number load = list_->loads[column * instance_.resources + r];
            if (load < windows_.low(r) || load > windows_.high(r)) return false;
        }
        bool within = true;
        for (const auto& [job, count] : entries(column)) within &= count <= demand_[job];
        return within;
    }

    // Adds a node with those of the columns that fit, unless they cannot cover some job.
    void open(std::size_t from, std::size_t end) {
        if (!measure()) return;
        columns_.resize(end);
        uses_.assign(instance_.jobs, {});
        for (std::size_t place = from; place < end; ++place) {
            const int column = columns_[place];
            if (!fits(column)) continue;
            columns_.push_back(column);
            for (const auto& [job, count] : entries(column)) {
                Use& use = uses_[job];
                use = {use.columns + 1, use.copies + count, std::max(use.most, count)};
            }
        }
        work_ += 16 * (columns_.size() - from);
        int scarcest = -1;
        for (int j = 0; j < instance_.jobs; ++j) {
            if (!demand_[j]) continue;
            if (uses_[j].most * machines_ < demand_[j]) return;
            if (scarcest < 0 || uses_[j].columns * demand_[scarcest] < uses_[scarcest].columns * demand_[j])
                scarcest = j;
        }
        if (scarcest < 0) return;
        const std::size_t depth = nodes_.size();
        if (depth) prices_[depth] = prices_[depth - 1];
        if (columns_.size() - end >= kPricedColumns) {
            listed_.clear();
            for (std::size_t place = end; place < columns_.size(); ++place) listed_.push_back(entries(columns_[place]));
            if (!entropy_.fit(listed_, demand_, machines_, prices_[depth], work_)) return;
        }
        nodes_.push_back({end, end + put_first(scarcest, end, prices_[depth]), columns_.size()});
    }

    // Moves the columns that run the job to the front, by falling worth, and counts them.
    std::size_t put_first(int job, std::size_t from, const std::vector<double>& prices) {
        ranked_.clear();
        std::size_t others = columns_.size();
        for (std::size_t place = others; place-- > from;) {
            const int column = columns_[place];
            const Entries jobs = entries(column);
            if (std::any_of(jobs.begin(), jobs.end(), [&](const auto& entry) { return entry.first == job; })) {
                ranked_.emplace_back(-worth(prices, jobs), column);
            } else {
                columns_[--others] = column;
            }
        }
        std::sort(ranked_.begin(), ranked_.end());
        for (const auto& entry : ranked_) columns_[from++] = entry.second;
        return ranked_.size();
    }

    static constexpr std::size_t kPricedColumns = 40;  // with fewer, branching is quicker

    // Of a job, among a node's columns.
    struct Use {
        Count columns, copies, most;
    };

    const Instance<Number> instance_;
    ImpliedWindows<Number> windows_;
    std::vector<Count> demand_;
    Count machines_, work_ = 0;
    std::optional<ColumnList<Number>> list_;
    bool listing_ = false, found_ = false, gave_up_ = false;
    std::vector<Node> nodes_;
    std::vector<int> columns_;
    std::vector<Use> uses_;
    EntropyPrices entropy_;
    std::vector<std::vector<double>> prices_;  // by depth
    std::vector<Entries> listed_;
    std::vector<std::pair<double, int>> ranked_;
};

}  // namespace hmsched::any_rules
