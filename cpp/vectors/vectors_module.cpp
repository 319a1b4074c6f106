#include "common/python.hpp"
#include "vectors/blend.hpp"
#include "vectors/covering_lp.hpp"
#include "vectors/emptying.hpp"
#include "vectors/greedy.hpp"

// A bin is the pair of its type and its jobs.
template <>
struct nb::detail::type_caster<hmsched::vectors::Bin> {
    NB_TYPE_CASTER(hmsched::vectors::Bin, const_name("tuple[int, list[int]]"))

    bool from_python(handle source, uint8_t, cleanup_list*) noexcept {
        std::pair<int, hmsched::vectors::Row> pair;
        if (!try_cast(source, pair)) return false;
        value = {pair.first, std::move(pair.second)};
        return true;
    }

    static handle from_cpp(const hmsched::vectors::Bin& bin, rv_policy policy, cleanup_list* cleanup) noexcept {
        using Pair = std::pair<int, hmsched::vectors::Row>;
        return make_caster<Pair>::from_cpp(Pair(bin.type, bin.jobs), policy, cleanup);
    }
};

NB_MODULE(_vectors, module) {
    nb::set_leak_warnings(false);  // A daemon thread may still hold a search when Python exits.
    using namespace hmsched;
    using namespace hmsched::vectors;
    using KeepsModel = nb::keep_alive<1, 2>;

    module.attr("WHOLE_BIN") = kWholeBin;
    module.attr("MOST_COPIES") = kMostCopies;
    module.attr("GREEDY_RULES") = Greedy::kRules;
    nb::class_<Model>(module, "Model")
        .def(nb::init<Row, Table, Table, Row, std::vector<Count>>())
        .def("blend", &blend, WithoutGil())
        .def("ranked_types", &ranked_types, WithoutGil())
        .def("conflicting_jobs", &conflicting_jobs, WithoutGil())
        .def("copies_in_a_bin", &copies_in_a_bin);
    nb::class_<Greedy>(module, "Greedy")
        .def(nb::init<const Model&, Row, int>(), KeepsModel())
        .def("advance", &Greedy::advance, WithoutGil())
        .def("found", &Greedy::found)
        .def("cost", &Greedy::cost)
        .def("packing", &Greedy::packing);
    nb::class_<Emptying>(module, "Emptying")
        .def(nb::init<const Model&, Row, Packing>(), KeepsModel())
        .def("advance", &Emptying::advance, WithoutGil())
        .def("ended", &Emptying::ended)
        .def("cost", &Emptying::cost)
        .def("packing", &Emptying::packing);
    nb::class_<CoveringLp>(module, "CoveringLp")
        .def(nb::init<const Model&, const Packing&>(), KeepsModel())
        .def("improve", &CoveringLp::improve, WithoutGil())
        .def("prove", &CoveringLp::prove, WithoutGil())
        .def("round", &CoveringLp::round, WithoutGil())
        .def("branch", &CoveringLp::branch, nb::keep_alive<0, 1>())
        .def("prices", &CoveringLp::prices)
        .def("demand_worth", &CoveringLp::demand_worth)
        .def("packing", &CoveringLp::packing)
        .def("work", &CoveringLp::work);
}
