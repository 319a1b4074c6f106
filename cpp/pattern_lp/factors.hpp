// Solves with a sparse basis: an LU factorisation in Markowitz's order, and one eta vector for each later pivot.
#pragma once

#include <cmath>
#include <span>

#include "common/integers.hpp"

namespace hmsched::pattern_lp {

struct Entry {
    int index;
    double value;
};

class Factors {
  public:
    Factors(int size, Work& work) : size_(size), work_(work), dense_(size * size), in_row_(size), in_column_(size) {}

    // `column(place)` gives the entries of the basis. False if it is singular.
    template <class Columns>
    bool factor(Columns column) {
        const Work before = work_;
        load(column);
        bool regular = true;
        for (int step = 0; step < size_ && regular; ++step) {
            const auto [row, place] = next_pivot();
            if ((regular = row >= 0)) eliminate(row, place);
        }
        for (int row = 0; row < size_; ++row)
            for (const int place : in_row_[row]) at(row, place) = 0;
        work_ += 40 * size_;
        factoring_work_ = work_ - before;
        eta_work_ = 0;
        return regular;
    }

    // Whether the eta vectors have cost more than a new factorisation would.
    bool stale() const { return eta_work_ > factoring_work_ || etas_.size() >= 100; }

    // B x = b. Destroys b, which is by row; x is by place in the basis.
    void solve(std::vector<double>& b, std::vector<double>& x) {
        for (const Line& line : lower_) subtract(line, b[line.index], b);
        for (int k = size_; k--;) x[upper_[k].index] = (b[rows_[k]] - dot(upper_[k], x)) * upper_[k].inverse;
        for (const Line& eta : etas_) subtract(eta, x[eta.index] *= eta.inverse, x);
        count_solve();
    }

    // y B = c. Destroys c.
    void solve_transposed(std::vector<double>& c, std::vector<double>& y) {
        for (auto eta = etas_.rbegin(); eta != etas_.rend(); ++eta)
            c[eta->index] = (c[eta->index] - dot(*eta, c)) * eta->inverse;
        for (int k = 0; k < size_; ++k) subtract(upper_[k], y[rows_[k]] = c[upper_[k].index] * upper_[k].inverse, c);
        for (auto line = lower_.rbegin(); line != lower_.rend(); ++line) y[line->index] -= dot(*line, y);
        count_solve();
    }

    // Puts the column whose solution is x at this place of the basis.
    void replace(int place, const std::vector<double>& x) {
        const int first = entries_.size();
        int last = first;
        entries_.resize(first + size_);
        for (int i = 0; i < size_; ++i) {
            entries_[last] = {i, x[i]};
            last += (std::abs(x[i]) > kZero) & (i != place);
        }
        entries_.resize(last);
        etas_.push_back({place, first, last, 1 / x[place]});
    }

  private:
    static constexpr double kZero = 1e-13;
    static constexpr double kCancelled = 1e-100;  // keeps an entry's place in the lists
    static constexpr int kDone = 1 << 30;         // the count of an eliminated row or column

    struct Line {
        int index, first, last;
        double inverse;
    };

    double& at(int row, int place) { return dense_[row * size_ + place]; }

    double dot(const Line& line, const std::vector<double>& x) const {
        double even = 0, odd = 0;
        int k = line.first;
        for (; k + 1 < line.last; k += 2) {
            even += entries_[k].value * x[entries_[k].index];
            odd += entries_[k + 1].value * x[entries_[k + 1].index];
        }
        return even + odd + (k < line.last ? entries_[k].value * x[entries_[k].index] : 0);
    }

    void subtract(const Line& line, double times, std::vector<double>& x) const {
        if (std::abs(times) > kZero)
            for (int k = line.first; k < line.last; ++k) x[entries_[k].index] -= times * entries_[k].value;
    }

    void count_solve() {
        work_ += 2 * size_ + entries_.size() / 3;
        if (!etas_.empty()) eta_work_ += (entries_.size() - etas_[0].first) / 3;
    }

    void insert(int row, int place) {
        in_row_[row].push_back(place), ++row_count_[row];
        in_column_[place].push_back(row), ++column_count_[place];
    }

    template <class Columns>
    void load(Columns column) {
        entries_.clear(), lower_.clear(), upper_.clear(), etas_.clear(), rows_.clear();
        open_.clear(), single_rows_.clear(), single_columns_.clear();
        row_count_.assign(size_, 0), column_count_.assign(size_, 0);
        for (int i = 0; i < size_; ++i) in_row_[i].clear(), in_column_[i].clear();
        for (int place = 0; place < size_; ++place)
            for (const auto [row, value] : column(place))
                if (value != 0) at(row, place) = value, insert(row, place);
        for (int i = 0; i < size_; ++i) {
            (column_count_[i] == 1 ? single_columns_ : open_).push_back(i);
            if (row_count_[i] == 1) single_rows_.push_back(i);
        }
    }

    std::pair<int, int> next_pivot() {
        while (!single_columns_.empty()) {
            const int place = single_columns_.back();
            single_columns_.pop_back();
            if (column_count_[place] == 1) return {sparsest_row(place), place};
        }
        while (!single_rows_.empty()) {
            const int row = single_rows_.back();
            single_rows_.pop_back();
            if (row_count_[row] != 1) continue;
            for (const int place : in_row_[row])
                if (column_count_[place] != kDone && std::abs(at(row, place)) > 1e-3) return {row, place};
        }
        int best = -1, fewest = kDone;
        for (std::size_t k = 0; k < open_.size() && fewest > 2; ++work_) {
            const int count = column_count_[open_[k]];
            if (count < fewest) best = open_[k], fewest = count;
            if (count == kDone)
                open_[k] = open_.back(), open_.pop_back();
            else
                ++k;
        }
        return {best < 0 ? -1 : sparsest_row(best), best};
    }

    // Among the rows whose entry is large enough for a stable pivot.
    int sparsest_row(int place) {
        double largest = 1e-8;
        for (const int row : in_column_[place])
            if (row_count_[row] != kDone) largest = std::max(largest, std::abs(at(row, place)));
        int best = -1, fewest = kDone;
        for (const int row : in_column_[place])
            if (row_count_[row] < fewest && std::abs(at(row, place)) >= 0.1 * largest)
                best = row, fewest = row_count_[row];
        return best;
    }

    void eliminate(int row, int place) {
        const double inverse = 1 / at(row, place);
        row_count_[row] = column_count_[place] = kDone;
        const int first = entries_.size();
        for (const int other : in_row_[row]) {
            if (column_count_[other] == kDone) continue;
            if (std::abs(at(row, other)) > kZero) entries_.push_back({other, at(row, other)});
            if (--column_count_[other] == 1) single_columns_.push_back(other);
        }
        const int middle = entries_.size();
        for (const int below : in_column_[place]) {
            if (row_count_[below] == kDone) continue;
            if (const double times = at(below, place) * inverse; std::abs(times) > kZero) {
                entries_.push_back({below, times});
                for (int k = first; k < middle; ++k) {
                    double& cell = at(below, entries_[k].index);
                    if (cell == 0) insert(below, entries_[k].index), work_ += 8;
                    if ((cell -= times * entries_[k].value) == 0) cell = kCancelled;
                }
                work_ += 4 + middle - first;
            }
            if (--row_count_[below] == 1) single_rows_.push_back(below);
        }
        rows_.push_back(row);
        upper_.push_back({place, first, middle, inverse});
        if (const int last = entries_.size(); last > middle) lower_.push_back({row, middle, last, 1});
    }

    int size_;
    Work& work_;
    Work factoring_work_ = 0, eta_work_ = 0;
    std::vector<Entry> entries_;
    std::vector<Line> lower_, upper_, etas_;
    std::vector<int> rows_;  // of the pivots, in the order of `upper_`
    // Only while factoring:
    std::vector<double> dense_;
    std::vector<std::vector<int>> in_row_, in_column_;
    std::vector<int> row_count_, column_count_, open_, single_rows_, single_columns_;
};

}  // namespace hmsched::pattern_lp
