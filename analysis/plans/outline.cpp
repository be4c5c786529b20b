#include "analysis/plans/outline.hpp"

#include <llvm/IR/Operator.h>
#include <llvm/IR/PatternMatch.h>

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {
namespace {

using llvm::Value;

// A sum of multiples of values; the key null holds the constant.
using LinearForm = std::map<const Value*, std::int64_t>;

void add_terms(Value* value, std::int64_t factor, const llvm::DataLayout& layout,
               LinearForm& form) {
  using namespace llvm::PatternMatch;
  constexpr unsigned small_bits = 24;
  Value* a = nullptr;
  Value* b = nullptr;
  const llvm::APInt* constant = nullptr;
  llvm::MapVector<Value*, llvm::APInt> indices;
  llvm::APInt offset(64, 0);
  const bool has_room = llvm::isInt<small_bits>(factor);
  if (auto* element = llvm::dyn_cast<llvm::GEPOperator>(value);
      element && has_room && element->collectOffset(layout, 64, indices, offset)) {
    form[nullptr] += factor * offset.getSExtValue();
    add_terms(element->getPointerOperand(), factor, layout, form);
    for (const auto& [index, scale] : indices)
      add_terms(index, factor * scale.getSExtValue(), layout, form);
  } else if (has_room && match(value, m_APInt(constant)) && constant->isSignedIntN(small_bits)) {
    form[nullptr] += factor * constant->getSExtValue();
  } else if (has_room && match(value, m_c_Mul(m_Value(a), m_APInt(constant))) &&
             constant->isSignedIntN(small_bits)) {
    add_terms(a, factor * constant->getSExtValue(), layout, form);
  } else if (match(value, m_ZExtOrSExt(m_Value(a)))) {
    add_terms(a, factor, layout, form);
  } else if (form.size() < small_bits && (match(value, m_Add(m_Value(a), m_Value(b))) ||
                                          match(value, m_Sub(m_Value(a), m_Value(b))))) {
    add_terms(a, factor, layout, form);
    add_terms(b, match(value, m_Add(m_Value(), m_Value())) ? factor : -factor, layout, form);
  } else {
    form[value] += factor;
  }
}

class Builder {
 public:
  Builder(const Unit& unit, std::int64_t stride)
      : unit_(unit), stride_(stride), peers_(unit.size()) {
    for (const std::size_t a : unit.indices()) {
      for (std::size_t b = 0; unit.duties[a].recorded && b < unit.size(); ++b) {
        if (unit.duties[b].recorded && unit.effects.may_conflict(unit[a], unit[b]))
          peers_[a].push_back(b);
      }
    }
  }

  Outline build() {
    Limits limits = unit_.limits(Unit::Reach::Precise);
    limits.without_item = true;
    OutlineDuties duties{std::vector<bool>(unit_.size()), std::vector<std::uint64_t>(unit_.size()),
                         ""};
    for (const std::size_t index : unit_.indices()) {
      duties.by_owner[index] =
          has_bit(index) && in_buffers(index) &&
          llvm::all_of(peers_[index], [&](std::size_t each) { return in_buffers(each); });
      if (unit_.duties[index].trust != Trust::Fully && !has_bit(index))
        limits.distrusted.insert(unit_[index].at);
    }
    // A load can be checked only against writes that the outline lists by their own addresses.
    for (bool changed = true; std::exchange(changed, false);) {
      result_ = write_outliner(Computability(unit_.effects, limits), unit_.duties, duties);
      for (const std::size_t index : unit_.indices()) {
        const bool unchecked = llvm::any_of(peers_[index], [&](std::size_t each) {
          return is_open(each) || result_.located[each].by_owner;
        });
        if (result_.located[index].loaded && unchecked)
          changed |= limits.distrusted.insert(unit_[index].at).second;
      }
    }

    std::uint64_t open = 0;
    std::uint64_t all = 0;
    for (const std::size_t index : unit_.indices()) {
      if (!unit_.duties[index].recorded) continue;
      const std::uint64_t bit = slot_bit(unit_.duties[index].slot);
      all |= bit;
      if (is_open(index) && unit_[index].writes())
        duties.preface = "  out.note_unbounded_write();\n";
      if (is_open(index) ||
          llvm::any_of(peers_[index], [&](std::size_t each) { return is_open(each); }))
        open |= bit;
      if (!result_.located[index].by_owner) continue;
      if (unit_[index].writes()) duties.preface = "  out.note_unbounded_write();\n";
      for (const std::size_t peer : peers_[index]) duties.apart_from[peer] |= bit;
    }
    if (open != 0) duties.preface += format("  out.leave_open({0:x});\n", open);
    const bool is_useful =
        open == 0 || open != all || duties.preface.find("unbounded") == std::string::npos;
    if (is_useful &&
        (!duties.preface.empty() ||
         llvm::any_of(duties.apart_from, [](std::uint64_t each) { return each != 0; }))) {
      result_ = write_outliner(Computability(unit_.effects, limits), unit_.duties, duties);
    }
    const bool apart = open == 0 && llvm::all_of(unit_.indices(), [&](std::size_t index) {
                         return may_be_apart(index);
                       });
    return {is_useful ? result_.body + "  static_cast<void>(out);\n" : "",
            std::move(result_.located), apart};
  }

 private:
  [[nodiscard]] bool has_bit(std::size_t index) const { return unit_.duties[index].slot < 63; }
  [[nodiscard]] bool is_open(std::size_t index) const {
    return result_.located[index].precision == Precision::Type;
  }

  [[nodiscard]] bool in_buffers(std::size_t index) const {
    const Effect& effect = unit_[index];
    return !effect.targets.empty() && !(effect.shape && effect.shape->owns_memory()) &&
           llvm::all_of(effect.targets, [](const Target& each) {
             return each.place.in_buffer() && header_of(each.bounds) != nullptr;
           });
  }

  // False where the check at run time is sure to fail, so that the plan says what will happen.
  [[nodiscard]] bool may_be_apart(std::size_t index) const {
    const Effect& write = unit_[index];
    if (unit_.duties[index].alone) return false;
    if (!unit_.duties[index].recorded || !write.writes()) return true;
    if (!result_.located[index].by_item) return false;
    return llvm::none_of(peers_[index], [&](std::size_t peer) {
      const Effect& other = unit_[peer];
      const Located& located = result_.located[peer];
      const bool same_object = write.targets.size() == 1 && other.targets.size() == 1 &&
                               write.targets[0].place.base != nullptr &&
                               write.targets[0].place.base == other.targets[0].place.base &&
                               write.targets[0].place.in_buffer();
      if (same_object && located.precision == Precision::Container && !located.by_item &&
          write.targets[0].root == other.targets[0].root)
        return true;
      return other.address != nullptr && meets_other_iteration(write, other);
    });
  }

  [[nodiscard]] bool meets_other_iteration(const Effect& a, const Effect& b) const {
    LinearForm first;
    LinearForm second;
    add_terms(a.address, 1, a.at->getDataLayout(), first);
    add_terms(b.address, 1, a.at->getDataLayout(), second);
    const std::int64_t distance =
        std::exchange(first[nullptr], 0) - std::exchange(second[nullptr], 0);
    if (distance == 0 || first != second) return false;
    return llvm::any_of(first, [&](const auto& term) {
      const auto* load = llvm::dyn_cast_or_null<llvm::LoadInst>(term.first);
      const auto* item = load ? llvm::dyn_cast<llvm::Argument>(load->getPointerOperand()) : nullptr;
      const bool is_cursor =
          item && unit_.effects.region().parameters[item->getArgNo()].role == Parameter::Role::Item;
      return is_cursor && term.second * stride_ != 0 && distance % (term.second * stride_) == 0;
    });
  }

  const Unit& unit_;
  std::int64_t stride_;
  std::vector<std::vector<std::size_t>> peers_;
  Inspector result_;
};

}  // namespace

Outline outline_of(const Unit& unit, std::int64_t stride) { return Builder(unit, stride).build(); }

}  // namespace svs::analysis
