#include "chromatic/color_proofs.hpp"

#include <algorithm>
#include <iterator>

#include "outlines.hpp"

namespace svs::detail {
namespace {

// Above the buffers lie names that stand for memory elsewhere, so a load's address says nothing
// about them. The hidden state is the exception: no inspector loads it.
bool is_literal(const rows& bytes) {
  return bytes.end() <= buffer_locations ||
         (bytes.begin >= hidden_state && bytes.end() <= class_locations);
}

}  // namespace

void color_proofs::forget() {
  all_were_active_ = studied_ = false;
  if (!records_.empty()) records_ = decltype(records_)();
}

void color_proofs::study_loop(const int& first_vertex) {
  studied_ = true;
  steady_ = outlines_may_prove_ = false;
  how_ = {};
  how_.lists = &classes_.lists;
  how_.inspect = site_.inspect;
  how_.variables = variables_;
  if (site_.inspect == nullptr) return;
  if (site_.inspect_head != nullptr) {
    footprint head;
    head.start_task();
    if (site_.inspect_head(variables_, &first_vertex, head) != inspection::complete) return;
    how_.head.assign(head.data(), head.data() + head.size());
  }
  steady_ = site_.chosen != plan::reinspected && !site_.has(trait::checks_loads);
  if (site_.sketch != nullptr) study_outline();
  steady_ = steady_ && !site_.has(trait::grows);
}

void color_proofs::study_outline() {
  outline whole;
  site_.sketch(variables_, {0, 1, classes_.color.size()}, whole);
  const outline_verdict verdict = judge_outline(site_, whole, how_.head);
  if (verdict.loads_steady) {
    steady_ = true;
    how_.ignored = verdict.ignorable;
    outlines_may_prove_ = site_.chosen == plan::independent && verdict.head_apart;
  }
  if (!whole.writes_bounded()) return;

  slot_mask writing = 0;
  bool literal = true;
  std::vector<byte_range> writable;
  for (const auto& [bytes, slot, how] : whole) {
    if (!modifies(how)) continue;
    writing |= slot_bit(slot);
    literal = literal && is_literal(bytes);
    writable.push_back({bytes.begin, bytes.end()});
  }
  how_.read_only = ~(writing | whole.open_slots() | site_.checked_slots);
  // Labels and neighbor lists may both be ints, which the compiler cannot tell apart. They are
  // steady all the same if each load that the inspector really makes lies outside all that can be
  // written.
  if (!steady_ && literal) {
    steady_ = true;
    how_.writable = std::move(writable);
  }
}

bool color_proofs::outlines_apart(std::span<const int> bag, const chunk_cuts& cuts) {
  const auto timer = watch_.serial(observe::activity::inspect);
  chunk_outlines chunks;
  chunks.clear(how_.ignored);
  outline one;
  for (std::uint32_t chunk = 0; chunk + 1 < cuts.size(); ++chunk) {
    const auto first = static_cast<word>(bag[cuts[chunk]]);
    const auto last = static_cast<word>(bag[cuts[chunk + 1] - 1]);
    one.clear();
    site_.sketch(variables_, {first, 1, last - first + 1}, one);
    chunks.add(chunk, one);
  }
  return chunks.apart();
}

bool color_proofs::footprints_apart(color_record& record, color_index color,
                                    std::span<const int> bag) {
  // Testing the known vertices again with the new ones spares later rounds, while they are few.
  constexpr std::size_t most_known_for_each_new = 4;
  std::span<const int> tested = classes_.members(color);
  std::vector<int> joined;
  if (!all_were_active_ && bag.size() != tested.size()) {
    if (record.apart.size() > most_known_for_each_new * bag.size()) {
      const auto known = [&](int v) {
        return std::binary_search(record.apart.begin(), record.apart.end(), v);
      };
      if (std::all_of(bag.begin(), bag.end(), known)) return true;
      record.apart.clear();
    }
    std::set_union(record.apart.begin(), record.apart.end(), bag.begin(), bag.end(),
                   std::back_inserter(joined));
    if (joined.size() == record.apart.size()) return true;
    tested = joined;
  }

  const bool apart = updates_are_apart(how_, tested, watch_);
  settled_color_ = !apart || tested.size() == classes_.members(color).size();
  if (settled_color_) {
    record = {apart ? color_record::verdict::all_apart : color_record::verdict::strays, {}};
  } else {
    record.apart = std::move(joined);
  }
  return apart;
}

bool color_proofs::chunks_apart(color_index color, std::span<const int> bag,
                                const chunk_cuts& cuts) {
  settled_color_ = false;
  if (!studied_) study_loop(bag.front());
  if (outlines_may_prove_ && outlines_apart(bag, cuts)) return true;
  outlines_may_prove_ = false;
  if (!steady_) return false;
  color_record& record = records_[color];
  if (record.known == color_record::verdict::open) return footprints_apart(record, color, bag);
  return record.known == color_record::verdict::all_apart;
}

}  // namespace svs::detail
