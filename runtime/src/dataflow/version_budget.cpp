#include "dataflow/version_budget.hpp"

#include <cstdint>

#include "settings.hpp"

namespace svs::detail::dataflow {
namespace {

constexpr std::size_t default_limit = std::size_t{256} << 20;

constinit std::atomic<std::size_t> bytes_in_use{0};

}  // namespace

std::size_t& rename_limit() {
  static std::size_t limit =
      number_variable("SVS_RENAME_LIMIT", 0, SIZE_MAX / 2).value_or(default_limit);
  return limit;
}

std::unique_ptr<counted_version> counted_version::home() {
  auto place = std::make_unique<counted_version>();
  place->in_place = true;
  return place;
}

std::unique_ptr<counted_version> counted_version::reserve(std::size_t expected_bytes) {
  auto place = std::make_unique<counted_version>();
  place->bytes = expected_bytes;
  const std::size_t before = bytes_in_use.fetch_add(expected_bytes);
  if (before >= rename_limit() || expected_bytes > rename_limit() - before) return nullptr;
  return place;
}

counted_version::~counted_version() {
  if (value != nullptr) type->destroy(value);
  if (bytes != 0) bytes_in_use -= bytes;
}

void counted_version::measure() {
  if (value == nullptr) return;
  const std::size_t measured = type->measure(value);
  const std::size_t before = bytes.exchange(measured);
  if (measured != before) bytes_in_use += measured - before;
  site_bytes->store(measured, std::memory_order_relaxed);
}

}  // namespace svs::detail::dataflow
