#include "analysis/effects/types.hpp"

#include <llvm/Analysis/TargetLibraryInfo.h>
#include <llvm/Analysis/TypeBasedAliasAnalysis.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/MDBuilder.h>

namespace svs::analysis {
namespace {

using llvm::MDNode;

constexpr llvm::StringLiteral any_byte = "omnipotent char";
constexpr llvm::StringLiteral any_pointer = "any pointer";
constexpr llvm::StringLiteral vtable_pointer = "vtable pointer";
constexpr llvm::StringLiteral root = "Simple C++ TBAA";

// A tag is (base type, scalar type, offset). A type is its name, then (field type, offset) pairs.
const MDNode* node_at(const MDNode* node, unsigned index) {
  return llvm::cast<MDNode>(node->getOperand(index));
}

std::uint64_t number_at(const MDNode* node, unsigned index) {
  return llvm::mdconst::extract<llvm::ConstantInt>(node->getOperand(index))->getZExtValue();
}

llvm::StringRef name_of(const MDNode* type) {
  return llvm::cast<llvm::MDString>(type->getOperand(0))->getString();
}

llvm::StringRef scalar_of(const MDNode* tag) { return tag ? name_of(node_at(tag, 1)) : ""; }

bool is_standard(llvm::StringRef record) {
  return record.starts_with("_ZTSSt") || record.starts_with("_ZTSNSt") ||
         record.starts_with("_ZTSN9__gnu_cxx");
}

}  // namespace

std::optional<Shape> shape_of_fields(const MDNode* fields) {
  if (fields == nullptr || fields->getNumOperands() == 0) return {};
  Shape shape;
  // Each field is an offset, a size and a tag.
  for (unsigned index = 2; index < fields->getNumOperands(); index += 3) {
    const llvm::StringRef scalar =
        scalar_of(llvm::dyn_cast_or_null<MDNode>(fields->getOperand(index)));
    if (scalar.empty() || scalar == any_byte) return {};
    shape.scalars.insert(scalar.str());
    shape.holds_pointers |= scalar == any_pointer;
  }
  return shape;
}

llvm::StringRef record_of(const MDNode* tag) {
  if (tag == nullptr) return "";
  llvm::StringRef record;
  std::uint64_t offset = number_at(tag, 2);
  for (const MDNode* type = node_at(tag, 0); type != node_at(tag, 1);) {
    if (type->getNumOperands() < 3) return "";
    record = name_of(type);
    unsigned field = 1;
    while (field + 3 < type->getNumOperands() && number_at(type, field + 3) <= offset) field += 2;
    offset -= number_at(type, field + 1);
    type = node_at(type, field);
  }
  return record;
}

bool may_be_pointer(const MDNode* tag) {
  return tag == nullptr || scalar_of(tag) == any_pointer || scalar_of(tag) == any_byte;
}

bool is_vtable_pointer(const MDNode* tag) { return scalar_of(tag) == vtable_pointer; }

bool is_vector_header(const MDNode* tag) {
  return is_standard(record_of(tag)) && record_of(tag).contains("17_Vector_impl_data");
}

bool is_container_link(const MDNode* tag) {
  const llvm::StringRef record = record_of(tag);
  if (!is_standard(record) || scalar_of(tag) != any_pointer) return false;
  if (record.ends_with("17_Vector_impl_dataE") || record.ends_with("12_Alloc_hiderE")) return true;
  for (const char* name :
       {"_ZTSSt18_Rb_tree_node_base", "_ZTSNSt8__detail15_Hash_node_base",
        "_ZTSNSt8__detail15_List_node_base", "_ZTSSt15_Deque_iterator",
        "_ZTSSt18_Bit_iterator_base", "_ZTSSt19_Fwd_list_node_base", "_ZTSSt10_Hashtable"}) {
    if (record.starts_with(name)) return true;
  }
  return false;
}

bool types_may_meet(const MDNode* a, const MDNode* b) {
  if (a == nullptr || b == nullptr || a == b) return true;
  llvm::MemoryLocation first;
  llvm::MemoryLocation second;
  first.AATags.TBAA = const_cast<MDNode*>(a);
  second.AATags.TBAA = const_cast<MDNode*>(b);
  // This analysis looks at the tags alone, but its interface asks for a whole query.
  static const llvm::TargetLibraryInfoImpl no_library;
  static const llvm::TargetLibraryInfo library(no_library);
  llvm::AAResults results(library);
  llvm::SimpleAAQueryInfo query(results);
  return llvm::TypeBasedAAResult().alias(first, second, query, nullptr) !=
         llvm::AliasResult::NoAlias;
}

bool types_may_meet(const Shape& owner, const MDNode* access) {
  const llvm::StringRef scalar = scalar_of(access);
  if (access == nullptr || scalar == any_byte || owner.holds_any_type) return true;
  const llvm::StringRef record = record_of(access);
  // A shape lists the user's structs and vectors' headers, but not the library's other internals.
  // A shape with no struct of its own, such as a range of ints, may also be a field of any.
  const bool listed = !record.empty() && (!is_standard(record) || is_vector_header(access));
  if (listed && !owner.records.empty()) return owner.records.contains(record.str());
  return owner.scalars.contains(scalar.str());
}

bool types_may_meet(const Shape& a, const Shape& b) {
  if (a.holds_any_type || b.holds_any_type) return true;
  return llvm::any_of(a.scalars, [&](const std::string& name) { return b.scalars.contains(name); });
}

MDNode* scalar_type(llvm::LLVMContext& context, llvm::StringRef name) {
  llvm::MDBuilder builder(context);
  return builder.createTBAAScalarTypeNode(
      name, name == any_byte ? builder.createTBAARoot(root) : scalar_type(context, any_byte));
}

MDNode* scalar_tag(llvm::LLVMContext& context, llvm::StringRef name) {
  MDNode* type = scalar_type(context, name);
  return llvm::MDBuilder(context).createTBAAStructTagNode(type, type, 0);
}

MDNode* vtable_pointer_tag(llvm::LLVMContext& context) {
  llvm::MDBuilder builder(context);
  MDNode* type = builder.createTBAAScalarTypeNode(vtable_pointer, builder.createTBAARoot(root));
  return builder.createTBAAStructTagNode(type, type, 0);
}

MDNode* vector_header_tag(llvm::LLVMContext& context, llvm::StringRef record,
                          std::uint64_t offset) {
  llvm::MDBuilder builder(context);
  MDNode* pointer = scalar_type(context, any_pointer);
  MDNode* header =
      builder.createTBAAStructTypeNode(record, {{pointer, 0}, {pointer, 8}, {pointer, 16}});
  return builder.createTBAAStructTagNode(header, pointer, offset);
}

}  // namespace svs::analysis
