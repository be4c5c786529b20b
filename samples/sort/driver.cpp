#include <functional>

#include "common/harness.hpp"
#include "sort.hpp"

namespace {

// The same for every order of the same keys.
std::uint64_t fingerprint(const std::vector<key>& keys) {
  std::uint64_t sum = 0;
  for (const key k : keys) sum += sample::random(k).next();
  return sum;
}

void run_sort(sample::options& options) {
  const long size = options.integer("keys", 4'000'000, 0, 1L << 32, "number of keys");
  const long values = options.integer("values", 1L << 32, 1, 1L << 32, "that a key may take");
  const std::string order = options.choice("order", "random|descending", "of the input");
  sample::random random(options.integer("seed", 1, 0, 1'000'000'000, "of the keys"));
  options.finish();

  std::vector<key> keys(size), spare(size);
  for (key& k : keys) k = static_cast<key>(random.below(values));
  if (order == "descending") std::sort(keys.begin(), keys.end(), std::greater<>());
  const std::uint64_t before = fingerprint(keys);

  sample::timed([&] { sort_keys(keys.data(), spare.data(), size); });

  sample::check(std::is_sorted(keys.begin(), keys.end()), "the keys are out of order");
  sample::check(fingerprint(keys) == before, "the keys are not those of the input");
  std::printf("%ld keys sorted\n", size);
  if (size > 0) std::printf("least %u, median %u, most %u\n", keys[0], keys[size / 2], keys.back());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Sorts keys by recursive merging.", run_sort);
}
