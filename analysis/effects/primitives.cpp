#include "analysis/effects/primitives.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Module.h>
#include <llvm/Support/xxhash.h>
#include <llvm/Transforms/Utils/Local.h>

namespace svs::analysis {
namespace {

using llvm::MemoryEffects;

constexpr llvm::StringLiteral prefix = "svs.";
constexpr llvm::StringLiteral detail_attribute = "svs-detail";

// What LLVM's own passes may assume. State that no pointer reaches keeps a call from being merged
// or dropped without hindering the loads around it.
MemoryEffects memory_of(Primitive primitive) {
  switch (primitive) {
    case Primitive::Within:
    case Primitive::IsType:
      return MemoryEffects::none();
    case Primitive::Any:
    case Primitive::Inside:
    case Primitive::Fresh:
    case Primitive::Hidden:
    case Primitive::Nested:
    case Primitive::Catch:
    case Primitive::Activation:
    case Primitive::Fork:
    case Primitive::Again:
      return MemoryEffects::inaccessibleMemOnly();
    case Primitive::TreeStep:
    case Primitive::Compare:
    case Primitive::CString:
    case Primitive::Part:
    case Primitive::Keep:
    case Primitive::Stop:
    case Primitive::Throw:
    case Primitive::MayThrow:
      return MemoryEffects::inaccessibleMemOnly() | MemoryEffects::readOnly();
    default:
      return MemoryEffects::unknown();
  }
}

std::set<std::string> split_names(llvm::StringRef text) {
  llvm::SmallVector<llvm::StringRef> names;
  text.split(names, ',', -1, /*KeepEmpty=*/false);
  std::set<std::string> result;
  for (const llvm::StringRef name : names) result.insert(name.str());
  return result;
}

constexpr bool Shape::* shape_flags[] = {&Shape::holds_any_type, &Shape::holds_pointers,
                                         &Shape::flat_vector, &Shape::recursive,
                                         &Shape::hides_contents};

std::string encode(const Shape& shape) {
  std::string flags;
  for (const auto flag : shape_flags) flags += shape.*flag ? '1' : '0';
  return llvm::join_items('|', std::to_string(shape.size), flags, llvm::join(shape.scalars, ","),
                          llvm::join(shape.records, ","), shape.table);
}

llvm::Value* mode_constant(llvm::IRBuilder<>& builder, Mode mode) {
  return builder.getInt32(static_cast<std::uint32_t>(mode));
}

}  // namespace

llvm::Function* declare(llvm::Module& module, Primitive primitive, llvm::FunctionType* type,
                        const std::string& detail) {
  std::string signature = detail;
  llvm::raw_string_ostream(signature) << *type;
  const std::string name = (prefix + llvm::Twine(static_cast<char>('A' + int(primitive))) + "." +
                            llvm::utohexstr(llvm::xxh3_64bits(signature)))
                               .str();
  if (llvm::Function* known = module.getFunction(name)) return known;
  auto* function = llvm::Function::Create(type, llvm::Function::ExternalLinkage, name, module);
  function->addFnAttr(detail_attribute, detail);
  function->setMemoryEffects(memory_of(primitive));
  const bool throws = primitive == Primitive::Throw || primitive == Primitive::MayThrow;
  if (!throws) function->setDoesNotThrow();
  // A call that may not return keeps the branch before an `unreachable` from being folded away.
  if (!throws && primitive != Primitive::Stop && primitive != Primitive::Unknown) {
    function->setWillReturn();
  }
  if (primitive == Primitive::Fresh) function->setReturnDoesNotAlias();
  return function;
}

llvm::CallInst* emit(llvm::IRBuilder<>& builder, Primitive primitive, llvm::Type* result,
                     llvm::ArrayRef<llvm::Value*> arguments, const std::string& detail) {
  const bool variadic = primitive == Primitive::Keep || primitive == Primitive::Barrier;
  llvm::SmallVector<llvm::Type*> parameters;
  if (!variadic) {
    for (const llvm::Value* argument : arguments) parameters.push_back(argument->getType());
  }
  auto* type = llvm::FunctionType::get(result ? result : builder.getVoidTy(), parameters, variadic);
  llvm::Module& module = *builder.GetInsertBlock()->getModule();
  return builder.CreateCall(declare(module, primitive, type, detail), arguments);
}

llvm::Value* emit_any(llvm::IRBuilder<>& builder, llvm::Type* type) {
  return type->isVoidTy() ? nullptr : emit(builder, Primitive::Any, type, {});
}

void emit_keep(llvm::IRBuilder<>& builder, llvm::ArrayRef<llvm::Value*> values) {
  llvm::SmallVector<llvm::Value*> computed;
  for (llvm::Value* value : values) {
    if (!llvm::isa<llvm::Constant>(value)) computed.push_back(value);
  }
  if (!computed.empty()) emit(builder, Primitive::Keep, nullptr, computed);
}

void emit_hidden(llvm::IRBuilder<>& builder, Mode mode) {
  emit(builder, Primitive::Hidden, nullptr, {mode_constant(builder, mode)});
}

void emit_access(llvm::IRBuilder<>& builder, llvm::Value* pointer, llvm::Value* size, Mode mode,
                 Primitive primitive, const std::string& detail) {
  size = size ? builder.CreateSExtOrTrunc(size, builder.getInt64Ty()) : builder.getInt64(~0ULL);
  emit(builder, primitive, nullptr, {pointer, size, mode_constant(builder, mode)}, detail);
}

void emit_owned(llvm::IRBuilder<>& builder, llvm::Value* pointer, llvm::Value* count,
                const Shape& shape, Mode mode, Buffers buffers) {
  emit(builder, Primitive::Owned, nullptr,
       {pointer, count ? count : builder.getInt64(1), mode_constant(builder, mode),
        builder.getInt1(buffers == Buffers::Move)},
       encode(shape));
}

void emit_unknown(llvm::IRBuilder<>& builder, const Obstacle& obstacle) {
  const char head[] = {static_cast<char>('A' + int(obstacle.problem)),
                       obstacle.foreign ? '1' : '0'};
  emit(builder, Primitive::Unknown, nullptr, {}, std::string(head, 2) + obstacle.subject);
}

std::optional<Primitive> primitive_of(const llvm::Value* value) {
  const auto* call = llvm::dyn_cast_or_null<llvm::CallBase>(value);
  const llvm::Function* callee = call ? call->getCalledFunction() : nullptr;
  if (callee == nullptr) return std::nullopt;
  const llvm::StringRef name = callee->getName();
  if (!name.starts_with(prefix) || name.size() < 6 || name[5] != '.') return std::nullopt;
  return static_cast<Primitive>(name[prefix.size()] - 'A');
}

llvm::StringRef detail_of(const llvm::Value* call) {
  const llvm::Function* callee = llvm::cast<llvm::CallBase>(call)->getCalledFunction();
  return callee->getFnAttribute(detail_attribute).getValueAsString();
}

Mode mode_operand(const llvm::CallBase& call, unsigned index) {
  const auto* constant = llvm::dyn_cast<llvm::ConstantInt>(call.getArgOperand(index));
  return constant ? static_cast<Mode>(constant->getZExtValue()) : Mode::Write;
}

Shape shape_of(const llvm::CallBase& owned) {
  llvm::SmallVector<llvm::StringRef> fields;
  detail_of(&owned).split(fields, '|');
  Shape shape;
  fields[0].getAsInteger(10, shape.size);
  for (const auto [index, flag] : llvm::enumerate(shape_flags)) {
    shape.*flag = fields[1][index] == '1';
  }
  shape.scalars = split_names(fields[2]);
  shape.records = split_names(fields[3]);
  shape.table = fields[4].str();
  return shape;
}

Obstacle obstacle_of(const llvm::CallBase& unknown) {
  const llvm::StringRef text = detail_of(&unknown);
  return {static_cast<Problem>(text[0] - 'A'), text.substr(2).str(), text[1] == '1'};
}

void mark_stated(llvm::Instruction& instruction) {
  if (const llvm::DILocation* place = instruction.getDebugLoc()) {
    instruction.setDebugLoc(place->cloneWithDiscriminator(1));
  }
}

bool is_stated(const llvm::Instruction& instruction) {
  for (const llvm::DILocation* at = instruction.getDebugLoc(); at; at = at->getInlinedAt()) {
    if (at->getDiscriminator() != 0) return true;
  }
  return false;
}

void replace_call(llvm::CallBase& call, llvm::Value* result) {
  if (!call.getType()->isVoidTy()) call.replaceAllUsesWith(result);
  auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(&call);
  (invoke ? llvm::changeToCall(invoke) : &call)->eraseFromParent();
}

void replace_by_throw(llvm::CallBase& call, Primitive primitive, llvm::Value* result) {
  llvm::IRBuilder<> builder(&call);
  llvm::Function* thrower =
      declare(*call.getModule(), primitive, llvm::FunctionType::get(builder.getVoidTy(), false));
  if (auto* invoke = llvm::dyn_cast<llvm::InvokeInst>(&call)) {
    builder.CreateInvoke(thrower, invoke->getNormalDest(), invoke->getUnwindDest());
  } else if (!call.doesNotThrow()) {
    builder.CreateCall(thrower);
  }
  if (!call.getType()->isVoidTy()) call.replaceAllUsesWith(result);
  call.eraseFromParent();
}

}  // namespace svs::analysis
