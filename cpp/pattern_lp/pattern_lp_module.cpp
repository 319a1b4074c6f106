#include "common/python.hpp"
#include "pattern_lp/dive.hpp"

using namespace hmsched;
using pattern_lp::Dive;

namespace {

// The limits within which no sum of loads or of whole prices overflows.
constexpr Narrow kLargestSize = Narrow{1} << 44;
constexpr Count kMostJobs = Count{1} << 30, kMostAMachine = 1 << 14;
constexpr int kMostTypes = 1 << 14, kMostCuts = 1 << 8;

std::unique_ptr<Dive> dive(std::vector<Wide> weights, const std::vector<Wide>& demand, Wide load, bool covering,
                           int few_types, int cuts, std::size_t bytes) {
    if (weights.empty() || weights.size() > kMostTypes || weights.size() != demand.size()) return nullptr;
    if (!std::is_sorted(weights.begin(), weights.end()) || weights[0] <= 0 || load <= 0) return nullptr;
    if (load > kLargestSize || weights.back() > (covering ? Wide{kLargestSize} : load)) return nullptr;
    Wide jobs = 0;
    for (const Wide count : demand)
        if (count < 0 || count > kMostJobs || (jobs += count) > kMostJobs) return nullptr;
    if (std::min(jobs, load / weights[0]) > kMostAMachine) return nullptr;
    if (covering)
        for (Wide& weight : weights) weight = -weight;
    return std::make_unique<Dive>(converted<Narrow>(weights), converted<Count>(demand),
                                  static_cast<Narrow>(covering ? -load : load), few_types,
                                  std::clamp(cuts, 0, kMostCuts), bytes);
}

}  // namespace

NB_MODULE(_pattern_lp, module) {
    nb::set_leak_warnings(false);  // A daemon thread may still hold a search when Python exits.
    module.attr("PAUSED") = int{Dive::kPaused};
    module.attr("FOUND") = int{Dive::kFound};
    module.attr("REFUTED") = int{Dive::kRefuted};
    module.def("dive", &dive);
    nb::class_<Dive>(module, "Dive")
        .def("aim", &Dive::aim)
        .def(
            "advance", [](Dive& self, Work work) -> int { return self.advance(work); }, WithoutGil())
        .def("past_root", &Dive::past_root)
        .def("failed_dives", &Dive::failed_dives)
        .def("plan", &Dive::plan)
        .def("patterns", &Dive::patterns)
        .def("refutation", [](const Dive& self) {
            const auto& [prices, worth, best] = self.refutation();
            return std::tuple(prices, worth, best);
        });
}
