#include "analysis/inspector/ranges.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/GetElementPtrTypeIterator.h>
#include <llvm/IR/Operator.h>
#include <llvm/IR/PatternMatch.h>

#include "analysis/inspector/operations.hpp"

namespace svs::analysis {
namespace {

using llvm::dyn_cast;
using llvm::Instruction;
using llvm::isa;
using llvm::Value;
using Result = std::optional<Range>;

// Shared subexpressions are written out again, so their number needs a limit.
constexpr unsigned most_terms = 256;

Range constant(std::int64_t value) {
  return {format("point({0}UL)", static_cast<std::uint64_t>(value))};
}

// Fills a pattern with ranges, if all of them exist.
template <class... Parts>
Result combine(const std::string& pattern, const Parts&... parts) {
  if (!(Result(parts) && ...)) return {};
  return Range{format(pattern.c_str(), Result(parts)->text...), (Result(parts)->uses_item || ...),
               (Result(parts)->linear && ...)};
}

Result nonlinear(Result range) {
  if (range) range->linear = !range->uses_item;
  return range;
}

Result normalized(const Result& range, const Value* value, bool is_signed) {
  return combine(
      format("as_{0}signed({1}, {2})", is_signed ? "" : "un", "{0}", bits_of(value->getType())),
      range);
}

Value* start_of(const llvm::PHINode& phi, const llvm::Loop& loop) {
  const llvm::BasicBlock* entry = loop.getLoopPredecessor();
  return entry ? phi.getIncomingValueForBlock(entry) : nullptr;
}

// The end of a chain of additions of constants, and their sum.
Value* without_constants(Value* value, std::int64_t& offset, const llvm::DataLayout& layout) {
  using namespace llvm::PatternMatch;
  if (value->getType()->isPointerTy()) {
    llvm::APInt bytes(64, 0);
    value = value->stripAndAccumulateConstantOffsets(layout, bytes, true);
    offset += bytes.getSExtValue();
    return value;
  }
  const llvm::APInt* term = nullptr;
  for (Value* rest = nullptr;; value = rest) {
    const bool adds = match(value, m_Add(m_Value(rest), m_APInt(term)));
    if (!adds && !match(value, m_Sub(m_Value(rest), m_APInt(term)))) return value;
    if (!term->isSignedIntN(32)) return value;
    offset += adds ? term->getSExtValue() : -term->getSExtValue();
  }
}

// An index into an array stays in it if the result is only accessed, or indexed as a whole.
bool stays_in_array(const llvm::GEPOperator& element) {
  return llvm::all_of(element.users(), [&](const llvm::User* user) {
    if (const auto* inner = dyn_cast<llvm::GEPOperator>(user)) {
      const auto* first = dyn_cast<llvm::ConstantInt>(*inner->idx_begin());
      return first != nullptr && first->isZero();
    }
    return llvm::getLoadStorePointerOperand(user) == &element;
  });
}

// Whether a counter that runs past an end of its type, as it is compared, has a defined meaning.
bool may_wrap(const llvm::PHINode& phi, const llvm::Loop& loop, bool is_signed, bool rises) {
  if (phi.getType()->isPointerTy()) return false;
  const llvm::BasicBlock* latch = loop.getLoopLatch();
  const auto* update =
      latch ? dyn_cast<llvm::OverflowingBinaryOperator>(phi.getIncomingValueForBlock(latch))
            : nullptr;
  return update == nullptr || !update->hasNoSignedWrap() || !(is_signed || rises);
}

// The least and the greatest value of a type, as far as a value_set can hold them.
std::pair<std::int64_t, std::int64_t> ends_of(unsigned bits, bool is_signed) {
  bits = std::min(bits, 62U);
  return is_signed ? std::pair(llvm::minIntN(bits), llvm::maxIntN(bits))
                   : std::pair(std::int64_t{0}, static_cast<std::int64_t>(llvm::maxUIntN(bits)));
}

}  // namespace

Ranges::Ranges(Slice& slice, Names& names)
    : slice_(slice), can_(slice.computability()), flow_(can_.effects().flow()), names_(names) {}

std::optional<std::string> Ranges::exact(Value* value, Instruction& at) {
  if (!can_.usable(value, at.getParent())) return {};
  if (const auto* source = dyn_cast<Instruction>(value); source && !flow_.before(source, &at))
    return {};
  const std::size_t mark = slice_.mark();
  slice_.need(value, at.getParent());
  if (!can_.limits().without_item || !slice_.walks_since(mark)) return names_(value);
  slice_.roll_back(mark);
  return {};
}

std::optional<std::string> Ranges::steady(Value* value, Instruction& at) {
  return slice_.varies(value) ? std::nullopt : exact(value, at);
}

Result Ranges::of(Value* value, Instruction& at) {
  at_ = &at;
  budget_ = most_terms;
  return find(value);
}

Result Ranges::point(Value* value) {
  const std::optional<std::string> name = exact(value, *at_);
  if (!name) return {};
  const unsigned bits = bits_of(value->getType());
  return Range{bits == 64 || bits == 1 ? format("point({0})", *name)
                                       : format("point(extended({0}, {1}))", *name, bits)};
}

bool Ranges::is_cursor(const Value* value) const {
  const auto* load = dyn_cast<llvm::LoadInst>(value);
  const auto* item = load ? dyn_cast<llvm::Argument>(load->getPointerOperand()) : nullptr;
  if (item == nullptr || !can_.limits().without_item) return false;
  const Effects& effects = can_.effects();
  const Parameter& parameter = effects.region().parameters[item->getArgNo()];
  return parameter.role == Parameter::Role::Item && parameter.is_scalar &&
         parameter.size == size_of(*load) && effects.pointers().writes_to(item).empty();
}

Result Ranges::find(Value* value) {
  if (bits_of(value->getType()) == 0 || !value->getType()->isIntOrPtrTy()) return {};
  if (is_cursor(value)) return Range{"values_of(cursor)", true};
  auto* instruction = dyn_cast<Instruction>(value);
  if (instruction == nullptr || !slice_.varies(value)) {
    if (Result known = point(value)) return known;
  }
  if (instruction == nullptr) return {};
  const std::size_t mark = slice_.mark();
  if (budget_ > 0) {
    --budget_;
    if (Result range = linear(*instruction)) return range;
    slice_.roll_back(mark);
  }
  if (Result known = point(value)) return known;
  if (budget_ == 0) return {};
  Result range = nonlinear(bounded(*instruction));
  if (!range) slice_.roll_back(mark);
  return range;
}

Range Ranges::loose(Value* value, bool is_signed) {
  return *normalized(find(value).value_or(Range{"value_set::any()"}), value, is_signed);
}

Result Ranges::linear(Instruction& instruction) {
  const auto operand = [&](unsigned index) { return find(instruction.getOperand(index)); };
  const auto both = [&](const char* pattern) -> Result {
    const Result left = operand(0);
    return left ? combine(pattern, left, operand(1)) : left;
  };
  if (is(&instruction, Primitive::Within)) return operand(0);
  if (auto* element = dyn_cast<llvm::GEPOperator>(&instruction)) return address(*element);
  if (auto* select = dyn_cast<llvm::SelectInst>(&instruction)) return choice(*select);
  if (auto* phi = dyn_cast<llvm::PHINode>(&instruction)) {
    const llvm::Loop* loop = flow_.headed_by(phi->getParent());
    return loop && loop->contains(at_) ? induction(*phi, *loop) : std::nullopt;
  }
  switch (instruction.getOpcode()) {
    case Instruction::Add:
      return both("({0} + {1})");
    case Instruction::Sub:
      return both("({0} - {1})");
    case Instruction::Mul:
      return both("{0} * {1}");
    case Instruction::Shl: {
      const std::uint64_t shift = constant_size(instruction.getOperand(1));
      return shift < 48 ? combine("{0} * {1}", operand(0), constant(std::int64_t{1} << shift))
                        : std::nullopt;
    }
    case Instruction::Trunc:
    case Instruction::Freeze:
    case Instruction::PtrToInt:
      return operand(0);
    case Instruction::SExt:
    case Instruction::ZExt:
      return normalized(operand(0), instruction.getOperand(0),
                        instruction.getOpcode() == Instruction::SExt);
    default:
      return {};
  }
}

// These lose which iteration gives which value, so running the loop comes first where it can.
Result Ranges::bounded(Instruction& instruction) {
  const unsigned opcode = instruction.getOpcode();
  const bool is_signed = opcode == Instruction::SDiv || opcode == Instruction::SRem ||
                         opcode == Instruction::AShr || opcode == Instruction::SExt;
  const auto operand = [&](unsigned index) {
    return normalized(find(instruction.getOperand(index)), instruction.getOperand(index),
                      is_signed);
  };
  constexpr unsigned few_bits = 16;
  switch (opcode) {
    case Instruction::SDiv:
    case Instruction::UDiv:
      return combine("quotient({0}, {1})", operand(0), operand(1));
    case Instruction::SRem:
    case Instruction::URem:
      return combine(is_signed ? "remainder_of({0}, {1}, true)" : "remainder_of({0}, {1}, false)",
                     loose(instruction.getOperand(0), is_signed), operand(1));
    case Instruction::AShr:
    case Instruction::LShr: {
      const std::uint64_t shift = constant_size(instruction.getOperand(1));
      const unsigned bits = bits_of(instruction.getType());
      if (shift >= bits) return {};
      if (Result range = operand(0))
        return combine(format("shifted_right({0}, {1})", "{0}", shift), range);
      if (is_signed || bits - shift > few_bits) return {};
      return combine("masked_by({0})", constant((std::int64_t{1} << (bits - shift)) - 1));
    }
    case Instruction::And: {
      const Result mask = operand(1);
      return combine("masked_by({0})", mask ? mask : operand(0));
    }
    case Instruction::SExt:
    case Instruction::ZExt:
      if (bits_of(instruction.getOperand(0)->getType()) > few_bits) return {};
      return loose(instruction.getOperand(0), is_signed);
    case Instruction::PHI: {
      // A path that is not taken leaves its values zero, which a set of addresses cannot absorb.
      if (flow_.headed_by(instruction.getParent()) || instruction.getType()->isPointerTy())
        return {};
      Result all = Range{"value_set()"};
      for (Value* incoming : instruction.operand_values()) {
        if (all) all = combine("join({0}, {1})", all, find(incoming));
      }
      return all;
    }
    default:
      return {};
  }
}

Result Ranges::address(llvm::GEPOperator& element) {
  const llvm::DataLayout& layout = at_->getDataLayout();
  Result sum = find(element.getPointerOperand());
  llvm::Type* outer = nullptr;
  for (auto step = llvm::gep_type_begin(element); sum && step != llvm::gep_type_end(element);
       ++step) {
    Value* index = step.getOperand();
    const auto* array =
        llvm::dyn_cast_or_null<llvm::ArrayType>(std::exchange(outer, step.getIndexedType()));
    const auto* fixed = dyn_cast<llvm::ConstantInt>(index);
    if (fixed && fixed->isZero()) continue;
    if (llvm::StructType* record = step.getStructTypeOrNull()) {
      const std::uint64_t offset =
          layout.getStructLayout(record)->getElementOffset(fixed->getZExtValue());
      sum = combine("({0} + {1})", sum, constant(static_cast<std::int64_t>(offset)));
      continue;
    }
    Result indices = normalized(find(index), index, true);
    // An array of one element may be the start of a longer one.
    if (!indices && array && array->getNumElements() > 1) {
      const std::uint64_t last = array->getNumElements() - (stays_in_array(element) ? 1 : 0);
      indices = Range{format("value_set::between(0, {0})", last)};
    }
    const auto stride =
        static_cast<std::int64_t>(step.getSequentialElementStride(layout).getFixedValue());
    sum = combine("({0} + {1} * {2})", sum, indices, constant(stride));
  }
  return sum;
}

Result Ranges::choice(llvm::SelectInst& select) {
  Value* a = nullptr;
  Value* b = nullptr;
  const llvm::SelectPatternFlavor flavor = llvm::matchSelectPattern(&select, a, b).Flavor;
  if (llvm::SelectPatternResult::isMinOrMax(flavor) && a->getType() == select.getType()) {
    const bool is_signed = flavor == llvm::SPF_SMIN || flavor == llvm::SPF_SMAX;
    const bool least = flavor == llvm::SPF_SMIN || flavor == llvm::SPF_UMIN;
    if (!find(a) && !find(b)) return {};
    return combine(least ? "least_of({0}, {1})" : "greatest_of({0}, {1})", loose(a, is_signed),
                   loose(b, is_signed));
  }
  if (const std::optional<std::string> condition = steady(select.getCondition(), *at_)) {
    return combine("(" + *condition + " != 0 ? {0} : {1})", find(select.getTrueValue()),
                   find(select.getFalseValue()));
  }
  if (select.getType()->isPointerTy() ||
      (can_.usable(&select, at_->getParent()) && !can_.limits().without_item))
    return {};
  return nonlinear(
      combine("join({0}, {1})", find(select.getTrueValue()), find(select.getFalseValue())));
}

Result Ranges::step_of(llvm::PHINode& phi, const llvm::Loop& loop) {
  Value* next = nullptr;
  for (unsigned index = 0; index < phi.getNumIncomingValues(); ++index) {
    if (!loop.contains(phi.getIncomingBlock(index))) continue;
    if (next != nullptr && next != phi.getIncomingValue(index)) return {};
    next = phi.getIncomingValue(index);
  }
  std::int64_t offset = 0;
  if (without_constants(next, offset, phi.getDataLayout()) == &phi) return constant(offset);
  auto* update = dyn_cast<Instruction>(next);
  if (update == nullptr || update->getNumOperands() != 2 || update->getOperand(0) != &phi)
    return {};
  Value* amount = update->getOperand(1);
  if (can_.changes_in(amount, loop)) return {};
  const Result size = normalized(find(amount), amount, true);
  if (auto* element = dyn_cast<llvm::GetElementPtrInst>(update)) {
    const std::uint64_t stride =
        phi.getDataLayout().getTypeAllocSize(element->getSourceElementType());
    return combine("{0} * {1}", size, constant(static_cast<std::int64_t>(stride)));
  }
  if (update->getOpcode() == Instruction::Sub) return combine("(-{0})", size);
  return update->getOpcode() == Instruction::Add ? size : std::nullopt;
}

std::vector<Ranges::Test> Ranges::tests_of(const llvm::Loop& loop) const {
  using namespace llvm::PatternMatch;
  std::vector<Test> tests;
  for (llvm::BasicBlock* exit : flow_.exits(loop)) {
    if (condition_of(exit) == nullptr || !flow_.runs_every_iteration(exit, loop)) continue;
    const Instruction* branch = exit->getTerminator();
    const bool stays_if = loop.contains(branch->getSuccessor(0));
    const llvm::BasicBlockEdge stay(exit, branch->getSuccessor(stays_if ? 0 : 1));
    llvm::SmallVector<std::pair<Value*, bool>> facts{{condition_of(exit), stays_if}};
    while (!facts.empty()) {
      const auto [fact, holds] = facts.pop_back_val();
      Value* a = nullptr;
      Value* b = nullptr;
      if (match(fact, m_Not(m_Value(a)))) facts.push_back({a, !holds});
      if (holds ? match(fact, m_LogicalAnd(m_Value(a), m_Value(b)))
                : match(fact, m_LogicalOr(m_Value(a), m_Value(b)))) {
        facts.append({{b, holds}, {a, holds}});
      }
      const auto* comparison = dyn_cast<llvm::ICmpInst>(fact);
      for (unsigned side = 0; comparison != nullptr && side < 2; ++side) {
        auto predicate = holds ? comparison->getPredicate() : comparison->getInversePredicate();
        if (side == 1) predicate = llvm::CmpInst::getSwappedPredicate(predicate);
        Value* tested = comparison->getOperand(side);
        const unsigned extension =
            isa<llvm::SExtInst, llvm::ZExtInst>(tested) ? llvm::Operator::getOpcode(tested) : 0;
        if (extension != 0) tested = llvm::cast<Instruction>(tested)->getOperand(0);
        std::int64_t offset = 0;
        auto* phi =
            dyn_cast<llvm::PHINode>(without_constants(tested, offset, exit->getDataLayout()));
        Value* bound = comparison->getOperand(1 - side);
        // A narrow counter may wrap on its way to the bound.
        if (phi && phi->getParent() == loop.getHeader() && bits_of(phi->getType()) >= 32 &&
            predicate != llvm::CmpInst::ICMP_EQ && !can_.changes_in(bound, loop)) {
          tests.push_back({phi, predicate, bound, offset, extension, stay});
        }
      }
    }
  }
  return tests;
}

Result Ranges::counter(const Test& test, const llvm::Loop& loop) {
  Value* first = start_of(*test.phi, loop);
  const Result step = first ? step_of(*test.phi, loop) : std::nullopt;
  if (!step) return {};
  bool rises = llvm::ICmpInst::isLT(test.predicate) || llvm::ICmpInst::isLE(test.predicate);
  if (test.predicate == llvm::CmpInst::ICMP_NE) {
    // Only the step tells the direction, and only a constant one.
    std::int64_t size = 0;
    const llvm::BasicBlock* latch = loop.getLoopLatch();
    if (!latch || without_constants(test.phi->getIncomingValueForBlock(latch), size,
                                    at_->getDataLayout()) != test.phi)
      return {};
    rises = size > 0;
  }
  const bool is_signed = !llvm::CmpInst::isUnsigned(test.predicate);
  Result start = combine("({0} + {1})", find(first), constant(test.offset));
  if (test.extension != 0) start = normalized(start, first, test.extension == Instruction::SExt);
  const std::int64_t margin = llvm::CmpInst::isNonStrictPredicate(test.predicate) ? 0
                              : rises                                             ? -1
                                                                                  : 1;
  const Result bound = normalized(find(test.bound), test.bound, is_signed);
  const Result last = combine("({0} + {1})", bound, constant(margin));
  start = normalized(start, test.bound, is_signed);
  Result passed = combine(rises ? "counting_up({0}, {1}, {2})" : "counting_down({0}, {1}, {2})",
                          start, last, step);
  if (may_wrap(*test.phi, loop, is_signed, rises)) {
    const unsigned bits = bits_of(test.phi->getType());
    const auto [least, greatest] = ends_of(bits, is_signed && test.extension != Instruction::ZExt);
    if (test.predicate != llvm::CmpInst::ICMP_NE) {
      // Nothing that a set can hold is near the upper end of a word.
      if (bits < 64 || !rises) {
        passed = combine(format("unless_wrapping({0}, {1}, {2})", "{0}, {1}", least, greatest),
                         passed, step);
      }
    } else if (bits < 64 || flow_.exits(loop).size() > 1) {
      // A word that misses its bound never comes round to it, so it needs another way out.
      passed = combine("unless_missing({0}, {1} - {2}, {3})", passed, bound, start, step);
    }
  }
  // Before the test, the counter also takes the value that fails it.
  if (!flow_.dominators().dominates(test.stay, at_->getParent())) {
    passed = combine("join({0}, {1} + {2})", start, passed, step);
  }
  return combine("({0} - {1})", passed, constant(test.offset));
}

Result Ranges::induction(llvm::PHINode& phi, const llvm::Loop& loop) {
  if (is_recursion(loop)) return {};
  std::vector<Test> tests = tests_of(loop);
  std::stable_partition(tests.begin(), tests.end(),
                        [&](const Test& each) { return each.phi == &phi; });
  for (const Test& test : tests) {
    const std::size_t mark = slice_.mark();
    Result values = counter(test, loop);
    if (values && test.phi != &phi) {
      values = combine("({0} + {1} * iterations({2}, {3}))", find(start_of(phi, loop)),
                       step_of(phi, loop), values, step_of(*test.phi, loop));
    }
    if (values) return values;
    slice_.roll_back(mark);
  }
  return {};
}

}  // namespace svs::analysis
