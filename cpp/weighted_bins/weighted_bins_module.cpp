#include "common/python.hpp"
#include "weighted_bins/bin_sequence.hpp"

NB_MODULE(_weighted_bins, module) {
    nb::set_leak_warnings(false);  // A daemon thread may still hold a search when Python exits.
    using namespace hmsched;
    using namespace hmsched::weighted_bins;
    using Row = std::vector<hmsched::Wide>;

    nb::class_<Search>(module, "Search")
        .def(nb::init<const std::vector<Count>&, std::size_t, Row, Row, Row, Table, Table, bool, std::size_t>())
        .def("wanted", &Search::wanted)
        .def("provide", &Search::provide, WithoutGil())
        .def("advance", &Search::advance, WithoutGil())
        .def("found", &Search::found);
}
