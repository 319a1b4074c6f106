// Fills one bin after the other, each time with the job that suits the room best. The rules for that are those of
// Panigrahy, Talwar, Uyeda and Wieder (2011), and of Gabay and Zaourar (2016).
#pragma once

#include "common/random.hpp"
#include "vectors/model.hpp"

namespace hmsched::vectors {

// A job's score is the sum over the dimensions of size * (linear + square * size). The least that fits wins.
HMSCHED_VECTORISED inline int best_job(Lanes& sizes, int jobs, int dimensions, const float* room, const float* linear,
                                       const float* square) {
    Least least(kNever);
    for (int block = 0; block < Lanes::blocks(jobs); ++block) {
        const float* size = sizes.block(block);
        float scores[kLanes] = {};
        for (int d = 0; d < dimensions; ++d, size += kLanes) {
            HMSCHED_LANES
            for (int l = 0; l < kLanes; ++l)
                scores[l] += size[l] * (linear[d] + square[d] * size[l]) + positive(size[l] - room[d]) * 1e20f;
        }
        least.note(scores, block);
    }
    const auto [score, entry] = least.result();
    return score < 1e19f ? entry : -1;
}

class Greedy {
  public:
    enum Measure { kDotProduct, kDistance, kSize, kShareOfRoom, kMeasures };
    static constexpr int kRules = 2 * kMeasures;  // each with equal dimensions, and with the scarce ones first

    // Opens the bins in the order of `types`.
    Greedy(const Model& model, Row types, int rule)
        : model_(model),
          types_(std::move(types)),
          measure_(rule % kMeasures),
          by_scarcity_(rule < kMeasures),
          left_(model.totals),
          stock_(model.stock),
          sizes_(kInView, model.dimensions) {
        for (int j = 0; j < model.jobs; ++j) waiting_.insert(waiting_.end(), model.demand[j], j);
        Random().sample(waiting_, waiting_.size());
        for (int entry = 0; entry < kInView; ++entry) sizes_.at(entry, 0) = 2 * kLargestSize;
    }

    // Returns whether it has ended.
    bool advance(Work work) {
        while (work > 0) {
            for (; !waiting_.empty() && in_view_.size() < kInView; waiting_.pop_back()) {
                in_view_.push_back(waiting_.back());
                show(static_cast<int>(in_view_.size()) - 1);
            }
            if (in_view_.empty() || next_ == types_.size()) return true;
            Bin bin{types_[next_], {}};
            if (stock_.at(bin.type)) fill(bin);
            work -= (bin.jobs.size() + 1) * (in_view_.size() / 10 + 10) * model_.dimensions;
            if (bin.jobs.empty()) {
                ++next_;
            } else {
                --stock_[bin.type];
                packing_.push_back(std::move(bin));
            }
        }
        return false;
    }

    bool found() const { return in_view_.empty() && waiting_.empty(); }
    Count cost() const { return model_.cost(packing_); }
    const Packing& packing() const { return packing_; }

  private:
    static constexpr int kInView = 2048;  // jobs to choose from, which keeps the time linear

    void show(int entry) {
        for (int d = 0; d < model_.dimensions; ++d) sizes_.at(entry, d) = model_.sizes[in_view_[entry]][d];
    }

    void fill(Bin& bin) {
        const int dimensions = model_.dimensions;
        const Row& capacity = model_.capacities[bin.type];
        std::vector<float> room(capacity.begin(), capacity.end()), linear(dimensions), square(dimensions);
        for (;;) {
            for (int d = 0; d < dimensions; ++d) {
                const float unit = 1.0f / std::max(capacity[d], 1);
                const float weight = by_scarcity_ ? left_[d] / model_.largest[d] : 1;
                linear[d] = -weight * (measure_ == kSize          ? unit
                                       : measure_ == kShareOfRoom ? 1 / (room[d] + 1)
                                                                  : room[d] * unit * unit);
                square[d] = measure_ == kDistance ? weight * unit * unit / 2 : 0;
            }
            const int count = static_cast<int>(in_view_.size());
            const int entry = best_job(sizes_, count, dimensions, room.data(), linear.data(), square.data());
            if (entry < 0) return;
            bin.jobs.push_back(in_view_[entry]);
            for (int d = 0; d < dimensions; ++d) room[d] -= sizes_.at(entry, d), left_[d] -= sizes_.at(entry, d);
            in_view_[entry] = in_view_.back();
            show(entry);
            in_view_.pop_back();
            sizes_.at(count - 1, 0) = 2 * kLargestSize;
            if (waiting_.empty()) continue;
            in_view_.push_back(waiting_.back());
            waiting_.pop_back();
            show(count - 1);
        }
    }

    const Model& model_;
    Row types_;
    std::size_t next_ = 0;
    int measure_;
    bool by_scarcity_;
    std::vector<double> left_;
    Row stock_, waiting_, in_view_;
    Lanes sizes_;
    Packing packing_;
};

}  // namespace hmsched::vectors
