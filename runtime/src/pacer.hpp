// Decides, by timing, which stretches of a loop run inline and which in parallel.
//
//   for (pacer pace(site); remaining != 0;) {
//     const stretch next = pace.begin(remaining);
//     const std::size_t ran = next.parallel ? in_parallel(next.count) : in_line(next.count);
//     pace.end(ran);
//     remaining -= ran;
//   }
//
// What it learns lasts from run to run, in site::timing.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <svs/detail/site.hpp>

#include "observe.hpp"

namespace svs::detail {

using inline_cause = observe::reason;

struct stretch {
  bool parallel;
  std::size_t count;   // at least one. Running fewer or more is fine; report the number to end()
  inline_cause cause;  // if not parallel
};

class site_timing;

class pacer {
 public:
  // For `remaining`, when the loop's length is not known.
  static constexpr std::size_t unknown = SIZE_MAX;

  // Tasks that take less than `serial_ns`, which one thread would spend on each before any other
  // could run it, are never tried in parallel.
  explicit pacer(site& where, double serial_ns = 0);

  // `remaining` is the number of tasks known to be left; at least one. Starts the clock.
  stretch begin(std::size_t remaining);
  void end(std::size_t ran);

  // Whether a parallel stretch has taken far longer than it was meant to, and should end early.
  [[nodiscard]] bool overdue() const;
  // Whether going parallel has yet to prove itself, so that overdue() should be asked often.
  [[nodiscard]] bool on_trial() const { return on_trial_; }

  // What one task takes inline, or zero if nothing has been timed, as under SVS_EAGER.
  [[nodiscard]] double task_ns() const;

  [[nodiscard]] std::size_t done() const { return done_; }

  // Whether so many tasks are too little work to share. False while nothing is known.
  [[nodiscard]] bool too_small(std::size_t count) const;

  // How many tasks a run may have and still skip the pacer; zero while the site is new.
  [[nodiscard]] std::size_t untimed_limit() const;

  // A word that an executor may keep for the site.
  [[nodiscard]] std::atomic<unsigned>& note();

 private:
  stretch choose(std::size_t remaining);
  [[nodiscard]] double expected_on_trial() const;
  [[nodiscard]] stretch inline_stretch(std::size_t remaining, double budget_ns,
                                       inline_cause cause) const;

  site_timing* timing_ = nullptr;  // null if there is nothing to decide
  double serial_ns_;
  bool inspects_;
  stretch current_{};
  bool on_trial_ = false;
  bool pool_was_cold_ = false;
  std::int64_t start_ns_ = 0;
  std::int64_t start_task_ns_ = 0;
  double deadline_ns_ = 0;
  std::size_t done_ = 0;
  std::atomic<unsigned> own_note_{0};
};

}  // namespace svs::detail
