// A program (see engine/program.py) as the searches see it, and the interface that they share.
#pragma once

#include <algorithm>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

#include "common/integers.hpp"

namespace hmsched::search {

using Count = std::int64_t;
using Configuration = std::vector<std::pair<int, Count>>;     // (job, count), by rising job
using Machines = std::vector<std::pair<int, Configuration>>;  // (kind, configuration) for each machine

inline constexpr int kNoClass = -1;

class Search {
  public:
    virtual ~Search() = default;
    // Does about this much work, and says whether the search has ended.
    virtual bool advance(Count work) = 0;
    virtual bool found() const = 0;
    // Whether there is a nearer miss than when this was last asked.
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

// The program as Python passes it. Tables have a row for each resource.
struct Input {
    using Row = std::vector<Wide>;
    using Table = std::vector<Row>;
    using Kind = std::tuple<Row, Row, Table, Count, bool, Wide>;  // lows, highs, limits, count, optional, cost

    std::vector<Count> demand;
    Table weights;
    std::vector<int> classes;
    Table setups;
    std::vector<Kind> kinds;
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
        for (const Kind& kind : kinds) price = std::max(price, std::get<5>(kind));
        const Wide times = checked_mul<Wide>(jobs, kinds.size() + 1);
        checked_mul(checked_mul(load, price), times);
        return std::max(load, price) * times <= kLargest<Narrow>;
    }
};

template <class Number>
struct Kind {
    std::vector<Number> low, high;
    Matrix<Number> limits;  // by job and resource; `high` where there is no date; empty unless the model is dated
    Count count;
    bool optional;
    Number cost;
    bool may_idle;
};

// Only jobs with a demand are kept. They are sorted by date, and within a date from the largest down.
template <class Number>
struct Model {
    int jobs, resources, class_count;
    std::vector<int> original;  // each job's number in the input
    std::vector<Count> demand;
    Matrix<Number> weights;  // by job and resource
    std::vector<int> classes;
    Matrix<Number> setups;  // by class and resource
    std::vector<Number> penalties;
    std::vector<Kind<Number>> kinds;
    Number budget;
    bool dated = false, penalised = false;

    explicit Model(const Input& input)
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
        for (const auto& [lows, highs, limits, count, optional, cost] : input.kinds) {
            Kind<Number> kind{{lows.begin(), lows.end()},
                              {highs.begin(), highs.end()},
                              {dated ? original.size() : 0, highs.size()},
                              count,
                              optional,
                              static_cast<Number>(cost),
                              true};
            for (int r = 0; r < resources; ++r) {
                kind.may_idle &= optional || (lows.at(r) <= 0 && highs.at(r) >= 0);
                for (int j = 0; dated && j < jobs; ++j) {
                    kind.limits[j][r] = static_cast<Number>(limits[r].empty() ? highs[r] : limits[r][original[j]]);
                }
            }
            kinds.push_back(std::move(kind));
        }
    }

    bool needed(int job) const { return penalties[job] < 0; }

    // One resource and nothing else to keep.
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
            for (const auto& kind : input.kinds) {
                const Wide own = std::get<1>(kind).at(r);
                const Input::Row& limits = std::get<2>(kind).at(r);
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

}  // namespace hmsched::search
