// The configuration LP for equal bins, by a first-order method (Chambolle and Pock 2011) with restarts to the average.
// Its prices are rough, but they come far sooner than the simplex method's and swing less. They only suggest.
#pragma once

#include "common/random.hpp"
#include "vectors/subsets.hpp"

namespace hmsched::vectors {

class CoveringLp {
  public:
    CoveringLp(const Model& model, const Packing& start)
        : model_(&model), demand_(model.demand), duals_(model.jobs), prices_(model.jobs), subsets_(model) {
        double total = 1e-9;
        for (int j = 0; j < model.jobs; ++j) total += model.bulk(model.sizes[j]) * demand_[j];
        for (int j = 0; j < model.jobs; ++j) duals_[j] = model.bulk(model.sizes[j]) * start.size() / total;
        for (int j = 0; j < model.jobs; ++j) add({j}, 0);
        for (const Bin& bin : start) add(bin.jobs, 1);
    }

    // Moves the prices, and adds the columns that a search of `nodes` from each start finds. Returns the most that a
    // known column is worth.
    int improve(int steps, Work nodes) {
        tidy();
        iterate(steps);
        for (int j = 0; j < model_->jobs; ++j) prices_[j] = demand_[j] ? std::min(duals_[j], 1.0f) * kWholeBin : 0;
        subsets_.set_prices(prices_, demand_);
        most_ = 1;
        for (const Column& column : columns_) most_ = std::max(most_, worth(column.jobs));
        for (int place = 0; place < subsets_.size(); ++place) {
            subsets_.lead_with(place, kFloor, nodes);
            take();
        }
        // The columns in use are nearly the best, so better ones often share most of their jobs.
        Row used, kept;
        for (std::size_t c = 0; c < columns_.size(); ++c)
            if (columns_[c].share > 1e-3f) used.push_back(c);
        for (int i = 0; i < subsets_.size() && !used.empty(); ++i) {
            kept = columns_[used[random_.below(used.size())]].jobs;
            kept.resize(random_.sample(kept, std::max<int>(static_cast<int>(kept.size()) - 1 - random_.below(3), 1)));
            subsets_.complete(kept, 0, kFloor, nodes);
            take();
        }
        next_ = 0;
        return most_;
    }

    // Goes on with the exact search for columns above the floor, from where it was since `improve`. Returns 0 until it
    // has ended, and then a worth that no column exceeds, or -1 if one start needs more than `nodes`.
    int prove(int floor, Work nodes, Work work) {
        if (!next_) most_ = floor;
        for (const Work until = subsets_.work + work; next_ < subsets_.size(); ++next_) {
            if (subsets_.work > until) return 0;
            const bool whole = subsets_.lead_with(next_, floor, nodes);
            take();
            if (!whole) return -1;
        }
        return most_;
    }

    // Fixes the columns that are used nearly whole, and at least `least` of the most used. Returns the jobs left.
    Count round(int least, double noise) {
        std::vector<std::pair<float, int>> order;
        for (std::size_t c = 0; c < columns_.size(); ++c)
            if (columns_[c].share > 0) order.emplace_back(-columns_[c].share * (1 + noise * random_.fraction()), c);
        std::sort(order.begin(), order.end());
        if (order.empty()) order.emplace_back(0, 0);
        for (const auto& entry : order) {
            Column& column = columns_[entry.second];
            while (least > 0 || column.share > 0.95f) {
                const Row jobs = within_demand(column.jobs);
                if (jobs.size() < column.jobs.size()) break;
                for (const int job : jobs) --demand_[job];
                fixed_.push_back({0, jobs});
                column.share = positive(column.share - 1), --least;
                if (column.share < 0.5f) break;
            }
        }
        for (Column& column : columns_) column = made(within_demand(column.jobs), column.share);
        std::erase_if(columns_, [](const Column& column) { return column.jobs.empty(); });
        subsets_.work += 40 * columns_.size();
        return std::accumulate(demand_.begin(), demand_.end(), Count{0});
    }

    // A copy to round, with random choices of its own.
    CoveringLp branch() {
        CoveringLp copy = *this;
        random_.fraction();
        return copy;
    }

    const Row& prices() const { return prices_; }
    Count demand_worth() const {
        Count sum = 0;
        for (int j = 0; j < model_->jobs; ++j) sum += Count{prices_[j]} * demand_[j];
        return sum;
    }
    const Packing& packing() const { return fixed_; }
    Work work() const { return subsets_.work; }

  private:
    static constexpr int kFloor = kWholeBin + kWholeBin / 8192;
    static constexpr int kColumnsAJob = 4;  // that are kept though unused

    struct Column {
        Row jobs;  // sorted
        Word key;  // orders by length first, which keeps the loops predictable
        float share;
    };

    static Column made(Row jobs, float share) {
        std::sort(jobs.begin(), jobs.end());
        Word hash = 0;
        for (const int job : jobs) hash = Random::mix(hash + job + 1);
        const Word key = Word{jobs.size()} << 44 | hash >> 20;
        return {std::move(jobs), key, share};
    }

    void add(const Row& jobs, float share) {
        if (Row wanted = within_demand(made(jobs, 0).jobs); !wanted.empty())
            columns_.push_back(made(std::move(wanted), share));
    }

    void take() {
        if (subsets_.best.empty()) return;
        most_ = std::max(most_, subsets_.worth);
        add(subsets_.best, 0);
        subsets_.work += 60;
    }

    int worth(const Row& jobs) const {
        Count sum = 0;
        for (const int job : jobs) sum += prices_[job];
        return static_cast<int>(std::min<Count>(sum, kWholeBin * kMostCopies));
    }

    Row within_demand(const Row& sorted) const {
        Row jobs;
        for (std::size_t i = 0, copy = 0; i < sorted.size(); ++i) {
            copy = i && sorted[i] == sorted[i - 1] ? copy + 1 : 0;
            if (static_cast<int>(copy) < demand_.at(sorted[i])) jobs.push_back(sorted[i]);
        }
        return jobs;
    }

    // Merges equal columns, and drops the unused ones that are worth least. Single jobs stay, so that all are covered.
    void tidy() {
        std::stable_sort(columns_.begin(), columns_.end(), [](const auto& a, const auto& b) { return a.key < b.key; });
        std::vector<Column> distinct;
        Row worths;
        for (Column& column : columns_) {
            if (!distinct.empty() && distinct.back().jobs == column.jobs) {
                distinct.back().share += column.share;
            } else {
                if (column.share < 1e-4f) worths.push_back(worth(column.jobs));
                distinct.push_back(std::move(column));
            }
        }
        columns_ = std::move(distinct);
        subsets_.work += 40 * columns_.size();
        const std::size_t spare = kColumnsAJob * subsets_.size() + 50;
        if (worths.size() <= spare) return;
        std::nth_element(worths.begin(), worths.begin() + spare, worths.end(), std::greater());
        std::erase_if(columns_, [&](const Column& column) {
            return column.share < 1e-4f && column.jobs.size() > 1 && worth(column.jobs) < worths[spare];
        });
    }

    void iterate(int steps) {
        const int jobs = model_->jobs, count = static_cast<int>(columns_.size());
        Row entries, ends;
        std::vector<float> shares, share_steps, dual_steps(jobs), covered(jobs), share_sums(count), dual_sums(jobs);
        float copies = 1e-6f, kinds = 1e-6f;
        for (const int n : demand_) copies += n, kinds += n > 0;
        const float balance = copies / kinds;  // Shares grow with the demand, and prices do not.
        for (const Column& column : columns_) {
            for (const int job : column.jobs) entries.push_back(job), ++dual_steps[job];
            ends.push_back(entries.size());
            shares.push_back(column.share);
            share_steps.push_back(balance / column.jobs.size());
        }
        for (float& step : dual_steps) step = step ? 1 / (balance * step) : 0;
        for (int step = 0; step < steps; ++step) {
            for (int c = 0, begin = 0; c < count; begin = ends[c++]) {
                float gain = -1;
                for (int e = begin; e < ends[c]; ++e) gain += duals_[entries[e]];
                const float share = positive(shares[c] + share_steps[c] * gain), ahead = 2 * share - shares[c];
                for (int e = begin; e < ends[c]; ++e) covered[entries[e]] += ahead;
                share_sums[c] += shares[c] = share;
            }
            for (int j = 0; j < jobs; ++j) {
                dual_sums[j] += duals_[j] = positive(duals_[j] + dual_steps[j] * (demand_[j] - covered[j]));
                covered[j] = 0;
            }
        }
        for (int c = 0; c < count; ++c) columns_[c].share = share_sums[c] / steps;
        for (int j = 0; j < jobs; ++j) duals_[j] = dual_sums[j] / steps;
        subsets_.work += Work{steps} * (entries.size() + jobs) * 2 / 3;
    }

    const Model* model_;
    Row demand_;
    std::vector<float> duals_;
    Row prices_;
    Subsets subsets_;
    std::vector<Column> columns_;
    Packing fixed_;
    Random random_;
    int most_ = 0, next_ = 0;
};

}  // namespace hmsched::vectors
