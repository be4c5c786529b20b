#include "mesh.hpp"

#include <algorithm>
#include <climits>
#include <cmath>

#include "harness.hpp"

namespace sample {
namespace {

// Statements about shading, grouping and loose lines, which leave the surface as it is.
constexpr std::string_view ignored[] = {"vt",     "vn",  "vp",     "g",      "o",
                                        "s",      "mg",  "mtllib", "usemtl", "maplib",
                                        "usemap", "lod", "bevel",  "l",      "p"};

// A backslash at the end of a line carries the statement on.
bool statement_goes_on(line_reader& in) {
  if (in.accept("\\") && in.at_line_end()) in.next_line();
  return !in.at_line_end();
}

vector3 read_point(line_reader& in) {
  std::array<double, 3> point{};
  for (double& coordinate : point) {
    statement_goes_on(in);
    coordinate = in.real("a coordinate");
  }
  while (statement_goes_on(in)) in.real("a weight or a colour");
  return {point[0], point[1], point[2]};
}

// Corners are "POINT[/TEXTURE[/NORMAL]]"; a negative index counts back from the latest point.
std::vector<int> read_face(line_reader& in, long long points) {
  std::vector<int> corners;
  while (statement_goes_on(in)) {
    const std::string_view corner = in.word("a corner");
    if (corner.find_first_not_of("+-/0123456789") != std::string_view::npos) {
      in.fail("expected a corner such as 7 or 7/2/3, found " + quote(corner));
    }
    const long long index =
        in.to_integer(corner.substr(0, corner.find('/')), "a vertex index", -points, INT_MAX);
    if (index == 0) in.fail("vertex indices start at 1, found 0");
    corners.push_back(static_cast<int>(index < 0 ? points + index : index - 1));
  }
  if (corners.size() < 3) in.fail("a face needs at least three corners");
  return corners;
}

}  // namespace

triangle_mesh read_mesh(line_reader in) {
  triangle_mesh mesh;
  int highest = -1;  // a face may come before its points, so indices are checked at the end
  long line_of_highest = 0;
  in.set_punctuation("\\");
  while (in.next_line()) {
    if (in.accept("v")) {
      mesh.points.push_back(read_point(in));
    } else if (in.accept("f")) {
      const std::vector<int> corners = read_face(in, std::ssize(mesh.points));
      for (std::size_t i = 2; i < corners.size(); ++i) {
        mesh.triangles.push_back({corners[0], corners[i - 1], corners[i]});
      }
      if (const int most = *std::max_element(corners.begin(), corners.end()); most > highest) {
        highest = most;
        line_of_highest = in.line();
      }
    } else if (std::any_of(std::begin(ignored), std::end(ignored),
                           [&](std::string_view keyword) { return in.accept(keyword); })) {
      while (statement_goes_on(in)) in.word("an argument");
    } else {
      in.fail("expected an OBJ statement such as 'v' or 'f', found " + quote(in.peek()));
    }
  }
  if (mesh.triangles.empty()) in.fail("the file holds no faces");
  if (highest >= std::ssize(mesh.points)) {
    in.fail_at(line_of_highest, "the face uses vertex " + std::to_string(highest + 1) +
                                    ", but the file has " + std::to_string(mesh.points.size()));
  }
  return mesh;
}

triangle_mesh sheet_mesh(int triangles, std::uint64_t seed) {
  if (triangles < 1) throw input_error("a mesh needs at least one triangle");
  const auto cells = static_cast<int>(std::ceil(std::sqrt(triangles / 2.0)));
  const int side = cells + 1;
  constexpr double shake = 0.2;  // of a cell; below a quarter, no triangle turns over
  random draw(seed);
  triangle_mesh mesh;
  for (int row = 0; row < side; ++row) {
    for (int column = 0; column < side; ++column) {
      mesh.points.push_back({(column + draw.uniform(-shake, shake)) / cells,
                             (row + draw.uniform(-shake, shake)) / cells, 0});
      if (row == cells || column == cells) continue;
      const int corner = row * side + column;
      mesh.triangles.push_back({corner, corner + 1, corner + side + 1});
      mesh.triangles.push_back({corner, corner + side + 1, corner + side});
    }
  }
  return mesh;
}

}  // namespace sample
