// Lists every configuration whose loads lie in given windows, by meeting in the middle.
//
// The jobs are in class order. All sets of the last ones (tails) are stored by load, and each set of the first ones
// (a head) looks up the tails that complete it. Where the heads prove too many, the tails take over more jobs.
#pragma once

#include <numeric>

#include "any_rules/instance.hpp"

namespace hmsched::any_rules {

template <class Number>
class ColumnList {
  public:
    enum class State { kListing, kComplete, kTooMany };

    // Column i has entries[starts[i] .. starts[i + 1]), and a load for each resource from loads[i * resources] on.
    Configuration entries;
    std::vector<std::size_t> starts{0};
    std::vector<Number> loads;

    ColumnList(const Instance<Number>& instance, std::vector<Number> low, std::vector<Number> high,
               std::size_t most_tails, std::size_t most_columns)
        : instance_(instance),
          resources_(instance.resources),
          low_(std::move(low)),
          high_(std::move(high)),
          most_tails_(most_tails),
          most_columns_(most_columns),
          order_(instance.jobs),
          split_(instance.jobs),
          tails_{{0, 0, 0}},
          tail_loads_(resources_) {
        std::iota(order_.begin(), order_.end(), 0);
        std::stable_sort(order_.begin(), order_.end(),
                         [&](int a, int b) { return instance.classes[a] < instance.classes[b]; });
        const auto share = [&](int r) {
            return static_cast<double>(high_[r] - low_[r] + 1) / static_cast<double>(high_[r] + 1);
        };
        for (int r = 1; r < resources_; ++r)
            if (share(r) < share(key_)) key_ = r;
    }

    std::size_t size() const { return starts.size() - 1; }

    // One step, whose cost is added to `work`.
    State step(Count& work) {
        if (size() > most_columns_) return State::kTooMany;  // `match` has stopped short
        if (heads_.empty()) return prepare(work);
        const Count before = work;
        const bool more = next_head();
        work += 8 * resources_;
        if (!more) return State::kComplete;
        match(work);
        if ((spent_ += work - before) > kWorkATail * static_cast<Count>(wanted_tails_)) {
            if (wanted_tails_ < most_tails_ && split_ > 0) {
                wanted_tails_ = std::min(4 * wanted_tails_, most_tails_);
                heads_.clear();
            } else if (spent_ > kLastTry * kWorkATail * static_cast<Count>(most_tails_)) {
                return State::kTooMany;
            }
        }
        return State::kListing;
    }

  private:
    static constexpr Count kWorkATail = 64, kLastTry = 16;

    // The set `parent`, and `count` copies of the job at `position`. Tail 0 is the empty one.
    struct Tail {
        int parent, position, count;
    };

    int class_at(int position) const { return instance_.classes[order_[position]]; }
    bool starts_with(std::size_t tail, int c) const { return tail && class_at(tails_[tail].position) == c; }

    // Adds one copy of a job, and says whether the loads still fit.
    bool add(Number* load, int position, bool sets_up) const {
        bool fits = true;
        for (int r = 0; r < resources_; ++r) {
            load[r] += instance_.weights[order_[position]][r] + (sets_up ? instance_.setup(class_at(position), r) : 0);
            fits &= load[r] <= high_[r];
        }
        return fits;
    }

    State prepare(Count& work) {
        if (split_ > 0 && 2 * tails_.size() <= wanted_tails_ && extend_tails(work)) return State::kListing;
        sort_tails();
        work += 16 * resources_ * tails_.size();
        entries.clear();
        starts.resize(1);
        loads.clear();
        spent_ = 0;
        heads_.assign(1, {-1, 0});
        head_loads_.assign(resources_ * (split_ + 2), 0);
        match(work);
        return State::kListing;
    }

    // Gives one more job type to the tails, unless they would become too many.
    bool extend_tails(Count& work) {
        const int position = split_ - 1;
        const std::size_t known = tails_.size();
        std::vector<Number> load(resources_);
        for (std::size_t tail = 0; tail < known; ++tail) {
            std::copy_n(&tail_loads_[tail * resources_], resources_, load.begin());
            for (int count = 1; count <= instance_.demand[order_[position]]; ++count) {
                work += 8 * resources_;
                if (!add(load.data(), position, count == 1 && !starts_with(tail, class_at(position)))) break;
                if (tails_.size() == most_tails_) {
                    tails_.resize(known);
                    tail_loads_.resize(known * resources_);
                    return false;
                }
                tails_.push_back({static_cast<int>(tail), position, count});
                tail_loads_.insert(tail_loads_.end(), load.begin(), load.end());
            }
        }
        --split_;
        return true;
    }

    std::size_t bucket(bool shares, Number load) const {
        return shares * buckets_ + static_cast<std::size_t>(load >> shift_);
    }

    // A counting sort. The tails that have the class of the heads' last job come second, as they may share its setup.
    void sort_tails() {
        for (shift_ = 0; (high_[key_] >> shift_) > static_cast<Number>(tails_.size());) ++shift_;
        buckets_ = static_cast<std::size_t>(high_[key_] >> shift_) + 1;
        shared_ = split_ ? class_at(split_ - 1) : kNoClass;
        const auto bucket_of = [&](std::size_t tail) {
            return bucket(shared_ != kNoClass && starts_with(tail, shared_), tail_loads_[tail * resources_ + key_]);
        };
        firsts_.assign(2 * buckets_ + 1, 0);
        for (std::size_t tail = 0; tail < tails_.size(); ++tail) ++firsts_[bucket_of(tail)];
        std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
        sorted_.resize(tails_.size());
        sorted_loads_.resize(tail_loads_.size());
        for (std::size_t tail = 0; tail < tails_.size(); ++tail) {
            const std::size_t place = --firsts_[bucket_of(tail)];
            sorted_[place] = static_cast<int>(tail);
            std::copy_n(&tail_loads_[tail * resources_], resources_, &sorted_loads_[place * resources_]);
        }
    }

    // Depth first: one more job type if any fits, or else one more copy of the last, or else a later type in its place.
    bool next_head() {
        for (int from = heads_.back().first + 1;;) {
            Number* load = &head_loads_[heads_.size() * resources_];
            const int last = heads_.back().first;
            for (int position = from; position < split_; ++position) {
                std::copy_n(load - resources_, resources_, load);
                if (!add(load, position, last < 0 || class_at(last) != class_at(position))) continue;
                heads_.emplace_back(position, 1);
                return true;
            }
            if (last < 0) return false;
            if (++heads_.back().second <= instance_.demand[order_[last]] && add(load - resources_, last, false))
                return true;
            heads_.pop_back();
            from = last + 1;
        }
    }

    void match(Count& work) {
        const Number* head = &head_loads_[(heads_.size() - 1) * resources_];
        const int last = heads_.back().first;
        for (int shares = 0; shares <= (shared_ != kNoClass); ++shares) {
            const int twice = shares && last >= 0 && class_at(last) == shared_ ? shared_ : kNoClass;
            const auto own = [&](int r) { return head[r] - instance_.setup(twice, r); };
            const std::size_t end = firsts_[bucket(shares, high_[key_] - own(key_)) + 1];
            std::size_t place = firsts_[bucket(shares, std::max<Number>(low_[key_] - own(key_), 0))];
            for (work += 2 * (end - place); place < end && size() <= most_columns_; ++place) {
                const Number* tail = &sorted_loads_[place * resources_];
                bool within = true;
                for (int r = 0; r < resources_; ++r)
                    within &= int{own(r) + tail[r] >= low_[r]} & int{own(r) + tail[r] <= high_[r]};
                if (!within) continue;
                for (int r = 0; r < resources_; ++r) loads.push_back(own(r) + tail[r]);
                for (std::size_t k = 1; k < heads_.size(); ++k)
                    entries.emplace_back(order_[heads_[k].first], heads_[k].second);
                for (int t = sorted_[place]; t; t = tails_[t].parent)
                    entries.emplace_back(order_[tails_[t].position], tails_[t].count);
                work += 8 * (entries.size() - starts.back());
                starts.push_back(entries.size());
            }
        }
    }

    const Instance<Number>& instance_;
    const int resources_;
    const std::vector<Number> low_, high_;
    const std::size_t most_tails_, most_columns_;
    std::vector<int> order_;
    int key_ = 0;  // the resource with the narrowest window
    int split_;    // the first position of the tails
    std::size_t wanted_tails_ = 256;
    Count spent_ = 0;

    std::vector<Tail> tails_;
    std::vector<Number> tail_loads_, sorted_loads_;
    std::vector<int> sorted_;
    std::vector<unsigned> firsts_;  // of each bucket in `sorted_`
    std::size_t buckets_ = 0;
    int shift_ = 0, shared_ = kNoClass;

    Configuration heads_;  // (position, count), after one entry that stands for the empty head
    std::vector<Number> head_loads_;
};

}  // namespace hmsched::any_rules
