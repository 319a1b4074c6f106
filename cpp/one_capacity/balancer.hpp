// Local search on complete schedules: evens out the loads of two machines at a time.
#pragma once

#include <functional>
#include <tuple>

#include "one_capacity/two_way_partition.hpp"

namespace hmsched::one_capacity {

template <class Number>
class Balancer {
  public:
    // Jobs that `start` lacks go to the least loaded machine, largest first.
    Balancer(const Jobs<Number>& jobs, Schedule start)
        : jobs_(jobs), schedule_(std::move(start)), loads_(jobs.machines, 0), unplaced_(jobs.counts) {
        schedule_.resize(jobs.machines);
        for (int machine = 0; machine < jobs.machines; ++machine) {
            for (const int type : schedule_[machine]) {
                loads_[machine] += jobs.sizes[type];
                --unplaced_[type];
            }
            lightest_.push_back({loads_[machine], machine});
        }
        std::make_heap(lightest_.begin(), lightest_.end(), std::greater{});
    }

    // Whether all jobs are within the capacity.
    bool advance(Work budget) {
        work_ = 0;
        if (!place_jobs(budget)) return false;
        while (work_ < budget) {
            if (steps_left_-- > 0) {
                step();
            } else if (!start_round()) {
                return true;
            }
        }
        return false;
    }

    bool is_complete() const { return next_type_ == jobs_.types(); }
    Number best_makespan() const { return std::min(makespan(), saved_makespan_); }
    const Schedule& best() const { return makespan() <= saved_makespan_ ? schedule_ : saved_; }

  private:
    static constexpr Work kLeastEffort = 400, kMostEffort = 400'000;
    static constexpr std::size_t kMostMoved = 1024, kMostSwapped = 32;

    Number makespan() const { return *std::max_element(loads_.begin(), loads_.end()); }

    bool place_jobs(Work budget) {
        for (; next_type_ < jobs_.types(); ++next_type_) {
            for (int& left = unplaced_[next_type_]; left > 0; --left) {
                if ((work_ += 16) > budget) return false;
                std::pop_heap(lightest_.begin(), lightest_.end(), std::greater{});
                auto& [load, machine] = lightest_.back();
                loads_[machine] = load += jobs_.sizes[next_type_];
                schedule_[machine].push_back(next_type_);
                std::push_heap(lightest_.begin(), lightest_.end(), std::greater{});
            }
        }
        return true;
    }

    // Lists the machines over and under the capacity. False if none is over.
    bool start_round() {
        if (idle_steps_ > 8 * jobs_.machines) escape();
        over_.clear();
        under_.clear();
        for (int machine = 0; machine < jobs_.machines; ++machine) {
            if (loads_[machine] > jobs_.capacity) over_.push_back(machine);
            if (loads_[machine] < jobs_.capacity) under_.push_back(machine);
        }
        work_ += jobs_.machines + 4;
        steps_left_ = jobs_.machines / 16 + 1;
        return !over_.empty();
    }

    int any_machine() { return random_.below(jobs_.machines); }

    // The machine that `better` prefers among two random ones of the list.
    template <class Order>
    int draw(const std::vector<int>& machines, Order better) {
        const int a = machines[random_.below(machines.size())], b = machines[random_.below(machines.size())];
        return better(loads_[a], loads_[b]) ? a : b;
    }

    void step() {
        const int a = random_.below(4) ? draw(over_, std::greater{}) : any_machine();
        const int b = random_.below(2) && !under_.empty() ? draw(under_, std::less{}) : any_machine();
        const Work before = work_;
        work_ += 10;
        // Differencing is poor where one machine must run a job more than the other, so swaps get a share of the work.
        if (swap_credit_ > 0) {
            if (loads_[a] > loads_[b]) swap_best(a, b);
            swap_credit_ -= work_ - before;
        } else {
            ++idle_steps_;
            if (a != b) even_out(a, b);
            swap_credit_ += (work_ - before) / 4;
        }
    }

    // Makes the swap of two jobs that evens out the loads most, if any does.
    void swap_best(int heavy, int light) {
        auto &givers = schedule_[heavy], &takers = schedule_[light];
        const int given = random_.sample(givers, kMostSwapped), taken = random_.sample(takers, kMostSwapped);
        const Number gap = loads_[heavy] - loads_[light];
        Number best_drop = 0;
        int best_i = 0, best_j = 0;
        for (int i = 0; i < given; ++i) {
            for (int j = 0; j < taken; ++j) {
                const Number moved = jobs_.sizes[givers[i]] - jobs_.sizes[takers[j]];
                const Number drop = std::min(moved, gap - moved);
                if (drop > best_drop) std::tie(best_drop, best_i, best_j) = std::tuple{drop, i, j};
            }
        }
        work_ += given * taken / 2 + 2 * (given + taken);
        if (best_drop == 0) return;
        if (loads_[heavy] > jobs_.capacity) idle_steps_ = 0;
        const Number moved = jobs_.sizes[givers[best_i]] - jobs_.sizes[takers[best_j]];
        std::swap(givers[best_i], takers[best_j]);
        loads_[heavy] -= moved;
        loads_[light] += moved;
    }

    // Splits the jobs of two machines anew, and keeps the split unless it is less even.
    void even_out(int a, int b) {
        const int from_a = random_.sample(schedule_[a], kMostMoved), from_b = random_.sample(schedule_[b], kMostMoved);
        moved_.assign(schedule_[a].begin(), schedule_[a].begin() + from_a);
        moved_.insert(moved_.end(), schedule_[b].begin(), schedule_[b].begin() + from_b);
        Number lead = loads_[a] - loads_[b];  // in the end, that of the jobs that stay where they are
        const Number before = magnitude(lead);
        for (int i = 0; i < from_a + from_b; ++i) lead += i < from_a ? -jobs_.sizes[moved_[i]] : jobs_.sizes[moved_[i]];

        const int spared = random_.sample(moved_, random_.below(TwoWayPartition<Number>::reach(effort_) - 2));
        numbers_.clear();
        for (const int type : moved_) numbers_.push_back(jobs_.sizes[type]);
        numbers_.push_back(magnitude(lead));
        const Number after = partition_.split(numbers_, spared, effort_, random_, work_);
        all_exact_ &= partition_.was_exact();
        if (after > before) return;
        if (after < before && std::max(loads_[a], loads_[b]) > jobs_.capacity) idle_steps_ = 0;

        for (const auto& [machine, count] : {std::pair{a, from_a}, std::pair{b, from_b}}) {
            auto& types = schedule_[machine];
            for (int i = 0; i < count; ++i) loads_[machine] -= jobs_.sizes[types[i]];
            std::copy(types.end() - std::min<std::size_t>(count, types.size() - count), types.end(), types.begin());
            types.resize(types.size() - count);
        }
        const bool side_of_a = partition_.side(from_a + from_b) == (lead >= 0);
        for (int i = 0; i < from_a + from_b; ++i) put(moved_[i], partition_.side(i) == side_of_a ? a : b);
    }

    void put(int type, int machine) {
        schedule_[machine].push_back(type);
        loads_[machine] += jobs_.sizes[type];
    }

    // At a local optimum, splits more carefully or, if that cannot help, passes jobs round three machines.
    void escape() {
        idle_steps_ = 0;
        if (!std::exchange(all_exact_, true) && effort_ < kMostEffort) {
            effort_ *= 2;
            return;
        }
        if (makespan() < saved_makespan_) {
            saved_makespan_ = makespan();
            saved_ = schedule_;
        }
        const int ring[] = {draw(over_, std::greater{}), any_machine(), any_machine()};
        for (int i = 0; i < 3; ++i) {
            auto& types = schedule_[ring[i]];
            if (types.empty()) continue;
            std::swap(types[random_.below(types.size())], types.back());
            const int type = types.back();
            types.pop_back();
            loads_[ring[i]] -= jobs_.sizes[type];
            put(type, ring[(i + 2) % 3]);
        }
    }

    const Jobs<Number>& jobs_;
    Schedule schedule_, saved_;
    std::vector<Number> loads_, numbers_;
    Number saved_makespan_ = kLargest<Number>;
    std::vector<int> unplaced_, over_, under_, moved_;
    std::vector<std::pair<Number, int>> lightest_;
    int next_type_ = 0, steps_left_ = 0, idle_steps_ = 0;
    bool all_exact_ = true;
    Work work_ = 0, swap_credit_ = 0, effort_ = kLeastEffort;
    TwoWayPartition<Number> partition_;
    Random random_;
};

}  // namespace hmsched::one_capacity
