// Containers, views, algorithms, streams and exceptions of libstdc++.
#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclCXX.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/MDBuilder.h>

#include "analysis/effects/types.hpp"
#include "analysis/lowering/models.hpp"
#include "analysis/lowering/span_bounds.hpp"

namespace svs::analysis {
namespace {

using clang::QualType;
using llvm::Value;

bool is_one_of(llvm::StringRef name, llvm::StringRef names) {
  return llvm::is_contained(llvm::split(names, ' '), name);
}

bool is_subscript(const LibraryCall& call) {
  return call.callee.getOverloadedOperator() == clang::OO_Subscript;
}

QualType own_type(const LibraryCall& call) {
  return call.callee.getASTContext().getRecordType(call.owner);
}

Value* load_field(LibraryCall& call, llvm::Type* type, std::uint64_t offset, llvm::MDNode* tag) {
  Value* field = offset == 0 ? call.arguments.self
                             : call.builder.CreateInBoundsPtrAdd(call.arguments.self,
                                                                 call.builder.getInt64(offset));
  llvm::LoadInst* load = call.builder.CreateLoad(type, field);
  load->setMetadata(llvm::LLVMContext::MD_tbaa, tag);
  return load;
}

Value* element_at(LibraryCall& call, Value* first, QualType element, Value* index) {
  const std::uint64_t size = size_in_bytes(call.callee.getASTContext(), element);
  return call.builder.CreateInBoundsGEP(llvm::ArrayType::get(call.builder.getInt8Ty(), size), first,
                                        index);
}

// The accessors of a vector give their bounds too.
bool access_vector(LibraryCall& call) {
  const bool at_end = is_one_of(call.name, "end cend");
  if (!at_end && !is_subscript(call) && !is_one_of(call.name, "begin cbegin data")) return false;
  const std::string header = call.context.shapes.vector_header_name(*call.owner);
  if (header.empty() || !call.call.getType()->isPointerTy()) return false;
  const auto load = [&](std::uint64_t offset) {
    return load_field(call, call.builder.getPtrTy(), offset,
                      vector_header_tag(call.call.getContext(), header, offset));
  };
  const bool is_data = call.name == "data";
  Value* begin = load(0);
  Value* end = load(is_data ? 16 : 8);
  Value* result =
      emit(call.builder, Primitive::Within, begin->getType(), {at_end ? end : begin, begin, end},
           is_data ? detail::vector_capacity : detail::vector_elements);
  if (is_subscript(call))
    result =
        element_at(call, result, type_argument(*call.owner, 0), call.arguments.list[0].values[0]);
  replace_call(call.call, result);
  return true;
}

// A view or string has its bounds in data() and size(), whose bodies say where those are kept.
bool bound_view(LibraryCall& call) {
  const llvm::StringRef kind = plain_name(*call.owner);
  const bool is_string = kind == "basic_string" && call.context.shapes.is_container(*call.owner);
  const bool is_span =
      kind == "span" && size_in_bytes(call.callee.getASTContext(), own_type(call)) == 16;
  if ((!is_string && !is_span) || (!is_subscript(call) && call.name != "begin") ||
      !call.call.getType()->isPointerTy())
    return false;
  llvm::MDBuilder metadata(call.call.getContext());
  llvm::MDNode* pointer = scalar_type(call.call.getContext(), "any pointer");
  llvm::MDNode* count = scalar_type(call.call.getContext(), "long");
  // Each field is the only one of a struct, and that struct names it for alias analysis.
  const auto field_tag = [&](unsigned index, llvm::MDNode* scalar) {
    const QualType field = std::next(call.owner->field_begin(), index)->getType();
    if (!field->isRecordType()) return metadata.createTBAAStructTagNode(scalar, scalar, 0);
    return metadata.createTBAAStructTagNode(
        metadata.createTBAAStructTypeNode(call.context.shapes.alias_name(field), {{scalar, 0}}),
        scalar, 0);
  };
  const QualType element = type_argument(*call.owner, 0);
  Value* begin = load_field(call, call.builder.getPtrTy(), 0, field_tag(0, pointer));
  Value* size = load_field(call, call.builder.getInt64Ty(), 8, field_tag(1, count));
  if (is_string) size = call.builder.CreateAdd(size, call.builder.getInt64(1));
  const std::uint64_t element_size = size_in_bytes(call.callee.getASTContext(), element);
  Value* result = emit(call.builder, Primitive::Within, begin->getType(),
                       {begin, begin, element_at(call, begin, element, size)},
                       is_span ? span_detail(element_size) : detail::plain_range);
  if (is_subscript(call)) {
    result = call.builder.CreateInBoundsGEP(stepped_element(call.call.getContext(), element_size),
                                            result, call.arguments.list[0].values[0]);
  }
  replace_call(call.call, result);
  return true;
}

bool fits(LibraryCall& call) {
  const Callbacks callbacks = call.context.callbacks_of(*call.call.getCalledFunction());
  call.writes_references |= callbacks == Callbacks::Changing;
  return callbacks != Callbacks::Free && call.can_pass_arguments();
}

// Whatever changes a container's structure may touch all of it, and nothing else. Lookups are
// read from their bodies, which tell the elements apart.
bool change_container(LibraryCall& call) {
  const auto& method = llvm::cast<clang::CXXMethodDecl>(call.callee);
  const bool looks_up =
      is_one_of(call.name,
                "begin before_begin end rbegin rend front back data at find lower_bound "
                "upper_bound equal_range extract") ||
      (is_subscript(call) && !plain_name(*call.owner).ends_with("map"));
  const QualType type = own_type(call);
  if (method.isConst() || method.isStatic() || method.getAccess() != clang::AS_public || looks_up ||
      call.context.replaces_allocation || !call.context.shapes.of(type).plain) {
    return false;
  }
  call.writes_references = is_one_of(call.name, "swap splice merge");
  if (!fits(call)) return false;
  call.add_arguments();
  Shape shape = call.context.shapes.of(type).shape;
  const bool nested = llvm::StringRef(shape.table).count('{') > 1;
  if (llvm::isa<clang::CXXConstructorDecl>(method)) shape = call.context.shapes.without_owned(type);
  shape.hides_contents = false;
  const bool stays = !nested && !call.takes_buffers() &&
                     !llvm::isa<clang::CXXConstructorDecl, clang::CXXDestructorDecl>(method);
  emit_owned(call.builder, call.arguments.self, nullptr, shape, Mode::Write,
             stays ? Buffers::Stay : Buffers::Move);
  const QualType result = method.getReturnType();
  const bool returns_self =
      result->isReferenceType() && result->getPointeeType()->getAsCXXRecordDecl() == call.owner;
  call.finish(returns_self ? call.arguments.self
                           : call.inside_result(shape.holds_pointers ? detail::with_pointers
                                                                     : detail::no_pointers));
  return true;
}

// The runtime can walk a tree that unique_ptrs own, where its destructors would be a recursion that
// frees what it reads.
bool delete_object(LibraryCall& call) {
  if (plain_name(*call.owner) != "default_delete" ||
      call.callee.getOverloadedOperator() != clang::OO_Call)
    return false;
  const QualType type = type_argument(*call.owner, 0);
  if (type->isArrayType() || call.context.replaces_allocation ||
      !call.context.shapes.of(type).plain || !call.context.shapes.of(type).shape.owns_memory() ||
      call.context.callbacks_of(*call.call.getCalledFunction()) == Callbacks::Free) {
    return false;
  }
  call.add_object(call.arguments.list[0].values[0], type, Mode::Write);
  call.finish(nullptr);
  return true;
}

bool make_string(LibraryCall& call) {
  const bool makes = is_one_of(call.name, "to_string") ||
                     (call.callee.getOverloadedOperator() == clang::OO_Plus &&
                      standard_name(call.callee.getReturnType()) == "basic_string");
  if (!makes || call.context.replaces_allocation ||
      !call.context.shapes.of(call.callee.getReturnType()).plain || !fits(call))
    return false;
  call.add_arguments();
  call.finish(call.inside_result(detail::no_pointers));
  return true;
}

bool is_stream(QualType type) {
  const llvm::StringRef name = standard_name(type.getNonReferenceType());
  return name == "ios_base" || name == "basic_ios" ||
         (name.starts_with("basic_") && name.ends_with("stream"));
}

bool use_stream(LibraryCall& call) {
  Value* stream = call.owner && is_stream(own_type(call)) ? call.arguments.self : nullptr;
  std::vector<Argument>& list = call.arguments.list;
  if (stream == nullptr && call.owner == nullptr && !list.empty() &&
      list[0].type->isReferenceType() && is_stream(list[0].type)) {
    stream = list[0].values[0];
    list.erase(list.begin());
  }
  call.writes_references = true;
  if (stream == nullptr || call.context.defines_stream_buffer || !fits(call)) return false;
  call.add_arguments();
  emit(call.builder, Primitive::Stream, nullptr, {stream});
  if (is_stream(call.callee.getReturnType())) {
    call.finish(stream);
  } else {
    call.finish(call.arguments.result ? call.inside_result(detail::no_pointers)
                                      : emit_any(call.builder, call.call.getType()));
  }
  return true;
}

bool is_exception(const clang::CXXRecordDecl& record) {
  return plain_name(record) == "exception" ||
         llvm::any_of(record.bases(), [](const clang::CXXBaseSpecifier& base) {
           return is_exception(*base.getType()->getAsCXXRecordDecl());
         });
}

bool make_exception(LibraryCall& call) {
  if (!llvm::isa<clang::CXXConstructorDecl, clang::CXXDestructorDecl>(call.callee) ||
      !is_exception(*call.owner) || !fits(call))
    return false;
  call.add_arguments();
  emit_access(call.builder, call.arguments.self,
              call.builder.getInt64(size_in_bytes(call.callee.getASTContext(), own_type(call))),
              Mode::Write);
  call.finish(nullptr);
  return true;
}

bool count_owners(LibraryCall& call) {
  if (plain_name(*call.owner) != "_Sp_counted_base" ||
      !is_one_of(call.name, "_M_add_ref_copy _M_release"))
    return false;
  if (call.name == "_M_release")
    emit(call.builder, Primitive::Release, nullptr, {call.arguments.self});
  emit_keep(call.builder, {call.arguments.self});
  replace_call(call.call, nullptr);
  return true;
}

// It reads other nodes too, but whatever changes any link of a tree counts as changing all.
bool step_in_tree(LibraryCall& call) {
  if (!is_one_of(call.name, "_Rb_tree_increment _Rb_tree_decrement")) return false;
  llvm::MDBuilder metadata(call.call.getContext());
  llvm::MDNode* pointer = scalar_type(call.call.getContext(), "any pointer");
  llvm::MDNode* node = metadata.createTBAAStructTypeNode(
      "_ZTSSt18_Rb_tree_node_base",
      {{scalar_type(call.call.getContext(), "_ZTSSt14_Rb_tree_color"), 0},
       {pointer, 8},
       {pointer, 16},
       {pointer, 24}});
  call.arguments.self = call.arguments.list[0].values[0];
  Value* parent = load_field(call, call.builder.getPtrTy(), 8,
                             metadata.createTBAAStructTagNode(node, pointer, 8));
  replace_call(
      call.call,
      emit(call.builder, Primitive::TreeStep, parent->getType(), {call.arguments.self, parent},
           call.name.ends_with("increment") ? detail::forward : detail::backward));
  return true;
}

// An algorithm stays between its iterators. One that permutes them is not worth following.
bool run_algorithm(LibraryCall& call) {
  const std::vector<Argument>& list = call.arguments.list;
  const auto named = [&](llvm::StringRef name) {
    return llvm::find_if(list, [&](const Argument& each) { return each.name == name; });
  };
  const auto first = named("__first");
  const auto last = named("__last");
  if (call.name.starts_with("_") || first == list.end() || last == list.end() ||
      first->type != last->type)
    return false;
  const QualType element = LibraryCall::contiguous_element(first->type);
  if (element.isNull() || !first->values[0]->getType()->isPointerTy() ||
      is(first->values[0], Primitive::Within))
    return false;
  Value* begin = first->values[0];
  Value* end = last->values[0];
  const bool permutes = is_one_of(
      call.name,
      "sort stable_sort partial_sort nth_element inplace_merge rotate partition stable_partition "
      "shuffle unique remove "
      "remove_if make_heap push_heap pop_heap sort_heap next_permutation prev_permutation");
  // An iterator that it returns may be moved on, out of the range.
  const QualType result = call.callee.getReturnType();
  const bool returns_iterator =
      !result->isVoidType() && call.context.shapes.of(result).shape.holds_pointers;
  // And a function that is shown each element in place may go on to its neighbours.
  const bool shows_elements = !permutes && llvm::any_of(list, [&](const Argument& each) {
    return each.type != first->type &&
           (each.type->isRecordType() || each.type->isFunctionPointerType());
  });
  const auto bounded = [&](Value* pointer) -> Value* {
    return returns_iterator || shows_elements
               ? pointer
               : emit(call.builder, Primitive::Within, begin->getType(), {pointer, begin, end},
                      detail::plain_range);
  };
  const auto somewhere = [&] {
    return element_at(call, bounded(begin), element,
                      emit_any(call.builder, call.builder.getInt64Ty()));
  };
  const bool simple = llvm::all_of(list, [&](const Argument& each) {
    return each.type == first->type || (each.type->isRecordType() && each.values.empty());
  });
  if (permutes && simple && call.context.shapes.of(element).plain &&
      !call.context.replaces_allocation &&
      call.context.callbacks_of(*call.call.getCalledFunction()) != Callbacks::Free) {
    call.add_object(begin, element, Mode::Write, Buffers::Move,
                    call.count_between(begin, end, element));
    call.finish(call.call.getType()->isPointerTy() ? somewhere()
                                                   : emit_any(call.builder, call.call.getType()));
    return true;
  }
  for (const Argument& each : list) {
    if (each.type != first->type || !is_one_of(each.name, "__first __last __middle __nth"))
      continue;
    Value* replacement = permutes ? somewhere() : bounded(each.values[0]);
    for (llvm::Use& operand : call.call.args()) {
      if (operand.get() == each.values[0]) {
        operand.set(replacement);
        break;
      }
    }
  }
  return false;
}

}  // namespace

bool apply_standard_model(LibraryCall& call) {
  if (call.owner == nullptr)
    return step_in_tree(call) || make_string(call) || run_algorithm(call) || use_stream(call);
  if (call.arguments.self == nullptr) return false;
  if (access_vector(call) || bound_view(call) || count_owners(call) || delete_object(call) ||
      make_exception(call))
    return true;
  return call.context.shapes.is_container(*call.owner) ? change_container(call) : use_stream(call);
}

}  // namespace svs::analysis
