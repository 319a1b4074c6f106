// Lets long work that cannot pause notice the time limit and Ctrl-C.
#pragma once

#include <functional>
#include <utility>

namespace hmsched {

// Calls `check` every few tens of milliseconds; it takes the GIL, so more often would be slow. It throws to end the
// work, and the object that did the work is then of no more use.
class StopPoller {
  public:
    using Check = std::function<void()>;

    explicit StopPoller(Check check) : check_(std::move(check)) {}

    // Reports work done, in units of about a nanosecond.
    void operator()(std::size_t work) {
        if ((work_ += work) < 20'000'000) return;
        reset();
        check_();
    }

    // For when Python has just checked for itself.
    void reset() { work_ = 0; }

  private:
    Check check_;
    std::size_t work_ = 0;
};

}  // namespace hmsched
