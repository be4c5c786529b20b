#include "pool.hpp"

#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <svs/detail/journal.hpp>

#include "backend.hpp"
#include "machine.hpp"
#include "pool_starter.hpp"
#include "task_clock.hpp"

namespace svs::detail {
namespace {

// How long a helper watches for the next region before it returns its thread to oneTBB. Waking a
// sleeping worker takes some tens of microseconds, which a run of short loops cannot afford.
constexpr std::int64_t linger_ns = 200'000;

constinit thread_local const region* current_region = nullptr;

constinit std::atomic<pool_state> state{pool_state::cold};
constinit std::atomic<bool> workers_lost{false};

// Gives a thread-local pointer another value until the end of a block.
template <class T>
class scoped_value {
 public:
  scoped_value(T*& variable, std::type_identity_t<T*> value)
      : variable_(variable), saved_(std::exchange(variable, value)) {}
  scoped_value(const scoped_value&) = delete;
  scoped_value& operator=(const scoped_value&) = delete;
  ~scoped_value() { variable_ = saved_; }

 private:
  T*& variable_;
  T* saved_;
};

}  // namespace

// The regions that have open invitations, oldest first, since outer work is the larger. It has no
// destructor, so helpers may outlive main().
class alignas(cache_line) region_board {
 public:
  using filter = function_ref<bool(const region&)>;

  void post(region& offer, unsigned count) {
    unsigned missing = 0;
    {
      const std::lock_guard guard(lock_);
      set_invitations(offer, std::min(offer.invitations_ + count, offer.width_ - 1));
      if (state == pool_state::running) missing = count_in_missing_helpers();
      if (missing != 0 || state != pool_state::running) summoner_cpu_ = sched_getcpu();
    }
    start();
    if (missing != 0) summon(missing);
  }

  void start();

  void withdraw(region& offer) {
    const std::lock_guard guard(lock_);
    set_invitations(offer, 0);
  }

  void help_below(const region* ancestor, function_ref<bool()> holds) {
    if (ancestor == nullptr) return wait_until(holds);
    help_until(holds, [&](const region& offer) {
      const region* above = offer.parent_;
      while (above != nullptr && above != ancestor) above = above->parent_;
      return above != nullptr;
    });
  }

  void help_frames(function_ref<bool()> holds, function_ref<bool(const task_frame*)> accepts) {
    help_until(holds, [&](const region& offer) { return accepts(offer.frame_); });
  }

  void help_until(function_ref<bool()> holds, filter wanted) {
    bool counted = false;
    for (backoff delay; !holds();) {
      const bool long_wait = delay.waited_ns() != 0;
      if (long_wait && !std::exchange(counted, true)) ++waiting_;
      if (long_wait && help_one(&wanted)) {
        delay = {};
      } else {
        delay.pause();
      }
    }
    if (counted) --waiting_;
  }

  [[nodiscard]] bool has_spare_threads() const { return serving_ + 1 < thread_count() + waiting_; }

  // Another thread may have held the lock at the fork.
  void reset_in_child() { std::construct_at(this); }

 private:
  void finish_starting();
  void summon(unsigned count);

  // The caller holds the lock, and must summon them.
  unsigned count_in_missing_helpers() {
    const unsigned wanted = std::min(serving_ + invitations_, thread_count() - 1);
    const unsigned missing = wanted - std::min(wanted, helpers_);
    helpers_ += missing;
    return missing;
  }

  // The life of a helper.
  void serve() {
    leave_cpu(summoner_cpu_, thread_count());
    for (backoff delay;;) {
      if (help_one(nullptr)) {
        delay = {};
      } else if (delay.waited_ns() < linger_ns) {
        delay.pause();
      } else {
        // Under the lock, or post() might count on a helper that is leaving.
        const std::lock_guard guard(lock_);
        if (find_offer(nullptr) != nullptr) continue;
        --helpers_;
        return;
      }
    }
  }

  // Takes up one invitation, as a waiting thread if there is a filter.
  bool help_one(const filter* wanted) {
    if (invitations_.load(std::memory_order_relaxed) == 0 || !lock_.try_lock()) return false;
    region* offer = find_offer(wanted);
    unsigned lane = 1;
    if (offer != nullptr) {
      while (offer->lanes_taken_[lane]) ++lane;
      offer->lanes_taken_[lane] = true;
      ++offer->helpers_inside_;
      set_invitations(*offer, offer->invitations_ - 1);
      wanted != nullptr ? --waiting_ : ++serving_;
    }
    lock_.unlock();
    if (offer == nullptr) return false;

    offer->help(lane);

    const std::lock_guard guard(lock_);
    wanted != nullptr ? ++waiting_ : --serving_;
    offer->lanes_taken_[lane] = false;
    // The last use of the region, which its owner may now destroy.
    announce_release(&offer->helpers_inside_);
    offer->helpers_inside_.fetch_sub(1, std::memory_order_release);
    return true;
  }

  [[nodiscard]] region* find_offer(const filter* wanted) const {
    for (region* offer = first_; offer != nullptr; offer = offer->next_) {
      if (offer->helpers_inside_ + 1 >= offer->width_) continue;
      if (wanted == nullptr || (*wanted)(*offer)) return offer;
    }
    return nullptr;
  }

  void set_invitations(region& offer, unsigned count) {
    if (offer.invitations_ == 0 && count != 0) {
      offer.previous_ = last_;
      offer.next_ = nullptr;
      (last_ != nullptr ? last_->next_ : first_) = &offer;
      last_ = &offer;
    } else if (offer.invitations_ != 0 && count == 0) {
      (offer.previous_ != nullptr ? offer.previous_->next_ : first_) = offer.next_;
      (offer.next_ != nullptr ? offer.next_->previous_ : last_) = offer.previous_;
    }
    invitations_.store(invitations_ - offer.invitations_ + count, std::memory_order_relaxed);
    offer.invitations_ = count;
  }

  spin_lock lock_;
  region* first_ = nullptr;
  region* last_ = nullptr;
  unsigned helpers_ = 0;                  // summoned, lingering or serving
  std::atomic<unsigned> invitations_{0};  // written under the lock, polled without it
  std::atomic<unsigned> serving_{0};      // helpers that are in a region
  std::atomic<int> summoner_cpu_{-1};
  std::atomic<unsigned> waiting_{0};  // participants that would help a nested region
};

namespace {
constinit region_board board;
}

void region_board::start() {
  pool_state expected = pool_state::cold;
  if (state != expected || !state.compare_exchange_strong(expected, pool_state::starting)) return;
  pthread_atfork(nullptr, nullptr, [] {
    workers_lost = true;
    board.reset_in_child();
    forget_background_start();
  });
  summon(0);
  // An eager run is a test of the parallel path, and should have its helpers from the first task.
  if (settings().eager || !start_in_background([] { board.finish_starting(); })) finish_starting();
}

void region_board::finish_starting() {
  // No worker is started yet unless one is wanted: while this thread holds a CPU, the kernel may
  // queue the new one behind the program's own.
  prepare_workers(thread_count());
  std::unique_lock guard(lock_);
  state = pool_state::running;
  const unsigned missing = count_in_missing_helpers();
  guard.unlock();
  summon(missing);
}

void region_board::summon(unsigned count) {
  const unsigned sent = request_workers(count, thread_count(), [] { board.serve(); });
  if (sent == count) return;
  const std::lock_guard guard(lock_);
  helpers_ -= count - sent;
}

unsigned thread_count() {
  if (workers_lost.load(std::memory_order_relaxed)) return 1;
  if (const unsigned chosen = settings().threads) return chosen;
  static const unsigned usable = std::min(usable_cpus(), most_threads);
  return usable;
}

pool_state current_pool_state() { return state.load(std::memory_order_relaxed); }

void start_pool() { board.start(); }

bool has_spare_threads() { return board.has_spare_threads(); }

bool inside_region() { return current_region != nullptr; }

region::region(function_ref<void(unsigned)> work)
    : work_(work),
      parent_(current_region),
      frame_(current_frame),
      width_(thread_count()),
      owner_float_flags_(std::fetestexcept(FE_ALL_EXCEPT)) {
  fegetmode(&float_modes_);
}

region::region(function_ref<void(unsigned)> work, detached) : region(work) {
  parent_ = nullptr;
  frame_ = nullptr;
}

void region::invite(unsigned count) {
  if (count == 0 || width_ == 1 || workers_lost.load(std::memory_order_relaxed)) return;
  invited_.store(true, std::memory_order_relaxed);
  board.post(*this, count);
}

void region::participate() {
  const scoped_value inside(current_region, this);
  work_(0);
}

void region::close() {
  withdraw_and_wait();
  escaped_.rethrow();
}

void region::withdraw_and_wait() {
  if (workers_lost.load(std::memory_order_relaxed)) return;
  // A helper that is still inside may invite again.
  while (invited_.exchange(false, std::memory_order_relaxed)) {
    board.withdraw(*this);
    const auto deserted = [&] { return helpers_inside_.load(std::memory_order_acquire) == 0; };
    board.help_below(this, deserted);
    announce_acquire(&helpers_inside_);
  }
  task_time_ns += helper_task_ns_.exchange(0, std::memory_order_relaxed);
  const int raised = helper_float_flags_.load(std::memory_order_relaxed) & ~owner_float_flags_;
  if (raised != 0) fesetexcept(raised);
}

void region::help(unsigned lane) {
  const scoped_value inside(current_region, this);
  const scoped_value frame(current_frame, frame_);
  const journal_scope no_journal(nullptr);
  femode_t own_modes{};
  fegetmode(&own_modes);
  fesetmode(&float_modes_);
  // Clearing flags is slow, and those that the owner has raised anyway can stay.
  const int foreign_flags = std::fetestexcept(FE_ALL_EXCEPT) & ~owner_float_flags_;
  if (foreign_flags != 0) std::feclearexcept(foreign_flags);
  const std::int64_t own_task_ns = std::exchange(task_time_ns, 0);
  try {
    work_(lane);
  } catch (...) {
    escaped_.record(lane);
  }
  helper_task_ns_.fetch_add(std::exchange(task_time_ns, own_task_ns), std::memory_order_relaxed);
  helper_float_flags_.fetch_or(std::fetestexcept(FE_ALL_EXCEPT), std::memory_order_relaxed);
  // A thread that helps while it waits has flags of its own to keep.
  if (foreign_flags != 0) fesetexcept(foreign_flags);
  fesetmode(&own_modes);
}

void run_parallel(unsigned width, function_ref<void(unsigned)> work) {
  region offer(work);
  offer.invite(std::max(width, 1U) - 1);
  offer.participate();
  offer.close();
}

piece_shares::piece_shares(std::size_t count)
    : size_(std::min<std::size_t>({thread_count(), count, most_shares})) {
  for (std::size_t i = 0; i < size_; ++i) {
    ::new (&shares_[i]) share{count * i / size_, count * (i + 1) / size_};
  }
}

bool piece_shares::take(unsigned lane, std::size_t& piece) {
  for (std::size_t i = 0; i < size_; ++i) {
    share& from = shares_[(lane + i) % size_];
    if (from.next.load(std::memory_order_relaxed) >= from.end) continue;
    piece = from.next.fetch_add(1, std::memory_order_relaxed);
    if (piece < from.end) return true;
  }
  return false;
}

void parallel_for(std::size_t count, function_ref<void(std::size_t, unsigned)> work) {
  piece_shares pieces(count);
  run_parallel(std::min<std::size_t>(thread_count(), count), [&pieces, work](unsigned lane) {
    for (std::size_t piece = 0; pieces.take(lane, piece);) work(piece, lane);
  });
}

void help_until(function_ref<bool()> holds) { board.help_below(current_region, holds); }

void help_until(function_ref<bool()> holds, function_ref<bool(const task_frame*)> accepts) {
  board.help_frames(holds, accepts);
}

}  // namespace svs::detail
