// Which outstanding tasks use which bytes: SuperGlue's handles, made on demand.
//
// The address space is cut into disjoint segments at the ends of every access, so partly
// overlapping ranges are exact and no conflict is false. Programs tend to use the same ranges again
// and again, so a hash on the first byte finds most segments without a search of the ordered map.
// Only the scope's own thread uses the table.
#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <vector>

#include "dataflow/node.hpp"

namespace svs::detail::dataflow {

// The nodes that one task, or one piece of plain code, must wait for.
class conflict_set {
 public:
  void restart() {
    found_.clear();
    source_ = {};
    ++stamp_;
  }

  void add(const task_ref& earlier) {
    if (!earlier.pending() || earlier.holder->mark == stamp_) return;
    earlier.holder->mark = stamp_;
    earlier.holder->shared_bytes = 0;
    found_.push_back(earlier);
  }

  // The same, for a task that will leave `bytes` of the new one's data in its thread's cache.
  void add_source(const task_ref& earlier, word bytes) {
    if (!earlier.pending()) return;
    add(earlier);
    earlier.holder->shared_bytes += bytes;
    if (source_.holder == nullptr || earlier.holder->shared_bytes > source_.holder->shared_bytes) {
      source_ = earlier;
    }
  }

  [[nodiscard]] const std::vector<task_ref>& tasks() const { return found_; }
  // The one with the most bytes, if they are worth a choice of thread.
  [[nodiscard]] task_ref source() const {
    constexpr word least_bytes = 2048;
    const bool counts = source_.holder != nullptr && source_.holder->shared_bytes >= least_bytes;
    return counts ? source_ : task_ref{};
  }

 private:
  std::vector<task_ref> found_;  // one for each node
  task_ref source_;
  word stamp_ = 0;
};

// The tasks that have added to a reducer or channel, in order, and are not yet committed.
struct adders {
  byte_range target;
  std::vector<task_ref> tasks;
};

// What a caller can do for a task that is being entered.
struct entry_context {
  // Gives one task that stands for all of these.
  function_ref<task_ref(const std::vector<task_ref>&)> join;
  conflict_set& conflicts;
  std::vector<exclusion_claim>& exclusions;
};

class range_table {
 public:
  // Entering a task takes two steps, because its node is chosen from what the first one finds.
  // `kind` is null unless the access may change places with others of that kind.
  void prepare(const access& use, const void* kind, const entry_context& context);
  // Records the accesses prepared since the last call, or forgets them.
  void record(const task_ref& task);
  void abandon() { prepared_.clear(); }

  // For code that runs now, and so leaves no trace.
  void find_conflicts(const access& use, conflict_set& conflicts);

  // Appends an element for each part of the range that has adders.
  void find_adders(byte_range range, std::vector<adders>& found);
  void forget_adders(byte_range range);

  // For reports, which want the ended tasks too. While set, calls it for each direct predecessor.
  void set_witness(const function_ref<void(const task_ref&)>* witness) { witness_ = witness; }

  // No task may be live.
  void clear();

 private:
  // Tasks whose accesses do not have to wait for each other.
  struct group {
    mode how;
    const void* kind;
    std::vector<task_ref> tasks;
  };

  // All that is listed comes after `writer`. Plain readers have a member of their own, since most
  // segments never see another mode.
  struct segment {
    word end = 0;
    task_ref writer;
    std::vector<task_ref> readers;
    std::vector<group> others;
    std::shared_ptr<exclusion> token;
  };

  using segment_map = std::map<word, segment>;
  using cursor = segment_map::iterator;

  struct prepared_access {
    cursor first;
    word end;
    const void* kind;
    mode how;
  };

  cursor& recent(word begin) { return recent_[begin * 0x9e3779b97f4a7c15ULL >> recent_shift_]; }
  // Beyond this size, a look-up in the hash misses the cache as a search of the map does.
  [[nodiscard]] bool outgrows_hash() const {
    return segments_.size() > recent_.size() / 8 && recent_.size() < (std::size_t{1} << 15);
  }
  [[nodiscard]] bool is_exactly(cursor place, byte_range range) const {
    return place != segments_.end() && place->first == range.begin &&
           place->second.end == range.end;
  }

  template <class Visitor>
  void for_each_overlapping(byte_range range, Visitor visit);
  template <class Visitor>
  static void for_each_from(cursor first, word end, Visitor visit);

  cursor first_overlapping(word begin);
  cursor cover(byte_range range);
  cursor insert(cursor before, byte_range range);
  cursor split(cursor whole, word middle);
  cursor erase(cursor place);
  void follow(std::vector<task_ref>& earlier, const access& use, const entry_context& context);
  void enter(segment& place, const prepared_access& use, const task_ref& task) const;
  void coalesce(byte_range range);
  static bool prune(segment& place);
  void tidy();

  segment_map segments_;
  std::vector<segment_map::node_type> spare_;  // erased segments, with their memory
  std::vector<cursor> recent_ = std::vector<cursor>(64, segments_.end());
  unsigned recent_shift_ = 58;
  cursor finger_ = segments_.end();  // where the last search ended
  std::size_t size_after_sweep_ = 0;
  std::vector<prepared_access> prepared_;
  std::vector<byte_range> spanning_;
  const function_ref<void(const task_ref&)>* witness_ = nullptr;
};

}  // namespace svs::detail::dataflow
