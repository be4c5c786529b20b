// What a region does to memory and state that other code can see.
#pragma once

#include <memory>

#include "analysis/effects/flow.hpp"
#include "analysis/effects/pointers.hpp"
#include "analysis/effects/primitives.hpp"

namespace svs::analysis {

struct Effect {
  enum class Kind : std::uint8_t {
    Bytes,  // `size` bytes, or an unknown number if it is null
    Owned,  // `size` objects of `shape`, and all that they own
    CString,
    Part,      // part number `size` of the object at `address`
    Contents,  // memory that an object owns, at addresses that nobody can list
    Hidden,
    Unknown,
  };

  Kind kind = Kind::Bytes;
  Mode mode = Mode::Read;
  llvm::Instruction* at = nullptr;  // its debug location gives the source line and the call chain
  llvm::Value* address = nullptr;
  llvm::Value* size = nullptr;
  std::vector<Target> targets;  // the shared ones
  const llvm::MDNode* tag = nullptr;
  std::shared_ptr<const Shape> shape;
  Buffers buffers = Buffers::Stay;
  std::string object;  // the library type, for an effect on one: "reducer", "worklist", "stage"...
  std::string member;
  Obstacle obstacle;

  [[nodiscard]] bool writes() const;
  [[nodiscard]] std::uint64_t bytes() const;  // or `unknown_size`
};

class Effects {
 public:
  Effects(const Region& region, bool strict_aliasing);

  [[nodiscard]] const Region& region() const { return region_; }
  [[nodiscard]] const Flow& flow() const { return flow_; }
  [[nodiscard]] const Pointers& pointers() const { return pointers_; }

  // In the order of Flow::order().
  [[nodiscard]] const std::vector<Effect>& all() const { return effects_; }
  [[nodiscard]] bool nests_tasks() const { return nests_tasks_; }
  [[nodiscard]] bool catches() const { return catches_; }
  [[nodiscard]] bool has_unknown() const;

  // `b` may belong to another region.
  [[nodiscard]] bool may_meet(const Effect& a, const Effect& b) const;
  [[nodiscard]] bool may_conflict(const Effect& a, const Effect& b) const;

 private:
  void collect(llvm::Instruction& instruction);
  void collect_call(llvm::CallBase& call);
  void collect_primitive(llvm::CallBase& call, Primitive primitive);
  void collect_stream(llvm::CallBase& call);
  void collect_stated(llvm::CallBase& call);
  void add(Effect effect);
  void add_unknown(llvm::Instruction& at, Obstacle obstacle);
  void settle_releases();
  void settle_overwrites();
  void settle_parts();

  Region region_;
  bool strict_aliasing_;
  Flow flow_;
  Pointers pointers_;
  std::vector<Effect> effects_;
  std::vector<llvm::CallBase*> releases_;
  bool nests_tasks_ = false;
  bool catches_ = false;
};

// Calls whose result is all that they do.
bool is_pure_call(const llvm::CallBase& call);
std::string readable_name(llvm::StringRef symbol);

}  // namespace svs::analysis
