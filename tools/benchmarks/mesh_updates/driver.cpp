#include <cstdio>

#include "common/harness.hpp"
#include "mesh_updates.hpp"

namespace {

constexpr int columns = 200;

// A strip of squares, each cut in two.
mesh make_mesh(int elements, sample::random& random) {
  mesh body;
  for (int element = 0; element < elements; ++element) {
    const int square = element / 2;
    const int corner = square + square / columns;
    const int middle = element % 2 == 0 ? corner + 1 : corner + columns + 1;
    body.triangles.push_back({{corner, middle, corner + columns + 2}, random.uniform(0.5, 1.5)});
  }
  body.values.assign(body.triangles.back().corners[2] + 1, 0.5);
  return body;
}

// What an update takes with no queue around it, to show that --steps suits this machine.
double nanoseconds_per_update(mesh body) {
  constexpr int count = 2000;
  const double start = sample::now();
  for (int done = 0; done < count; ++done) body.update(body.triangles.front(), done);
  return (sample::now() - start) * 1e9 / count;
}

void run(sample::options& options) {
  const long elements = options.integer("elements", 40'000, 1, 100'000'000, "triangles");
  const long steps = options.integer("steps", 1220, 0, 1'000'000, "arithmetic in an update");
  const double end_time = options.real("time", 4, 0, 1e6, "about the updates of each triangle");
  options.finish();

  sample::random random(1);
  mesh body = make_mesh(static_cast<int>(elements), random);
  body.steps = static_cast<int>(steps);
  std::vector<due_update> first;
  for (int element = 0; element < elements; ++element) first.push_back({random.uniform(), element});
  sample::metric("update_ns", nanoseconds_per_update(body));

  sample::timed([&] { integrate(body, first, end_time); });

  // Any two updates of a vertex that change places change this.
  sample::digest digest;
  digest.add(body.values);
  std::printf("values %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Times an ordered loop over the elements of a mesh.", run);
}
