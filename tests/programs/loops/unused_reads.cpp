// Unoptimised code reads more than it uses, and the checker must not report that.
#include <deque>

#include "../digest.hpp"

#include <svs/keywords.hpp>

namespace {

struct Particle {
  Word mass, position;
};

Word mass_of(Particle particle) { return particle.mass; }

void copies_of_structs() {
  std::vector<Particle> particles(64, {3, 0});
  // plan: independent
  task for (int i = 0; i < 64; ++i) {
    const Particle next = particles[(i + 1) % 64];
    particles[i].position = next.mass + mass_of(particles[(i + 2) % 64]);
  }
  show("structs", particles[9].position);
}

void copies_of_iterators() {
  std::deque<Word> queue{1};
  Word seen = 0;
  task queue.push_back(2);                         // plan: reinspected
  task seen = queue.empty() ? 0 : *queue.begin();  // plan: reinspected
  task queue.push_back(3);                         // plan: reinspected
  show("iterators", mix(digest(queue), seen));
}

Word first_of(Word first, Word /*second*/) { return first; }

void arguments_and_variables() {
  std::vector<Word> cells = counting(66);
  std::vector<Word> results(64);
  // plan: inspected
  task for (int i = 0; i < 64; ++i) {
    [[maybe_unused]] const Word neighbour = cells[i + 2] * 2;
    results[i] = first_of(cells[i]++, cells[i + 1]);
  }
  show("arguments", results);
}

}  // namespace

int main() {
  copies_of_structs();
  copies_of_iterators();
  arguments_and_variables();
}
