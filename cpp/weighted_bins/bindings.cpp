#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "common/casters.hpp"
#include "weighted_bins/search.hpp"

namespace nb = nanobind;

NB_MODULE(_weighted_bins, module) {
    using namespace hmsched::ordering;
    using Row = std::vector<hmsched::Wide>;
    using Unlocked = nb::call_guard<nb::gil_scoped_release>;
    module.doc() = "The search over bins in order, for weighted bins";

    nb::class_<Search>(module, "Search")
        .def(nb::init<const std::vector<Count>&, std::size_t, Row, Row, Row, Table, Table, bool, std::size_t>())
        .def("wanted", &Search::wanted)
        .def("provide", &Search::provide, Unlocked())
        .def("advance", &Search::advance, Unlocked())
        .def("found", &Search::found);
}
