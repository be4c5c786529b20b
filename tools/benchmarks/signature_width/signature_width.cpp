// The experiment of section 3.1.1 of the SvS paper. Each task follows a link to an object that no
// other task reaches, so every conflict that the scheduler sees is a false one.
#include <vector>

#include "common/harness.hpp"

#include <svs/keywords.hpp>

namespace {

// A cache line each, so that objects share nothing in the hardware either.
struct alignas(64) node : svs::object {
  svs::link<node> partner{this};
  std::uint64_t value = 0;
};

// About a microsecond of work.
std::uint64_t churn(std::uint64_t value) {
  for (int i = 0; i < 300; ++i) value = sample::random(value).next();
  return value;
}

void update_partners(const std::vector<node>& nodes) {
  task for (const node& n : nodes) n.partner->value = churn(n.partner->value);
}

void run(sample::options& options) {
  const long count = options.integer("objects", 128'000, 1, 100'000'000, "and so tasks");
  options.finish();

  std::vector<node> nodes(count);
  sample::random random(1);
  for (long i = 0; i < count; ++i) {
    node& earlier = nodes[random.below(i + 1)];
    nodes[i].partner = earlier.partner;
    earlier.partner = &nodes[i];
  }
  sample::timed([&] { update_partners(nodes); });

  const std::uint64_t once = churn(0);
  for (const node& n : nodes) sample::check(n.value == once, "an object was not updated once");
  std::printf("%ld objects updated\n", count);
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Updates objects that are all apart, through links.", run);
}
