#include "analysis/inspector/names.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/Module.h>

#include "analysis/inspector/computability.hpp"
#include "analysis/inspector/operations.hpp"
#include "analysis/program.hpp"

namespace svs::analysis {

using llvm::dyn_cast;

std::string class_location(unsigned number) {
  return format("class_locations + {0}", number * 256);
}

std::string Names::operator()(llvm::Value* value) {
  if (auto* argument = dyn_cast<llvm::Argument>(value)) {
    if (region_.parameters[argument->getArgNo()].role == Parameter::Role::Item)
      return "address_of(item)";
    return parameter(argument->getArgNo());
  }
  if (llvm::isa<llvm::Constant>(value)) return constant(value);
  const std::string name = declare(value);
  return llvm::isa<llvm::AllocaInst>(value) ? "address_of(" + name + ")" : name;
}

std::string Names::next(llvm::Value* phi) {
  const std::string name = (*this)(phi) + "_next";
  words_.insert(name);
  return name;
}

std::string Names::declare(const llvm::Value* value) {
  const auto [entry, is_new] = names_.try_emplace(value, "v" + std::to_string(names_.size()));
  const std::string name = entry->second;
  if (!is_new) return name;
  if (const auto* object = dyn_cast<llvm::AllocaInst>(value)) {
    const std::uint64_t size = *object->getAllocationSize(object->getDataLayout());
    lines_ += format("  word {0}[{1}] = {2};\n", name, size / 8 + 1, "{}");
  } else if (const auto* data = dyn_cast<llvm::GlobalVariable>(value)) {
    lines_ += "  static const char " + name + "[] = \"";
    for (const char byte : bytes_of(*data).value_or("")) {
      lines_ += "\\x" + llvm::utohexstr(static_cast<unsigned char>(byte));
    }
    lines_ += "\";\n";
  } else {
    words_.insert(name);
  }
  return name;
}

std::string Names::constant(llvm::Value* value) {
  if (const auto* integer = dyn_cast<llvm::ConstantInt>(value))
    return format("{0}UL", integer->getZExtValue());
  if (const auto* real = dyn_cast<llvm::ConstantFP>(value)) {
    return format("{0:x}UL", real->getValue().bitcastToAPInt().getZExtValue());
  }
  if (llvm::isa<llvm::ConstantPointerNull, llvm::UndefValue>(value)) return "0UL";
  llvm::APInt offset(64, 0);
  const auto* object = llvm::cast<llvm::GlobalVariable>(
      value->stripAndAccumulateConstantOffsets(region_.function->getDataLayout(), offset, true));
  const Global known = region_.describe(*object);
  std::string start;
  if (known.parameter) {
    start = parameter(*known.parameter);
  } else {
    start =
        known.expression.empty() ? "address_of(" + declare(object) + ")" : global(known.expression);
  }
  return offset.isZero() ? start : format("({0} + {1}UL)", start, offset.getZExtValue());
}

std::string Names::parameter(unsigned index) const {
  return variable_mark + region_.parameters[index].name + variable_mark;
}

std::string Names::global(const std::string& expression) {
  return global_mark + expression + global_mark;
}

std::string Names::table(const std::string& rows) {
  const auto [entry, is_new] = tables_.try_emplace(rows, "shape" + std::to_string(tables_.size()));
  if (is_new) {
    llvm::SmallVector<llvm::StringRef> pieces;
    llvm::StringRef(rows).split(pieces, '@');
    lines_ += format("  static constexpr owner {0}[{1}] = ", entry->second, llvm::count(rows, '{'));
    lines_ += "{" + llvm::join(pieces, entry->second) + "};\n";
  }
  return entry->second;
}

std::string Names::route(const std::set<std::int64_t>& offsets, std::uint64_t object_size) {
  std::string list;
  for (const std::int64_t offset : offsets) list += std::to_string(offset) + ", ";
  const auto [entry, is_new] = tables_.try_emplace(list + std::to_string(object_size),
                                                   "route" + std::to_string(tables_.size()));
  const std::string& name = entry->second;
  if (is_new) {
    // The last offset only keeps the array from being empty.
    lines_ += "  static constexpr std::int64_t " + name + "_offsets[] = {" + list + "0};\n";
    lines_ += "  static constexpr link_route " + name + "{" +
              format("{0}_offsets, {1}, {2}", name, offsets.size(), object_size) + "};\n";
  }
  return name;
}

std::string Names::declarations() const {
  if (words_.empty()) return lines_;
  return lines_ + "  word " + llvm::join(words_, " = 0, ") + " = 0;\n";
}

}  // namespace svs::analysis
