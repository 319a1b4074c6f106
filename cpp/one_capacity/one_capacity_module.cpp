#include "common/python.hpp"
#include "one_capacity/bin_completion.hpp"
#include "one_capacity/differencing.hpp"
#include "one_capacity/local_search.hpp"
#include "one_capacity/min_makespan.hpp"
#include "one_capacity/python_integer.hpp"
#include "one_capacity/type_map.hpp"

namespace hmsched::one_capacity {
namespace {

using Wides = std::vector<Wide>;

Wide for_python(auto number) { return number; }
nb::object for_python(const PythonInteger& number) { return number.object(); }

// The description of a dual feasible function that refutes the packing and the most machines, up to `most`, that it
// refutes. Or None.
template <class Number>
nb::object refuting_function(const std::vector<Number>& weights, const std::vector<Number>& demand,
                             const Number& capacity, Number machines, const Number& most) {
    std::vector<Number> sizes, counts;
    std::optional<DualFunction<Number>> function;
    {
        std::optional<nb::gil_scoped_release> released;
        if (!std::is_same_v<Number, PythonInteger>) released.emplace();
        for (const int job : by_falling_weight(weights, demand)) {
            sizes.push_back(weights[job]);
            counts.push_back(demand[job]);
        }
        if (!sizes.empty() && sizes[0] <= capacity)
            function = strongest_function(sizes, counts, capacity, machines, most);
    }
    if (!sizes.empty() && sizes[0] > capacity) return nb::make_tuple("oversize", 0, 0, for_python(most));
    if (!function) return nb::none();
    const auto [shape, step, parts] = function->description();
    return nb::make_tuple(shape, for_python(step), for_python(parts), for_python(machines));
}

nb::object in_any_width(nb::sequence weights, nb::sequence demand, nb::int_ capacity, nb::int_ machines,
                        nb::int_ most) {
    Wides sizes, counts;
    Wide room = 0, number = 0, top = 0;
    if (nb::try_cast(weights, sizes) && nb::try_cast(demand, counts) && nb::try_cast(capacity, room) &&
        nb::try_cast(machines, number) && nb::try_cast(most, top)) {
        if (fits<Narrow>(sizes, counts, room, top)) {
            return refuting_function(converted<Narrow>(sizes), converted<Narrow>(counts), Narrow(room), Narrow(number),
                                     Narrow(top));
        }
        if (fits<Wide>(sizes, counts, room, top)) return refuting_function(sizes, counts, room, number, top);
    }
    std::vector<PythonInteger> long_sizes, long_counts;
    for (nb::handle weight : weights) long_sizes.emplace_back(nb::borrow(weight));
    for (nb::handle count : demand) long_counts.emplace_back(nb::borrow(count));
    return refuting_function(long_sizes, long_counts, PythonInteger(capacity), PythonInteger(machines),
                             PythonInteger(most));
}

// What Python sees of a search, whatever its method and width.
struct Search {
    virtual ~Search() = default;
    virtual Outcome advance(Work budget) = 0;
    virtual bool has_news() = 0;
    virtual Plan plan(StopPoller& poll) const = 0;
};

template <class Number, template <class> class Method>
class SearchBy final : public Search {
  public:
    template <class Builder>
    SearchBy(TypeMap<Number> map, Builder build) : map_(std::move(map)), method_(build(map_)) {}

    Outcome advance(Work budget) override { return method_.advance(budget); }
    Plan plan(StopPoller& poll) const override { return map_.plan(method_.schedule(), poll); }

    bool has_news() override {
        if constexpr (requires { method_.has_news(); }) return method_.has_news();
        return false;
    }

  private:
    TypeMap<Number> map_;
    Method<Number> method_;
};

// Null if the loads are too large for 128 bits.
template <template <class> class Method, class Builder>
std::unique_ptr<Search> make_search(const Wides& weights, const Wides& demand, Wide capacity, int machines,
                                    Builder build) {
    if (machines < 1 || capacity < 0) throw std::invalid_argument("a search needs a machine and a capacity");
    Wide jobs = 0;
    for (const Wide count : demand) jobs = checked_add(jobs, count);
    if (jobs > kLargest<int>) throw std::overflow_error("too many jobs");
    if (fits<Narrow>(weights, demand, capacity, machines)) {
        return std::make_unique<SearchBy<Narrow, Method>>(TypeMap<Narrow>(weights, demand, capacity, machines), build);
    }
    if (!fits<Wide>(weights, demand, capacity, machines)) return nullptr;
    return std::make_unique<SearchBy<Wide, Method>>(TypeMap<Wide>(weights, demand, capacity, machines), build);
}

std::unique_ptr<Search> local_search(const Wides& weights, const Wides& demand, Wide capacity, int machines,
                                     const Plan& start) {
    return make_search<LocalSearch>(weights, demand, capacity, machines,
                                    [&](const auto& map) { return LocalSearch(map.jobs(), map.schedule(start)); });
}

std::unique_ptr<Search> bin_completion(const Wides& weights, const Wides& demand, Wide capacity, int machines,
                                       std::size_t most_bytes) {
    return make_search<BinCompletion>(weights, demand, capacity, machines,
                                      [&](const auto& map) { return BinCompletion(map.jobs(), most_bytes); });
}

std::unique_ptr<Search> shortest(const Wides& weights, const Wides& demand, Wide total, int machines,
                                 std::size_t most_bytes) {
    return make_search<MinMakespan>(weights, demand, total, machines,
                                    [&](const auto& map) { return MinMakespan(map.jobs(), most_bytes); });
}

Differencing::Split differenced(std::vector<Narrow> weights, int machines, int most_jobs, Work work) {
    return Differencing(std::move(weights), machines, most_jobs).split(work);
}

nb::dict python_plan(const Search& search, StopPoller::Check check) {
    StopPoller poll(std::move(check));
    nb::dict plan;
    for (const auto& [configuration, copies] : search.plan(poll)) add_machines(plan, 0, configuration, copies, poll);
    return plan;
}

}  // namespace
}  // namespace hmsched::one_capacity

NB_MODULE(_one_capacity, module) {
    nb::set_leak_warnings(false);  // A daemon thread may still hold a search when Python exits.
    using namespace hmsched;
    using namespace hmsched::one_capacity;
    module.attr("PAUSED") = static_cast<int>(Outcome::kPaused);
    module.attr("FOUND") = static_cast<int>(Outcome::kFound);
    module.attr("REFUTED") = static_cast<int>(Outcome::kRefuted);
    nb::class_<Search>(module, "Search")
        .def(
            "advance", [](Search& search, Work budget) { return static_cast<int>(search.advance(budget)); },
            WithoutGil())
        .def("has_news", &Search::has_news)
        .def("plan", &python_plan);
    module.def("refuting_function", &in_any_width);
    module.def("local_search", &local_search, WithoutGil());
    module.def("differenced", &differenced, WithoutGil());
    module.def("shortest", &shortest, WithoutGil());
    module.def("bin_completion", &bin_completion, WithoutGil());
}
