// Empties a bin into the others and repairs the overloads, again and again. An overloaded bin makes its best swap with
// any other, or changes its type. Where neither helps, its overloads weigh more from then on.
#pragma once

#include "common/random.hpp"
#include "vectors/model.hpp"

namespace hmsched::vectors {

// A slot is a job in a bin, or the empty place that each bin has, which makes a move a swap too. Its fields are these
// for each dimension, and then the penalty of its bin. The excess is that of the bin without the job.
enum SlotField { kSlotSize, kSlotExcess, kSlotWeight, kSlotFields };

inline float overload(float excess, float toll) { return positive(excess) + (excess > 0 ? toll : 0); }

// The slot in these blocks that is best swapped with the `own` one, and the change of the penalty, if below the limit.
HMSCHED_VECTORISED inline std::pair<float, int> best_swap(Lanes& slots, int first, int end, int dimensions,
                                                          const float* own, const float* tolls, float limit) {
    Least least(limit);
    for (int block = first; block < end; ++block) {
        const float* other = slots.block(block);
        float sums[kLanes] = {};
        for (int d = 0; d < dimensions; ++d, other += kSlotFields * kLanes) {
            const float* mine = own + d * kSlotFields;
            const float size = mine[kSlotSize], excess = mine[kSlotExcess], weight = mine[kSlotWeight], toll = tolls[d];
            HMSCHED_LANES
            for (int l = 0; l < kLanes; ++l)
                sums[l] += weight * overload(excess + other[kSlotSize * kLanes + l], toll) +
                           other[kSlotWeight * kLanes + l] * overload(other[kSlotExcess * kLanes + l] + size, toll);
        }
        HMSCHED_LANES
        for (int l = 0; l < kLanes; ++l) sums[l] -= other[l];
        least.note(sums, block);
    }
    return least.result();
}

class Emptying {
  public:
    // `start` places all jobs within the stock. `types` are those that a bin may change to, the best first.
    Emptying(const Model& model, Row types, Packing start)
        : model_(model), dimensions_(model.dimensions), types_(std::move(types)), best_(std::move(start)) {
        for (int d = 0; d < dimensions_; ++d) tolls_.push_back(kToll * model.largest[d]);
        for (const int k : types_) priced_ |= model.costs.at(k) != model.costs[types_[0]];
        budget_ = model.cost(best_);
        extra_ = best_.size() / kBinsAnExtra;
        lay_out(best_);
    }

    // Returns whether it has found a cheaper packing.
    bool advance(Work work) {
        bool improved = false;
        for (work_ = 0; work_ < work && !ended_;) {
            if (!homeless_.empty()) {
                place(homeless_.back());
                homeless_.pop_back();
            } else if (overloaded_.empty()) {
                keep();
                improved = true;
                shrink();
            } else if ((priced_ || extra_) && stalls_ > patience_ + 4 * size()) {
                patience_ += patience_ / 16;  // Perhaps fewer or other bins should have gone.
                extra_ /= 2;
                shrink();
            } else {
                repair(overloaded_[random_.below(overloaded_.size())]);
            }
        }
        return improved;
    }

    bool ended() const { return ended_; }
    Count cost() const { return model_.cost(best_); }
    const Packing& packing() const { return best_; }

  private:
    static constexpr float kToll = 0.05f;     // of a capacity, for any overload, which favours a few large ones
    static constexpr float kGrowth = 0.3f;    // the most by which a weight grows at once
    static constexpr float kFading = 0.8f;    // what is left of its growth after as many stalls as there are bins
    static constexpr int kBlocks = 64;        // of slots that one swap looks at
    static constexpr int kTried = 8;          // jobs of a bin in one repair
    static constexpr int kBinsAnExtra = 400;  // At first, one more bin is emptied at a time for every so many.

    struct Open {
        int type;
        Row slots;  // The first is the empty place.
        std::vector<float> excess, weights;
        float penalty = 0;
        int place = -1;  // in `overloaded_`
    };

    int size() const { return static_cast<int>(bins_.size()); }
    float& field(int slot, int d, SlotField which) { return slots_.at(slot, d * kSlotFields + which); }
    float& penalty(int slot) { return slots_.at(slot, dimensions_ * kSlotFields); }

    // Numbers the slots, in an order that mixes the bins. Jobs in a bin of type -1 have yet to be placed.
    void lay_out(const Packing& packing) {
        std::size_t count = 0;
        for (const Bin& bin : packing) count += bin.jobs.size() + (bin.type >= 0);
        Row order(count);
        std::iota(order.begin(), order.end(), 0);
        random_.sample(order, count);
        slots_ = Lanes(count, dimensions_ * kSlotFields + 1);
        blocks_ = Lanes::blocks(count);
        for (int slot = 0; slot < blocks_ * kLanes; ++slot) penalty(slot) = -kNever;
        job_.assign(count, -1), bin_.assign(count, -1);
        bins_.clear(), overloaded_.clear(), homeless_.clear();
        stock_ = model_.stock;
        spare_ = budget_;
        for (const Bin& bin : packing) {
            Row slots;
            if (bin.type >= 0) slots.push_back(order[--count]);
            for (const int job : bin.jobs) {
                slots.push_back(order[--count]);
                job_[slots.back()] = job;
                for (int d = 0; d < dimensions_; ++d) field(slots.back(), d, kSlotSize) = model_.sizes.at(job)[d];
            }
            if (bin.type < 0) {
                homeless_.insert(homeless_.end(), slots.begin(), slots.end());
                continue;
            }
            --stock_.at(bin.type);
            spare_ -= model_.costs[bin.type];
            std::vector<float> weights;
            for (const int largest : model_.largest) weights.push_back(1.0f / largest);
            bins_.push_back({bin.type, std::move(slots), weights, weights});
            measure(size() - 1);
        }
        stalls_ = 0;
    }

    void measure(int b) {
        Open& bin = bins_[b];
        for (int d = 0; d < dimensions_; ++d) {
            float excess = -model_.capacities[bin.type][d];
            for (const int slot : bin.slots) excess += field(slot, d, kSlotSize);
            for (const int slot : bin.slots) field(slot, d, kSlotExcess) = excess - field(slot, d, kSlotSize);
            bin.excess[d] = excess;
        }
        for (const int slot : bin.slots) bin_[slot] = b;
        weigh(b);
        if (bin.penalty > 0 && bin.place < 0) {
            bin.place = static_cast<int>(overloaded_.size());
            overloaded_.push_back(b);
        } else if (bin.penalty == 0 && bin.place >= 0) {
            bins_[overloaded_[bin.place] = overloaded_.back()].place = bin.place;
            overloaded_.pop_back();
            bin.place = -1;
        }
    }

    void weigh(int b) {
        Open& bin = bins_[b];
        bin.penalty = 0;
        for (int d = 0; d < dimensions_; ++d) {
            bin.penalty += bin.weights[d] * overload(bin.excess[d], tolls_[d]);
            for (const int slot : bin.slots) field(slot, d, kSlotWeight) = bin.weights[d];
        }
        for (const int slot : bin.slots) penalty(slot) = bin.penalty;
        work_ += 10 + bin.slots.size() * dimensions_;
    }

    // Puts a job where it does least harm.
    void place(int slot) {
        std::pair<float, int> least{kNever, 0};
        for (int i = 0, first = random_.below(size()); i < std::min(size(), kBlocks * kLanes); ++i) {
            const int b = (first + i) % size();
            float harm = -bins_[b].penalty;
            for (int d = 0; d < dimensions_; ++d)
                harm += bins_[b].weights[d] * overload(bins_[b].excess[d] + field(slot, d, kSlotSize), tolls_[d]);
            least = std::min(least, {harm, b});
            work_ += dimensions_;
        }
        bins_[least.second].slots.push_back(slot);
        measure(least.second);
    }

    void repair(int a) {
        Open& bin = bins_[a];
        if (swap(a) || (types_.size() > 1 && random_.below(4) == 0 && retype(a))) return;
        for (int d = 0; d < dimensions_; ++d) {
            const float grown = bin.weights[d] * (1 + kGrowth * static_cast<float>(random_.fraction()));
            if (bin.excess[d] > 0) bin.weights[d] = std::min(grown, 1e12f);
        }
        weigh(a);
        if (++stalls_ % size()) return;
        for (int b = 0; b < size(); ++b) {
            for (int d = 0; d < dimensions_; ++d)
                bins_[b].weights[d] = kFading * bins_[b].weights[d] + (1 - kFading) / model_.largest[d];
            weigh(b);
        }
    }

    bool swap(int a) {
        Row& slots = bins_[a].slots;
        for (const int slot : slots) penalty(slot) = -kNever;
        const int count = static_cast<int>(slots.size()), span = std::min(blocks_, kBlocks);
        float least = bins_[a].penalty * 0.999f;
        int mine = 0, theirs = -1;
        own_.resize(dimensions_ * kSlotFields);
        for (int i = 1; i < std::min(count, kTried + 1) && theirs < 0; ++i) {
            std::swap(slots[i], slots[i + random_.below(count - i)]);
            for (int f = 0; f < dimensions_ * kSlotFields; ++f) own_[f] = slots_.at(slots[i], f);
            const int first = std::clamp(random_.below(blocks_ + span) - span, 0, blocks_ - span);
            const auto found = best_swap(slots_, first, first + span, dimensions_, own_.data(), tolls_.data(), least);
            if (found.second >= 0) least = found.first, mine = i, theirs = found.second;
            work_ += 20 + span * (dimensions_ + 1) * 2;
        }
        for (const int slot : slots) penalty(slot) = bins_[a].penalty;
        if (theirs < 0) return false;
        const int b = bin_[theirs];
        Row& others = bins_[b].slots;
        if (job_[theirs] < 0) {
            others.push_back(slots[mine]);
            slots.erase(slots.begin() + mine);
        } else {
            std::swap(slots[mine], *std::find(others.begin(), others.end(), theirs));
        }
        measure(a), measure(b);
        return true;
    }

    float penalty_as(const Open& bin, int type) const {
        const Row &now = model_.capacities[bin.type], &then = model_.capacities[type];
        float sum = 0;
        for (int d = 0; d < dimensions_; ++d)
            sum += bin.weights[d] * overload(bin.excess[d] + (now[d] - then[d]), tolls_[d]);
        return sum;
    }

    void set_type(int b, int type) {
        ++stock_[bins_[b].type], --stock_[type];
        spare_ += model_.costs[bins_[b].type] - model_.costs[type];
        bins_[b].type = type;
        measure(b);
    }

    // Takes a better type from the stock. Mostly it looks only at the roomiest.
    bool retype(int a) {
        const Open& bin = bins_[a];
        std::pair<float, int> least{bin.penalty * 0.999f, -1};
        const std::size_t reach = std::min<std::size_t>(types_.size(), random_.below(32) ? 2 * size() + 16 : 4096);
        for (std::size_t i = 0; i < reach && least.first > 0; ++i) {
            const int k = types_[i];
            if (stock_[k] > 0 && model_.costs[k] - model_.costs[bin.type] <= spare_)
                least = std::min(least, {penalty_as(bin, k), k});
            work_ += dimensions_;
        }
        if (least.second >= 0) set_type(a, least.second);
        return least.second >= 0;
    }

    // Notes the packing, with each bin of the cheapest type that holds it.
    void keep() {
        best_.clear();
        for (int b = 0; b < size(); ++b) {
            if (bins_[b].slots.size() == 1) continue;
            for (std::size_t i = 0; priced_ && i < std::min<std::size_t>(types_.size(), 256); ++i, ++work_) {
                const int k = types_[i];
                if (stock_[k] > 0 && model_.costs[k] < model_.costs[bins_[b].type] && penalty_as(bins_[b], k) == 0)
                    set_type(b, k);
            }
            best_.push_back({bins_[b].type, {}});
            for (const int slot : bins_[b].slots)
                if (job_[slot] >= 0) best_.back().jobs.push_back(job_[slot]);
        }
    }

    // Starts from the best packing without the bins that hold least for their cost, and spends what that leaves.
    // Where the costs differ, a few random bins go too.
    void shrink() {
        Packing packing = best_;
        budget_ = cost() - 1;
        std::vector<std::pair<double, int>> lightest;
        for (int b = 0; b < static_cast<int>(packing.size()); ++b) {
            double load = 0;
            for (const int job : packing[b].jobs) load += model_.bulk(model_.sizes[job]);
            if (const Count price = model_.costs[packing[b].type]) lightest.emplace_back(load / price, b);
        }
        if ((ended_ = lightest.empty())) return;
        std::sort(lightest.begin(), lightest.end());
        for (std::size_t i = 0; i <= std::min(extra_, lightest.size() / 2); ++i) {
            const int type = std::exchange(packing[lightest[i].second].type, -1);
            if (i) budget_ -= model_.costs[type];
        }
        for (int more = priced_ ? random_.below(4) : 0; more > 0; --more)
            packing[random_.below(packing.size())].type = -1;
        Row stock = model_.stock;
        Count money = budget_;
        for (const Bin& bin : packing)
            if (bin.type >= 0) --stock[bin.type], money -= model_.costs[bin.type];
        int purchases = 8;
        for (const bool choosy : {true, false})
            for (const int k : types_)
                for (; purchases && stock[k] > 0 && model_.costs[k] <= money && (!choosy || random_.below(2));
                     --purchases) {
                    --stock[k], money -= model_.costs[k];
                    packing.push_back({k, {}});
                }
        lay_out(packing);
        work_ += types_.size() + 4 * job_.size() * dimensions_;
        ended_ = bins_.empty();
    }

    const Model& model_;
    const int dimensions_;
    Row types_;
    Packing best_;
    std::vector<float> tolls_, own_;
    bool priced_ = false, ended_ = false;
    Count budget_ = 0, spare_ = 0, stalls_ = 0, patience_ = 1000;
    std::size_t extra_ = 0;
    Work work_ = 0;
    Random random_;

    Lanes slots_{0, 0};
    int blocks_ = 0;
    std::vector<Open> bins_;
    Row job_, bin_, stock_, overloaded_, homeless_;
};

}  // namespace hmsched::vectors
