// One region on its way to a plan: its effects, and what its inspector is to do about each.
#pragma once

#include "analysis/inspector/inspector.hpp"
#include "analysis/lowering/source_index.hpp"
#include "analysis/program.hpp"

namespace svs::analysis {

struct Setting {
  bool strict_aliasing;
  bool writes_checkers;
  Rounding rounding;
  const SourceIndex& sources;
  const clang::SourceManager& files;
};

using Peers = std::vector<const Effect*>;

class Unit {
 public:
  Unit(const Region& region, const Setting& setting);

  [[nodiscard]] std::size_t size() const { return duties.size(); }
  [[nodiscard]] const Effect& operator[](std::size_t index) const { return effects.all()[index]; }
  [[nodiscard]] auto indices() const { return llvm::seq(size()); }
  [[nodiscard]] bool conflicts(std::size_t index, const Peers& peers) const;
  [[nodiscard]] Peers recorded() const;

  // Once `recorded` is settled. `running` may run beside the inspector; `compared` is all that the
  // footprint is compared with.
  void settle_duties(const Peers& running, const Peers& compared);

  // An inspector that trusts what the task itself may have written, and checks it; or a wider one
  // that does not load such bytes at all.
  enum class Reach : bool { Precise, Wide };
  [[nodiscard]] Limits limits(Reach reach) const;
  [[nodiscard]] Inspector inspect(Reach reach) const;
  [[nodiscard]] bool is_unbounded(const Inspector& inspector, std::size_t index) const;
  [[nodiscard]] bool gives_up(const Inspector& inspector, std::size_t index) const;
  [[nodiscard]] bool always_gives_up(const Inspector& inspector) const;

  // All of a site's code that a precise inspector decides.
  [[nodiscard]] Code code_of(const Inspector& inspector) const;
  // The variables of which the inspectors need no address.
  [[nodiscard]] std::set<std::string> values_only() const;

  [[nodiscard]] Finding finding(std::size_t index, Problem problem,
                                clang::SourceLocation keyword) const;
  // A warning for each distinct reason why the inspector gives up.
  [[nodiscard]] std::vector<Finding> obstacles(const Inspector& inspector,
                                               clang::SourceLocation keyword) const;
  // Returns the index of each effect's entry in `report.accesses`.
  std::vector<std::size_t> report(const Inspector& inspector, SiteReport& report) const;

  const Setting& setting;
  const Effects effects;
  std::vector<Duty> duties;

 private:
  [[nodiscard]] bool needs_walk(const Effect& owner, const Effect& other) const;
  [[nodiscard]] Trust trust_of(std::size_t index, const Peers& running);
  [[nodiscard]] std::string text_of(std::size_t index) const;
  [[nodiscard]] std::string checker() const;
  void add_traits(const Inspector& inspector, Code& code) const;
  void spare_link_walks(const Inspector& inspector, Code& code) const;
  void number_slots();

  std::vector<Slot> slots_;
};

}  // namespace svs::analysis
