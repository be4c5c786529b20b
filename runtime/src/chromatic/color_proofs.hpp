// Finds out whether the updates of one color may run side by side, and remembers the answer.
//
// Outlines of the chunks settle it at no cost for each update, where updates keep to their own
// elements. Otherwise the footprints of the color are compared once. That holds for the rest of the
// loop as long as they are *steady*: no update changes where another will read or write.
#pragma once

#include <span>
#include <svs/detail/multibag.hpp>
#include <unordered_map>
#include <vector>

#include "chromatic/lanes.hpp"
#include "chromatic/overlap_check.hpp"

namespace svs::detail {

class color_proofs {
 public:
  color_proofs(const site& where, environment variables, const color_classes& classes,
               observe::run& watch)
      : site_(where), variables_(variables), classes_(classes), watch_(watch) {}

  // Only a vertex that has been active may be inspected, since another's data may not exist.
  void note_all_active() { all_were_active_ = true; }

  // Whether no two chunks of `bag` conflict.
  bool chunks_apart(color_index color, std::span<const int> bag, const chunk_cuts& cuts);

  // Of the latest chunks_apart(): whether it settled the color for good.
  [[nodiscard]] bool settled_color() const { return settled_color_; }

  // After a task that may have changed anything.
  void forget();

 private:
  struct color_record {
    enum class verdict : std::uint8_t { open, all_apart, strays } known = verdict::open;
    std::vector<int> apart;  // while open: the ascending vertices that have passed together
  };

  void study_loop(const int& first_vertex);
  void study_outline();
  bool outlines_apart(std::span<const int> bag, const chunk_cuts& cuts);
  bool footprints_apart(color_record& record, color_index color, std::span<const int> bag);

  const site& site_;
  environment variables_;
  const color_classes& classes_;
  observe::run& watch_;

  bool all_were_active_ = false;
  bool settled_color_ = false;
  bool studied_ = false;
  bool steady_ = false;
  bool outlines_may_prove_ = false;
  update_inspection how_;
  std::unordered_map<color_index, color_record> records_;
};

}  // namespace svs::detail
