#pragma once

#include <vector>

// An edge, and its place in the graph's list. The place breaks ties, which makes the forest unique.
struct candidate {
  double weight;
  int place, from, to;
};

// For each candidate's place, whether the minimum spanning forest holds it.
std::vector<char> spanning_forest(int vertices, std::vector<candidate> candidates);
