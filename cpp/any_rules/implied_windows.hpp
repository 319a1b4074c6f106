// Equal machines that share a known total: what the others can take narrows the load window of each.
#pragma once

#include "any_rules/instance.hpp"
#include "common/subset_sum.hpp"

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
        further_.assign(instance_.class_count, 0);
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
            further_[c] = static_cast<Count>(most - fewest);
            for (int r = 0; r < resources; ++r) {
                below[r] -= fewest * instance_.setups[c][r];
                above[r] += most * instance_.setups[c][r];
            }
        }
        for (int r = 0; r < resources; ++r)
            if (below[r] < 0 || !setups_add_up(r)) return false;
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
    static constexpr Narrow kMostSums = 1 << 15;

    // Whether some choice of further setups brings the total load into the machines' windows. That is a subset sum,
    // which is tried only where the windows are so narrow that a setup can jump over them.
    bool setups_add_up(int r) {
        if (type_.optional || below[r] >= kMostSums) return true;
        Number needed = -above[r], longest = 0;
        for (int c = 0; c < instance_.class_count; ++c) {
            needed += further_[c] * instance_.setups[c][r];
            if (further_[c]) longest = std::max(longest, instance_.setups[c][r]);
        }
        if (needed > below[r]) return false;
        if (needed <= 0 || below[r] - needed + 1 >= longest) return true;
        const auto words = static_cast<std::size_t>(below[r] / 64 + 1);
        sums_.assign(words, 0);
        next_.resize(words);
        sums_[0] = 1;
        for (int c = 0; c < instance_.class_count; ++c) {
            in_batches(further_[c], [&](Count batch) {
                const Number load = std::min<Number>(batch * instance_.setups[c][r], kMostSums);
                add_to_sums(sums_.data(), next_.data(), words, static_cast<std::size_t>(load));
                sums_.swap(next_);
            });
        }
        return largest_sum(sums_.data(), static_cast<Narrow>(needed), static_cast<Narrow>(below[r])) >= 0;
    }

    const Instance<Number>& instance_;
    const MachineType<Number>& type_;
    std::vector<Count> members_, further_;  // by class: its jobs, and the setups that it may have beyond the fewest
    std::vector<Word> sums_, next_;
    std::vector<Number> totals_;
};

}  // namespace hmsched::any_rules
