#include "analysis/plans/unit.hpp"

#include <clang/Basic/SourceManager.h>
#include <llvm/IR/InstIterator.h>

#include "analysis/effects/links.hpp"
#include "analysis/effects/types.hpp"
#include "analysis/inspector/link_web.hpp"
#include "analysis/plans/neighbours.hpp"

namespace svs::analysis {
namespace {

using Kind = Effect::Kind;

bool is_walk(const Effect& effect, const Duty& duty) {
  return effect.kind == Kind::CString ||
         (effect.kind == Kind::Owned && effect.shape->owns_memory() && !duty.shallow);
}

// Whether a write can change where a walk goes, other than into new memory.
bool redirects(const Effect& walk, const Effect& write) {
  if (walk.kind == Kind::CString || write.kind != Kind::Owned)
    return walk.kind == Kind::CString || may_be_pointer(write.tag);
  return write.buffers == Buffers::Move && write.shape->scalars.contains("any pointer");
}

}  // namespace

Unit::Unit(const Region& region, const Setting& shared)
    : setting(shared), effects(region, shared.strict_aliasing), duties(effects.all().size()) {
  for (const std::size_t index : indices()) {
    duties[index].mode = (*this)[index].mode;
    duties[index].alone = (*this)[index].kind == Kind::Unknown;
  }
}

bool Unit::conflicts(std::size_t index, const Peers& peers) const {
  return llvm::any_of(
      peers, [&](const Effect* peer) { return effects.may_conflict((*this)[index], *peer); });
}

Peers Unit::recorded() const {
  Peers peers;
  for (const std::size_t index : indices()) {
    if (duties[index].recorded) peers.push_back(&(*this)[index]);
  }
  return peers;
}

// An access that goes through a container's own pointers meets the container's effect there.
bool Unit::needs_walk(const Effect& owner, const Effect& other) const {
  if (other.kind == Kind::Owned && other.shape->owns_memory())
    return *other.shape != *owner.shape || owner.shape->recursive;
  if (other.kind == Kind::Contents) return true;
  return llvm::any_of(other.targets, [&](const Target& target) {
    const bool through_header =
        is_vector_header(other.tag) ||
        (owner.writes() && owner.mode != Mode::WritePart && header_of(target.bounds) != nullptr);
    return !target.place.in_variable() && !(owner.shape->flat_vector && through_header);
  });
}

Trust Unit::trust_of(std::size_t index, const Peers& running) {
  const Effect& effect = (*this)[index];
  const bool walks = is_walk(effect, duties[index]);
  if (!walks && (effect.kind != Kind::Bytes || effect.writes())) return Trust::Fully;
  bool by_itself = false;
  duties[index].only_grown = true;
  for (const Effect& own : effects.all()) {
    if (!own.writes() || own.mode == Mode::Accumulate ||
        !effects.flow().may_precede(own.at, effect.at) || !effects.may_meet(own, effect))
      continue;
    // What the task's own containers hand each other is in its footprint already.
    by_itself |= !walks || (redirects(effect, own) &&
                            !(own.shape && own.shape->owns_memory() && effect.kind == Kind::Owned));
    duties[index].only_grown &= own.kind == Kind::Owned && own.shape->owns_memory();
  }
  if (by_itself) return Trust::AfterChecks;
  const bool by_others = llvm::any_of(running, [&](const Effect* other) {
    return other->writes() && effects.may_meet(effect, *other) &&
           (!walks || redirects(effect, *other));
  });
  return by_others ? Trust::AfterGate : Trust::Fully;
}

void Unit::settle_duties(const Peers& running, const Peers& compared) {
  for (const std::size_t index : indices()) {
    const Effect& effect = (*this)[index];
    Duty& duty = duties[index];
    if (!duty.recorded) continue;
    duty.shallow = effect.kind == Kind::Owned && llvm::none_of(compared, [&](const Effect* other) {
                     return effects.may_conflict(effect, *other) && needs_walk(effect, *other);
                   });
    duty.decisive =
        effect.writes() &&
        (effect.kind == Kind::Hidden || llvm::all_of(effect.targets, [](const Target& each) {
           return each.place.in_variable() && each.offsets().period == 0;
         }));
  }
  for (const std::size_t index : indices()) duties[index].trust = trust_of(index, running);
  number_slots();
  join_neighbours(effects, duties);
}

// Accesses that one expression makes in the same way share a slot.
void Unit::number_slots() {
  slots_.clear();
  std::map<std::tuple<const void*, Mode, const llvm::MDNode*, Trust, Kind>, unsigned> numbers;
  for (const std::size_t index : indices()) {
    const Effect& effect = (*this)[index];
    Duty& duty = duties[index];
    if (!duty.recorded && duty.trust == Trust::Fully) continue;
    const Origin origin = setting.sources.origin_of(*effect.at);
    const auto [entry, is_new] = numbers.try_emplace(
        {origin.expression, duty.mode, effect.tag, duty.trust, effect.kind}, slots_.size());
    duty.slot = entry->second;
    if (!is_new) continue;
    const clang::PresumedLoc place = setting.files.getPresumedLoc(origin.location);
    slots_.push_back({text_of(index), place.isValid() ? place.getFilename() : "",
                      place.isValid() ? place.getLine() : 0});
  }
}

Limits Unit::limits(Reach reach) const {
  Limits result;
  result.rounding = setting.rounding;
  for (const std::size_t index : indices()) {
    if (duties[index].trust != Trust::AfterChecks) continue;
    // An inspector follows a recursion in another order than the task, so its checks could miss.
    bool in_recursion = false;
    for (const llvm::Loop* loop = effects.flow().loop_of((*this)[index].at->getParent()); loop;
         loop = loop->getParentLoop()) {
      in_recursion |= is_recursion(*loop);
    }
    if (reach == Reach::Wide || in_recursion) result.distrusted.insert((*this)[index].at);
  }
  return result;
}

Inspector Unit::inspect(Reach reach) const {
  if (effects.flow().reducible())
    return write_inspector(Computability(effects, limits(reach)), duties);
  return {"  return inspection::alone;\n", std::vector<Located>(size()), {}};
}

bool Unit::is_unbounded(const Inspector& inspector, std::size_t index) const {
  return duties[index].recorded && !duties[index].alone &&
         inspector.located[index].precision == Precision::Type;
}

bool Unit::gives_up(const Inspector& inspector, std::size_t index) const {
  return duties[index].alone || is_unbounded(inspector, index);
}

bool Unit::always_gives_up(const Inspector& inspector) const {
  return llvm::any_of(indices(), [&](std::size_t index) {
    return gives_up(inspector, index) && !inspector.located[index].avoidable;
  });
}

void Unit::add_traits(const Inspector& inspector, Code& code) const {
  for (const std::size_t index : indices()) {
    const Effect& effect = (*this)[index];
    const Duty& duty = duties[index];
    if (gives_up(inspector, index)) code.traits.insert("may_run_alone");
    if (!inspector.located[index].loaded) continue;
    const bool walks = effect.kind != Kind::Bytes || effect.writes();
    // A walk of a buffer, in place of loading its vector's pointers, goes through the gate as well.
    if (duty.trust != Trust::Fully || (walks && effect.kind == Kind::Bytes)) {
      code.traits.insert("checks_loads");
      code.checked_slots |= slot_bit(duty.slot);
    }
    const auto grows = [&](const Effect& other) {
      return other.writes() && other.kind == Kind::Owned && effects.may_meet(effect, other);
    };
    if (walks && llvm::any_of(effects.all(), grows)) code.traits.insert("grows");
  }
}

// Short traversals are repeated, and long ones left to the signatures that the runtime keeps.
void Unit::spare_link_walks(const Inspector& inspector, Code& code) const {
  const bool follows_links = llvm::any_of(indices(), [&](std::size_t index) {
    return inspector.located[index].loaded && is_link((*this)[index].tag);
  });
  if (!follows_links || inspector.walked.empty()) return;
  Limits sparing = limits(Reach::Wide);
  sparing.spares_link_walks = true;
  const Inspector linked = write_inspector(Computability(effects, sparing), duties);
  Limits walking = limits(Reach::Wide);
  for (const llvm::Loop* loop : inspector.walked) {
    if (!llvm::is_contained(linked.walked, loop) && is_whole_traversal(*loop, effects.flow()))
      walking.short_walks.insert(loop);
  }
  if (walking.short_walks.empty()) return;
  code.inspector = write_inspector(Computability(effects, walking), duties).body;
  code.wider_inspector = linked.body;
  add_traits(linked, code);
}

Code Unit::code_of(const Inspector& inspector) const {
  Code code;
  code.slots = slots_;
  code.inspector = inspector.body;
  add_traits(inspector, code);
  if (llvm::any_of(indices(), [&](std::size_t index) {
        return inspector.located[index].loaded && duties[index].trust == Trust::AfterChecks;
      })) {
    const Inspector wider = inspect(Reach::Wide);
    if (!always_gives_up(wider)) code.wider_inspector = wider.body;
    add_traits(wider, code);
  } else {
    spare_link_walks(inspector, code);
  }
  for (const Effect& effect : effects.all()) {
    // Code that cannot be seen may add to anything.
    const bool unseen = effect.kind == Kind::Unknown ||
                        (effect.kind == Kind::Contents && !effect.tag && !effect.shape);
    if (effect.mode != Mode::Accumulate && !unseen) continue;
    if (effect.kind != Kind::Unknown) code.traits.insert("accumulates");
    if (unseen || effect.object == "worklist") code.traits.insert("pushes");
    if (effect.kind != Kind::Unknown && effect.object != "worklist" && effect.object != "frontier")
      code.traits.insert("accumulates_values");
  }
  if (effects.nests_tasks()) code.traits.insert("nests");
  code.plan = code.traits.contains("checks_loads") ? Plan::Reinspected : Plan::Inspected;
  if (setting.writes_checkers) code.checker = checker();
  return code;
}

// A read with no bound stands for a read of everything; any other such effect ends the checking.
std::string Unit::checker() const {
  std::vector<Duty> all = duties;
  for (const std::size_t index : indices()) {
    all[index].recorded = true;
    all[index].alone = (*this)[index].kind == Kind::Unknown;
    all[index].shallow = all[index].subsumed = all[index].decisive = false;
    // The checker knows the dialect's own objects by this mode.
    all[index].mode = (*this)[index].object.empty() ? (*this)[index].mode : Mode::Accumulate;
    all[index].run.reset();
    all[index].classes.clear();
    all[index].written_classes.clear();
  }
  const Computability computability(effects, limits(Reach::Precise));
  const Inspector first = write_inspector(computability, all);
  std::string preface;
  // The counts of a shared_ptr are in no footprint, like the insides of a stream.
  if (llvm::any_of(llvm::instructions(*effects.region().function),
                   [](const llvm::Instruction& each) { return is(&each, Primitive::Release); })) {
    preface = "  out.add(0, mode::read, hidden_state, 1);\n";
  }
  if (llvm::none_of(llvm::instructions(*effects.region().function), is_stated))
    preface += "  out.add(0, mode::read, checked::wholly_inferred, 1);\n";
  bool reads_anything = false;
  for (const std::size_t index : indices()) {
    if ((*this)[index].writes() || first.located[index].precision != Precision::Type) continue;
    all[index].recorded = false;
    reads_anything = true;
  }
  if (!reads_anything) return preface + first.body;
  return preface + "  out.add(0, mode::read, lowest_address, highest_address);\n" +
         write_inspector(computability, all).body;
}

std::set<std::string> Unit::values_only() const {
  std::set<std::string> names;
  for (const Parameter& each : effects.region().parameters) {
    if (each.naming == Naming::Sealed && each.is_scalar && each.role == Parameter::Role::Shared)
      names.insert(each.name);
  }
  for (const std::size_t index : indices()) {
    if (!duties[index].recorded && !setting.writes_checkers) continue;
    for (const Target& target : (*this)[index].targets) {
      if (const auto* variable = llvm::dyn_cast<llvm::Argument>(target.root))
        names.erase(effects.region().parameters[variable->getArgNo()].name);
    }
  }
  return names;
}

std::string Unit::text_of(std::size_t index) const {
  const Effect& effect = (*this)[index];
  if (effect.kind == Kind::Hidden) return "output and other hidden state";
  // A variable's own name says more than the expression that happens to load it.
  const auto* variable = llvm::dyn_cast_or_null<llvm::Argument>(
      effect.address ? effect.address->stripInBoundsConstantOffsets() : nullptr);
  if (variable != nullptr && (variable == effect.address || is_vector_header(effect.tag))) {
    const Parameter& parameter = effects.region().parameters[variable->getArgNo()];
    const bool is_whole = effect.bytes() == parameter.size ||
                          (is_vector_header(effect.tag) && parameter.size == 24) ||
                          !effect.object.empty();
    if (is_whole && !parameter.name.empty()) return parameter.name;
  }
  const Origin origin = setting.sources.origin_of(*effect.at);
  return setting.sources.object_text(origin.expression, effect.writes() || !effect.object.empty(),
                                     is_vector_header(effect.tag));
}

Finding Unit::finding(std::size_t index, Problem problem, clang::SourceLocation keyword) const {
  const Effect& effect = (*this)[index];
  Origin origin = setting.sources.origin_of(*effect.at);
  Finding result;
  result.problem = problem;
  result.location = keyword;
  result.subject = effect.kind == Kind::Unknown ? effect.obstacle.subject : text_of(index);
  result.cause = origin.location;
  result.calls = std::move(origin.calls);
  return result;
}

std::vector<Finding> Unit::obstacles(const Inspector& inspector,
                                     clang::SourceLocation keyword) const {
  constexpr std::size_t most_warnings = 3;
  const bool always = always_gives_up(inspector);
  std::vector<Finding> findings;
  // What is unknown makes addresses unknown too, so it is the one to cure first.
  for (const bool unknown : {true, false}) {
    for (const std::size_t index : indices()) {
      const Effect& effect = (*this)[index];
      const Located& located = inspector.located[index];
      if (!gives_up(inspector, index) || (effect.kind == Kind::Unknown) != unknown ||
          (always && located.avoidable))
        continue;
      if (effect.obstacle.foreign && located.guarded) continue;
      const Problem problem = unknown               ? effect.obstacle.problem
                              : duties[index].alone ? Problem::ReadsAccumulator
                                                    : Problem::UnboundedAddress;
      Finding next = finding(index, problem, keyword);
      next.some_paths = !always;
      const auto is_same = [&](const Finding& each) {
        return each.problem == next.problem && (each.subject == next.subject || !unknown);
      };
      if (findings.size() < most_warnings && llvm::none_of(findings, is_same))
        findings.push_back(std::move(next));
    }
    if (!findings.empty()) break;
  }
  return findings;
}

std::vector<std::size_t> Unit::report(const Inspector& inspector, SiteReport& site) const {
  std::vector<std::size_t> entries(size());
  for (const std::size_t index : indices()) {
    const Effect& effect = (*this)[index];
    if (effect.kind == Kind::Unknown || effect.kind == Kind::Part) continue;
    const Duty& duty = duties[index];
    const Located& located = inspector.located[index];
    Origin origin = setting.sources.origin_of(*effect.at);
    const bool may_conflict = duty.recorded || !duty.classes.empty();
    const Precision precision = effect.kind == Kind::Hidden ? Precision::HiddenState
                                : may_conflict              ? located.precision
                                                            : Precision::Element;
    AccessReport access{effect.mode,
                        precision,
                        text_of(index),
                        origin.location,
                        std::move(origin.calls),
                        may_conflict,
                        located.loaded && duty.trust != Trust::Fully};
    const auto known = llvm::find_if(site.accesses, [&](const AccessReport& each) {
      return each.mode == access.mode && each.text == access.text;
    });
    entries[index] = known - site.accesses.begin();
    if (known == site.accesses.end()) {
      site.accesses.push_back(std::move(access));
      continue;
    }
    known->precision = std::max(known->precision, access.precision);
    known->may_conflict |= access.may_conflict;
    known->inspector_loads |= access.inspector_loads;
  }
  return entries;
}

}  // namespace svs::analysis
