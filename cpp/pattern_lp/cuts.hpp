// Subset-row cuts (Jepsen et al. 2008): the machines hold at most half the demand of a few job types in pairs.
#pragma once

#include "common/integers.hpp"

namespace hmsched::pattern_lp {

using Pattern = std::vector<std::pair<int, Count>>;  // by rising job

class Cuts {
  public:
    using Members = std::vector<int>;

    // Each cut has a slot, and a free slot has no members.
    Cuts(int jobs, int slots) : members_(slots), of_job_(jobs), held_(slots) {}

    int slots() const { return members_.size(); }
    bool is_free(int slot) const { return members_[slot].empty(); }

    void set(int slot, Members members) {
        for (const int job : members_[slot]) std::erase(of_job_[job], slot);
        for (const int job : members) of_job_[job].push_back(slot);
        members_[slot] = std::move(members);
    }

    Count limit(int slot, const std::vector<Count>& demand) const {
        Count total = 0;
        for (const int job : members_[slot]) total += demand[job];
        return total / 2;
    }

    // Puts copies of a job on the machine at hand, or takes them off. Calls `visit(slot, change in its pairs)`.
    template <class Visit>
    void put(int job, Count copies, Visit visit) {
        for (const int slot : of_job_[job]) {
            const Count before = held_[slot] >> 1;
            visit(slot, ((held_[slot] += copies) >> 1) - before);
        }
    }

    // Calls `visit(slot, pairs)` once for each cut that the pattern adds to.
    template <class Visit>
    void pairs(const Pattern& pattern, Visit visit) {
        for (const auto& [job, count] : pattern) put(job, count, [](int, Count) {});
        for (const auto& [job, count] : pattern)
            for (const int slot : of_job_[job])
                if (const Count held = std::exchange(held_[slot], 0); held > 1) visit(slot, held / 2);
    }

    // The cuts on up to three types that a fractional plan breaks most, with no type in many of them.
    // If the types' demand is odd, some machine runs an odd number of them: only sets that lack one are looked at.
    std::vector<Members> broken(const std::vector<std::pair<const Pattern*, double>>& plan,
                                const std::vector<Count>& demand, const std::vector<double>& sizes, std::size_t wanted,
                                Work& work) const {
        std::vector<int> jobs, place(demand.size(), -1);
        for (const auto& [pattern, share] : plan)
            for (const auto& [job, count] : *pattern)
                if (place[job] < 0) place[job] = jobs.size(), jobs.push_back(job);
        const int none = jobs.size(), size = none + 1;  // stands in for the missing member of a pair
        std::vector<float> odd(size * size), alone(size);
        std::vector<std::vector<std::pair<int, Count>>> uses(size);
        std::vector<Count> need(size);
        for (int k = 0; k < std::ssize(plan); ++k)
            for (const auto& [job, count] : *plan[k].first) {
                uses[place[job]].push_back({k, count}), need[place[job]] = demand[job];
                for (const auto& [other, copies] : *plan[k].first)
                    if (count & copies & 1) odd[place[job] * size + place[other]] += plan[k].second;
            }
        for (int a = 0; a < size; ++a) alone[a] = odd[a * size + a];
        std::vector<Count> held(plan.size());
        std::vector<std::pair<double, std::array<int, 3>>> found;
        const auto smallest = [&](const std::array<int, 3>& set) {
            int job = demand.size();
            for (const int a : set) job = a == none ? job : std::min(job, jobs[a]);
            return job;
        };
        const auto consider = [&](std::array<int, 3> set) {
            double excess = -((need[set[0]] + need[set[1]] + need[set[2]]) / 2);
            for (const int a : set)
                for (const auto& [k, count] : uses[a]) held[k] += count;
            for (const int a : set)
                for (const auto& [k, count] : uses[a]) excess += std::exchange(held[k], 0) / 2 * plan[k].second;
            std::sort(set.begin(), set.end());
            // Large jobs have few ways to dodge a cut, so theirs come first.
            if (excess > kLeastExcess) found.push_back({-excess * sizes[smallest(set)], set});
            work += 20;
        };
        for (int a = 0; a < none; ++a) {
            if (need[a] & 1) consider({a, none, none});
            for (int b = a + 1; b < none; ++b) {
                const float *with_a = &odd[a * size], *with_b = &odd[b * size];
                if (with_a[b] < 0.05f) continue;
                const float room = 0.9f - alone[a] - alone[b] + 2 * with_a[b];
                for (int c = 0; c < size; ++c)
                    if (alone[c] - 2 * (with_a[c] + with_b[c]) < room && (need[a] + need[b] + need[c]) & 1)
                        if (c != a && c != b) consider({a, b, c});
                work += size / 2;
            }
        }
        work += size * size / 2;
        std::sort(found.begin(), found.end());
        std::vector<Members> cuts;
        std::vector<int> taken(size);
        for (const auto& [excess, set] : found) {
            if (cuts.size() == wanted) break;
            Members members;
            for (const int a : set)
                if (a != none) members.push_back(jobs[a]);
            const bool crowded = std::any_of(set.begin(), set.end(), [&](int a) { return taken[a] >= kCutsAJob; });
            if (crowded || std::find(cuts.begin(), cuts.end(), members) != cuts.end()) continue;
            for (const int a : set) taken[a] += a != none;
            cuts.push_back(std::move(members));
        }
        return cuts;
    }

  private:
    static constexpr double kLeastExcess = 0.1;
    static constexpr int kCutsAJob = 2;  // in one round

    std::vector<Members> members_;
    std::vector<std::vector<int>> of_job_;
    std::vector<Count> held_;
};

}  // namespace hmsched::pattern_lp
