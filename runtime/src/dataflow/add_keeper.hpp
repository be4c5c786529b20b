// Brings deferred adds to the reducers and channels that somebody is about to look at.
//
// The window commits adds in sequential order as nodes end, but a reader should wait only for the
// tasks that added to its own target. So the reader is preceded by a chore that applies just those
// adds. A channel's consumer need not even wait for that: it gets a stream, and the chore follows
// it to apply whatever it has left.
#pragma once

#include <span>
#include <vector>

#include "dataflow/window.hpp"

namespace svs::detail::dataflow {

class add_keeper {
 public:
  explicit add_keeper(window& tasks) : window_(tasks) {}

  [[nodiscard]] bool is_active() const { return window_.has_adds() || is_streaming(); }
  // Whether plain code is draining a channel whose producers may be running.
  [[nodiscard]] bool is_streaming() const { return !plain_.streams.empty(); }
  // Whether code with this access would meet adds that are not committed.
  [[nodiscard]] bool concerns(const access& use);

  // Before a task is entered. Returns whether it consumes a stream; it must then be given, in a
  // node of its own, to attach_streams() before sealing and to follow_consumer() after.
  bool prepare_task(std::span<const access> uses);
  void attach_streams(node& consumer);
  void follow_consumer();

  // Before plain code waits for its conflicts.
  void prepare_plain_code(std::span<const access> uses);

  // Waits for the producers, and puts the rest of their items in the channel.
  void end_plain_streams();

 private:
  struct plain_frame final : frame {};

  void find_adders(const access& use);
  [[nodiscard]] bool can_stream(const access& use, std::span<const access> all) const;
  [[nodiscard]] bool disturbs_plain_stream(const access& use) const;
  void seal_producers(const adders& senders);
  void add_settling_chore(const adders& earlier);
  void settle_now(byte_range target);
  void begin_plain_stream(const adders& senders);

  window& window_;
  std::vector<adders> found_;
  std::vector<adders> streamed_;
  plain_frame plain_;
};

}  // namespace svs::detail::dataflow
