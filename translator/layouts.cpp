#include "translator/layouts.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/Attr.h>
#include <clang/AST/DeclCXX.h>
#include <clang/Lex/Preprocessor.h>

#include <functional>

#include "translator/driver/back_end.hpp"

namespace svs::translator {
namespace {

using clang::CXXRecordDecl;
using clang::FieldDecl;

// Clang has no setter for this bit. An explicit instantiation may name a private member.
void set_pod(const CXXRecordDecl& record, bool is_pod);
template <auto data>
struct PodSetter {
  friend void set_pod(const CXXRecordDecl& record, bool is_pod) {
    (record.*data)().PlainOldData = is_pod;
  }
};
template struct PodSetter<&CXXRecordDecl::data>;

bool is_pod_but_for_initializers(const CXXRecordDecl& record) {
  const auto is_plain = [](const FieldDecl* field) {
    const CXXRecordDecl* type = field->getType()->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
    return type ? type->isPOD() : !field->getType()->isReferenceType();
  };
  const auto is_written = [](const clang::CXXMethodDecl* method) {
    return method->isUserProvided() &&
           (llvm::isa<clang::CXXDestructorDecl>(method) || method->isCopyAssignmentOperator());
  };
  return record.isAggregate() && record.getNumBases() == 0 &&
         llvm::all_of(record.fields(), is_plain) && llvm::none_of(record.methods(), is_written);
}

// GCC starts such a field at a multiple of its type's alignment, and Clang wherever it fits.
bool is_over_aligned_bit_field(const FieldDecl* field) {
  if (!field->isBitField()) return false;
  const clang::TypeInfo type = field->getASTContext().getTypeInfo(field->getType());
  return type.Align > type.Width;
}

// GCC gives up packing a class for such a member, in part.
bool is_unpackable(const FieldDecl* field) {
  if (!field->hasAttr<clang::PackedAttr>() && !field->getParent()->hasAttr<clang::PackedAttr>())
    return false;
  const CXXRecordDecl* type = field->getType()->getBaseElementTypeUnsafe()->getAsCXXRecordDecl();
  if (type == nullptr) return field->getType()->isReferenceType();
  return field->hasAttr<clang::NoUniqueAddressAttr>() ||
         (!type->isPOD() && !type->hasAttr<clang::PackedAttr>());
}

// GCC lets the next member into the last byte of such a one.
bool overlaps_bit_field(const FieldDecl* field) {
  const CXXRecordDecl* type = field->getType()->getAsCXXRecordDecl();
  return type != nullptr && field->hasAttr<clang::NoUniqueAddressAttr>() &&
         llvm::any_of(type->fields(), std::mem_fn(&FieldDecl::isBitField));
}

}  // namespace

bool Layouts::back_end(const char* habit) const {
  return preprocessor_.isMacroDefined(std::string(driver::layout_macro_prefix) + habit);
}

bool Layouts::keeps_padding(const CXXRecordDecl& record) const {
  const auto frees_padding = [&](const FieldDecl* field) {
    return (field->hasAttr<clang::NoUniqueAddressAttr>() && back_end("overlapping_member")) ||
           (field->isUnnamedBitField() && field->getAccess() != clang::AS_public &&
            back_end("private_gap"));
  };
  if (llvm::any_of(record.fields(), frees_padding)) return false;
  if (record.hasUserDeclaredConstructor() && back_end("declared_constructor")) return false;
  return record.isPOD() || (back_end("default_initializer") && is_pod_but_for_initializers(record));
}

void Layouts::CompletedTagDefinition(const clang::TagDecl* definition) {
  const auto* record = llvm::dyn_cast<CXXRecordDecl>(definition);
  if (record == nullptr || record->isDependentType() || record->isInvalidDecl()) return;
  set_pod(*record, keeps_padding(*record));
  for (const FieldDecl* field : record->fields()) {
    if ((is_over_aligned_bit_field(field) && back_end("aligned_bit_field")) ||
        (overlaps_bit_field(field) && back_end("overlapping_member")) ||
        (is_unpackable(field) && back_end("unpackable_member"))) {
      dispute_ = "the place of the member at " +
                 field->getLocation().printToString(preprocessor_.getSourceManager());
    }
  }
}

}  // namespace svs::translator
