#include "analysis/inspector/reach_records.hpp"

#include <llvm/ADT/StringExtras.h>

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {
namespace {

std::string at_offset(const std::string& base, std::int64_t offset) {
  return offset == 0 ? base : format("{0} + {1}UL", base, static_cast<std::uint64_t>(offset));
}

std::set<unsigned> slots_of(const Duty& duty) {
  std::set<unsigned> slots{duty.slot};
  if (duty.run) slots.insert(duty.run->slots.begin(), duty.run->slots.end());
  return slots;
}

// The bytes are wanted if any of the slots is.
std::string wanted_slot(const std::set<unsigned>& slots) {
  std::string text;
  for (const unsigned slot : llvm::drop_end(slots)) text += format("out.wants({0}) ? {0} : ", slot);
  return "slot_index(" + text + std::to_string(*slots.rbegin()) + ")";
}

bool has_fixed_bytes(const Effect& effect, const Duty& duty) {
  const bool is_flat =
      effect.kind == Effect::Kind::Bytes ||
      (effect.kind == Effect::Kind::Owned && (duty.shallow || !effect.shape->owns_memory()));
  return is_flat && effect.object.empty() && effect.bytes() != unknown_size &&
         (duty.mode == Mode::Read || duty.mode == Mode::Write);
}

}  // namespace

void ReachRecords::Bytes::add(const Duty& duty, std::int64_t from, std::int64_t to) {
  begin = slots.empty() ? from : std::min(begin, from);
  end = slots.empty() ? to : std::max(end, to);
  slots.merge(slots_of(duty));
}

std::string ReachRecords::Bytes::text() const {
  return slots.empty() ? "{}" : "{" + format("{0}, {1}, {2}", wanted_slot(slots), begin, end) + "}";
}

ReachRecords::ReachRecords(Slice& slice, Names& names, Ranges& ranges)
    : slice_(slice), can_(slice.computability()), names_(names), ranges_(ranges) {}

// A search that stops early touches less than it could reach, and is better repeated.
bool ReachRecords::spares(const Effect& effect) const {
  if (!can_.limits().spares_link_walks || effect.address == nullptr) return false;
  const Flow& flow = can_.effects().flow();
  const std::vector<const llvm::Loop*> walks = link_walks_behind(effect.address, flow);
  return !walks.empty() && llvm::all_of(walks, [&](const llvm::Loop* each) {
    return is_whole_traversal(*each, flow);
  });
}

llvm::Instruction& ReachRecords::place_for(llvm::Value* base) const {
  auto* defined = llvm::dyn_cast<llvm::Instruction>(base);
  return defined ? **defined->getInsertionPointAfterDef()
                 : can_.effects().region().function->front().front();
}

ReachRecords::Search& ReachRecords::search_for(const LinkWeb& web, const LinkWeb::Anchored& start,
                                               bool at_link) {
  const auto known = llvm::find_if(searches_, [&](const Search& each) {
    return each.start == start && each.at_link == at_link && each.route == web.route;
  });
  if (known != searches_.end()) return *known;
  return searches_.emplace_back(Search{start, at_link, web.route, web.object_size});
}

bool ReachRecords::add(const Effect& effect, const Duty& duty, const std::vector<Duty>& duties) {
  if (!has_fixed_bytes(effect, duty)) return false;
  const std::optional<LinkWeb> web = link_web_of(effect.address, can_);
  if (!web) return false;
  const std::size_t mark = slice_.mark();
  for (const auto* anchors : {&web->direct, &web->links, &web->objects}) {
    for (const LinkWeb::Anchored& each : *anchors) {
      if (ranges_.exact(each.base, place_for(each.base))) continue;
      slice_.roll_back(mark);
      return false;
    }
  }

  const std::int64_t shift = duty.run ? duty.run->offset : 0;
  const auto size = static_cast<std::int64_t>(duty.run ? duty.run->size : effect.bytes());
  for (const auto& [base, offsets] : web->direct) {
    direct_.emplace_back(
        &place_for(base),
        format("if ({4} != 0) out.add({0}, mode::{1}, {2}, {3});", wanted_slot(slots_of(duty)),
               duty.mode == Mode::Write ? "write" : "read",
               at_offset(names_(base), offsets.least + shift),
               offsets.greatest - offsets.least + size, names_(base)));
  }
  for (const bool at_link : {true, false}) {
    for (const LinkWeb::Anchored& start : at_link ? web->links : web->objects) {
      Search& search = search_for(*web, start, at_link);
      Bytes& bytes = duty.mode == Mode::Write ? search.written : search.read;
      for (const OffsetRun& run : web->in_objects)
        bytes.add(duty, run.least + shift, run.greatest + shift + size);
      for (const std::size_t load : web->loads) {
        search.gated |= duties[load].trust != Trust::Fully;
        search.written_classes.insert(duties[load].written_classes.begin(),
                                      duties[load].written_classes.end());
      }
    }
  }
  loads_.insert(web->loads.begin(), web->loads.end());
  return true;
}

void ReachRecords::write(const Search& search, std::vector<std::string>& lines) {
  for (const unsigned number : search.written_classes)
    lines.push_back(format("SVS_DETAIL_CHECK(out.check_gate({0}, 1));", class_location(number)));
  const std::string route = names_.route(search.route, search.object_size);
  const OffsetRun& offsets = search.start.offsets;
  const std::string start = at_offset(names_(search.start.base), offsets.least);
  const bool repeats = count_of(offsets) > 1;
  lines.push_back(
      (repeats ? format("for (word k = 0; k < {0}; ++k) ", count_of(offsets)) : "") +
      format("SVS_DETAIL_CHECK(add_reached(out, {0}{1}, reach_start::{2}, {3}, {4}, {5}, {6}));",
             start, repeats ? format(" + k * {0}", offsets.step) : "",
             search.at_link ? "link" : "object", route, search.read.text(), search.written.text(),
             search.gated));
}

void ReachRecords::write(Statements& statements) {
  for (const Search& search : searches_) write(search, statements[&place_for(search.start.base)]);
  for (auto& [at, text] : direct_) {
    if (!llvm::is_contained(statements[at], text)) statements[at].push_back(std::move(text));
  }
}

}  // namespace svs::analysis
