#include "analysis/effects/effects.hpp"

#include <llvm/ADT/StringSwitch.h>
#include <llvm/Demangle/Demangle.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

#include "analysis/effects/closure_mark.hpp"
#include "analysis/effects/types.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::isa;
using llvm::Value;

Effect effect_at(llvm::Instruction& at, Effect::Kind kind, Mode mode, Value* address = nullptr,
                 Value* size = nullptr) {
  Effect effect;
  effect.kind = kind;
  effect.mode = mode;
  effect.at = &at;
  effect.address = address;
  effect.size = size;
  return effect;
}

Value* byte_count(const llvm::Instruction& at, std::uint64_t size) {
  return llvm::ConstantInt::get(llvm::Type::getInt64Ty(at.getContext()), size);
}

std::shared_ptr<const Shape> shape_of_scalars(const std::string& name) {
  return std::make_shared<const Shape>(
      Shape{.size = 1, .table = "", .scalars = {name}, .records = {}});
}

// An access of bytes may be of any type, but in a string, or a vector of numbers or pointers, they
// are the elements. The mangled name of the container's header says which.
std::string element_scalar(const Target& target) {
  const auto* load = dyn_cast<llvm::LoadInst>(target.root);
  llvm::StringRef record = load ? record_of(tag_of(*load)) : "";
  if (record.starts_with("_ZTSNSt7__cxx1112basic_stringIc")) return "omnipotent char";
  if (!record.consume_front("_ZTSNSt12_Vector_baseI")) return "";
  return llvm::StringSwitch<std::string>(record.take_front())
      .Case("P", "any pointer")
      .Cases("i", "j", "int")
      .Cases("l", "m", "long")
      .Case("f", "float")
      .Case("d", "double")
      .Default("");
}

bool modes_conflict(Mode a, Mode b) {
  const auto reads = [](Mode mode) { return mode == Mode::Read || mode == Mode::ReadPart; };
  return !(reads(a) && reads(b));
}

bool types_may_meet(const Effect& a, const Effect& b) {
  if (a.shape && b.shape) return types_may_meet(*a.shape, *b.shape);
  if (a.shape) return types_may_meet(*a.shape, b.tag);
  if (b.shape) return types_may_meet(*b.shape, a.tag);
  return analysis::types_may_meet(a.tag, b.tag);
}

bool may_point_into(Value* pointer, Target::Kind kind, const Pointers& pointers) {
  return llvm::any_of(pointers.targets(pointer),
                      [&](const Target& each) { return each.kind == kind; });
}

// Whether a write may leave a pointer to a shared object behind. What a loop's item owns is the
// task's own.
bool hands_over_shared(llvm::Instruction& write, const Pointers& pointers) {
  if (auto* copy = dyn_cast<llvm::MemTransferInst>(&write)) {
    const std::optional<Shape> fields = shape_of_copy(*copy);
    return (!fields || fields->holds_pointers) &&
           llvm::any_of(pointers.targets(copy->getSource()), [](const Target& each) {
             return each.kind != Target::Kind::Item && each.kind != Target::Kind::Constant;
           });
  }
  auto* store = dyn_cast<llvm::StoreInst>(&write);
  if (store == nullptr || !store->getValueOperand()->getType()->isPointerTy()) return false;
  auto* source = dyn_cast<llvm::LoadInst>(store->getValueOperand());
  return may_point_into(store->getValueOperand(), Target::Kind::Shared, pointers) &&
         !(source && may_point_into(source->getPointerOperand(), Target::Kind::Item, pointers));
}

// Whether an object that is changed with all that it owns may have been handed a shared object, by
// the move of a unique_ptr, in a way that no walk sees: it is local, or the pointer went straight
// into a container's element.
bool owns_shared_object(const Effect& effect, const Pointers& pointers) {
  if (effect.kind != Effect::Kind::Owned || !effect.writes() ||
      !llvm::StringRef(effect.shape->table).contains("unique_pointer"))
    return false;
  const auto takes_shared = [&](const Target& each) {
    return each.kind == Target::Kind::Private &&
           llvm::any_of(pointers.writes_to(each.root), [&](const PrivateWrite& write) {
             return hands_over_shared(*write.at, pointers);
           });
  };
  const auto fills_element = [&](llvm::Instruction& write) {
    auto* copy = dyn_cast<llvm::MemTransferInst>(&write);
    Value* address = copy ? copy->getDest() : llvm::getLoadStorePointerOperand(&write);
    return address != nullptr && may_point_into(address, Target::Kind::Inside, pointers) &&
           hands_over_shared(write, pointers);
  };
  return llvm::any_of(pointers.targets(effect.address), takes_shared) ||
         llvm::any_of(llvm::instructions(*effect.at->getFunction()), fills_element);
}

// Contents are reached through their owner, whose own effect orders all that goes that way.
bool may_reach_contents(const Effect& other) {
  return other.kind != Effect::Kind::Contents && other.object.empty() &&
         !(other.shape && other.shape->hides_contents) &&
         llvm::any_of(other.targets,
                      [](const Target& each) { return each.place.naming == Naming::Reference; });
}

}  // namespace

bool Effect::writes() const {
  return mode != Mode::Read && mode != Mode::ReadPart && mode != Mode::Depend;
}

std::uint64_t Effect::bytes() const {
  if (kind == Kind::Part) return 1;
  const std::uint64_t count = constant_size(size);
  if (kind != Kind::Owned || count == unknown_size) return count;
  return std::min(llvm::SaturatingMultiply(count, shape->size), unknown_size);
}

bool is_pure_call(const llvm::CallBase& call) {
  if (const auto* intrinsic = dyn_cast<llvm::IntrinsicInst>(&call)) {
    switch (intrinsic->getIntrinsicID()) {
      case llvm::Intrinsic::stacksave:
      case llvm::Intrinsic::stackrestore:
      case llvm::Intrinsic::prefetch:
      case llvm::Intrinsic::trap:
      case llvm::Intrinsic::ubsantrap:
      case llvm::Intrinsic::vastart:
      case llvm::Intrinsic::vaend:
        return true;
      default:
        // Workers take on the rounding mode, and the status flags are not tracked.
        if (intrinsic->isAssumeLikeIntrinsic() || isa<llvm::ConstrainedFPIntrinsic>(intrinsic))
          return true;
    }
  }
  return call.getCalledFunction() != nullptr && call.doesNotAccessMemory();
}

std::string readable_name(llvm::StringRef symbol) {
  llvm::ItaniumPartialDemangler demangler;
  const std::string mangled = symbol.str();
  if (demangler.partialDemangle(mangled.c_str())) return mangled;
  char* text = demangler.isFunction() ? demangler.getFunctionName(nullptr, nullptr)
                                      : demangler.finishDemangle(nullptr, nullptr);
  const std::unique_ptr<char, decltype(&std::free)> owner(text, &std::free);
  return text ? text : mangled;
}

Effects::Effects(const Region& region, bool strict_aliasing)
    : region_(region),
      strict_aliasing_(strict_aliasing),
      flow_(*region.function),
      pointers_(region_) {
  if (!flow_.reducible()) {
    add_unknown(region.function->front().front(), {Problem::Unsupported, "a jump into a loop"});
    return;
  }
  for (llvm::BasicBlock* block : flow_.order()) {
    for (llvm::Instruction& instruction : *block) collect(instruction);
  }
  settle_releases();
  settle_overwrites();
  settle_parts();
}

// Handing over one part of an object is no read of the whole.
void Effects::settle_parts() {
  std::vector<Effect> wholes;
  llvm::copy_if(effects_, std::back_inserter(wholes), [](const Effect& each) {
    return each.mode == Mode::ReadPart || each.mode == Mode::WritePart;
  });
  llvm::erase_if(effects_, [&](const Effect& each) {
    return is_stated(*each.at) && each.mode == Mode::Read &&
           llvm::any_of(wholes, [&](const Effect& whole) { return may_meet(whole, each); });
  });
}

bool Effects::has_unknown() const {
  return llvm::any_of(effects_,
                      [](const Effect& each) { return each.kind == Effect::Kind::Unknown; });
}

void Effects::add_unknown(llvm::Instruction& at, Obstacle obstacle) {
  Effect effect = effect_at(at, Effect::Kind::Unknown, Mode::Write);
  effect.obstacle = std::move(obstacle);
  add(std::move(effect));
}

void Effects::add(Effect effect) {
  // `touches` stands for all but the dialect's own objects, and the variables that it merely names.
  const auto is_variable = [&](const Target& target) {
    return llvm::isa<llvm::Argument>(target.root) && target.place.in_variable() &&
           (!effect.writes() ||
            region_.parameters[llvm::cast<llvm::Argument>(target.root)->getArgNo()].is_scalar);
  };
  if (is_stated(*effect.at) && effect.object.empty() &&
      (effect.kind != Effect::Kind::Bytes ||
       !llvm::all_of(pointers_.targets(effect.address), is_variable) ||
       !llvm::isa<llvm::Argument>(effect.address->stripInBoundsConstantOffsets()))) {
    return;
  }
  if (effect.address == nullptr) return effects_.push_back(std::move(effect));
  bool has_unlisted = false;
  for (const Target& target : pointers_.targets(effect.address)) {
    has_unlisted |= target.kind == Target::Kind::Versioned;
    if (target.kind != Target::Kind::Shared) continue;
    // Whichever task gets there first initialises it, to the same value.
    if (target.global && region_.describe(*target.global).settled && effect.writes()) continue;
    effect.targets.push_back(target);
  }
  if (effect.kind == Effect::Kind::Bytes && !effect.shape && !effect.tag &&
      !effect.targets.empty()) {
    const std::string scalar = element_scalar(effect.targets.front());
    const auto agrees = [&](const Target& each) { return element_scalar(each) == scalar; };
    if (!scalar.empty() && llvm::all_of(effect.targets, agrees))
      effect.shape = shape_of_scalars(scalar);
  }
  const bool hidden = !effect.targets.empty() && effect.shape && effect.shape->hides_contents;
  has_unlisted |= owns_shared_object(effect, pointers_);
  if (has_unlisted || hidden) {
    Effect contents =
        effect_at(*effect.at, Effect::Kind::Contents, effect.writes() ? Mode::Write : Mode::Read);
    if (!hidden) {
      contents.tag = effect.tag;
      contents.shape = effect.shape;
    }
    effects_.push_back(std::move(contents));
  }
  if (!effect.targets.empty()) effects_.push_back(std::move(effect));
}

void Effects::collect(llvm::Instruction& instruction) {
  if (auto* call = dyn_cast<llvm::CallBase>(&instruction)) return collect_call(*call);
  if (!instruction.mayReadOrWriteMemory()) return;
  Value* address = llvm::getLoadStorePointerOperand(&instruction);
  const bool shared =
      address == nullptr || llvm::any_of(pointers_.targets(address), [](const Target& each) {
        return each.kind != Target::Kind::Private;
      });
  if (address == nullptr || (shared && (instruction.isAtomic() || instruction.isVolatile()))) {
    return add_unknown(instruction, {Problem::VolatileOrAtomic, ""});
  }
  const Mode mode = isa<llvm::LoadInst>(instruction) ? Mode::Read : Mode::Write;
  Effect effect = effect_at(instruction, Effect::Kind::Bytes, mode, address,
                            byte_count(instruction, size_of(instruction)));
  effect.tag = tag_of(instruction);
  add(std::move(effect));
}

void Effects::collect_call(llvm::CallBase& call) {
  if (const std::optional<Primitive> primitive = primitive_of(&call)) {
    return collect_primitive(call, *primitive);
  }
  if (auto* fill = dyn_cast<llvm::MemIntrinsic>(&call)) {
    if (fill->isVolatile()) return add_unknown(call, {Problem::VolatileOrAtomic, ""});
    Effect write =
        effect_at(call, Effect::Kind::Bytes, Mode::Write, fill->getDest(), fill->getLength());
    if (auto* copy = dyn_cast<llvm::MemTransferInst>(fill)) {
      if (const std::optional<Shape> fields = shape_of_copy(*copy))
        write.shape = std::make_shared<const Shape>(*fields);
      Effect read = write;
      read.mode = Mode::Read;
      read.address = copy->getSource();
      add(std::move(read));
    }
    return add(std::move(write));
  }
  if (call.getIntrinsicID() == llvm::Intrinsic::threadlocal_address) {
    const auto* variable = dyn_cast<llvm::GlobalVariable>(call.getArgOperand(0));
    return add_unknown(call,
                       {Problem::ThreadLocal, variable ? region_.describe(*variable).name : ""});
  }
  if (call.isInlineAsm()) return add_unknown(call, {Problem::InlineAssembly, ""});
  if (is_pure_call(call)) return;
  const auto* callee = dyn_cast<llvm::Function>(call.getCalledOperand());
  if (callee == nullptr) return add_unknown(call, {Problem::IndirectCall, ""});
  if (callee->isDeclaration())
    return add_unknown(call, {Problem::NoBody, readable_name(callee->getName())});
  if (callee->isVarArg())
    return add_unknown(call, {Problem::Unsupported, "a C-style variadic function"});
  add_unknown(call, {Problem::OverBudget, "the size and depth of a task's calls"});
}

void Effects::collect_primitive(llvm::CallBase& call, Primitive primitive) {
  const auto operand = [&](unsigned index) { return call.getArgOperand(index); };
  const auto on_operands = [&](Effect::Kind kind) {
    return effect_at(call, kind, mode_operand(call, 2), operand(0), operand(1));
  };
  switch (primitive) {
    case Primitive::Access:
    case Primitive::Object: {
      Effect effect = on_operands(Effect::Kind::Bytes);
      const auto* constant = dyn_cast<llvm::ConstantInt>(effect.size);
      if (constant && constant->isMinusOne()) effect.size = nullptr;
      const auto [object, member] = detail_of(&call).split(':');
      effect.object = object.str();
      effect.member = member.str();
      return add(std::move(effect));
    }
    case Primitive::Owned: {
      Effect effect = on_operands(Effect::Kind::Owned);
      effect.shape = std::make_shared<const Shape>(shape_of(call));
      effect.buffers = constant_size(operand(3)) == 0 ? Buffers::Stay : Buffers::Move;
      return add(std::move(effect));
    }
    case Primitive::Part:
      return add(on_operands(Effect::Kind::Part));
    case Primitive::CString:
      return add(effect_at(call, Effect::Kind::CString, Mode::Read, operand(0)));
    case Primitive::Compare:
      add(effect_at(call, Effect::Kind::Bytes, Mode::Read, operand(0), operand(2)));
      return add(effect_at(call, Effect::Kind::Bytes, Mode::Read, operand(1), operand(2)));
    case Primitive::Hidden:
      return add(effect_at(call, Effect::Kind::Hidden, mode_operand(call, 0)));
    case Primitive::Throw:
      // So that output which sequentially never happens waits to learn that.
      return add(effect_at(call, Effect::Kind::Hidden, Mode::Read));
    case Primitive::Stream:
      return collect_stream(call);
    case Primitive::Stated:
      return collect_stated(call);
    case Primitive::Release:
      return releases_.push_back(&call);
    case Primitive::Unknown:
      return add_unknown(call, obstacle_of(call));
    case Primitive::Keep:
      if (!is_closure_mark(&call)) return;
      return add_unknown(call, {Problem::Unsupported,
                                "a lambda whose implicit captures compilers order differently"});
    case Primitive::Catch:
      catches_ = true;
      return;
    case Primitive::Nested:
      nests_tasks_ = true;
      return;
    default:
      return;
  }
}

void Effects::collect_stream(llvm::CallBase& call) {
  const auto is_own_string = [](const Target& target) {
    const auto* variable = dyn_cast<llvm::AllocaInst>(target.root);
    const auto* type =
        variable ? dyn_cast<llvm::StructType>(variable->getAllocatedType()) : nullptr;
    return type && type->hasName() && type->getName().starts_with("class.std::") &&
           type->getName().contains("stringstream");
  };
  const std::vector<Target>& targets = pointers_.targets(call.getArgOperand(0));
  if (!llvm::all_of(targets, is_own_string))
    add(effect_at(call, Effect::Kind::Hidden, Mode::Write));
  // A read of the stream itself keeps it alive.
  const bool is_global = llvm::all_of(
      targets, [](const Target& each) { return isa<llvm::GlobalVariable>(each.root); });
  if (is_global) return;
  Effect alive =
      effect_at(call, Effect::Kind::Bytes, Mode::Read, call.getArgOperand(0), byte_count(call, 1));
  const bool named =
      llvm::all_of(targets, [](const Target& each) { return each.place.in_variable(); });
  if (named) add(std::move(alive));
}

// A `touches` clause need not list the scalar variables that its statement is handed by address.
void Effects::collect_stated(llvm::CallBase& call) {
  auto* variable = dyn_cast<llvm::Argument>(call.getArgOperand(0));
  if (variable == nullptr) return;
  const Parameter& parameter = region_.parameters[variable->getArgNo()];
  if (parameter.is_scalar && parameter.naming != Naming::Reference) {
    add(effect_at(call, Effect::Kind::Bytes, Mode::Read, variable,
                  byte_count(call, parameter.size)));
  }
}

// A task that changes no shared_ptr but its own can never be the last owner of an object that it
// did not make: the pointer that it copied is in its footprint, and outlives it.
void Effects::settle_releases() {
  if (releases_.empty()) return;
  const auto may_change_owner = [&](const llvm::MDNode* tag) {
    return may_be_pointer(tag) &&
           (tag == nullptr || record_of(tag).empty() || record_of(tag).contains("__shared_count"));
  };
  bool may_destroy = llvm::any_of(effects_, [&](const Effect& each) {
    return each.writes() && each.address != nullptr && each.object.empty() && !each.shape &&
           may_change_owner(each.tag);
  });
  for (llvm::Argument& parameter : region_.function->args()) {
    may_destroy |= region_.parameters[parameter.getArgNo()].role != Parameter::Role::Reduced &&
                   !pointers_.writes_to(&parameter).empty();
  }
  for (llvm::CallBase* release : releases_) {
    const bool copied = llvm::all_of(
        pointers_.targets(release->getArgOperand(0)),
        [](const Target& each) { return each.kind == Target::Kind::Shared && each.direct; });
    if (may_destroy || !copied) {
      add_unknown(*release, {Problem::Unsupported,
                             "a std::shared_ptr that may be the last owner of its object"});
    }
  }
  std::stable_sort(effects_.begin(), effects_.end(), [&](const Effect& a, const Effect& b) {
    return a.at != b.at && flow_.before(a.at, b.at);
  });
}

// Only a task that surely starts with overwrite() can be given a fresh version.
void Effects::settle_overwrites() {
  for (std::size_t index = 0; index < effects_.size(); ++index) {
    const Effect first = effects_[index];
    if (first.mode != Mode::Overwrite) continue;
    const auto is_later_use = [&](const Effect& other) {
      return other.at != first.at && other.address == first.address && other.size == first.size &&
             flow_.dominators().dominates(first.at, other.at);
    };
    const bool leads = flow_.unconditional(first.at->getParent()) &&
                       llvm::all_of(effects_, [&](const Effect& other) {
                         return other.at == first.at || other.object.empty() ||
                                is_later_use(other) || !may_meet(first, other);
                       });
    if (leads) {
      llvm::erase_if(effects_, is_later_use);
    } else {
      effects_[index].mode = Mode::Write;
    }
  }
}

bool Effects::may_meet(const Effect& a, const Effect& b) const {
  using Kind = Effect::Kind;
  if (a.kind == Kind::Unknown || b.kind == Kind::Unknown) return false;  // it runs alone
  if (a.kind == Kind::Hidden || b.kind == Kind::Hidden) return a.kind == b.kind;
  if (a.kind == Kind::Part || b.kind == Kind::Part) {
    if (a.kind != b.kind) return false;
  } else if (!a.object.empty() && !b.object.empty() && a.object != b.object) {
    return false;
  }
  if (strict_aliasing_) {
    // Nothing but its own members, and the end of its life, touches a library object.
    const auto is_typed = [](const Effect& each) {
      return each.tag != nullptr || (each.shape && !each.shape->holds_any_type);
    };
    if (!a.object.empty() && a.object != "versioned" && is_typed(b)) return false;
    if (!b.object.empty() && b.object != "versioned" && is_typed(a)) return false;
    if (!types_may_meet(a, b)) return false;
  }
  if (a.kind == Kind::Contents) return may_reach_contents(b);
  if (b.kind == Kind::Contents) return may_reach_contents(a);
  const auto extent = [](const Effect& effect, const Target& target) {
    return Extent{target.place, effect.bytes(),
                  effect.kind == Kind::Owned && effect.shape->owns_memory()};
  };
  return llvm::any_of(a.targets, [&](const Target& first) {
    return llvm::any_of(b.targets, [&](const Target& second) {
      return may_overlap(extent(a, first), extent(b, second), strict_aliasing_);
    });
  });
}

bool Effects::may_conflict(const Effect& a, const Effect& b) const {
  return modes_conflict(a.mode, b.mode) && may_meet(a, b);
}

}  // namespace svs::analysis
