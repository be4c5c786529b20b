#include <algorithm>
#include <cstdio>

#include "common/harness.hpp"
#include "common/image.hpp"
#include "denoise.hpp"

namespace {

// Discs of flat grey on a ramp.
sample::image draw_scene(int side, sample::random& draw) {
  sample::image scene{side, side, std::vector<float>(static_cast<std::size_t>(side) * side)};
  for (std::size_t v = 0; v < scene.pixels.size(); ++v) {
    scene.pixels[v] = 64 + 128 * static_cast<float>(v % side) / static_cast<float>(side);
  }
  for (int disc = 0; disc < 40; ++disc) {
    const int cx = draw.below(side), cy = draw.below(side), radius = draw.below(side / 6 + 1);
    const auto grey = static_cast<float>(draw.below(256));
    for (int y = std::max(0, cy - radius); y < std::min(side, cy + radius); ++y) {
      for (int x = std::max(0, cx - radius); x < std::min(side, cx + radius); ++x) {
        if (std::hypot(x - cx, y - cy) < radius) scene.pixels[y * side + x] = grey;
      }
    }
  }
  return scene;
}

// The sum of twelve uniform numbers is close to normal, and the same with every maths library.
sample::image with_noise(sample::image picture, double deviation, sample::random& draw) {
  for (float& pixel : picture.pixels) {
    double noise = -6;
    for (int i = 0; i < 12; ++i) noise += draw.uniform();
    pixel += static_cast<float>(deviation * noise);
  }
  return picture;
}

restoration prepare(const sample::image& noisy, double smoothing, double tolerance) {
  restoration picture{{0},       {},       noisy.pixels, {noisy.pixels.begin(), noisy.pixels.end()},
                      smoothing, tolerance};
  picture.around.reserve(8 * noisy.pixels.size());
  for (int v = 0; v < picture.pixels(); ++v) {
    const int row = v / noisy.width, column = v % noisy.width;
    for (int y = std::max(0, row - 1); y < std::min(noisy.height, row + 2); ++y) {
      for (int x = std::max(0, column - 1); x < std::min(noisy.width, column + 2); ++x) {
        if (y != row || x != column) picture.around.push_back(y * noisy.width + x);
      }
    }
    picture.first.push_back(picture.around.size());
  }
  return picture;
}

// The energy is convex, so the image is its minimum if no pixel has a slope. This gives the largest
// slope over curvature, in grey levels, working pair by pair from the image's shape alone.
double largest_slope(const restoration& picture, int width, int height) {
  std::vector<double> slope(picture.value.size()), curvature(picture.value.size(), 1);
  for (int v = 0; v < picture.pixels(); ++v) {
    slope[v] += picture.value[v] - picture.noisy[v];
    for (const auto& [dx, dy] : {std::pair{1, 0}, {-1, 1}, {0, 1}, {1, 1}}) {
      const int x = v % width + dx, y = v / width + dy, u = y * width + x;
      if (x < 0 || x >= width || y >= height) continue;
      const double difference = picture.value[v] - picture.value[u];
      const double stiffness = picture.smoothing / std::hypot(softness, difference);
      slope[v] += stiffness * difference;
      slope[u] -= stiffness * difference;
      curvature[v] += stiffness;
      curvature[u] += stiffness;
    }
  }
  double largest = 0;
  for (int v = 0; v < picture.pixels(); ++v) {
    largest = std::max(largest, std::abs(slope[v]) / curvature[v]);
  }
  return largest;
}

// The peak signal-to-noise ratio, in decibels.
double psnr(const sample::image& clean, const sample::image& other) {
  double squares = 0;
  for (std::size_t v = 0; v < clean.pixels.size(); ++v) {
    const double error = clean.pixels[v] - other.pixels[v];
    squares += error * error;
  }
  return 10 * std::log10(255.0 * 255.0 * static_cast<double>(clean.pixels.size()) / squares);
}

void run(sample::options& options) {
  const std::string path = options.text("input", "", "a PGM file");
  const std::string output = options.text("output", "", "the PGM file to write");
  const long side = options.integer("side", 256, 1, 16'000, "of the image to generate");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the image and the noise");
  const double noise = options.real("noise", 20, 0, 255, "the deviation of the noise to add");
  const double smoothing = options.real("smoothing", 4.5, 0, 1000, "the weight of smoothness");
  const double tolerance = options.real("tolerance", 0.1, 1e-6, 255, "the least change in a pixel");
  const long most_rounds = options.integer("rounds", 10'000, 0, 1'000'000'000, "most rounds");
  options.finish();

  sample::random draw(seed);
  const sample::image clean = path.empty() ? draw_scene(side, draw) : sample::read_pgm(path);
  const sample::image noisy = with_noise(clean, noise, draw);
  restoration picture = prepare(noisy, smoothing, tolerance);

  sample::progress done;
  sample::timed([&] { done = denoise(picture, most_rounds); });

  const double slope = largest_slope(picture, clean.width, clean.height);
  sample::check(!done.settled || slope <= tolerance + 1e-9, "a pixel is off by %g", slope);
  const sample::image restored{
      clean.width, clean.height, {picture.value.begin(), picture.value.end()}};
  if (!output.empty()) sample::write_file(output, sample::encode_pgm(restored));
  std::printf("%d x %d pixels\n", clean.width, clean.height);
  done.print();
  std::printf("PSNR %.2f dB noisy, %.2f dB restored\n", psnr(clean, noisy), psnr(clean, restored));
  sample::digest values;
  values.add(picture.value);
  std::printf("digest %016llx\n", values.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Adds noise to a grey image, and takes it out again.", run);
}
