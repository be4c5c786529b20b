#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/harness.hpp"
#include "table.hpp"

namespace {

// Centres stay from one cell's side, where the cushions are, to this.
double far_cushion(const table& game) { return (game.columns - 1) * cell::side; }

// A shaken lattice that covers at most `cover` of the cloth; every ball starts at speed 1.
table rack(int count, double cover, sample::random draw) {
  const auto per_row = static_cast<int>(std::ceil(std::sqrt(count)));
  const double least_side = per_row * std::sqrt(std::numbers::pi / 4 / cover);
  table game;
  game.columns = static_cast<int>(std::ceil(least_side / cell::side)) + 2;
  game.cells.resize(static_cast<std::size_t>(game.columns) * game.columns);
  const double spacing = (far_cushion(game) - cell::side) / per_row;
  const auto place = [&](int index) {
    return cell::side + index * spacing + draw.uniform(0.5, spacing - 0.5);
  };
  for (int id = 0; id < count; ++id) {
    const double x = place(id % per_row), y = place(id / per_row);
    const double angle = draw.uniform(0, 2 * std::numbers::pi);
    cell& home = game.cells[static_cast<int>(y / cell::side) * game.columns +
                            static_cast<int>(x / cell::side)];
    home.balls.at(home.count++) = {x, y, std::cos(angle), std::sin(angle), 0, id, 0};
  }
  return game;
}

// By id, at the end time.
std::vector<ball> final_balls(const table& game, int count) {
  std::vector<ball> balls;
  for (const cell& c : game.cells) {
    balls.insert(balls.end(), c.balls.begin(), c.balls.begin() + c.count);
  }
  std::sort(balls.begin(), balls.end(), [](const ball& a, const ball& b) { return a.id < b.id; });
  sample::check(std::ssize(balls) == count, "%zu balls are left of %d", balls.size(), count);
  for (int id = 0; id < count; ++id) {
    ball& b = balls[id];
    sample::check(b.id == id, "ball %d is lost", id);
    b = {b.x_at(game.end_time), b.y_at(game.end_time), b.vx, b.vy, game.end_time, id, b.hits};
  }
  return balls;
}

// A missed collision lets balls run through each other, and a wrong one changes the energy. Pairs
// are found by a sweep, which knows nothing of the cells.
void check_balls(const table& game, std::vector<ball> balls) {
  double energy = 0, fastest = 1;
  for (const ball& b : balls) {
    energy += b.vx * b.vx + b.vy * b.vy;
    fastest = std::max(fastest, std::hypot(b.vx, b.vy));
  }
  sample::check(std::abs(energy / balls.size() - 1) < 1e-9, "the energy has changed");

  // Two balls close at twice the top speed, and a run of events may each put their meeting off.
  const double allowed = 1e-6 + 8 * fastest * game.contact_time;
  std::sort(balls.begin(), balls.end(), [](const ball& a, const ball& b) { return a.x < b.x; });
  for (auto a = balls.begin(); a != balls.end(); ++a) {
    sample::check(std::min(a->x, a->y) > cell::side - allowed &&
                      std::max(a->x, a->y) < far_cushion(game) + allowed,
                  "ball %d is off the table", a->id);
    for (auto b = a + 1; b != balls.end() && b->x - a->x < 1; ++b) {
      if (std::abs(b->y - a->y) >= 1) continue;
      sample::check(std::hypot(b->x - a->x, b->y - a->y) > 1 - allowed, "balls %d and %d overlap",
                    a->id, b->id);
    }
  }
}

void simulate(sample::options& options) {
  const auto count = static_cast<int>(options.integer("balls", 2000, 1, 100'000'000, "how many"));
  const double cover = options.real("cover", 0.3, 0.01, 0.6, "the share of the cloth under balls");
  const double end_time = options.real("time", 5, 0, 1e5, "in diameters rolled at the first speed");
  // The least value still moves the clock on at the greatest time.
  const double contact_time =
      options.real("contact", 0.005, 1e-9, 0.02, "least time from an event to one that it causes");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "the rack's seed");
  options.finish();

  table game = rack(count, cover, sample::random(seed));
  game.contact_time = contact_time;
  game.end_time = end_time;
  sample::timed([&] { play(game); });
  const std::vector<ball> balls = final_balls(game, count);
  check_balls(game, balls);

  long hits = 0;
  for (const ball& b : balls) hits += b.hits;
  sample::digest digest;
  digest.add(balls);
  std::printf("%d balls on a table of side %g\n", count, far_cushion(game) - cell::side + 1);
  std::printf("%ld hits by time %g\n", hits, end_time);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Plays out the collisions of many balls on a billiard table.",
                     simulate);
}
