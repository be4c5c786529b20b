#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <thread>
#include <vector>

#include "common/harness.hpp"
#include "task_graph.hpp"

namespace {

// A chain of dependent operations takes the same time whatever the code's alignment. Each spin goes
// on from the thread's last, or the processor would overlap short ones.
void spin(long steps) {
  thread_local std::uint64_t carried = 1;
  std::uint64_t value = carried;
  for (long i = 0; i < steps; ++i) {
    value *= value;
    asm volatile("" : "+r"(value));
  }
  carried = value;
}

double steps_per_nanosecond() {
  constexpr long steps = 200'000;
  double least = 1;
  for (int trial = 0; trial < 20; ++trial) {
    const double start = sample::now();
    spin(steps);
    least = std::min(least, sample::now() - start);
  }
  return steps / (least * 1e9);
}

class experiment {
 public:
  explicit experiment(int side) : side_(side), tiles_(static_cast<std::size_t>(side) * side) {
    seconds_of(run_in_order, 0);
    expected_ = digest();
  }

  [[nodiscard]] long task_count() const { return side_ * (side_ + 1L) * (side_ + 2L) / 6; }
  [[nodiscard]] unsigned long long digest() const {
    sample::digest all;
    for (const tile& each : tiles_) all.add(each.history);
    return all.value();
  }

  // Medians over about `budget` seconds of sequential work.
  double parallel_seconds(double task_ns, double budget) {
    return median_of(run_graph, task_ns, budget);
  }
  double sequential_seconds(double task_ns, double budget) {
    return median_of(run_in_order, task_ns, budget);
  }

 private:
  using runner = void (*)(tile*, int, long);

  static void run_in_order(tile* tiles, int side, long steps) {
    for_each_task(
        side, [=](int d) { factor(tiles[d], steps); },
        [=](int d, int b) { solve(tiles[d], tiles[b], steps); },
        [=](int l, int a, int t) { update(tiles[l], tiles[a], tiles[t], steps); });
  }

  double seconds_of(runner run, long steps) {
    for (std::size_t i = 0; i < tiles_.size(); ++i) tiles_[i].history = i;
    const double start = sample::now();
    run(tiles_.data(), side_, steps);
    return sample::now() - start;
  }

  double median_of(runner run, double task_ns, double budget) {
    const double each = task_ns * 1e-9 * static_cast<double>(task_count());
    std::vector<double> times(std::clamp(std::lround(budget / each), 1L, 9L) | 1);
    for (double& time : times) {
      time = seconds_of(run, std::lround(task_ns * speed_));
      sample::check(digest() == expected_, "the tasks ran in a wrong order");
    }
    std::sort(times.begin(), times.end());
    return times[times.size() / 2];
  }

  int side_;
  std::vector<tile> tiles_;
  unsigned long long expected_ = 0;
  double speed_ = steps_per_nanosecond();
};

// Bisects for the shortest task with which the threads are half as efficient as one. It reports a
// length that it has seen to be enough, or else the upper end of the search.
double smallest_efficient_ns(experiment& graph, double budget) {
  double too_short = 60;
  double enough = 30'000;
  double enough_as_timed = enough;
  while (enough / too_short > 1.12) {
    const double middle = std::sqrt(too_short * enough);
    const double sequential = graph.sequential_seconds(middle, budget / 3);
    const double parallel = graph.parallel_seconds(middle, budget);
    if (sequential / (parallel * thread_count()) < 0.5) {
      too_short = middle;
    } else {
      enough = middle;
      enough_as_timed = sequential * 1e9 / static_cast<double>(graph.task_count());
    }
  }
  return enough_as_timed;
}

}  // namespace

unsigned thread_count() {
  const char* const setting = std::getenv("SVS_THREADS");
  const int chosen = setting != nullptr ? std::atoi(setting) : 0;
  return chosen > 0 ? static_cast<unsigned>(chosen) : std::thread::hardware_concurrency();
}

void factor(tile& diagonal, long steps) { update(diagonal, diagonal, diagonal, steps); }

void solve(const tile& diagonal, tile& below, long steps) { update(diagonal, below, below, steps); }

void update(const tile& left, const tile& above, tile& target, long steps) {
  spin(steps);
  target.history = target.history * 31 + (left.history ^ above.history >> 7) + 1;
}

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Times a Cholesky-shaped task graph.", [](sample::options& in) {
    const int side = static_cast<int>(in.integer("side", 40, 1, 1000, "tiles along a side"));
    const double task_ns = in.real("task-ns", 1400, 1, 1e9, "length of a task");
    const double budget = in.real("budget", 0.05, 0, 100, "seconds of work to take a median over");
    const bool searches = in.flag("smallest", "find the shortest task that keeps 50% efficiency");
    in.finish();

    experiment graph(side);
    graph.parallel_seconds(std::min(task_ns, 1000.0), 0);
    const auto tasks = static_cast<double>(graph.task_count());
    const double ns = searches ? smallest_efficient_ns(graph, budget)
                               : graph.parallel_seconds(task_ns, budget) * 1e9 / tasks;
    // Scaled to the whole graph in both modes, so that the printed time has digits to spare.
    sample::add_time(ns * tasks * 1e-9);
    sample::metric(searches ? "smallest_task_ns" : "ns_per_task", ns);
    std::printf("%ld tasks, digest %016llx\n", graph.task_count(), graph.digest());
  });
}
