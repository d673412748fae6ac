// The tables of a run, in every format at once.
#pragma once

#include <memory>

#include "results/result_folder.hpp"
#include "results/table.hpp"

namespace curie::results {

// Writes NAME.csv for each table, results.raw and results.h5. A value that is not finite is a SolveError.
class Waveforms final : public TableWriter {
 public:
  explicit Waveforms(ResultFolder& folder);

  // The files that it claims for tables of these names.
  static std::vector<std::string> files(const std::vector<std::string>& tables);

  void begin(const Table& table) override;
  void append(std::span<const double> row) override;
  void restore(std::span<const double> row);  // which a kept CSV file has already
  void flush() override;
  void flush_plain_files();  // not the HDF5 file, whose chunks are chosen from the rows that it first gets
  void end() override;

 private:
  std::vector<std::unique_ptr<TableWriter>> formats_;
  Table table_;
};

}  // namespace curie::results
