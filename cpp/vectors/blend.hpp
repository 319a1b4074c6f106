// Weighs the dimensions against each other, so that one blended size shows best which bins are worth their cost.
#pragma once

#include "vectors/model.hpp"

namespace hmsched::vectors {

// Factors under which the cheapest bins that hold the blended total, the last in part, cost most. This is the dual of
// the LP that buys enough capacity in each dimension, solved by multiplicative weights.
inline std::vector<double> blend(const Model& model, int rounds) {
    const int dimensions = model.dimensions;
    std::vector<double> factors(dimensions), best, bought(dimensions);
    for (int d = 0; d < dimensions; ++d) factors[d] = model.totals[d] ? 1 / model.totals[d] : 0;
    const auto blended = [&](const auto& row) {
        return std::inner_product(factors.begin(), factors.end(), row.begin(), 0.0);
    };
    std::vector<std::pair<double, int>> offers(model.types);
    double most = -1, step = 0.7;
    for (int round = 0; round < rounds; ++round, step *= 1 - 5.0 / (rounds + 5)) {
        for (int k = 0; k < model.types; ++k) offers[k] = {blended(model.capacities[k]) / (model.costs[k] + 1e-9), k};
        std::make_heap(offers.begin(), offers.end());
        std::fill(bought.begin(), bought.end(), 0);
        double wanted = blended(model.totals), cost = 0;
        for (auto end = offers.end(); end != offers.begin() && wanted > 1e-12 && offers[0].first > 0; --end) {
            std::pop_heap(offers.begin(), end);
            const int k = end[-1].second;
            const double each = blended(model.capacities[k]), copies = std::min<double>(model.stock[k], wanted / each);
            wanted -= copies * each;
            cost += copies * static_cast<double>(model.costs[k]);
            for (int d = 0; d < dimensions; ++d) bought[d] += copies * model.capacities[k][d];
        }
        if (wanted > 1e-9) return factors;  // The whole stock is too little.
        if (cost > most) most = cost, best = factors;
        std::vector<double> lack(dimensions);
        double widest = 1e-9;
        for (int d = 0; d < dimensions; ++d) {
            lack[d] = model.totals[d] ? std::max(1 - bought[d] / model.totals[d], -0.2) : 0;
            widest = std::max(widest, lack[d]);
        }
        for (int d = 0; d < dimensions; ++d) factors[d] *= std::exp(step * std::max(lack[d] / widest, -1.0));
        if (const double sum = blended(model.totals))
            for (double& factor : factors) factor /= sum;
    }
    return best;
}

// The types of bin, those first that give most blended room for their cost.
inline Row ranked_types(const Model& model, const std::vector<double>& factors) {
    std::vector<std::pair<double, int>> offers;
    for (int k = 0; k < model.types; ++k) {
        double room = 0;
        for (int d = 0; d < model.dimensions; ++d) room += factors.at(d) * model.capacities[k][d];
        offers.emplace_back(-room / (model.costs[k] + 1e-9), k);
    }
    std::sort(offers.begin(), offers.end());
    Row types;
    for (const auto& offer : offers) types.push_back(offer.second);
    return types;
}

}  // namespace hmsched::vectors
