// Triangle meshes: read from Wavefront OBJ, or generated.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "line_reader.hpp"
#include "vector3.hpp"

namespace sample {

struct triangle_mesh {
  std::vector<vector3> points;
  std::vector<std::array<int, 3>> triangles;  // indices of points, from 0
};

// Takes the points and faces, and cuts each polygon into a fan of triangles. A mesh has at least
// one.
triangle_mesh read_mesh(line_reader reader);
inline triangle_mesh read_mesh(const std::string& path) { return read_mesh(line_reader(path)); }

// A flat unit square of at least `triangles` triangles, whose points are shaken so that their sizes
// differ.
triangle_mesh sheet_mesh(int triangles, std::uint64_t seed);

}  // namespace sample
