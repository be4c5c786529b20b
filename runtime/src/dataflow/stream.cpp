// The consumer's side of a channel whose producers may still be running (Swan's hyperqueue). A
// producer only appends to its journal. The consumer follows each journal in turn, so it sees the
// sequential order, and nobody else touches the channel.
#include "dataflow/dispatcher.hpp"

namespace svs::detail::dataflow {
namespace {

// Ends a consumer whose producer has failed. The producer is earlier, so its exception is the one
// that leaves the scope.
struct producer_failed {};

// Small enough to stay in the cache between the fetch and the loop.
constexpr std::size_t most_items_at_once = 4096;

// How long a consumer leaves a producer that has not started to another thread. If it ran the
// producer itself, the two could not overlap.
constexpr std::int64_t patience_ns = 500'000;

void await_items(const frame& reader, stream& input, node& producer) {
  const auto has_news = [&] {
    return input.reached->next.load(std::memory_order_relaxed) != nullptr || producer.is_done();
  };
  // A look steals the cache line that the producer is writing, so let some items gather first.
  backoff delay;
  while (delay.waited_ns() == 0) delay.pause();
  if (!std::exchange(input.has_waited, true) && thread_count() > 1) {
    while (delay.waited_ns() < patience_ns && !has_news()) delay.pause();
  }

  // Only consumers block, and only on earlier tasks. So a later consumer is the one kind of node
  // that could wait for the thread beneath it.
  const word own_position = reader.running != nullptr ? reader.running->first_position : ~word{0};
  const auto cannot_block = [&](const node& other) {
    return other.streams.empty() || other.first_position < own_position;
  };
  const auto timer = reader.siblings->watch().parallel(observe::activity::wait);
  reader.siblings->help_until(has_news, {cannot_block, runner::consumer});
}

bool fetch(const frame& reader, stream& input) {
  while (input.current < input.producers.size()) {
    const task_ref& sender = input.producers[input.current];
    node& producer = *sender.holder;
    if (input.reached == nullptr) input.reached = &producer.adds->head();

    const bool was_done = producer.is_done();
    journal_entry* const before = input.reached;
    input.reached = producer.apply_adds(input.channel, before, most_items_at_once);
    if (input.reached != before) return true;
    if (!was_done) {
      await_items(reader, input, producer);
      continue;
    }
    if (reader.siblings->failure().position() <= sender.position) throw producer_failed{};
    ++input.current;
    input.reached = nullptr;
  }
  return false;
}

}  // namespace

bool frame::receive(const void* channel) {
  const word address = address_of(channel);
  for (frame* reader = this; reader != nullptr; reader = reader->outer) {
    for (stream& input : reader->streams) {
      if (input.channel.holds(address)) return fetch(*reader, input);
    }
  }
  return false;
}

}  // namespace svs::detail::dataflow
