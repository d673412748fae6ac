#pragma once

#include <numeric>

#include "fem/algebra/sparse.hpp"

namespace curie::fem {

inline Pattern transposed(const Pattern& table, int columns) {
  Pattern result{std::vector<int>(columns + 1), std::vector<int>(table.columns.size())};
  for (const int column : table.columns) ++result.starts[column + 1];
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  std::vector<int> next = result.starts;
  for (int row = 0; row < table.rows(); ++row) {
    for (int k = table.starts[row]; k < table.starts[row + 1]; ++k)
      result.columns[next[table.columns[k]]++] = row;
  }
  return result;
}

}  // namespace curie::fem
