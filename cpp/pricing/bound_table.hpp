// A dynamic-programming table that bounds what the items from a position on can still add to a configuration.
//
// It follows one resource, on a grid as fine as its size allows, and optionally a second, small one (job or class
// slots). On the finest grid with no other resource the bound is exact; it is never too low.
#pragma once

#include <memory>

#include "common/stop_poller.hpp"
#include "common/subset_sum.hpp"
#include "pricing/knapsack.hpp"

namespace hmsched::pricing {

// to[u] = max(to[u], from[u] + gain). `from` may overlap `to` if it does not start before it.
template <class Number>
HMSCHED_VECTORISED void relax(Number* to, const Number* from, std::size_t cells, Number gain) {
    HMSCHED_INDEPENDENT
    for (std::size_t u = 0; u < cells; ++u) to[u] = std::max(to[u], from[u] + gain);
}

template <class Number>
class BoundTable {
  public:
    BoundTable(int main, int slots) : main_(main), slots_(slots) {}

    bool exact() const { return shift_ == 0; }

    // Items of a class must be adjacent if classes have values or either resource has setups. Returns the number of
    // cells.
    std::size_t build(const std::vector<Resource<Number>>& resources, const std::vector<Item<Number>>& items,
                      std::size_t wanted_cells, std::size_t most_cells, StopPoller& poll) {
        const auto& main = resources[main_];
        const auto* slots = slots_ < 0 ? nullptr : &resources[slots_];
        depth_ = slots ? static_cast<std::size_t>(slots->high) + 1 : 1;
        layers_ = main.setups.empty() && (!slots || slots->setups.empty()) ? 1 : 2;
        if (std::any_of(items.begin(), items.end(), [](const auto& item) { return item.class_value != 0; }))
            layers_ = 2;
        const std::size_t rows = (items.size() + 1) * layers_;
        const auto widest = static_cast<Number>(std::min(wanted_cells, most_cells / depth_) / rows);
        for (shift_ = 0; (main.high >> shift_) > widest;) ++shift_;
        width_ = static_cast<std::size_t>(main.high >> shift_) + 1;
        const std::size_t cells = rows * depth_ * width_;
        if (cells > capacity_) {
            // Never two tables at once, and no clearing: each cell is written before it is read.
            release();
            const std::size_t capacity = std::max(cells, std::min(cells + cells / 2, most_cells));
            cells_.reset(new Number[capacity]);
            capacity_ = capacity;
        }
        has_floor_ = main.low > 0;

        for (std::size_t layer = 0; layer < layers_; ++layer) {
            Number* last = row(items.size(), layer);
            std::fill_n(last, depth_ * width_, kImpossible<Number>);
            const auto first = static_cast<std::size_t>(main.low >> shift_);
            for (auto k = static_cast<std::size_t>(slots ? slots->low : 0); k < depth_; ++k)
                std::fill(last + k * width_ + first, last + (k + 1) * width_, 0);
        }
        for (std::size_t position = items.size(); position-- > 0;) {
            const auto& item = items[position];
            // Layer 0: the item's class is not set up yet. The last layer: it is.
            const bool class_goes_on = position + 1 < items.size() && items[position + 1].job_class == item.job_class;
            Number* paid = row(position, layers_ - 1);
            std::copy_n(row(position + 1, class_goes_on ? layers_ - 1 : 0), depth_ * width_, paid);
            const auto in_time = static_cast<std::size_t>(main.limit(item.job) >> shift_) + 1;
            for (std::size_t k = 0; k < depth_; ++k)
                std::fill(paid + k * width_ + in_time, paid + (k + 1) * width_, kImpossible<Number>);
            in_batches(item.bound, [&](Number piece) {
                add(paid, paid, piece * main.weights[item.job], slots ? piece * slots->weights[item.job] : 0,
                    piece * item.best_case);
                poll(depth_ * width_ * sizeof(Number) / 8);
            });
            if (layers_ == 2) {
                std::copy_n(row(position + 1, 0), depth_ * width_, row(position, 0));
                add(row(position, 0), paid, main.setup(item.job_class), slots ? slots->setup(item.job_class) : 0,
                    item.class_value);
            }
        }
        return cells;
    }

    void release() {
        cells_.reset();
        capacity_ = 0;
    }

    // The loads must be within their `high`.
    Number bound(std::size_t position, bool set_up, const Number* loads) const {
        const std::size_t k = slots_ < 0 ? 0 : static_cast<std::size_t>(loads[slots_]);
        const std::size_t index = position * layers_ + (set_up ? layers_ - 1 : 0);
        return cells_[(index * depth_ + k) * width_ + static_cast<std::size_t>(loads[main_] >> shift_)];
    }

  private:
    // A row has `depth_` loads of the small resource times `width_` loads of the main one, in steps of 2^shift_.
    Number* row(std::size_t position, std::size_t layer) {
        return cells_.get() + (position * layers_ + layer) * depth_ * width_;
    }

    void add(Number* to, const Number* from, Number weight, Number slots, Number gain) {
        if ((weight >> shift_) >= static_cast<Number>(width_) || slots >= static_cast<Number>(depth_)) return;
        const auto step = static_cast<std::size_t>(weight >> shift_), down = static_cast<std::size_t>(slots);
        // A weight off the grid lands in one of two cells. Without a lowest load the first is never worse.
        const bool straddles = has_floor_ && (static_cast<Number>(step) << shift_) != weight;
        for (std::size_t k = 0; k + down < depth_; ++k) {
            const Number* source = from + (k + down) * width_ + step;
            const std::size_t cells = width_ - step;
            if (straddles) {
                either_.assign(source, source + cells);
                relax(either_.data(), source + 1, cells - 1, Number{0});
                source = either_.data();
            }
            relax(to + k * width_, source, cells, gain);
        }
    }

    int main_, slots_, shift_ = 0;
    bool has_floor_ = false;
    std::size_t layers_ = 1, depth_ = 1, width_ = 1, capacity_ = 0;
    std::unique_ptr<Number[]> cells_;
    std::vector<Number> either_;
};

}  // namespace hmsched::pricing
