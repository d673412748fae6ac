// A table as people save it from a spreadsheet or an instrument.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/diagnostics.hpp"

namespace curie::cluster {

// Commas, semicolons or tabs part the cells. Numbers get a plain spelling: see NumberMarks. The
// header is the first line with as many cells as the last; lines before it are titles. Empty lines and #
// comments are skipped. For a name such as x.s2p, see touchstone.hpp.
struct DataTable {
  struct Row {
    std::vector<std::string> cells;
    SourceLocation where;
  };

  explicit DataTable(const std::filesystem::path& path, const SourceLocation& named_at = {});

  // In SI units. A cell that is not a number is an InputError.
  std::vector<double> numbers(std::size_t column) const;

  std::vector<std::string> names;  // without a unit such as "[mV]" or " (kHz)"
  std::vector<double> scales;      // of those units
  bool has_spare_columns = false;  // a Touchstone file gives the same data in three forms
  SourceLocation header;
  std::vector<Row> rows;
};

}  // namespace curie::cluster
