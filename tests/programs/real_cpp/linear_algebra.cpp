// Tasks over Eigen's and GLM's types stay parallel.
// flags: -isystem /usr/include/eigen3 -DNDEBUG
#include <Eigen/Core>
#include <cstdio>
#include <glm/glm.hpp>
#include <vector>

#include <svs/keywords.hpp>

int main() {
  constexpr int count = 2000;
  std::vector<Eigen::Vector3d> points(count);
  const Eigen::Matrix3d turn{{0, -1, 0}, {1, 0, 0}, {0, 0, 2}};
  // plan: independent
  task for (int i = 0; i < count; ++i) points[i] = turn * Eigen::Vector3d(i, 1, -i);

  Eigen::MatrixXd columns(3, count);
  task for (int i = 0; i < count; ++i) columns.col(i) = 2 * points[i];  // plan: independent

  std::vector<glm::vec4> vertices(count, glm::vec4(1, 2, 3, 1));
  const glm::mat4 scale(2.0F);
  task for (glm::vec4& vertex : vertices) vertex = scale * vertex + vertex;  // plan: independent

  std::printf("%.1f %.1f\n", columns.sum(), glm::dot(vertices.front(), vertices.back()));
}
