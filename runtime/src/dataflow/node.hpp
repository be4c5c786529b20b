// The unit that the dataflow executor schedules: one long task, or a batch of short ones.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <svs/detail/scope.hpp>
#include <svs/detail/task_frame.hpp>
#include <vector>

#include "observe.hpp"
#include "sync.hpp"

namespace svs::detail::dataflow {

class dispatcher;
struct counted_version;
struct node;

inline word address_of(const void* object) { return reinterpret_cast<std::uintptr_t>(object); }

// Nanoseconds, less those of reading the clock.
template <class Work>
std::int64_t time_of(Work work) {
  constexpr std::int64_t clock_cost_ns = 25;
  const std::int64_t start = clock_ns();
  work();
  const std::int64_t elapsed = clock_ns() - start;
  return elapsed > clock_cost_ns ? elapsed - clock_cost_ns : 1;
}

struct byte_range {
  word begin;
  word end;

  [[nodiscard]] bool holds(word address) const { return begin <= address && address < end; }
  [[nodiscard]] bool meets(const access& other) const {
    return begin < other.end && other.begin < end;
  }
};

// Names a task by its node and its position in the sequential order. Nodes are reused, but only
// for later positions, so a reference that outlives its node is merely dead, and nothing has to
// be unlinked when a task ends. Only the scope's own thread may ask these questions.
struct task_ref {
  node* holder = nullptr;
  word position = 0;

  // Whether the task may still have to run, or its adds to be committed.
  [[nodiscard]] bool live() const;
  // Whether the task may still have to run.
  [[nodiscard]] bool pending() const;
};

// The items that running producers send to one channel, read out of their journals in order.
struct stream {
  byte_range channel;
  std::vector<task_ref> producers;
  std::size_t current = 0;
  journal_entry* reached = nullptr;  // in the current producer's journal
  bool has_waited = false;
};

// A node, or the plain code of a scope, as the library types and nested scopes see it.
class frame : public task_frame {
 public:
  static frame* current() { return static_cast<frame*>(current_frame); }

  bool receive(const void* channel) final;

  frame* outer = nullptr;
  dispatcher* siblings = nullptr;
  node* running = nullptr;  // null for plain code
  const site* first_site = nullptr;
  std::vector<stream> streams;

 protected:
  ~frame() = default;
};

// Nodes linked through themselves, so that queueing allocates nothing.
class node_list {
 public:
  [[nodiscard]] node* first() const { return first_; }
  void push_front(node& added);
  void push_back(node& added);
  void remove(node& removed);

 private:
  node* first_ = nullptr;
  node* last_ = nullptr;
};

// Keeps `anyorder` tasks on the same bytes from overlapping. Guarded by the dispatcher's lock.
struct exclusion {
  unsigned readers = 0;
  bool written = false;
  node_list waiters;
};

struct exclusion_claim {
  std::shared_ptr<exclusion> token;
  bool writes;
};

struct stored_task {
  void run() const { type->run(closure); }

  const closure_type* type;
  void* closure;
  site* where;  // null for a chore: work of the executor's own, which runs even after a failure
  word position;
};

// What a site was expected to cost when its first task joined the node.
struct cost_guess {
  site* where;
  float task_ns;
};

enum class node_state : std::uint8_t { blocked, ready, parked, running, done };

// A node is *open* while tasks may join it, and *sealed* once the dispatcher has it. The members
// are grouped by who writes them, so that the producer and the workers share few cache lines.
struct node final : frame {
  static constexpr word unused = ~word{0};
  static constexpr std::size_t batch_bytes = 8192;

  // Makes room for closures; the node must hold none.
  void reserve(std::size_t bytes);
  void expect_tasks(std::size_t count, std::size_t closure_bytes);
  [[nodiscard]] bool has_room(const closure_type& type) const {
    return used_ + type.size + type.alignment <= capacity_;
  }
  // Changes nothing if the closure's move throws.
  void store(const closure_type& type, void* closure, site* where, word position);

  // Runs the tasks in order, but for those after a failure.
  void execute(earliest_failure& failure, observe::run& watch);

  // Applies at once the deferred adds whose target lies in `targets`, starting after `reached`.
  // Stops after about `most` entries, and returns the last that it saw.
  journal_entry* apply_adds(byte_range targets, journal_entry* reached = nullptr,
                            std::size_t most = SIZE_MAX);

  // Forgets all but the memory.
  void recycle();

  [[nodiscard]] bool is_done() const {
    if (state.load(std::memory_order_acquire) != node_state::done) return false;
    announce_acquire(&state);
    return true;
  }

  // Fixed by the time of sealing.
  std::vector<stored_task> tasks;
  std::vector<exclusion_claim> exclusions;
  std::vector<byte_range> add_targets;  // sorted and disjoint once sealed
  std::vector<renaming> own_renamings;
  std::vector<counted_version*> written_versions;
  std::vector<node*> claimed;  // nodes whose adds this chore applies
  word first_position = 0;
  word height = 0;
  task_ref source;  // the node that writes most of its data, if that is much
  int priority = 0;
  float expected_ns = 0;  // infinite if not known
  std::optional<journal> adds;

  // The scope's thread alone.
  alignas(cache_line) word live_from = unused;
  word mark = 0;            // see conflict_set
  word shared_bytes = 0;    // likewise
  word last_successor = 0;  // where the latest node to wait for this one begins
  word generation = 0;
  task_ref anchor;  // the latest long task that this node waits for, however indirectly
  bool open = false;
  bool finished = false;
  bool is_batch = false;
  bool is_long = false;
  bool may_throw = false;
  bool in_ledger = false;
  unsigned claims = 0;
  std::size_t weight = 0;
  std::vector<task_ref> predecessors;
  std::vector<cost_guess> guesses;

  // Under the dispatcher's lock.
  alignas(cache_line) std::atomic<node_state> state{node_state::blocked};
  std::atomic<bool> needed{false};  // plain code is waiting for it
  bool ran_on_owner = false;
  const void* home = nullptr;  // the thread that ran its source, and then the one that ran it
  unsigned unmet = 0;
  std::int64_t elapsed_ns = 0;
  node* previous = nullptr;
  node* next = nullptr;
  std::vector<node*> successors;
  exclusion* parked_on = nullptr;  // stays set from the wake-up to the next try

 private:
  template <class Runner>
  void run_tasks(earliest_failure& failure, Runner run);
  template <class Wanted>
  journal_entry* apply_adds_if(Wanted wanted, journal_entry* reached, std::size_t most);
  void apply_private_adds();

  std::unique_ptr<std::byte[]> closures_;
  std::size_t capacity_ = 0;
  std::size_t used_ = 0;
};

inline bool task_ref::live() const { return holder != nullptr && holder->live_from <= position; }
inline bool task_ref::pending() const { return live() && !holder->finished; }

}  // namespace svs::detail::dataflow
