// The sequential meaning of `orderedby`. A worklist cannot see the clause, so it hands out each
// item twice. The first time the clause takes the key and skips the body; the second time, in key
// order, the clause stands aside. A loop in which no clause answers is first in, first out.
#pragma once

#include <cstddef>
#include <optional>
#include <svs/detail/access.hpp>
#include <svs/detail/errors.hpp>
#include <svs/detail/ordered_key.hpp>
#include <svs/detail/ordered_queue.hpp>

namespace svs::detail {

struct loop_source {
  const char* file;
  unsigned line;
};

[[noreturn]] inline void fail_loop(loop_source loop, const char* cause) {
  fatal_error(loop.file, loop.line, "%s", cause);
}

// `parent` is the key of the task that pushed, or null if any key will do.
template <class Key>
void check_key(const Key& key, const Key* parent, loop_source loop) {
  if (key.holds_nan()) fail_loop(loop, "an item of this ordered loop has a NaN key");
  if (parent != nullptr && key < *parent) {
    fail_loop(loop,
              "a task of this ordered loop pushed a key before its own; call "
              "allow_earlier_pushes() on the worklist if that is intended");
  }
}

// The order of a sequential loop's items, which the worklist keeps in numbered slots: the clause
// knows the type of the keys, and only the worklist knows that of the items.
class slot_order {
 public:
  slot_order() = default;
  slot_order(const slot_order&) = delete;
  slot_order& operator=(const slot_order&) = delete;
  virtual ~slot_order() = default;

  virtual std::size_t pop() = 0;
};

template <class Key>
struct keyed_slot_order final : slot_order {
  std::size_t pop() override {
    keyed<Key, std::size_t> earliest = queue.pop();
    running.emplace(std::move(earliest.key.value));
    return earliest.value;
  }

  ordered_queue<Key, std::size_t> queue;
  std::optional<Key> running;
};

// What a sequential loop and its clause tell each other.
struct key_request {
  loop_source loop;
  std::size_t slot = 0;
  bool allows_earlier = false;
  bool answered = false;
  slot_order* order = nullptr;   // made by the first answer, deleted by the loop
  key_request* outer = nullptr;  // a key's expression may itself run an ordered loop
};

// Set from the hand-out to the clause's first step, and from there to its second.
SVS_DETAIL_API inline constinit thread_local key_request* offered_request = nullptr;
SVS_DETAIL_API inline constinit thread_local key_request* open_request = nullptr;

inline bool wants_key() {
  key_request* request = offered_request;
  if (request == nullptr) return false;
  offered_request = nullptr;
  request->outer = std::exchange(open_request, request);
  return true;
}

namespace marker {

template <class... Parts>
bool orderedby_clause(const Parts&... parts) {
  key_request& request = *open_request;
  open_request = request.outer;
  auto key = detail::make_key(parts...);
  using order_type = keyed_slot_order<decltype(key)>;
  if (request.order == nullptr) request.order = new order_type;
  auto& order = static_cast<order_type&>(*request.order);
  const bool bounded = order.running && !request.allows_earlier;
  check_key(key, bounded ? &*order.running : nullptr, request.loop);
  order.queue.push({{std::move(key)}, request.slot});
  request.answered = true;
  return true;
}

}  // namespace marker
}  // namespace svs::detail
