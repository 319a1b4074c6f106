// Prices for a list of columns, at which a column drawn with the weight exp(worth) runs, on average, one machine's
// share of the demand. That is the fractional cover of the greatest entropy, so the weights say which columns are
// likely to be in a plan. Where there is no fractional cover, the prices run off in a direction that shows it.
#pragma once

#include <cmath>
#include <numeric>
#include <span>

#include "any_rules/instance.hpp"

namespace hmsched::any_rules {

using Entries = std::span<const std::pair<int, Count>>;

template <class Price>
Price worth(const std::vector<Price>& prices, Entries column) {
    Price sum = 0;
    for (const auto& [job, count] : column) sum += prices[job] * static_cast<Price>(count);
    return sum;
}

class EntropyPrices {
  public:
    // Newton's method on log(sum of the weights) - worth of the share, from the given prices. False only if it has
    // been shown in integers that so many of these columns cannot add up to the demand, within which they all are.
    bool fit(const std::vector<Entries>& columns, const std::vector<Count>& demand, Count machines,
             std::vector<double>& prices, Count& work) {
        rows_.assign(demand.size(), 0);
        jobs_.clear();
        share_.clear();
        for (std::size_t job = 0; job < demand.size(); ++job) {
            if (!demand[job]) continue;
            rows_[job] = jobs_.size();
            jobs_.push_back(job);
            share_.push_back(static_cast<double>(demand[job]) / static_cast<double>(machines));
        }
        score(columns, prices, scores_);
        slopes_.assign(columns.size(), 0);
        double value = weigh(0, work);
        const Count until = work + kMostWork;
        for (int round = 0; round < kRounds && value >= 0 && work < until; ++round) {
            const double gain = newton_step(columns, work);
            if (!(gain > kCloseEnough)) break;
            score(columns, step_, slopes_);
            const auto [least, most] = std::minmax_element(slopes_.begin(), slopes_.end());
            double length = std::min(1.0, kWidestStep / (*most - *least + 1e-9)), next = weigh(length, work);
            for (int tries = 0; !(next < value) && tries < kRounds; ++tries) next = weigh(length /= 2, work);
            if (!(next < value)) break;
            value = next;
            for (const std::size_t job : jobs_) prices[job] += length * step_[job];
            for (std::size_t c = 0; c < columns.size(); ++c) scores_[c] += length * slopes_[c];
        }
        return !(value < 0 && refutes(columns, demand, machines, prices));
    }

  private:
    static constexpr int kRounds = 12;
    static constexpr Count kMostWork = 30'000'000;  // since it cannot pause
    static constexpr double kCloseEnough = 0.02, kWidestStep = 200, kRidge = 1e-9;

    // Each column's worth above that of the share.
    void score(const std::vector<Entries>& columns, const std::vector<double>& prices, std::vector<double>& out) const {
        double average = 0;
        for (std::size_t row = 0; row < jobs_.size(); ++row) average += prices[jobs_[row]] * share_[row];
        out.clear();
        for (const Entries column : columns) out.push_back(worth(prices, column) - average);
    }

    // Sets the weights, with a sum of 1, after a step of this length. Returns the function's value there.
    double weigh(double length, Count& work) {
        weights_.resize(scores_.size());
        for (std::size_t c = 0; c < scores_.size(); ++c) weights_[c] = scores_[c] + length * slopes_[c];
        const double top = *std::max_element(weights_.begin(), weights_.end());
        double sum = 0;
        for (double& weight : weights_) sum += weight = weight - top < -30 ? 0 : std::exp(weight - top);
        for (double& weight : weights_) weight /= sum;
        work += 8 * weights_.size();
        return top + std::log(sum);
    }

    // Solves covariance * step = share - mean by Cholesky's method, and returns twice the gain that it promises.
    double newton_step(const std::vector<Entries>& columns, Count& work) {
        const std::size_t n = jobs_.size();
        mean_.assign(n, 0);
        matrix_.assign(n * n, 0);
        for (std::size_t c = 0; c < columns.size(); ++c) {
            if (weights_[c] == 0) continue;
            for (const auto& [job, count] : columns[c]) {
                const double amount = weights_[c] * static_cast<double>(count);
                mean_[rows_[job]] += amount;
                double* row = &matrix_[rows_[job] * n];
                for (const auto& [other, copies] : columns[c])
                    row[rows_[other]] += amount * static_cast<double>(copies);
            }
            work += columns[c].size() * (columns[c].size() + 2);
        }
        work += n * n * (n + 24) / 10;
        double gain = 0;
        solution_.resize(n);
        for (std::size_t i = 0; i < n; ++i) {
            double* row = &matrix_[i * n];
            for (std::size_t k = 0; k <= i; ++k) {
                const double rest =
                    row[k] - mean_[i] * mean_[k] - std::inner_product(row, row + k, &matrix_[k * n], 0.0);
                row[k] = k < i ? rest / matrix_[k * n + k] : std::sqrt(std::max(rest, 0.0) + kRidge);
            }
            solution_[i] = (share_[i] - mean_[i] - std::inner_product(row, row + i, solution_.data(), 0.0)) / row[i];
            gain += solution_[i] * solution_[i];
        }
        step_.assign(rows_.size(), 0);
        for (std::size_t i = n; i-- > 0;) {
            const double entry = step_[jobs_[i]] = solution_[i] / matrix_[i * n + i];
            for (std::size_t k = 0; k < i; ++k) solution_[k] -= entry * matrix_[i * n + k];
        }
        return gain;
    }

    // Whether, at the rounded prices, the demand is worth more than the best column on every machine.
    bool refutes(const std::vector<Entries>& columns, const std::vector<Count>& demand, Count machines,
                 const std::vector<double>& prices) {
        double span = 1;
        for (const std::size_t job : jobs_) span += std::abs(prices[job]) * static_cast<double>(demand[job]);
        if (!std::isfinite(span)) return false;
        const double scale = 0x1p60 / span / static_cast<double>(machines);
        whole_.assign(demand.size(), 0);
        Count needed = 0;
        for (const std::size_t job : jobs_)
            needed += (whole_[job] = static_cast<Count>(prices[job] * scale)) * demand[job];
        return std::all_of(columns.begin(), columns.end(),
                           [&](Entries column) { return worth(whole_, column) * machines < needed; });
    }

    std::vector<std::size_t> jobs_, rows_;  // the jobs with a demand, and each one's place among them
    std::vector<double> share_, mean_, matrix_, solution_, step_, scores_, slopes_, weights_;
    std::vector<Count> whole_;
};

}  // namespace hmsched::any_rules
