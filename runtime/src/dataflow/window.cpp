#include "dataflow/window.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace svs::detail::dataflow {
namespace {

constexpr std::size_t most_open_batches = 16;
constexpr std::size_t most_batch_weight = 4096;
// Batches start small, so that a few tasks still spread over the threads, and grow with the
// backlog.
constexpr float shortest_batch_ns = 4'000;
constexpr double batches_for_each_thread = 8;
constexpr double ample_backlog_ns = 2 * batches_for_each_thread * longest_batch_ns;

// Plain code that waits runs an unrelated task only if that cannot hold it up for longer.
constexpr float longest_detour_ns = 200'000;

constexpr auto anything = [](const node& /*ready*/) { return true; };

word anchor_key(const task_ref& anchor) { return anchor.pending() ? anchor.position : 0; }

void sort_and_merge(std::vector<task_ref>& tasks) {
  std::erase_if(tasks, [](const task_ref& task) { return !task.pending(); });
  std::ranges::sort(tasks, {}, &task_ref::holder);
  tasks.erase(std::ranges::unique(tasks, {}, &task_ref::holder).begin(), tasks.end());
}

// Where a node claims one token twice, the claim to write stays.
void sort_and_merge(std::vector<exclusion_claim>& claims) {
  std::ranges::sort(claims, {}, [](const exclusion_claim& claim) {
    return std::pair(claim.token.get(), !claim.writes);
  });
  claims.erase(std::ranges::unique(claims, {}, &exclusion_claim::token).begin(), claims.end());
}

void sort_and_merge(std::vector<byte_range>& ranges) {
  std::ranges::sort(ranges, {}, &byte_range::begin);
  std::size_t kept = 0;
  for (const byte_range& range : ranges) {
    if (kept > 0 && range.begin <= ranges[kept - 1].end) {
      ranges[kept - 1].end = std::max(ranges[kept - 1].end, range.end);
    } else {
      ranges[kept++] = range;
    }
  }
  ranges.resize(kept);
}

}  // namespace

void window::start(site& first_site) {
  dispatcher_.start(first_site);
  enclosing_frame_ = frame::current();
  enclosing_journal_ = current_journal;
  threads_ = thread_count();
  most_nodes_ = settings().hostile ? std::size_t{2} << hostile_below(10) : 4096;
  batch_limit_ns_ = shortest_batch_ns;
  backlog_ns_ = 0;
  if (dispatcher_.watch()) {
    report_.emplace(dispatcher_.watch());
    table_.set_witness(&witness_ref_);
  }
}

void window::stop() {
  table_.set_witness(nullptr);
  report_.reset();
  charge(time_of([&] { dispatcher_.stop(); }));
  table_.clear();
  exclusions_.clear();
}

void window::begin_entry() {
  table_.abandon();
  conflicts_.restart();
  exclusions_.clear();
  entry_weight_ = 0;
  if (report_) report_->restart();
}

window::standing window::standing_after(std::span<const task_ref> predecessors) {
  standing place;
  for (const task_ref& earlier : predecessors) {
    node& holder = *earlier.holder;
    if (holder.generation >= place.generation) {
      place.generation = holder.generation + 1;
      place.latest = &holder;
    } else if (holder.generation + 1 == place.generation) {
      place.latest = nullptr;
    }
    if (holder.anchor.position > place.anchor.position && holder.anchor.pending()) {
      place.anchor = holder.anchor;
    }
  }
  return place;
}

node& window::add_task(const arrival& task) {
  const spawn_request& request = task.request;
  const standing place = standing_after(conflicts_.tasks());
  const bool batched = task.how.where == placement::batch;
  node& holder = batched ? batch_for(task, place)
                         : open_node(place, request.type.size + request.type.alignment);
  const task_ref entered{&holder, next_position_++};
  holder.store(request.type, request.closure, &request.where, entered.position);

  if (holder.tasks.size() == 1) {
    holder.height = task.height;
    holder.priority = request.options.urgency;
    holder.first_site = &request.where;
    holder.is_batch = batched;
    holder.source = conflicts_.source();
    holder.is_long = task.how.task_ns >= longest_batch_ns / 2;
    if (holder.is_long) {
      holder.anchor = entered;
      ++long_nodes_;
    }
  }
  holder.expected_ns += task.how.task_ns;
  if (std::ranges::find(holder.guesses, &request.where, &cost_guess::where) ==
      holder.guesses.end()) {
    holder.guesses.push_back({&request.where, task.how.task_ns});
  }
  for (const task_ref& earlier : conflicts_.tasks()) {
    // The tasks of a batch often wait for the same few nodes. Sealing drops the other repeats.
    if (earlier.holder == &holder || earlier.holder->last_successor == holder.live_from) continue;
    earlier.holder->last_successor = holder.live_from;
    holder.predecessors.push_back(earlier);
  }
  for (exclusion_claim& claim : exclusions_) holder.exclusions.push_back(std::move(claim));
  if (task.adds && !std::exchange(holder.in_ledger, true)) {
    if (!holder.adds) holder.adds.emplace();
    ledger_.push_back(&holder);
  }
  const std::size_t weight = 4 + entry_weight_ + request.type.size / 32;
  holder.weight += weight;
  live_weight_ += weight;
  table_.record(entered);
  if (report_) report_->add_task(entered.position, request.where, task.accesses);
  return holder;
}

void window::end_entry(node& holder) {
  if (!holder.is_batch || holder.expected_ns >= batch_limit_ns_ ||
      holder.weight >= most_batch_weight) {
    seal(holder);
    is_ahead_ = holder.is_batch && backlog_ns_ > ample_backlog_ns * static_cast<double>(threads_);
  }
}

node& window::batch_for(const arrival& task, const standing& place) {
  const closure_type& type = task.request.type;
  // Tasks behind different long tasks stay apart, or one would wait for the other's.
  const auto suits = [&](const node& batch) {
    return batch.is_batch && batch.priority == task.request.options.urgency &&
           anchor_key(batch.anchor) == place.anchor.position;
  };
  // A node's adds are committed together, so no other node's may fall between them.
  const auto accepts = [&](const node& batch) {
    return batch.has_room(type) && !(task.adds && batch.in_ledger && ledger_.back() != &batch);
  };

  // A batch runs in order, so a task may join the one that it waits for. That keeps a chain on one
  // core; its other predecessors are of lower generations.
  node* const latest = place.latest;
  if (latest != nullptr && latest->open && suits(*latest) && accepts(*latest)) return *latest;

  for (node* batch : open_nodes_) {
    if (batch->generation != place.generation || !suits(*batch)) continue;
    if (accepts(*batch)) return *batch;
    seal(*batch);
    break;
  }
  if (open_nodes_.size() >= most_open_batches) seal(*open_nodes_.front());
  // Sized for what it is likely to hold, since fresh memory is slow to touch.
  const auto likely = static_cast<std::size_t>(batch_limit_ns_ / task.how.task_ns) + 4;
  const std::size_t bytes = std::min(std::bit_ceil(likely * type.size), node::batch_bytes);
  node& fresh = open_node(place, std::max(bytes, type.size) + type.alignment);
  fresh.expect_tasks(std::min(likely, bytes / type.size), type.size);
  return fresh;
}

node& window::open_node(const standing& place, std::size_t closure_bytes) {
  if (free_nodes_.empty()) {
    all_nodes_.push_back(std::make_unique<node>());
    free_nodes_.reserve(all_nodes_.capacity());
    free_nodes_.push_back(all_nodes_.back().get());
  }
  node& fresh = *free_nodes_.back();
  fresh.reserve(closure_bytes);
  open_nodes_.push_back(&fresh);
  free_nodes_.pop_back();
  ++live_nodes_;

  fresh.outer = enclosing_frame_;
  fresh.renamings = enclosing_frame_ != nullptr ? enclosing_frame_->renamings : nullptr;
  fresh.siblings = &dispatcher_;
  fresh.running = &fresh;
  fresh.first_site = nullptr;
  fresh.source = {};
  fresh.live_from = fresh.first_position = next_position_;
  fresh.generation = place.generation;
  fresh.anchor = place.anchor;
  fresh.open = true;
  // A task that looks at a reducer must find the adds that the enclosing tasks have deferred.
  if (enclosing_journal_ != nullptr) fresh.adds.emplace(enclosing_journal_);
  return fresh;
}

task_ref window::add_join(const std::vector<task_ref>& tasks) {
  node& join = open_node(standing_after(tasks), 0);
  const task_ref entered{&join, next_position_++};
  join.predecessors = tasks;
  if (report_) report_->add_chore(entered.position, tasks);
  seal(join);
  return entered;
}

void window::add_chore(std::span<const byte_range> ranges, std::span<const task_ref> after,
                       const closure_type& type, void* closure) {
  begin_entry();
  for (const byte_range& range : ranges) prepare({range.begin, range.end, 0, mode::write}, nullptr);
  for (const task_ref& earlier : after) {
    conflicts_.add(earlier);
    if (report_) report_->note_predecessor(earlier);
  }
  node& chore = open_node(standing_after(conflicts_.tasks()), type.size + type.alignment);
  const task_ref entered{&chore, next_position_++};
  chore.predecessors = conflicts_.tasks();
  for (const task_ref& earlier : after) {
    chore.claimed.push_back(earlier.holder);
    ++earlier.holder->claims;
  }
  chore.store(type, closure, nullptr, entered.position);
  table_.record(entered);
  if (report_) report_->add_chore(entered.position, report_->predecessors());
  seal(chore);
}

const std::vector<task_ref>& window::find_conflicts(std::span<const access> uses) {
  conflicts_.restart();
  for (const access& use : uses) table_.find_conflicts(use, conflicts_);
  return conflicts_.tasks();
}

void window::seal(node& holder) {
  if (!std::exchange(holder.open, false)) return;
  std::erase(open_nodes_, &holder);
  sort_and_merge(holder.predecessors);
  for (const task_ref& earlier : holder.predecessors) seal(*earlier.holder);
  sort_and_merge(holder.exclusions);
  sort_and_merge(holder.add_targets);

  if (holder.is_batch) change_backlog(holder.expected_ns);
  dispatcher_.release(holder);
}

void window::change_backlog(double change_ns) {
  backlog_ns_ += change_ns;
  const double share = backlog_ns_ / (batches_for_each_thread * static_cast<double>(threads_));
  batch_limit_ns_ = std::clamp(static_cast<float>(share), shortest_batch_ns, longest_batch_ns);
}

void window::seal_all() {
  while (!open_nodes_.empty()) seal(*open_nodes_.front());
}

void window::reclaim_finished() {
  for (node* ended = dispatcher_.take_finished(); ended != nullptr;) {
    node& current = *std::exchange(ended, ended->next);
    current.finished = true;
    learn_from(current);
    if (current.is_long) --long_nodes_;
    if (current.is_batch) change_backlog(-current.expected_ns);
    for (node* claimed : current.claimed) --claimed->claims;
    if (!current.in_ledger) retire(current);
  }
  commit_adds();
}

// A batch is timed as a whole, and its sites share the error of its estimate.
void window::learn_from(const node& ended) {
  const auto elapsed = static_cast<float>(ended.elapsed_ns);
  work_ns_ += elapsed;
  if (!ended.ran_on_owner) gain_ns_ += elapsed;
  // Skipped tasks take no time.
  if (dispatcher_.failure().failed()) return;
  for (const cost_guess& guess : ended.guesses) {
    const float task_ns = ended.guesses.size() == 1
                              ? elapsed / static_cast<float>(ended.tasks.size())
                              : guess.task_ns * elapsed / ended.expected_ns;
    site_grain::of(*guess.where).note_node_time(task_ns, ended.height);
  }
}

void window::commit_adds() {
  while (!ledger_.empty() && ledger_.front()->finished && ledger_.front()->claims == 0) {
    node& oldest = *ledger_.front();
    ledger_.pop_front();
    try {
      if (oldest.first_position <= dispatcher_.failure().position()) oldest.adds->commit();
    } catch (...) {
      dispatcher_.failure().record(oldest.first_position);
    }
    retire(oldest);
  }
}

void window::retire(node& ended) {
  --live_nodes_;
  live_weight_ -= ended.weight;
  ended.recycle();
  free_nodes_.push_back(&ended);
}

void window::help_until(function_ref<bool()> holds, const appetite& wanted) {
  const auto timer = dispatcher_.watch().serial(observe::activity::wait);
  const std::int64_t start = clock_ns();
  const auto done = [&] {
    reclaim();
    return holds();
  };
  const std::int64_t worked_ns = dispatcher_.help_until(done, wanted);
  const std::int64_t elapsed_ns = clock_ns() - start;
  waited_ns_ += elapsed_ns;
  charge(elapsed_ns - worked_ns);
}

void window::wait_for(std::span<const task_ref> wanted) {
  float detour_ns = longest_detour_ns;
  for (const task_ref& task : wanted) {
    if (!task.pending()) continue;
    seal(*task.holder);
    if (std::isfinite(task.holder->expected_ns)) {
      detour_ns = std::max(detour_ns, task.holder->expected_ns);
    }
  }
  dispatcher_.hurry(wanted);
  const auto worth_running = [detour_ns](const node& ready) {
    return ready.needed.load(std::memory_order_relaxed) ||
           (ready.streams.empty() && ready.expected_ns <= detour_ns);
  };
  const auto all_ended = [&] {
    while (!wanted.empty() && !wanted.front().pending()) wanted = wanted.subspan(1);
    return wanted.empty();
  };
  help_until(all_ended, {worth_running, runner::waiter});
}

void window::wait_until(function_ref<bool()> holds) {
  seal_all();
  help_until(holds, {anything, runner::waiter});
}

void window::make_room() {
  dispatcher_.watch().window();
  wait_until([&] { return !exceeds(most_nodes_ / 4 * 3, most_weight / 4 * 3); });
}

void window::run_a_batch() {
  is_ahead_ = false;
  const auto timer = dispatcher_.watch().serial(observe::activity::wait);
  const auto is_batch = [](const node& ready) { return ready.is_batch; };
  dispatcher_.help_once({is_batch, runner::waiter});
}

void window::drain() {
  if (empty()) return;
  seal_all();
  // Adds are committed between nodes, so that their journals do not pile up.
  help_until([&] { return empty(); }, {anything, has_adds() ? runner::waiter : runner::joiner});
}

float window::take_gain() {
  // A loss that is slight beside the work is the price of staying ready for more parallelism.
  const double slight_ns = std::exchange(work_ns_, 0) / 32;
  const double gain_ns = std::exchange(gain_ns_, 0);
  return static_cast<float>(gain_ns < 0 ? std::min(gain_ns + slight_ns, 0.0) : gain_ns);
}

}  // namespace svs::detail::dataflow
