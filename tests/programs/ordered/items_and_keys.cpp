// Every kind of item, key and loop variable, in loops that need no promise.
#include <algorithm>
#include <cstdio>
#include <memory>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include <svs/keywords.hpp>

namespace {

constexpr int size = 600;

unsigned mix(unsigned value) { return (value * 2654435761U) >> 11; }

void print(const char* name, const std::vector<unsigned>& cells) {
  unsigned digest = 0;
  for (const unsigned cell : cells) digest = digest * 31 + cell;
  std::printf("%s %u\n", name, digest);
}

void structured_bindings() {
  std::vector<unsigned> cells(50);
  svs::worklist<std::pair<double, int>> list;
  for (int id = 0; id < size; ++id) list.push({mix(id) % 97 / 8.0, id});
  // plan: inspected
  task for (auto [time, id] : list) orderedby (time, id) {
    cells[id % 50] = cells[id % 50] * 3 + id;
  }
  print("bindings", cells);
}

struct version {
  int major, minor;
  bool operator<(const version& other) const {
    return std::tie(major, minor) < std::tie(other.major, other.minor);
  }
};

struct package {
  std::string name;
  version number;
  int cell;
};

void keys_of_any_type() {
  std::vector<unsigned> cells(50);
  std::vector<package> packages;
  for (int id = 0; id < size; ++id) {
    packages.push_back({std::string(30, 'p') + std::to_string(id % 7), {id % 5, -id}, id % 50});
  }
  svs::worklist list(packages);
  // plan: inspected
  task for (const package& each : list) orderedby (each.name, each.number) {
    cells[each.cell] = cells[each.cell] * 3 + each.number.minor;
  }
  print("packages", cells);
}

struct parcel {
  int round, cell;
  std::unique_ptr<unsigned> payload;
};

void move_only_items() {
  std::vector<unsigned> cells(size);
  svs::worklist<parcel> list;
  for (int id = 0; id < size; ++id) list.push({0, id, std::make_unique<unsigned>(id)});
  // plan: inspected
  task for (parcel& each : list) orderedby (each.round) {
    *each.payload = cells[each.cell] = cells[each.cell] * 3 + *each.payload;
    each.cell = (each.cell + 7) % size;
    if (++each.round == 1) {
      list.push({each.round, each.cell, std::move(each.payload)});
    } else if (each.round < 5) {
      list.push(std::move(each));
    }
  }
  print("parcels", cells);
}

void first_in_first_out() {
  std::vector<unsigned> parent(size);
  svs::worklist<std::pair<int, int>> visits{{1, 1}};
  // plan: inspected
  task for (const auto& [vertex, from] : visits) {
    if (parent[vertex] != 0) continue;
    parent[vertex] = from + 1;
    for (int edge = 0; edge < 3; ++edge) visits.push({mix(vertex * 3 + edge) % size, vertex});
  }
  print("parents", parent);
}

void any_order() {
  std::vector<unsigned> cells(50);
  long leaves = 0;
  svs::worklist list{1};
  // plan: inspected
  task for (const int node : list) anyorder {
    cells[mix(node) % 50] += node;
    if (node >= size) {
      ++leaves;
      continue;
    }
    list.push(2 * node);
    list.push(2 * node + 1);
  }
  print("tree", cells);
  std::printf("leaves %ld\n", leaves);
}

void earlier_pushes() {
  std::vector<unsigned> cells(5);
  svs::worklist list{100, 200, 300};
  list.allow_earlier_pushes();
  // plan: inspected
  task for (const int key : list) orderedby (key) {
    cells[key % 5] = cells[key % 5] * 3 + key;
    if (key % 100 != 60) list.push(key - 1);
  }
  print("earlier", cells);
}

void looks_at_its_list() {
  std::vector<unsigned> cells(size);
  svs::worklist<int> list;
  for (int id = 0; id < size; ++id) list.push(id);
  // plan: inspected, warning: serialized
  task for (const int id : list) orderedby (-id) {
    cells[id] = id % 50 == 0 ? list.size() + list.earliest() : id;
  }
  print("sizes", cells);
}

void inside_tasks() {
  std::vector<unsigned> cells(16);
  // plan: independent
  task for (int row = 0; row < 16; ++row) {
    svs::worklist list{row + 5, row, row + 9};
    unsigned digest = 0;
    for (const int key : list)
      orderedby (key) {
        digest = digest * 7 + key;
        if (key < 40) list.push(key + 6);
      }
    cells[row] = digest;
  }
  print("rows", cells);
}

void empty_list() {
  std::vector<unsigned> cells(5);
  svs::worklist<int> list;
  // plan: inspected
  task for (const int key : list) orderedby (key) stablesource cells[key] += 1;
  print("empty", cells);
}

}  // namespace

int main() {
  structured_bindings();
  keys_of_any_type();
  move_only_items();
  first_in_first_out();
  any_order();
  earlier_pushes();
  looks_at_its_list();
  inside_tasks();
  empty_list();
}
