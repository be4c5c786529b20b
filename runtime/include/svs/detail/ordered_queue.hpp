// The priority queue under every ordered loop, sequential or parallel.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <iterator>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

namespace svs::detail {

// Lets a vector hold any movable value by address: a bool, or a type with no assignment.
template <class T, bool Assignable = std::is_move_assignable_v<T>>
struct cell {
  T value;
};

template <class T>
struct cell<T, false> {
  cell(T initial) : value(std::move(initial)) {}
  cell(const cell&) = default;
  cell(cell&&) = default;
  // A move that throws here would leave no object to destroy.
  cell& operator=(cell&& other) noexcept {
    if (this == &other) return *this;
    this->~cell();
    return *::new (static_cast<void*>(this)) cell(std::move(other));
  }
  ~cell() = default;

  T value;
};

template <class Key, class Value>
struct keyed {
  cell<Key> key;
  Value value;
};

// A quicksort that is carried out only as far as the earliest entries. Each bucket holds, in no
// order, the entries between two pivots, and a short sorted front holds those before all pivots.
// A binary heap mispredicts a branch or misses the cache at every level. This queue partitions in
// sequence and without branches, and passes over a run of equal keys in constant time for each.
template <class Key, class Value>
class ordered_queue {
 public:
  using entry = keyed<Key, Value>;

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::size_t size() const { return size_; }

  // Saves the copies of a growing vector, if the queue is empty: the front becomes the first
  // bucket.
  void expect(std::size_t count) {
    if (empty()) front_.reserve(count);
  }

  void push(entry&& added) {
    const std::size_t index = bucket_of(added.key.value);
    if (index < floors_.size()) {
      buckets_[index].push_back(std::move(added));
    } else {
      push_early(std::move(added));
    }
    ++size_;
  }

  // The earliest entry. The queue must not be empty.
  entry& top() {
    if (front_.empty()) refill();
    return front_.back();
  }

  entry pop() {
    entry earliest = std::move(top());
    front_.pop_back();
    --size_;
    return earliest;
  }

  // A lower bound on how many entries share the earliest key. It is exact for a long run of them
  // that none has been pushed into.
  std::size_t level_size() {
    if (empty()) return 0;
    const entry& earliest = top();
    return before(earliest, front_.front()) ? 1 : front_.size();
  }

  // Empties the queue in no particular order, comparing nothing.
  template <class Receiver>
  void drain(Receiver&& receive) {
    const auto hand_over = [&](run& entries) {
      for (; !entries.empty(); entries.pop_back(), --size_) receive(entries.back().value);
    };
    hand_over(front_);
    for (; !floors_.empty(); floors_.pop_back()) hand_over(buckets_[floors_.size() - 1]);
  }

 private:
  using run = std::vector<entry>;

  static constexpr std::size_t sorted_at = 16;      // insertion sort wins up to here
  static constexpr std::size_t longest_front = 32;  // for an insertion anywhere but at its end
  static constexpr std::size_t scanned_floors = 4;
  static constexpr std::size_t spare_room = 256;
  static constexpr std::size_t largest_copied_twice = 128;  // bytes that cost as much as a branch

  static bool before(const entry& a, const entry& b) { return a.key.value < b.key.value; }

  // The first bucket whose floor is not after `key`, or the number of buckets.
  [[nodiscard]] std::size_t bucket_of(const Key& key) const {
    std::size_t low = 0;
    std::size_t high = floors_.size();
    // Buckets halve in size, so the first few take most pushes.
    for (; low < high && low < scanned_floors; ++low) {
      if (!(key < floors_[low].value)) return low;
    }
    while (low < high) {
      const std::size_t middle = (low + high) / 2;
      const bool further = key < floors_[middle].value;
      low = further ? middle + 1 : low;
      high = further ? high : middle;
    }
    return low;
  }

  void push_early(entry&& added) {
    if (front_.size() < longest_front || !before(front_.back(), added)) {
      front_.push_back(std::move(added));
      return sink(front_, front_.size() - 1);
    }
    run& bucket = open_bucket(front_.back().key.value);
    bucket.swap(front_);
    bucket.push_back(std::move(added));
  }

  // Extends the descending order of the entries before `index` over that entry.
  static void sink(run& entries, std::size_t index) {
    if (index == 0 || !before(entries[index - 1], entries[index])) return;
    entry moving = std::move(entries[index]);
    do {
      entries[index] = std::move(entries[index - 1]);
    } while (--index > 0 && before(entries[index - 1], moving));
    entries[index] = std::move(moving);
  }

  run& open_bucket(const Key& floor) {
    if (buckets_.size() == floors_.size()) buckets_.emplace_back();
    floors_.push_back({floor});
    return buckets_[floors_.size() - 1];
  }

  [[gnu::noinline]] void refill() {
    while (front_.empty()) {
      run& bucket = buckets_[floors_.size() - 1];
      if (bucket.size() > sorted_at) {
        split();
        continue;
      }
      for (entry& moving : bucket) {
        front_.push_back(std::move(moving));
        sink(front_, front_.size() - 1);
      }
      bucket.clear();
      // Every depth would otherwise keep the room that it needed at its fullest.
      if (bucket.capacity() > spare_room + 2 * size_) bucket = run();
      floors_.pop_back();
    }
  }

  // Divides the earliest bucket at a pivot. If nothing lies before the pivot, the entries that
  // equal it are the earliest of all and become the front.
  void split() {
    const std::size_t last = floors_.size() - 1;
    const Key pivot = choose_pivot(buckets_[last]);
    if (all_equal(buckets_[last], pivot)) {
      floors_[last] = {pivot};
      return front_.swap(buckets_[last]);
    }
    run& earlier = open_bucket(pivot);
    std::swap(floors_[last], floors_[last + 1]);
    run& bucket = buckets_[last];
    move_if(bucket, earlier, [&](const Key& key) { return key < pivot; });
    if (!earlier.empty() && !bucket.empty()) return;

    // The bucket is empty only if `<` is no order, and the loop must end even then.
    if (bucket.empty()) front_.swap(earlier);
    floors_.pop_back();
    move_if(bucket, front_, [&](const Key& key) { return !(pivot < key); });
  }

  static bool all_equal(const run& entries, const Key& key) {
    for (const entry& each : entries) {
      if (each.key.value < key || key < each.key.value) return false;
    }
    return true;
  }

  template <class Test>
  static void move_if(run& source, run& target, Test moves) {
    if (target.capacity() < source.size() / 2) target.reserve(source.size());
    entry* kept = source.data();
    if constexpr (std::is_trivially_copyable_v<entry> && sizeof(entry) <= largest_copied_twice) {
      // Each entry goes to both sides, and the test only chooses which side advances.
      constexpr std::ptrdiff_t block = 64;
      alignas(entry) unsigned char room[block * sizeof(entry)];
      auto* const moved = reinterpret_cast<entry*>(room);
      const entry* const end = source.data() + source.size();
      for (const entry* next = source.data(); next != end;) {
        entry* out = moved;
        for (const entry* stop = end - next < block ? end : next + block; next != stop; ++next) {
          const bool leaves = moves(next->key.value);
          std::memcpy(static_cast<void*>(out), next, sizeof(entry));
          std::memcpy(static_cast<void*>(kept), out, sizeof(entry));
          out += leaves;
          kept += !leaves;
        }
        target.insert(target.end(), std::make_move_iterator(moved), std::make_move_iterator(out));
      }
    } else {
      for (entry& next : source) {
        if (moves(next.key.value)) {
          target.push_back(std::move(next));
        } else if (kept++ != &next) {
          kept[-1] = std::move(next);
        }
      }
    }
    source.erase(source.begin() + (kept - source.data()), source.end());
  }

  // The median of three entries, drawn by a fixed sequence so that ties fall alike on every run.
  const Key& choose_pivot(const run& entries) {
    const auto draw = [&]() -> const Key& {
      draws_ = draws_ * 6364136223846793005U + 1442695040888963407U;
      return entries[(draws_ >> 32) * static_cast<std::uint32_t>(entries.size()) >> 32].key.value;
    };
    const Key& a = draw();
    const Key& b = draw();
    const Key& c = draw();
    if (a < b) return b < c ? b : (a < c ? c : a);
    return a < c ? a : (b < c ? c : b);
  }

  // Descending. Bucket i holds keys from floors_[i] up to floors_[i - 1], both included.
  std::vector<cell<Key>> floors_;
  std::vector<run> buckets_;  // those beyond floors_.size() are empty, and kept for their room
  run front_;                 // descending, and not after the last floor
  std::size_t size_ = 0;
  std::uint64_t draws_ = 0;
};

}  // namespace svs::detail
