// What the Python modules share: conversions, and the release of the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/integers.hpp"
#include "common/stop_poller.hpp"

namespace nb = nanobind;

// Converts Python's integers to and from 128 bits.
template <>
struct nb::detail::type_caster<hmsched::Wide> {
    NB_TYPE_CASTER(hmsched::Wide, const_name("int"))

    bool from_python(handle source, uint8_t, cleanup_list*) noexcept {
        if (!PyLong_Check(source.ptr())) return false;
        int overflow = 0;
        value = PyLong_AsLongLongAndOverflow(source.ptr(), &overflow);
        if (!overflow) return true;
        const object top = source >> int_(64);
        const long long high = PyLong_AsLongLongAndOverflow(top.ptr(), &overflow);
        value = high * (hmsched::Wide{1} << 64) + PyLong_AsUnsignedLongLongMask(source.ptr());
        return !overflow;
    }

    static handle from_cpp(hmsched::Wide number, rv_policy, cleanup_list*) noexcept {
        if (number == static_cast<long long>(number)) return PyLong_FromLongLong(static_cast<long long>(number));
        const object top = int_(static_cast<long long>(number >> 64)) << int_(64);
        return (top | int_(static_cast<unsigned long long>(number))).release();
    }
};

namespace hmsched {

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

// Adds to the engine's `Plan`, which maps (machine type, configuration) to a number of machines.
template <class Configuration>
void add_machines(nb::dict& plan, int type, const Configuration& configuration, Wide copies, StopPoller& poll) {
    const nb::tuple key = nb::make_tuple(type, nb::tuple(nb::cast(configuration)));
    plan[key] = copies + nb::cast<Wide>(plan.get(key, nb::int_(0)));
    poll(1000 + 300 * configuration.size());
}

}  // namespace hmsched
