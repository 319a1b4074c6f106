// Local search with constraint weighting. A machine that breaks a rule trades jobs with others; where none helps, the
// rule's weight grows until passing the violation on to another machine pays.
//
// The machines are always within their counts and the budget. Where there is a choice, some are replaced now and then.
#pragma once

#include <cmath>
#include <numeric>

#include "any_rules/assignment.hpp"
#include "any_rules/pair_moves.hpp"
#include "common/stop_poller.hpp"

namespace hmsched::any_rules {

template <class Number>
class LocalSearch final : public Search {
  public:
    LocalSearch(const Input& input, const Machines& start, StopPoller::Check check)
        : poll_(std::move(check)), state_(input), instance_(state_.instance), moves_(state_) {
        state_.spare_budget = instance_.budget;
        for (const auto& type : instance_.types) available_.push_back(type.count);
        if (instance_.penalised) state_.add_machine(kPool);
        adopt(start, input.demand.size());
        for (int k = 0; k < static_cast<int>(available_.size()); ++k) {
            while (available_[k] && !instance_.types[k].cost) buy(k);
        }
        priced_types_ = std::count_if(instance_.types.begin(), instance_.types.end(),
                                      [](const auto& k) { return k.count && k.cost; });
        spend();
        for (int m = 0; m < size(); ++m) state_.measure(m);
    }

    bool advance(Count work) override {
        const Count until = state_.work + work;
        while (state_.work < until) {
            if (!unplaced_.empty()) {
                // Give up if the job has nowhere to go. With penalties, machine 0 is the pool of jobs left out.
                if (size() == instance_.penalised && (!size() || instance_.needed(unplaced_.back()))) return true;
                insert(unplaced_.back());
                unplaced_.pop_back();
            } else if (state_.violated.empty()) {
                return true;
            } else {
                repair(state_.violated[state_.random.below(state_.violated.size())]);
            }
        }
        if (unplaced_.empty()) remember();
        return false;
    }

    bool found() const override { return unplaced_.empty() && state_.violated.empty(); }
    bool improved() override { return std::exchange(improved_, false); }

    Machines plan() const override {
        Machines machines = found() ? snapshot() : best_;
        for (auto& machine : machines) machine.second = instance_.in_input_order(std::move(machine.second));
        return machines;
    }

  private:
    static constexpr int kPartners = 4;  // tried before a weight grows
    static constexpr int kSample = 48;   // machines tried for a job that has none
    static constexpr int kRound = 16;    // A round ends after this many weight increases for each machine.
    // Tight windows want weights that grow fast and setups want slow ones, so the rounds take turns.
    static constexpr std::array kGrowth{1.0, 0.3, 2.0, 0.15, 0.6};

    int size() const { return static_cast<int>(state_.machines.size()); }
    bool affordable(int k) const { return available_[k] && instance_.types[k].cost <= state_.spare_budget; }

    int buy(int k) {
        poll_(200 + 20 * instance_.resources);
        --available_[k];
        state_.spare_budget -= instance_.types[k].cost;
        return state_.add_machine(k);
    }

    double room(int k) const {
        double sum = 0;
        for (int r = 0; r < instance_.resources; ++r)
            sum += state_.scale(r) * static_cast<double>(instance_.types[k].high[r]);
        return sum;
    }

    // Takes over the machines of the start that carry most for their cost, as far as counts and budget go.
    void adopt(const Machines& start, std::size_t input_jobs) {
        std::vector<int> renumbered(input_jobs, -1);
        for (int j = 0; j < instance_.jobs; ++j) renumbered[instance_.original[j]] = j;
        std::vector<std::pair<double, std::size_t>> order;
        for (const auto& [type, jobs] : start) {
            poll_(100 + 2 * jobs.size() * instance_.resources);
            double load = 0;
            for (const auto& [job, count] : jobs) {
                for (int r = 0; renumbered.at(job) >= 0 && r < instance_.resources; ++r) {
                    load += state_.scale(r) * static_cast<double>(instance_.weights[renumbered[job]][r]) * count;
                }
            }
            order.emplace_back(-load / static_cast<double>(std::max<Number>(instance_.types.at(type).cost, 1)),
                               order.size());
        }
        std::sort(order.begin(), order.end());
        std::vector<Count> left = instance_.demand;
        for (const auto& entry : order) {
            const auto& [type, jobs] = start[entry.second];
            if (!affordable(type)) continue;
            const int machine = buy(type);
            for (const auto& [job, count] : jobs) {
                const int j = renumbered[job];
                if (j < 0 || !left[j] || count <= 0) continue;
                state_.machines[machine].jobs.emplace_back(j, std::min(count, left[j]));
                left[j] -= std::min(count, left[j]);
            }
            std::sort(state_.machines[machine].jobs.begin(), state_.machines[machine].jobs.end());
        }
        for (int j = instance_.jobs - 1; j >= 0; --j) unplaced_.insert(unplaced_.end(), left[j], j);
    }

    // A random way to spend what is left of the budget, leaning to the types that give most room for it.
    std::vector<int> draw_purchase() {
        std::vector<int> purchase;
        std::vector<Count> available = available_;
        for (Number money = state_.spare_budget;;) {
            poll_(available.size() * (4 + instance_.resources));
            int pick = -1;
            double best = 0;
            for (int k = 0; k < static_cast<int>(available.size()); ++k) {
                if (!available[k] || instance_.types[k].cost > money) continue;
                const double value = room(k) / static_cast<double>(instance_.types[k].cost) * state_.random.fraction();
                if (pick < 0 || value > best) pick = k, best = value;
            }
            if (pick < 0) return purchase;
            purchase.push_back(pick);
            --available[pick];
            money -= instance_.types[pick].cost;
            if (instance_.penalised && state_.random.below(4) == 0) return purchase;  // Keep some money for penalties.
        }
    }

    // Makes the roomiest of a few random purchases.
    void spend() {
        std::vector<int> best;
        double most = 0;
        for (std::size_t draws = 1 + state_.random.below(8); draws > 0; --draws) {
            std::vector<int> purchase = draw_purchase();
            double sum = 0;
            for (int k : purchase) sum += room(k);
            if (best.empty() || sum > most) most = sum, best = std::move(purchase);
        }
        for (int k : best) state_.measure(buy(k));
    }

    // Replaces a few machines by others. Their jobs are placed anew.
    void replace_machines() {
        for (std::size_t sold = 1 + state_.random.below(4); sold > 0; --sold) {
            const int m = static_cast<int>(state_.random.below(size()));
            const int k = m < size() ? state_.machines[m].type : kPool;
            if (k == kPool || !instance_.types[k].cost) continue;
            unload(m);
            ++available_[k];
            state_.spare_budget += instance_.types[k].cost;
            state_.remove_machine(m);
        }
        if (!instance_.penalised || !unplaced_.empty() || state_.random.below(2)) spend();
        if (instance_.penalised) state_.measure(0);
    }

    void unload(int m) {
        for (const auto& [job, count] : state_.machines[m].jobs) unplaced_.insert(unplaced_.end(), count, job);
        state_.machines[m].jobs.clear();
        state_.measure(m);
    }

    // Puts the job where it does least harm, among a sample of the machines.
    void insert(int job) {
        int pick = 0;
        std::pair<double, Count> least{1e300, 0};
        const int first = instance_.penalised && instance_.needed(job), choices = size() - first;
        for (int i = 0; i < std::min(choices, kSample); ++i) {
            const int m = first + (choices > kSample ? static_cast<int>(state_.random.below(choices)) : i);
            const double before = state_.machines[m].weighted();
            state_.change(m, job, 1);
            state_.measure(m);
            const std::pair harm{state_.machines[m].weighted() - before, state_.machines[m].size};
            if (harm < least) least = harm, pick = m;
            state_.change(m, job, -1);
            state_.measure(m);
        }
        state_.change(pick, job, 1);
        state_.measure(pick);
    }

    void repair(int a) {
        state_.work += 8;
        if (static_cast<int>(partners_.size()) != size()) {
            partners_.resize(size());
            std::iota(partners_.begin(), partners_.end(), 0);
        }
        for (int i = 0; i < std::min(size(), kPartners); ++i) {
            std::swap(partners_[i], partners_[i + state_.random.below(size() - i)]);
            if (partners_[i] != a && moves_.improve(a, partners_[i])) return;
        }
        if (instance_.penalised && a && moves_.improve(a, 0)) return;
        remember();
        Machine<Number>& machine = state_.machines[a];
        for (std::size_t rule = 0; rule < machine.broken.size(); ++rule) {
            if (machine.broken[rule] == 0) continue;
            const double growth = kGrowth[rounds_ % kGrowth.size()] * state_.random.fraction();
            machine.weight[rule] = std::min(machine.weight[rule] * (1 + growth), 1e100);
        }
        if (++stalls_ >= kRound * size()) end_round();
    }

    // Lets the weights fade, and now and then empties two machines.
    void end_round() {
        stalls_ = 0;
        for (Machine<Number>& machine : state_.machines) {
            for (double& weight : machine.weight) weight = std::sqrt(weight);
        }
        if (priced_types_ > (instance_.penalised ? 0 : 1)) replace_machines();
        if (++rounds_ % 4 || !size()) return;
        for (int i = 0; i < 2; ++i) unload(static_cast<int>(state_.random.below(size())));
    }

    Machines snapshot() const {
        Machines machines;
        for (const Machine<Number>& machine : state_.machines) {
            if (machine.type != kPool && machine.size) machines.emplace_back(machine.type, machine.jobs);
        }
        return machines;
    }

    // Keeps the assignment with the least violation, but spends only a fraction of the work on that.
    void remember() {
        if (state_.work - remembered_ < 16 * state_.job_count) return;
        remembered_ = state_.work;
        double violation = 0;
        for (int m : state_.violated) violation += state_.machines[m].violation;
        if (violation >= least_violation_) return;
        least_violation_ = violation;
        best_ = snapshot();
        improved_ = true;
    }

    StopPoller poll_;
    Assignment<Number> state_;
    const Instance<Number>& instance_;
    PairMoves<Number> moves_;
    std::vector<Count> available_;
    std::ptrdiff_t priced_types_;
    std::vector<int> unplaced_, partners_;
    Count stalls_ = 0, rounds_ = 0, remembered_ = 0;
    Machines best_;
    double least_violation_ = 1e300;
    bool improved_ = false;
};

}  // namespace hmsched::any_rules
