// Refutes a packing by dual feasible functions: prices on sizes under which no machine holds more than a limit.
#pragma once

#include <optional>
#include <tuple>

#include "one_capacity/jobs.hpp"

namespace hmsched::one_capacity {

// No number here exceeds this many times the total size plus the total capacity.
inline constexpr int kCountingHeadroom = 64;

template <class Number>
class DualFunction {
  public:
    // The price is `slope * size + base` from the size `from` up to the size that was asked about.
    struct Piece {
        Number from, slope, base;
    };

    // Martello and Toth's L2: jobs below `step` are free, and a job that leaves less room than that fills its
    // machine. Needs 2 * step <= capacity. A step of 0 gives the area bound.
    static DualFunction cutoff(Number capacity, Number step) { return {Shape::kCutoff, capacity, step, 1}; }

    // Carlier, Clautiaux and Moukrim: small jobs count whole steps, and large jobs the steps that they displace.
    static DualFunction whole_steps(Number capacity, Number step) { return {Shape::kWhole, capacity, step, 1}; }

    // Mixed-integer rounding with the divisor step / parts. With a job's size as divisor it implies the bounds on
    // the machines with the most jobs among the largest ones; just above capacity / k it is Fekete and Schepers's.
    static DualFunction rounding(Number capacity, Number step, int parts) {
        return {Shape::kRounding, capacity, step, parts};
    }

    Piece piece(const Number& size) const {
        if (shape_ == Shape::kCutoff) {
            if (size > capacity_ - step_) return {capacity_ - step_ + 1, 0, capacity_};
            return size >= step_ ? Piece{step_, 1, 0} : Piece{0, 0, 0};
        }
        if (shape_ == Shape::kWhole) {
            if (size * 2 < capacity_) return {size / step_ * step_, 0, size / step_ * 2};
            if (size * 2 == capacity_) return {size, 0, steps_};
            const Number beside = (capacity_ - size) / step_;
            return {std::max<Number>(capacity_ / 2, capacity_ - (beside + 1) * step_) + 1, 0, (steps_ - beside) * 2};
        }
        const Number whole = size * parts_ / step_, start = whole * step_;
        if (size * parts_ <= start + rest_) return {(start + parts_ - 1) / parts_, 0, whole * (step_ - rest_)};
        return {(start + rest_) / parts_ + 1, parts_, Number(0) - (whole + 1) * rest_};
    }

    // As a certificate names it.
    std::tuple<const char*, Number, Number> description() const {
        const char* name = shape_ == Shape::kCutoff ? "cutoff" : shape_ == Shape::kWhole ? "steps" : "rounding";
        return {name, step_, parts_};
    }

    Number limit() const {
        if (shape_ == Shape::kCutoff) return capacity_;
        return shape_ == Shape::kWhole ? steps_ * 2 : steps_ * (step_ - rest_);
    }

  private:
    enum class Shape { kCutoff, kWhole, kRounding };

    DualFunction(Shape shape, Number capacity, Number step, int parts)
        : shape_(shape),
          capacity_(capacity),
          step_(step),
          parts_(parts),
          steps_(shape == Shape::kCutoff ? Number(0) : capacity * parts_ / step),
          rest_(capacity * parts_ - steps_ * step) {}

    Shape shape_;
    Number capacity_, step_, parts_, steps_, rest_;
};

// A function under which the jobs are worth more than the machines hold. Sizes fall and lie in [1, capacity].
// Of several it is the one that refutes the most machines, up to `most`, and `machines` is raised to that number.
template <class Number, class Count>
std::optional<DualFunction<Number>> strongest_function(const std::vector<Number>& sizes,
                                                       const std::vector<Count>& counts, const Number& capacity,
                                                       Number& machines, const Number& most) {
    using Function = DualFunction<Number>;
    constexpr int kMostPieces = 32, kMostDivisors = 1024, kMostParts = 8;
    const int types = static_cast<int>(sizes.size());
    std::vector<Number> jobs_before(types + 1, 0), area_before(types + 1, 0);
    for (int type = 0; type < types; ++type) {
        jobs_before[type + 1] = jobs_before[type] + counts[type];
        area_before[type + 1] = area_before[type] + sizes[type] * counts[type];
    }
    std::optional<Function> best;
    // Prices are never negative, so leaving out the last pieces only weakens the bound.
    const auto settles = [&](const Function& function) {
        Number worth = 0;
        for (int type = 0, pieces = 0; type < types && pieces < kMostPieces; ++pieces) {
            const auto piece = function.piece(sizes[type]);
            const int end = first_fitting<Number>(sizes, type + 1, piece.from - 1);
            worth = worth + piece.slope * (area_before[end] - area_before[type]) +
                    piece.base * (jobs_before[end] - jobs_before[type]);
            type = end;
        }
        const Number limit = function.limit();
        if (worth <= limit * (best ? machines + 1 : machines)) return false;
        best = function;
        machines = worth > limit * most ? most : (worth - 1) / limit;
        return machines == most;
    };
    if (settles(Function::cutoff(capacity, 0))) return best;
    const int stride = types / kMostDivisors + 1;
    for (int type = 0; type < types; ++type) {
        const Number& size = sizes[type];
        const bool small = size * 2 <= capacity;
        const bool last_large = !small && (type + 1 == types || sizes[type + 1] * 2 <= capacity);
        if (small && sizes[0] + size > capacity && settles(Function::cutoff(capacity, size))) return best;
        if ((type % stride != 0 && !last_large) || size * kMostPieces < sizes[0]) continue;
        if (settles(Function::rounding(capacity, size, 1))) return best;
        if (settles(Function::rounding(capacity, size, 2))) return best;
        if (small && sizes[0] * 2 >= capacity && settles(Function::whole_steps(capacity, size))) return best;
    }
    for (int parts = 2; parts <= kMostParts; ++parts) {
        if (settles(Function::rounding(capacity, capacity + 1, parts))) return best;
    }
    return best;
}

template <class Number, class Count>
std::optional<DualFunction<Number>> refute_by_counting(const std::vector<Number>& sizes,
                                                       const std::vector<Count>& counts, const Number& capacity,
                                                       Number machines) {
    return strongest_function(sizes, counts, capacity, machines, Number(machines));
}

}  // namespace hmsched::one_capacity
