// One rank's additive part of a sparse matrix, in the local numbering of a Layout.
#pragma once

#include <Eigen/Core>
#include <memory>
#include <vector>

namespace curie::fem {

// Compressed rows, with the columns of each in ascending order.
struct Pattern {
  std::vector<int> starts{0};
  std::vector<int> columns;

  int rows() const { return static_cast<int>(starts.size()) - 1; }
};

// Matrices share a pattern where they can. One without values is zero.
struct Sparse {
  std::shared_ptr<const Pattern> pattern;
  std::vector<double> values;

  bool empty() const { return values.empty(); }

  // result += this * x
  void add_product(const Eigen::VectorXd& x, Eigen::VectorXd& result) const;
  void add_transposed_product(const Eigen::VectorXd& x, Eigen::VectorXd& result) const;
  Eigen::VectorXd diagonal(int size) const;

  // Drops the zeros, if that saves memory.
  void prune();
};

}  // namespace curie::fem
