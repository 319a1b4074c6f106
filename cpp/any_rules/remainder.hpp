// What the complete search has yet to decide, and what the totals say about it.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "any_rules/model.hpp"

namespace hmsched::search {

template <class Number>
class Remainder {
  public:
    std::vector<Count> jobs, machines;  // by job and by kind
    Number budget;

    explicit Remainder(const Model<Number>& model)
        : jobs(model.jobs),
          machines(model.kinds.size()),
          budget(model.budget),
          model_(model),
          least_(model.resources),
          most_(model.resources),
          class_jobs_(model.class_count),
          class_machines_(model.class_count),
          class_loads_(model.class_count),
          highest_(model.resources),
          by_value_(model.resources, model.kinds.size()) {
        const int kinds = static_cast<int>(machines.size());
        for (int r = 0; r < model.resources; ++r) {
            const auto high = [&](int k) { return std::max<Wide>(model.kinds[k].high[r], 0); };
            std::iota(by_value_[r], by_value_[r] + kinds, 0);
            std::sort(by_value_[r], by_value_[r] + kinds, [&](int a, int b) {
                if (!high(a) || !high(b)) return high(a) > high(b);
                return model.kinds[a].cost * high(b) < model.kinds[b].cost * high(a);
            });
        }
    }

    Count usable(int k) const {
        const Number cost = model_.kinds[k].cost;
        return cost ? static_cast<Count>(std::min<Number>(machines[k], budget / cost)) : machines[k];
    }

    // Whether it is a plan to leave all these jobs out and all these machines idle.
    bool may_stop() const {
        for (std::size_t k = 0; k < machines.size(); ++k) {
            if (machines[k] && !model_.kinds[k].may_idle) return false;
        }
        Number cost = 0;
        for (int j = 0; j < model_.jobs; ++j) {
            if (jobs[j] && model_.needed(j)) return false;
            cost += model_.penalties[j] * jobs[j];
        }
        return cost <= budget;
    }

    // Sums up the remainder, for the two questions below. False if that already shows that there is no plan.
    bool survey() {
        machine_count_ = 0;
        std::fill(highest_.begin(), highest_.end(), 0);
        for (std::size_t k = 0; k < machines.size(); ++k) {
            const Count count = usable(k);
            machine_count_ += count;
            for (int r = 0; count && r < model_.resources; ++r) {
                highest_[r] = std::max(highest_[r], model_.kinds[k].high[r]);
            }
        }
        if (!machine_count_ || (model_.class_count && !survey_classes())) return false;
        for (int r = 0; r < model_.resources; ++r) {
            if (!survey_resource(r)) return false;
        }
        return true;
    }

    // The window in which the next machine's load must lie, for the other machines to take the rest.
    std::pair<Number, Number> window(int k, int r) const {
        const Kind<Number>& kind = model_.kinds[k];
        const Number owed = owed_load(r) - (kind.optional ? 0 : kind.low[r]);
        return {std::max(kind.low[r], least_[r] - capacity(r, k)), std::min(kind.high[r], most_[r] - owed)};
    }

    bool keeps_dates_and_budget() {
        for (int r = 0; (model_.dated || model_.penalised) && r < model_.resources; ++r) {
            if (!sheds_enough(r)) return false;
        }
        return true;
    }

  private:
    // Each class needs enough machines to hold its load in every resource.
    bool survey_classes() {
        std::fill(class_jobs_.begin(), class_jobs_.end(), 0);
        std::fill(class_machines_.begin(), class_machines_.end(), 0);
        for (int r = 0; r < model_.resources; ++r) {
            std::fill(class_loads_.begin(), class_loads_.end(), 0);
            for (int j = 0; j < model_.jobs; ++j) {
                const int c = model_.classes[j];
                if (c == kNoClass || !jobs[j]) continue;
                if (r == 0) class_jobs_[c] += jobs[j];
                if (!model_.needed(j)) continue;
                class_machines_[c] = std::max<Number>(class_machines_[c], 1);
                class_loads_[c] += model_.weights[j][r] * jobs[j];
            }
            for (int c = 0; c < model_.class_count; ++c) {
                if (!class_loads_[c]) continue;
                const Number room = highest_[r] - model_.setups[c][r];
                if (room <= 0) return false;
                class_machines_[c] = std::max(class_machines_[c], (class_loads_[c] + room - 1) / room);
                if (class_machines_[c] > std::min(machine_count_, class_jobs_[c])) return false;
            }
        }
        return true;
    }

    bool survey_resource(int r) {
        Number cap = 0;
        for (std::size_t k = 0; k < machines.size(); ++k) {
            if (machines[k] && !model_.kinds[k].optional) cap = std::max(cap, model_.kinds[k].low[r]);
        }
        Number least = 0, most = 0, excess = 0, lightest = highest_[r];
        Count crowd = 0, fullest = 0;  // Of the `crowd` jobs so far, some machine runs `fullest`.
        for (int j = 0; j < model_.jobs; ++j) {
            const Number weight = model_.weights[j][r];
            if (!jobs[j] || !weight) continue;
            most += weight * jobs[j];
            if (weight > cap) excess += (weight - cap) * jobs[j];
            if (!model_.needed(j)) continue;
            least += weight * jobs[j];
            lightest = std::min(lightest, weight);
            crowd += jobs[j];
            if (crowd > fullest * machine_count_) fullest = (crowd - 1) / machine_count_ + 1;
            if (fullest * lightest > highest_[r]) return false;
        }
        for (int c = 0; c < model_.class_count; ++c) {
            least += model_.setups[c][r] * class_machines_[c];
            most += model_.setups[c][r] * std::min(class_jobs_[c], machine_count_);
        }
        least_[r] = least;
        most_[r] = most;
        return least <= capacity(r, -1) && most - excess >= owed_load(r);
    }

    Number owed_load(int r) const {
        Number load = 0;
        for (std::size_t k = 0; k < machines.size(); ++k) {
            if (!model_.kinds[k].optional) load += model_.kinds[k].low[r] * machines[k];
        }
        return load;
    }

    // The most room that the budget buys, if the last machine may be bought in part, after one of kind `taken`.
    Number capacity(int r, int taken) const {
        const Number purse = budget - (taken < 0 ? 0 : model_.kinds[taken].cost);
        Number room = 0, money = purse;
        for (std::size_t i = 0; i < machines.size(); ++i) {
            const int k = by_value_[r][i];
            const Number cost = model_.kinds[k].cost, high = std::max<Number>(model_.kinds[k].high[r], 0);
            Number count = machines[k] - (k == taken);
            if (cost) count = std::min(count, purse / cost);
            if (count * cost > money) return room + static_cast<Number>(Wide{money} * high / cost);
            room += count * high;
            money -= count * cost;
        }
        return room;
    }

    // Pools the machines and lets jobs be cut. Whenever a date is passed, the weight that costs least is left out.
    bool sheds_enough(int r) {
        const auto dearer = [&](const auto& a, const auto& b) {
            return Wide{model_.penalties[a.first]} * model_.weights[b.first][r] >
                   Wide{model_.penalties[b.first]} * model_.weights[a.first][r];
        };
        usable_.clear();
        for (std::size_t k = 0; k < machines.size(); ++k) usable_.push_back(usable(k));
        kept_.clear();
        Number load = 0, cost = 0;
        for (int j = 0; j < model_.jobs; ++j) {
            const Number weight = model_.weights[j][r] * jobs[j];
            if (!weight) continue;
            load += weight;
            if (!model_.needed(j)) {
                kept_.emplace_back(j, weight);
                std::push_heap(kept_.begin(), kept_.end(), dearer);
            }
            Number limit = 0;
            for (std::size_t k = 0; k < machines.size(); ++k) {
                const Kind<Number>& kind = model_.kinds[k];
                limit += usable_[k] * std::max<Number>(model_.dated ? kind.limits[j][r] : kind.high[r], 0);
            }
            while (load > limit) {
                if (kept_.empty()) return false;
                auto& [victim, amount] = kept_.front();
                const Number cut = std::min(amount, load - limit);
                cost += static_cast<Number>(Wide{cut} * model_.penalties[victim] / model_.weights[victim][r]);
                load -= cut;
                if ((amount -= cut) > 0) break;
                std::pop_heap(kept_.begin(), kept_.end(), dearer);
                kept_.pop_back();
            }
        }
        return cost <= budget;
    }

    const Model<Number>& model_;
    Count machine_count_ = 0;
    std::vector<Number> least_, most_;  // by resource: bounds on the sum of all loads
    std::vector<Count> class_jobs_, usable_;
    std::vector<Number> class_machines_, class_loads_, highest_;
    Matrix<int> by_value_;  // for each resource, the kinds from the cheapest room up
    std::vector<std::pair<int, Number>> kept_;
};

}  // namespace hmsched::search
