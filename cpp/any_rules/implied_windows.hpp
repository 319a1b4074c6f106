// Equal machines that share a known total: what the others can take narrows the load window of each.
#pragma once

#include "any_rules/instance.hpp"

namespace hmsched::any_rules {

// For an instance with one machine type, in which all jobs must be placed.
template <class Number>
class ImpliedWindows {
  public:
    // By resource: how far all machines together stay below their `high`, and above their `low`, at most.
    std::vector<Number> below, above;

    explicit ImpliedWindows(const Instance<Number>& instance) : instance_(instance), type_(instance.types.at(0)) {}

    // False if the machines cannot share these jobs.
    bool measure(const std::vector<Count>& demand, Count machines) {
        const int resources = instance_.resources;
        below.resize(resources);
        above.resize(resources);
        for (int r = 0; r < resources; ++r) below[r] = machines * type_.high[r], above[r] = -machines * type_.low[r];
        members_.assign(instance_.class_count, 0);
        totals_.assign(instance_.class_count * resources, 0);
        for (int j = 0; j < instance_.jobs; ++j) {
            const int c = instance_.classes[j];
            if (c != kNoClass) members_[c] += demand[j];
            for (int r = 0; r < resources; ++r) {
                const Number load = instance_.weights[j][r] * demand[j];
                below[r] -= load;
                above[r] += load;
                if (c != kNoClass) totals_[c * resources + r] += load;
            }
        }
        for (int c = 0; c < instance_.class_count; ++c) {
            if (!members_[c]) continue;
            const Number most = std::min(members_[c], machines);
            Number fewest = 1;
            for (int r = 0; r < resources; ++r) {
                const Number room = std::max<Number>(type_.high[r] - instance_.setups[c][r], 1);
                fewest = std::max(fewest, (totals_[c * resources + r] + room - 1) / room);
            }
            if (fewest > most) return false;
            for (int r = 0; r < resources; ++r) {
                below[r] -= fewest * instance_.setups[c][r];
                above[r] += most * instance_.setups[c][r];
            }
        }
        for (int r = 0; r < resources; ++r)
            if (below[r] < 0) return false;
        return true;
    }

    // Whether the jobs are too heavy for one machine fewer.
    bool fills_all() const {
        for (int r = 0; r < instance_.resources; ++r)
            if (below[r] < type_.high[r]) return true;
        return false;
    }

    // These two hold if no machine is idle.
    Number low(int r) const { return std::max(type_.low[r], type_.high[r] - below[r]); }
    Number high(int r) const { return std::min(type_.high[r], type_.low[r] + above[r]); }

  private:
    const Instance<Number>& instance_;
    const MachineType<Number>& type_;
    std::vector<Count> members_;
    std::vector<Number> totals_;
};

}  // namespace hmsched::any_rules
