// The integer types, arithmetic that refuses to overflow in any build, and the standard headers that all files use.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <stdexcept>
#include <utility>
#include <vector>

#include "common/compiler.hpp"

namespace hmsched {

// Code is written for a template parameter `Number`: `Narrow` where the input allows it, and else `Wide`.
using Narrow = std::int64_t;
using Count = std::int64_t;  // of jobs or machines
using Word = std::uint64_t;  // of a bitset or a key
// Effort, in units of a few nanoseconds. Searches count it instead of reading a clock, so they are deterministic.
using Work = std::int64_t;

inline constexpr int kNoClass = -1;  // the class of a job that needs no setup

// A search checks once, when it is built, that its largest sum stays below this. Its loops may then add a few
// such sums without a check.
template <class Number>
inline constexpr Number kLargest = Number{1} << (8 * sizeof(Number) - 4);

template <class Number>
Number magnitude(Number value) {
    return value < 0 ? -value : value;
}

template <class Number>
std::vector<Number> converted(const std::vector<Wide>& numbers) {
    std::vector<Number> result;
    for (const Wide number : numbers) result.push_back(static_cast<Number>(number));
    return result;
}

template <class Number>
Number checked(Number value) {
    if (value > kLargest<Number> || value < -kLargest<Number>) throw std::overflow_error("a number is too large");
    return value;
}

template <class Number>
Number checked_add(Number a, Number b) {
    return checked(checked(a) + checked(b));
}

template <class Number>
Number checked_mul(Number a, Number b) {
    if (!a || !b) return 0;
    if (magnitude(checked(a)) > kLargest<Number> / magnitude(checked(b)))
        throw std::overflow_error("too large a product");
    return a * b;
}

}  // namespace hmsched
