#include "analysis/inspector/link_web.hpp"

#include <llvm/ADT/SetVector.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Operator.h>

#include <numeric>

#include "analysis/effects/links.hpp"
#include "analysis/effects/types.hpp"
#include "analysis/lowering/recursion.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::isa;
using llvm::Value;

// Past these, a pointer is stepping through memory and not through one object's fields.
constexpr std::size_t most_states = 1024;
constexpr std::int64_t widest_offset = 1 << 20;
constexpr std::size_t most_links = 256;

OffsetRun operator+(OffsetRun a, OffsetRun b) {
  return {a.least + b.least, a.greatest + b.greatest, std::gcd(a.step, b.step)};
}

bool is_link_load(const Value* value) {
  const auto* load = dyn_cast<llvm::LoadInst>(value);
  return load && load->getType()->isPointerTy() && is_link(tag_of(*load));
}

// The values that a pointer, or a struct that holds pointers, is taken from as it is.
std::optional<llvm::SmallVector<Value*, 2>> origins_of(Value* value) {
  using List = llvm::SmallVector<Value*, 2>;
  if (auto* phi = dyn_cast<llvm::PHINode>(value)) return List(phi->incoming_values());
  if (auto* select = dyn_cast<llvm::SelectInst>(value))
    return List{select->getTrueValue(), select->getFalseValue()};
  if (auto* part = dyn_cast<llvm::ExtractValueInst>(value)) return List{part->getOperand(0)};
  if (auto* whole = dyn_cast<llvm::InsertValueInst>(value)) {
    if (whole->getOperand(1)->getType()->isIntegerTy() ||
        whole->getOperand(1)->getType()->isFloatingPointTy())
      return List{whole->getOperand(0)};
    return List(whole->operand_values());
  }
  if (is(value, Primitive::Within)) return List{llvm::cast<llvm::CallInst>(value)->getOperand(0)};
  return results_behind(value);
}

// The end of an array counts only for a pointer that is moved back from there.
std::optional<OffsetRun> offsets_of(llvm::GEPOperator& element, const llvm::DataLayout& layout,
                                    bool with_end) {
  OffsetRun sum;
  llvm::Type* outer = nullptr;
  for (auto step = llvm::gep_type_begin(element); step != llvm::gep_type_end(element); ++step) {
    const auto* array =
        llvm::dyn_cast_or_null<llvm::ArrayType>(std::exchange(outer, step.getIndexedType()));
    const auto* fixed = dyn_cast<llvm::ConstantInt>(step.getOperand());
    if (llvm::StructType* record = step.getStructTypeOrNull()) {
      const auto offset = static_cast<std::int64_t>(
          layout.getStructLayout(record)->getElementOffset(fixed->getZExtValue()));
      sum = sum + OffsetRun{offset, offset, 0};
      continue;
    }
    const auto stride =
        static_cast<std::int64_t>(step.getSequentialElementStride(layout).getFixedValue());
    std::int64_t last = 0;
    if (fixed != nullptr) {
      last = fixed->getSExtValue();
    } else if (array != nullptr && array->getNumElements() > 1) {
      last = static_cast<std::int64_t>(array->getNumElements()) - (with_end ? 0 : 1);
    } else {
      return {};
    }
    if (stride > widest_offset || last > widest_offset || last < -widest_offset) return {};
    sum = sum + (fixed ? OffsetRun{last * stride, last * stride, 0}
                       : OffsetRun{0, last * stride, stride});
  }
  return sum;
}

// A pointer that steps through an array of fixed length, as a range-for does.
std::optional<LinkWeb::Anchored> array_cursor(llvm::PHINode& phi, const Flow& flow, bool with_end) {
  const llvm::Loop* loop = flow.headed_by(phi.getParent());
  const auto* test = llvm::dyn_cast_or_null<llvm::ICmpInst>(condition_of(phi.getParent()));
  if (loop == nullptr || test == nullptr || !test->isEquality() || test->getOperand(0) != &phi ||
      phi.getNumIncomingValues() != 2 ||
      loop->contains(phi.getParent()->getTerminator()->getSuccessor(
          test->getPredicate() == llvm::CmpInst::ICMP_EQ ? 0 : 1)))
    return {};
  const auto split = [&](Value* pointer) {
    llvm::APInt offset(64, 0);
    Value* base = pointer->stripAndAccumulateConstantOffsets(phi.getDataLayout(), offset, true);
    return std::pair(base, offset.getSExtValue());
  };
  const unsigned back = loop->contains(phi.getIncomingBlock(0)) ? 0 : 1;
  const auto [stepped, stride] = split(phi.getIncomingValue(back));
  const auto [base, first] = split(phi.getIncomingValue(1 - back));
  const auto [end_base, end] = split(test->getOperand(1));
  const auto* defined = dyn_cast<llvm::Instruction>(base);
  if (stepped != &phi || base != end_base || (defined && loop->contains(defined)) || stride <= 0 ||
      end <= first || (end - first) % stride != 0)
    return {};
  return LinkWeb::Anchored{base, {first, with_end ? end : end - stride, stride}};
}

class WebBuilder {
 public:
  explicit WebBuilder(const Computability& can)
      : can_(can), effects_(can.effects()), function_(*effects_.region().function) {}

  std::optional<LinkWeb> build(Value* pointer) && {
    if (!trace(pointer, web_.direct, web_.in_objects) || web_.in_objects.empty()) return {};
    // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
    for (std::size_t next = 0; next < loads_.size(); ++next) {
      if (!add_load(*loads_[next])) return {};
    }
    if (web_.route.size() > most_links) return {};
    return std::move(web_);
  }

 private:
  using Anchored = LinkWeb::Anchored;

  // Sorts the pointer's sources into computable pointers and the targets of links.
  bool trace(Value* pointer, std::vector<Anchored>& anchors, std::vector<OffsetRun>& in_objects) {
    std::set<std::pair<Value*, OffsetRun>> seen;
    for (std::vector<Anchored> pending{{pointer, {}}}; !pending.empty();) {
      const auto [value, offsets] = pending.back();
      pending.pop_back();
      if (!seen.insert({value, offsets}).second) continue;
      if (seen.size() > most_states) return false;
      if (isa<llvm::ConstantPointerNull, llvm::UndefValue, llvm::ConstantAggregateZero>(value))
        continue;
      if (isa<llvm::AllocaInst>(value) || is(value, Primitive::Fresh)) {
        if (!is_plainly_written(value)) return false;
      } else if (is_anchor(value)) {
        if (!llvm::is_contained(anchors, Anchored{value, offsets}))
          anchors.push_back({value, offsets});
      } else if (is_link_load(value)) {
        loads_.insert(llvm::cast<llvm::LoadInst>(value));
        in_objects.push_back(offsets);
      } else if (!step_back(value, offsets, pending)) {
        return false;
      }
    }
    return true;
  }

  bool step_back(Value* value, OffsetRun offsets, std::vector<Anchored>& pending) const {
    if (auto* element = dyn_cast<llvm::GEPOperator>(value)) {
      const std::optional<OffsetRun> more =
          offsets_of(*element, function_.getDataLayout(), offsets.least < 0);
      if (more) pending.push_back({element->getPointerOperand(), offsets + *more});
      return more.has_value();
    }
    auto* phi = dyn_cast<llvm::PHINode>(value);
    if (const auto cursor =
            phi ? array_cursor(*phi, effects_.flow(), offsets.least < 0) : std::nullopt) {
      pending.push_back({cursor->base, offsets + cursor->offsets});
      return true;
    }
    const auto origins = origins_of(value);
    if (!origins) return false;
    for (Value* origin : *origins) pending.push_back({origin, offsets});
    return true;
  }

  // A search from each object of a walk would take time in the square of its length.
  bool is_anchor(Value* value) const {
    const auto* instruction = dyn_cast<llvm::Instruction>(value);
    const auto is_shared = [](const Target& each) { return each.kind == Target::Kind::Shared; };
    return value->getType()->isPointerTy() && !isa<llvm::InvokeInst>(value) &&
           can_.usable(value, instruction ? instruction->getParent() : &function_.front()) &&
           llvm::all_of(effects_.pointers().targets(value), is_shared) &&
           link_walks_behind(value, effects_.flow()).empty();
  }

  // The links of an object that the task makes are set by stores, which add_load() follows.
  bool is_plainly_written(const Value* object) const {
    return llvm::all_of(effects_.pointers().writes_to(object), [](const PrivateWrite& write) {
      return isa<llvm::StoreInst, llvm::MemSetInst>(write.at);
    });
  }

  bool add_load(llvm::LoadInst& load) {
    const std::uint64_t size = link_target_size(*function_.getParent(), tag_of(load));
    if (web_.object_size == 0 || size < web_.object_size) web_.object_size = size;
    std::vector<OffsetRun> in_objects;
    if (!trace(load.getPointerOperand(), web_.links, in_objects)) return false;
    for (const OffsetRun& run : in_objects) {
      if (count_of(run) > most_links) return false;
      for (std::size_t k = 0; k < count_of(run); ++k)
        web_.route.insert(run.least + static_cast<std::int64_t>(k) * run.step);
    }
    return llvm::all_of(
               web_.links,
               [](const Anchored& each) { return count_of(each.offsets) <= most_links; }) &&
           add_effect(load) && add_assignments(load);
  }

  // A library call that replaces links gives them values that no store shows.
  bool add_effect(const llvm::LoadInst& load) {
    for (const auto [index, effect] : llvm::enumerate(effects_.all())) {
      if (effect.at != &load) continue;
      if (effect.kind != Effect::Kind::Bytes) return false;
      web_.loads.push_back(index);
    }
    return llvm::none_of(effects_.all(), [&](const Effect& other) {
      if (!other.writes()) return false;
      return other.shape ? types_may_meet(*other.shape, tag_of(load))
                         : other.kind == Effect::Kind::Contents;
    });
  }

  bool add_assignments(const llvm::LoadInst& load) {
    for (llvm::Instruction& each : llvm::instructions(function_)) {
      auto* store = dyn_cast<llvm::StoreInst>(&each);
      if (store == nullptr || !store->getValueOperand()->getType()->isPointerTy() ||
          !types_may_meet(tag_of(*store), tag_of(load)) ||
          !effects_.flow().may_precede(store, &load) || !stores_.insert(store).second)
        continue;
      std::vector<OffsetRun> in_objects;
      if (!trace(store->getValueOperand(), web_.objects, in_objects) ||
          !llvm::all_of(in_objects, [](OffsetRun run) { return run == OffsetRun{}; }))
        return false;
    }
    return llvm::all_of(web_.objects,
                        [](const Anchored& each) { return count_of(each.offsets) <= most_links; });
  }

  const Computability& can_;
  const Effects& effects_;
  llvm::Function& function_;
  LinkWeb web_;
  llvm::SetVector<llvm::LoadInst*> loads_;
  llvm::DenseSet<const llvm::StoreInst*> stores_;
};

// All that the pointer is made from by offsets, choices and links.
llvm::SetVector<Value*> ancestry_of(Value* pointer) {
  llvm::SetVector<Value*> found;
  found.insert(pointer);
  for (std::size_t next = 0; next < found.size(); ++next) {
    Value* value = found[next];
    if (isa<llvm::GetElementPtrInst>(value) || is_link_load(value)) {
      found.insert(llvm::cast<llvm::Instruction>(value)->getOperand(0));
    } else if (const auto origins = origins_of(value)) {
      found.insert(origins->begin(), origins->end());
    }
  }
  return found;
}

}  // namespace

std::size_t count_of(const OffsetRun& run) {
  return run.step == 0 ? 1 : static_cast<std::size_t>((run.greatest - run.least) / run.step) + 1;
}

std::optional<LinkWeb> link_web_of(Value* pointer, const Computability& computability) {
  return WebBuilder(computability).build(pointer);
}

std::vector<const llvm::Loop*> link_walks_behind(Value* pointer, const Flow& flow) {
  std::vector<const llvm::Loop*> loops;
  const llvm::SetVector<Value*> ancestry = ancestry_of(pointer);
  if (llvm::none_of(ancestry, is_link_load)) return loops;
  for (Value* value : ancestry) {
    auto* phi = dyn_cast<llvm::PHINode>(value);
    const llvm::Loop* loop = phi ? flow.headed_by(phi->getParent()) : nullptr;
    if (loop == nullptr || llvm::is_contained(loops, loop)) continue;
    const auto is_step = [&](Value* each) {
      return is_link_load(each) && loop->contains(llvm::cast<llvm::LoadInst>(each));
    };
    if (llvm::any_of(ancestry_of(phi), is_step)) loops.push_back(loop);
  }
  return loops;
}

bool is_whole_traversal(const llvm::Loop& loop, const Flow& flow) {
  return llvm::all_of(flow.course_of(loop).branches, [&](llvm::BasicBlock* block) {
    const auto* test = llvm::dyn_cast_or_null<llvm::ICmpInst>(condition_of(block));
    if (test == nullptr) return false;
    auto* cursor = dyn_cast<llvm::PHINode>(test->getOperand(0));
    return isa<llvm::ConstantPointerNull>(test->getOperand(1)) ||
           (cursor != nullptr && cursor->getParent() == block &&
            array_cursor(*cursor, flow, false));
  });
}

}  // namespace svs::analysis
