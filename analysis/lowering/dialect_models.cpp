// The dialect's keywords and library types.
#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>

#include "analysis/effects/links.hpp"
#include "analysis/lowering/models.hpp"

namespace svs::analysis {
namespace {

using clang::QualType;
using llvm::Value;

// `svs::reads` and `svs::writes`.
bool state_access(LibraryCall& call) {
  if (call.owner != nullptr || (call.name != "reads" && call.name != "writes")) return false;
  const bool writes = call.name == "writes";
  const std::vector<Argument>& list = call.arguments.list;
  QualType type = list[0].type->getPointeeType();
  if (type->isVoidType()) type = call.callee.getASTContext().CharTy;
  Value* address = list[0].values[0];
  const Mode mode = writes ? Mode::Write : Mode::Read;
  if (list.size() == 1) {
    call.add_object(address, type, mode);
  } else if (list[1].type->isIntegerType()) {
    Value* count = call.builder.CreateIntCast(list[1].values[0], call.builder.getInt64Ty(),
                                              list[1].type->isSignedIntegerType());
    call.add_object(address, type, mode, Buffers::Move, count);
  } else {
    call.add_object(address, type, writes ? Mode::WritePart : Mode::ReadPart, Buffers::Stay);
    emit_access(call.builder, address, list[1].values[0], mode, Primitive::Part);
  }
  replace_call(call.call, emit_any(call.builder, call.call.getType()));
  return true;
}

bool mark(LibraryCall& call) {
  if (call.name == "wants_key") {
    replace_call(call.call, call.builder.getTrue());
    return true;
  }
  if (!call.name.ends_with("_clause") && call.name != "task_keyword") return false;
  if (call.name == "task_keyword") emit(call.builder, Primitive::Nested, nullptr, {});
  if (call.name == "completes_clause" || call.name == "dependson_clause") {
    emit_access(call.builder, call.arguments.list[0].values[0], call.builder.getInt64(1),
                call.name == "completes_clause" ? Mode::Complete : Mode::Depend, Primitive::Object,
                "stage");
  }
  if (call.name == "orderedby_clause") {
    if (!call.can_pass_arguments())
      emit_unknown(call.builder, {Problem::Unsupported, "a key that refers to other objects"});
    else
      call.add_arguments();
  }
  replace_call(call.call, call.builder.getFalse());
  return true;
}

std::string contents_of(LibraryCall& call, const clang::CXXRecordDecl& object) {
  const QualType item = type_argument(object, 0);
  const bool open = !item.isNull() && call.context.shapes.of(item).shape.holds_pointers;
  return std::string(dialect_name(&object) == "versioned" ? detail::versioned : "") +
         (open ? detail::with_pointers : detail::no_pointers);
}

// begin() stands for the whole of a loop's draining.
bool iterate(LibraryCall& call) {
  const auto* object =
      call.owner ? llvm::dyn_cast<clang::CXXRecordDecl>(call.owner->getDeclContext()) : nullptr;
  if (dialect_name(object).empty()) return false;
  const QualType result = call.callee.getReturnType();
  const bool returns_self =
      result->isReferenceType() && result->getPointeeType()->getAsCXXRecordDecl() == call.owner;
  replace_call(call.call,
               returns_self ? call.arguments.self : call.inside_result(contents_of(call, *object)));
  return true;
}

Mode mode_of(const LibraryCall& call, llvm::StringRef object) {
  if (call.name == "add" || call.name == "send" || call.name == "push" || call.name == "activate")
    return Mode::Accumulate;
  if (object == "channel" && (call.name == "begin" || call.name == "end")) return Mode::Consume;
  if (call.name == "overwrite") return Mode::Overwrite;
  return llvm::cast<clang::CXXMethodDecl>(call.callee).isConst() ? Mode::Read : Mode::Write;
}

bool use_object(LibraryCall& call) {
  const llvm::StringRef object = dialect_name(call.owner);
  if (object.empty() || call.arguments.self == nullptr) return false;
  const clang::ASTContext& ast = call.callee.getASTContext();
  const Callbacks callbacks = call.context.callbacks_of(*call.call.getCalledFunction());
  call.writes_references = callbacks == Callbacks::Changing;
  bool plain = callbacks != Callbacks::Free && call.can_pass_arguments();
  for (const unsigned index : {0, 1}) {
    const QualType argument = type_argument(*call.owner, index);
    plain &= argument.isNull() || call.context.shapes.of(argument).plain;
  }
  if (plain) {
    call.add_arguments();
  } else {
    emit_unknown(call.builder,
                 {Problem::Unsupported,
                  "an svs::" + object.str() + " whose items or operation refer to other objects"});
  }
  // The executor tells the value of a `versioned` from the whole object by the size.
  const bool is_value = object == "versioned" && !call.name.empty();
  const QualType type = is_value ? type_argument(*call.owner, 0) : ast.getRecordType(call.owner);
  emit_access(call.builder, call.arguments.self, call.builder.getInt64(size_in_bytes(ast, type)),
              mode_of(call, object), Primitive::Object, (object + ":" + call.name).str());
  const bool returns_self = call.callee.getOverloadedOperator() == clang::OO_Equal;
  call.finish(returns_self ? call.arguments.self
                           : call.inside_result(contents_of(call, *call.owner)));
  return true;
}

// A link is read from its body, as the pointer that it is, but for what it tells the runtime.
bool use_link(LibraryCall& call) {
  if (call.name == "note_link") {
    replace_call(call.call, nullptr);
    return true;
  }
  if (call.owner != nullptr && plain_name(*call.owner) == "link") {
    const clang::ASTContext& ast = call.callee.getASTContext();
    note_link_target_size(*call.call.getModule(),
                          call.context.shapes.alias_name(ast.getRecordType(call.owner)),
                          size_in_bytes(ast, type_argument(*call.owner, 0)));
  }
  return false;
}

}  // namespace

bool apply_dialect_model(LibraryCall& call) {
  return state_access(call) || mark(call) || iterate(call) || use_object(call) || use_link(call);
}

}  // namespace svs::analysis
