#include <algorithm>
#include <array>
#include <numbers>

#include "common/harness.hpp"
#include "octree.hpp"

namespace {

// The model's outermost thousandth of mass is left out, so every body lies within this radius.
constexpr double mass_cutoff = 0.999, model_radius = 40;

// Plummer's star cluster, of total mass 1 and scale radius 1.
std::vector<body> plummer_model(long count, sample::random draw) {
  std::vector<body> bodies(count);
  for (body& b : bodies) {
    const double root = std::cbrt(draw.uniform(0, mass_cutoff));
    const double radius = root / std::sqrt(1 - root * root);
    const double z = draw.uniform(-1, 1), angle = draw.uniform(0, 2 * std::numbers::pi);
    const double ring = std::sqrt(1 - z * z);
    b = {radius * vector3{ring * std::cos(angle), ring * std::sin(angle), z}, 1.0 / count};
  }
  return bodies;
}

void subdivide(octree& tree, int index, vector3 center, double half_side, long leaf_size) {
  constexpr int deepest = 60;  // bodies that coincide would be divided for ever
  const cell parent = tree.cells[index];
  if (parent.bodies() <= leaf_size || parent.depth == deepest) return;

  // Octant k holds the bodies from bounds[k] to bounds[k + 1]; the bits of k stand for x, y and z.
  std::array<int, 9> bounds{parent.first_body};
  bounds[8] = parent.end_body;
  int width = 8;
  for (const auto axis : {&vector3::x, &vector3::y, &vector3::z}) {
    body* const all = tree.bodies.data();
    const auto is_low = [&](const body& b) { return b.position.*axis < center.*axis; };
    for (int k = 0; k < 8; k += width) {
      bounds[k + width / 2] =
          static_cast<int>(std::partition(all + bounds[k], all + bounds[k + width], is_low) - all);
    }
    width /= 2;
  }

  int child = tree.cells[index].first_child = static_cast<int>(tree.cells.size());
  for (int k = 0; k < 8; ++k) {
    if (bounds[k] == bounds[k + 1]) continue;
    tree.cells.push_back({bounds[k], bounds[k + 1], parent.depth + 1});
  }
  tree.cells[index].end_child = static_cast<int>(tree.cells.size());
  for (int k = 0; k < 8; ++k) {
    if (bounds[k] == bounds[k + 1]) continue;
    const vector3 side{k & 4 ? 1.0 : -1.0, k & 2 ? 1.0 : -1.0, k & 1 ? 1.0 : -1.0};
    subdivide(tree, child++, center + half_side / 2 * side, half_side / 2, leaf_size);
  }
  tree.cells[index].end_descendant = static_cast<int>(tree.cells.size());
}

// Sums each cell's bodies directly, with no help from its children.
void check_moments(const octree& tree, const std::vector<moments>& result) {
  constexpr double tolerance = 1e-7;
  for (std::size_t i = 0; i < tree.cells.size(); ++i) {
    const moments& found = result[i];
    double mass = 0;
    vector3 imbalance, squares, products;
    for (int b = tree.cells[i].first_body; b < tree.cells[i].end_body; ++b) {
      const vector3 d = tree.bodies[b].position - found.center, arm = tree.bodies[b].mass * d;
      mass += tree.bodies[b].mass;
      imbalance += arm;
      squares += {arm.x * d.x, arm.y * d.y, arm.z * d.z};
      products += {arm.x * d.y, arm.y * d.z, arm.z * d.x};
    }
    sample::check(
        std::abs(found.mass - mass) <= tolerance * mass && length(imbalance) <= tolerance * mass,
        "cell %zu has the wrong mass or centre", i);
    sample::check(length(found.squares - squares) + length(found.products - products) <=
                      tolerance * length(squares),
                  "cell %zu has the wrong second moments", i);
  }
}

void summarize_cluster(sample::options& options) {
  const long count = options.integer("bodies", 20'000, 1, 500'000'000, "number of bodies");
  const long leaf_size = options.integer("leaf", 16, 1, 1'000'000, "most bodies in a leaf");
  const auto grain = static_cast<int>(
      options.integer("grain", 2048, 0, 500'000'000, "most bodies in a subtree that is one task"));
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "the cluster's seed");
  const long repeats = options.integer("repeats", 1, 1, 1'000'000, "times to run the pass");
  options.finish();

  octree tree{plummer_model(count, sample::random(seed)), {{0, static_cast<int>(count)}}};
  subdivide(tree, 0, {}, model_radius, leaf_size);
  std::vector<moments> result(tree.cells.size());
  for (long i = 0; i < repeats; ++i) sample::timed([&] { compute_moments(tree, grain, result); });
  check_moments(tree, result);

  const moments& root = result.front();
  sample::digest digest;
  digest.add(result);
  std::printf("%ld bodies, %zu cells\n", count, tree.cells.size());
  std::printf("mass %.9f, centre %.9f %.9f %.9f\n", root.mass, root.center.x, root.center.y,
              root.center.z);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv,
                     "Finds the centre of mass of each cell of a star cluster's octree.",
                     summarize_cluster);
}
