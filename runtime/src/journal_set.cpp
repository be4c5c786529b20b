#include "journal_set.hpp"

#include <algorithm>

#include "sync.hpp"

namespace svs::detail {

namespace {

// Entries mostly follow each other in memory, and half of them or more lie in other cores' caches.
void fetch_after(const journal_entry* entry) {
  constexpr std::uintptr_t distance = 1024;
  prefetch_to_write(reinterpret_cast<void*>(reinterpret_cast<std::uintptr_t>(entry) + distance), 1);
}

}  // namespace

void journal_set::open(unsigned lanes) {
  clear();
  if (lanes > capacity_) {
    lanes_ = std::make_unique<padded_journal[]>(lanes);
    capacity_ = lanes;
  }
  size_ = lanes;
  parent_ = current_journal;
  for (unsigned lane = 0; lane < size_; ++lane) lanes_[lane].entries.set_parent(parent_);
}

void journal_set::commit(word last) {
  const journal_scope outer(parent_);
  try {
    find_runs();
    merge_runs(last);
  } catch (...) {
    // The targets may not outlive the exception.
    clear();
    throw;
  }
  if (!runs_.empty()) return clear();
  for (unsigned lane = 0; lane < size_; ++lane) lanes_[lane].entries.forget();
}

void journal_set::clear() {
  for (unsigned lane = 0; lane < size_; ++lane) {
    if (!lanes_[lane].entries.empty()) lanes_[lane].entries.clear();
  }
}

void journal_set::find_runs() {
  runs_.clear();
  for (unsigned lane = 0; lane < size_; ++lane) {
    const journal_entry* previous = nullptr;
    for (journal_entry* entry = lanes_[lane].entries.first(); entry; entry = entry->next) {
      if (previous == nullptr || entry->position < previous->position) {
        runs_.push_back({entry->position, entry});
      }
      if (!lanes_[lane].entries.may_descend()) break;
      fetch_after(entry);
      previous = entry;
    }
  }
}

void journal_set::merge_runs(word last) {
  const auto later = [](const run& a, const run& b) { return a.position > b.position; };
  std::make_heap(runs_.begin(), runs_.end(), later);
  while (!runs_.empty() && runs_.front().position <= last) {
    std::pop_heap(runs_.begin(), runs_.end(), later);
    auto [position, entry] = runs_.back();
    runs_.pop_back();
    const word limit = runs_.empty() ? last : std::min(last, runs_.front().position);
    for (; entry && position <= entry->position && entry->position <= limit; entry = entry->next) {
      position = entry->position;
      fetch_after(entry);
      entry->finish(journal_entry::action::add);
    }
    if (entry != nullptr && entry->position > position) {
      runs_.push_back({entry->position, entry});
      std::push_heap(runs_.begin(), runs_.end(), later);
    }
  }
}

}  // namespace svs::detail
