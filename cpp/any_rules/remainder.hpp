// The jobs, machines and budget that the complete search has left, and bounds from their total loads.
#pragma once

#include <numeric>

#include "any_rules/instance.hpp"

namespace hmsched::any_rules {

template <class Number>
class Remainder {
  public:
    std::vector<Count> jobs, machines;  // by job and by type
    Number budget;

    explicit Remainder(const Instance<Number>& instance)
        : jobs(instance.jobs), machines(instance.types.size()), budget(instance.budget), instance_(instance) {
        least_ = most_ = highest_ = std::vector<Number>(instance.resources);
        by_value_ = Matrix<int>(instance.resources, machines.size());
        const int types = static_cast<int>(machines.size());
        for (int r = 0; r < instance.resources; ++r) {
            const auto high = [&](int k) { return std::max<Wide>(instance.types[k].high[r], 0); };
            std::iota(by_value_[r], by_value_[r] + types, 0);
            std::sort(by_value_[r], by_value_[r] + types, [&](int a, int b) {
                if (!high(a) || !high(b)) return high(a) > high(b);
                return instance.types[a].cost * high(b) < instance.types[b].cost * high(a);
            });
        }
    }

    Count usable(int k) const {
        const Number cost = instance_.types[k].cost;
        return cost ? static_cast<Count>(std::min<Number>(machines[k], budget / cost)) : machines[k];
    }

    // Whether it is a plan to leave all these jobs out and all these machines idle.
    bool may_stop() const {
        for (std::size_t k = 0; k < machines.size(); ++k) {
            if (machines[k] && !instance_.types[k].may_idle) return false;
        }
        Number cost = 0;
        for (int j = 0; j < instance_.jobs; ++j) {
            if (jobs[j] && instance_.needed(j)) return false;
            cost += instance_.penalties[j] * jobs[j];
        }
        return cost <= budget;
    }

    // Computes the totals that the next two methods need. False if that already shows that there is no plan.
    bool total_up() {
        machine_count_ = 0;
        std::fill(highest_.begin(), highest_.end(), 0);
        for (std::size_t k = 0; k < machines.size(); ++k) {
            const Count count = usable(k);
            machine_count_ += count;
            for (int r = 0; count && r < instance_.resources; ++r) {
                highest_[r] = std::max(highest_[r], instance_.types[k].high[r]);
            }
        }
        if (!machine_count_ || (instance_.class_count && !total_classes())) return false;
        for (int r = 0; r < instance_.resources; ++r) {
            if (!total_resource(r)) return false;
        }
        return true;
    }

    // The window in which the next machine's load must lie, for the other machines to take the rest.
    std::pair<Number, Number> window(int k, int r) const {
        const MachineType<Number>& type = instance_.types[k];
        const Number required = required_load(r) - (type.optional ? 0 : type.low[r]);
        return {std::max(type.low[r], least_[r] - capacity(r, k)), std::min(type.high[r], most_[r] - required)};
    }

    bool keeps_dates_and_budget() {
        for (int r = 0; (instance_.dated || instance_.penalised) && r < instance_.resources; ++r) {
            if (!affords_rejections(r)) return false;
        }
        return true;
    }

  private:
    // Each class needs enough machines to hold its load in every resource.
    bool total_classes() {
        class_jobs_.assign(instance_.class_count, 0);
        class_machines_.assign(instance_.class_count, 0);
        for (int r = 0; r < instance_.resources; ++r) {
            class_loads_.assign(instance_.class_count, 0);
            for (int j = 0; j < instance_.jobs; ++j) {
                const int c = instance_.classes[j];
                if (c == kNoClass || !jobs[j]) continue;
                if (r == 0) class_jobs_[c] += jobs[j];
                if (!instance_.needed(j)) continue;
                class_machines_[c] = std::max<Number>(class_machines_[c], 1);
                class_loads_[c] += instance_.weights[j][r] * jobs[j];
            }
            for (int c = 0; c < instance_.class_count; ++c) {
                if (!class_loads_[c]) continue;
                const Number room = highest_[r] - instance_.setups[c][r];
                if (room <= 0) return false;
                class_machines_[c] = std::max(class_machines_[c], (class_loads_[c] + room - 1) / room);
                if (class_machines_[c] > std::min(machine_count_, class_jobs_[c])) return false;
            }
        }
        return true;
    }

    // Bounds the sum of all loads, and compares it with the capacities and the least loads of the machines.
    bool total_resource(int r) {
        Number cap = 0;
        for (std::size_t k = 0; k < machines.size(); ++k) {
            if (machines[k] && !instance_.types[k].optional) cap = std::max(cap, instance_.types[k].low[r]);
        }
        Number least = 0, most = 0, excess = 0, lightest = highest_[r];
        Count crowd = 0, fullest = 0;  // Of the `crowd` jobs so far, some machine runs `fullest`.
        for (int j = 0; j < instance_.jobs; ++j) {
            const Number weight = instance_.weights[j][r];
            if (!jobs[j] || !weight) continue;
            most += weight * jobs[j];
            if (weight > cap) excess += (weight - cap) * jobs[j];
            if (!instance_.needed(j)) continue;
            least += weight * jobs[j];
            lightest = std::min(lightest, weight);
            crowd += jobs[j];
            if (crowd > fullest * machine_count_) fullest = (crowd - 1) / machine_count_ + 1;
            if (fullest * lightest > highest_[r]) return false;
        }
        for (int c = 0; c < instance_.class_count; ++c) {
            least += instance_.setups[c][r] * class_machines_[c];
            most += instance_.setups[c][r] * std::min(class_jobs_[c], machine_count_);
        }
        least_[r] = least;
        most_[r] = most;
        return least <= capacity(r, -1) && most - excess >= required_load(r);
    }

    // The sum of the least loads of the machines that must be used.
    Number required_load(int r) const {
        Number load = 0;
        for (std::size_t k = 0; k < machines.size(); ++k) {
            if (!instance_.types[k].optional) load += instance_.types[k].low[r] * machines[k];
        }
        return load;
    }

    // The most room that the budget buys, if the last machine may be bought in part, after one of type `taken`.
    Number capacity(int r, int taken) const {
        const Number spendable = budget - (taken < 0 ? 0 : instance_.types[taken].cost);
        Number room = 0, money = spendable;
        for (std::size_t i = 0; i < machines.size(); ++i) {
            const int k = by_value_[r][i];
            const Number cost = instance_.types[k].cost, high = std::max<Number>(instance_.types[k].high[r], 0);
            Number count = machines[k] - (k == taken);
            if (cost) count = std::min(count, spendable / cost);
            if (count * cost > money) return room + static_cast<Number>(Wide{money} * high / cost);
            room += count * high;
            money -= count * cost;
        }
        return room;
    }

    // A relaxation with one merged machine and divisible jobs: where a due date is passed, the load with the least
    // penalty is left out. False if the penalties then exceed the budget.
    bool affords_rejections(int r) {
        const auto dearer = [&](const auto& a, const auto& b) {
            return Wide{instance_.penalties[a.first]} * instance_.weights[b.first][r] >
                   Wide{instance_.penalties[b.first]} * instance_.weights[a.first][r];
        };
        usable_.clear();
        for (std::size_t k = 0; k < machines.size(); ++k) usable_.push_back(usable(k));
        kept_.clear();
        Number load = 0, cost = 0;
        for (int j = 0; j < instance_.jobs; ++j) {
            const Number weight = instance_.weights[j][r] * jobs[j];
            if (!weight) continue;
            load += weight;
            if (!instance_.needed(j)) {
                kept_.emplace_back(j, weight);
                std::push_heap(kept_.begin(), kept_.end(), dearer);
            }
            Number limit = 0;
            for (std::size_t k = 0; k < machines.size(); ++k) {
                const MachineType<Number>& type = instance_.types[k];
                limit += usable_[k] * std::max<Number>(instance_.dated ? type.limits[j][r] : type.high[r], 0);
            }
            while (load > limit) {
                if (kept_.empty()) return false;
                auto& [victim, amount] = kept_.front();
                const Number cut = std::min(amount, load - limit);
                cost += static_cast<Number>(Wide{cut} * instance_.penalties[victim] / instance_.weights[victim][r]);
                load -= cut;
                if ((amount -= cut) > 0) break;
                std::pop_heap(kept_.begin(), kept_.end(), dearer);
                kept_.pop_back();
            }
        }
        return cost <= budget;
    }

    const Instance<Number>& instance_;
    Count machine_count_ = 0;
    std::vector<Number> least_, most_;  // by resource: bounds on the sum of all loads
    std::vector<Count> class_jobs_, usable_;
    std::vector<Number> class_machines_, class_loads_, highest_;
    Matrix<int> by_value_;  // for each resource, the types from the cheapest room up
    std::vector<std::pair<int, Number>> kept_;
};

}  // namespace hmsched::any_rules
