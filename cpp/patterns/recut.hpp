// Exhaustive search for a way to cut given pieces from given bins in few patterns, with one long leftover.
#pragma once

#include "common/stop_poller.hpp"
#include "patterns/order.hpp"

namespace hmsched::patterns {

enum class Outcome { kFound, kImpossible, kUnknown };

// Patterns are chosen depth first, by falling frequency. Every bin is used, so the total waste is known beforehand,
// and each pattern spends some of it.
template <class Number>
class Recut {
  public:
    static constexpr std::size_t kMostPieces = 200;  // With the number of patterns, it bounds the recursion.

    Recut(const Order<Number>& order, Random& random, StopPoller& poll) : order_(order), random_(random), poll_(poll) {}

    // The task is to cut the pieces of this plan from its bins. False if it has too many.
    bool take(const Plan<Number>& plan) {
        given_ = &plan;
        wanted_.clear();
        bins_.assign(order_.stock.size(), 0);
        work += 20 + bins_.size();
        for (const auto& pattern : plan) {
            bins_[pattern.stock] += pattern.frequency;
            for (const auto& [piece, copies] : pattern.cuts) {
                auto at = std::find_if(wanted_.begin(), wanted_.end(), [p = piece](auto& w) { return w.piece == p; });
                if (at == wanted_.end()) at = wanted_.insert(at, {piece, order_.pieces[piece].size, 0, 0});
                at->left += copies * pattern.frequency;
                work += 4 + wanted_.size() / 4;
                if (wanted_.size() > kMostPieces) return false;
            }
        }
        return true;
    }

    void use_bins(std::vector<Number> bins) { bins_ = std::move(bins); }

    // Looks for another plan than the given one, in at most `most` patterns and with a leftover of at least `remnant`.
    Outcome search(int most, Number remnant, Work allowed, bool shuffled) {
        for (auto& w : wanted_) w.rank = static_cast<double>(w.size) * (shuffled ? random_.fraction() : 1);
        std::sort(wanted_.begin(), wanted_.end(),
                  [](auto& a, auto& b) { return a.rank != b.rank ? a.rank > b.rank : a.piece < b.piece; });
        Number bins = 0, waste = 0;
        longest_ = 0;
        types_.clear();
        for (std::size_t type = 0; type < bins_.size(); ++type) {
            if (bins_[type] == 0) continue;
            types_.push_back(type);
            bins += bins_[type];
            waste += bins_[type] * order_.stock[type].capacity;
            longest_ = std::max(longest_, order_.stock[type].capacity);
        }
        for (const auto& w : wanted_) waste -= w.size * w.left;
        if (levels_.size() <= static_cast<std::size_t>(most)) levels_.resize(most + 1);
        work += 20 + 8 * wanted_.size();
        limit_ = work + allowed;
        skipped_ = solved_ = false;
        const bool ended = next_pattern(0, {bins, waste, remnant, most});
        return solved_ ? Outcome::kFound : ended || skipped_ ? Outcome::kUnknown : Outcome::kImpossible;
    }

    Plan<Number> found;
    Work work = 0;

  private:
    static constexpr int kMostFrequencies = 256;  // Of a wider range, only those are tried that use up a piece.

    struct Wanted {
        int piece;
        Number size, left;
        double rank;
    };
    struct Rest {
        Number bins, waste, remnant;  // `remnant` is 0 once a pattern leaves it.
        int patterns;
    };
    struct Candidate {
        int wanted;
        Number most, reach;  // `reach` is the size of all copies of this candidate and the later ones.
        bool needed;         // The other patterns cannot take all its copies.
    };
    struct Level {
        Rest rest;
        Number frequency, least_size, leftover;
        int type, first;  // No piece before `first` may be in the pattern.
        std::vector<Number> frequencies;
        std::vector<Candidate> candidates;
        std::vector<std::pair<int, Number>> cuts;
        std::vector<int> classes;
    };

    static Number divided_up(Number a, Number b) { return (a + b - 1) / b; }
    static bool divides(Number a, Number b) { return a == 0 ? b == 0 : b / a * a == b; }

    // These functions return true to end the search: it has a plan, or its work is used up.
    bool next_pattern(int depth, Rest rest) {
        if (rest.waste < rest.remnant) return false;
        if (rest.bins == 0) return rest.remnant == 0 && finish(depth);
        if (rest.patterns == 0) return false;
        if (rest.bins < rest.patterns) rest.patterns = static_cast<int>(rest.bins);
        Level& level = levels_[depth];
        level.rest = rest;
        const Number high = depth ? std::min(levels_[depth - 1].frequency, rest.bins) : rest.bins;
        Number low = divided_up(rest.bins, rest.patterns);
        if (low <= high && rest.patterns > 1) low = std::max(low, least_top_frequency(rest));
        if (low > high) return false;
        list_frequencies(level.frequencies, low, high);
        for (const Number frequency : level.frequencies) {
            level.frequency = frequency;
            if (work > limit_) return true;
            if (rest.patterns <= 2 && !splits_in_two(level.frequency, rest.bins - level.frequency)) continue;
            for (const int type : types_) {
                level.type = type;
                if (bins_[type] >= level.frequency && list_candidates(depth) && fill(depth, 0, 0, 0, 0)) return true;
            }
        }
        return false;
    }

    // A piece with d copies left is only in patterns of frequency at most d. The rare pieces so hold down some
    // frequencies, and the highest one must make up for them. Above `rest.bins` if none can.
    Number least_top_frequency(const Rest& rest) {
        by_copies_.clear();
        for (const auto& w : wanted_) {
            if (w.left > 0) by_copies_.emplace_back(w.left, w.size);
        }
        std::sort(by_copies_.begin(), by_copies_.end());
        work += 10 + 4 * by_copies_.size();
        if (by_copies_.empty()) return rest.bins + 1;
        Number room = 0, bins = rest.bins;
        int opened = 0, free = rest.patterns;
        for (const auto& [copies, size] : by_copies_) {
            for (room -= size; room < 0; room += longest_) {
                if (++opened > rest.patterns) return rest.bins + 1;
                if (copies * free < bins) bins -= copies, --free;
            }
        }
        return free ? divided_up(bins, free) : rest.bins + 1;
    }

    void list_frequencies(std::vector<Number>& list, Number low, Number high) {
        list.clear();
        if (high - low < kMostFrequencies) {
            for (Number frequency = high; frequency >= low; frequency -= 1) list.push_back(frequency);
        } else {
            skipped_ = true;
            for (const int type : types_) list.push_back(bins_[type]);
            for (const auto& w : wanted_) {
                for (int copies = 1; copies <= 8; ++copies) list.push_back(w.left / copies);
            }
            work += 8 * list.size();
            std::erase_if(list, [&](Number frequency) { return frequency < low || frequency > high; });
            std::sort(list.rbegin(), list.rend());
            list.erase(std::unique(list.begin(), list.end()), list.end());
        }
        work += 2 + list.size() / 2;
    }

    // Whether the last two patterns can have these frequencies, as far as the copies of each piece tell.
    bool splits_in_two(Number first, Number second) {
        for (const auto& w : wanted_) {
            work += 2;
            if (second == 0 && !divides(first, w.left)) return false;
            if (second == 0) continue;
            Number left = w.left;
            for (int tries = 0; left >= 0 && tries < 16 && !divides(second, left); ++tries, work += 2) left -= first;
            if (left < 0) return false;
        }
        return true;
    }

    bool list_candidates(int depth) {
        Level& level = levels_[depth];
        const Rest& rest = level.rest;
        const auto& stock = order_.stock[level.type];
        const Number frequency = level.frequency, others = rest.bins - frequency;
        // Patterns of one frequency are ordered by their first pieces. If all that remain have the same frequency,
        // this one therefore has the first piece that is left.
        const Level* before = depth && levels_[depth - 1].frequency == frequency ? &levels_[depth - 1] : nullptr;
        level.first = before ? before->cuts[0].first : 0;
        bool leads = frequency * rest.patterns == rest.bins;
        Number once_each = 0;  // the least that the remaining patterns hold, each counted once
        level.candidates.clear();
        work += 8 + 2 * wanted_.size();
        for (int i = 0; i < static_cast<int>(wanted_.size()); ++i) {
            const Wanted& w = wanted_[i];
            if (w.left == 0) continue;
            const Number most = w.left < frequency ? 0 : w.left / frequency;
            once_each += w.size * (most + (most * frequency < w.left));
            const bool needed =
                std::exchange(leads, false) || !others_can_take(level, w.left) || w.size * w.left > others * longest_;
            const bool suits = stock.material == kAnyMaterial || stock.material == order_.pieces[w.piece].material;
            if (most > 0 && suits && i >= level.first) {
                level.candidates.push_back({i, most, 0, needed});
            } else if (needed) {
                return false;
            }
        }
        Number reach = 0;
        for (auto c = level.candidates.rbegin(); c != level.candidates.rend(); ++c) {
            c->reach = reach += c->most * wanted_[c->wanted].size;
        }
        // A pattern either leaves the remnant, or leaves enough waste for a later one to do so.
        const bool may_leave = rest.remnant <= rest.waste / frequency;
        const Number spare = (may_leave ? rest.waste : rest.waste - rest.remnant) / frequency;
        level.least_size = std::max(stock.capacity - spare, once_each - longest_ * (rest.patterns - 1));
        if (order_.setups.empty()) level.least_size = std::max(level.least_size, stock.min_load);
        level.cuts.clear();
        level.classes.clear();
        return reach >= level.least_size;
    }

    static bool others_can_take(const Level& level, Number copies) {
        const Number others = level.rest.bins - level.frequency;
        return (level.rest.patterns > 2 && others > 0) || divides(others, copies);
    }

    // Adds candidates from `from` on to the pattern, which has this size, these setups and so many jobs.
    bool fill(int depth, std::size_t from, Number size, Number setups, Number jobs) {
        Level& level = levels_[depth];
        const auto& stock = order_.stock[level.type];
        for (std::size_t c = from; c < level.candidates.size(); ++c) {
            const Candidate& candidate = level.candidates[c];
            if (size + candidate.reach < level.least_size) return false;
            ++work;
            if (size + setups + wanted_[candidate.wanted].size <= stock.capacity) {
                const std::size_t classes = level.classes.size();
                const bool ended = add_copies(depth, c, size, setups, jobs);
                level.classes.resize(classes);
                if (ended) return true;
            }
            if (candidate.needed) return false;
        }
        if (level.cuts.empty() || size < level.least_size || size + setups < stock.min_load) return false;
        level.leftover = stock.capacity - size - setups;
        const Rest& rest = level.rest;
        bins_[level.type] -= level.frequency;
        const bool ended = next_pattern(
            depth + 1, {rest.bins - level.frequency, rest.waste - level.frequency * (stock.capacity - size),
                        level.leftover >= rest.remnant ? 0 : rest.remnant, rest.patterns - 1});
        bins_[level.type] += level.frequency;
        return ended;
    }

    bool add_copies(int depth, std::size_t c, Number size, Number setups, Number jobs) {
        Level& level = levels_[depth];
        const auto& stock = order_.stock[level.type];
        const Candidate& candidate = level.candidates[c];
        Wanted& w = wanted_[candidate.wanted];
        const auto& piece = order_.pieces[w.piece];
        if (!level.cuts.empty() && order_.pieces[wanted_[level.cuts[0].first].piece].material != piece.material)
            return false;
        for (const int job_class : piece.classes) {
            if (std::find(level.classes.begin(), level.classes.end(), job_class) != level.classes.end()) continue;
            level.classes.push_back(job_class);
            if (!order_.setups.empty()) setups += order_.setups[job_class];
        }
        const Number room = stock.capacity - size - setups;
        if (static_cast<int>(level.classes.size()) > stock.max_classes || room < w.size) return false;
        Number copies = candidate.most;
        if (copies * w.size > room) copies = room / w.size;
        if (copies * piece.jobs > stock.max_jobs - jobs) copies = (stock.max_jobs - jobs) / piece.jobs;
        const Number later = candidate.reach - candidate.most * w.size;
        for (; copies > 0 && size + copies * w.size + later >= level.least_size; copies -= 1) {
            if ((work += 6) > limit_) return true;
            if (work > polled_ + 100'000) poll_(4 * (work - std::exchange(polled_, work)));
            if (!others_can_take(level, w.left - copies * level.frequency)) continue;
            w.left -= copies * level.frequency;
            level.cuts.emplace_back(candidate.wanted, copies);
            const bool ended = fill(depth, c + 1, size + copies * w.size, setups, jobs + copies * piece.jobs);
            level.cuts.pop_back();
            w.left += copies * level.frequency;
            if (ended) return true;
        }
        return false;
    }

    bool finish(int depth) {
        if (std::any_of(wanted_.begin(), wanted_.end(), [](auto& w) { return w.left > 0; })) return false;
        Plan<Number> plan;
        for (int d = 0; d < depth; ++d) {
            const Level& level = levels_[d];
            Pattern<Number> pattern{level.frequency, level.leftover, level.type, level.cuts};
            for (auto& cut : pattern.cuts) cut.first = wanted_[cut.first].piece;
            std::sort(pattern.cuts.begin(), pattern.cuts.end());
            add_pattern(plan, pattern);
            work += 40;
        }
        const auto same = [](auto& a, auto& b) { return a.frequency == b.frequency && a.same_layout(b); };
        if (std::is_permutation(plan.begin(), plan.end(), given_->begin(), given_->end(), same)) return false;
        found = std::move(plan);
        return solved_ = true;
    }

    const Order<Number>& order_;
    Random& random_;
    StopPoller& poll_;
    const Plan<Number>* given_ = nullptr;
    std::vector<Wanted> wanted_;
    std::vector<Number> bins_;  // by type of stock
    std::vector<int> types_;    // those that have bins
    std::vector<Level> levels_;
    std::vector<std::pair<Number, Number>> by_copies_;
    Number longest_ = 0;
    Work limit_ = 0, polled_ = 0;
    bool skipped_ = false, solved_ = false;
};

}  // namespace hmsched::patterns
