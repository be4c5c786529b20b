// The two kinds of cursor loop, as task sources.
#pragma once

#include <memory>
#include <svs/detail/task_source.hpp>
#include <svs/detail/trip_count.hpp>
#include <vector>

namespace svs::detail {

// Runs `count` iterations that trip_count() has vouched for, and adds each finished one to `done`.
// The loops have the shapes that vectorisers know; `done` costs nothing unless the body can throw.
template <class Cursor, class Run>
[[gnu::always_inline]] inline void run_counted(Run& run, Cursor cursor, std::size_t count,
                                               long long step, std::size_t& done) {
  if constexpr (word_sized_integer<Cursor>) {
    if (__builtin_constant_p(step) && step == 1) {
      // With a counter of 64 bits in the loop, Clang would fill only half of each vector of floats.
      struct counter {
        std::size_t& done;
        const Cursor& reached;
        Cursor first;
        ~counter() { done += static_cast<std::size_t>(reached) - static_cast<std::size_t>(first); }
      } const finished{done, cursor, cursor};
      for (const Cursor last = advanced(cursor, count, 1); cursor < last; ++cursor) {
        Cursor item = cursor;
        run(item);
      }
      return;
    }
  }
  for (; count != 0; --count, ++done) {
    Cursor item = cursor;
    run(item);
    if constexpr (word_sized_integer<Cursor>) {
      // In the cursor's own type, so that the compiler may assume what it would of the user's loop.
      cursor = static_cast<Cursor>(cursor + static_cast<Cursor>(step));
    } else {
      cursor += static_cast<std::iter_difference_t<Cursor>>(step);
    }
  }
}

// The sequential loop itself, for up to `most` iterations.
template <class Cursor, class Test, class Advance, class Body>
[[gnu::always_inline]] inline std::size_t run_sequentially(Cursor& cursor, Test&& test,
                                                           Advance&& advance, const Body& body,
                                                           std::size_t most) {
  std::size_t done = 0;
  body.direct([&](auto& run) {
    for (; done < most && test(cursor); ++done) {
      Cursor item = cursor;
      run(item);
      advance(cursor);
    }
  });
  return done;
}

// Any task's cursor is found by arithmetic.
template <relation Relation, class Cursor, class Bound, class Step, class Body>
class counted_source final : public task_source {
 public:
  counted_source(Cursor& cursor, Bound& bound, Step& step, const Body& body)
      : cursor_(cursor), first_(cursor), bound_(bound), step_(step), body_(body) {}

  std::size_t remaining() override {
    if (!holds<Relation>(cursor_, bound_())) return 0;
    const word count = trip_count<Relation>(cursor_, bound_(), step());
    return count == 0 ? 1 : count < unknown ? count : unknown - 1;
  }

  std::size_t run_directly(std::size_t most) override {
    return run_sequentially(
        cursor_, [&](const Cursor& at) { return holds<Relation>(at, bound_()); },
        [&](Cursor& at) { at = advanced(at, 1, step()); }, body_, most);
  }

  std::size_t prepare(std::size_t most, lookahead* /*guard*/) override {
    first_ = cursor_;
    prepared_step_ = step();
    const word count = trip_count<Relation>(cursor_, bound_(), prepared_step_);
    return count < most ? count : most;
  }

  void skip(std::size_t count) override { cursor_ = cursor_of(count); }

  void run(task_batch& batch) const override {
    // Evaluated again, and not read from the member, so that a literal step is seen as one.
    const long long stride = step();
    run_batch(body_, batch,
              [first = first_, stride](auto& run, task_span span, std::size_t& task_id)
                  __attribute__((always_inline)) {
                    run_counted(run, advanced(first, span.begin, stride), span.end - span.begin,
                                stride, task_id);
                  });
  }

  inspection inspect(inspector function, environment variables, std::size_t task_id,
                     footprint& out) const override {
    const Cursor item = cursor_of(task_id);
    return function(variables, std::addressof(item), out);
  }

  bool inspect_all(inspector function, environment variables, task_span span,
                   footprint& out) const override {
    return inspect_each(*this, function, variables, span, out);
  }

  bool describe([[maybe_unused]] task_span span,
                [[maybe_unused]] cursor_values& out) const override {
    const auto stride = static_cast<word>(prepared_step_);
    if constexpr (word_sized_integer<Cursor>) {
      out = {static_cast<word>(cursor_of(span.begin)), stride, span.end - span.begin};
    } else if constexpr (std::contiguous_iterator<Cursor>) {
      out = {reinterpret_cast<std::uintptr_t>(std::to_address(cursor_of(span.begin))),
             stride * sizeof(std::iter_value_t<Cursor>), span.end - span.begin};
    }
    return word_sized_integer<Cursor> || std::contiguous_iterator<Cursor>;
  }

 private:
  long long step() const { return effective_step<Cursor>(step_()); }
  Cursor cursor_of(std::size_t task_id) const { return advanced(first_, task_id, prepared_step_); }

  Cursor& cursor_;
  Cursor first_;
  long long prepared_step_ = 0;
  Bound& bound_;
  Step& step_;
  const Body& body_;
};

// Cursors are found by walking ahead, and kept.
template <class Cursor, class Test, class Advance, class Body>
class stepped_source final : public task_source {
 public:
  stepped_source(Cursor& cursor, Test& test, Advance& advance, const Body& body)
      : cursor_(cursor), test_(test), advance_(advance), body_(body) {}

  std::size_t remaining() override { return test_(cursor_) ? unknown : 0; }

  std::size_t run_directly(std::size_t most) override {
    return run_sequentially(cursor_, test_, advance_, body_, most);
  }

  std::size_t prepare(std::size_t most, lookahead* guard) override {
    stops_.clear();
#if defined(__cpp_exceptions)
    // If the head throws, it will do so again when the loop itself gets that far.
    try {
      walk(most, guard);
    } catch (...) {
    }
#else
    walk(most, guard);
#endif
    return stops_.empty() ? 0 : stops_.size() - 1;
  }

  void skip(std::size_t count) override {
    if (count != 0) cursor_ = stops_[count].cursor;
  }

  void run(task_batch& batch) const override {
    run_batch(body_, batch,
              [stops = stops_.data()](auto& run, task_span span, std::size_t& task_id) {
                for (; task_id != span.end; ++task_id) {
                  Cursor item = stops[task_id].cursor;
                  run(item);
                }
              });
  }

  inspection inspect(inspector function, environment variables, std::size_t task_id,
                     footprint& out) const override {
    return function(variables, std::addressof(stops_[task_id].cursor), out);
  }

  bool describe(task_span /*span*/, cursor_values& /*out*/) const override { return false; }

 private:
  struct stop {
    Cursor cursor;
  };

  // Leaves the cursor of each task, and then the one after the last.
  void walk(std::size_t most, lookahead* guard) {
    for (Cursor ahead = cursor_;; advance_(ahead)) {
      stops_.push_back({ahead});
      const void* address = std::addressof(stops_.back().cursor);
      if (stops_.size() > most || (guard != nullptr && !guard->may_test(address))) return;
      if (!test_(ahead) || (guard != nullptr && !guard->admit(address))) return;
    }
  }

  Cursor& cursor_;
  Test& test_;
  Advance& advance_;
  const Body& body_;
  std::vector<stop> stops_;
};

}  // namespace svs::detail
