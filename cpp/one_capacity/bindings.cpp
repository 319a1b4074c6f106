#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/unique_ptr.h>
#include <nanobind/stl/vector.h>

#include "common/casters.hpp"
#include "common/plans.hpp"
#include "one_capacity/bin_completion.hpp"
#include "one_capacity/catalogue.hpp"
#include "one_capacity/local_search.hpp"
#include "one_capacity/python_integer.hpp"
#include "one_capacity/shortest.hpp"

namespace nb = nanobind;

namespace hmsched::packing {
namespace {

using Wides = std::vector<Wide>;

template <class Number>
using Refutation = std::optional<std::tuple<const char*, Number, Number>>;

template <class Number>
Refutation<Number> refuting_function(const std::vector<Number>& weights, const std::vector<Number>& demand,
                                     const Number& capacity, const Number& machines) {
    std::vector<Number> sizes, counts;
    for (const int job : by_falling_weight(weights, demand)) {
        sizes.push_back(weights[job]);
        counts.push_back(demand[job]);
    }
    if (sizes.empty()) return std::nullopt;
    if (sizes[0] > capacity) return std::tuple{"oversize", Number(0), Number(0)};
    const auto function = refute_by_counting(sizes, counts, capacity, machines);
    return function ? Refutation<Number>(function->description()) : std::nullopt;
}

template <class Number>
nb::object in_fixed_width(const Wides& weights, const Wides& demand, Wide capacity, Wide machines) {
    Refutation<Number> found;
    {
        nb::gil_scoped_release released;
        found = refuting_function<Number>({weights.begin(), weights.end()}, {demand.begin(), demand.end()}, capacity,
                                          machines);
    }
    return nb::cast(found);
}

nb::object in_any_width(nb::sequence weights, nb::sequence demand, nb::int_ capacity, nb::int_ machines) {
    Wides sizes, counts;
    Wide room = 0, stock = 0;
    if (nb::try_cast(weights, sizes) && nb::try_cast(demand, counts) && nb::try_cast(capacity, room) &&
        nb::try_cast(machines, stock)) {
        if (fits<Narrow>(sizes, counts, room, stock)) return in_fixed_width<Narrow>(sizes, counts, room, stock);
        if (fits<Wide>(sizes, counts, room, stock)) return in_fixed_width<Wide>(sizes, counts, room, stock);
    }
    const auto wrapped = [](nb::sequence numbers) {
        std::vector<PythonInteger> list;
        for (nb::handle number : numbers) list.emplace_back(nb::borrow(number));
        return list;
    };
    const auto found =
        refuting_function(wrapped(weights), wrapped(demand), PythonInteger(capacity), PythonInteger(machines));
    if (!found) return nb::none();
    const auto& [shape, step, parts] = *found;
    return nb::make_tuple(shape, step.object(), parts.object());
}

// What Python sees of a search, whatever its method and width.
struct Search {
    virtual ~Search() = default;
    virtual Outcome advance(Work budget) = 0;
    virtual bool has_news() = 0;
    virtual Plan plan(Pulse& pulse) const = 0;
};

template <class Number, template <class> class Method>
class SearchBy final : public Search {
  public:
    template <class Builder>
    SearchBy(Catalogue<Number> catalogue, Builder build)
        : catalogue_(std::move(catalogue)), method_(build(catalogue_)) {}

    Outcome advance(Work budget) override { return method_.advance(budget); }
    Plan plan(Pulse& pulse) const override { return catalogue_.plan(method_.schedule(), pulse); }

    bool has_news() override {
        if constexpr (requires { method_.has_news(); }) return method_.has_news();
        return false;
    }

  private:
    Catalogue<Number> catalogue_;
    Method<Number> method_;
};

// Null if the loads are too large for 128 bits.
template <template <class> class Method, class Builder>
std::unique_ptr<Search> make_search(const Wides& weights, const Wides& demand, Wide capacity, int machines,
                                    Builder build) {
    if (machines < 1 || capacity < 0) throw std::invalid_argument("a search needs a machine and a capacity");
    Wide jobs = 0;
    for (const Wide count : demand) jobs = checked_add(jobs, count);
    if (jobs > kLargest<int>) throw std::overflow_error("too many jobs for the kernel");
    if (fits<Narrow>(weights, demand, capacity, machines)) {
        return std::make_unique<SearchBy<Narrow, Method>>(Catalogue<Narrow>(weights, demand, capacity, machines),
                                                          build);
    }
    if (!fits<Wide>(weights, demand, capacity, machines)) return nullptr;
    return std::make_unique<SearchBy<Wide, Method>>(Catalogue<Wide>(weights, demand, capacity, machines), build);
}

std::unique_ptr<Search> local_search(const Wides& weights, const Wides& demand, Wide capacity, int machines,
                                     const Plan& start) {
    return make_search<LocalSearch>(weights, demand, capacity, machines, [&](const auto& catalogue) {
        return LocalSearch(catalogue.jobs(), catalogue.schedule(start));
    });
}

std::unique_ptr<Search> bin_completion(const Wides& weights, const Wides& demand, Wide capacity, int machines,
                                       const std::vector<Narrow>& prices, Narrow best, std::size_t most_bytes) {
    // A price times a load must fit 128 bits. Prices only prune, so the search can do without them.
    const bool priced = !prices.empty() && best >= 0 && best <= kLargest<Narrow> && capacity <= kLargest<Narrow>;
    return make_search<BinCompletion>(weights, demand, capacity, machines, [&](const auto& catalogue) {
        const bool usable = priced && (catalogue.jobs().sizes.empty() || catalogue.jobs().sizes[0] <= capacity);
        return BinCompletion(catalogue.jobs(), usable ? catalogue.type_prices(prices) : std::vector<Narrow>{},
                             usable ? best : 0, most_bytes);
    });
}

std::unique_ptr<Search> shortest(const Wides& weights, const Wides& demand, Wide total, int machines,
                                 std::size_t most_bytes) {
    return make_search<Shortest>(weights, demand, total, machines,
                                 [&](const auto& catalogue) { return Shortest(catalogue.jobs(), most_bytes); });
}

nb::dict python_plan(const Search& search, Pulse::Check check) {
    Pulse pulse(std::move(check));
    nb::dict plan;
    for (const auto& [configuration, copies] : search.plan(pulse)) add_machines(plan, 0, configuration, copies, pulse);
    return plan;
}

}  // namespace
}  // namespace hmsched::packing

NB_MODULE(_one_capacity, module) {
    using namespace hmsched::packing;
    using Released = nb::call_guard<nb::gil_scoped_release>;
    module.doc() = "Bounds, local search and bin completion for plain one-dimensional packing.";
    module.attr("PAUSED") = static_cast<int>(Outcome::kPaused);
    module.attr("FOUND") = static_cast<int>(Outcome::kFound);
    module.attr("REFUTED") = static_cast<int>(Outcome::kRefuted);
    nb::class_<Search>(module, "Search")
        .def(
            "advance", [](Search& search, Work budget) { return static_cast<int>(search.advance(budget)); }, Released())
        .def("has_news", &Search::has_news)
        .def("plan", &python_plan);
    module.def("refuting_function", &in_any_width);
    module.def("local_search", &local_search, Released());
    module.def("shortest", &shortest, Released());
    module.def("bin_completion", &bin_completion, Released());
}
