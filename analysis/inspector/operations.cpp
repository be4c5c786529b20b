#include "analysis/inspector/operations.hpp"

#include <llvm/ADT/MapVector.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>

#include "analysis/effects/primitives.hpp"

namespace svs::analysis {
namespace {

using llvm::Instruction;
using Text = std::optional<std::string>;

class Writer {
 public:
  Writer(const Instruction& instruction, llvm::function_ref<std::string(llvm::Value*)> name)
      : at_(instruction), name_(name), bits_(bits_of(instruction.getType())) {}

  Text write() const {
    const auto fits = [](const llvm::Value* each) { return bits_of(each->getType()) != 0; };
    if (bits_ == 0 || !llvm::all_of(inputs_of(at_), fits)) return {};
    if (const auto* call = llvm::dyn_cast<llvm::CallInst>(&at_)) return call_text(*call);
    if (const auto* element = llvm::dyn_cast<llvm::GEPOperator>(&at_)) return address(*element);
    switch (at_.getOpcode()) {
      case Instruction::Freeze:
      case Instruction::BitCast:
        return word(0);
      case Instruction::Select:
        if (at_.getOperand(0)->getType()->isVectorTy()) return {};
        return format("{0} != 0 ? {1} : {2}", word(0), word(1), word(2));
      case Instruction::ExtractElement:
        return masked(format("{0} >> ({1} * {2} & 63)", word(0), word(1), bits_));
      case Instruction::InsertElement:
        return format(
            "({0} & ~(low_bits(~0UL, {3}) << ({2} * {3} & 63))) | {1} << ({2} * {3} & 63)", word(0),
            word(1), word(2), width(1));
      default:
        break;
    }
    if (at_.getType()->isVectorTy() || at_.getNumOperands() == 0 ||
        at_.getOperand(0)->getType()->isVectorTy()) {
      return {};
    }
    if (const auto* comparison = llvm::dyn_cast<llvm::CmpInst>(&at_)) return compare(*comparison);
    return at_.isCast() ? conversion() : arithmetic();
  }

 private:
  unsigned width(unsigned index) const { return bits_of(at_.getOperand(index)->getType()); }
  std::string word(unsigned index) const { return name_(at_.getOperand(index)); }
  std::string integer(unsigned index) const {
    return format("signed_value({0}, {1})", word(index), width(index));
  }
  std::string real(unsigned index) const {
    return format("as_{0}({1})", width(index) == 32 ? "float" : "double", word(index));
  }
  std::string masked(const std::string& text) const {
    return bits_ == 64 ? text : format("low_bits({0}, {1})", text, bits_);
  }
  std::string of_real(const std::string& text) const {
    return format("of_{0}(static_cast<{0}>({1}))", bits_ == 32 ? "float" : "double", text);
  }

  Text address(const llvm::GEPOperator& element) const {
    llvm::MapVector<llvm::Value*, llvm::APInt> indices;
    llvm::APInt constant(64, 0);
    if (!element.collectOffset(at_.getDataLayout(), 64, indices, constant)) return {};
    std::string text = word(0);
    for (const auto& [index, scale] : indices) {
      text += format(" + extended({0}, {1}) * {2}UL", name_(index), bits_of(index->getType()),
                     scale.getZExtValue());
    }
    return constant.isZero() ? text : format("{0} + {1}UL", text, constant.getZExtValue());
  }

  Text arithmetic() const {
    const auto infix = [&](const char* sign) {
      return masked(format("{0} {1} {2}", word(0), sign, word(1)));
    };
    const auto on_reals = [&](const char* sign) {
      return of_real(format("{0} {1} {2}", real(0), sign, real(1)));
    };
    switch (at_.getOpcode()) {
      case Instruction::Add:
        return infix("+");
      case Instruction::Sub:
        return infix("-");
      case Instruction::Mul:
        return infix("*");
      case Instruction::And:
        return infix("&");
      case Instruction::Or:
        return infix("|");
      case Instruction::Xor:
        return infix("^");
      case Instruction::Shl:
        return masked(format("{0} << ({1} & 63)", word(0), word(1)));
      case Instruction::LShr:
        return format("{0} >> ({1} & 63)", word(0), word(1));
      case Instruction::AShr:
        return masked(format("static_cast<word>({0} >> ({1} & 63))", integer(0), word(1)));
      case Instruction::UDiv:
        return format("unsigned_quotient({0}, {1})", word(0), word(1));
      case Instruction::URem:
        return format("unsigned_remainder({0}, {1})", word(0), word(1));
      case Instruction::SDiv:
        return masked(format("signed_quotient({0}, {1})", integer(0), integer(1)));
      case Instruction::SRem:
        return masked(format("signed_remainder({0}, {1})", integer(0), integer(1)));
      case Instruction::FAdd:
        return on_reals("+");
      case Instruction::FSub:
        return on_reals("-");
      case Instruction::FMul:
        return on_reals("*");
      case Instruction::FDiv:
        return on_reals("/");
      case Instruction::FNeg:
        return of_real("-" + real(0));
      case Instruction::FRem:
        return library_call("fmod", 2);
      default:
        return {};
    }
  }

  Text conversion() const {
    switch (at_.getOpcode()) {
      case Instruction::ZExt:
      case Instruction::IntToPtr:
        return word(0);
      case Instruction::Trunc:
      case Instruction::PtrToInt:
        return masked(word(0));
      case Instruction::SExt:
        return masked(format("extended({0}, {1})", word(0), width(0)));
      case Instruction::FPToSI:
        if (bits_ <= 32) return masked(format("truncated_to_int({0})", real(0)));
        [[fallthrough]];
      case Instruction::FPToUI:
        return masked(format("truncated({0})", real(0)));
      case Instruction::SIToFP:
        return of_real(integer(0));
      case Instruction::UIToFP:
        return of_real(word(0));
      case Instruction::FPExt:
      case Instruction::FPTrunc:
        return of_real(real(0));
      default:
        return {};
    }
  }

  Text compare(const llvm::CmpInst& comparison) const {
    using llvm::CmpInst;
    if (comparison.isIntPredicate()) {
      const char* sign = "!=";
      const CmpInst::Predicate predicate = comparison.getPredicate();
      if (predicate == CmpInst::ICMP_EQ) sign = "==";
      if (llvm::ICmpInst::isLT(predicate)) sign = "<";
      if (llvm::ICmpInst::isLE(predicate)) sign = "<=";
      if (llvm::ICmpInst::isGT(predicate)) sign = ">";
      if (llvm::ICmpInst::isGE(predicate)) sign = ">=";
      return comparison.isSigned() ? format("{0} {1} {2}", integer(0), sign, integer(1))
                                   : format("{0} {1} {2}", word(0), sign, word(1));
    }
    // The predicate's four bits admit: equal, greater, less, unordered.
    static constexpr const char* outcomes[] = {"{0} == {1}", "{0} > {1}", "{0} < {1}",
                                               "__builtin_isunordered({0}, {1})"};
    std::string text = "false";
    for (unsigned bit = 0; bit < 4; ++bit) {
      if ((comparison.getPredicate() >> bit & 1) != 0)
        text += " || " + format(outcomes[bit], real(0), real(1));
    }
    return text;
  }

  Text library_call(llvm::StringRef function, unsigned count) const {
    std::string arguments;
    for (unsigned index = 0; index < count; ++index) {
      if (!at_.getOperand(index)->getType()->isFloatingPointTy()) return {};
      arguments += (index == 0 ? "" : ", ") + real(index);
    }
    const std::string call =
        format("__builtin_{0}{1}({2})", function, width(0) == 32 ? "f" : "", arguments);
    return at_.getType()->isFloatingPointTy() ? of_real(call)
                                              : masked("static_cast<word>(" + call + ")");
  }

  Text call_text(const llvm::CallInst& call) const {
    if (is(&call, Primitive::Within)) return word(0);
    if (is(&call, Primitive::TreeStep)) return format("{0}({1})", detail_of(&call), word(0));
    if (is(&call, Primitive::IsType)) {
      return format("has_type_named({0}, \"{1}\")", word(0), detail_of(&call));
    }
    const llvm::Function* callee = call.getCalledFunction();
    if (callee == nullptr || call.arg_empty() || call.getType()->isVectorTy()) return {};
    const auto pick = [&](const std::string& a, const char* sign, const std::string& b) {
      return format("{0} {1} {2} ? {3} : {4}", a, sign, b, word(0), word(1));
    };
    switch (call.getIntrinsicID()) {
      case llvm::Intrinsic::expect:
        return word(0);
      case llvm::Intrinsic::smin:
        return pick(integer(0), "<", integer(1));
      case llvm::Intrinsic::smax:
        return pick(integer(0), ">", integer(1));
      case llvm::Intrinsic::umin:
        return pick(word(0), "<", word(1));
      case llvm::Intrinsic::umax:
        return pick(word(0), ">", word(1));
      case llvm::Intrinsic::abs:
        return masked(format("{0} < 0 ? 0 - {1} : {1}", integer(0), word(0)));
      case llvm::Intrinsic::ctpop:
        return format("static_cast<word>(__builtin_popcountl({0}))", word(0));
      case llvm::Intrinsic::cttz:
        return format("static_cast<word>({0} == 0 ? {1} : __builtin_ctzl({0}))", word(0), bits_);
      case llvm::Intrinsic::ctlz:
        return format("static_cast<word>({0} == 0 ? {1} : __builtin_clzl({0}) - {2})", word(0),
                      bits_, 64 - bits_);
      case llvm::Intrinsic::fmuladd:
        return of_real(format("{0} * {1} + {2}", real(0), real(1), real(2)));
      case llvm::Intrinsic::minnum:
        return library_call("fmin", 2);
      case llvm::Intrinsic::maxnum:
        return library_call("fmax", 2);
      default:
        break;
    }
    llvm::StringRef function = callee->getName();
    if (function.consume_front("llvm.")) function = function.split('.').first;
    for (const llvm::StringRef known :
         {"floor",  "ceil", "trunc",    "round", "rint",  "nearbyint", "lround", "llround", "lrint",
          "llrint", "fabs", "copysign", "sqrt",  "cbrt",  "fma",       "fmin",   "fmax",    "fmod",
          "hypot",  "pow",  "exp",      "exp2",  "log",   "log2",      "log10",  "sin",     "cos",
          "tan",    "asin", "acos",     "atan",  "atan2", "tanh"}) {
      const bool matches = function == known ||
                           (function.starts_with(known) && function.substr(known.size()) == "f");
      if (matches && callee->isDeclaration()) return library_call(known, call.arg_size());
    }
    return {};
  }

  const Instruction& at_;
  llvm::function_ref<std::string(llvm::Value*)> name_;
  unsigned bits_;
};

bool may_be_product(const llvm::Value* value) {
  const auto* source = llvm::dyn_cast<Instruction>(value);
  return source &&
         (source->getOpcode() == Instruction::FMul || source->getOpcode() == Instruction::FDiv ||
          source->getOpcode() == Instruction::FNeg ||
          llvm::isa<llvm::PHINode, llvm::SelectInst, llvm::CallBase>(source));
}

}  // namespace

unsigned bits_of(const llvm::Type* type) {
  if (type->isPointerTy()) return 64;
  const llvm::Type* element = type->getScalarType();
  const bool plain = element->isIntegerTy() || element->isFloatTy() || element->isDoubleTy();
  if (!plain || type->isScalableTy()) return 0;
  const auto bits = static_cast<unsigned>(type->getPrimitiveSizeInBits());
  return bits <= 64 ? bits : 0;
}

std::optional<std::string> operation_text(const Instruction& instruction,
                                          llvm::function_ref<std::string(llvm::Value*)> name) {
  return Writer(instruction, name).write();
}

llvm::SmallVector<llvm::Value*, 4> inputs_of(const Instruction& instruction) {
  if (is(&instruction, Primitive::Within)) return {instruction.getOperand(0)};
  if (const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction)) {
    return {call->arg_begin(), call->arg_end()};
  }
  return {instruction.op_begin(), instruction.op_end()};
}

bool may_be_fused(const Instruction& instruction) {
  if (const auto* call = llvm::dyn_cast<llvm::IntrinsicInst>(&instruction)) {
    return call->getIntrinsicID() == llvm::Intrinsic::fmuladd;
  }
  const bool adds =
      instruction.getOpcode() == Instruction::FAdd || instruction.getOpcode() == Instruction::FSub;
  return adds && llvm::any_of(instruction.operand_values(), may_be_product);
}

bool is_costly(const Instruction& instruction) {
  const auto* call = llvm::dyn_cast<llvm::CallBase>(&instruction);
  if (call == nullptr || primitive_of(call)) return false;
  switch (call->getIntrinsicID()) {
    case llvm::Intrinsic::not_intrinsic:
    case llvm::Intrinsic::sin:
    case llvm::Intrinsic::cos:
    case llvm::Intrinsic::tan:
    case llvm::Intrinsic::pow:
    case llvm::Intrinsic::exp:
    case llvm::Intrinsic::exp2:
    case llvm::Intrinsic::log:
    case llvm::Intrinsic::log2:
    case llvm::Intrinsic::log10:
      return true;
    default:
      return false;
  }
}

}  // namespace svs::analysis
