// Runs a list of items by their footprints, as a `task for` over an array would. Worklist, channel
// and frontier loops fall back on it.
#pragma once

#include <memory>
#include <svs/detail/task_source.hpp>

namespace svs::detail {

// `item_at(k)` gives the item of task k as an lvalue, on any thread. `reached` is the next task
// to run, and after an exception the one that threw. `values`, unless null, is an argument for
// site::sketch that covers every item.
template <class ItemAt, class Body>
class item_source final : public task_source {
 public:
  item_source(std::size_t count, ItemAt item_at, const Body& body, std::size_t& reached,
              const cursor_values* values = nullptr)
      : count_(count), item_at_(item_at), body_(body), reached_(reached), values_(values) {}

  std::size_t remaining() override { return count_ - reached_; }

  std::size_t run_directly(std::size_t most) override {
    const std::size_t count = prepare(most, nullptr);
    const std::size_t end = reached_ + count;
    body_.direct([&](auto& run) {
      task_counter next{reached_, reached_};
      for (; next.value != end; ++next.value) run(item_at_(next.value));
    });
    return count;
  }

  std::size_t prepare(std::size_t most, lookahead* /*guard*/) override {
    return most < remaining() ? most : remaining();
  }

  void skip(std::size_t count) override { reached_ += count; }

  void run(task_batch& batch) const override {
    run_batch(body_, batch, [this, first = reached_](auto& run, task_span span, std::size_t& k) {
      for (; k != span.end; ++k) run(item_at_(first + k));
    });
  }

  inspection inspect(inspector function, environment variables, std::size_t k,
                     footprint& out) const override {
    return function(variables, std::addressof(item_at_(reached_ + k)), out);
  }

  bool describe(task_span /*span*/, cursor_values& out) const override {
    if (values_ != nullptr) out = *values_;
    return values_ != nullptr;
  }

 private:
  std::size_t count_;
  ItemAt item_at_;
  const Body& body_;
  std::size_t& reached_;
  const cursor_values* values_;
};

// Paces itself. For the parallel path alone, see loops/driver.hpp in the runtime.
class item_loop {
 public:
  enum order : bool { as_declared, keep_order };

  item_loop(site& where, environment variables, order wanted = as_declared)
      : site_(where), variables_(variables) {
    options_.keep_order = wanted == keep_order;
  }

  // Lets site::sketch be called with these values, which must cover every item.
  void outline_with(const cursor_values& values) {
    values_ = values;
    outlined_ = true;
  }

  // Reports to the caller's run, in place of one for each call of run().
  void report_to(observe::run& watch) { options_.watch = &watch; }

  // Adds are applied on the calling thread: between windows, and during tasks that run inline.
  template <class ItemAt, class Body>
  void run(std::size_t count, ItemAt item_at, const Body& body) {
    reached_ = 0;
    options_.ran_alone = false;
    item_source<ItemAt, Body> items(count, item_at, body, reached_, outlined_ ? &values_ : nullptr);
    run_loop(site_, variables_, items, options_);
  }

  // Of the latest run(): the task that threw, or else the count. All before it have run.
  [[nodiscard]] std::size_t reached() const { return reached_; }
  // Of the latest run(): false if no task can have been one that is `alone`.
  [[nodiscard]] bool ran_alone() const { return options_.ran_alone; }

 private:
  site& site_;
  environment variables_;
  loop_options options_;
  cursor_values values_{};
  bool outlined_ = false;
  std::size_t reached_ = 0;
};

}  // namespace svs::detail
