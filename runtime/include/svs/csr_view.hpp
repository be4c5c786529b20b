// Compressed sparse rows, seen as the neighbor lists that a frontier or a coloring takes.
#pragma once

#include <cstddef>
#include <iterator>
#include <span>
#include <stdexcept>
#include <string>
#include <svs/detail/raise_text.hpp>
#include <type_traits>

namespace svs {

// Row `v` is `targets[offsets[v]]` up to `targets[offsets[v + 1]]`. It owns neither array.
template <class Offset, class Target>
class csr_view {
 public:
  csr_view(std::span<const Offset> offsets, std::span<const Target> targets)
      : offsets_(offsets.data()),
        targets_(targets.data()),
        rows_(offsets.empty() ? 0 : offsets.size() - 1) {
    std::size_t previous = 0;
    for (std::size_t v = 0; v < offsets.size(); ++v) {
      const auto offset = static_cast<std::size_t>(offsets[v]);
      if (offset < previous || offset > targets.size()) {
        detail::raise<std::invalid_argument>(
            "svs::csr_view: offset " + std::to_string(v) + " is " + std::to_string(offsets[v]) +
            ", but offsets must ascend from 0 to the number of targets, " +
            std::to_string(targets.size()));
      }
      previous = offset;
    }
  }

  [[nodiscard]] std::size_t size() const { return rows_; }
  std::span<const Target> operator[](std::size_t v) const {
    return {targets_ + offsets_[v], targets_ + offsets_[v + 1]};
  }

 private:
  const Offset* offsets_;
  const Target* targets_;
  std::size_t rows_;
};

template <class Offsets, class Targets>
csr_view(const Offsets& offsets, const Targets& targets)
    -> csr_view<std::remove_cvref_t<decltype(*std::data(offsets))>,
                std::remove_cvref_t<decltype(*std::data(targets))>>;

}  // namespace svs
