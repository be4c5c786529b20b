#include "analysis/lowering/models.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

#include "analysis/effects/types.hpp"

namespace svs::analysis {
namespace {

using clang::QualType;
using llvm::Value;

bool is_iterator(QualType type) {
  const llvm::StringRef name = standard_name(type);
  return name.ends_with("iterator") && name != "move_iterator" && name != "reverse_iterator" &&
         !name.contains("stream") && !name.contains("insert");
}

bool is_text(QualType pointer) {
  return pointer->isPointerType() && pointer->getPointeeType()->isCharType();
}

}  // namespace

LibraryCall::LibraryCall(ModelContext& shared, llvm::CallBase& instruction,
                         const clang::FunctionDecl& declared, Arguments passed)
    : context(shared),
      call(instruction),
      callee(declared),
      owner(llvm::dyn_cast<clang::CXXRecordDecl>(declared.getDeclContext())),
      name(plain_name(declared)),
      arguments(std::move(passed)),
      builder(&instruction) {}

QualType LibraryCall::contiguous_element(QualType type) {
  if (standard_name(type) == "__normal_iterator")
    type = type_argument(*type->getAsCXXRecordDecl(), 0);
  return type->isPointerType() && !type->getPointeeType()->isIncompleteType() &&
                 !type->isFunctionPointerType()
             ? type->getPointeeType()
             : QualType();
}

Value* LibraryCall::count_between(Value* first, Value* last, QualType element) {
  llvm::Type* word = builder.getInt64Ty();
  Value* bytes =
      builder.CreateSub(builder.CreatePtrToInt(last, word), builder.CreatePtrToInt(first, word));
  return builder.CreateSDiv(bytes,
                            builder.getInt64(size_in_bytes(callee.getASTContext(), element)));
}

void LibraryCall::add_object(Value* address, QualType type, Mode mode, Buffers buffers,
                             Value* count) {
  if (count != nullptr || mode != Mode::Read || !type->isScalarType() ||
      type->isMemberPointerType() || type->isAnyComplexType()) {
    return emit_owned(builder, address, count, context.shapes.of(type).shape, mode, buffers);
  }
  // An ordinary load lets a local variable that is passed by reference stay out of memory.
  const auto bits = static_cast<unsigned>(size_in_bytes(callee.getASTContext(), type) * 8);
  llvm::Type* loaded = type->isPointerType() ? builder.getPtrTy()
                                             : static_cast<llvm::Type*>(builder.getIntNTy(bits));
  if (type->isRealFloatingType() && bits <= 64)
    loaded = bits == 32 ? builder.getFloatTy() : builder.getDoubleTy();
  llvm::LoadInst* load = builder.CreateLoad(loaded, address);
  load->setMetadata(llvm::LLVMContext::MD_tbaa,
                    scalar_tag(call.getContext(), context.shapes.alias_name(type)));
  const bool reads_text = is_text(type) && handles_text();
  if (type->isPointerType() && !reads_text) {
    emit(builder, Primitive::Keep, nullptr, {load}, detail::handed_over);
  } else {
    emit_keep(builder, {load});
  }
  if (reads_text) emit(builder, Primitive::CString, nullptr, {load});
}

// Whether a `const char*` is text to this function, and not merely a pointer to keep.
bool LibraryCall::handles_text() const {
  const QualType element = owner ? type_argument(*owner, 0) : QualType();
  return element.isNull() || !is_text(element);
}

Value* LibraryCall::inside_result(const std::string& kind) {
  if (arguments.result != nullptr) {
    Shape shape = context.shapes.without_owned(callee.getReturnType());
    shape.holds_pointers = kind == detail::with_pointers;
    emit_owned(builder, arguments.result, nullptr, shape, Mode::Write, Buffers::Move);
  }
  const auto make = [&](llvm::Type* type) {
    return type->isPointerTy() ? emit(builder, Primitive::Inside, type, {}, kind)
                               : emit_any(builder, type);
  };
  auto* pair = llvm::dyn_cast<llvm::StructType>(call.getType());
  if (pair == nullptr) return make(call.getType());
  Value* result = llvm::PoisonValue::get(pair);
  for (unsigned index = 0; index < pair->getNumElements(); ++index) {
    result = builder.CreateInsertValue(result, make(pair->getElementType(index)), index);
  }
  return result;
}

void LibraryCall::finish(Value* result) {
  for (Value* pointer : emptied_)
    builder.CreateStore(llvm::ConstantPointerNull::get(builder.getPtrTy()), pointer);
  replace_by_throw(call, Primitive::MayThrow, result);
}

bool LibraryCall::pass_arguments(bool add) {
  for (std::size_t index = 0; index < arguments.list.size();) {
    const unsigned taken = pass(index, add);
    if (taken == 0) return false;
    index += taken;
  }
  for (const Argument& each : arguments.list) {
    if (add && !each.indirect && !each.type->isReferenceType()) emit_keep(builder, each.values);
  }
  return true;
}

// Containers take other containers' elements as a template's last two iterators.
bool LibraryCall::is_source_range(std::size_t index) const {
  const std::vector<Argument>& list = arguments.list;
  const auto same = [&](std::size_t other) {
    return other < list.size() && list[other].type == list[index].type;
  };
  const bool iterates = list[index].type->isPointerType() || is_iterator(list[index].type);
  return iterates && same(index + 1) && !same(index + 2) && name != "erase" &&
         !name.starts_with("splice");
}

unsigned LibraryCall::pass(std::size_t index, bool add) {
  const Argument& argument = arguments.list[index];
  if (argument.type->isReferenceType()) return pass_reference(argument, add);
  if (is_source_range(index)) {
    const QualType element = contiguous_element(argument.type);
    if (element.isNull() || !context.shapes.of(element).plain ||
        context.shapes.of(element).shape.holds_pointers != element->isPointerType())
      return 0;
    if (is_text(element) && handles_text()) return 0;
    Value* first = argument.values[0];
    if (add)
      add_object(first, element, Mode::Read, Buffers::Stay,
                 count_between(first, arguments.list[index + 1].values[0], element));
    return 2;
  }
  if (argument.type->isPointerType()) return pass_pointer(index, add);
  return argument.type->isRecordType() ? pass_class(argument, add) : 1;
}

unsigned LibraryCall::pass_reference(const Argument& argument, bool add) {
  const QualType type = argument.type->getPointeeType();
  Value* address = argument.values[0];
  const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
  if (record != nullptr && record->hasDefinition() && record->isEmpty()) return 1;
  if (standard_name(type) == "basic_string_view" && type_argument(*record, 0)->isCharType() &&
      owner && plain_name(*owner) == "basic_string") {
    if (!add) return 1;
    Value* text =
        builder.CreateLoad(builder.getPtrTy(), builder.CreatePtrAdd(address, builder.getInt64(8)));
    emit_access(builder, text, builder.CreateLoad(builder.getInt64Ty(), address), Mode::Read);
    return 1;
  }
  if (const llvm::StringRef object = dialect_name(record); !object.empty()) {
    if (add) {
      emit_access(builder, address, builder.getInt64(size_in_bytes(callee.getASTContext(), type)),
                  type.isConstQualified() ? Mode::Read : Mode::Write, Primitive::Object,
                  object.str());
    }
    return 1;
  }
  if (type->isFunctionType() || type->isIncompleteType() || !context.shapes.of(type).plain)
    return 0;
  const Shape& shape = context.shapes.of(type).shape;
  if (shape.holds_pointers && may_follow_pointers(argument)) return 0;
  const bool moved = argument.type->isRValueReferenceType() && shape.owns_memory();
  const bool written = !type.isConstQualified() && (moved || writes_references);
  takes_buffers_ |= written && shape.owns_memory();
  if (add) add_object(address, type, written ? Mode::Write : Mode::Read);
  if (add && moved) leave_moved_from(address, type);
  return 1;
}

// An element that owns memory may be built from what a pointer leads to, or may adopt it. Only an
// argument of the container's own types, and a lone text, are known not to be used that way.
bool LibraryCall::may_follow_pointers(const Argument& argument) const {
  if (owner == nullptr || !context.shapes.is_container(*owner)) return false;
  clang::ASTContext& ast = callee.getASTContext();
  const QualType type = argument.type->getPointeeType();
  const QualType whole = ast.getRecordType(owner);
  const Shape& shape = context.shapes.of(whole).shape;
  const bool holds_owners = llvm::StringRef(shape.table).count('{') > 1;
  if (is_text(type) && !shape.holds_pointers) return &argument != &arguments.list.back();
  if (!holds_owners && !type->isRecordType()) return false;
  if (is_text(type)) return true;
  return llvm::none_of(
      std::array{whole, type_argument(*owner, 0), type_argument(*owner, 1)},
      [&](QualType own) { return !own.isNull() && ast.hasSameUnqualifiedType(own, type); });
}

// So that the destructor of an item which has been handed over is seen to free nothing.
void LibraryCall::leave_moved_from(Value* address, QualType type) {
  const bool takes_item =
      name == "push" || name == "send" || name == "push_back" || name == "push_front";
  if (!takes_item || context.callbacks_of(*call.getCalledFunction()) != Callbacks::None) return;
  for (const std::uint64_t offset : context.shapes.of(type).unique_pointers) {
    emptied_.push_back(builder.CreatePtrAdd(address, builder.getInt64(offset)));
  }
}

unsigned LibraryCall::pass_pointer(std::size_t index, bool add) {
  const Argument& argument = arguments.list[index];
  Value* pointer = argument.values[0];
  // A stream's manipulator, such as std::endl.
  if (argument.type->isFunctionPointerType())
    return llvm::isa<llvm::Function>(pointer) && pointer->getName().starts_with("_ZSt") ? 1 : 0;
  if (!is_text(argument.type))
    return argument.type->isVoidPointerType() || !dialect_name(owner).empty() ? 1 : 0;
  if (!handles_text()) return 1;
  const bool readable = argument.type->getPointeeType().isConstQualified();
  const Argument* length = index + 1 < arguments.list.size() ? &arguments.list[index + 1] : nullptr;
  if (length != nullptr && length->type->isIntegerType() &&
      size_in_bytes(callee.getASTContext(), length->type) == 8) {
    if (add) emit_access(builder, pointer, length->values[0], readable ? Mode::Read : Mode::Write);
    return 2;
  }
  if (add && readable) emit(builder, Primitive::CString, nullptr, {pointer});
  return readable ? 1 : 0;
}

unsigned LibraryCall::pass_class(const Argument& argument, bool add) {
  const clang::CXXRecordDecl& record = *argument.type->getAsCXXRecordDecl();
  const llvm::StringRef kind = standard_name(argument.type);
  if (record.isEmpty() ||
      (is_iterator(argument.type) && owner && context.shapes.is_container(*owner)))
    return 1;
  if (kind == "initializer_list" && argument.values.size() == 2) {
    const QualType element = type_argument(record, 0);
    if (add) add_object(argument.values[0], element, Mode::Read, Buffers::Stay, argument.values[1]);
    return context.shapes.of(element).plain ? 1 : 0;
  }
  if (kind == "basic_string_view" && argument.values.size() == 2 &&
      type_argument(record, 0)->isCharType()) {
    if (add) emit_access(builder, argument.values[1], argument.values[0], Mode::Read);
    return 1;
  }
  if (!context.shapes.of(argument.type).plain) return 0;
  if (add && argument.indirect) {
    add_object(argument.values[0], argument.type,
               record.canPassInRegisters() ? Mode::Read : Mode::Write);
    leave_moved_from(argument.values[0], argument.type);
  }
  return 1;
}

}  // namespace svs::analysis
