// The explicit KDG in rounds: test the sources, run the safe ones, update the graph. A task that
// has to wait is inspected again only if a neighbour of it has run, and with structure-based
// footprints never.
#include <algorithm>
#include <vector>

#include "ordered/rounds.hpp"
#include "ordered/task_graph.hpp"

namespace svs::detail::ordered {
namespace {

// Testing a source again costs about this much less than marking a task again.
constexpr std::size_t tests_per_look = 4;

class explicit_executor final : public executor {
 public:
  explicit explicit_executor(kinetic_loop& loop)
      : loop_(loop), graph_(loop), limit_(loop), runner_(loop) {}

  std::size_t run(std::size_t count) override {
    std::size_t total = 0;
    do {
      const std::size_t limit = limit_.size();
      const std::optional<seat> earliest = gather_sources(limit);
      if (!earliest) break;
      const bool full = graph_.size() >= limit;
      const std::size_t ran = runner_.run(sources_, *earliest, false);
      const std::size_t requeued = update_graph();
      limit_.record(ran, requeued + (sources_.size() - ran) / tests_per_look, full);
      total += ran;
    } while (total < count && !loop_.must_stop());
    graph_.clear();
    return total;
  }

 private:
  // Returns the earliest of them, which no pending task comes before.
  std::optional<seat> gather_sources(std::size_t limit) {
    const auto timer = loop_.watch.serial(observe::activity::inspect);
    // Twice the window, for the children that fall inside it.
    graph_.reserve(std::min(2 * limit, graph_.size() + loop_.items.queued()));
    while (graph_.size() < limit && graph_.add_next()) {
    }
    sources_.clear();
    while (const std::optional<seat> source = graph_.take_source()) sources_.push_back(*source);
    if (sources_.empty()) return {};
    return *std::min_element(sources_.begin(), sources_.end(),
                             [&](seat a, seat b) { return loop_.items.earlier(a, b); });
  }

  // Returns how many neighbours are to be inspected again.
  std::size_t update_graph() {
    const auto timer = loop_.watch.serial(observe::activity::schedule);
    const std::size_t queued = loop_.items.queued();
    runner_.each_source([&](seat task, bool has_run) {
      if (!has_run) return graph_.give_back(task);
      if (!loop_.footprints.structure_based()) graph_.requeue_neighbors(task);
      graph_.remove(task);
    });
    const std::size_t requeued = loop_.items.queued() - queued;
    runner_.retire();
    graph_.reconsider();
    return requeued;
  }

  kinetic_loop& loop_;
  task_graph graph_;
  adaptive_window limit_;
  round_runner runner_;
  std::vector<seat> sources_;
};

}  // namespace

std::unique_ptr<executor> make_explicit_executor(kinetic_loop& loop) {
  return std::make_unique<explicit_executor>(loop);
}

}  // namespace svs::detail::ordered
