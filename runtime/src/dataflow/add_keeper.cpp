#include "dataflow/add_keeper.hpp"

#include <algorithm>

namespace svs::detail::dataflow {
namespace {

bool looks(mode how) { return how == mode::consume || conflicts(mode::accumulate, how); }

}  // namespace

bool add_keeper::concerns(const access& use) {
  find_adders(use);
  return !found_.empty() || disturbs_plain_stream(use);
}

void add_keeper::find_adders(const access& use) {
  found_.clear();
  window_.table().find_adders({use.begin, use.end}, found_);
}

// A consumer that also sends to the channel, or moves it, needs every earlier item in place first.
// Nor may it start before a producer that may throw has ended, since it must not run after that.
bool add_keeper::can_stream(const access& use, std::span<const access> all) const {
  const auto interferes = [&](const access& other) {
    return other.how != mode::consume && overlap(other, use);
  };
  const auto may_fail = [](const adders& senders) {
    return std::ranges::any_of(senders.tasks,
                               [](const task_ref& task) { return task.holder->may_throw; });
  };
  return use.how == mode::consume && std::ranges::none_of(found_, may_fail) &&
         std::ranges::none_of(all, interferes);
}

bool add_keeper::disturbs_plain_stream(const access& use) const {
  return std::ranges::any_of(plain_.streams,
                             [&](const stream& input) { return input.channel.meets(use); });
}

bool add_keeper::prepare_task(std::span<const access> uses) {
  if (std::ranges::any_of(uses, [&](const access& use) { return disturbs_plain_stream(use); })) {
    end_plain_streams();
  }
  streamed_.clear();
  for (const access& use : uses) {
    if (!looks(use.how)) continue;
    find_adders(use);
    const bool streams = !found_.empty() && can_stream(use, uses);
    for (adders& earlier : found_) {
      window_.table().forget_adders(earlier.target);
      if (streams) {
        seal_producers(earlier);
        streamed_.push_back(std::move(earlier));
      } else {
        add_settling_chore(earlier);
      }
    }
  }
  return !streamed_.empty();
}

void add_keeper::attach_streams(node& consumer) {
  for (const adders& senders : streamed_)
    consumer.streams.push_back({senders.target, senders.tasks});
}

// The chore's claims also keep the producers' journals in place while the consumer reads them.
void add_keeper::follow_consumer() {
  for (const adders& senders : streamed_) add_settling_chore(senders);
}

void add_keeper::prepare_plain_code(std::span<const access> uses) {
  const auto disturbs = [&](const access& use) {
    return use.how != mode::consume && disturbs_plain_stream(use);
  };
  if (std::ranges::any_of(uses, disturbs)) end_plain_streams();

  for (const access& use : uses) {
    if (use.how != mode::accumulate && !looks(use.how)) continue;
    find_adders(use);
    std::erase_if(found_, [&](const adders& earlier) {
      return disturbs_plain_stream({earlier.target.begin, earlier.target.end, 0, use.how});
    });
    const bool streams = !found_.empty() && can_stream(use, uses);
    for (const adders& earlier : std::exchange(found_, {})) {
      if (streams) {
        begin_plain_stream(earlier);
      } else if (use.how == mode::accumulate && current_journal != nullptr) {
        // This task has no right to the target itself: the adds must reach its journal in order.
        end_plain_streams();
        window_.wait_until([&] { return !earlier.tasks.back().live(); });
      } else {
        settle_now(earlier.target);
      }
    }
  }
}

// Finds the adders afresh, since a wait may have committed some.
void add_keeper::settle_now(byte_range target) {
  const access write{target.begin, target.end, 0, mode::write};
  find_adders(write);
  for (const adders& earlier : found_) {
    window_.table().forget_adders(earlier.target);
    add_settling_chore(earlier);
  }
  window_.wait_for(window_.find_conflicts({&write, 1}));
}

void add_keeper::seal_producers(const adders& senders) {
  for (const task_ref& sender : senders.tasks) window_.seal(*sender.holder);
}

void add_keeper::add_settling_chore(const adders& earlier) {
  window_.add_chore({&earlier.target, 1}, earlier.tasks, [target = earlier.target] {
    const frame& chore = *frame::current();
    for (node* adder : chore.running->claimed) {
      if (adder->first_position <= chore.siblings->failure().position()) adder->apply_adds(target);
    }
  });
}

void add_keeper::begin_plain_stream(const adders& senders) {
  // An earlier wait of the same plain code may have committed the first few.
  stream input{senders.target, senders.tasks};
  std::erase_if(input.producers, [](const task_ref& sender) { return !sender.live(); });
  for (const task_ref& sender : input.producers) window_.seal(*sender.holder);
  window_.workers().hurry(input.producers);
  plain_.streams.push_back(std::move(input));
  for (const task_ref& sender : plain_.streams.back().producers) ++sender.holder->claims;

  plain_.outer = window_.enclosing_frame();
  plain_.renamings = plain_.outer != nullptr ? plain_.outer->renamings : nullptr;
  plain_.siblings = &window_.workers();
  current_frame = &plain_;
}

void add_keeper::end_plain_streams() {
  if (!is_streaming()) return;
  current_frame = plain_.outer;
  for (const stream& input : std::exchange(plain_.streams, {})) {
    settle_now(input.channel);
    for (const task_ref& sender : input.producers) --sender.holder->claims;
  }
  window_.commit_adds();
}

}  // namespace svs::detail::dataflow
