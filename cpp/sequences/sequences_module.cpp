#include <nanobind/ndarray.h>

#include <charconv>
#include <stdexcept>
#include <string>

#include "common/python.hpp"
#include "sequences/best_fit.hpp"
#include "sequences/exact_fill.hpp"
#include "sequences/spread.hpp"

namespace {

using namespace hmsched;
using namespace hmsched::sequences;

template <class T>
using Array = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Ints = Array<const Int>;

void require(bool holds) {
    if (!holds) throw std::invalid_argument("the arrays do not describe the same items");
}

Histogram<Int> histogram(const Ints& sizes, const Ints& counts, Int capacity, Int slots) {
    require(sizes.size() == counts.size() && capacity > 0 && slots > 0);
    return {
        {sizes.data(), sizes.data() + sizes.size()}, {counts.data(), counts.data() + counts.size()}, capacity, slots};
}

template <class Packer>
nb::tuple packed(Packer pack) {
    Packing<Int> packing;
    {
        nb::gil_scoped_release released;
        packing = pack();
    }
    const auto bytes = [](const std::vector<Int>& numbers) {
        return nb::bytes(numbers.data(), numbers.size() * sizeof(Int));
    };
    return nb::make_tuple(bytes(packing.bins), bytes(packing.ends), bytes(packing.types), bytes(packing.copies));
}

// The engine's `Plan` for a packing, whose type t is the job `jobs[t]`.
nb::dict as_plan(const Packing<Wide>& packing, const std::vector<int>& jobs, StopPoller& poll) {
    nb::dict plan;
    std::vector<std::pair<int, Int>> configuration;
    for (Int group = 0, entry = 0; group < std::ssize(packing.bins); ++group) {
        for (configuration.clear(); entry < packing.ends[group]; ++entry)
            configuration.emplace_back(jobs[packing.types[entry]], packing.copies[entry]);
        std::sort(configuration.begin(), configuration.end());
        add_machines(plan, 0, configuration, packing.bins[group], poll);
    }
    return plan;
}

// Best fit, or the exact fill if that takes fewer bins.
nb::dict better_plan(const std::vector<Int>& weights, const std::vector<Wide>& demand, Int capacity, int tries,
                     StopPoller::Check check) {
    require(weights.size() == demand.size() && capacity > 0);
    Packing<Wide> best;
    std::vector<int> jobs;
    StopPoller poll(check);
    {
        nb::gil_scoped_release released;
        for (int job = 0; job < std::ssize(weights); ++job)
            if (demand[job] > 0) jobs.push_back(job);
        std::stable_sort(jobs.begin(), jobs.end(), [&](int a, int b) { return weights[a] > weights[b]; });
        Histogram<Wide> items{{}, {}, checked(capacity), kLargest<Int>};
        Wide load = 0;
        for (const int job : jobs) {
            require(0 <= weights[job] && weights[job] <= capacity);
            items.sizes.push_back(weights[job]);
            items.counts.push_back(demand[job]);
            load = checked_add(load, checked_mul<Wide>(weights[job], demand[job]));
        }
        const auto bins = [](const auto& of) { return std::accumulate(of.bins.begin(), of.bins.end(), Wide{0}); };
        best = best_fit_decreasing(items, poll);
        if (bins(best) > (load + capacity - 1) / capacity) {
            Packing<Wide> filled = ExactFill(items, false, tries, check).run();
            if (bins(filled) < bins(best)) best = std::move(filled);
        }
    }
    return as_plan(best, jobs, poll);
}

// A counting sort. `heads` says where each job's items begin.
template <class Job, class Item>
void queue_up(Array<const Job> jobs, Ints heads, Array<Item> queue) {
    std::vector<std::size_t> next(heads.data(), heads.data() + heads.size());
    const std::size_t items = jobs.size(), room = queue.size();
    for (std::size_t item = 0; item < items; ++item) {
        const Job job = jobs.data()[item];
        require(job < next.size() && next[job] < room);
        queue.data()[next[job]++] = static_cast<Item>(item);
    }
}

// Writes the items out bin by bin. Within a group, a job's items go round the bins.
template <class Item>
void deal(Array<const Item> queue, Ints heads, Ints bins, Ints ends, Ints jobs, Ints copies, Array<Item> dealt) {
    std::vector<Int> next(heads.data(), heads.data() + heads.size());
    const Int queued = queue.size();
    Int filled = 0, begin = 0;
    require(bins.size() == ends.size() && jobs.size() == copies.size());
    for (std::size_t group = 0; group < bins.size(); ++group) {
        const Int count = bins(group), end = ends(group);
        require(begin <= end && end <= Int(jobs.size()) && count > 0);
        Int width = 0;
        for (Int entry = begin; entry < end; ++entry) {
            require(copies(entry) >= 0 && copies(entry) <= queued);
            width += copies(entry);
        }
        require(width <= (Int(dealt.size()) - filled) / count);
        for (Item* column = dealt.data() + filled; begin < end; ++begin) {
            require(jobs(begin) >= 0 && jobs(begin) < std::ssize(next));
            Int& head = next[jobs(begin)];
            require(head >= 0 && head + copies(begin) * count <= queued);
            for (Int copy = 0; copy < copies(begin); ++copy, ++column) {
                for (Int bin = 0; bin < count; ++bin) column[bin * width] = queue.data()[head++];
            }
        }
        filled += width * count;
    }
}

// Lists of integers hold no cycles, and the search for some would take as long as making them. No Python code runs
// meanwhile, so no one sees the pause.
struct CollectorPause {
    const bool was_enabled = PyGC_Disable();
    ~CollectorPause() {
        if (was_enabled) PyGC_Enable();
    }
};

template <class Item>
nb::list lists(Array<const Item> items, Ints starts, Ints ends) {
    const CollectorPause pause;
    nb::list all;
    require(starts.size() == ends.size());
    for (std::size_t bin = 0; bin < starts.size(); ++bin) {
        require(0 <= starts(bin) && starts(bin) <= ends(bin) && ends(bin) <= Int(items.size()));
        const nb::object one = nb::steal(PyList_New(ends(bin) - starts(bin)));
        if (!one.is_valid()) throw nb::python_error();
        for (Int at = starts(bin); at < ends(bin); ++at) {
            PyObject* number = PyLong_FromLongLong(static_cast<long long>(items.data()[at]));
            if (!number) throw nb::python_error();
            PyList_SET_ITEM(one.ptr(), at - starts(bin), number);
        }
        all.append(one);
    }
    return all;
}

nb::str schedule_json(Ints bins, Ints ends, Ints jobs, Ints copies) {
    require(bins.size() == ends.size() && jobs.size() == copies.size());
    std::string text;
    text.reserve(40 * (jobs.size() + bins.size()));
    const auto write = [&](const char* before, Int number, const char* after) {
        char digits[20];
        text.append(before).append(digits, std::to_chars(digits, digits + sizeof digits, number).ptr).append(after);
    };
    for (Int group = 0, entry = 0; group < Int(bins.size()); ++group) {
        require(ends(group) <= Int(jobs.size()));
        write(group ? ", {\"count\": " : "{\"count\": ", bins(group), ", \"machine\": 0, \"jobs\": [");
        for (; entry < ends(group); ++entry) {
            write("{\"job\": ", jobs(entry), ", \"count\": ");
            write("", copies(entry), entry + 1 < ends(group) ? "}, " : "}");
        }
        text += "]}";
    }
    return nb::str(text.data(), text.size());
}

template <class Item>
void bind_assignment(nb::module_& module) {
    const auto exact = nb::arg().noconvert();  // A converted copy would be filled in vain.
    module.def("queue_up", &queue_up<std::uint16_t, Item>, exact, nb::arg(), exact, WithoutGil());
    module.def("queue_up", &queue_up<Item, Item>, exact, nb::arg(), exact, WithoutGil());
    module.def("deal", &deal<Item>, exact, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), exact, WithoutGil());
    module.def("lists", &lists<Item>);
}

}  // namespace

NB_MODULE(_sequences, module) {
    module.def("best_fit", [](Ints sizes, Ints counts, Int capacity, Int slots, StopPoller::Check check) {
        StopPoller poll(std::move(check));
        return packed([&] { return best_fit_decreasing(histogram(sizes, counts, capacity, slots), poll); });
    });
    module.def("exact_fill",
               [](Ints sizes, Ints counts, Int capacity, Int slots, bool eager, int tries, StopPoller::Check check) {
                   const Histogram<Int> items = histogram(sizes, counts, capacity, slots);
                   ExactFill filler(items, eager, tries, std::move(check));
                   return packed([&] { return filler.run(); });
               });
    module.def("spread", [](Ints sizes, Ints counts, Int machines, bool fill) {
        require(machines > 0);
        return packed([&] { return spread(histogram(sizes, counts, 1, 1), machines, fill); });
    });
    module.def("schedule_json", &schedule_json);
    module.def("better_plan", &better_plan);
    bind_assignment<std::uint32_t>(module);
    bind_assignment<std::uint64_t>(module);
}
