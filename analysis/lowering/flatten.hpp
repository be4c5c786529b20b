// Inlines every call of a function, from the leaves up, so that each function is summarised once.
#pragma once

#include <functional>
#include <memory>

namespace llvm {
class CallBase;
class Function;
}  // namespace llvm

namespace svs::analysis {

// Past these limits a call stays a call, and so an unknown effect.
inline constexpr unsigned deepest_calls = 256;
inline constexpr unsigned most_instructions = 40000;

class Flattener {
 public:
  struct Hooks {
    std::function<void(llvm::Function&)> prepare;      // once, on the code as Clang made it
    std::function<bool(llvm::CallBase&)> apply_model;  // true if it replaced the call
  };

  Flattener(Hooks hooks, bool strict_aliasing);
  ~Flattener();

  // False while the function is in progress, further up the chain of calls.
  bool flatten(llvm::Function& function);
  // Also brings the function into the form that Effects expects. Nothing may call it afterwards.
  void finish(llvm::Function& function);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace svs::analysis
