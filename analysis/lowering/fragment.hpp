// Makes some statements of a function into a function of their own, for the code generator.
#pragma once

#include <llvm/ADT/SmallVector.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace clang {
class ASTContext;
class Expr;
class FunctionDecl;
class Stmt;
class ValueDecl;
class VarDecl;
}  // namespace clang

namespace svs::analysis {

struct Fragment {
  const clang::FunctionDecl* enclosing = nullptr;
  // The value of an expression, and the contents of a declared variable, count as used.
  std::vector<clang::Stmt*> statements;
  // After them, the head of a loop with no body.
  struct Head {
    clang::Expr* condition = nullptr;
    clang::Expr* increment = nullptr;
    clang::Stmt* declaration = nullptr;  // of a range-for's variable
    bool is_one_step = false;
  } head;
  // The loop's cursor; or, where the runtime hands out items, the expression that gives one.
  const clang::VarDecl* cursor = nullptr;
  const clang::Expr* item = nullptr;
  // For each integer reduction, all the expressions that name its variable.
  std::vector<std::vector<clang::Expr*>> reductions;
  // Expressions whose objects count as written.
  std::vector<clang::Expr*> written;
  // In place of statements: a variable whose life ends.
  const clang::ValueDecl* dying = nullptr;

  // The statements, the written expressions and the three parts of the head. Some may be null.
  [[nodiscard]] std::vector<clang::Stmt*> roots() const;
};

// What a parameter of the new function stands for.
struct Capture {
  enum class Kind : std::uint8_t { Variable, This, Item, Reduction, StaticLocal };
  Kind kind;
  const clang::ValueDecl* variable = nullptr;
  std::uint64_t size = 0;
  bool is_scalar = false;
  bool through_closure = false;  // the enclosing function is a lambda that captured it
};

struct FragmentFunction {
  std::string symbol;
  std::vector<Capture> captures;  // static locals come last, and are no parameters
  std::string unsupported;        // if not empty, there is no function
};

// Calls to these stand in the generated code until the function is prepared.
inline constexpr const char* keep_symbol = "svs_fragment_keep";
inline constexpr const char* write_symbol = "svs_fragment_write";  // (address, size)
inline constexpr const char* end_symbol = "svs_fragment_end";

// The metadata on what becomes of a call of `write_symbol`.
inline constexpr const char* written_mark = "svs.written";

// The statements are changed to use the new function's parameters while `generate` runs.
FragmentFunction with_fragment_function(clang::ASTContext& ast, const Fragment& fragment,
                                        const std::string& symbol,
                                        const std::function<void(clang::FunctionDecl*)>& generate);

}  // namespace svs::analysis
