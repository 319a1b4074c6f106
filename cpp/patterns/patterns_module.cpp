#include "common/python.hpp"
#include "patterns/plan_search.hpp"

namespace {

using namespace hmsched;
using namespace hmsched::patterns;

template <class Number>
void bind_search(nb::module_& module, const char* name) {
    using Search = PlanSearch<Number>;
    using Pieces = std::vector<std::tuple<Number, Number, int, std::vector<int>>>;
    using Stock = std::vector<std::tuple<Number, Number, Number, int, int>>;
    using Patterns = std::vector<std::tuple<Number, Number, int, std::vector<std::pair<int, Number>>>>;

    const auto build = [](Search* self, const Pieces& pieces, const Stock& stock, std::vector<Number> setups,
                          const Patterns& patterns, bool fewest_patterns, Number kept, StopPoller::Check check) {
        Order<Number> order{{}, {}, std::move(setups)};
        for (const auto& [size, jobs, material, classes] : pieces)
            order.pieces.push_back({size, jobs, material, classes});
        for (const auto& [capacity, min_load, max_jobs, max_classes, material] : stock) {
            order.stock.push_back({capacity, min_load, max_jobs, max_classes, material});
        }
        Plan<Number> plan;
        for (const auto& [frequency, leftover, type, cuts] : patterns)
            plan.push_back({frequency, leftover, type, cuts});
        new (self) Search(std::move(order), std::move(plan), fewest_patterns, kept, std::move(check));
    };
    const auto advance = [](Search& search, Work work, int freed, Work move_work) {
        return search.advance(work, {freed, move_work});
    };
    const auto exhaust = [](Search& search, std::vector<Number> bins, Work work) {
        const auto [outcome, done] = search.exhaust(std::move(bins), work);
        return std::pair{outcome == Outcome::kUnknown ? std::nullopt : std::optional{outcome == Outcome::kFound}, done};
    };
    const auto best = [](const Search& search) {
        Patterns patterns;
        for (const auto& p : search.best) patterns.emplace_back(p.frequency, p.leftover, p.stock, p.cuts);
        return patterns;
    };
    nb::class_<Search>(module, name)
        .def("__init__", build)
        .def("advance", advance, WithoutGil())
        .def("exhaust", exhaust, WithoutGil())
        .def("best", best);
}

}  // namespace

// The caller chooses the class by the largest sum that can occur.
NB_MODULE(_patterns, module) {
    nb::set_leak_warnings(false);  // A daemon thread may still hold a search when Python exits.
    bind_search<Narrow>(module, "NarrowSearch");
    bind_search<hmsched::Wide>(module, "WideSearch");
}
