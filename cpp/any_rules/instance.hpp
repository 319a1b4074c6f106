// An instance as the searches see it, and the interface that they share.
#pragma once

#include <tuple>

#include "common/integers.hpp"

namespace hmsched::any_rules {

using Configuration = std::vector<std::pair<int, Count>>;     // (job, count), by rising job
using Machines = std::vector<std::pair<int, Configuration>>;  // (type, configuration) for each machine

class Search {
  public:
    virtual ~Search() = default;
    // Does about this much work, and says whether the search has ended.
    virtual bool advance(Count work) = 0;
    virtual bool found() const = 0;
    // Whether it has ended with neither a plan nor a proof that there is none.
    virtual bool gave_up() const { return false; }
    // Whether `plan` breaks the rules by less than when this was last asked.
    virtual bool improved() { return false; }
    virtual Machines plan() const = 0;
};

template <class T>
class Matrix {
  public:
    Matrix() = default;
    Matrix(std::size_t rows, std::size_t columns) : columns_(columns), cells_(rows * columns) {}
    T* operator[](std::size_t row) { return cells_.data() + row * columns_; }
    const T* operator[](std::size_t row) const { return cells_.data() + row * columns_; }

  private:
    std::size_t columns_ = 0;
    std::vector<T> cells_;
};

// The instance as Python passes it. Tables have a row for each resource.
struct Input {
    using Row = std::vector<Wide>;
    using Table = std::vector<Row>;
    using MachineType = std::tuple<Row, Row, Table, Count, bool, Wide>;  // lows, highs, limits, count, optional, cost

    std::vector<Count> demand;
    Table weights;
    std::vector<int> classes;
    Table setups;
    std::vector<MachineType> types;
    Row penalties;  // negative if the job must be placed
    Wide budget;

    // Whether 64 bits hold every sum that a search forms: a load or a price, times a number of jobs or machines.
    // Throws if even 128 bits do not hold a load times a price times such a number.
    bool is_narrow() const {
        Wide jobs = 1, load = 1, price = 1;
        for (Count n : demand) jobs += n;
        for (std::size_t r = 0; r < weights.size(); ++r) {
            Wide total = 1;
            for (std::size_t j = 0; j < demand.size(); ++j) {
                total = checked_add(total, checked_mul<Wide>(weights[r].at(j), demand[j]));
            }
            for (Wide setup : setups.at(r)) total = checked_add(total, setup);
            load = std::max(load, total);
        }
        for (Wide penalty : penalties) price = std::max(price, penalty);
        for (const MachineType& type : types) price = std::max(price, std::get<5>(type));
        const Wide times = checked_mul<Wide>(jobs, types.size() + 1);
        checked_mul(checked_mul(load, price), times);
        return std::max(load, price) * times <= kLargest<Narrow>;
    }
};

template <class Number>
struct MachineType {
    std::vector<Number> low, high;  // by resource: the window in which the load must lie
    // By job and resource, the most load up to and including the job: its due date, or else `high`. Empty without
    // dates.
    Matrix<Number> limits;
    Count count;
    bool optional;  // A machine may stay unused, and then need not reach `low`.
    Number cost;
    bool may_idle;
};

// Only jobs with a demand are kept. They are sorted by date, and within a date from the largest down.
template <class Number>
struct Instance {
    int jobs, resources, class_count;
    std::vector<int> original;  // each job's number in the input
    std::vector<Count> demand;
    Matrix<Number> weights;  // by job and resource
    std::vector<int> classes;
    Matrix<Number> setups;  // by class and resource
    std::vector<Number> penalties;
    std::vector<MachineType<Number>> types;
    Number budget;
    bool dated = false, penalised = false;  // Some job has a due date; some job may be left out.

    explicit Instance(const Input& input)
        : resources(static_cast<int>(input.weights.size())),
          class_count(resources ? static_cast<int>(input.setups[0].size()) : 0),
          setups(class_count, resources),
          budget(static_cast<Number>(input.budget)) {
        sort_jobs(input);
        jobs = static_cast<int>(original.size());
        weights = Matrix<Number>(jobs, resources);
        for (int j = 0; j < jobs; ++j) {
            demand.push_back(input.demand[original[j]]);
            classes.push_back(input.classes.at(original[j]));
            if (classes[j] < kNoClass || classes[j] >= class_count) throw std::invalid_argument("no such class");
            penalties.push_back(static_cast<Number>(input.penalties.at(original[j])));
            penalised |= !needed(j);
            for (int r = 0; r < resources; ++r) weights[j][r] = static_cast<Number>(input.weights[r][original[j]]);
        }
        for (int c = 0; c < class_count; ++c) {
            for (int r = 0; r < resources; ++r) setups[c][r] = static_cast<Number>(input.setups[r].at(c));
        }
        for (const auto& [lows, highs, limits, count, optional, cost] : input.types) {
            MachineType<Number> type{converted<Number>(lows),
                                     converted<Number>(highs),
                                     {},
                                     count,
                                     optional,
                                     static_cast<Number>(cost),
                                     true};
            if (dated) type.limits = Matrix<Number>(jobs, resources);
            for (int r = 0; r < resources; ++r) {
                type.may_idle &= optional || (lows.at(r) <= 0 && highs.at(r) >= 0);
                for (int j = 0; dated && j < jobs; ++j) {
                    type.limits[j][r] = static_cast<Number>(limits[r].empty() ? highs[r] : limits[r][original[j]]);
                }
            }
            types.push_back(std::move(type));
        }
    }

    Number setup(int job_class, int r) const { return job_class == kNoClass ? 0 : setups[job_class][r]; }
    bool needed(int job) const { return penalties[job] < 0; }

    // One resource, no setups and no due dates.
    bool plain() const { return resources == 1 && !class_count && !dated; }

    Configuration in_input_order(Configuration configuration) const {
        for (auto& entry : configuration) entry.first = original[entry.first];
        std::sort(configuration.begin(), configuration.end());
        return configuration;
    }

  private:
    void sort_jobs(const Input& input) {
        const std::size_t all = input.demand.size();
        std::vector<Wide> dates(all);  // Limits never fall, so two jobs have equal sums only if all limits are equal.
        std::vector<double> sizes(all);
        for (int r = 0; r < resources; ++r) {
            Wide high = 1;
            for (const auto& type : input.types) {
                const Wide own = std::get<1>(type).at(r);
                const Input::Row& limits = std::get<2>(type).at(r);
                high = std::max(high, own);
                for (std::size_t j = 0; j < all && !limits.empty(); ++j) {
                    dates[j] += limits.at(j);
                    dated |= input.demand[j] && limits[j] < own;
                }
            }
            for (std::size_t j = 0; j < all; ++j) {
                sizes[j] += static_cast<double>(input.weights[r][j]) / static_cast<double>(high);
            }
        }
        for (std::size_t j = 0; j < all; ++j) {
            if (input.demand[j] > 0) original.push_back(static_cast<int>(j));
        }
        std::stable_sort(original.begin(), original.end(), [&](int a, int b) {
            if (dates[a] != dates[b]) return dates[a] < dates[b];
            if (sizes[a] != sizes[b]) return sizes[a] > sizes[b];
            return resources && input.weights[0][a] > input.weights[0][b];
        });
    }
};

}  // namespace hmsched::any_rules
