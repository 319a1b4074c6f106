#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include <memory>

#include "any_rules/complete.hpp"
#include "any_rules/local.hpp"
#include "common/casters.hpp"
#include "common/plans.hpp"

namespace nb = nanobind;

namespace hmsched::search {

template <template <class> class Kernel, class... Arguments>
std::unique_ptr<Search> make(const Input& input, const Arguments&... arguments) {
    if (input.is_narrow()) return std::make_unique<Kernel<Narrow>>(input, arguments...);
    return std::make_unique<Kernel<Wide>>(input, arguments...);
}

nb::dict python_plan(const Search& search, Pulse::Check check) {
    Pulse pulse(std::move(check));
    nb::dict plan;
    for (const auto& [kind, configuration] : search.plan()) add_machines(plan, kind, configuration, 1, pulse);
    return plan;
}

}  // namespace hmsched::search

NB_MODULE(_any_rules, module) {
    using namespace hmsched::search;
    using Unlocked = nb::call_guard<nb::gil_scoped_release>;
    module.doc() = "Local search and complete search on any program";

    nb::class_<Input>(module, "Model")
        .def(nb::init<std::vector<Count>, Input::Table, std::vector<int>, Input::Table, std::vector<Input::Kind>,
                      Input::Row, hmsched::Wide>());
    nb::class_<Search>(module, "Search")
        .def("advance", &Search::advance, Unlocked())
        .def("found", &Search::found)
        .def("improved", &Search::improved)
        .def("plan", &python_plan);
    module.def("local_search", &make<LocalSearch, Machines, hmsched::Pulse::Check>, Unlocked());
    module.def("complete_search", &make<CompleteSearch, std::size_t>, Unlocked());
}
