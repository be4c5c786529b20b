// Tasks of about a microsecond that seldom conflict, in a form for each executor. What the executor
// does on one thread is then all that limits the speed-up on many.
#include <map>
#include <string>
#include <vector>

#include "common/harness.hpp"

#include <svs/keywords.hpp>

namespace {

using word = std::uint64_t;

word churn(word value) {
  for (int i = 0; i < 300; ++i) value = sample::random(value).next();
  return value;
}

struct arrays {
  std::vector<word> cells;
  std::vector<int> where;  // a cell for each task
};

constexpr int steps = 8;

void independent(arrays& data) { task for (word& cell : data.cells) cell = churn(cell); }

void generations(arrays& data) {
  task for (const int k : data.where) data.cells[k] = churn(data.cells[k]);
}

void progressive(arrays& data) {
  task for (const int k : data.where) anyorder data.cells[k] += churn(k);
}

// Each task moves an index that another follows.
void reinspected(arrays& data) {
  const int count = static_cast<int>(data.where.size());
  std::vector<int> moved = data.where;
  task for (int i = 0; i < count; ++i) {
    int& k = moved[data.where[i]];
    data.cells[k] = churn(data.cells[k]);
    k = (k + 1) % count;
  }
}

void dataflow(arrays& data) {
  for (const int k : data.where) task data.cells[k] = churn(data.cells[k]);
}

struct visit {
  int time, cell;
};

std::vector<visit> first_visits(const arrays& data, bool staggered) {
  std::vector<visit> visits(data.cells.size() / steps);
  for (int i = 0; i < std::ssize(visits); ++i) visits[i] = {staggered ? data.where[i] : 0, i};
  return visits;
}

void levels(arrays& data) {
  svs::worklist<visit> visits(first_visits(data, false));
  task for (const visit v : visits) orderedby (v.time) {
    data.cells[v.cell] = churn(data.cells[v.cell]);
    if (v.time + 1 < steps) visits.push({v.time + 1, v.cell});
  }
}

void kinetic(arrays& data) {
  const int period = static_cast<int>(data.cells.size());
  svs::worklist<visit> visits(first_visits(data, true));
  task for (const visit v : visits) orderedby (v.time, v.cell) stablesource {
    data.cells[v.cell] = churn(data.cells[v.cell]);
    if (v.time / period + 1 < steps) visits.push({v.time + period, v.cell});
  }
}

void chromatic(arrays& data) {
  const int count = static_cast<int>(data.cells.size()) / steps;
  std::vector<std::vector<int>> ring(count);
  for (int v = 0; v < count; ++v) ring[v] = {(v + 1) % count, (v + count - 1) % count};
  svs::frontier active(ring);
  active.limit_rounds(steps);
  active.activate_all();
  task for (const int v : active) {
    word sum = data.cells[v];
    for (const int u : ring[v]) sum += data.cells[u];
    data.cells[v] = churn(sum);
    active.activate(v);
  }
}

void run(sample::options& options) {
  const std::map<std::string, void (*)(arrays&)> forms{
      {"independent", independent}, {"generations", generations}, {"progressive", progressive},
      {"reinspected", reinspected}, {"dataflow", dataflow},       {"levels", levels},
      {"kinetic", kinetic},         {"chromatic", chromatic}};
  const std::string form = options.choice(
      "form", "independent|generations|progressive|reinspected|dataflow|levels|kinetic|chromatic",
      "of the tasks");
  const long count = options.integer("tasks", 320'000, 100, 100'000'000, "to run");
  options.finish();

  arrays data{std::vector<word>(count), std::vector<int>(count)};
  sample::random random(1);
  for (int& k : data.where) k = random.below(static_cast<int>(count));
  sample::timed([&] { forms.at(form)(data); });
  sample::digest digest;
  digest.add(data.cells);
  std::printf("digest %016llx\n", digest.value());
}

}  // namespace

int main(int argc, char** argv) {
  return sample::run(argc, argv, "Runs tasks of a microsecond through one executor.", run);
}
