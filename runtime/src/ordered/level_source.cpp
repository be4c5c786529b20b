#include "ordered/level_source.hpp"

#include <algorithm>
#include <span>

namespace svs::detail::ordered {

std::size_t level_source::open(std::size_t most, bool one_level) {
  most = std::min(most, items_.queued());
  items_.reserve(most);
  do {
    items_.take(size_++);
  } while (size_ < most && !(one_level && items_.queue_after(0)));
  started_.assign(size_, 0);
  return size_;
}

std::size_t level_source::run_directly(std::size_t most) {
  skip(0);
  return items_.run_directly(most);
}

std::size_t level_source::prepare(std::size_t most, lookahead* /*guard*/) {
  return std::min<std::size_t>(most, size_);
}

void level_source::skip(std::size_t count) {
  if (size_ == 0) return;
  items_.name_parent(0);
  while (size_ != 0) {
    --size_;
    if (size_ < count || started_[size_] != 0) {
      items_.drop(size_);
    } else {
      items_.put_back(size_);
    }
  }
  items_.adopt_pushes();
}

void level_source::run(task_batch& batch) const {
  const auto mark_through = [&](std::size_t last) {
    for (const task_span& span : std::span(batch.spans, batch.span_count)) {
      const bool ends_here = span.begin <= last && last < span.end;
      std::fill_n(&started_[span.begin], (ends_here ? last + 1 : span.end) - span.begin, 1);
      if (ends_here) return;
    }
  };
  try {
    items_.run(batch);
  } catch (...) {
    mark_through(batch.reached);
    throw;
  }
  mark_through(SIZE_MAX);
}

inspection level_source::inspect(inspector function, environment variables, std::size_t task,
                                 footprint& out) const {
  return function(variables, items_.item(static_cast<seat>(task)), out);
}

bool level_source::describe(task_span /*span*/, cursor_values& out) const {
  out = {};
  return true;
}

}  // namespace svs::detail::ordered
