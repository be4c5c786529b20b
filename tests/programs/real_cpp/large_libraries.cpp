// Tasks that call deep into Eigen and oneTBB. Whatever their plans, the answers must be right.
// flags: -isystem /usr/include/eigen3 -ltbb
#include <oneapi/tbb.h>

#include <Eigen/Dense>
#include <Eigen/SparseCore>

#include "../digest.hpp"

#include <svs/keywords.hpp>

constexpr int n = 100;
constexpr int slots = 8;

void eigen() {
  std::vector<Eigen::Quaterniond> turns(slots, Eigen::Quaterniond::Identity());
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    Eigen::Quaterniond& turn = turns[scatter(i, slots)];
    turn = (turn * Eigen::AngleAxisd(i, Eigen::Vector3d::Unit(i % 3))).normalized();
  }
  for (const Eigen::Quaterniond& each : turns) std::printf("%.6f\n", each.w());

  const Eigen::Matrix3d fixed{{4, 1, 0}, {1, 3, 1}, {0, 1, 5}};
  Eigen::MatrixXd columns = Eigen::MatrixXd::Ones(3, slots);
  // plan: reinspected
  task for (int i = 0; i < n; ++i) {
    auto column = columns.col(scatter(i, slots));
    column = fixed.inverse() * Eigen::Vector3d(column) + Eigen::Vector3d(i, 0, 1);
  }
  const Eigen::MatrixXd dynamic = fixed;
  // plan: reinspected, warning: serialized
  task for (int i = 0; i < n; ++i) {
    const Eigen::VectorXd solution = dynamic.llt().solve(columns.col(scatter(i, slots)));
    columns.col(i % slots) += solution;
  }
  const Eigen::SparseMatrix<double> sparse = dynamic.sparseView();
  // plan: inspected
  task for (int i = 0; i < n; ++i) {
    for (Eigen::SparseMatrix<double>::InnerIterator each(sparse, i % 3); each; ++each) {
      columns(each.row(), i % slots) = columns(each.row(), i % slots) / each.value() + i;
    }
  }
  std::printf("%.6f\n", columns.sum());
}

void one_tbb() {
  std::vector<Word> cells = counting(n);
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) {
    cells[scatter(i, n)] += tbb::parallel_reduce(
        tbb::blocked_range<int>(0, n), Word{0},
        [&](const tbb::blocked_range<int>& part, Word sum) {
          return std::accumulate(&cells[part.begin()], cells.data() + part.end(), sum);
        },
        std::plus<>{});
  }
  tbb::concurrent_vector<int> order;
  task for (int i = 0; i < n; ++i) order.push_back(i);  // plan: serialized, warning: serialized
  tbb::concurrent_hash_map<int, Word> table;
  // plan: serialized, warning: serialized
  task for (int i = 0; i < n; ++i) {
    decltype(table)::accessor entry;
    table.insert(entry, i % slots);
    cells[i] += entry->second = mix(entry->second, i);
  }
  // plan: independent
  task for (int i = 0; i < n; i += 10) {
    touches (svs::writes(&cells[i], 10)) tbb::parallel_sort(&cells[i], cells.data() + i + 10);
  }
  show("oneTBB", mix(digest(cells), digest(order)));
}

int main() {
  eigen();
  one_tbb();
}
