#include <bit>
#include <numeric>

#include "common/harness.hpp"
#include "common/line_reader.hpp"
#include "fluid.hpp"

namespace {

constexpr vec3 box_size{box_high.x - box_low.x, box_high.y - box_low.y, box_high.z - box_low.z};

// A .fluid file is little-endian: particles per metre as a float, their number as an int32, and
// nine floats for each.
fluid read_fluid(const std::string& path) {
  constexpr std::size_t header = 8, record = 36;
  const std::string bytes = sample::read_file(path);
  const char* const name = path.c_str();
  if (bytes.size() < header)
    sample::fail("%s: byte %zu: the header ends early", name, bytes.size());
  const auto word_at = [&](std::size_t offset) {
    std::uint32_t word = 0;
    for (int i = 3; i >= 0; --i) word = word << 8 | static_cast<unsigned char>(bytes[offset + i]);
    return word;
  };
  const float per_metre = std::bit_cast<float>(word_at(0));
  if (!(per_metre >= 20 && per_metre <= 4000))
    sample::fail("%s: byte 0: %g particles per metre; expected 20 to 4000", name, per_metre);
  const std::size_t count = word_at(4), expected = header + record * count;
  if (count == 0) sample::fail("%s: byte 4: there are no particles", name);
  if (bytes.size() < expected)
    sample::fail("%s: byte %zu: the file ends after %zu of %zu particles", name, bytes.size(),
                 (bytes.size() - header) / record, count);
  if (bytes.size() > expected)
    sample::fail("%s: byte %zu: data follows the last particle", name, expected);

  std::size_t offset = header;
  const auto number = [&] {
    const float value = std::bit_cast<float>(word_at(offset));
    if (!(std::abs(value) < 1e6f))
      sample::fail("%s: byte %zu: %g is no position or velocity", name, offset, value);
    offset += 4;
    return value;
  };
  const auto triple = [&] { return vec3{number(), number(), number()}; };
  fluid f{smoothing(per_metre)};
  while (offset < expected) f.particles.push_back({triple(), triple(), triple()});
  return f;
}

// A shaken lattice that fills the lower third of the box, and moves sideways.
fluid generate_fluid(long count, long seed) {
  sample::random random(seed);
  const double volume = box_size.x * box_size.y * box_size.z / 3;
  const double per_metre = std::max(20.0, std::cbrt(static_cast<double>(count) / volume));
  const long side = std::lround(std::floor(box_size.x * per_metre));
  const auto place = [&](long i) {
    return static_cast<float>((static_cast<double>(i) + random.uniform(0.4, 0.6)) / per_metre);
  };
  fluid f{smoothing(per_metre)};
  for (long i = 0; i < count; ++i) {
    const vec3 offset{place(i % side), place(i / side / side), place(i / side % side)};
    const vec3 velocity{0.2f, 0, 0.1f};
    f.particles.push_back({box_low + offset, velocity, velocity});
  }
  return f;
}

void make_grid(fluid& f) {
  f.nx = static_cast<int>(box_size.x / f.kernel.radius);
  f.ny = static_cast<int>(box_size.y / f.kernel.radius);
  f.nz = static_cast<int>(box_size.z / f.kernel.radius);
  // Any order of the bundles is right. In the order of memory each task would have to wait for the
  // one before it; in this one, those that follow each other are far enough apart not to meet.
  constexpr int high = 4, deep = 2;
  for (int turn = 0; turn < 4; ++turn)
    for (int z = turn / 2 * deep; z < f.nz; z += 2 * deep)
      for (int y = turn % 2 * high; y < f.ny; y += 2 * high)
        f.bundles.push_back({{y, z}, {std::min(y + high, f.ny), std::min(z + deep, f.nz)}});
}

int cell_of(const fluid& f, const particle& p) {
  const auto along = [&](float vec3::* axis, int cells) {
    const auto size = static_cast<float>(cells);
    const float at = (p.position.*axis - box_low.*axis) * (size / box_size.*axis);
    return at > 0 ? static_cast<int>(std::min(at, size - 1)) : 0;
  };
  return (along(&vec3::z, f.nz) * f.ny + along(&vec3::y, f.ny)) * f.nx + along(&vec3::x, f.nx);
}

// Sorts the particles by cell, by counting, and starts their sums afresh.
class cell_sorter {
 public:
  void prepare(fluid& f) {
    const std::size_t count = f.particles.size();
    cells_.resize(count);
    sorted_.resize(count);
    f.first_in_cell.assign(1L * f.nx * f.ny * f.nz + 1, 0);
    for (std::size_t i = 0; i < count; ++i)
      ++f.first_in_cell[cells_[i] = cell_of(f, f.particles[i])];
    std::partial_sum(f.first_in_cell.begin(), f.first_in_cell.end(), f.first_in_cell.begin());
    for (std::size_t i = count; i-- > 0;) sorted_[--f.first_in_cell[cells_[i]]] = f.particles[i];
    f.particles.swap(sorted_);
    f.densities.assign(count, f.kernel.density(0));
    f.accelerations.assign(count, {});
  }

 private:
  std::vector<int> cells_;
  std::vector<particle> sorted_;
};

// Sums the density and the acceleration of some particles again, over all the others.
void check_sums(const fluid& f) {
  const std::size_t count = f.particles.size();
  for (std::size_t i = 0; i < count; i += 1 + count / 500) {
    float density = 0, magnitudes = 0;
    vec3 acceleration;
    for (std::size_t j = 0; j < count; ++j) {
      const float squared = (f.particles[i].position - f.particles[j].position).squared();
      if (!f.kernel.reaches(squared)) continue;
      density += f.kernel.density(squared);
      const vec3 push =
          f.kernel.acceleration(f.particles[i], f.particles[j], f.densities[i], f.densities[j]);
      acceleration = acceleration + push;
      magnitudes += std::sqrt(push.squared());
    }
    sample::check(std::abs(density - f.densities[i]) <= 1e-4f * density,
                  "particle %zu has the density %g, not %g", i, f.densities[i], density);
    const float error = std::sqrt((acceleration - f.accelerations[i]).squared());
    sample::check(error <= 1e-4f * magnitudes + 1e-6f,
                  "the acceleration of particle %zu is off by %g", i, error);
  }
}

void run(sample::options& options) {
  const std::string input = options.text("input", "", "a PARSEC .fluid file; else generated");
  const long count = options.integer("particles", 30'000, 1, 50'000'000, "to generate");
  const long frames = options.integer("frames", 20, 0, 100'000'000, "time steps");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the generated particles");
  options.finish();

  fluid f = input.empty() ? generate_fluid(count, seed) : read_fluid(input);
  make_grid(f);
  cell_sorter sorter;
  sample::timed([&] {
    for (long frame = 0; frame < frames; ++frame) {
      sorter.prepare(f);
      interact(f);
      advance_all(f);
    }
  });

  sorter.prepare(f);
  interact(f);
  check_sums(f);
  const auto total = static_cast<double>(f.particles.size());
  double speed = 0;
  for (const particle& p : f.particles) speed += std::sqrt(p.velocity.squared());
  sample::check(std::isfinite(speed), "the flow has become unstable");
  sample::digest digest;
  digest.add(f.particles);
  digest.add(f.accelerations);
  std::printf("%zu particles, mean density %.2f kg/m3, mean speed %.4f m/s\ndigest %016llx\n",
              f.particles.size(),
              std::accumulate(f.densities.begin(), f.densities.end(), 0.0) / total, speed / total,
              digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Simulates a liquid in a box, as particles.", run);
}
