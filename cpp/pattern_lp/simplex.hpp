// The master LP in floats: minimise cost . x with A x = demand and x >= 0, by the primal and the dual simplex method.
// Nothing is proven with it.
#pragma once

#include "common/random.hpp"
#include "pattern_lp/factors.hpp"

namespace hmsched::pattern_lp {

class Simplex {
  public:
    enum class Status { kRunning, kOptimal, kFailed };

    struct Term {
        int row;
        float count;
    };

    // All that a search keeps to come back to a solution.
    struct Columns {
        std::vector<int> basic, others;
    };

    Simplex(int rows, Work& work)
        : rows_(rows),
          work_(work),
          factors_(rows, work),
          x_(rows),
          y_(rows),
          in_(rows),
          alpha_(rows),
          rho_(rows),
          tau_(rows) {}

    // Gives the entries of a column, which is needed before it is loaded or added.
    void store(int column, const std::vector<Term>& terms, double cost) {
        if (column >= std::ssize(stored_)) stored_.resize(column + 1), present_.resize(column + 1);
        const int first = terms_.size();
        terms_.insert(terms_.end(), terms.begin(), terms.end());
        while (terms_.size() % 4) terms_.push_back({terms[0].row, 0});  // which spares `dot` most of its branches
        stored_[column] = {first, static_cast<int>(terms_.size()), static_cast<float>(cost), edition_};
    }

    // All columns must be stored anew.
    void forget() { terms_.clear(), ++edition_, fresh_ = false; }
    bool knows(int column) const { return column < std::ssize(stored_) && stored_[column].edition == edition_; }

    const Columns& columns() const { return columns_; }
    double share(int place) const { return barred_[place] ? 0 : x_[place]; }
    const std::vector<double>& duals() const { return y_; }
    double reduced_cost(int column) const { return stored_[column].cost - dot(column, y_); }

    // Starts from these columns. Those that are not `allowed` leave, or are held at 0 while they are basic.
    template <class Allowed>
    void load(Columns columns, std::vector<double> demand, Allowed allowed) {
        for (const int column : columns_.basic) present_[column] = false;
        for (const int column : columns_.others) present_[column] = false;
        fresh_ = fresh_ && columns.basic == columns_.basic;
        columns_ = std::move(columns), demand_ = std::move(demand);
        work_ += 6 * (rows_ + columns_.others.size());
        std::erase_if(columns_.others, [&](int column) { return !allowed(column); });
        for (const int column : columns_.others) present_[column] = true;
        barred_.clear();
        for (const int column : columns_.basic) barred_.push_back(!(present_[column] = allowed(column)));
        phase_ = Phase::kLoaded;
    }

    // False if the LP has it already.
    bool add(int column) {
        if (present_[column]) return false;
        present_[column] = true;
        columns_.others.push_back(column);
        if (phase_ != Phase::kLoaded) phase_ = Phase::kExtended;
        return true;
    }

    // Drops the dearest columns from `first` on, down to about so many.
    void trim(std::size_t most, int first) {
        if (columns_.others.size() <= most) return;
        std::vector<std::pair<double, int>> ranked;
        for (const int column : columns_.others) ranked.push_back({column < first ? -1 : reduced_cost(column), column});
        std::vector<std::pair<double, int>> order = ranked;
        std::nth_element(order.begin(), order.begin() + most, order.end());
        columns_.others.clear();
        for (const auto& entry : ranked)
            if ((present_[entry.second] = entry < order[most])) columns_.others.push_back(entry.second);
        work_ += 12 * ranked.size();
        phase_ = Phase::kExtended;
    }

    // One pivot. The duals are valid once it is optimal.
    Status step() {
        if (phase_ == Phase::kLoaded || !fresh_ || factors_.stale()) {
            if ((!fresh_ || factors_.stale()) && !factors_.factor([&](int k) { return terms(columns_.basic[k]); }))
                return Status::kFailed;
            fresh_ = true, in_ = demand_;
            factors_.solve(in_, x_);
        }
        if (phase_ == Phase::kLoaded) start_dual();
        if (phase_ == Phase::kExtended) start_primal();
        if (++pivots_ > 200 * rows_ + 1000) return Status::kFailed;  // It is cycling.
        return phase_ == Phase::kDual ? dual_pivot() : primal_pivot();
    }

  private:
    enum class Phase { kLoaded, kDual, kExtended, kPrimal };
    static constexpr double kFeasible = 1e-9, kOptimal = 1e-8, kPivot = 1e-7;

    struct Stored {
        int first, last;
        float cost;
        int edition;
    };

    std::span<const Term> terms(int column) const {
        return {terms_.data() + stored_[column].first, terms_.data() + stored_[column].last};
    }

    double dot(int column, const std::vector<double>& y) const {
        double sum = 0;
        for (const Term *t = terms(column).data(), *end = t + terms(column).size(); t != end; t += 4)
            sum += (t[0].count * y[t[0].row] + t[1].count * y[t[1].row]) +
                   (t[2].count * y[t[2].row] + t[3].count * y[t[3].row]);
        return sum;
    }

    void compute_duals() {
        for (int place = 0; place < rows_; ++place) in_[place] = stored_[columns_.basic[place]].cost;
        factors_.solve_transposed(in_, y_);
    }

    void start_primal() {
        compute_duals();
        reduced_.clear();
        for (const int column : columns_.others) reduced_.push_back(reduced_cost(column));
        weights_.assign(reduced_.size(), 1);
        work_ += 2 * reduced_.size();
        phase_ = Phase::kPrimal, pivots_ = 0;
    }

    // The costs are shifted until the basis is dual feasible and free of ties. The primal phase puts that right.
    void start_dual() {
        start_primal();
        for (double& cost : reduced_) cost = std::max(cost, 0.0) + 1e-7 * (1 + random_.fraction());
        norms_.assign(rows_, 1);
        phase_ = Phase::kDual;
    }

    void compute_column(int k) {
        std::fill(in_.begin(), in_.end(), 0);
        for (const auto [row, count] : terms(columns_.others[k])) in_[row] += count;
        factors_.solve(in_, alpha_);
    }

    void compute_row(int place) {
        std::fill(in_.begin(), in_.end(), 0);
        in_[place] = 1;
        factors_.solve_transposed(in_, rho_);
        row_.resize(reduced_.size());
        for (std::size_t k = 0; k < row_.size(); ++k) row_[k] = dot(columns_.others[k], rho_);
        work_ += 3 * row_.size() + 3 * rows_;
    }

    // Devex pricing, and Harris's ratio test.
    Status primal_pivot() {
        int entering = -1;
        double best = 0;
        for (int k = 0; k < std::ssize(reduced_); ++k)
            if (const double gain = kOptimal + reduced_[k]; -gain * std::abs(gain) > best * weights_[k])
                best = gain * gain / weights_[k], entering = k;
        if (entering < 0) return compute_duals(), Status::kOptimal;
        compute_column(entering);
        const auto rate = [&](int i) { return barred_[i] ? std::abs(alpha_[i]) : alpha_[i]; };
        double limit = 1e30, largest = kPivot;
        for (int i = 0; i < rows_; ++i)
            if (const double room = std::max(share(i), 0.0) + kFeasible;
                int{room < limit * rate(i)} & int{rate(i) > kPivot})
                limit = room / rate(i);
        int place = -1;
        for (int i = 0; i < rows_; ++i)
            if (int{rate(i) > largest} & int{share(i) <= limit * rate(i)}) largest = rate(i), place = i;
        if (place < 0) return Status::kFailed;
        compute_row(place);
        const double weight = std::min(weights_[entering], 1e12) / (largest * largest);
        for (std::size_t k = 0; k < row_.size(); ++k) weights_[k] = std::max(weights_[k], row_[k] * row_[k] * weight);
        weights_[entering] = std::max(weight, 1.0);
        if (weight > 1e6) weights_.assign(weights_.size(), 1);
        return exchange(entering, place, std::max(share(place), 0.0) / largest);
    }

    // Steepest edge from unit norms, and Harris's ratio test.
    Status dual_pivot() {
        int place = -1;
        double best = 0;
        for (int i = 0; i < rows_; ++i) {
            const double excess = (barred_[i] ? std::abs(x_[i]) : -x_[i]) - 10 * kFeasible;
            if (excess * std::abs(excess) > best * norms_[i]) best = excess * excess / norms_[i], place = i;
        }
        if (place < 0) return phase_ = Phase::kExtended, Status::kRunning;
        compute_row(place);
        const double side = x_[place] < 0 ? -1 : 1;
        double limit = 1e30, largest = kPivot;
        for (std::size_t k = 0; k < row_.size(); ++k) {
            const double rate = side * row_[k], room = std::max(reduced_[k], 0.0) + kOptimal;
            if ((room < limit * rate) & (rate > kPivot)) limit = room / rate;
        }
        int entering = -1;
        for (int k = 0; k < std::ssize(row_); ++k)
            if (const double rate = side * row_[k]; (rate > largest) & (reduced_[k] <= limit * rate))
                largest = rate, entering = k;
        if (entering < 0) return Status::kFailed;
        compute_column(entering);
        double norm = 0;
        for (const double value : rho_) norm += value * value;
        factors_.solve(rho_, tau_);
        const double inverse = 1 / alpha_[place];
        for (int i = 0; i < rows_; ++i) {
            const double ratio = alpha_[i] * inverse;
            norms_[i] = std::max(norms_[i] + ratio * (ratio * norm - 2 * tau_[i]), 1e-2 + 0.1 * ratio * ratio);
        }
        norms_[place] = norm * inverse * inverse;
        reduced_[entering] = std::max(reduced_[entering], 0.0);
        return exchange(entering, place, x_[place] * inverse);
    }

    Status exchange(int entering, int place, double amount) {
        if (!(std::abs(row_[entering] - alpha_[place]) <= 1e-3 * std::abs(alpha_[place]))) {
            fresh_ = false;  // The factors have drifted.
            return Status::kRunning;
        }
        for (int i = 0; i < rows_; ++i) x_[i] -= amount * alpha_[i];
        x_[place] = amount;
        const double change = reduced_[entering] / alpha_[place];
        for (std::size_t k = 0; k < row_.size(); ++k) reduced_[k] -= change * row_[k];
        reduced_[entering] = -change;
        factors_.replace(place, alpha_);
        std::swap(columns_.basic[place], columns_.others[entering]);
        if (std::exchange(barred_[place], false)) {
            const auto remove = [&](auto& list) { list[entering] = list.back(), list.pop_back(); };
            remove(columns_.others), remove(reduced_), remove(weights_);
        }
        return Status::kRunning;
    }

    int rows_;
    Work& work_;
    Factors factors_;
    Random random_;
    std::vector<Term> terms_;
    std::vector<Stored> stored_;
    int edition_ = 1;
    std::vector<char> present_;  // by column
    Columns columns_;
    std::vector<char> barred_;  // by place in the basis, as are x, alpha, tau and the norms
    std::vector<double> demand_, x_, y_, in_, alpha_, rho_, tau_, norms_;
    std::vector<double> reduced_, weights_, row_;  // of the other columns
    Phase phase_ = Phase::kLoaded;
    bool fresh_ = false;  // whether the factors are those of the basis
    int pivots_ = 0;
};

}  // namespace hmsched::pattern_lp
