// The memory that renamed `versioned` objects may take, over the whole process.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <svs/detail/task_frame.hpp>

namespace svs::detail::dataflow {

// SVS_RENAME_LIMIT, in bytes. Tests may change it while no task is outstanding.
std::size_t& rename_limit();

// A version whose value counts towards the limit for as long as it exists.
struct counted_version : version {
  // The object's own place, which costs nothing.
  static std::unique_ptr<counted_version> home();
  // Null if a value of `expected_bytes` does not fit. Zero bytes stand for a size not yet known.
  static std::unique_ptr<counted_version> reserve(std::size_t expected_bytes);

  counted_version() = default;
  counted_version(const counted_version&) = delete;
  counted_version& operator=(const counted_version&) = delete;
  ~counted_version();

  // For the task that has just written the value.
  void measure();

  std::atomic<std::size_t> bytes{0};
  // Receives each measure, as the guess for the next version that the same site asks for.
  std::atomic<std::size_t>* site_bytes = nullptr;
};

}  // namespace svs::detail::dataflow
