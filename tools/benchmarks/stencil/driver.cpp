#include <algorithm>
#include <utility>

#include "common/harness.hpp"
#include "stencil.hpp"

namespace {

void measure(sample::options& options) {
  const int size = static_cast<int>(options.integer("items", 1'000'000, 3, 1 << 30, "array size"));
  const long sweeps = options.integer("sweeps", 1000, 1, 1'000'000'000, "calls of the loop");
  options.finish();

  sample::random random(1);
  std::vector<float> from(size);
  for (float& value : from) value = static_cast<float>(random.uniform(1, 2));
  std::vector<float> to = from;
  sample::timed([&] {
    for (long sweep = 0; sweep < sweeps; ++sweep) {
      smooth(to.data(), from.data(), size);
      std::swap(from, to);
    }
  });

  const auto [least, most] = std::minmax_element(from.begin(), from.end());
  sample::check(*least >= 1 && *most <= 2, "smoothing left the input's range");
  sample::digest digest;
  digest.add(from);
  std::printf("%d items, %ld sweeps, digest %016llx\n", size, sweeps, digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Smooths an array of floats again and again.", measure);
}
