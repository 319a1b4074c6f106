#include "any_rules/complete_search.hpp"
#include "any_rules/exact_cover.hpp"
#include "any_rules/weighting_search.hpp"
#include "common/python.hpp"

namespace hmsched::any_rules {

template <template <class> class Method, class... Arguments>
std::unique_ptr<Search> make(const Input& input, const Arguments&... arguments) {
    if (input.is_narrow()) return std::make_unique<Method<Narrow>>(input, arguments...);
    return std::make_unique<Method<Wide>>(input, arguments...);
}

nb::dict python_plan(const Search& search, StopPoller::Check check) {
    StopPoller poll(std::move(check));
    nb::dict plan;
    for (const auto& [type, configuration] : search.plan()) add_machines(plan, type, configuration, 1, poll);
    return plan;
}

}  // namespace hmsched::any_rules

NB_MODULE(_any_rules, module) {
    nb::set_leak_warnings(false);  // A daemon thread may still hold a search when Python exits.
    using namespace hmsched;
    using namespace hmsched::any_rules;

    nb::class_<Input>(module, "Model")
        .def(nb::init<std::vector<Count>, Input::Table, std::vector<int>, Input::Table, std::vector<Input::MachineType>,
                      Input::Row, hmsched::Wide>());
    nb::class_<Search>(module, "Search")
        .def("advance", &Search::advance, WithoutGil())
        .def("found", &Search::found)
        .def("gave_up", &Search::gave_up)
        .def("improved", &Search::improved)
        .def("plan", &python_plan);
    module.def("local_search", &make<LocalSearch, Machines, hmsched::StopPoller::Check>, WithoutGil());
    module.def("complete_search", &make<CompleteSearch, std::size_t>, WithoutGil());
    module.def("exact_cover", &make<ExactCover, std::size_t, std::size_t>, WithoutGil());
}
