// What is to be cut from what, and a plan as patterns with their frequencies.
#pragma once

#include "common/random.hpp"

namespace hmsched::patterns {

inline constexpr int kAnyMaterial = -1;

// Sizes, capacities and least loads each include one kerf.
template <class Number>
struct Order {
    struct Piece {
        Number size, jobs;  // Jobs that must stay together are one piece.
        int material;
        std::vector<int> classes;
    };
    struct Stock {
        Number capacity, min_load, max_jobs;
        int max_classes, material;
    };

    std::vector<Piece> pieces;
    std::vector<Stock> stock;
    std::vector<Number> setups;  // by class
};

template <class Number>
struct Pattern {
    Number frequency, leftover;
    int stock;
    std::vector<std::pair<int, Number>> cuts;  // pieces in ascending order, with their copies

    bool same_layout(const Pattern& other) const {
        return leftover == other.leftover && stock == other.stock && cuts == other.cuts;
    }
};

template <class Number>
using Plan = std::vector<Pattern<Number>>;

template <class Number>
Number longest_leftover(const Plan<Number>& plan) {
    Number longest = 0;
    for (const auto& pattern : plan) longest = std::max(longest, pattern.leftover);
    return longest;
}

template <class Number>
void add_pattern(Plan<Number>& plan, const Pattern<Number>& pattern) {
    for (auto& other : plan) {
        if (!other.same_layout(pattern)) continue;
        other.frequency += pattern.frequency;
        return;
    }
    plan.push_back(pattern);
}

}  // namespace hmsched::patterns
