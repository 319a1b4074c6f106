// A two's complement integer of 128 bits, for compilers that have none. Unlike a built-in it narrows only by a cast.
#pragma once

#include <bit>
#include <compare>
#include <concepts>
#include <cstdint>

namespace hmsched {

class Int128 {
    using Self = Int128;
    using Half = std::uint64_t;

  public:
    Int128() = default;
    template <std::integral T>
    constexpr Int128(T value) : high_(std::signed_integral<T> ? std::int64_t(value) >> 63 : 0), low_(Half(value)) {}

    template <std::integral T>
    constexpr explicit operator T() const {
        return static_cast<T>(low_);
    }
    constexpr explicit operator bool() const { return high_ || low_; }
    constexpr explicit operator double() const { return high_ < 0 ? -double(-*this) : high_ * 0x1p64 + low_; }

    friend constexpr std::strong_ordering operator<=>(const Self&, const Self&) = default;
    friend constexpr Self operator+(Self a, Self b) {
        return {Half(a.high_) + Half(b.high_) + (a.low_ + b.low_ < a.low_), a.low_ + b.low_};
    }
    friend constexpr Self operator-(Self a) { return Self{~Half(a.high_), ~a.low_} + 1; }
    friend constexpr Self operator-(Self a, Self b) { return a + -b; }
    friend constexpr Self operator<<(Self a, int by) {
        return by >= 64 ? Self{a.low_ << (by - 64), 0}
                        : Self{Half(a.high_) << by | a.low_ >> 1 >> (63 - by), a.low_ << by};
    }
    friend constexpr Self operator>>(Self a, int by) {
        return by >= 64 ? Self{a.high_ >> (by - 64)}
                        : Self{Half(a.high_ >> by), a.low_ >> by | Half(a.high_) << 1 << (63 - by)};
    }
    // The low halves are multiplied in pieces of 32 bits, so that no carry is lost.
    friend constexpr Self operator*(Self a, Self b) {
        const Half a0 = a.low_ & 0xffffffff, a1 = a.low_ >> 32, b0 = b.low_ & 0xffffffff, b1 = b.low_ >> 32;
        const Self outer{a1 * b1 + Half(a.high_) * b.low_ + a.low_ * Half(b.high_), a0 * b0};
        return outer + ((Self{a0 * b1} + a1 * b0) << 32);
    }
    // Long division, which rounds towards zero. Neither number may be -2^127.
    friend constexpr Self operator/(Self a, Self b) {
        if (a < 0 || b < 0) return a < 0 ? -(-a / b) : -(a / -b);
        if (!a.high_ && !b.high_) return a.low_ / b.low_;
        Self quotient = 0;
        for (int bit = a.width() - b.width(); bit >= 0; --bit) {
            if (a >= b << bit) a -= b << bit, quotient += Self{1} << bit;
        }
        return quotient;
    }
    constexpr Self& operator+=(Self other) { return *this = *this + other; }
    constexpr Self& operator-=(Self other) { return *this = *this - other; }

  private:
    constexpr Int128(Half high, Half low) : high_(static_cast<std::int64_t>(high)), low_(low) {}
    constexpr int width() const { return high_ ? 128 - std::countl_zero(Half(high_)) : 64 - std::countl_zero(low_); }

    std::int64_t high_;  // first, because comparison goes member by member
    Half low_;
};

}  // namespace hmsched
