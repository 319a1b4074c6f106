// Translates between an instance's jobs and the merged, sorted types that the searches work on.
#pragma once

#include <map>

#include "common/stop_poller.hpp"
#include "one_capacity/counting.hpp"

namespace hmsched::one_capacity {

using Configuration = std::vector<std::pair<int, int>>;   // (job, count), by rising job
using Plan = std::vector<std::pair<Configuration, int>>;  // with the number of machines that run each

// The jobs that have a weight and a demand, heaviest first.
template <class Number, class Count>
std::vector<int> by_falling_weight(const std::vector<Number>& weights, const std::vector<Count>& demand) {
    if (weights.size() != demand.size()) throw std::invalid_argument("each job needs a weight and a demand");
    std::vector<int> order;
    for (std::size_t job = 0; job < weights.size(); ++job) {
        if (weights[job] > 0 && demand[job] > 0) order.push_back(job);
    }
    const auto heavier = [&](int a, int b) { return weights[a] > weights[b]; };
    if (!std::is_sorted(order.begin(), order.end(), heavier)) std::stable_sort(order.begin(), order.end(), heavier);
    return order;
}

// Whether the searches and the counting bounds can work in `Number` without overflow.
template <class Number>
bool fits(const std::vector<Wide>& weights, const std::vector<Wide>& demand, Wide capacity, Wide machines) {
    Wide total = 0;
    const auto add = [&](Wide size, Wide count) {
        constexpr Wide kMost = kLargest<Number> / kCountingHeadroom;
        if (size > kMost || count > kMost || (count > 1 && size > kMost / count)) return false;
        return (total += size * count) <= kMost;
    };
    for (std::size_t job = 0; job < weights.size(); ++job) {
        if (!add(weights[job], demand.at(job))) return false;
    }
    return add(capacity, machines) && add(capacity, 1);
}

template <class Number>
class TypeMap {
  public:
    TypeMap(const std::vector<Wide>& weights, const std::vector<Wide>& demand, Wide capacity, int machines)
        : demand_(converted<int>(demand)), order_(by_falling_weight(weights, demand)), types_(demand.size(), -1) {
        jobs_.capacity = static_cast<Number>(capacity);
        jobs_.machines = machines;
        for (std::size_t at = 0; at < order_.size(); ++at) {
            const int job = order_[at];
            if (at == 0 || weights[job] != jobs_.sizes.back()) {
                jobs_.sizes.push_back(static_cast<Number>(weights[job]));
                jobs_.counts.push_back(0);
                firsts_.push_back(at);
            }
            jobs_.counts.back() += demand_[job];
            types_[job] = jobs_.types() - 1;
        }
    }

    const Jobs<Number>& jobs() const { return jobs_; }

    // The fullest machines of the plan, as many as there are, without jobs beyond the demand.
    Schedule schedule(const Plan& plan) const {
        std::vector<std::pair<Number, std::vector<int>>> machines;
        std::vector<int> left = jobs_.counts;
        for (const auto& [configuration, copies] : plan) {
            for (int copy = 0; copy < copies; ++copy) {
                auto& [load, types] = machines.emplace_back();
                for (const auto& [job, count] : configuration) {
                    const int type = types_.at(job);
                    if (type < 0) continue;
                    const int taken = std::min(count, left[type]);
                    left[type] -= taken;
                    load += jobs_.sizes[type] * taken;
                    types.insert(types.end(), taken, type);
                }
                std::sort(types.begin(), types.end());
            }
        }
        std::stable_sort(machines.begin(), machines.end(), [](auto& a, auto& b) { return a.first > b.first; });
        Schedule schedule(std::min<std::size_t>(machines.size(), jobs_.machines));
        for (std::size_t i = 0; i < schedule.size(); ++i) schedule[i] = std::move(machines[i].second);
        return schedule;
    }

    // Jobs without weight go on the first machine.
    Plan plan(const Schedule& schedule, StopPoller& poll) const {
        std::vector<int> left = demand_, next = firsts_, jobs;
        std::map<Configuration, int> copies;
        Configuration configuration;
        for (std::size_t job = 0; job < left.size(); ++job) {
            if (types_[job] < 0) jobs.insert(jobs.end(), left[job], job);
        }
        for (const auto& types : schedule) {
            for (const int type : types) {
                jobs.push_back(order_[next[type]]);
                next[type] += --left[jobs.back()] == 0;
            }
            std::sort(jobs.begin(), jobs.end());
            for (const int job : jobs) {
                if (configuration.empty() || configuration.back().first != job) configuration.push_back({job, 0});
                ++configuration.back().second;
            }
            if (!jobs.empty()) ++copies[configuration];
            poll(1000 + 30 * jobs.size());
            jobs.clear();
            configuration.clear();
        }
        return {copies.begin(), copies.end()};
    }

  private:
    // By job: `demand_` and `types_`. `order_` lists the jobs by type, and `firsts_` says where each type starts in it.
    std::vector<int> demand_, order_, types_, firsts_;
    Jobs<Number> jobs_;
};

}  // namespace hmsched::one_capacity
