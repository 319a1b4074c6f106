// Complete search that fills one machine at a time.
#pragma once

#include <deque>
#include <numeric>

#include "common/failed_states.hpp"
#include "one_capacity/completions.hpp"
#include "one_capacity/counting.hpp"

namespace hmsched::one_capacity {

// Runs of doubling length take turns between two ways to choose the job whose machine is filled next: the largest,
// or by probing for a job with at most one completion. Every refutation depends only on the jobs and machines left,
// so the table of failed states carries a run's progress over to the next.
template <class Number>
class BinCompletion {
  public:
    BinCompletion(const Jobs<Number>& jobs, std::size_t most_bytes)
        : jobs_(jobs),
          most_bytes_(most_bytes),
          key_(jobs.counts),
          failed_(key_.words.size()),
          run_length_(20'000 + Work{50} * jobs.types()),
          run_end_(run_length_) {
        all_.sizes = jobs.sizes;
        all_.unused = jobs.counts;
        all_.types.resize(jobs.types());
        std::iota(all_.types.begin(), all_.types.end(), 0);
    }

    Outcome advance(Work budget) {
        const Work limit = work_ + budget;
        while (outcome_ == Outcome::kPaused && work_ < limit) {
            if (work_ > run_end_) restart();
            if (depth_ > 0) {
                expand(nodes_[depth_ - 1], limit);
            } else if (!enter(all_)) {
                outcome_ = Outcome::kRefuted;
            }
        }
        return outcome_;
    }

    Schedule schedule() const {
        Schedule schedule(depth_);
        for (int depth = 0; depth < depth_; ++depth) {
            const RemainingJobs<Number>& rest = nodes_[depth].rest;
            for (int at = 0; at < rest.length(); ++at) {
                const int copies = rest.counts[at] - (depth + 1 < depth_ ? rest.unused[at] : 0);
                schedule[depth].insert(schedule[depth].end(), copies, rest.types[at]);
            }
        }
        return schedule;
    }

  private:
    // A probe counts a job's completions up to two. Branching first tries those that waste no more than the average.
    enum class Stage { kProbing, kFairWaste, kMoreWaste };

    struct Node {
        RemainingJobs<Number> rest;
        TailSums<Number> sums;
        Completions<Number> completions;
        Stage stage;
        int machines, anchor, found;
        Number spare;              // room that the machines left may waste in all
        Work count_at, probe_end;  // when to try the dual feasible functions, and when to give up probing
    };

    // Two completions that a type had when it was last probed. While they are possible it needs no new probe.
    struct Witness {
        std::vector<std::pair<int, int>> jobs;
        Number waste = kLargest<Number>;
    };

    void restart() {
        while (depth_ > forced_) leave();
        if (depth_ > 0) branch(nodes_[depth_ - 1], nodes_[depth_ - 1].anchor);
        probing_ = !probing_;
        if (!probing_) run_length_ *= 2;
        run_end_ = work_ + run_length_;
        witnesses_.resize(jobs_.types());
    }

    // Opens a node for the unused jobs of `parent`, unless they are seen not to fit.
    bool enter(const RemainingJobs<Number>& parent) {
        if (depth_ == static_cast<int>(nodes_.size())) {
            nodes_.emplace_back();
            node_bytes_ += 2 * sizeof(Node) + parent.length() * (2 * sizeof(Number) + 24);
            if (node_bytes_ + failed_.bytes() > most_bytes_ + kFreeBytes) outcome_ = Outcome::kGaveUp;
        }
        Node& node = nodes_[depth_];
        RemainingJobs<Number>& rest = node.rest;
        rest.inherit(parent);
        work_ += 30 + 3 * rest.length();
        node.machines = jobs_.machines - depth_;
        node.spare = jobs_.capacity * node.machines - rest.area_from[0];
        if (node.spare < 0) return false;
        if (rest.area_from[0] <= jobs_.capacity) {
            ++depth_;
            outcome_ = Outcome::kFound;
            return true;
        }
        if (rest.sizes[0] > jobs_.capacity) return false;
        if (forced_waste(rest) > node.spare || failed_.contains(key_of(rest), node.machines)) return false;
        node.count_at = work_ + 150 * rest.length();
        node.sums.clear();
        node.completions.forget();
        ++depth_;
        if (probing_ && node.machines > 3) {
            node.probe_end = work_ + run_length_;
            probe_from(node, 0);
        } else {
            branch(node, 0);
        }
        return true;
    }

    const Word* key_of(const RemainingJobs<Number>& rest) {
        std::fill(key_.words.begin(), key_.words.end(), 0);
        for (int at = 0; at < rest.length(); ++at) key_.add(rest.types[at], rest.counts[at]);
        return key_.words.data();
    }

    void leave() { drop_sums(nodes_[--depth_]); }

    void drop_sums(Node& node) {
        sum_bytes_ -= node.sums.bytes();
        node.sums.clear();
    }

    void fail(Node& node) {
        failed_.add(key_of(node.rest), node.machines, room_beside(sum_bytes_));
        work_ += 30 + node.rest.length();
        leave();
        if (depth_ == 0 || depth_ < forced_) outcome_ = Outcome::kRefuted;
    }

    // The room beside the jobs above half the capacity that all the jobs small enough cannot fill.
    Number forced_waste(const RemainingJobs<Number>& rest) const {
        Number rooms = 0, waste = 0;
        for (int at = 0, small = rest.length(); at < rest.length() && 2 * rest.sizes[at] > jobs_.capacity; ++at) {
            const Number room = jobs_.capacity - rest.sizes[at];
            while (rest.sizes[small - 1] <= room) --small;
            rooms += room * rest.counts[at];
            waste = std::max(waste, rooms - rest.area_from[small]);
        }
        return waste;
    }

    void start(Node& node, Stage stage, Number least_waste, Number most_waste) {
        node.stage = stage;
        node.completions.start(node.rest, node.anchor, jobs_.capacity, least_waste, most_waste);
    }

    static Number fair_waste(const Node& node) { return node.machines > 2 ? node.spare / node.machines : node.spare; }

    void branch(Node& node, int anchor) {
        node.anchor = anchor;
        start(node, Stage::kFairWaste, 0, fair_waste(node));
    }

    // Starts a probe of the first type from `at` on that has no witness, or else branches on the largest job.
    void probe_from(Node& node, int at) {
        const RemainingJobs<Number>& rest = node.rest;
        if (at == 0) {
            counts_by_type_.assign(jobs_.types(), 0);
            for (int i = 0; i < rest.length(); ++i) counts_by_type_[rest.types[i]] = rest.counts[i];
        }
        const auto is_left = [&](const auto& job) { return counts_by_type_[job.first] >= job.second; };
        for (; at < rest.length(); ++at) {
            Witness& witness = witnesses_[rest.types[at]];
            work_ += 4;
            if (witness.waste <= node.spare && std::all_of(witness.jobs.begin(), witness.jobs.end(), is_left)) continue;
            witness.jobs.clear();
            witness.waste = kLargest<Number>;
            node.anchor = at;
            node.found = 0;
            return start(node, Stage::kProbing, 0, node.spare);
        }
        branch(node, 0);
    }

    void continue_probe(Node& node, Outcome outcome) {
        if (outcome == Outcome::kRefuted) {
            if (!node.found) return fail(node);
            if (depth_ == forced_ + 1) {  // progress that no restart undoes, so the run starts afresh
                forced_ = depth_;
                run_end_ = work_ + run_length_;
            }
            return branch(node, node.anchor);
        }
        if (work_ > node.probe_end) return branch(node, 0);
        if (outcome == Outcome::kPaused) return;
        Witness& witness = witnesses_[node.rest.types[node.anchor]];
        const auto& picks = node.completions.picks();
        for (const auto& pick : picks) {
            witness.jobs.push_back({node.rest.types[pick.at], node.rest.counts[pick.at] - node.rest.unused[pick.at]});
        }
        if (++node.found == 1) {
            first_waste_ = node.completions.waste();
            return;
        }
        witness.waste = std::max(first_waste_, node.completions.waste());
        probe_from(node, node.anchor + 1);
    }

    void expand(Node& node, Work limit) {
        // Dual feasible functions cost as much as many nodes, so they wait until this subtree has cost as much.
        if (work_ > node.count_at && node.machines > 2) {
            node.count_at = kLargest<Work>;
            work_ += 150 * std::min(node.rest.length(), 1000);
            if (refute_by_counting<Number>(node.rest.sizes, node.rest.counts, jobs_.capacity, node.machines)) {
                return fail(node);
            }
        }
        const Work before = work_;
        const Outcome outcome = node.completions.next(node.rest, node.sums, work_, std::min(limit, work_ + 1000));
        if (outcome != Outcome::kRefuted) grow_sums(node, work_ - before);
        if (node.stage == Stage::kProbing) {
            continue_probe(node, outcome);
        } else if (outcome == Outcome::kFound) {
            enter(node.rest);
        } else if (outcome == Outcome::kRefuted) {
            if (node.stage == Stage::kMoreWaste || fair_waste(node) == node.spare) return fail(node);
            start(node, Stage::kMoreWaste, fair_waste(node) + 1, node.spare);
        }
    }

    // The deepest node does the work, so its sums push out those of the nodes above it.
    void grow_sums(Node& node, Work earned) {
        const std::size_t before = node.sums.bytes();
        const std::size_t room = std::min(most_bytes_ / 2, room_beside(failed_.bytes()));
        node.sums.grow(node.rest, jobs_.capacity, earned, room, work_);
        sum_bytes_ += node.sums.bytes() - before;
        for (int depth = 0; sum_bytes_ > room && depth + 1 < depth_; ++depth) drop_sums(nodes_[depth]);
    }

    // The nodes, the sums and the failed states share one allowance.
    std::size_t room_beside(std::size_t bytes) const {
        return most_bytes_ - std::min(most_bytes_, node_bytes_ + bytes);
    }

    static constexpr std::size_t kFreeBytes = 1 << 20;  // so that no memory limit stops a small search

    const Jobs<Number>& jobs_;
    std::size_t most_bytes_, node_bytes_ = 0, sum_bytes_ = 0;
    PackedCounts key_;
    FailedStates<int> failed_;
    RemainingJobs<Number> all_;
    std::deque<Node> nodes_;
    std::vector<Witness> witnesses_;
    std::vector<int> counts_by_type_;
    Number first_waste_ = 0;
    int depth_ = 0, forced_ = 0;  // the first `forced_` nodes have one completion each
    bool probing_ = false;
    Work work_ = 0, run_length_, run_end_;
    Outcome outcome_ = Outcome::kPaused;
};

}  // namespace hmsched::one_capacity
