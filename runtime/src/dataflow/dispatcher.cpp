#include "dataflow/dispatcher.hpp"

#include <algorithm>
#include <limits>
#include <mutex>
#include <svs/detail/errors.hpp>

namespace svs::detail::dataflow {
namespace {

constexpr auto relaxed = std::memory_order_relaxed;

std::int64_t level_of(const node& ready) {
  return ready.needed.load(relaxed) ? std::numeric_limits<std::int64_t>::max() : ready.priority;
}

const void* this_thread() { return &this_thread_spawns; }

// A consumer that started first would have to run its producer beneath it, and could not overlap
// it.
node& head_of_pipeline(node& consumer, const appetite* wanted) {
  for (const stream& input : consumer.streams) {
    for (const task_ref& sender : input.producers) {
      node& producer = *sender.holder;
      if (producer.state.load(relaxed) == node_state::ready &&
          (wanted == nullptr || wanted->accepts(producer))) {
        return head_of_pipeline(producer, wanted);
      }
    }
  }
  return consumer;
}

bool is_free_for(const exclusion_claim& claim) {
  return !claim.token->written && !(claim.writes && claim.token->readers > 0);
}

}  // namespace

void dispatcher::start(site& first_site) {
  watch_.emplace(first_site, "dataflow", observe::run::of::scope);
  most_helpers_ = thread_count() - 1;
  hostile_ = settings().hostile.has_value();
  region_.emplace(work_);
}

void dispatcher::stop() {
  stopping_.store(true, relaxed);
  region_.reset();
  helpers_ = 0;
  stopping_.store(false, relaxed);
  watch_.reset();
}

void dispatcher::release(node& sealed) {
  unsigned invited = 0;
  sealed.needed.store(false, relaxed);
  sealed.state.store(node_state::blocked, relaxed);
  sealed.successors.clear();
  sealed.unmet = 0;
  sealed.home = nullptr;
  {
    const std::lock_guard guard(lock_);
    for (const task_ref& earlier : sealed.predecessors) {
      if (!earlier.pending() || earlier.holder->state.load(relaxed) == node_state::done) continue;
      earlier.holder->successors.push_back(&sealed);
      ++sealed.unmet;
    }
    if (sealed.source.live() && sealed.source.holder->state.load(relaxed) == node_state::done) {
      sealed.home = sealed.source.holder->home;
    }
    if (sealed.unmet > 0) return;
    make_ready(sealed, false);
    note_progress();
    invited = helpers_to_invite();
  }
  region_->invite(invited);
}

void dispatcher::hurry(std::span<const task_ref> wanted) {
  const std::lock_guard guard(lock_);
  const auto visit = [&](std::span<const task_ref> tasks) {
    for (const task_ref& task : tasks) {
      if (!task.pending() || task.holder->needed.load(relaxed)) continue;
      node& found = *task.holder;
      const node_state state = found.state.load(relaxed);
      if (state == node_state::ready) remove_ready(found);
      if (state == node_state::parked)
        std::exchange(found.parked_on, nullptr)->waiters.remove(found);
      found.needed.store(true, relaxed);
      if (state == node_state::ready || state == node_state::parked) make_ready(found, false);
      unvisited_.push_back(&found);
    }
  };
  visit(wanted);
  while (!unvisited_.empty()) {
    const node& found = *unvisited_.back();
    unvisited_.pop_back();
    visit(found.predecessors);
    for (const stream& input : found.streams) visit(input.producers);
  }
  note_progress();
}

node* dispatcher::take_finished() {
  node* const first = finished_.exchange(nullptr, std::memory_order_acquire);
  announce_acquire(&finished_);
  return first;
}

std::int64_t dispatcher::help_until(function_ref<bool()> done, const appetite& wanted) try {
  std::int64_t worked_ns = 0;
  while (!done()) {
    const unsigned seen = progress_.load(relaxed);
    if (node* taken = take(wanted)) {
      const std::int64_t start = clock_ns();
      while (taken != nullptr) taken = run(*taken, wanted.who);
      worked_ns += clock_ns() - start;
    } else {
      detail::help_until([&] { return progress_.load(relaxed) != seen || done(); },
                         [&](const task_frame* nested) { return covers(nested, wanted); });
    }
  }
  return worked_ns;
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

// Whether work that was offered under this frame belongs to a node that the waiter accepts.
bool dispatcher::covers(const task_frame* nested, const appetite& wanted) const {
  for (const auto* at = static_cast<const frame*>(nested); at != nullptr; at = at->outer) {
    if (at->siblings == this) return at->running != nullptr && wanted.accepts(*at->running);
  }
  return false;
}

// A helper stays only a few microseconds without work: the pool keeps it awake for longer, and
// can give it work of any scope or loop.
void dispatcher::serve() try {
  for (bool leaving = false;;) {
    const unsigned seen = progress_.load(relaxed);
    node* taken = nullptr;
    {
      const std::lock_guard guard(lock_);
      taken = pop_ready(nullptr);
      if (taken != nullptr) {
        ++busy_helpers_;
      } else if (leaving) {
        --helpers_;
        return;
      }
    }
    const bool worked = taken != nullptr;
    while (taken != nullptr) taken = run(*taken, runner::helper);
    const unsigned awaited = worked ? progress_.load(relaxed) : seen;
    backoff delay;
    while (delay.waited_ns() == 0 && progress_.load(relaxed) == awaited) {
      if (stopping_.load(relaxed)) return;
      delay.pause();
    }
    leaving = delay.waited_ns() != 0;
  }
} catch (const std::bad_alloc&) {
  end_for_lack_of_memory();
}

node* dispatcher::take(const appetite& wanted) {
  node* taken = nullptr;
  unsigned invited = 0;
  {
    const std::lock_guard guard(lock_);
    taken = pop_ready(&wanted);
    invited = helpers_to_invite();
  }
  region_->invite(invited);
  return taken;
}

// Returns the node to run next, to a thread that has nothing else to look after.
node* dispatcher::run(node& taken, runner who) {
  const bool takes_next = who == runner::helper || who == runner::joiner;
  taken.execute(failure_, *watch_);
  taken.ran_on_owner = who == runner::joiner || who == runner::waiter;

  node* following = nullptr;
  unsigned invited = 0;
  {
    const std::lock_guard guard(lock_);
    drop_exclusions(taken);
    // The first successor goes to the head of the line, so that this thread, whose cache holds
    // the data, takes it next.
    bool first_in_line = takes_next;
    taken.home = this_thread();
    for (node* successor : taken.successors) {
      if (successor->source.holder == &taken) successor->home = taken.home;
      if (--successor->unmet == 0) make_ready(*successor, std::exchange(first_in_line, false));
    }
    announce_release(&taken.state);
    taken.state.store(node_state::done, std::memory_order_release);
    // From here on the scope's thread may reuse the node.
    announce_release(&finished_);
    taken.next = finished_.load(relaxed);
    while (!finished_.compare_exchange_weak(taken.next, &taken, std::memory_order_release)) {
    }
    if (takes_next) following = pop_ready(nullptr);
    if (who == runner::helper && following == nullptr) --busy_helpers_;
    note_progress();
    invited = helpers_to_invite();
  }
  region_->invite(invited);
  return following;
}

void dispatcher::make_ready(node& unblocked, bool first_in_line) {
  const std::int64_t level = level_of(unblocked);
  auto place = std::ranges::lower_bound(ranks_, level, {}, &rank::level);
  if (place == ranks_.end() || place->level != level) place = ranks_.insert(place, {level, {}});
  if (hostile_ ? hostile_below(4) != 0 : first_in_line) {
    place->nodes.push_front(unblocked);
  } else {
    place->nodes.push_back(unblocked);
  }
  unblocked.state.store(node_state::ready, relaxed);
  ++ready_count_;
}

void dispatcher::remove_ready(node& taken) {
  const auto place = std::ranges::lower_bound(ranks_, level_of(taken), {}, &rank::level);
  place->nodes.remove(taken);
  if (place->nodes.first() == nullptr) ranks_.erase(place);
  --ready_count_;
}

node* dispatcher::pop_ready(const appetite* wanted) {
  const auto best = [&]() -> node* {
    for (auto place = ranks_.rbegin(); place != ranks_.rend(); ++place) {
      // Of the first few, one whose data lies in no other thread's cache.
      constexpr int most_passed_over = 32;
      node* first = nullptr;
      int passed = 0;
      for (node* ready = place->nodes.first(); ready != nullptr && passed < most_passed_over;
           ready = ready->next) {
        if (wanted != nullptr && !wanted->accepts(*ready)) continue;
        if (ready->home == nullptr || ready->home == this_thread()) return ready;
        if (passed++ == 0) first = ready;
      }
      if (first != nullptr) return first;
    }
    return nullptr;
  };
  while (node* candidate = best()) {
    // A hostile schedule still tries the consumer first.
    if (!hostile_) candidate = &head_of_pipeline(*candidate, wanted);
    remove_ready(*candidate);
    if (!try_exclusions(*candidate)) continue;
    candidate->state.store(node_state::running, relaxed);
    return candidate;
  }
  return nullptr;
}

// Takes all of a node's tokens or none, so tokens cannot deadlock. A node that fails waits at the
// token that stopped it. Waiters are woken one at a time, and each passes the turn on unless it
// now blocks the rest; so a free token with waiters always has one of them among the ready nodes.
bool dispatcher::try_exclusions(node& candidate) {
  if (candidate.exclusions.empty()) return true;
  exclusion* const woken_by = std::exchange(candidate.parked_on, nullptr);
  const auto refused = std::ranges::find_if_not(candidate.exclusions, is_free_for);
  const bool succeeds = refused == candidate.exclusions.end();
  if (succeeds) {
    for (const exclusion_claim& claim : candidate.exclusions) {
      claim.writes ? void(claim.token->written = true) : void(++claim.token->readers);
    }
  } else {
    candidate.parked_on = refused->token.get();
    candidate.state.store(node_state::parked, relaxed);
    node_list& waiters = refused->token->waiters;
    // Plain code that waits runs no node but the needed ones, so they must get their turn first.
    candidate.needed.load(relaxed) ? waiters.push_front(candidate) : waiters.push_back(candidate);
  }
  if (woken_by != nullptr && woken_by != candidate.parked_on && !woken_by->written) {
    wake_one(*woken_by);
  }
  return succeeds;
}

void dispatcher::drop_exclusions(node& ended) {
  for (const exclusion_claim& claim : ended.exclusions) {
    exclusion& token = *claim.token;
    claim.writes ? void(token.written = false) : void(--token.readers);
    if (token.readers == 0) wake_one(token);
  }
}

void dispatcher::wake_one(exclusion& token) {
  node* const waiter = token.waiters.first();
  if (waiter == nullptr) return;
  token.waiters.remove(*waiter);
  make_ready(*waiter, true);
  note_progress();
}

void dispatcher::note_progress() { progress_.store(progress_.load(relaxed) + 1, relaxed); }

unsigned dispatcher::helpers_to_invite() {
  const unsigned wanted = std::min(busy_helpers_ + ready_count_, most_helpers_);
  const unsigned missing = wanted - std::min(wanted, helpers_);
  helpers_ += missing;
  return missing;
}

}  // namespace svs::detail::dataflow
