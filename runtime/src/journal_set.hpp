// A journal for each lane of a region, committed together in the order of the tasks.
#pragma once

#include <memory>
#include <svs/detail/journal.hpp>
#include <vector>

namespace svs::detail {

class journal_set {
 public:
  // Readies `lanes` empty journals whose parent is the calling thread's current journal.
  void open(unsigned lanes);

  // A lane makes its journal current with a journal_scope, and calls start_task() on it.
  journal& operator[](unsigned lane) { return lanes_[lane].entries; }

  // Adds the entries of positions up to `last` by ascending position, and drops the others. No
  // task may be running. Each position must have been used by one lane only.
  void commit(word last = ~word{0});

  void clear();

 private:
  struct alignas(64) padded_journal {
    journal entries;
  };
  // Entries of one journal whose positions do not descend.
  struct run {
    word position;
    journal_entry* entry;
  };

  void find_runs();
  void merge_runs(word last);

  std::unique_ptr<padded_journal[]> lanes_;
  unsigned capacity_ = 0;
  unsigned size_ = 0;
  journal* parent_ = nullptr;
  std::vector<run> runs_;
};

}  // namespace svs::detail
