// The implicit KDG. Each round takes a window of the earliest tasks, and each of them marks its
// locations. Marking goes in key order, so a location keeps the mark of highest priority without
// any contest, and a task is a source if it meets no mark. No graph is built, and no footprint
// outlives its round.
#include <algorithm>
#include <vector>

#include "ordered/rounds.hpp"
#include "settings.hpp"
#include "signature.hpp"

namespace svs::detail::ordered {
namespace {

class implicit_executor final : public executor {
 public:
  explicit implicit_executor(kinetic_loop& loop) : loop_(loop), limit_(loop), runner_(loop) {}

  std::size_t run(std::size_t count) override {
    std::size_t total = 0;
    do {
      const std::size_t limit = limit_.size();
      mark_window(limit);
      const std::size_t ran =
          sources_.empty() ? 0 : runner_.run(sources_, window_[0], loop_.footprints.tests_first());
      put_back_the_rest();
      if (ran == 0) break;
      runner_.retire();
      loop_.seats.release();
      limit_.record(ran, window_.size() - ran, window_.size() == limit);
      total += ran;
    } while (total < count && !loop_.must_stop());
    return total;
  }

 private:
  // Nothing is known of a task with no footprint, so the window ends at it.
  void mark_window(std::size_t limit) {
    const auto timer = loop_.watch.serial(observe::activity::inspect);
    loop_.seats.reserve(loop_.seats.held() + std::min(limit, loop_.items.queued()));
    marks_.clear(forced_signature_bits());
    window_.clear();
    sources_.clear();
    const auto meets_mark = [&](std::span<const access> touched) {
      return marks_.conflicts(touched);
    };
    while (window_.size() < limit) {
      const std::optional<seat> task = loop_.seats.take();
      if (!task) break;
      window_.push_back(*task);
      if (!may_inspect(*task) || !loop_.footprints.inspect(*task, meets_mark)) break;
      const std::span<const access> touched = loop_.footprints.accesses();
      if (!meets_mark(touched)) {
        sources_.push_back(*task);
      } else if (loop_.watch) {
        report_conflict(touched);
      }
      marks_.add(touched);
    }
  }

  bool may_inspect(seat task) {
    if (!loop_.footprints.tests_first()) return true;
    if (task == window_[0]) loop_.items.show_as_earliest(task);
    return runner_.is_safe(task, window_[0]);
  }

  // A mark does not say which expression made it, so the later one takes the blame for both.
  void report_conflict(std::span<const access> touched) {
    const auto blamed = std::find_if(touched.begin(), touched.end(), [&](const access& own) {
      return marks_.conflicts({&own, 1});
    });
    loop_.watch.true_conflict(blamed->slot, blamed->slot);
  }

  void put_back_the_rest() {
    const auto timer = loop_.watch.serial(observe::activity::schedule);
    if (window_.empty()) return;
    has_run_.assign(*std::max_element(window_.begin(), window_.end()) + 1, false);
    runner_.each_source([&](seat task, bool ran) { has_run_[task] = ran; });
    for (auto task = window_.rbegin(); task != window_.rend(); ++task) {
      if (!has_run_[*task]) loop_.seats.put_back(*task);
    }
  }

  kinetic_loop& loop_;
  adaptive_window limit_;
  round_runner runner_;
  signature marks_;
  std::vector<seat> window_;  // in key order
  std::vector<seat> sources_;
  std::vector<bool> has_run_;
};

}  // namespace

std::unique_ptr<executor> make_implicit_executor(kinetic_loop& loop) {
  return std::make_unique<implicit_executor>(loop);
}

}  // namespace svs::detail::ordered
