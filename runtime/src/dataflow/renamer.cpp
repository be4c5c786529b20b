#include "dataflow/renamer.hpp"

#include <algorithm>

namespace svs::detail::dataflow {
namespace {

// Each candidate is compared with all of the task's accesses, and this keeps that linear.
constexpr std::size_t most_renamed_by_a_task = 16;

// The buffer of a vector inside the value is renamed along with it.
access without_buffer_offset(access use) {
  if (use.begin >= buffer_locations && use.begin < part_locations) {
    use.begin -= buffer_locations;
    use.end -= buffer_locations;
  }
  return use;
}

// Whether an access that meets the object touches its value and nothing else.
bool can_follow(const access& raw, byte_range object) {
  const access use = without_buffer_offset(raw);
  const bool plain = use.how == mode::read || use.how == mode::write;
  if (plain) return object.begin <= use.begin && use.end <= object.end;
  return use.how == mode::overwrite && use.begin == object.begin && use.end == object.end;
}

byte_range location_of(const counted_version& place, byte_range object) {
  const word address = address_of(&place);
  return place.in_place ? object : byte_range{address, address + 1};
}

}  // namespace

renamer::cursor renamer::ring_under(const access& raw) {
  const access use = without_buffer_offset(raw);
  auto last = rings_.lower_bound(use.end);
  if (last == rings_.begin() || (--last)->second.end <= use.begin) return rings_.end();
  return last;
}

bool renamer::redirect(std::vector<access>& uses, site_grain& grain, bool may_rename) {
  for (const access& use : uses) {
    const cursor renamed = ring_under(use);
    if (renamed == rings_.end()) continue;
    const bool gives_up = use.how == mode::overwrite && !may_rename;
    if (gives_up || !can_follow(use, {renamed->first, renamed->second.end})) restore(use);
  }

  std::vector<word> overwritten;
  for (const access& use : uses) {
    if (use.how != mode::overwrite || !may_rename) continue;
    if (overwritten.size() == most_renamed_by_a_task) break;
    if (std::ranges::find(overwritten, use.begin) != overwritten.end()) continue;
    overwritten.push_back(use.begin);
    const byte_range object{use.begin, use.end};
    const auto follows = [&](const access& other) {
      return !object.meets(without_buffer_offset(other)) || can_follow(other, object);
    };
    if (std::ranges::all_of(uses, follows)) rename(use, grain);
  }

  bindings_.clear();
  for (access& use : uses) {
    if (use.how == mode::overwrite) use.how = mode::write;
    const cursor renamed = ring_under(use);
    if (renamed == rings_.end()) continue;
    counted_version& place = *renamed->second.places[renamed->second.current];
    bindings_.push_back({renamed->first, &place, use.how == mode::write});
    if (place.in_place) continue;
    const byte_range location = location_of(place, {});
    use.begin = location.begin;
    use.end = location.end;
  }
  return !bindings_.empty();
}

void renamer::bind(node& holder) {
  std::ranges::sort(bindings_, {},
                    [](const binding& each) { return std::pair(each.object, !each.writes); });
  bindings_.erase(std::ranges::unique(bindings_, {}, &binding::object).begin(), bindings_.end());
  holder.own_renamings.reserve(bindings_.size());
  for (const binding& each : bindings_) {
    holder.own_renamings.push_back(
        {each.object, each.place, holder.first_position, holder.renamings});
    holder.renamings = &holder.own_renamings.back();
    if (each.writes) holder.written_versions.push_back(each.place);
  }
}

// Moves the object on to its next place, unless the present one is free.
void renamer::rename(const access& overwrite, site_grain& grain) {
  const byte_range object{overwrite.begin, overwrite.end};
  cursor renamed = rings_.find(object.begin);
  if (renamed == rings_.end()) {
    if (!is_busy(object)) return;
    std::unique_ptr<counted_version> second = new_place(grain);
    if (second == nullptr) return;
    ring made{object.end, {}, 1};
    made.places.push_back(counted_version::home());
    made.places.push_back(std::move(second));
    rings_.emplace(object.begin, std::move(made));
    return;
  }

  auto& [end, places, current] = renamed->second;
  if (!is_busy(location_of(*places[current], object))) return;
  // One place for each thread to work on and one to spare is all that can be of use.
  const std::size_t next = (current + 1) % places.size();
  if (places.size() <= thread_count() && is_busy(location_of(*places[next], object))) {
    if (std::unique_ptr<counted_version> added = new_place(grain)) {
      places.insert(places.begin() + static_cast<std::ptrdiff_t>(++current), std::move(added));
      return;
    }
  }
  current = next;
}

bool renamer::is_busy(byte_range location) {
  const access write{location.begin, location.end, 0, mode::write};
  return !window_.find_conflicts({&write, 1}).empty();
}

// A value's size is known only once a task has made one, so a scope tries one at a time.
std::unique_ptr<counted_version> renamer::new_place(site_grain& grain) {
  const std::size_t expected = grain.version_bytes.load(std::memory_order_relaxed);
  if (expected == 0 && unmeasured_ != nullptr && unmeasured_->bytes == 0) return nullptr;
  std::unique_ptr<counted_version> place = counted_version::reserve(expected);
  if (place == nullptr) return nullptr;
  place->site_bytes = &grain.version_bytes;
  if (expected == 0) unmeasured_ = place.get();
  return place;
}

void renamer::restore(const access& use) {
  for (cursor renamed; (renamed = ring_under(use)) != rings_.end();) restore(renamed);
}

void renamer::restore_all() {
  while (!rings_.empty()) restore(rings_.begin());
}

void renamer::restore(cursor renamed) {
  const byte_range object{renamed->first, renamed->second.end};
  std::vector<byte_range> locations;
  for (const auto& place : renamed->second.places) {
    locations.push_back(location_of(*place, object));
    if (place.get() == unmeasured_) unmeasured_ = nullptr;
  }
  auto move_back = [object, places = std::move(renamed->second.places)] {
    // After a failure, that is not always the place that the last task was given.
    const auto& latest = **std::ranges::max_element(
        places, {}, [](const auto& place) { return place->overwritten_at; });
    if (latest.value != nullptr) {
      latest.type->move_into(reinterpret_cast<void*>(object.begin), latest.value);
    }
  };
  rings_.erase(renamed);
  window_.add_chore(locations, {}, std::move(move_back));
}

}  // namespace svs::detail::dataflow
