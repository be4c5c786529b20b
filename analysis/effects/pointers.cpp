#include "analysis/effects/pointers.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Support/SaveAndRestore.h>

#include "analysis/effects/budget.hpp"
#include "analysis/effects/primitives.hpp"
#include "analysis/effects/types.hpp"

namespace svs::analysis {

using llvm::dyn_cast;
using llvm::isa;
using llvm::Value;

std::uint64_t constant_size(const Value* size) {
  const auto* constant = llvm::dyn_cast_or_null<llvm::ConstantInt>(size);
  return constant ? constant->getLimitedValue(unknown_size) : unknown_size;
}

std::uint64_t size_of(const llvm::Instruction& load_or_store) {
  return load_or_store.getDataLayout().getTypeStoreSize(load_or_store.getAccessType());
}

const llvm::MDNode* tag_of(const llvm::Instruction& access) {
  return access.getMetadata(llvm::LLVMContext::MD_tbaa);
}

Value* header_of(const llvm::CallInst* bounds) {
  const llvm::StringRef kind = bounds ? detail_of(bounds) : "";
  if (kind != detail::vector_elements && kind != detail::vector_capacity) return nullptr;
  auto* begin = dyn_cast<llvm::LoadInst>(bounds->getArgOperand(1));
  // A vector that was moved or copied bit by bit gives a load from some other place.
  return begin && is_vector_header(tag_of(*begin)) ? begin->getPointerOperand() : nullptr;
}

std::optional<Shape> shape_of_copy(const llvm::MemTransferInst& copy) {
  return shape_of_fields(copy.getMetadata(llvm::LLVMContext::MD_tbaa_struct));
}

namespace {

// Limited only while a Pointers is being made. Later questions repeat the work of its last round.
thread_local std::uint64_t steps_left = UINT64_MAX;

void spend_steps(std::uint64_t count) {
  if (count >= steps_left) throw TooManyPointerSteps{};
  steps_left -= count;
}

bool may_hold_pointer(const llvm::MemTransferInst& copy) {
  const std::optional<Shape> fields = shape_of_copy(copy);
  return !fields || fields->holds_pointers;
}

// Whether the result may hold one of the operands, in a way that no search follows back.
bool hides_pointers(const llvm::Instruction& instruction) {
  if (const auto* call = dyn_cast<llvm::CallBase>(&instruction)) {
    return call->doesNotAccessMemory() && !primitive_of(call) &&
           (call->getType()->isPointerTy() || call->getType()->isAggregateType());
  }
  return isa<llvm::InsertValueInst, llvm::InsertElementInst, llvm::FreezeInst,
             llvm::AddrSpaceCastInst>(instruction);
}

}  // namespace

// One walk back from a pointer. A value is visited again when its offsets widen, which ends
// because a period only ever shrinks to a divisor.
class Pointers::Search {
 public:
  explicit Search(const Pointers& owner) : owner_(owner), region_(owner.region_) {}

  std::vector<Target> run(Value* pointer) {
    pending_.push_back({pointer, {}});
    while (!pending_.empty()) {
      const auto [value, path] = pending_.pop_back_val();
      visit(value, path);
    }
    return std::move(found_);
  }

 private:
  struct Path {
    Offsets offsets;
    llvm::CallInst* bounds = nullptr;
    Offsets from_bounds;
    bool direct = true;
  };

  void follow(Value* value, const Path& path) { pending_.push_back({value, path}); }

  void visit(Value* value, Path path) {
    spend_steps(1);
    const auto [seen, is_new] = seen_.try_emplace({value, path.bounds}, path);
    if (!is_new) {
      const Path old = seen->second;
      path = {join(old.offsets, path.offsets), path.bounds, join(old.from_bounds, path.from_bounds),
              old.direct && path.direct};
      if (path.offsets == old.offsets && path.from_bounds == old.from_bounds &&
          path.direct == old.direct) {
        return;
      }
      seen->second = path;
    }
    if (isa<llvm::ConstantPointerNull, llvm::UndefValue>(value)) return;
    if (auto* element = dyn_cast<llvm::GEPOperator>(value)) {
      path.offsets = path.offsets + offsets_of(*element);
      follow(element->getPointerOperand(), path);
    } else if (auto* phi = dyn_cast<llvm::PHINode>(value)) {
      for (Value* incoming : phi->incoming_values()) follow(incoming, path);
    } else if (auto* select = dyn_cast<llvm::SelectInst>(value)) {
      follow(select->getTrueValue(), path);
      follow(select->getFalseValue(), path);
    } else if (is(value, Primitive::Within)) {
      visit_bounds(*llvm::cast<llvm::CallInst>(value), path);
    } else if (is(value, Primitive::TreeStep)) {
      follow(llvm::cast<llvm::CallInst>(value)->getArgOperand(1), path);
    } else if (auto* load = dyn_cast<llvm::LoadInst>(value)) {
      visit_load(*load, path);
    } else {
      visit_root(value, path);
    }
  }

  Offsets offsets_of(const llvm::GEPOperator& element) const {
    llvm::MapVector<Value*, llvm::APInt> indices;
    llvm::APInt constant(64, 0);
    if (!element.collectOffset(region_.function->getDataLayout(), 64, indices, constant)) {
      return Offsets::unknown();
    }
    Offsets offsets{constant.getSExtValue(), 0};
    for (const auto& [index, scale] : indices)
      offsets = offsets + Offsets{0, scale.abs().getZExtValue()};
    return offsets;
  }

  void visit_bounds(llvm::CallInst& bounds, Path path) {
    if (path.bounds == nullptr) {
      path.bounds = &bounds;
      path.from_bounds = path.offsets;
    }
    Value* header = header_of(&bounds);
    if (header == nullptr) return follow(bounds.getArgOperand(0), path);
    // Only begin() is at a known offset.
    if (bounds.getArgOperand(0) != bounds.getArgOperand(1)) path.offsets = Offsets::unknown();
    auto* begin = llvm::cast<llvm::LoadInst>(bounds.getArgOperand(1));
    for (const Target& owner : loaded_from(header, path)) {
      if (owner.kind != Target::Kind::Shared && owner.kind != Target::Kind::Item) {
        follow_contents(*begin, owner, path);
        continue;
      }
      Target buffer = make(owner.kind, owner.kind == Target::Kind::Item ? owner.root : begin, path);
      buffer.place = owner.place;
      buffer.global = owner.global;
      buffer.place.levels.push_back({path.offsets, tag_of(*begin)});
      add(buffer);
    }
  }

  // The targets of a load's address. In a cycle of loads they are not known yet, and anything
  // that the cycle can reach is reached through a pointer.
  std::vector<Target> loaded_from(Value* address, const Path& path) {
    const bool in_progress = owner_.targets_.contains(address) &&
                             owner_.targets_[address].size() == 1 &&
                             owner_.targets_[address][0].root == nullptr;
    if (!in_progress) return owner_.targets(address);
    Target anywhere = make(Target::Kind::Shared, address, path);
    anywhere.place.levels[0].offsets = Offsets::unknown();
    return {anywhere};
  }

  void visit_load(llvm::LoadInst& load, const Path& path) {
    if (is_vtable_pointer(tag_of(load))) return add(make(Target::Kind::Constant, &load, path));
    // A walk along links stays in the kind of memory where it started, so its own step adds
    // nothing.
    if (is_container_link(tag_of(load)) && walks_links(load)) return follow_links(load, path);
    for (const Target& source : loaded_from(load.getPointerOperand(), path)) {
      follow_contents(load, source, path);
    }
  }

  static bool walks_links(const llvm::LoadInst& load) {
    const llvm::StringRef record = record_of(tag_of(load));
    return record.contains("_node_base");
  }

  // The next node is private or inside a container exactly if this one is.
  void follow_links(llvm::LoadInst& load, const Path& path) {
    if (!link_loads_.insert(&load).second) return;
    Search nodes(owner_);
    nodes.link_loads_ = link_loads_;
    for (const Target& source : nodes.run(load.getPointerOperand()))
      follow_contents(load, source, path);
  }

  void follow_contents(llvm::LoadInst& load, const Target& source, Path path) {
    const bool link = is_container_link(tag_of(load));
    switch (source.kind) {
      case Target::Kind::Inside:
      case Target::Kind::Versioned:
        if (source.holds_pointers && !link) break;
        return add_inside(source.kind, &load, path, source.holds_pointers);
      case Target::Kind::Private:
        path.direct = false;
        return follow_stores(load, source, path);
      case Target::Kind::Item:
        if (!region_.element_place || !isa<llvm::Argument>(load.getPointerOperand())) break;
        return add_element(load, path);
      default:
        break;
    }
    add(make(Target::Kind::Shared, &load, path));
  }

  void add_element(llvm::LoadInst& cursor, const Path& path) {
    Target element = make(Target::Kind::Shared, &cursor, path);
    element.place = *region_.element_place;
    Offsets& offsets = element.place.levels.back().offsets;
    offsets = offsets + path.offsets;
    add(element);
  }

  void follow_stores(llvm::LoadInst& load, const Target& source, const Path& path) {
    if (!copied_.insert({&load, source.root, source.offsets().offset, path.offsets.period}).second)
      return;
    bool unknown = owner_.escapes(source.root);
    spend_steps(owner_.writes_to(source.root).size());
    for (const PrivateWrite& write : owner_.writes_to(source.root)) {
      if (!may_overlap(write.offsets, write.size, source.offsets(), sizeof(void*))) continue;
      if (auto* store = dyn_cast<llvm::StoreInst>(write.at)) {
        Value* stored = store->getValueOperand();
        if (stored->getType()->isPointerTy()) follow(stored, path);
        unknown |= !stored->getType()->isPointerTy() && !isa<llvm::Constant>(stored) &&
                   may_be_pointer(tag_of(*store));
      } else if (auto* copy = dyn_cast<llvm::MemTransferInst>(write.at)) {
        for (Target from : loaded_from(copy->getSource(), path)) {
          from.place.levels.back().offsets = Offsets::unknown();
          if (from.kind == Target::Kind::Item) from.kind = Target::Kind::Shared;
          follow_contents(load, from, path);
        }
      } else if (is(write.at, Primitive::Owned)) {
        const Shape shape = shape_of(*llvm::cast<llvm::CallBase>(write.at));
        const bool open = shape.holds_pointers || shape.hides_contents;
        if (open && !is_container_link(tag_of(load))) unknown = true;
        add_inside(Target::Kind::Inside, &load, path, open);
      } else if (is(write.at, Primitive::Stream) || is(write.at, Primitive::Object)) {
        add_inside(Target::Kind::Inside, &load, path, true);
      } else {
        unknown |= !isa<llvm::MemSetInst>(write.at);
      }
    }
    if (unknown) add(make(Target::Kind::Shared, &load, path));
  }

  void visit_root(Value* value, const Path& path) {
    if (isa<llvm::AllocaInst>(value) || is(value, Primitive::Fresh)) {
      return add(make(Target::Kind::Private, value, path));
    }
    if (is(value, Primitive::Inside)) {
      const bool versioned = detail_of(value).starts_with(detail::versioned);
      return add_inside(versioned ? Target::Kind::Versioned : Target::Kind::Inside, value, path,
                        !detail_of(value).ends_with(detail::no_pointers));
    }
    if (auto* argument = dyn_cast<llvm::Argument>(value)) return visit_parameter(*argument, path);
    Target target = make(Target::Kind::Shared, value, path);
    if (auto* global = dyn_cast<llvm::GlobalVariable>(value)) {
      if (global->isConstant()) target.kind = Target::Kind::Constant;
      target.place.base = target.global = global;
      target.place.naming = Naming::Named;
    }
    add(target);
  }

  void visit_parameter(llvm::Argument& argument, const Path& path) {
    const Parameter& parameter = region_.parameters[argument.getArgNo()];
    if (parameter.role == Parameter::Role::Inside) {
      return add_inside(Target::Kind::Inside, &argument, path, true);
    }
    const bool shared = parameter.role == Parameter::Role::Shared;
    Target target = make(shared ? Target::Kind::Shared : Target::Kind::Item, &argument, path);
    target.place.base = parameter.identity;
    target.place.naming = parameter.naming;
    add(target);
  }

  static Target make(Target::Kind kind, Value* root, const Path& path) {
    Target target{kind, root, path.bounds, path.from_bounds, {}, nullptr, true, path.direct};
    target.place.levels[0].offsets = path.offsets;
    return target;
  }

  void add_inside(Target::Kind kind, Value* root, const Path& path, bool holds_pointers) {
    Target target = make(kind, root, path);
    target.holds_pointers = holds_pointers;
    add(target);
  }

  void add(const Target& target) {
    spend_steps(found_.size());
    for (Target& known : found_) {
      if (known.kind != target.kind || known.root != target.root || known.bounds != target.bounds)
        continue;
      Place outer = target.place;
      outer.levels.back() = known.place.levels.back();
      if (outer != known.place) continue;
      known.place.levels.back().offsets = join(known.offsets(), target.offsets());
      known.from_bounds = join(known.from_bounds, target.from_bounds);
      known.holds_pointers |= target.holds_pointers;
      known.direct &= target.direct;
      return;
    }
    found_.push_back(target);
  }

  const Pointers& owner_;
  const Region& region_;
  llvm::SmallVector<std::pair<Value*, Path>> pending_;
  std::map<std::pair<Value*, llvm::CallInst*>, Path> seen_;
  std::set<std::tuple<Value*, Value*, std::int64_t, std::uint64_t>> copied_;
  std::set<Value*> link_loads_;
  std::vector<Target> found_;
};

Pointers::Pointers(const Region& region) : region_(region) {
  const llvm::SaveAndRestore budget(steps_left, most_pointer_steps);
  for (bool changed = true; changed;) {
    changed = false;
    targets_.clear();
    for (llvm::Instruction& each : llvm::instructions(*region.function))
      changed |= note_writes(each);
    // Whoever can reach an object can reach what it points to.
    for (Value* object : std::vector(escaped_.begin(), escaped_.end()))
      changed |= note_contents_escape(object);
  }
}

const std::vector<Target>& Pointers::targets(Value* pointer) const {
  // A single target with no root marks a search in progress.
  const auto [entry, is_new] = targets_.try_emplace(pointer, 1);
  if (is_new) entry->second = Search(*this).run(pointer);
  return entry->second;
}

bool Pointers::note_write(llvm::Instruction& at, Value* pointer, std::uint64_t size) {
  bool changed = false;
  for (const Target& target : targets(pointer)) {
    if (target.kind != Target::Kind::Private && target.kind != Target::Kind::Item) continue;
    const Offsets offsets = target.place.in_buffer() ? Offsets::unknown() : target.offsets();
    std::vector<PrivateWrite>& writes = writes_[target.root];
    const auto known =
        llvm::find_if(writes, [&](const PrivateWrite& each) { return each.at == &at; });
    if (known == writes.end()) {
      writes.push_back({&at, offsets, size});
      changed = true;
    } else if (const Offsets wider = join(known->offsets, offsets); wider != known->offsets) {
      known->offsets = wider;
      changed = true;
    }
  }
  return changed;
}

bool Pointers::note_escape(Value* pointer) {
  bool changed = false;
  for (const Target& target : targets(pointer)) {
    if (target.kind == Target::Kind::Private || target.kind == Target::Kind::Item) {
      changed |= escaped_.insert(target.root).second;
    }
  }
  return changed;
}

bool Pointers::note_contents_escape(Value* pointer) {
  bool changed = false;
  for (const Target& target : targets(pointer)) {
    for (const PrivateWrite& write : writes_to(target.root)) {
      auto* store = dyn_cast<llvm::StoreInst>(write.at);
      if (store && store->getValueOperand()->getType()->isPointerTy())
        changed |= note_escape(store->getValueOperand());
      auto* copy = dyn_cast<llvm::MemTransferInst>(write.at);
      if (copy != nullptr && may_hold_pointer(*copy)) changed |= note_escape(copy->getSource());
    }
  }
  return changed;
}

bool Pointers::note_writes(llvm::Instruction& instruction) {
  if (auto* store = dyn_cast<llvm::StoreInst>(&instruction)) {
    const bool leaves = store->getValueOperand()->getType()->isPointerTy() &&
                        llvm::any_of(targets(store->getPointerOperand()), [](const Target& each) {
                          return each.kind != Target::Kind::Private;
                        });
    const bool escaped = leaves && note_escape(store->getValueOperand());
    return note_write(instruction, store->getPointerOperand(), size_of(*store)) || escaped;
  }
  if (auto* fill = dyn_cast<llvm::MemIntrinsic>(&instruction)) {
    return note_write(instruction, fill->getDest(), constant_size(fill->getLength()));
  }
  if (auto* number = dyn_cast<llvm::PtrToIntInst>(&instruction)) {
    const bool only_compared = llvm::all_of(number->users(), [](const llvm::User* user) {
      return isa<llvm::CmpInst>(user) || llvm::Operator::getOpcode(user) == llvm::Instruction::Sub;
    });
    return !only_compared && note_escape(number->getPointerOperand());
  }
  auto* call = dyn_cast<llvm::CallBase>(&instruction);
  const std::optional<Primitive> primitive = primitive_of(call);
  if (!primitive) {
    // Any other call makes the task run alone, unless `touches` excuses it.
    const bool is_excused = call != nullptr && is_stated(*call) && !call->onlyReadsMemory();
    if (!is_excused && !hides_pointers(instruction)) return false;
    bool changed = false;
    for (Value* operand : instruction.operand_values()) {
      if (operand->getType()->isPointerTy()) changed |= note_escape(operand);
    }
    return changed;
  }
  switch (*primitive) {
    case Primitive::Access:
    case Primitive::Object:
    case Primitive::Owned: {
      const Mode mode = mode_operand(*call, 2);
      // A library that copies an object may keep the pointers in it.
      const bool escaped = *primitive == Primitive::Owned && shape_of(*call).holds_pointers &&
                           note_contents_escape(call->getArgOperand(0));
      if (mode == Mode::Read || mode == Mode::ReadPart) return escaped;
      std::uint64_t size = constant_size(call->getArgOperand(1));
      if (*primitive == Primitive::Owned) size = size == 1 ? shape_of(*call).size : unknown_size;
      return note_write(instruction, call->getArgOperand(0), size) || escaped;
    }
    case Primitive::Keep:
      return detail_of(call) == detail::handed_over && note_escape(call->getArgOperand(0));
    case Primitive::Stream:
      return note_write(instruction, call->getArgOperand(0), unknown_size);
    case Primitive::Stated: {
      const bool writable = constant_size(call->getArgOperand(1)) != 0;
      const bool escaped = note_contents_escape(call->getArgOperand(0));
      return (writable && note_write(instruction, call->getArgOperand(0), unknown_size)) || escaped;
    }
    default:
      return false;
  }
}

}  // namespace svs::analysis
