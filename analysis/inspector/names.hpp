// What an inspector's text calls the values of its region.
#pragma once

#include <llvm/ADT/MapVector.h>

#include <map>
#include <set>

#include "analysis/effects/effects.hpp"

namespace svs::analysis {

// Each stands just before an instruction.
using Statements = llvm::DenseMap<const llvm::Instruction*, std::vector<std::string>>;

// The location that stands for all accesses of one type.
std::string class_location(unsigned number);

class Names {
 public:
  explicit Names(const Region& region) : region_(region) {}

  std::string operator()(llvm::Value* value);
  // The value that a phi will take when its block is entered.
  std::string next(llvm::Value* phi);
  std::string table(const std::string& rows);
  // A svs::detail::link_route.
  std::string route(const std::set<std::int64_t>& offsets, std::uint64_t object_size);
  static std::string global(const std::string& expression);

  [[nodiscard]] std::string declarations() const;

 private:
  [[nodiscard]] std::string parameter(unsigned index) const;
  std::string constant(llvm::Value* value);
  std::string declare(const llvm::Value* value);

  const Region& region_;
  llvm::DenseMap<const llvm::Value*, std::string> names_;
  std::map<std::string, std::string> tables_;
  std::set<std::string> words_;
  std::string lines_;
};

}  // namespace svs::analysis
