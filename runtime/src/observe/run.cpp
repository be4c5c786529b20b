// Turns an executor's marks into totals, timeline events and a graph.
#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "observe/critical_path.hpp"
#include "observe/recording.hpp"

namespace svs::detail::observe {
namespace {

thread_local stretch* innermost = nullptr;

unsigned thread_number() {
  static std::atomic<unsigned> threads_seen{0};
  thread_local const unsigned number = threads_seen++;
  return number;
}

void open(stretch& time, run_state* owner) {
  time = {owner, innermost, now(), 0, 0, 0};
  innermost = &time;
}

// Returns the time that has passed. A scope may end before a stretch that began inside it.
nanoseconds close(stretch& time) {
  const nanoseconds elapsed = now() - time.start;
  stretch** link = &innermost;
  while (*link != nullptr && *link != &time) link = &(*link)->outer;
  if (*link != nullptr) *link = time.outer;
  if (time.outer != nullptr) time.outer->inner_time += elapsed;
  return elapsed;
}

nanoseconds own_time(const stretch& time, nanoseconds elapsed) {
  return std::max<nanoseconds>(elapsed - time.inner_time, 0);
}

void call_hook(void (*hook)(const task_info&, void*), const site& where) {
  if (hook != nullptr) hook({where.file, where.line}, installed_hooks.context);
}

}  // namespace

class run_state {
 public:
  run_state(site& where, const char* executor, run::of kind)
      : where_(where), kind_(kind), executor_(executor) {
    if (innermost != nullptr) innermost->owner->list_sites(enclosing_);
    share_of(nullptr);
    open(time_, this);
  }

  site& site_or_own(site* where) { return where != nullptr ? *where : where_; }

  void rename(const char* executor) {
    const std::lock_guard lock(mutex_);
    executor_ = executor;
  }

  void add_batch(const batch::description& tasks, const stretch& time, nanoseconds elapsed) {
    const nanoseconds own = own_time(time, elapsed);
    nanoseconds span = own + time.inner_span;
    if (tasks.kind == batch_kind::apart) span /= static_cast<nanoseconds>(tasks.count);

    const std::lock_guard lock(mutex_);
    share& of_site = share_of(tasks.where);
    of_site.sums.tasks += tasks.count;
    of_site.sums.work += own + time.inner_work;
    if (tasks.is_inline) {
      of_site.sums.inline_tasks[static_cast<std::size_t>(tasks.why)] += tasks.count;
      inline_span_ += span;
    } else {
      path_.finish(tasks.name, span);
    }
    const std::size_t index = of_site.record->index;
    recorder_.add({tasks.is_inline ? event::type::inline_tasks : event::type::tasks,
                   static_cast<std::uint8_t>(tasks.why), thread_number(), index, time.start,
                   elapsed, tasks.count});
    if (!recorder_.draws) return;
    const bool fenced = tasks.is_inline && kind_ == run::of::loop;
    if (fenced) ++layer_;
    if (take_room(recorder_.node_room, recorder_.data.dropped_nodes)) {
      graph_.nodes.push_back(
          {index, layer_, tasks.name, tasks.count, elapsed, thread_number(), tasks.is_inline});
    }
    if (fenced) ++layer_;
  }

  void add_timer(activity what, bool serial, const stretch& time, nanoseconds elapsed) {
    const std::lock_guard lock(mutex_);
    if (what != activity::wait) {
      shared_.scheduler += own_time(time, elapsed);
      if (serial) shared_.serial_scheduler += own_time(time, elapsed);
    }
    recorder_.add({event::type::scheduler, static_cast<std::uint8_t>(what), thread_number(),
                   shares_.front().record->index, time.start, elapsed, 0});
  }

  void add_barrier() {
    const std::lock_guard lock(mutex_);
    if (path_.barrier()) ++shares_.front().sums.generations;
    ++layer_;
  }

  void add_window() {
    const std::lock_guard lock(mutex_);
    ++shares_.front().sums.windows;
  }

  void add_edge(std::size_t earlier, std::size_t later) {
    const std::lock_guard lock(mutex_);
    path_.add_edge(earlier, later);
    if (recorder_.draws && take_room(recorder_.edge_room, recorder_.data.dropped_edges)) {
      graph_.edges.push_back({layer_, earlier, later});
    }
  }

  void finish() {
    const nanoseconds elapsed = close(time_);
    nanoseconds task_work = 0;
    std::uint64_t tasks = 0;
    for (const share& of_site : shares_) {
      task_work += of_site.sums.work;
      tasks += of_site.sums.tasks;
    }
    shared_.time = elapsed;
    if (kind_ == run::of::scope) {
      // The plain code is one more strand beside the tasks, and the inline tasks lie on it.
      const nanoseconds plain = own_time(time_, elapsed);
      shared_.work = plain + time_.inner_work;
      shared_.span = std::max(path_.length(), plain + time_.inner_span + inline_span_);
    } else {
      shared_.span = path_.length() + inline_span_;
    }
    if (time_.outer != nullptr) {
      time_.outer->inner_work += task_work + shared_.work;
      time_.outer->inner_span += shared_.span;
    }

    graph_.site = shares_.front().record->index;
    graph_.executor = executor_;
    recorder_.add({event::type::run, 0, thread_number(), graph_.site, time_.start, elapsed, tasks});
    const std::lock_guard lock(recorder_.mutex);
    for (share& of_site : shares_) publish(of_site, task_work);
    if (!graph_.nodes.empty()) recorder_.data.graphs.push_back(std::move(graph_));
  }

 private:
  struct share {
    site_record* record;
    totals sums;
  };

  share& share_of(site* where) {
    site_record* record = &recorder_.record_of(site_or_own(where));
    const auto found = std::ranges::find(shares_, record, &share::record);
    return found != shares_.end() ? *found : shares_.emplace_back(share{record, {}});
  }

  // A run is known by its first site, which is the same at each level of a recursion.
  void list_sites(std::vector<const site*>& sites) const {
    sites = enclosing_;
    if (!is_recursive()) sites.push_back(&where_);
  }

  [[nodiscard]] bool is_recursive() const {
    return std::ranges::find(enclosing_, &where_) != enclosing_.end();
  }

  bool take_room(std::size_t& room, std::uint64_t& dropped) {
    const std::lock_guard lock(recorder_.mutex);
    if (room == 0) {
      ++dropped;
      return false;
    }
    --room;
    return true;
  }

  // The sites of a scope form one graph, whose times they share in proportion to their work.
  void publish(share& of_site, nanoseconds task_work) const {
    totals& sums = of_site.sums;
    double part = task_work > 0 ? static_cast<double>(sums.work) / static_cast<double>(task_work)
                                : 1.0 / static_cast<double>(shares_.size());
    if (is_recursive()) {
      part = 0;
      sums.work = 0;
    }
    for (const auto field : {&totals::time, &totals::work, &totals::span, &totals::scheduler,
                             &totals::serial_scheduler}) {
      sums.*field += static_cast<nanoseconds>(static_cast<double>(shared_.*field) * part);
    }
    sums.runs = 1;
    sums.executor = sums.tasks > 0 && sums.all_inline() == sums.tasks ? "inline" : executor_;
    of_site.record->sums.add(sums);
    ++of_site.record->runs_by_executor[sums.executor];
  }

  recorder& recorder_ = recorder::instance();
  site& where_;
  const run::of kind_;
  std::vector<const site*> enclosing_;
  stretch time_{};

  std::mutex mutex_;  // guards the rest; taken before the recorder's
  const char* executor_;
  std::vector<share> shares_;
  totals shared_;
  critical_path path_;
  nanoseconds inline_span_ = 0;
  run_graph graph_;
  std::size_t layer_ = 0;
};

void timer::begin() { open(time_, time_.owner); }

void timer::end() { time_.owner->add_timer(what_, serial_, time_, close(time_)); }

batch::batch(run_state& state, const description& tasks) : tasks_(tasks) {
  open(time_, &state);
  if (tasks.count > 0) call_hook(installed_hooks.before, state.site_or_own(tasks.where));
}

batch::~batch() {
  if (tasks_.count > 0) call_hook(installed_hooks.after, time_.owner->site_or_own(tasks_.where));
  const nanoseconds elapsed = close(time_);
  if (tasks_.count > 0) time_.owner->add_batch(tasks_, time_, elapsed);
}

run_state* run::begin(site& where, const char* executor, of kind) {
  return new run_state(where, executor, kind);
}

void run::end() { std::unique_ptr<run_state>(state_)->finish(); }

void run::rename(const char* executor) { state_->rename(executor); }

void run::next_task(site* where) {
  call_hook(installed_hooks.after, state_->site_or_own(where));
  call_hook(installed_hooks.before, state_->site_or_own(where));
}

void run::add_barrier() { state_->add_barrier(); }

void run::add_window() { state_->add_window(); }

void run::add_edge(std::size_t earlier, std::size_t later) { state_->add_edge(earlier, later); }

void run::compare(std::span<const access> earlier, std::span<const access> later,
                  std::size_t weight, site* earlier_site, site* later_site) {
  // The search is quadratic. Beyond this many pairs the conflict stays uncounted.
  constexpr std::size_t most_pairs = std::size_t{1} << 22;
  std::size_t pairs = 0;
  for (const access& second : later) {
    for (const access& first : earlier) {
      if (overlap(first, second) && conflicts(first.how, second.how)) {
        return add_conflict(first.slot, second.slot, weight, earlier_site, later_site);
      }
    }
    pairs += earlier.size();
    if (pairs > most_pairs) return;
  }
  add_false_conflict(weight, later_site);
}

void run::add_conflict(slot_index earlier, slot_index later, std::size_t weight, site* earlier_site,
                       site* later_site) {
  recorder& all = recorder::instance();
  const site_record& first = all.record_of(state_->site_or_own(earlier_site));
  site_record& second = all.record_of(state_->site_or_own(later_site));
  const std::lock_guard lock(all.mutex);
  second.sums.true_conflicts += weight;
  if (earlier < first.slots.size() && later < second.slots.size()) {
    second.conflicts[{first.index, earlier, later}] += weight;
  }
}

void run::add_false_conflict(std::size_t weight, site* later_site) {
  recorder& all = recorder::instance();
  site_record& record = all.record_of(state_->site_or_own(later_site));
  const std::lock_guard lock(all.mutex);
  record.sums.false_conflicts += weight;
}

std::uint64_t totals::all_inline() const {
  return std::accumulate(std::begin(inline_tasks), std::end(inline_tasks), std::uint64_t{0});
}

void totals::add(const totals& more) {
  executor = more.executor;
  runs += more.runs;
  tasks += more.tasks;
  for (std::size_t why = 0; why < reason_count; ++why) inline_tasks[why] += more.inline_tasks[why];
  windows += more.windows;
  generations += more.generations;
  true_conflicts += more.true_conflicts;
  false_conflicts += more.false_conflicts;
  time += more.time;
  work += more.work;
  span += more.span;
  scheduler += more.scheduler;
  serial_scheduler += more.serial_scheduler;
}

}  // namespace svs::detail::observe
