// Local search on partial packings: machines stay within the capacity and trade jobs with a pool of unplaced ones.
#pragma once

#include <cmath>
#include <set>

#include "one_capacity/two_way_partition.hpp"

namespace hmsched::one_capacity {

// As in Buljubasic and Vasquez's consistent neighbourhood search, two machines are held back, so that the pool has
// jobs to trade, and the search ends when the pool fits on them. Prices take the place of their tabu list: a machine
// makes any trade that raises its total price, and when none can, the jobs in the pool get dearer. A concave charge on
// each machine's waste keeps the waste from scattering.
template <class Number>
class PoolSearch {
  public:
    static constexpr int kHeldBack = 2;

    // Keeps what fits of `start`, and adds the other jobs by best fit, largest first. Needs more machines than are
    // held back.
    PoolSearch(const Jobs<Number>& jobs, const Schedule& start)
        : jobs_(jobs),
          trading_(jobs.machines - kHeldBack),
          schedule_(jobs.machines),
          rooms_(jobs.machines, jobs.capacity),
          unplaced_(jobs.counts),
          per_capacity_(1 / static_cast<double>(jobs.capacity)),
          phase_length_(4'000'000 + Work{20'000} * jobs.machines) {
        for (int machine = 0; machine < std::min<int>(start.size(), trading_); ++machine) {
            for (const int type : start[machine]) {
                if (jobs.sizes[type] > rooms_[machine]) continue;
                put(type, machine);
                --unplaced_[type];
            }
        }
        start_phase();
    }

    // Whether all jobs are placed.
    bool advance(Work budget) {
        const Work limit = work_ + budget;
        if (!place_jobs(limit)) return false;
        if (offers_.empty() && place_pool()) return true;
        while (work_ < limit) {
            if (offers_.empty()) list_offers();
            machine_ = machine_ + 1 == trading_ ? 0 : machine_ + 1;
            if (trade(machine_)) {
                if (place_pool()) return true;
            } else if (++refusals_ < std::min(trading_, kPatience)) {
                continue;
            } else if (work_ < phase_end_) {
                raise_prices();
            } else {
                start_phase();
            }
            refusals_ = 0;
            offers_.clear();
        }
        return false;
    }

    const Schedule& schedule() const { return schedule_; }

  private:
    struct Phase {
        double convexity;     // how much large jobs are worth beyond their size
        double waste_charge;  // times the square root of a machine's waste
        double raise;         // the most that a price grows at once, as a share of the natural price
    };

    // Phases take these in turn. Perfect packings want a high charge, and jobs near half the capacity convex prices.
    static constexpr Phase kPhases[] = {{0.6, 1, 0.01}, {0.05, 1, 0.015}, {0.6, 0.3, 0.01}, {0.1, 0.3, 0.003}};
    static constexpr double kDecay = 0.03;
    static constexpr int kPatience = 4096;
    static constexpr std::size_t kMostOffers = 64, kPoolSample = 16, kMachineSample = 10;
    static constexpr Work kSplitEffort = 1000;

    // A subset of the first jobs of the pool or of a machine, with a bit in `members` for each.
    struct Bundle {
        Number size;
        double price;
        std::uint32_t members;
    };

    void put(int type, int machine) {
        schedule_[machine].push_back(type);
        rooms_[machine] -= jobs_.sizes[type];
    }

    void add_to_pool(int type) {
        pool_.push_back(type);
        pool_area_ += jobs_.sizes[type];
    }

    double share(Number size) const { return static_cast<double>(size) * per_capacity_; }
    double natural_price(int type) const {
        return share(jobs_.sizes[type]) * (1 + phase_.convexity * share(jobs_.sizes[type]));
    }
    double charge(Number waste) const { return phase_.waste_charge * std::sqrt(share(waste)); }

    void start_phase() {
        phase_ = kPhases[phases_++ % std::size(kPhases)];
        phase_end_ = work_ + phase_length_;
        phase_length_ += phase_length_ / 8;
        prices_.clear();
        for (int type = 0; type < jobs_.types(); ++type) prices_.push_back(natural_price(type));
    }

    // Puts the pool on the two machines that are held back, if it fits.
    bool place_pool() {
        if (pool_area_ > 2 * jobs_.capacity) return false;
        pool_sizes_.clear();
        for (const int type : pool_) pool_sizes_.push_back(jobs_.sizes[type]);
        const Number difference = partition_.split(pool_sizes_, 0, kSplitEffort, random_, work_);
        if (pool_area_ + difference > 2 * jobs_.capacity) return false;
        for (std::size_t i = 0; i < pool_.size(); ++i) put(pool_[i], trading_ + partition_.side(i));
        return true;
    }

    bool place_jobs(Work limit) {
        for (; listed_ < trading_; ++listed_) {
            if ((work_ += 30) > limit) return false;
            by_room_.emplace(rooms_[listed_], listed_);
        }
        for (; next_type_ < jobs_.types(); ++next_type_) {
            for (int& left = unplaced_[next_type_]; left > 0; --left) {
                if ((work_ += 40) > limit) return false;
                const auto tightest = by_room_.lower_bound({jobs_.sizes[next_type_], 0});
                if (tightest == by_room_.end()) {
                    add_to_pool(next_type_);
                    continue;
                }
                auto entry = by_room_.extract(tightest);
                put(next_type_, entry.value().second);
                entry.value().first -= jobs_.sizes[next_type_];
                by_room_.insert(std::move(entry));
            }
        }
        by_room_.clear();
        return true;
    }

    // Lists what the pool offers: the Pareto front of the subsets of a sample of it, by rising size and price.
    void list_offers() {
        const int sampled = random_.sample(pool_, kPoolSample);
        offers_.assign(1, {0, 0, 0});
        for (int i = 0; i < sampled && offers_.size() < kMostOffers; ++i) {
            const Number size = jobs_.sizes[pool_[i]];
            bundles_.clear();
            const auto keep = [&](const Bundle& bundle) {
                if (bundles_.empty() || bundle.price > bundles_.back().price) bundles_.push_back(bundle);
            };
            auto without = offers_.begin();
            for (const Bundle& offer : offers_) {
                if (offer.size + size > jobs_.capacity) break;
                while (without != offers_.end() && without->size <= offer.size + size) keep(*without++);
                keep({offer.size + size, offer.price + prices_[pool_[i]], offer.members | 1u << i});
            }
            while (without != offers_.end()) keep(*without++);
            offers_.swap(bundles_);
            work_ += 3 * offers_.size() + 5;
        }
    }

    const Bundle& best_offer(Number room) const {
        const Bundle* offer = offers_.data();
        for (std::size_t length = offers_.size(); length > 1; length -= length / 2) {
            offer += offer[length / 2].size <= room ? length / 2 : 0;
        }
        return *offer;
    }

    // Makes the machine's best trade of up to three jobs, or two if it has many, if that gains anything.
    bool trade(int machine) {
        auto& types = schedule_[machine];
        const int count = types.size() > kMachineSample ? random_.sample(types, kMachineSample) : types.size();
        const double charged = charge(rooms_[machine]);
        double best_gain = 1e-12;
        std::uint32_t given = 0, taken = 0;
        const auto weigh = [&](const Bundle& bundle) {
            const Bundle& offer = best_offer(bundle.size);
            work_ += 3;
            double gain = offer.price - bundle.price + charged;
            if (gain <= best_gain || !offer.members) return;
            gain -= charge(bundle.size - offer.size);
            if (gain <= best_gain) return;
            best_gain = gain;
            given = bundle.members;
            taken = offer.members;
        };
        const auto with = [&](const Bundle& bundle, int i) {
            return Bundle{bundle.size + jobs_.sizes[types[i]], bundle.price + prices_[types[i]],
                          bundle.members | 1u << i};
        };
        const Bundle room{rooms_[machine], 0, 0};
        weigh(room);
        for (int i = 0; i < count; ++i) {
            const Bundle one = with(room, i);
            weigh(one);
            for (int j = 0; j < i; ++j) {
                const Bundle two = with(one, j);
                weigh(two);
                for (int k = 0; k < j && count <= 6; ++k) weigh(with(two, k));
            }
        }
        if (!taken) return false;
        move_out(types, given, [&](int type) {
            rooms_[machine] += jobs_.sizes[type];
            add_to_pool(type);
        });
        move_out(pool_, taken, [&](int type) {
            pool_area_ -= jobs_.sizes[type];
            put(type, machine);
        });
        work_ += 20;
        return true;
    }

    template <class Receiver>
    static void move_out(std::vector<int>& types, std::uint32_t members, Receiver receive) {
        while (members) {
            const int last = std::bit_width(members) - 1;
            members ^= 1u << last;
            receive(types[last]);
            types[last] = types.back();
            types.pop_back();
        }
    }

    void raise_prices() {
        const int sampled = random_.sample(pool_, kPoolSample);
        for (int i = 0; i < sampled; ++i) {
            prices_[pool_[i]] += natural_price(pool_[i]) * phase_.raise * random_.fraction();
        }
        raised_ += sampled;
        if (raised_ < jobs_.types()) return;
        raised_ = 0;
        for (int type = 0; type < jobs_.types(); ++type)
            prices_[type] += kDecay * (natural_price(type) - prices_[type]);
        work_ += jobs_.types();
    }

    const Jobs<Number>& jobs_;
    int trading_;  // the number of machines that are not held back
    Schedule schedule_;
    std::vector<Number> rooms_;
    std::vector<int> unplaced_, pool_;
    std::set<std::pair<Number, int>> by_room_;
    std::vector<Number> pool_sizes_;
    Number pool_area_ = 0;
    double per_capacity_;
    Phase phase_;
    std::vector<double> prices_;
    std::vector<Bundle> offers_, bundles_;
    int listed_ = 0, next_type_ = 0, machine_ = 0, refusals_ = 0, raised_ = 0, phases_ = 0;
    Work work_ = 0, phase_length_, phase_end_ = 0;
    TwoWayPartition<Number> partition_;
    Random random_;
};

}  // namespace hmsched::one_capacity
