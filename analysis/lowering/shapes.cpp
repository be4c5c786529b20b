#include "analysis/lowering/shapes.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/Mangle.h>
#include <clang/AST/RecordLayout.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/StringExtras.h>

namespace svs::analysis {
namespace {

using clang::CXXRecordDecl;
using clang::QualType;

struct Container {
  llvm::StringRef name;
  const char* kind;     // of svs::detail::owner_kind
  std::uint64_t size;   // in libstdc++, with empty allocators and comparators
  std::uint64_t links;  // the bytes of a node before its element
};

constexpr Container containers[] = {
    {"vector", "vector", 24, 0},
    {"vector", "bit_vector", 40, 0},
    {"basic_string", "string", 32, 0},
    {"deque", "deque", 80, 0},
    {"list", "list", 24, 16},
    {"forward_list", "list", 8, 8},
    {"map", "tree", 48, 32},
    {"multimap", "tree", 48, 32},
    {"set", "tree", 48, 32},
    {"multiset", "tree", 48, 32},
    {"unordered_map", "hash_table", 56, 8},
    {"unordered_multimap", "hash_table", 56, 8},
    {"unordered_set", "hash_table", 56, 8},
    {"unordered_multiset", "hash_table", 56, 8},
    {"unique_ptr", "unique_pointer", 8, 0},
};

const Container* container_of(const clang::ASTContext& ast, const CXXRecordDecl& record) {
  const auto* instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&record);
  if (instance == nullptr || !is_standard(record) || !record.hasDefinition()) return nullptr;
  // Other libraries, and libstdc++'s debug mode, have namespaces and layouts of their own.
  const auto* space = llvm::dyn_cast<clang::NamespaceDecl>(record.getDeclContext());
  if (space == nullptr || (space->getName() != "std" && space->getName() != "__cxx11"))
    return nullptr;
  const llvm::StringRef helper =
      standard_name(type_argument(record, instance->getTemplateArgs().size() - 1));
  if (helper != "allocator" && helper != "default_delete") return nullptr;
  const std::uint64_t size = size_in_bytes(ast, ast.getRecordType(&record));
  const bool of_bits = plain_name(record) == "vector" && type_argument(record, 0)->isBooleanType();
  for (const Container& each : containers) {
    if (each.name == plain_name(record) && each.size == size && of_bits == (each.size == 40))
      return &each;
  }
  return nullptr;
}

QualType member_type(const CXXRecordDecl& record, llvm::StringRef name) {
  clang::ASTContext& ast = record.getASTContext();
  for (const clang::NamedDecl* found : record.lookup(&ast.Idents.get(name))) {
    if (const auto* type = llvm::dyn_cast<clang::TypeDecl>(found))
      return ast.getTypeDeclType(type).getCanonicalType();
  }
  return {};
}

// Standard classes that merely hold what their arguments are.
bool is_transparent(llvm::StringRef name) {
  return name == "pair" || name == "array" || name == "tuple" || name == "_Tuple_impl" ||
         name == "_Head_base" || name == "stack" || name == "queue" || name == "priority_queue";
}

}  // namespace

llvm::StringRef top_namespace(const clang::Decl& declaration) {
  llvm::StringRef name;
  for (const clang::DeclContext* at = declaration.getDeclContext(); at; at = at->getParent()) {
    if (const auto* space = llvm::dyn_cast<clang::NamespaceDecl>(at)) name = space->getName();
  }
  return name;
}

bool is_standard(const clang::Decl& declaration) {
  const llvm::StringRef space = top_namespace(declaration);
  if (space != "std" && space != "__gnu_cxx") return false;
  const clang::SourceManager& files = declaration.getASTContext().getSourceManager();
  // Other system headers specialise std::hash and the like too. The library's folder is c++ or g++.
  const clang::SourceLocation place = files.getExpansionLoc(declaration.getLocation());
  return files.isInSystemHeader(place) && files.getFilename(place).contains("++");
}

bool is_library(const clang::FunctionDecl* function) {
  return function != nullptr && (is_standard(*function) || top_namespace(*function) == "svs");
}

llvm::StringRef plain_name(const clang::NamedDecl& declaration) {
  return declaration.getIdentifier() ? declaration.getName() : "";
}

llvm::StringRef standard_name(QualType type) {
  const CXXRecordDecl* record = type.isNull() ? nullptr : type->getAsCXXRecordDecl();
  return record && is_standard(*record) ? plain_name(*record) : "";
}

llvm::StringRef dialect_name(const CXXRecordDecl* record) {
  if (record == nullptr || top_namespace(*record) != "svs") return "";
  const llvm::StringRef name = plain_name(*record);
  const bool known = name == "reducer" || name == "channel" || name == "versioned" ||
                     name == "worklist" || name == "frontier" || name == "coloring";
  return known ? name : "";
}

QualType type_argument(const CXXRecordDecl& specialization, unsigned index) {
  const auto* instance = llvm::dyn_cast<clang::ClassTemplateSpecializationDecl>(&specialization);
  if (instance == nullptr || index >= instance->getTemplateArgs().size()) return {};
  const clang::TemplateArgument& argument = instance->getTemplateArgs()[index];
  return argument.getKind() == clang::TemplateArgument::Type ? argument.getAsType() : QualType();
}

std::string typeid_name(clang::ASTContext& ast, QualType type) {
  std::string name;
  llvm::raw_string_ostream out(name);
  std::unique_ptr<clang::MangleContext>(ast.createMangleContext())->mangleCXXRTTIName(type, out);
  return name.substr(std::string_view("_ZTS").size());
}

std::uint64_t size_in_bytes(const clang::ASTContext& ast, QualType type) {
  if (type->isIncompleteType() || type->isFunctionType() || !type->isConstantSizeType()) return 0;
  return static_cast<std::uint64_t>(ast.getTypeSizeInChars(type).getQuantity());
}

class Shapes::Builder {
 public:
  explicit Builder(Shapes& shapes) : shapes_(shapes), ast_(shapes.ast_) {}

  TypeFacts build(QualType type) {
    root_ = type;
    facts_.shape.size = size_in_bytes(ast_, type);
    list_of(type);
    std::vector<std::string> rows;
    for (const Row& row : rows_) {
      rows.push_back(llvm::join_items(", ", std::string("{owner_kind::") + row.kind,
                                      std::to_string(row.offset), std::to_string(row.element_size),
                                      std::to_string(row.extent), row.inner, row.next + "}"));
    }
    facts_.shape.table = llvm::join(rows, ", ");
    facts_.shape.flat_vector = rows_.size() == 1 && standard_name(type) == "vector";
    return facts_;
  }

 private:
  struct Row {
    const char* kind;
    std::uint64_t offset;
    QualType element;
    std::uint64_t element_size;
    std::uint64_t extent;
    std::string inner = "nullptr";
    std::string next = "nullptr";
  };

  // Rows are placed before their elements are looked at, so that a type may own its own kind.
  std::string list_of(QualType type) {
    type = type.getCanonicalType().getUnqualifiedType();
    const auto [entry, is_new] = lists_.try_emplace(type.getTypePtr(), "nullptr");
    facts_.shape.recursive |= !is_new && type == root_;
    if (!is_new) return entry->second;
    std::vector<Row> own;
    add(type, 0, false, own);
    const std::size_t first = rows_.size();
    for (const Row& row : own) {
      if (type == root_ && llvm::StringRef(row.kind) == "unique_pointer")
        facts_.unique_pointers.push_back(row.offset);
    }
    if (!own.empty()) entry->second = "@ + " + std::to_string(first);
    llvm::append_range(rows_, own);
    for (std::size_t index = 0; index < own.size(); ++index) {
      if (index + 1 < own.size())
        rows_[first + index].next = "@ + " + std::to_string(first + index + 1);
      if (own[index].element.isNull()) continue;
      const std::string inner = list_of(own[index].element);
      rows_[first + index].inner = inner;
    }
    return entry->second;
  }

  // `in_library` holds inside a standard class, whose code may follow the pointers that it keeps.
  void add(QualType type, std::uint64_t offset, bool in_library, std::vector<Row>& rows) {
    Shape& shape = facts_.shape;
    if (const clang::ConstantArrayType* array = ast_.getAsConstantArrayType(type)) {
      std::vector<Row> inner;
      add(array->getElementType(), 0, in_library, inner);
      if (inner.empty()) return;
      rows.push_back({"array", offset, array->getElementType(),
                      size_in_bytes(ast_, array->getElementType()), array->getZExtSize()});
    } else if (const CXXRecordDecl* record = type->getAsCXXRecordDecl()) {
      add_record(*record, offset, in_library, rows);
    } else if (type->isPointerType() || type->isReferenceType()) {
      shape.scalars.insert("any pointer");
      shape.holds_pointers = true;
      facts_.plain &= !in_library && !type->getPointeeType()->isFunctionType();
    } else {
      const std::string name = shapes_.alias_name(type);
      shape.scalars.insert(name);
      shape.holds_any_type |= name == "omnipotent char";
      facts_.plain &=
          !type.isVolatileQualified() && !type->isAtomicType() && !type->isIncompleteType();
    }
  }

  void add_record(const CXXRecordDecl& declared, std::uint64_t offset, bool in_library,
                  std::vector<Row>& rows) {
    Shape& shape = facts_.shape;
    const CXXRecordDecl* record = declared.getDefinition();
    if (record != nullptr && record->isEmpty()) return;
    if (record == nullptr || !dialect_name(record).empty() ||
        (record->isUnion() && !record->hasTrivialDestructor())) {
      shape.holds_any_type = shape.holds_pointers = shape.hides_contents = true;
      facts_.plain = false;
      return;
    }
    shape.records.insert(shapes_.alias_name(ast_.getRecordType(record)));
    if (const Container* container = container_of(ast_, *record))
      return add_container(*record, *container, offset, rows);

    const bool standard = is_standard(*record);
    in_library = standard ? in_library || !is_transparent(plain_name(*record)) : false;
    facts_.plain &=
        !record->isDynamicClass() && !(standard && plain_name(*record).contains("atomic"));
    if (record->isDynamicClass()) shape.scalars.insert("vtable pointer");
    shape.holds_any_type |= record->isUnion();
    const bool held_pointers = std::exchange(shape.holds_pointers, false);
    const clang::ASTRecordLayout& layout = ast_.getASTRecordLayout(record);
    for (const clang::CXXBaseSpecifier& base : record->bases()) {
      const CXXRecordDecl* inherited = base.getType()->getAsCXXRecordDecl();
      shape.hides_contents |= base.isVirtual();
      if (!base.isVirtual())
        add_record(*inherited, offset + layout.getBaseClassOffset(inherited).getQuantity(),
                   in_library, rows);
    }
    for (const clang::FieldDecl* field : record->fields()) {
      facts_.plain &= !field->isMutable();
      add(field->getType(), offset + layout.getFieldOffset(field->getFieldIndex()) / 8, in_library,
          rows);
    }
    // A pointer beside a hand-written destructor may well own what it points to.
    const clang::CXXDestructorDecl* destructor = record->getDestructor();
    shape.hides_contents |=
        shape.holds_pointers && destructor != nullptr && destructor->isUserProvided();
    shape.holds_pointers |= held_pointers;
  }

  void add_container(const CXXRecordDecl& record, const Container& container, std::uint64_t offset,
                     std::vector<Row>& rows) {
    Shape& shape = facts_.shape;
    const llvm::StringRef kind = container.kind;
    // Besides its elements, a container keeps pointers, counts and, in a hash table, a load factor.
    shape.scalars.insert("any pointer");
    if (kind != "vector" && kind != "unique_pointer") shape.scalars.insert("long");
    if (kind == "bit_vector") shape.scalars.insert("int");
    if (kind == "hash_table") shape.scalars.insert("float");
    if (kind == "vector") shape.records.insert(shapes_.vector_header_name(record));
    QualType element =
        kind == "unique_pointer" ? type_argument(record, 0) : member_type(record, "value_type");
    const std::uint64_t size = size_in_bytes(ast_, element);
    const CXXRecordDecl* pointee = element->getAsCXXRecordDecl();
    if (size == 0 || (kind == "unique_pointer" && pointee && pointee->isDynamicClass())) {
      shape.hides_contents = shape.holds_pointers = true;
      facts_.plain = false;
      return;
    }
    const std::uint64_t extent =
        llvm::alignTo(container.links, ast_.getTypeAlignInChars(element).getQuantity());
    if (kind == "string") shape.scalars.insert(shapes_.alias_name(element));
    rows.push_back({container.kind, offset,
                    kind == "string" || kind == "bit_vector" ? QualType() : element, size, extent});
  }

  Shapes& shapes_;
  clang::ASTContext& ast_;
  QualType root_;
  TypeFacts facts_;
  std::vector<Row> rows_;
  std::map<const clang::Type*, std::string> lists_;
};

const TypeFacts& Shapes::of(QualType type) {
  type = type.getCanonicalType().getUnqualifiedType();
  const auto [entry, is_new] = known_.try_emplace(type.getTypePtr());
  if (is_new) entry->second = Builder(*this).build(type);
  return entry->second;
}

Shape Shapes::without_owned(QualType type) {
  Shape shape = of(type).shape;
  shape.table.clear();
  shape.flat_vector = shape.hides_contents = false;
  return shape;
}

std::string Shapes::alias_name(QualType type) {
  type = type.getCanonicalType().getUnqualifiedType();
  if (type->isPointerType() || type->isReferenceType()) return "any pointer";
  if (const auto* builtin = type->getAs<clang::BuiltinType>(); builtin && !type->isCharType()) {
    const bool has_signed_twin =
        type->isUnsignedIntegerType() && !type->isBooleanType() && !type->isAnyCharacterType();
    if (has_signed_twin)
      builtin = ast_.getCorrespondingSignedType(type)->castAs<clang::BuiltinType>();
    return builtin->getName(clang::PrintingPolicy(ast_.getLangOpts())).str();
  }
  const auto* named = type->getAs<clang::EnumType>();
  const bool is_distinct = named ? named->getDecl()->isExternallyVisible() && !type->isStdByteType()
                                 : type->isRecordType();
  if (!is_distinct) return "omnipotent char";
  std::string& name = alias_names_[type.getTypePtr()];
  if (name.empty()) name = "_ZTS" + mangle_(type);
  return name;
}

std::string Shapes::vector_header_name(const CXXRecordDecl& record) {
  const Container* container = container_of(ast_, record);
  if (container == nullptr || llvm::StringRef(container->kind) != "vector" ||
      record.getNumBases() != 1)
    return "";
  const QualType header =
      member_type(*record.bases_begin()->getType()->getAsCXXRecordDecl(), "_Vector_impl_data");
  return header.isNull() ? "" : alias_name(header);
}

bool Shapes::is_container(const CXXRecordDecl& record) const {
  return container_of(ast_, record) != nullptr && plain_name(record) != "unique_ptr";
}

}  // namespace svs::analysis
