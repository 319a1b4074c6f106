// The moves of the local search: the best exchange of jobs between two machines.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <iterator>
#include <vector>

#include "any_rules/resplit.hpp"
#include "any_rules/shop.hpp"

namespace hmsched::search {

template <class Number>
class Exchange {
  public:
    explicit Exchange(Shop<Number>& shop) : shop_(shop), model_(shop.model) {
        for (Side& side : sides_) side.present.resize(model_.class_count);
        for (const auto& kind : model_.kinds) by_sums_ &= !kind.optional || kind.low.empty() || kind.low[0] <= 0;
    }

    // Makes the best exchange unless it raises the weighted violation, and says whether that fell.
    bool improve(int a, int b) {
        const double before = shop_.machines[a].weighted() + shop_.machines[b].weighted();
        const bool pooled = shop_.machines[a].kind == kPool || shop_.machines[b].kind == kPool;
        const double limit = before * (1 + kTolerance);
        const double after = by_sums_ && !pooled ? resplit(a, b, limit) : trade(a, b, limit);
        if (after > limit) return false;
        shop_.measure(a);
        shop_.measure(b);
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
        shop_.change(from, job, -count);
        shop_.change(to, job, count);
    }

    // With one resource, only the load that passes from b to a matters, and the violation is convex in it.
    double resplit(int a, int b, double limit) {
        const Machine<Number>&x = shop_.machines[a], &y = shop_.machines[b];
        const Kind<Number>&p = model_.kinds[x.kind], &q = model_.kinds[y.kind];
        const auto violation = [&](Number shift) {
            return x.weight[0] * shop_.outside(p, 0, x.load[0] + shift) +
                   y.weight[0] * shop_.outside(q, 0, y.load[0] - shift);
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
            const std::size_t types = machine->jobs.size(), offset = shop_.random.below(types);
            for (std::size_t i = 0; i < std::min(types, 2 * kMostTypes); ++i) {
                const std::size_t at = types > 2 * kMostTypes ? (offset + i * types / (2 * kMostTypes)) % types : i;
                // Batches of 1, 2, 4, ... copies make up any number of them.
                Count rest = machine->jobs[at].second;
                for (Count batch = 1; rest > 0; rest -= batch, batch *= 2) {
                    movers_.emplace_back(machine->jobs[at].first, std::min(batch, rest) * (machine == &x ? -1 : 1));
                }
            }
        }
        steps_.clear();
        for (std::size_t i = 0; i < movers_.size(); ++i) {
            std::swap(movers_[i], movers_[i + shop_.random.below(movers_.size() - i)]);
            steps_.push_back(model_.weights[movers_[i].first][0] * movers_[i].second);
        }
        // Most pairs gain from a quick look; now and then a long one finds what that cannot.
        const std::size_t longest = std::size_t{64} << std::min(std::countr_zero(++resplits_), 8);
        shop_.work += 32 + 2 * movers_.size() + resplit_.prepare(steps_, longest);
        const auto nearest = resplit_.around(target);
        const auto choice = nearest[violation(nearest[1].sum) < violation(nearest[0].sum)];
        const double after = violation(choice.sum);
        for (std::size_t i = 0; after <= limit && i < 64; ++i) {
            if (!(choice.steps >> i & 1)) continue;
            const auto [job, count] = movers_[i];
            count > 0 ? move(b, a, job, count) : move(a, b, job, -count);
        }
        return after;
    }

    double trade(int a, int b, double limit) {
        const Machine<Number>&x = shop_.machines[a], &y = shop_.machines[b];
        count_classes(sides_[0], x, 1);
        count_classes(sides_[1], y, 1);
        collect(sides_[0], x, sides_[1], y.kind == kPool);
        collect(sides_[1], y, sides_[0], x.kind == kPool);
        count_classes(sides_[0], x, -1);
        count_classes(sides_[1], y, -1);

        double best = limit;
        std::size_t ties = 0, best_i = 0, best_k = 0;
        for (std::size_t i = 0; i < sides_[0].count; ++i) {
            for (std::size_t k = i == 0; k < sides_[1].count; ++k) {
                double after = windows(x, sides_[0], i, sides_[1], k);
                if (after > best || (after += windows(y, sides_[1], k, sides_[0], i)) > best) continue;
                const Configuration &out = sides_[0].bundles[i].jobs, &in = sides_[1].bundles[k].jobs;
                if (out == in || (after += dates(x, in, out)) > best || (after += dates(y, out, in)) > best) continue;
                if (after < best) ties = 0;
                if (shop_.random.below(++ties) == 0) best = after, best_i = i, best_k = k;
            }
        }
        shop_.work += sides_[0].count * sides_[1].count * (model_.resources + 1);
        if (!ties) return kNever;
        for (const auto& [job, count] : sides_[0].bundles[best_i].jobs) move(a, b, job, count);
        for (const auto& [job, count] : sides_[1].bundles[best_k].jobs) move(b, a, job, count);
        return best;
    }

    // The weighted violation of a machine's windows after it gives its bundle i for the other side's bundle k.
    double windows(const Machine<Number>& machine, const Side& own, std::size_t i, const Side& other,
                   std::size_t k) const {
        const Bundle &out = own.bundles[i], &in = other.bundles[k];
        if (machine.kind == kPool)
            return machine.weight[0] * shop_.overspent(machine.penalty - out.penalty + in.penalty);
        const Kind<Number>& kind = model_.kinds[machine.kind];
        if (kind.optional && machine.size == out.size && !in.size) return 0;
        const int resources = model_.resources;
        double sum = 0;
        for (int r = 0; r < resources; ++r) {
            Number load = own.kept[i * resources + r] + other.brought[k * resources + r];
            for (int c : out.emptied) {
                if (c != kNoClass && (c == in.classes[0] || c == in.classes[1])) load += model_.setups[c][r];
            }
            sum += machine.weight[r] * shop_.outside(kind, r, load);
        }
        return sum;
    }

    double dates(const Machine<Number>& machine, const Configuration& in, const Configuration& out) {
        return model_.dated && machine.kind != kPool ? machine.weight.back() * shop_.lateness(machine, in, out) : 0;
    }

    void count_classes(Side& side, const Machine<Number>& machine, int sign) const {
        if (!model_.class_count) return;
        for (const auto& [job, count] : machine.jobs) {
            if (model_.classes[job] != kNoClass) side.present[model_.classes[job]] += sign * count;
        }
    }

    // Lists the machine's bundles, or a random sample where there are many.
    void collect(Side& side, const Machine<Number>& machine, const Side& other, bool to_pool) {
        side.count = 0;
        side.kept.clear();
        side.brought.clear();
        const auto offer = [&](const auto& jobs) {
            for (const auto& entry : jobs) {
                if (to_pool && model_.needed(entry.first)) return;
            }
            if (side.count == side.bundles.size()) side.bundles.emplace_back();
            side.bundles[side.count].jobs.assign(jobs.begin(), jobs.end());
            describe(side, machine, other);
        };
        using Entry = Configuration::value_type;
        offer(Configuration{});
        const Configuration* types = &machine.jobs;
        if (types->size() > kMostTypes) {
            movers_.clear();
            const std::size_t stride = (types->size() - 1) / kMostTypes + 1;
            for (std::size_t i = shop_.random.below(stride); i < types->size(); i += stride)
                movers_.push_back((*types)[i]);
            types = &movers_;
        }
        const std::size_t pairs = types->size() * (types->size() + 1) / 2;
        for (auto first = types->begin(); first != types->end(); ++first) {
            offer(std::array{Entry{first->first, 1}});
            if (first->second > 2) offer(std::array{Entry{first->first, 3 + shop_.random.below(first->second - 2)}});
            for (auto second = first; second != types->end(); ++second) {
                if (pairs > kMostPairs && shop_.random.below(pairs) >= kMostPairs) continue;
                if (second != first) {
                    offer(std::array{Entry{first->first, 1}, Entry{second->first, 1}});
                } else if (first->second > 1) {
                    offer(std::array{Entry{first->first, 2}});
                }
            }
            const int c = model_.classes[first->first];
            const auto of_class = [&](const Entry& entry) { return model_.classes[entry.first] == c; };
            if (c != kNoClass && side.present[c] > 2 && std::none_of(types->begin(), first, of_class)) {
                block_.clear();
                std::copy_if(machine.jobs.begin(), machine.jobs.end(), std::back_inserter(block_), of_class);
                offer(block_);
                shop_.work += machine.jobs.size();
            }
        }
        shop_.work += 16 * side.count;
    }

    // Completes the side's next bundle, whose jobs are set.
    void describe(Side& side, const Machine<Number>& machine, const Side& other) const {
        Bundle& bundle = side.bundles[side.count++];
        bundle.size = 0;
        bundle.penalty = 0;
        bundle.classes = bundle.emptied = {kNoClass, kNoClass};
        std::array<Count, 2> members{};
        for (const auto& [job, count] : bundle.jobs) {
            bundle.size += count;
            bundle.penalty += model_.penalties[job] * count;
            const int c = model_.classes[job];
            if (c == kNoClass) continue;
            const int slot = members[0] && bundle.classes[0] != c;
            bundle.classes[slot] = c;
            if ((members[slot] += count) == side.present[c]) bundle.emptied[slot] = c;
        }
        for (int r = 0; r < model_.resources; ++r) {
            Number brought = 0;
            for (const auto& [job, count] : bundle.jobs) brought += model_.weights[job][r] * count;
            Number kept = machine.load[r] - brought;
            for (int c : bundle.emptied) kept -= c != kNoClass ? model_.setups[c][r] : 0;
            for (int c : bundle.classes) brought += c != kNoClass && !other.present[c] ? model_.setups[c][r] : 0;
            side.kept.push_back(kept);
            side.brought.push_back(brought);
        }
    }

    Shop<Number>& shop_;
    const Model<Number>& model_;
    bool by_sums_ = model_.plain();
    std::array<Side, 2> sides_;
    Configuration movers_, block_;
    std::vector<Number> steps_;
    Resplit<Number> resplit_;
    std::uint64_t resplits_ = 0;
};

}  // namespace hmsched::search
