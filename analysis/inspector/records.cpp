#include "analysis/inspector/records.hpp"

#include <llvm/IR/Module.h>

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::Instruction;
using llvm::Value;
using Kind = Effect::Kind;

const char* name_of(Mode mode) {
  static constexpr const char* names[] = {"read",       "write",     "accumulate",
                                          "consume",    "overwrite", "read_part",
                                          "write_part", "complete",  "depend"};
  return names[static_cast<int>(mode)];
}

const char* name_of(Trust trust) {
  static constexpr const char* names[] = {"fully", "after_gate", "after_checks"};
  return names[static_cast<int>(trust)];
}

bool is_shared(const Target& target) { return target.kind == Target::Kind::Shared; }

}  // namespace

std::uint64_t slot_bit(unsigned slot) { return std::uint64_t{1} << std::min(slot, 63U); }

std::string safety_test(const Slice& slice, Names& names, const Source& source,
                        const Instruction& at) {
  const Computability& can = slice.computability();
  const std::string bytes = names(source.address) + ", " + names(source.size);
  if (llvm::AllocaInst* copy = can.copy_behind(source.address)) {
    return format("lies_in({0}, {1}, {1} + {2})", bytes, names(copy),
                  copy->getAllocationSize(at.getDataLayout())->getFixedValue());
  }
  if (!slice.has(Slice::Part::Speculated, &at)) return "";
  const Safety safety = can.safety(source, at);
  if (safety.kind == Safety::Kind::InObject) {
    return format("lies_in({0}, {1}, {1} + {2})", bytes, names(safety.anchor), safety.size);
  }
  if (safety.kind != Safety::Kind::InBounds) return "";
  auto* bounds = llvm::cast<llvm::CallInst>(safety.anchor);
  return format("lies_in({0}, {1}, {2})", bytes, names(bounds->getArgOperand(1)),
                names(bounds->getArgOperand(2)));
}

Records::Records(Slice& slice, Names& names, const OutlineDuties* outline)
    : slice_(slice),
      can_(slice.computability()),
      effects_(can_.effects()),
      names_(names),
      ranges_(slice, names),
      reached_(slice, names, ranges_),
      outline_(outline) {}

Located Records::add(std::size_t index, const Effect& effect, const Duty& duty,
                     const std::vector<Duty>& duties) {
  index_ = index;
  effect_ = &effect;
  duty_ = &duty;
  duties_ = &duties;
  located_ = {Precision::Element, true};
  widened_.clear();
  pending_.clear();
  const std::size_t mark = slice_.mark();
  const bool wanted = !duty.alone && duty.recorded;
  bool found = wanted && ((reached_.spares(effect) && add_reached()) || locate());
  if (!found) {
    slice_.roll_back(mark);
    pending_.clear();
    located_ = {};
    found = wanted && add_reached();
  }
  for (auto& [at, text] : pending_) {
    if (!llvm::is_contained(statements_[at], text)) statements_[at].push_back(std::move(text));
  }
  std::vector<std::string>& here = statements_[effect.at];
  for (const auto& [number, mode] : duty.classes) {
    here.push_back(format("out.add({0}, mode::{1}, {2}, 1);", duty.slot, name_of(mode),
                          class_location(number)));
  }
  if (duty.alone || (outline_ == nullptr && duty.recorded && !found)) give_up_at(*effect.at);
  return located_;
}

bool Records::add_reached() {
  if (outline_ != nullptr || !reached_.add(*effect_, *duty_, *duties_)) return false;
  located_ = {Precision::Reachable};
  return true;
}

const std::set<std::size_t>& Records::finish_reached() {
  reached_.write(statements_);
  return reached_.loads();
}

void Records::give_up_at(const Instruction& at) {
  statements_[&at].emplace_back(outline_ ? "return out.give_up();" : "return inspection::alone;");
}

void Records::widen_to(Precision precision) {
  located_.precision = std::max(located_.precision, precision);
}

// An outline keeps the slots apart, since it decides which of them can be ignored.
const Duty::Run* Records::run() const {
  return outline_ == nullptr && duty_->run ? &*duty_->run : nullptr;
}

std::uint64_t Records::bytes() const { return run() ? run()->size : effect_->bytes(); }

// A run is wanted if any of its slots is.
std::string Records::slot() const {
  std::string text;
  for (const unsigned other : run() ? run()->slots : std::vector<unsigned>()) {
    if (other != duty_->slot) text += format("out.wants({0}) ? {0} : ", other);
  }
  return text + std::to_string(duty_->slot);
}

bool Records::locate() {
  const Effect& effect = *effect_;
  switch (effect.kind) {
    case Kind::Hidden:
      located_.by_item = false;
      widen_to(Precision::HiddenState);
      add_exact("hidden_state", "1");
      return true;
    case Kind::Part:
      return add_part();
    case Kind::CString:
      return add_walk() ||
             llvm::all_of(effect.targets, [&](const Target& each) { return add_container(each); });
    case Kind::Owned:
      if (!effect.shape->owns_memory() || duty_->shallow) break;
      return add_walk() ||
             llvm::all_of(effect.targets, [&](const Target& each) { return add_elements(each); });
    case Kind::Bytes:
      break;
    default:
      return false;
  }
  std::vector<Alternative> alternatives;
  expand(effect.address, run() ? run()->offset : 0, alternatives);
  return llvm::all_of(alternatives, [&](const Alternative& each) {
    const std::vector<Target>& targets = effects_.pointers().targets(each.pointer);
    if (llvm::none_of(targets, is_shared) || add_bytes(each)) return true;
    return llvm::all_of(targets, [&](Target target) {
      target.from_bounds = target.from_bounds + Offsets{each.offset, 0};
      return !is_shared(target) || add_container(target);
    });
  });
}

// A choice between addresses, as std::max returns, is recorded as all of them: the choice itself
// often depends on the data.
void Records::expand(Value* pointer, std::int64_t offset, std::vector<Alternative>& found) const {
  constexpr std::size_t most_alternatives = 8;
  llvm::APInt constant(64, 0);
  auto* choice = dyn_cast<Instruction>(
      pointer->stripAndAccumulateConstantOffsets(effect_->at->getDataLayout(), constant, true));
  const Flow& flow = effects_.flow();
  const bool chooses =
      choice && (llvm::isa<llvm::SelectInst>(choice) ||
                 (llvm::isa<llvm::PHINode>(choice) && !flow.headed_by(choice->getParent())));
  const bool is_exact = can_.usable(pointer, effect_->at->getParent()) &&
                        llvm::all_of(effects_.pointers().targets(pointer), is_shared);
  if (!chooses || (effect_->writes() && is_exact) || found.size() > most_alternatives) {
    return found.push_back({pointer, offset});
  }
  for (Value* each : choice->operand_values()) {
    if (each->getType()->isPointerTy()) expand(each, offset + constant.getSExtValue(), found);
  }
}

std::optional<Range> Records::size() {
  const Effect& effect = *effect_;
  if (bytes() != unknown_size) return Range{std::to_string(bytes())};
  std::optional<Range> count = effect.size ? ranges_.of(effect.size, *effect.at) : std::nullopt;
  if (!count) return {};
  count->text = format("largest({0} * point({1}))", count->text,
                       effect.kind == Kind::Owned ? effect.shape->size : 1);
  widen_to(Precision::Range);
  return count;
}

bool Records::add_bytes(const Alternative& alternative) {
  Instruction& at = *effect_->at;
  const std::size_t mark = slice_.mark();
  const std::optional<Range> extent = size();
  if (!extent) return false;
  if (alternative.pointer == effect_->address && !slice_.varies(alternative.pointer)) {
    if (const std::optional<std::string> address = ranges_.exact(alternative.pointer, at)) {
      located_.by_item = false;
      add_exact(alternative.offset == 0 ? *address
                                        : format("{0} + {1}UL", *address,
                                                 static_cast<std::uint64_t>(alternative.offset)),
                extent->text);
      return true;
    }
  }
  std::optional<Range> addresses = ranges_.of(alternative.pointer, at);
  const bool has_container = llvm::all_of(effect_->targets, [&](const Target& each) {
    return each.bounds != nullptr && !slice_.varies(each.bounds->getArgOperand(1)) &&
           can_.usable(each.bounds->getArgOperand(1), each.bounds->getParent()) &&
           can_.usable(each.bounds->getArgOperand(2), each.bounds->getParent());
  });
  if (!addresses || (duty_->spares_walks && has_container && slice_.walks_since(mark))) {
    slice_.roll_back(mark);
    return false;
  }
  if (alternative.offset != 0)
    addresses->text += format(" + point({0}UL)", static_cast<std::uint64_t>(alternative.offset));
  std::string limits;
  if (Value* anchor = anchor_of(alternative.pointer, effects_.flow());
      is(anchor, Primitive::Within)) {
    const auto begin = ranges_.steady(llvm::cast<llvm::CallInst>(anchor)->getArgOperand(1), at);
    const auto end = ranges_.steady(llvm::cast<llvm::CallInst>(anchor)->getArgOperand(2), at);
    if (begin && end) limits = ", " + *begin + ", " + *end;
  }
  located_.by_item &= addresses->uses_item && addresses->linear;
  widen_to(Precision::Range);
  add_rows(at, format("bytes_at({0}, {1}{2})", addresses->text, extent->text, limits));
  return true;
}

bool Records::add_container(const Target& target) {
  const std::uint64_t bytes = this->bytes();
  // The record stands at the bounds, since a pointer may outlast the iteration that computed them.
  if (llvm::CallInst* bounds = target.bounds) {
    const std::size_t mark = slice_.mark();
    const std::optional<Range> begin = ranges_.of(bounds->getArgOperand(1), *bounds);
    const std::optional<Range> end =
        begin ? ranges_.of(bounds->getArgOperand(2), *bounds) : std::nullopt;
    if (!end) {
      slice_.roll_back(mark);
      return header_of(bounds) != nullptr ? add_buffer(*bounds) : add_outer_container(*bounds);
    }
    const Offsets offsets = target.from_bounds;
    const bool is_field = bounds->getArgOperand(0) == bounds->getArgOperand(1) &&
                          offsets.period > bytes && offsets.offset >= 0 &&
                          std::uint64_t(offsets.offset) + bytes <= offsets.period;
    add_rows(*bounds,
             format("bytes_at(counting_up({0} + point({2}), {1} - point(1), point({3})), {4})",
                    begin->text, end->text, is_field ? offsets.offset : 0,
                    is_field ? offsets.period : 1, is_field ? bytes : 1));
    located_.by_item &= begin->uses_item && begin->linear;
    widen_to(Precision::Container);
    return true;
  }
  std::uint64_t whole = 0;
  if (auto* global = dyn_cast<llvm::GlobalVariable>(target.root);
      global && global->getValueType()->isSized()) {
    whole = global->getDataLayout().getTypeAllocSize(global->getValueType());
  } else if (auto* argument = dyn_cast<llvm::Argument>(target.root);
             argument && target.place.in_variable()) {
    whole = effects_.region().parameters[argument->getArgNo()].size;
  }
  const std::optional<std::string> start =
      whole != 0 ? ranges_.exact(target.root, *effect_->at) : std::nullopt;
  if (!start) return false;
  located_.by_item = false;
  widen_to(Precision::Container);
  add_exact(*start, std::to_string(whole));
  return true;
}

// A view or an algorithm whose own bounds are not known lies within whatever it was cut from.
bool Records::add_outer_container(llvm::CallInst& bounds) {
  if (!widened_.insert(&bounds).second) return true;
  return llvm::all_of(effects_.pointers().targets(bounds.getArgOperand(0)), [&](Target outer) {
    outer.from_bounds = Offsets::unknown();
    return !is_shared(outer) || add_container(outer);
  });
}

// The vector's own pointers cannot be loaded, but its address may be known.
bool Records::add_buffer(llvm::CallInst& bounds) {
  Value* header = header_of(&bounds);
  if (header == nullptr) return false;
  widen_to(Precision::Container);
  if (outline_ != nullptr) {
    const std::optional<Range> headers =
        outline_->by_owner[index_] ? ranges_.of(header, bounds) : std::nullopt;
    if (!headers) return false;
    located_.by_owner = true;
    located_.by_item &= headers->uses_item && headers->linear;
    add_rows(bounds, format("buffers_of(bytes_at({0}, 8))", headers->text));
    return true;
  }
  const auto load = llvm::find_if(
      effects_.all(), [&](const Effect& each) { return each.at == bounds.getArgOperand(1); });
  if (load == effects_.all().end()) return false;
  const Duty& loading = (*duties_)[load - effects_.all().begin()];
  if (loading.trust == Trust::Fully && add_all_buffers(header)) return true;
  const Source source{header,
                      llvm::ConstantInt::get(llvm::Type::getInt64Ty(bounds.getContext()), 24)};
  if (!loading.only_grown || !loading.written_classes.empty() || !can_.can_reach(source, bounds))
    return false;
  const std::optional<std::string> address = ranges_.exact(header, bounds);
  if (!address) return false;
  slice_.need_reach(source, bounds);
  const std::string test = safety_test(slice_, names_, source, bounds);
  pending_.emplace_back(
      &bounds, format("if ({0}) SVS_DETAIL_CHECK(add_owned(out, {1}, mode::{2}, {3}, 24, 1, {4}, "
                      "trust::after_gate));",
                      test.empty() ? "true" : test, duty_->slot, name_of(duty_->mode), *address,
                      names_.table("{owner_kind::vector, 0, 1, 0, nullptr, nullptr}")));
  located_.loaded = true;
  return true;
}

// Which vector it is cannot be known, but it is one of those in another vector.
bool Records::add_all_buffers(Value* header) {
  const llvm::DataLayout& layout = effect_->at->getDataLayout();
  llvm::APInt offset(64, 0);
  auto* element = dyn_cast<llvm::GetElementPtrInst>(
      header->stripAndAccumulateConstantOffsets(layout, offset, true));
  auto* outer = element && element->getNumIndices() == 1
                    ? dyn_cast<llvm::CallInst>(element->getPointerOperand())
                    : nullptr;
  if (!is(outer, Primitive::Within) || detail_of(outer) != detail::vector_elements ||
      outer->getArgOperand(0) != outer->getArgOperand(1))
    return false;
  const std::optional<std::string> begin = ranges_.exact(outer->getArgOperand(1), *outer);
  const std::optional<std::string> end = ranges_.exact(outer->getArgOperand(2), *outer);
  if (!begin || !end) return false;
  const std::string shape = names_.table(format(
      "{0}owner_kind::vector, {1}, 1, 0, nullptr, nullptr{2}", "{", offset.getZExtValue(), "}"));
  pending_.emplace_back(
      outer,
      format("SVS_DETAIL_CHECK(add_owned(out, {0}, mode::{1}, {2}, {4}, ({3} - {2}) / {4}, {5}, "
             "trust::fully));",
             duty_->slot, name_of(duty_->mode), *begin, *end,
             layout.getTypeAllocSize(element->getSourceElementType()).getFixedValue(), shape));
  return true;
}

bool Records::add_walk() {
  const Effect& effect = *effect_;
  Instruction& at = *effect.at;
  const bool sized = effect.kind == Kind::Owned && effect.bytes() != unknown_size;
  const Source source{
      effect.address,
      sized ? llvm::ConstantInt::get(effect.size->getType(), effect.bytes()) : nullptr};
  if (outline_ != nullptr || can_.limits().distrusted.contains(&at) ||
      !can_.can_reach(source, at) ||
      !llvm::all_of(effects_.pointers().targets(effect.address), is_shared)) {
    return false;
  }
  const std::optional<std::string> address = ranges_.exact(effect.address, at);
  const std::optional<std::string> count = effect.size ? ranges_.exact(effect.size, at) : "1";
  if (!address || !count) return false;
  slice_.need_reach(source, at);
  add_owned(at, sized ? safety_test(slice_, names_, source, at) : "", *address,
            "largest(point(" + *count + "))");
  return true;
}

// Every element of the vector that holds the object.
bool Records::add_elements(const Target& target) {
  llvm::CallInst* bounds = target.bounds;
  const std::uint64_t size = effect_->shape->size;
  if (outline_ != nullptr || bounds == nullptr || detail_of(bounds) != detail::vector_elements ||
      target.from_bounds != Offsets{0, size} || can_.limits().distrusted.contains(effect_->at)) {
    return false;
  }
  // The elements must be of the shape's own type, and not merely as large.
  const auto* element = dyn_cast<llvm::GetElementPtrInst>(effect_->address);
  if (element == nullptr || element->getPointerOperand() != bounds || element->getNumIndices() != 1)
    return false;
  const std::optional<std::string> begin = ranges_.exact(bounds->getArgOperand(1), *bounds);
  const std::optional<std::string> end = ranges_.exact(bounds->getArgOperand(2), *bounds);
  if (!begin || !end) return false;
  add_owned(*bounds, "", *begin, format("({0} - {1}) / {2}", *end, *begin, size));
  return true;
}

void Records::add_owned(Instruction& at, const std::string& condition, const std::string& first,
                        const std::string& count) {
  const Effect& effect = *effect_;
  check_classes(at, *duty_);
  const std::string call =
      effect.kind == Kind::CString
          ? format("add_c_string(out, {0}, {1}, trust::{2})", duty_->slot, first,
                   name_of(duty_->trust))
          : format("add_owned(out, {0}, mode::{1}, {2}, {3}, {4}, {5}, trust::{6})", duty_->slot,
                   name_of(duty_->mode), first, effect.shape->size, count,
                   names_.table(effect.shape->table), name_of(duty_->trust));
  pending_.emplace_back(&at, (condition.empty() ? "" : "if (" + condition + ") ") +
                                 "SVS_DETAIL_CHECK(" + call + ");");
  if (duty_->trust == Trust::AfterChecks) self_checks_.push_back(&at);
  located_.loaded = true;
  widen_to(Precision::Container);
}

bool Records::add_part() {
  const std::optional<std::string> object = ranges_.exact(effect_->address, *effect_->at);
  const std::optional<std::string> number = ranges_.exact(effect_->size, *effect_->at);
  if (object && number) add_exact(format("part_location({0}, {1})", *object, *number), "1");
  return object && number;
}

void Records::add_exact(const std::string& address, const std::string& size) {
  if (outline_ != nullptr)
    return add_rows(*effect_->at, "rows{" + address + ", " + size + ", 0, 1}");
  if (duty_->subsumed) return;
  pending_.emplace_back(effect_->at, format("out.add({0}, mode::{1}, {2}, {3});", slot(),
                                            name_of(duty_->mode), address, size));
}

void Records::add_rows(Instruction& at, const std::string& rows) {
  if (outline_ == nullptr && duty_->subsumed) return;
  pending_.emplace_back(
      &at, format("out.add({0}, mode::{1}, {2});", slot(), name_of(duty_->mode), rows));
  if (outline_ == nullptr || outline_->apart_from[index_] == 0 || located_.by_owner) return;
  for (const Target& target : effect_->targets) {
    const std::optional<std::string> header =
        ranges_.exact(header_of(target.bounds), *target.bounds);
    ending_ +=
        header ? format("  keep_apart(out, {0:x}, {1});\n", outline_->apart_from[index_], *header)
               : "  out.give_up();\n";
  }
}

void Records::check_classes(Instruction& at, const Duty& duty) {
  for (const unsigned number : duty.written_classes) {
    statements_[&at].push_back(format("SVS_DETAIL_CHECK(out.check_load({0}, {1}, 1));", duty.slot,
                                      class_location(number)));
    self_checks_.push_back(&at);
  }
}

void Records::check(const Effect& effect, const Duty& duty) {
  if (duty.trust == Trust::Fully) return;
  std::vector<std::string>& here = statements_[effect.at];
  if (outline_ != nullptr) {
    const std::string test = format("if (!loads_hold(out, {0:x})) return;", slot_bit(duty.slot));
    here.push_back(test);
    ending_ += "  " + test + "\n";
    return;
  }
  const std::string bytes = names_(effect.address) + ", " + names_(effect.size);
  here.push_back(
      duty.trust == Trust::AfterChecks
          ? format("SVS_DETAIL_CHECK(out.check_load({0}, {1}));", duty.slot, bytes)
          : format("if (out.wants({0})) SVS_DETAIL_CHECK(out.check_gate({1}));", duty.slot, bytes));
  if (duty.trust == Trust::AfterChecks) self_checks_.push_back(effect.at);
  check_classes(*effect.at, duty);
}

}  // namespace svs::analysis
