// An even split without a search: largest differencing (Karmarkar and Karp, 1982), in its balanced form where the job
// counts are limited (Michiels, Korst, Aarts and van Leeuwen, 2003), and then exchanges between two machines.
#pragma once

#include <functional>
#include <numeric>
#include <queue>

#include "common/integers.hpp"

namespace hmsched::one_capacity {

class Differencing {
  public:
    using Split = std::pair<std::vector<std::vector<int>>, std::vector<Narrow>>;  // each machine's jobs, and its load

    Differencing(std::vector<Narrow> weights, int machines, int most_jobs)
        : weights_(std::move(weights)), machines_(machines), most_jobs_(most_jobs), order_(weights_.size()) {
        if (machines < 1 || machines_ > weights_.size() || machines_ * most_jobs_ < weights_.size())
            throw std::invalid_argument("the jobs do not suit the machines");
        Narrow total = 0;
        for (const Narrow weight : weights_) total = checked_add(total, weight);
        std::iota(order_.begin(), order_.end(), 0);
        std::stable_sort(order_.begin(), order_.end(), [&](int a, int b) { return weights_[a] > weights_[b]; });
    }

    // `work` limits the exchanges.
    Split split(Work work) {
        const bool tight = machines_ * (most_jobs_ - 1) < weights_.size();
        if (tight || !differenced(1)) differenced(machines_);
        work_ = work;
        while (work_ > 0) {
            std::stable_sort(split_.begin(), split_.end(), [](auto& a, auto& b) { return a.load > b.load; });
            work_ -= 4 * machines_;
            if (split_[0].load - split_.back().load < 2 || !(levelled() || passed_on())) break;
        }
        Split found;
        for (auto& [load, jobs] : split_) {
            std::sort(jobs.begin(), jobs.end());
            found.first.push_back(std::move(jobs));
            found.second.push_back(load);
        }
        return found;
    }

  private:
    using Subset = std::pair<Narrow, int>;  // a load, and the first of its chain of jobs

    struct Partial {
        std::vector<Subset> subsets;  // a heap with the lightest on top; the empty ones are left out
        Narrow heaviest = 0;

        void push(Subset subset) {
            heaviest = std::max(heaviest, subset.first);
            subsets.push_back(subset);
            std::push_heap(subsets.begin(), subsets.end(), std::greater());
        }

        Subset pop() {
            std::pop_heap(subsets.begin(), subsets.end(), std::greater());
            const Subset lightest = subsets.back();
            subsets.pop_back();
            return lightest;
        }
    };

    struct Machine {
        Narrow load = 0;
        std::vector<int> jobs;  // by rising weight
    };

    // Starts from partial splits of `row` jobs each, and joins the two most uneven until one is left. False if that
    // puts too many jobs on a machine, which full rows never do.
    bool differenced(std::size_t row) {
        std::vector<Partial> partials((order_.size() + row - 1) / row);
        for (std::size_t at = 0; at < order_.size(); ++at) partials[at / row].push({weights_[order_[at]], order_[at]});
        std::vector<int> next(order_.size(), -1), last(order_.size());
        std::iota(last.begin(), last.end(), 0);
        std::priority_queue<std::pair<Narrow, std::size_t>> by_spread;
        const auto enter = [&](std::size_t index) {
            const Partial& partial = partials[index];
            const Narrow lightest = partial.subsets.size() < machines_ ? 0 : partial.subsets.front().first;
            by_spread.emplace(partial.heaviest - lightest, index);
        };
        for (std::size_t index = 0; index < partials.size(); ++index) enter(index);
        std::vector<Subset> met;
        while (by_spread.size() > 1) {
            const std::size_t index = by_spread.top().second;
            by_spread.pop();
            Partial &kept = partials[index], other = std::move(partials[by_spread.top().second]);
            by_spread.pop();
            if (kept.subsets.size() < other.subsets.size()) std::swap(kept, other);
            // The heaviest of each side meet empty subsets. The rest meet each other, heavy with light.
            while (kept.subsets.size() + other.subsets.size() > machines_) met.push_back(kept.pop());
            for (; !met.empty(); met.pop_back()) {
                const auto [load, first] = other.pop();
                const int head = met.back().second;
                next[last[head]] = first;
                last[head] = last[first];
                kept.push({met.back().first + load, head});
            }
            for (const Subset& subset : other.subsets) kept.push(subset);
            enter(index);
        }
        split_.clear();
        for (const auto& [load, first] : partials[by_spread.top().second].subsets) {
            std::vector<int> jobs;
            for (int job = first; job >= 0; job = next[job]) jobs.push_back(job);
            if (jobs.size() > most_jobs_) return false;
            std::sort(jobs.begin(), jobs.end(), [&](int a, int b) { return lighter(a, b); });
            split_.push_back({load, std::move(jobs)});
        }
        return true;
    }

    bool lighter(int a, int b) const { return std::pair(weights_[a], a) < std::pair(weights_[b], b); }

    // One round on machines in order of falling load: the two extremes with any partner, and the others in pairs.
    bool levelled() {
        bool changed = false;
        for (std::size_t at = machines_ - 1; at > 0 && !changed; --at) changed = exchanged(split_[0], split_[at]);
        bool raised = false;
        for (std::size_t at = 0; at + 1 < machines_ && !raised; ++at) raised = exchanged(split_[at], split_.back());
        for (std::size_t at = 1; at < machines_ / 2; ++at) changed |= exchanged(split_[at], split_[machines_ - 1 - at]);
        return changed || raised;
    }

    // Where nothing levels, the heaviest machine trades loads with another, whose jobs may allow what its own do not.
    bool passed_on() {
        for (std::size_t tries = 1; tries < machines_; ++tries) {
            if (exchanged(split_[0], split_[1 + turn_++ % (machines_ - 1)], true)) return true;
        }
        return false;
    }

    // The swap or move that brings two loads closest, or that trades them. No objective gets worse by either.
    bool exchanged(Machine& high, Machine& low, bool trade = false) {
        const Narrow apart = high.load - low.load;
        if (apart < (trade ? 1 : 2) || high.jobs.size() < 2 || work_ <= 0) return false;
        work_ -= 2 + high.jobs.size() + low.jobs.size();
        const int others = low.jobs.size(), least = low.jobs.size() < most_jobs_ ? -1 : 0;  // -1 takes nothing back
        const auto weight = [&](int at) { return at < 0 ? 0 : weights_[low.jobs[at]]; };
        const Narrow aim = trade ? 2 * apart : apart;
        Narrow best = trade ? 1 : apart, shift = 0;
        int given = -1, taken = -1;
        for (int from = 0, to = least; from < int(high.jobs.size()) && to < others;) {
            const Narrow moved = weights_[high.jobs[from]] - weight(to), left = aim - 2 * moved;
            if (magnitude(left) < best) best = magnitude(left), shift = moved, given = from, taken = to;
            ++(left > 0 ? from : to);
        }
        if (given < 0) return false;
        const int job = removed(high, given);
        if (taken >= 0) insert(high, removed(low, taken));
        insert(low, job);
        high.load -= shift;
        low.load += shift;
        return true;
    }

    static int removed(Machine& machine, int at) {
        const int job = machine.jobs[at];
        machine.jobs.erase(machine.jobs.begin() + at);
        return job;
    }

    void insert(Machine& machine, int job) const {
        const auto before = [&](int other) { return lighter(other, job); };
        machine.jobs.insert(std::partition_point(machine.jobs.begin(), machine.jobs.end(), before), job);
    }

    std::vector<Narrow> weights_;
    std::size_t machines_, most_jobs_;
    std::vector<int> order_;  // by falling weight
    std::vector<Machine> split_;
    std::size_t turn_ = 0;
    Work work_ = 0;
};

}  // namespace hmsched::one_capacity
