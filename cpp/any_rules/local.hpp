// Local search with weighted rules. A machine that breaks a rule trades jobs with others; where none helps, the
// rule's weight grows until passing the violation on to another machine pays.
//
// The machines are always within stock and budget. Where there is a choice, some are replaced now and then.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "any_rules/exchange.hpp"
#include "any_rules/shop.hpp"
#include "common/pulse.hpp"

namespace hmsched::search {

template <class Number>
class LocalSearch final : public Search {
  public:
    LocalSearch(const Input& input, const Machines& start, Pulse::Check check)
        : pulse_(std::move(check)), shop_(input), model_(shop_.model), exchange_(shop_) {
        shop_.allowance = model_.budget;
        for (const auto& kind : model_.kinds) stock_.push_back(kind.count);
        if (model_.penalised) shop_.add_machine(kPool);
        adopt(start, input.demand.size());
        for (int k = 0; k < static_cast<int>(stock_.size()); ++k) {
            while (stock_[k] && !model_.kinds[k].cost) buy(k);
        }
        priced_kinds_ =
            std::count_if(model_.kinds.begin(), model_.kinds.end(), [](const auto& k) { return k.count && k.cost; });
        spend();
        for (int m = 0; m < size(); ++m) shop_.measure(m);
    }

    bool advance(Count work) override {
        const Count until = shop_.work + work;
        while (shop_.work < until) {
            if (!unplaced_.empty()) {
                if (size() == model_.penalised && (!size() || model_.needed(unplaced_.back()))) return true;
                insert(unplaced_.back());
                unplaced_.pop_back();
            } else if (shop_.violated.empty()) {
                return true;
            } else {
                repair(shop_.violated[shop_.random.below(shop_.violated.size())]);
            }
        }
        if (unplaced_.empty()) remember();
        return false;
    }

    bool found() const override { return unplaced_.empty() && shop_.violated.empty(); }
    bool improved() override { return std::exchange(improved_, false); }

    Machines plan() const override {
        Machines machines = found() ? snapshot() : best_;
        for (auto& machine : machines) machine.second = model_.in_input_order(std::move(machine.second));
        return machines;
    }

  private:
    static constexpr int kPartners = 4;  // tried before a weight grows
    static constexpr int kSample = 48;   // machines tried for a job that has none
    static constexpr int kRound = 16;    // times that weights grow, for each machine, before they fade
    // Tight windows want weights that grow fast and setups want slow ones, so the rounds take turns.
    static constexpr std::array kGrowth{1.0, 0.3, 2.0, 0.15, 0.6};

    int size() const { return static_cast<int>(shop_.machines.size()); }
    bool affordable(int k) const { return stock_[k] && model_.kinds[k].cost <= shop_.allowance; }

    int buy(int k) {
        pulse_(200 + 20 * model_.resources);
        --stock_[k];
        shop_.allowance -= model_.kinds[k].cost;
        return shop_.add_machine(k);
    }

    double room(int k) const {
        double sum = 0;
        for (int r = 0; r < model_.resources; ++r) sum += shop_.scale(r) * static_cast<double>(model_.kinds[k].high[r]);
        return sum;
    }

    // Takes over the machines of the start that carry most for their cost, as far as stock and budget go.
    void adopt(const Machines& start, std::size_t input_jobs) {
        std::vector<int> renumbered(input_jobs, -1);
        for (int j = 0; j < model_.jobs; ++j) renumbered[model_.original[j]] = j;
        std::vector<std::pair<double, std::size_t>> order;
        for (const auto& [kind, jobs] : start) {
            pulse_(100 + 2 * jobs.size() * model_.resources);
            double load = 0;
            for (const auto& [job, count] : jobs) {
                for (int r = 0; renumbered.at(job) >= 0 && r < model_.resources; ++r) {
                    load += shop_.scale(r) * static_cast<double>(model_.weights[renumbered[job]][r]) * count;
                }
            }
            order.emplace_back(-load / static_cast<double>(std::max<Number>(model_.kinds.at(kind).cost, 1)),
                               order.size());
        }
        std::sort(order.begin(), order.end());
        std::vector<Count> left = model_.demand;
        for (const auto& entry : order) {
            const auto& [kind, jobs] = start[entry.second];
            if (!affordable(kind)) continue;
            const int machine = buy(kind);
            for (const auto& [job, count] : jobs) {
                const int j = renumbered[job];
                if (j < 0 || !left[j] || count <= 0) continue;
                shop_.machines[machine].jobs.emplace_back(j, std::min(count, left[j]));
                left[j] -= std::min(count, left[j]);
            }
            std::sort(shop_.machines[machine].jobs.begin(), shop_.machines[machine].jobs.end());
        }
        for (int j = model_.jobs - 1; j >= 0; --j) unplaced_.insert(unplaced_.end(), left[j], j);
    }

    // A random way to spend what is left of the budget, leaning to the kinds that give most room for it.
    std::vector<int> draw_purchase() {
        std::vector<int> purchase;
        std::vector<Count> stock = stock_;
        for (Number money = shop_.allowance;;) {
            pulse_(stock.size() * (4 + model_.resources));
            int pick = -1;
            double best = 0;
            for (int k = 0; k < static_cast<int>(stock.size()); ++k) {
                if (!stock[k] || model_.kinds[k].cost > money) continue;
                const double value = room(k) / static_cast<double>(model_.kinds[k].cost) * shop_.random.unit();
                if (pick < 0 || value > best) pick = k, best = value;
            }
            if (pick < 0) return purchase;
            purchase.push_back(pick);
            --stock[pick];
            money -= model_.kinds[pick].cost;
            if (model_.penalised && shop_.random.below(4) == 0) return purchase;  // Keep some money for penalties.
        }
    }

    // Makes the roomiest of a few random purchases.
    void spend() {
        std::vector<int> best;
        double most = 0;
        for (std::size_t draws = 1 + shop_.random.below(8); draws > 0; --draws) {
            std::vector<int> purchase = draw_purchase();
            double sum = 0;
            for (int k : purchase) sum += room(k);
            if (best.empty() || sum > most) most = sum, best = std::move(purchase);
        }
        for (int k : best) shop_.measure(buy(k));
    }

    // Replaces a few machines by others. Their jobs are placed anew.
    void refit() {
        for (std::size_t sold = 1 + shop_.random.below(4); sold > 0; --sold) {
            const int m = static_cast<int>(shop_.random.below(size()));
            const int k = m < size() ? shop_.machines[m].kind : kPool;
            if (k == kPool || !model_.kinds[k].cost) continue;
            unload(m);
            ++stock_[k];
            shop_.allowance += model_.kinds[k].cost;
            shop_.remove_machine(m);
        }
        if (!model_.penalised || !unplaced_.empty() || shop_.random.below(2)) spend();
        if (model_.penalised) shop_.measure(0);
    }

    void unload(int m) {
        for (const auto& [job, count] : shop_.machines[m].jobs) unplaced_.insert(unplaced_.end(), count, job);
        shop_.machines[m].jobs.clear();
        shop_.measure(m);
    }

    // Puts the job where it does least harm, among a sample of the machines.
    void insert(int job) {
        int pick = 0;
        std::pair<double, Count> least{1e300, 0};
        const int first = model_.penalised && model_.needed(job), choices = size() - first;
        for (int i = 0; i < std::min(choices, kSample); ++i) {
            const int m = first + (choices > kSample ? static_cast<int>(shop_.random.below(choices)) : i);
            const double before = shop_.machines[m].weighted();
            shop_.change(m, job, 1);
            shop_.measure(m);
            const std::pair harm{shop_.machines[m].weighted() - before, shop_.machines[m].size};
            if (harm < least) least = harm, pick = m;
            shop_.change(m, job, -1);
            shop_.measure(m);
        }
        shop_.change(pick, job, 1);
        shop_.measure(pick);
    }

    void repair(int a) {
        shop_.work += 8;
        if (static_cast<int>(partners_.size()) != size()) {
            partners_.resize(size());
            std::iota(partners_.begin(), partners_.end(), 0);
        }
        for (int i = 0; i < std::min(size(), kPartners); ++i) {
            std::swap(partners_[i], partners_[i + shop_.random.below(size() - i)]);
            if (partners_[i] != a && exchange_.improve(a, partners_[i])) return;
        }
        if (model_.penalised && a && exchange_.improve(a, 0)) return;
        remember();
        Machine<Number>& machine = shop_.machines[a];
        for (std::size_t rule = 0; rule < machine.broken.size(); ++rule) {
            if (machine.broken[rule] == 0) continue;
            const double growth = kGrowth[rounds_ % kGrowth.size()] * shop_.random.unit();
            machine.weight[rule] = std::min(machine.weight[rule] * (1 + growth), 1e100);
        }
        if (++stalls_ >= kRound * size()) end_round();
    }

    // Lets the weights fade, and shakes the plan up.
    void end_round() {
        stalls_ = 0;
        for (Machine<Number>& machine : shop_.machines) {
            for (double& weight : machine.weight) weight = std::sqrt(weight);
        }
        if (priced_kinds_ > (model_.penalised ? 0 : 1)) refit();
        if (++rounds_ % 4 || !size()) return;
        for (int i = 0; i < 2; ++i) unload(static_cast<int>(shop_.random.below(size())));
    }

    Machines snapshot() const {
        Machines machines;
        for (const Machine<Number>& machine : shop_.machines) {
            if (machine.kind != kPool && machine.size) machines.emplace_back(machine.kind, machine.jobs);
        }
        return machines;
    }

    // Keeps the nearest miss, but spends only a fraction of the work on that.
    void remember() {
        if (shop_.work - remembered_ < 16 * shop_.job_count) return;
        remembered_ = shop_.work;
        double violation = 0;
        for (int m : shop_.violated) violation += shop_.machines[m].violation;
        if (violation >= least_violation_) return;
        least_violation_ = violation;
        best_ = snapshot();
        improved_ = true;
    }

    Pulse pulse_;
    Shop<Number> shop_;
    const Model<Number>& model_;
    Exchange<Number> exchange_;
    std::vector<Count> stock_;
    std::ptrdiff_t priced_kinds_;
    std::vector<int> unplaced_, partners_;
    Count stalls_ = 0, rounds_ = 0, remembered_ = 0;
    Machines best_;
    double least_violation_ = 1e300;
    bool improved_ = false;
};

}  // namespace hmsched::search
