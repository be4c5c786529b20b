// The statements by which an inspector adds reachable sets to a footprint.
#pragma once

#include "analysis/inspector/inspector.hpp"
#include "analysis/inspector/link_web.hpp"
#include "analysis/inspector/ranges.hpp"

namespace svs::analysis {

// Effects that search from one place by one route share a call, which covers all their bytes.
class ReachRecords {
 public:
  ReachRecords(Slice& slice, Names& names, Ranges& ranges);

  // Whether the inspector is to leave the effect's walk to the runtime, though it could repeat it.
  [[nodiscard]] bool spares(const Effect& effect) const;
  // False, with nothing changed, if links do not bound the effect.
  bool add(const Effect& effect, const Duty& duty, const std::vector<Duty>& duties);
  // Call once, after the last add().
  void write(Statements& statements);

  // The effects whose loads the runtime makes in the inspector's place.
  [[nodiscard]] const std::set<std::size_t>& loads() const { return loads_; }

 private:
  struct Bytes {
    std::set<unsigned> slots;  // empty if there are no bytes
    std::int64_t begin = 0;
    std::int64_t end = 0;

    void add(const Duty& duty, std::int64_t from, std::int64_t to);
    [[nodiscard]] std::string text() const;
  };
  struct Search {
    LinkWeb::Anchored start;
    bool at_link;
    std::set<std::int64_t> route;
    std::uint64_t object_size;
    Bytes read{};
    Bytes written{};
    bool gated = false;
    std::set<unsigned> written_classes{};
  };

  [[nodiscard]] llvm::Instruction& place_for(llvm::Value* base) const;
  Search& search_for(const LinkWeb& web, const LinkWeb::Anchored& start, bool at_link);
  void write(const Search& search, std::vector<std::string>& lines);

  Slice& slice_;
  const Computability& can_;
  Names& names_;
  Ranges& ranges_;
  std::vector<Search> searches_;
  std::vector<std::pair<llvm::Instruction*, std::string>> direct_;
  std::set<std::size_t> loads_;
};

}  // namespace svs::analysis
