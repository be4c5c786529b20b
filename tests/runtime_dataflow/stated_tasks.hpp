// Statement tasks with footprints written by hand, in place of the translator's inspectors.
#pragma once

#include <gtest/gtest.h>

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <svs/detail/scope.hpp>
#include <thread>
#include <vector>

#include "observe.hpp"
#include "settings.hpp"

namespace svs::detail::test {

using uses = std::vector<access>;

inline access use(mode how, const void* first, std::size_t bytes) {
  const word begin = reinterpret_cast<std::uintptr_t>(first);
  return {begin, begin + bytes, 0, how};
}
template <class T>
access use(mode how, const T& object) {
  return use(how, &object, sizeof object);
}
template <class T>
access reads(const T& object) {
  return use(mode::read, object);
}
template <class T>
access writes(const T& object) {
  return use(mode::write, object);
}
template <class T>
access adds_to(const T& target) {
  return use(mode::accumulate, target);
}
// The value of a `versioned` object.
template <class T>
access value_of(mode how, const T& object) {
  return use(how, &object, sizeof(typename T::value_type));
}
inline constexpr access may_throw{hidden_state, hidden_state + 1, 0, mode::read};

// The inspector of a site whose one variable is a list of accesses.
inline inspection listed(environment variables, const void* /*item*/, footprint& out) {
  for (const access& each : *static_cast<const uses*>(variables[0])) {
    out.add(each.slot, each.how, each.begin, each.end - each.begin);
  }
  return inspection::complete;
}

// A site that has never run. It is never freed, as the runtime expects.
inline site& new_site(unsigned traits = 0, inspector inspect = listed) {
  static auto& all = *new std::vector<site*>;
  return *all.emplace_back(new site{__FILE__, static_cast<unsigned>(all.size()), plan::inspected,
                                    traits, 0, inspect, nullptr, nullptr, nullptr, 0});
}

// What the translator makes of a function body that holds tasks.
template <class Body>
void in_scope(Body body) {
  scope tasks;
  SVS_DETAIL_TRY { body(tasks); }
  SVS_DETAIL_JOIN(tasks)
}

inline void wait_for(scope& tasks, const uses& plain_code) {
  static site& where = new_site();
  tasks.wait(where, plain_code);
}

inline void run_with(unsigned threads, bool eager = true,
                     std::optional<std::uint64_t> hostile = {}) {
  override_settings({.threads = threads, .eager = eager, .hostile = hostile});
}

// Calls `check` under each kind of schedule.
template <class Check>
void for_each_schedule(Check check) {
  for (const unsigned threads : {1U, 2U, 5U}) {
    for (const char* manner : {"measured", "eager", "hostile"}) {
      SCOPED_TRACE(testing::Message() << threads << " threads, " << manner);
      run_with(threads, manner[0] != 'm', manner[0] == 'h' ? std::optional(threads) : std::nullopt);
      check();
    }
  }
}

// Lets a test hold a task until something else has happened, outside all footprints. If the
// executor wrongly orders the two, the wait gives up and the test fails.
class signal {
 public:
  void raise() { raised_ = true; }
  [[nodiscard]] bool is_raised() const { return raised_; }
  void await() const {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(20);
    while (!raised_ && std::chrono::steady_clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
    EXPECT_TRUE(raised_) << "the awaited code did not run meanwhile";
  }

 private:
  std::atomic<bool> raised_{false};
};

// Starts a task on another thread, which stays in it until `release` is raised.
inline void hold(scope& tasks, const uses& footprint, const signal& release) {
  const auto started = std::make_shared<signal>();
  const auto body = [started, &release] {
    started->raise();
    release.await();
  };
  tasks.spawn(new_site(), body, footprint);
  started->await();
}

}  // namespace svs::detail::test
