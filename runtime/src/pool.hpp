// The worker pool: parallel regions on threads that oneTBB owns.
//
// oneTBB does not promise that a worker ever arrives. So a region's work must be written for any
// number of helpers, zero included: each participant claims pieces until none is left, and waits
// only for pieces that another has claimed. Nothing here starts a thread before the first invite().
#pragma once

#include <atomic>
#include <bitset>
#include <cfenv>
#include <cstddef>

#include "settings.hpp"
#include "sync.hpp"

namespace svs::detail {

class task_frame;

// SVS_THREADS, or else the CPUs that this process may use. One in the child of a fork() that was
// made after the pool had started, since the workers did not come along.
unsigned thread_count();

// This or the first invitation starts the pool. Until it is running, no helper comes.
void start_pool();
enum class pool_state : unsigned char { cold, starting, running };
pool_state current_pool_state();
inline bool pool_started() { return current_pool_state() == pool_state::running; }

// Whether an invitation is likely to be taken up soon. A hint, for nested work.
bool has_spare_threads();

// Whether the calling thread is doing a region's work.
bool inside_region();

// An offer of work to the pool, made and closed by one thread, its *owner*.
//
// A *lane* is a number below thread_count() that no two participants hold at once, for indexing
// scratch space. The owner's is 0. Helpers start with the owner's floating-point modes and current
// frame, and with no current journal. What the inviter did before invite() happens before the
// helper's work, and that happens before close() returns, also in ThreadSanitizer's eyes.
class region {
 public:
  // `work` is borrowed until close().
  explicit region(function_ref<void(unsigned lane)> work);
  // For a region that may outlive the work in which it is made: it is nested in nothing.
  struct detached {};
  region(function_ref<void(unsigned lane)> work, detached);
  region(const region&) = delete;
  region& operator=(const region&) = delete;
  ~region() { withdraw_and_wait(); }

  // Lets up to `count` more helpers call the work, once each, as lanes come free. The owner or a
  // participant may call it, any number of times.
  void invite(unsigned count);

  // Calls the work on the owner's thread, as lane 0.
  void participate();

  // Withdraws the invitations, waits for the helpers that came, and throws what the work let
  // escape on a helper. The region may then invite again.
  void close();

 private:
  friend class region_board;

  void withdraw_and_wait();
  void help(unsigned lane);

  function_ref<void(unsigned)> work_;
  const region* parent_;  // the region whose work made this one; it must outlive this one
  task_frame* frame_;
  unsigned width_;
  femode_t float_modes_{};
  int owner_float_flags_;
  std::atomic<int> helper_float_flags_{0};
  std::atomic<std::int64_t> helper_task_ns_{0};
  std::atomic<unsigned> helpers_inside_{0};
  std::atomic<bool> invited_{false};

  // Under the board's lock.
  unsigned invitations_ = 0;
  region* previous_ = nullptr;
  region* next_ = nullptr;
  std::bitset<most_threads> lanes_taken_{1};

  earliest_failure escaped_;
};

// Runs `work` on the calling thread and on up to `width - 1` helpers.
void run_parallel(unsigned width, function_ref<void(unsigned lane)> work);

// Deals out each piece in [0, count) once. A lane starts on its own share of consecutive pieces,
// the same every time, so that it finds their data in its cache. Then it takes from the others'.
class piece_shares {
 public:
  explicit piece_shares(std::size_t count);
  bool take(unsigned lane, std::size_t& piece);

 private:
  struct alignas(cache_line) share {
    std::atomic<std::size_t> next;
    std::size_t end;
  };
  // Lanes beyond these start on the shares of the first, which keeps the table on the stack.
  static constexpr std::size_t most_shares = 64;

  std::size_t size_;
  union {  // so that only the shares in use are initialised
    share shares_[most_shares];
  };
};

// Calls `work(piece, lane)` for each of the pieces. If the work throws, some may be left out.
void parallel_for(std::size_t count, function_ref<void(std::size_t piece, unsigned lane)> work);

// As wait_until(), for use in a region's work: meanwhile the thread helps regions that are nested
// in that one, and no others. Those must be able to finish while the caller stays suspended.
void help_until(function_ref<bool()> holds);

// The same, but helps the regions that were made under a frame that `accepts` approves of. That
// test runs under the pool's lock.
void help_until(function_ref<bool()> holds, function_ref<bool(const task_frame*)> accepts);

}  // namespace svs::detail
