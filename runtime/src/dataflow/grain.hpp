// Decides by measurement how a site's tasks run: inline, in batches, or one to a node.
//
// It owns the site's executor_state, and hints[0], the cut-off that scope::spawn tests: zero for a
// site that always reaches the library, all ones for one that runs inline between reviews, and a
// height for a recursive one. The numbers are estimates, so threads update them without a lock.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <svs/detail/site.hpp>

#include "observe.hpp"

namespace svs::detail::dataflow {

enum class placement : std::uint8_t {
  in_line,
  timed_in_line,
  batch,
  single,
};

struct verdict {
  placement where;
  observe::reason why = observe::reason::too_small;  // if inline
  float task_ns = 0;                                 // infinite if not known

  [[nodiscard]] bool is_inline() const { return where <= placement::timed_in_line; }
};

// The most work that a batch holds. Handing a node to another core costs about a microsecond.
inline constexpr float longest_batch_ns = 32'000;

class site_grain {
 public:
  static site_grain& of(site& where) {
    void* const known = where.executor_state.load(std::memory_order_acquire);
    return known != nullptr ? *static_cast<site_grain*>(known) : create(where);
  }

  verdict judge(word height);
  // For a task that cannot run inline.
  [[nodiscard]] verdict deferred() const;

  // A task that ran as placement::timed_in_line.
  void note_inline_time(std::int64_t elapsed_ns);
  // The mean time of the site's tasks in one node.
  void note_node_time(float task_ns, word height);
  // What a scope has gained over running inline, or lost, in a stretch that used this site.
  void note_gain(float gain_ns);

  // Sorting a footprint pays only if that shrinks it. Where it did not, it is rarely tried again.
  bool tries_compaction();
  void note_compaction(std::size_t before, std::size_t after);

  // What it took to inspect a task with a large footprint, and to enter it.
  void note_entry_time(std::int64_t elapsed_ns);
  [[nodiscard]] bool has_large_footprints() const { return large_footprints_; }
  void note_footprint(std::size_t accesses);
  // Whether the next task costs less to run than to enter. Now and then it says no, to look again.
  bool outweighs_its_tasks();

  void mark_recursive();
  [[nodiscard]] bool is_recursive() const { return recursive_; }
  [[nodiscard]] bool is_measured() const { return measures_ > 0; }

  // The latest size of a value that the site's tasks have overwritten; zero if not known.
  std::atomic<std::size_t> version_bytes{0};

 private:
  template <class T>
  class estimate {
   public:
    explicit estimate(T value = T{}) : value_(value) {}
    operator T() const { return value_.load(std::memory_order_relaxed); }
    void operator=(T value) { value_.store(value, std::memory_order_relaxed); }

   private:
    std::atomic<T> value_;
  };

  explicit site_grain(site& where);
  static site_grain& create(site& where);

  [[nodiscard]] word cutoff() const { return site_.hints[0].load(std::memory_order_relaxed); }
  void set_cutoff(word height) { site_.hints[0].store(height, std::memory_order_relaxed); }

  verdict review(word height);
  void note_small_subtree(word height);

  site& site_;
  estimate<float> task_ns_;
  estimate<unsigned> measures_;
  estimate<unsigned> tiny_streak_;
  estimate<unsigned> compactions_to_skip_;
  estimate<bool> large_footprints_;
  estimate<float> entry_ns_;
  estimate<unsigned> entries_skipped_;
  estimate<float> balance_ns_;
  estimate<std::int64_t> rest_until_ns_;

  estimate<bool> recursive_;
  estimate<std::int64_t> last_offer_ns_;
  estimate<std::int64_t> period_start_ns_;
  estimate<unsigned> small_count_;
  estimate<word> small_heights_;
};

}  // namespace svs::detail::dataflow
