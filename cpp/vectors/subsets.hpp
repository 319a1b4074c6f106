// The sets of jobs that fit one bin and are worth most, in integers. The search goes through the jobs by falling
// price. Bitsets give those that still fit, and a knapsack table for each dimension bounds what they can add.
#pragma once

#include "vectors/model.hpp"

namespace hmsched::vectors {

inline constexpr int kWholeBin = 1 << 18;  // the highest price
inline constexpr int kMostCopies = 4096;   // over all jobs, which keeps each sum of prices within 31 bits

// How often a job can be in one bin of the first type.
inline int copies_in_a_bin(const Model& model, int job, int demand) {
    for (int d = 0; d < model.dimensions; ++d)
        if (const int size = model.sizes[job][d]) demand = std::min(demand, model.capacities[0][d] / size);
    return demand;
}

class Subsets {
  public:
    explicit Subsets(const Model& model) : model_(&model), width_(model.dimensions + 1) {
        // One more dimension is a sum of the others, which sees them together.
        const auto extended = [&](Row row) {
            Count sum = 0;
            for (int d = 0; d < model.dimensions; ++d) sum += (Count{row[d]} * (kLargestSize - 1)) / model.largest[d];
            row.push_back(static_cast<int>(std::min<Count>(sum / model.dimensions, 2 * kLargestSize)));
            return row;
        };
        capacity_ = extended(model.capacities[0]);
        capacity_.back() = kLargestSize - 1;
        for (const Row& size : model.sizes) sizes_.push_back(extended(size));
        for (const int capacity : capacity_)
            shifts_.push_back(std::max<int>(std::bit_width(static_cast<unsigned>(capacity)), kGridBits) - kGridBits);
    }

    void set_prices(const Row& prices, const Row& demand) {
        prices_ = prices;
        jobs_.clear();
        for (int j = 0; j < model_->jobs; ++j)
            if (prices[j] > 0) jobs_.insert(jobs_.end(), copies_in_a_bin(*model_, j, demand[j]), j);
        if (jobs_.size() > kMostCopies) throw std::overflow_error("too many jobs");
        std::stable_sort(jobs_.begin(), jobs_.end(), [&](int a, int b) { return prices[a] > prices[b]; });
        const int count = size();
        words_ = count / 64 + 1;
        first_.assign(model_->jobs, -1);
        for (int i = count - 1; i >= 0; --i) first_[jobs_[i]] = i;
        fitting_.assign(width_ * kGrid * words_, 0);
        gains_.resize(std::size_t{1} * width_ * (count + 1) * kGrid);
        for (int d = 0; d < width_; ++d) {
            std::fill_n(gains(d, count), kGrid, 0);
            for (int i = count - 1; i >= 0; --i) {
                const int cells = sizes_[jobs_[i]][d] >> shifts_[d], price = prices[jobs_[i]];
                fitting(d, cells)[i / 64] |= Word{1} << i % 64;
                int *with = gains(d, i), *without = gains(d, i + 1);
                std::copy_n(without, cells, with);
                HMSCHED_INDEPENDENT
                for (int room = cells; room < kGrid; ++room)
                    with[room] = std::max(without[room], without[room - cells] + price);
            }
            for (int w = words_; w < kGrid * words_; ++w) fitting(d, 0)[w] |= fitting(d, 0)[w - words_];
        }
        rooms_.resize((count + 2) * width_);
        candidates_.resize((count + 2) * words_);
        work += Work{width_} * (count + words_) * kGrid / 8;
    }

    int size() const { return static_cast<int>(jobs_.size()); }

    // The best set above `floor` whose dearest job is at this place. Returns false if the nodes ran out.
    bool lead_with(int place, int floor, Work nodes) {
        best.clear(), worth = floor;
        if (first_[jobs_[place]] != place) return true;
        return complete({jobs_[place]}, place + 1, floor, nodes);
    }

    // The same for sets that have these jobs, which fit a bin, and others from the place `from` on.
    bool complete(const Row& given, int from, int floor, Work nodes) {
        best.clear(), worth = floor;
        chosen_ = given;
        nodes_ = nodes;
        std::copy(capacity_.begin(), capacity_.end(), rooms_.begin());
        std::fill_n(candidates_.begin(), words_, ~Word{0});
        candidates_[from / 64] <<= from % 64;
        int value = 0;
        for (const int job : given) {
            value += prices_[job];
            for (int d = 0; d < width_; ++d) rooms_[d] -= sizes_[job][d];
            if (first_[job] < 0) continue;
            int i = first_[job];
            for (; !from && i < size() && !(candidates_[i / 64] >> i % 64 & 1);) ++i;
            if (!from && i < size() && jobs_[i] == job) candidates_[i / 64] &= ~(Word{1} << i % 64);
        }
        if (*std::min_element(rooms_.begin(), rooms_.begin() + width_) < 0) return true;
        if (value > worth) worth = value, best = chosen_;
        extend(0, from / 64, value);
        work += (nodes - nodes_ + 2) * (4 + width_);
        return nodes_ >= 0;
    }

    Row best;  // empty if none is above the floor
    int worth = 0;
    Work work = 0;

  private:
    static constexpr int kGridBits = 7, kGrid = 1 << kGridBits;
    static constexpr int kDeepest = 256;  // A longer set counts as running out of nodes.

    // Both tables round sizes and rooms down, which can only admit more.
    Word* fitting(int d, int cells) { return &fitting_[(d * kGrid + cells) * words_]; }
    int* gains(int d, int place) { return &gains_[(std::size_t{1} * d * (size() + 1) + place) * kGrid]; }

    void extend(int depth, int first_word, int value) {
        if (depth > kDeepest) nodes_ = -1;
        const int width = width_, words = words_, sum = width - 1;
        int *room = &rooms_[depth * width], *next_room = room + width;
        Word* candidates = &candidates_[depth * words];
        int tightest = 0, fewest = kGrid;
        for (int d = 0; d < sum; ++d) {
            const int cells = room[d] >> shifts_[d];
            const Word* fit = fitting(d, cells);
            for (int w = first_word; w < words; ++w) candidates[w] &= fit[w];
            if (cells < fewest) fewest = cells, tightest = d;
        }
        const int *by_sum = gains(sum, 0) + (room[sum] >> shifts_[sum]), *by_tightest = gains(tightest, 0) + fewest;
        int previous = -1;
        for (int w = first_word; w < words; ++w) {
            while (candidates[w]) {
                const int place = w * 64 + std::countr_zero(candidates[w]), job = jobs_[place];
                candidates[w] &= candidates[w] - 1;
                if (value + std::min(by_sum[place * kGrid], by_tightest[place * kGrid]) <= worth) return;
                if (job == std::exchange(previous, job)) continue;
                if (--nodes_ < 0) return;
                const int* size = sizes_[job].data();
                int signs = 0;
                for (int d = 0; d < width; ++d) signs |= next_room[d] = room[d] - size[d];
                if (signs < 0) continue;
                const int more = value + prices_[job];
                chosen_.push_back(job);
                if (more > worth) worth = more, best = chosen_;
                if (more + gains(sum, place + 1)[next_room[sum] >> shifts_[sum]] > worth) {
                    std::copy(candidates + w, candidates + words, candidates + words + w);
                    extend(depth + 1, w, more);
                }
                chosen_.pop_back();
            }
        }
    }

    const Model* model_;
    int width_, words_ = 0;
    Row capacity_, shifts_;
    Table sizes_;
    Row prices_, jobs_, first_, gains_, rooms_, chosen_;
    std::vector<Word> fitting_, candidates_;
    Work nodes_ = 0;
};

// Jobs of which no two share a bin of the first type, chosen greedily among the `most` bulkiest. Each comes with all
// its copies, so it must not fit beside itself either.
inline Row conflicting_jobs(const Model& model, int most) {
    const auto conflict = [&](int a, int b) {
        for (int d = 0; d < model.dimensions; ++d)
            if (model.sizes[a][d] + model.sizes[b][d] > model.capacities[0][d]) return true;
        return false;
    };
    std::vector<std::pair<double, int>> order;
    for (int j = 0; j < model.jobs; ++j) {
        double squares = 0;
        for (int d = 0; d < model.dimensions; ++d) squares += std::pow(1.0 * model.sizes[j][d] / model.largest[d], 2);
        if (model.demand[j] == 1 || (model.demand[j] && conflict(j, j))) order.emplace_back(-squares, j);
    }
    std::sort(order.begin(), order.end());
    order.resize(std::min<std::size_t>(order.size(), most));
    Row clique;
    for (const auto& entry : order)
        if (std::all_of(clique.rbegin(), clique.rend(), [&](int other) { return conflict(entry.second, other); }))
            clique.push_back(entry.second);
    return clique;
}

}  // namespace hmsched::vectors
