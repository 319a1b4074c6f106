// The moves of the local search: the best exchange of jobs between two machines.
#pragma once

#include <iterator>

#include "any_rules/assignment.hpp"
#include "common/subset_sum.hpp"

namespace hmsched::any_rules {

template <class Number>
class PairMoves {
  public:
    explicit PairMoves(Assignment<Number>& state) : state_(state), instance_(state.instance) {
        for (Side& side : sides_) side.present.resize(instance_.class_count);
        for (const auto& type : instance_.types) by_sums_ &= !type.optional || type.low.empty() || type.low[0] <= 0;
    }

    // Makes the best exchange unless it raises the weighted violation, and says whether that fell.
    bool improve(int a, int b) {
        const double before = state_.machines[a].weighted() + state_.machines[b].weighted();
        const bool pooled = state_.machines[a].type == kPool || state_.machines[b].type == kPool;
        const double limit = before * (1 + kTolerance);
        const double after = by_sums_ && !pooled ? resplit(a, b, limit) : trade(a, b, limit);
        if (after > limit) return false;
        state_.measure(a);
        state_.measure(b);
        return after < before * (1 - kTolerance);
    }

  private:
    static constexpr double kTolerance = 1e-12, kNever = 1e300;
    static constexpr std::size_t kMostTypes = 32, kMostPairs = 64;

    // Jobs that leave a machine together: none, one, two, or all of a class.
    struct Bundle {
        Configuration jobs;
        Count size;
        Number penalty;
        std::array<int, 2> classes, emptied;  // its classes, and those of which it takes the machine's last job
    };

    struct Side {
        std::vector<Bundle> bundles;  // only the first `count` are in use, so that their memory is kept
        std::size_t count = 0;
        std::vector<Number> kept, brought;  // by bundle and resource: the load left, and the load added opposite
        std::vector<Count> present;         // jobs of each class
    };

    void move(int from, int to, int job, Count count) {
        state_.change(from, job, -count);
        state_.change(to, job, count);
    }

    // With one resource, only the load that passes from b to a matters, and the violation is convex in it. So this is
    // a subset sum, in which the jobs of b count as positive and those of a as negative.
    double resplit(int a, int b, double limit) {
        const Machine<Number>&x = state_.machines[a], &y = state_.machines[b];
        const MachineType<Number>&p = instance_.types[x.type], &q = instance_.types[y.type];
        const auto violation = [&](Number shift) {
            return x.weight[0] * state_.outside(p, 0, x.load[0] + shift) +
                   y.weight[0] * state_.outside(q, 0, y.load[0] - shift);
        };
        std::array<Number, 4> corners{p.low[0] - x.load[0], p.high[0] - x.load[0], y.load[0] - q.low[0],
                                      y.load[0] - q.high[0]};
        std::sort(corners.begin(), corners.end());
        // The least violation lies between the middle corners. Where it is flat, any point will do.
        const double first = violation(corners[1]), second = violation(corners[2]);
        Number target = corners[first < second ? 1 : 2];
        if (first == second) target -= (corners[2] - corners[1]) / 2;

        movers_.clear();
        for (const Machine<Number>* machine : {&x, &y}) {
            const std::size_t entries = machine->jobs.size(), offset = state_.random.below(entries);
            for (std::size_t i = 0; i < std::min(entries, 2 * kMostTypes); ++i) {
                const std::size_t at =
                    entries > 2 * kMostTypes ? (offset + i * entries / (2 * kMostTypes)) % entries : i;
                const auto& entry = machine->jobs[at];
                in_batches(entry.second,
                           [&](Count batch) { movers_.emplace_back(entry.first, machine == &x ? -batch : batch); });
            }
        }
        state_.random.sample(movers_, movers_.size());
        // Short lists of sums do for most pairs. Every second call doubles them, every fourth doubles again, and so on.
        const std::size_t longest = std::size_t{64} << std::min(std::countr_zero(++resplits_), 8);
        state_.work += 32 + 2 * movers_.size();
        sums_.clear();
        for (int i = 0; i < std::min<Count>(movers_.size(), 64); ++i) {
            const int half = sums_.length(1) < sums_.length(0);
            if (sums_.length(half) >= longest) break;
            sums_.add(half, i, instance_.weights[movers_[i].first][0] * movers_[i].second, true);
            state_.work += 2 * sums_.length(half);
        }
        const auto nearest = sums_.around(target);
        const auto choice = nearest[violation(nearest[1].sum) < violation(nearest[0].sum)];
        const double after = violation(choice.sum);
        for (std::size_t i = 0; after <= limit && i < 64; ++i) {
            if (!(choice.members >> i & 1)) continue;
            const auto [job, count] = movers_[i];
            count > 0 ? move(b, a, job, count) : move(a, b, job, -count);
        }
        return after;
    }

    // Swaps the best pair of bundles whose weighted violation is within the limit, and returns that violation.
    double trade(int a, int b, double limit) {
        const Machine<Number>&x = state_.machines[a], &y = state_.machines[b];
        count_classes(sides_[0], x, 1);
        count_classes(sides_[1], y, 1);
        collect(sides_[0], x, sides_[1], y.type == kPool);
        collect(sides_[1], y, sides_[0], x.type == kPool);
        count_classes(sides_[0], x, -1);
        count_classes(sides_[1], y, -1);

        double best = limit;
        std::size_t ties = 0, best_i = 0, best_k = 0;
        for (std::size_t i = 0; i < sides_[0].count; ++i) {
            for (std::size_t k = i == 0; k < sides_[1].count; ++k) {
                double after = load_violation(x, sides_[0], i, sides_[1], k);
                if (after > best || (after += load_violation(y, sides_[1], k, sides_[0], i)) > best) continue;
                const Configuration &out = sides_[0].bundles[i].jobs, &in = sides_[1].bundles[k].jobs;
                if (out == in || (after += date_violation(x, in, out)) > best ||
                    (after += date_violation(y, out, in)) > best)
                    continue;
                if (after < best) ties = 0;
                if (state_.random.below(++ties) == 0) best = after, best_i = i, best_k = k;
            }
        }
        state_.work += sides_[0].count * sides_[1].count * (instance_.resources + 1);
        if (!ties) return kNever;
        for (const auto& [job, count] : sides_[0].bundles[best_i].jobs) move(a, b, job, count);
        for (const auto& [job, count] : sides_[1].bundles[best_k].jobs) move(b, a, job, count);
        return best;
    }

    // The weighted violation of a machine's load windows after it gives its bundle i for the other side's bundle k.
    double load_violation(const Machine<Number>& machine, const Side& own, std::size_t i, const Side& other,
                          std::size_t k) const {
        const Bundle &out = own.bundles[i], &in = other.bundles[k];
        if (machine.type == kPool)
            return machine.weight[0] * state_.overspent(machine.penalty - out.penalty + in.penalty);
        const MachineType<Number>& type = instance_.types[machine.type];
        if (type.optional && machine.size == out.size && !in.size) return 0;
        const int resources = instance_.resources;
        double sum = 0;
        for (int r = 0; r < resources; ++r) {
            Number load = own.kept[i * resources + r] + other.brought[k * resources + r];
            for (int c : out.emptied) {
                if (c == in.classes[0] || c == in.classes[1]) load += instance_.setup(c, r);
            }
            sum += machine.weight[r] * state_.outside(type, r, load);
        }
        return sum;
    }

    double date_violation(const Machine<Number>& machine, const Configuration& in, const Configuration& out) {
        return instance_.dated && machine.type != kPool ? machine.weight.back() * state_.lateness(machine, in, out) : 0;
    }

    void count_classes(Side& side, const Machine<Number>& machine, int sign) const {
        if (!instance_.class_count) return;
        for (const auto& [job, count] : machine.jobs) {
            if (instance_.classes[job] != kNoClass) side.present[instance_.classes[job]] += sign * count;
        }
    }

    // Lists the machine's bundles, or a random sample where there are many.
    void collect(Side& side, const Machine<Number>& machine, const Side& other, bool to_pool) {
        side.count = 0;
        side.kept.clear();
        side.brought.clear();
        const auto offer = [&](const auto& jobs) {
            for (const auto& entry : jobs) {
                if (to_pool && instance_.needed(entry.first)) return;
            }
            if (side.count == side.bundles.size()) side.bundles.emplace_back();
            side.bundles[side.count].jobs.assign(jobs.begin(), jobs.end());
            describe(side, machine, other);
        };
        using Entry = Configuration::value_type;
        offer(Configuration{});
        const Configuration* entries = &machine.jobs;
        if (entries->size() > kMostTypes) {
            movers_.clear();
            const std::size_t stride = (entries->size() - 1) / kMostTypes + 1;
            for (std::size_t i = state_.random.below(stride); i < entries->size(); i += stride)
                movers_.push_back((*entries)[i]);
            entries = &movers_;
        }
        const std::size_t pairs = entries->size() * (entries->size() + 1) / 2;
        for (auto first = entries->begin(); first != entries->end(); ++first) {
            offer(std::array{Entry{first->first, 1}});
            if (first->second > 2) offer(std::array{Entry{first->first, 3 + state_.random.below(first->second - 2)}});
            for (auto second = first; second != entries->end(); ++second) {
                if (pairs > kMostPairs && state_.random.below(pairs) >= int{kMostPairs}) continue;
                if (second != first) {
                    offer(std::array{Entry{first->first, 1}, Entry{second->first, 1}});
                } else if (first->second > 1) {
                    offer(std::array{Entry{first->first, 2}});
                }
            }
            const int c = instance_.classes[first->first];
            const auto of_class = [&](const Entry& entry) { return instance_.classes[entry.first] == c; };
            if (c != kNoClass && side.present[c] > 2 && std::none_of(entries->begin(), first, of_class)) {
                block_.clear();
                std::copy_if(machine.jobs.begin(), machine.jobs.end(), std::back_inserter(block_), of_class);
                offer(block_);
                state_.work += machine.jobs.size();
            }
        }
        state_.work += 16 * side.count;
    }

    // Works out the totals of the side's next bundle from its jobs.
    void describe(Side& side, const Machine<Number>& machine, const Side& other) const {
        Bundle& bundle = side.bundles[side.count++];
        bundle.size = 0;
        bundle.penalty = 0;
        bundle.classes = bundle.emptied = {kNoClass, kNoClass};
        std::array<Count, 2> members{};
        for (const auto& [job, count] : bundle.jobs) {
            bundle.size += count;
            bundle.penalty += instance_.penalties[job] * count;
            const int c = instance_.classes[job];
            if (c == kNoClass) continue;
            const int slot = members[0] && bundle.classes[0] != c;
            bundle.classes[slot] = c;
            if ((members[slot] += count) == side.present[c]) bundle.emptied[slot] = c;
        }
        for (int r = 0; r < instance_.resources; ++r) {
            Number brought = 0;
            for (const auto& [job, count] : bundle.jobs) brought += instance_.weights[job][r] * count;
            Number kept = machine.load[r] - brought;
            for (int c : bundle.emptied) kept -= instance_.setup(c, r);
            for (int c : bundle.classes) brought += c != kNoClass && !other.present[c] ? instance_.setups[c][r] : 0;
            side.kept.push_back(kept);
            side.brought.push_back(brought);
        }
    }

    Assignment<Number>& state_;
    const Instance<Number>& instance_;
    bool by_sums_ = instance_.plain();
    std::array<Side, 2> sides_;
    Configuration movers_, block_;
    MeetInTheMiddle<Number> sums_;
    std::uint64_t resplits_ = 0;
};

}  // namespace hmsched::any_rules
