// Jobs and bins with sizes in several dimensions. All numbers are whole and small enough for a float to hold exactly.
#pragma once

#include <cmath>
#include <limits>
#include <numeric>

#include "common/integers.hpp"

namespace hmsched::vectors {

using Row = std::vector<int>;
using Table = std::vector<Row>;

struct Bin {
    int type;
    Row jobs;  // with one entry for each copy
};
using Packing = std::vector<Bin>;

inline constexpr int kLargestSize = 1 << 22;
inline constexpr int kLanes = 16;  // jobs that the inner loops treat at once
inline constexpr float kNever = std::numeric_limits<float>::infinity();

struct Model {
    // The tables have a row for each job, and for each type of bin.
    Model(Row demands, Table job_sizes, Table bin_capacities, Row bin_counts, std::vector<Count> bin_costs)
        : demand(std::move(demands)),
          sizes(std::move(job_sizes)),
          capacities(std::move(bin_capacities)),
          stock(std::move(bin_counts)),
          costs(std::move(bin_costs)),
          dimensions(static_cast<int>(capacities.at(0).size())),
          jobs(static_cast<int>(demand.size())),
          types(static_cast<int>(capacities.size())),
          largest(dimensions, 1),
          totals(dimensions) {
        if (sizes.size() != demand.size() || stock.size() != capacities.size() || costs.size() != stock.size())
            throw std::invalid_argument("the tables differ in length");
        for (const Table* table : {&sizes, &capacities})
            for (const Row& row : *table)
                for (int d = 0; d < dimensions; ++d)
                    if (row.at(d) < 0 || row[d] > kLargestSize) throw std::overflow_error("a size is out of range");
        const Count listed = std::accumulate(demand.begin(), demand.end(), Count{1});
        for (const Count cost : costs) checked_mul(cost, listed);
        for (int d = 0; d < dimensions; ++d) {
            for (const Row& capacity : capacities) largest[d] = std::max(largest[d], capacity[d]);
            for (int j = 0; j < jobs; ++j) totals[d] += static_cast<double>(sizes[j][d]) * demand[j];
        }
    }

    // The shares of the largest capacities, summed over the dimensions.
    double bulk(const Row& size) const {
        double sum = 0;
        for (int d = 0; d < dimensions; ++d) sum += static_cast<double>(size[d]) / largest[d];
        return sum;
    }

    Count cost(const Packing& packing) const {
        Count sum = 0;
        for (const Bin& bin : packing) sum += bin.jobs.empty() ? 0 : costs.at(bin.type);
        return sum;
    }

    Row demand;
    Table sizes, capacities;
    Row stock;
    std::vector<Count> costs;
    int dimensions, jobs, types;
    Row largest;
    std::vector<double> totals;
};

// A row of floats for each of many entries, laid out so that one field of kLanes entries is adjacent.
class Lanes {
  public:
    Lanes(int entries, int fields) : fields_(fields), numbers_(std::size_t{1} * blocks(entries) * fields * kLanes) {}
    static int blocks(int entries) { return (entries + kLanes - 1) / kLanes; }
    float& at(int entry, int field) { return block(entry / kLanes)[field * kLanes + entry % kLanes]; }
    float* block(int index) { return numbers_.data() + std::size_t{1} * index * fields_ * kLanes; }

  private:
    int fields_;
    std::vector<float> numbers_;
};

inline float positive(float x) { return x > 0 ? x : 0; }

// The least of some scores, which come a block at a time.
struct Least {
    explicit Least(float below) { scores.fill(below), blocks.fill(-1); }

    void note(const float* block_scores, int block) {
        HMSCHED_LANES
        for (int l = 0; l < kLanes; ++l) {
            const int better = -(block_scores[l] < scores[l]);
            blocks[l] = (block & better) | (blocks[l] & ~better);
            scores[l] = block_scores[l] < scores[l] ? block_scores[l] : scores[l];
        }
    }

    // The score and its entry, which is negative if none was below the first limit.
    std::pair<float, int> result() const {
        const int lane = static_cast<int>(std::min_element(scores.begin(), scores.end()) - scores.begin());
        return {scores[lane], blocks[lane] * kLanes + lane};
    }

    std::array<float, kLanes> scores;
    std::array<int, kLanes> blocks;
};

}  // namespace hmsched::vectors
