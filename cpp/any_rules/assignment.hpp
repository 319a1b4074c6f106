// The state of the local search: machines with their jobs, and by how much each breaks its rules.
#pragma once

#include "any_rules/instance.hpp"
#include "common/random.hpp"

namespace hmsched::any_rules {

// The type of the one pseudo-machine that holds the jobs left out.
inline constexpr int kPool = -1;

template <class Number>
struct Machine {
    int type;
    Configuration jobs;
    Count size = 0;
    std::vector<Number> load;
    Number penalty = 0;          // of leaving out those of its jobs that may be left out
    std::vector<double> broken;  // by how much it breaks each rule: a load window for each resource, then due dates
    std::vector<double> weight;  // of each rule; it grows while the rule stays broken
    double violation = 0;        // the sum of `broken`
    int listed = -1;             // its place among the machines that break a rule

    double weighted() const {
        double sum = 0;
        for (std::size_t rule = 0; rule < broken.size(); ++rule) sum += weight[rule] * broken[rule];
        return sum;
    }
};

// Measures violations, in units of an average job. They are floats, but exactly 0 only where the rule is kept.
template <class Number>
class Assignment {
  public:
    const Instance<Number> instance;
    std::vector<Machine<Number>> machines;
    std::vector<int> violated;
    Number spare_budget = 0;  // what the machines leave of the budget, for penalties
    Count job_count = 0;
    Count work = 0;
    Random random;

    explicit Assignment(const Input& input) : instance(input), scale_(instance.resources), seen_(instance.class_count) {
        double penalties = 1;
        for (int j = 0; j < instance.jobs; ++j) {
            job_count += instance.demand[j];
            if (!instance.needed(j)) penalties += static_cast<double>(instance.penalties[j] * instance.demand[j]);
        }
        penalty_scale_ = static_cast<double>(job_count + 1) / penalties;
        for (int r = 0; r < instance.resources; ++r) {
            Number total = 1;
            for (int j = 0; j < instance.jobs; ++j) {
                total += (instance.weights[j][r] + instance.setup(instance.classes[j], r)) * instance.demand[j];
            }
            scale_[r] = static_cast<double>(job_count + 1) / static_cast<double>(total);
        }
    }

    double scale(int r) const { return scale_[r]; }

    // By how much a load misses the window between the least load and the capacity.
    double outside(const MachineType<Number>& type, int r, Number load) const {
        const Number gap = std::max<Number>(load - type.high[r], 0) + std::max<Number>(type.low[r] - load, 0);
        return scale_[r] * static_cast<double>(gap);
    }

    double overspent(Number penalty) const {
        return penalty_scale_ * static_cast<double>(std::max<Number>(penalty - spare_budget, 0));
    }

    // How far a machine passes its due dates, at worst in each resource, once it has gained and lost some jobs.
    double lateness(const Machine<Number>& machine, const Configuration& gained, const Configuration& lost) {
        const MachineType<Number>& type = instance.types[machine.type];
        double sum = 0;
        for (int r = 0; r < instance.resources; ++r) {
            Number load = 0, worst = 0;
            const auto run = [&](int job, Count count) {
                load += instance.weights[job][r] * count;
                if (count && type.limits[job][r] < type.high[r]) worst = std::max(worst, load - type.limits[job][r]);
            };
            auto in = gained.begin(), out = lost.begin();
            for (const auto& [job, count] : machine.jobs) {
                for (; in != gained.end() && in->first <= job; ++in) run(in->first, in->second);
                run(job, count - (out != lost.end() && out->first == job ? out++->second : 0));
            }
            for (; in != gained.end(); ++in) run(in->first, in->second);
            sum += scale_[r] * static_cast<double>(worst);
            work += machine.jobs.size();
        }
        return sum;
    }

    int add_machine(int type) {
        const std::size_t rules = instance.resources + 1;
        Machine<Number>& machine = machines.emplace_back();
        machine.type = type;
        machine.load.resize(instance.resources);
        machine.broken.resize(rules);
        machine.weight.resize(rules, 1);
        return static_cast<int>(machines.size()) - 1;
    }

    // Changes the number of copies of a job. Call `measure` after the last change.
    void change(int index, int job, Count by) {
        Configuration& jobs = machines[index].jobs;
        const auto at = std::lower_bound(jobs.begin(), jobs.end(), std::pair<int, Count>{job, 0});
        if (at == jobs.end() || at->first != job) {
            jobs.insert(at, {job, by});
        } else if ((at->second += by) == 0) {
            jobs.erase(at);
        }
    }

    void measure(int index) {
        Machine<Number>& machine = machines[index];
        add_up(machine);
        std::fill(machine.broken.begin(), machine.broken.end(), 0);
        if (machine.type == kPool) {
            machine.broken[0] = overspent(machine.penalty);
        } else if (const MachineType<Number>& type = instance.types[machine.type]; machine.size || !type.optional) {
            for (int r = 0; r < instance.resources; ++r) machine.broken[r] = outside(type, r, machine.load[r]);
            if (instance.dated) machine.broken.back() = lateness(machine, {}, {});
        }
        machine.violation = 0;
        for (double amount : machine.broken) machine.violation += amount;
        list(index, machine.violation > 0);
    }

    // Takes an empty machine away. The last machine gets its index.
    void remove_machine(int index) {
        list(index, false);
        std::swap(machines[index], machines.back());
        if (machines[index].listed >= 0) violated[machines[index].listed] = index;
        machines.pop_back();
    }

  private:
    void add_up(Machine<Number>& machine) {
        machine.size = 0;
        machine.penalty = 0;
        std::fill(machine.load.begin(), machine.load.end(), 0);
        ++visit_;
        for (const auto& [job, count] : machine.jobs) {
            const int c = instance.classes[job];
            const bool sets_up = c != kNoClass && std::exchange(seen_[c], visit_) != visit_;
            machine.size += count;
            if (!instance.needed(job)) machine.penalty += instance.penalties[job] * count;
            for (int r = 0; r < instance.resources; ++r) {
                machine.load[r] += instance.weights[job][r] * count + (sets_up ? instance.setups[c][r] : 0);
            }
        }
        work += 8 + machine.jobs.size() * instance.resources;
    }

    void list(int index, bool breaks) {
        int& place = machines[index].listed;
        if (breaks && place < 0) {
            place = static_cast<int>(violated.size());
            violated.push_back(index);
        } else if (!breaks && place >= 0) {
            machines[violated[place] = violated.back()].listed = place;
            violated.pop_back();
            place = -1;
        }
    }

    std::vector<double> scale_;
    double penalty_scale_;
    std::vector<Count> seen_;  // for each class, the last visit that met it
    Count visit_ = 0;
};

}  // namespace hmsched::any_rules
