// Python's integers as a C++ number, so that one template serves counts of any length. Needs the GIL.
#pragma once

#include <nanobind/nanobind.h>

namespace hmsched::one_capacity {

class PythonInteger {
    using Self = PythonInteger;

  public:
    PythonInteger(int small) : value_(nanobind::int_(small)) {}
    explicit PythonInteger(nanobind::object value) : value_(std::move(value)) {}

    const nanobind::object& object() const { return value_; }

    friend Self operator+(const Self& a, const Self& b) { return Self(a.value_ + b.value_); }
    friend Self operator-(const Self& a, const Self& b) { return Self(a.value_ - b.value_); }
    friend Self operator*(const Self& a, const Self& b) { return Self(a.value_ * b.value_); }
    friend Self operator/(const Self& a, const Self& b) { return Self(a.value_.floor_div(b.value_)); }
    friend bool operator==(const Self& a, const Self& b) { return a.value_.equal(b.value_); }
    friend bool operator<(const Self& a, const Self& b) { return a.value_ < b.value_; }
    friend bool operator<=(const Self& a, const Self& b) { return a.value_ <= b.value_; }
    friend bool operator>(const Self& a, const Self& b) { return a.value_ > b.value_; }
    friend bool operator>=(const Self& a, const Self& b) { return a.value_ >= b.value_; }

  private:
    nanobind::object value_;
};

}  // namespace hmsched::one_capacity
