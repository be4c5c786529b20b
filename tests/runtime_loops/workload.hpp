// A loop for the fault scenarios, which takes every executor in turn.
#pragma once

#include <algorithm>
#include <vector>

#include "support.hpp"

namespace svs::detail::test {

inline inspection writes_a_bucket(environment variables, const void* item, footprint& out) {
  const auto& buckets = variable<std::vector<word>>(variables, 0);
  note(out, 0, mode::write, buckets[item_as<int>(item) % buckets.size()]);
  return inspection::complete;
}

inline void outlines_buckets(environment variables, const cursor_values& cursor, outline& out) {
  const auto& buckets = variable<std::vector<word>>(variables, 0);
  const bool wraps = cursor.first + cursor.count > buckets.size();
  out.add(0, mode::write,
          {address_of(&buckets[wraps ? 0 : cursor.first]), 8, 8,
           wraps ? buckets.size() : cursor.count});
}

inline void add_to(word& total, word amount) { total += amount; }

// Task i of `count` calls `extra(i)`, and adds one to bucket i % size and, through the journal, to
// a total. True if all the sums come out right.
template <class Extra>
bool count_into_buckets(site& where, int count, std::size_t size, Extra extra) {
  std::vector<word> buckets(size);
  word total = 0;
  task_for(where, variables(buckets), count, [&](int i) {
    extra(i);
    ++buckets[i % size];
    add_in_order<add_to>(total, word{1});
  });
  settle(&total);
  return total == static_cast<word>(count) &&
         std::all_of(buckets.begin(), buckets.end(), [&](word sum) { return sum == count / size; });
}

inline site bucket_site(unsigned traits = 0) {
  return make_site(plan::independent, traits | trait::accumulates, writes_a_bucket,
                   outlines_buckets);
}

template <class Extra>
bool run_every_executor(int count, Extra extra) {
  static site apart = bucket_site();
  static site ordered = bucket_site();
  static site unordered = bucket_site(trait::any_order);
  return count_into_buckets(apart, count, count, extra) &&
         count_into_buckets(ordered, count, count / 4, extra) &&
         count_into_buckets(unordered, count, count / 4, extra);
}

inline bool run_every_executor() {
  return run_every_executor(2000, [](int) {});
}

}  // namespace svs::detail::test
