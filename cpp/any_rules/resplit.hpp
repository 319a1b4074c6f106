// Shares the jobs of two machines out again so that a chosen amount of load passes between them.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "any_rules/model.hpp"

namespace hmsched::search {

// Subset sum by meeting in the middle. Equal sums are merged, so small weights allow many jobs, and the size of the
// weights costs nothing.
template <class Number>
class Resplit {
  public:
    struct Choice {
        Number sum;
        std::uint64_t steps;  // a bit for each step taken
    };

    // Takes in as many of the steps as fit in two lists of about `longest` sums, and returns the work done.
    Count prepare(const std::vector<Number>& steps, std::size_t longest) {
        Count work = 0;
        for (auto& half : halves_) half.assign(1, Choice{0, 0});
        for (std::size_t i = 0; i < steps.size() && i < 64; ++i) {
            auto& half = halves_[halves_[1].size() < halves_[0].size()];
            if (half.size() >= longest) break;
            merged_.resize(2 * half.size());
            Choice* out = merged_.data();
            const Choice *without = half.data(), *with = without, *const end = without + half.size();
            const Number step = steps[i];
            const std::uint64_t bit = std::uint64_t{1} << i;
            while (without != end && with != end) {
                const Number a = without->sum, b = with->sum + step;
                *out++ = {std::min(a, b), b <= a ? with->steps | bit : without->steps};
                without += a <= b;
                with += b <= a;
            }
            out = std::copy(without, end, out);
            for (; with != end; ++with) *out++ = {with->sum + step, with->steps | bit};
            merged_.resize(out - merged_.data());
            half.swap(merged_);
            work += 2 * half.size();
        }
        return work;
    }

    // The nearest sums at most, and above, the target. Taking no step stands in for one that does not exist.
    std::array<Choice, 2> around(Number target) const {
        std::array<Choice, 2> nearest{};
        std::array<Number, 2> distance{kLargest<Number> * 4, kLargest<Number> * 4};
        auto a = halves_[0].begin();
        auto b = halves_[1].rbegin();
        while (a != halves_[0].end() && b != halves_[1].rend()) {
            const Number sum = a->sum + b->sum;
            const bool above = sum > target;
            if (const Number gap = above ? sum - target : target - sum; gap < distance[above]) {
                distance[above] = gap;
                nearest[above] = {sum, a->steps | b->steps};
            }
            a += !above;
            b += above;
        }
        return nearest;
    }

  private:
    std::array<std::vector<Choice>, 2> halves_;
    std::vector<Choice> merged_;
};

}  // namespace hmsched::search
