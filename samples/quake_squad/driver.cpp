#include <array>

#include "common/harness.hpp"
#include "quake_squad.hpp"

namespace {

// `scale` times the paper's world: 35 bombs, 100 citizens, 40 technicians and 120 walls.
void populate(world& w, long scale, long seed) {
  sample::random random(seed);
  w.seed = random.next();
  w.side = static_cast<int>(std::lround(6 * std::sqrt(scale)));
  w.cells.resize(1L * w.side * w.side);
  const auto between = [&](float low, float high) {
    return point{static_cast<float>(random.uniform(low, high)),
                 static_cast<float>(random.uniform(low, high))};
  };
  const auto anywhere = [&] { return between(body_radius, w.width() - body_radius); };

  for (long i = 0; i < 120 * scale; ++i) {
    const point middle = anywhere(), half = unit(between(-1, 1)) * (longest_wall / 2);
    w.cell_at(middle).walls.push_back({middle - half, middle + half});
  }
  w.bombs.resize(35 * scale);
  for (bomb& b : w.bombs) {
    b.place = anywhere();
    b.fuse = 1 + random.below(fuse_frames);
    b.next = w.cell_at(b.place).bombs;
    w.cell_at(b.place).bombs = &b;
  }
  w.people.resize(140 * scale);
  for (long i = 0; i < 140 * scale; ++i) {
    person& p = w.people[i];
    p.place = anywhere();
    p.technician = i >= 100 * scale;
    w.cell_at(p.place).enter(p);
  }
}

struct tally {
  long frights = 0, explosions = 0, disarmed = 0, deaths = 0;
};

// Applies the frame's damage, disarms the bombs that technicians have reached, and burns the fuses.
void end_frame(world& w, tally& total) {
  for (bomb& b : w.bombs) {
    total.explosions += b.fuse == 1;
    if (--b.fuse < -dormant_frames) b.fuse = fuse_frames;
  }
  for (person& p : w.people) {
    const fear felt = p.felt;
    p.felt = {};
    if (!felt.closest) continue;
    ++total.frights;
    p.health -= felt.damage;
    total.deaths += p.health <= 0;
    bomb& closest = w.bombs[felt.closest - w.bombs.data()];
    if (p.technician && closest.armed() && within(p.place, closest.place, touch_range)) {
      closest.fuse = 0;
      ++total.disarmed;
    }
  }
}

void check_lists(const world& w) {
  std::size_t listed = 0;
  for (int c = 0; c < std::ssize(w.cells); ++c)
    for (const person* p = w.cells[c].people; p; p = p->next) {
      sample::check(w.index_of(p->place) == c, "cell %d lists a person who is elsewhere", c);
      sample::check(++listed <= w.people.size(), "the list of cell %d has no end", c);
    }
  sample::check(listed == w.people.size(), "%zu people are in no list", w.people.size() - listed);
}

// Works out some people's fear again from every bomb, wall and body, without the grid's help.
void check_fear(const world& w) {
  obstacles all;
  for (const cell& c : w.cells) all.walls.insert(all.walls.end(), c.walls.begin(), c.walls.end());
  for (const person& p : w.people) all.bodies.push_back(p.place);
  for (std::size_t i = 0; i < w.people.size(); i += 1 + w.people.size() / 150) {
    const person& p = w.people[i];
    fear expected;
    for (const bomb& b : w.bombs)
      if (p.health > 0 && b.armed() && within(p.place, b.place, sight_range))
        expected.add(b, p.place, all.exposure(b.place, p.place));
    sample::check(p.felt == expected, "person %zu is exposed to %d rays, not %d", i,
                  p.felt.exposure, expected.exposure);
  }
}

// A binary PPM image.
std::string draw(const world& w) {
  using color = std::array<unsigned char, 3>;
  const float zoom = std::clamp(2400 / w.width(), 0.5f, 12.0f);
  const int size = static_cast<int>(w.width() * zoom);
  const std::string header = "P6\n" + std::to_string(size) + " " + std::to_string(size) + "\n255\n";
  std::string image = header + std::string(3L * size * size, '\xf8');
  const auto disc = [&](point middle, float radius, color paint) {
    const point center = middle * zoom;
    const int reach = static_cast<int>(radius * zoom + 0.5f);
    for (int dy = -reach; dy <= reach; ++dy)
      for (int dx = -reach; dx <= reach; ++dx) {
        const long x = std::lround(center.x) + dx, y = std::lround(center.y) + dy;
        if (dx * dx + dy * dy <= reach * reach && x >= 0 && y >= 0 && x < size && y < size)
          std::copy(paint.begin(), paint.end(), &image[header.size() + 3 * (y * size + x)]);
      }
  };
  for (const cell& c : w.cells)
    for (const wall& each : c.walls)
      for (int i = 0; i <= 64; ++i)
        disc(each.from + (each.to - each.from) * (i / 64.0f), 0.1f, {40, 40, 40});
  for (const bomb& b : w.bombs)
    disc(b.place, 0.6f, b.armed() ? color{210, 30, 30} : color{235, 190, 190});
  for (const person& p : w.people)
    disc(p.place, 1.5f * body_radius,
         p.health <= 0    ? color{150, 150, 150}
         : p.technician   ? color{30, 90, 220}
         : p.felt.closest ? color{240, 150, 0}
                          : color{30, 160, 70});
  return image;
}

void run(sample::options& options) {
  const long scale = options.integer("scale", 1, 1, 10'000, "times the paper's world");
  const long frames = options.integer("frames", 100, 0, 100'000'000, "to play");
  const std::string image = options.text("image", "", "draw the last frame to this PPM file");
  const long seed = options.integer("seed", 1, 0, 1'000'000'000, "of the world");
  options.finish();

  world w;
  populate(w, scale, seed);
  tally total;
  sample::timed([&] {
    for (int frame = 0; frame < frames; ++frame) {
      project_fear(w);
      move_people(w, frame);
      end_frame(w, total);
    }
  });

  check_lists(w);
  project_fear(w);
  check_fear(w);
  if (!image.empty()) sample::write_file(image, draw(w));
  sample::digest digest;
  for (const cell& c : w.cells)
    for (const person* p = c.people; p; p = p->next) {
      digest.add(p->place);
      digest.add(p->health);
      digest.add(p->felt.exposure);
    }
  std::printf("%zu people, %zu bombs\n%ld frights, %ld explosions, %ld disarmed, %ld deaths\n",
              w.people.size(), w.bombs.size(), total.frights, total.explosions, total.disarmed,
              total.deaths);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Plays QuakeSquad, the game of the SvS paper.", run);
}
