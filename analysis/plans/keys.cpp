#include "analysis/plans/keys.hpp"

#include <clang/AST/ASTContext.h>
#include <clang/AST/DeclTemplate.h>
#include <clang/AST/ExprCXX.h>
#include <clang/Basic/SourceManager.h>
#include <llvm/ADT/StringExtras.h>
#include <llvm/Support/Path.h>
#include <llvm/Support/xxhash.h>

#include "analysis/lowering/shapes.hpp"

namespace svs::analysis {

using clang::TemplateArgument;
using llvm::dyn_cast;

// The template parameters of the function and of those around it, and the class that it belongs to.
std::vector<Keys::Part> Keys::parts_of(const clang::FunctionDecl& start) {
  std::vector<Part> parts;
  for (const clang::DeclContext* at = &start; at != nullptr; at = at->getParent()) {
    if (const auto* record = dyn_cast<clang::ClassTemplateSpecializationDecl>(at)) {
      parts.push_back({record->getNameAsString(),
                       {TemplateArgument(record->getASTContext().getRecordType(record))}});
    }
    const auto* function = dyn_cast<clang::FunctionDecl>(at);
    const clang::FunctionDecl* pattern = function && function->getPrimaryTemplate()
                                             ? function->getTemplateInstantiationPattern()
                                             : nullptr;
    if (pattern == nullptr || pattern->getDescribedFunctionTemplate() == nullptr) continue;
    const clang::TemplateParameterList& list =
        *pattern->getDescribedFunctionTemplate()->getTemplateParameters();
    for (const auto [parameter, argument] :
         llvm::zip(list, function->getTemplateSpecializationArgs()->asArray())) {
      if (parameter->isImplicit() || plain_name(*parameter).empty() ||
          llvm::isa<clang::TemplateTemplateParmDecl>(parameter))
        continue;
      const std::string name = parameter->getNameAsString();
      Part part{llvm::isa<clang::TemplateTypeParmDecl>(parameter)
                    ? name
                    : "::svs::detail::constant<" + name + ">",
                {argument}};
      if (argument.getKind() == TemplateArgument::Pack)
        part = {part.spelling + "...", argument.pack_elements()};
      parts.push_back(std::move(part));
    }
    // A parameter that is declared `auto` has no name for its type.
    if (function != &start ||
        llvm::none_of(list, [](const clang::NamedDecl* each) { return each->isImplicit(); }))
      continue;
    for (const auto [declared, instantiated] :
         llvm::zip(pattern->parameters(), function->parameters())) {
      if (declared->isParameterPack()) break;
      if (!plain_name(*declared).empty())
        parts.push_back({"decltype(" + declared->getNameAsString() + ")",
                         {TemplateArgument(instantiated->getType())}});
    }
  }
  return parts;
}

// Compilers mangle closure types differently, so the translation gives the lambda a number.
std::optional<std::string> Keys::text_of(const clang::CXXRecordDecl& closure) {
  const auto lambda = llvm::find_if(code_.lambdas, [&](const clang::LambdaExpr* each) {
    return each->getLambdaClass() == &closure;
  });
  const auto is_immovable = [](const clang::FieldDecl* capture) {
    const clang::CXXRecordDecl* type = capture->getType()->getAsCXXRecordDecl();
    return type && !type->hasSimpleCopyConstructor() && !type->hasMoveConstructor();
  };
  if (lambda == code_.lambdas.end() || llvm::any_of(closure.fields(), is_immovable)) return {};
  const clang::SourceManager& files = ast_.getSourceManager();
  const clang::PresumedLoc place = files.getPresumedLoc(files.getFileLoc((*lambda)->getBeginLoc()));
  const std::string spot =
      llvm::join_items(':', llvm::sys::path::filename(place.getFilename()),
                       std::to_string(place.getLine()), std::to_string(place.getColumn()));
  const auto number = static_cast<std::uint32_t>(llvm::xxh3_64bits(spot)) | 1U;
  const clang::SourceRange tokens = (*lambda)->getSourceRange();
  if (llvm::none_of(lambdas_, [&](const NumberedLambda& each) { return each.tokens == tokens; }))
    lambdas_.push_back({tokens, number});
  return "#" + std::to_string(number);
}

std::optional<std::string> Keys::text_of(const TemplateArgument& argument) {
  if (argument.getKind() == TemplateArgument::Integral)
    return "=" + std::to_string(argument.getAsIntegral().extOrTrunc(64).getZExtValue());
  if (argument.getKind() != TemplateArgument::Type) return {};
  const clang::QualType whole = argument.getAsType().getCanonicalType();
  const clang::QualType type = whole.getNonReferenceType();
  const std::string manner =
      std::string(type.isConstQualified() ? "c" : "") + (whole->isLValueReferenceType() ? "&"
                                                         : whole->isReferenceType()     ? "m"
                                                                                        : "");
  if (const clang::CXXRecordDecl* record = type->getAsCXXRecordDecl();
      record && record->isLambda()) {
    const std::optional<std::string> number = text_of(*record);
    return number ? std::optional(manner + *number) : std::nullopt;
  }
  if (!ast_.getLangOpts().RTTI) {
    const bool is_object = type->isObjectType() && !type->isIncompleteType();
    return manner +
           (type->isRealFloatingType()                               ? "f"
            : type->isSignedIntegerType() && !type->isEnumeralType() ? "s"
                                                                     : "o") +
           std::to_string(is_object ? size_in_bytes(ast_, type) : 0);
  }
  const std::string name = typeid_name(ast_, ast_.getPointerType(type));
  const bool holds_closure = name.find("$_") != std::string::npos ||
                             name.find("EUl") != std::string::npos ||
                             name.find("MUl") != std::string::npos;
  return holds_closure ? std::nullopt : std::optional(manner + name);
}

bool Keys::describe(const std::vector<std::pair<const clang::FunctionDecl*, Code>>& instances,
                    Descriptor& descriptor) {
  if (llvm::all_of(instances,
                   [&](const auto& each) { return each.second == instances.front().second; })) {
    descriptor.codes = {{"", instances.front().second}};
    return true;
  }
  std::vector<std::vector<Part>> parts;
  for (const auto& each : instances) parts.push_back(parts_of(*each.first));
  if (llvm::any_of(parts, [&](const auto& each) { return each.size() != parts.front().size(); }))
    return false;
  std::vector<std::string> keys(instances.size());
  for (std::size_t index = 0; index < parts.front().size(); ++index) {
    std::vector<std::string> texts;
    for (const std::vector<Part>& own : parts) {
      std::optional<std::string> text = "";
      for (const TemplateArgument& argument : own[index].arguments) {
        const std::optional<std::string> next = text ? text_of(argument) : std::nullopt;
        text = next ? std::optional(*text + *next + ";") : std::nullopt;
      }
      if (text) texts.push_back(*text);
    }
    if (texts.size() != keys.size() || llvm::all_equal(texts)) continue;
    descriptor.key_arguments.push_back(parts.front()[index].spelling);
    for (const auto [key, text] : llvm::zip(keys, texts)) key += text;
  }
  for (const auto [key, instance] : llvm::zip(keys, instances)) {
    const auto known = llvm::find_if(
        descriptor.codes, [&, wanted = key](const auto& each) { return each.first == wanted; });
    if (known == descriptor.codes.end())
      descriptor.codes.emplace_back(key, instance.second);
    else if (known->second != instance.second)
      return false;
  }
  return true;
}

}  // namespace svs::analysis
