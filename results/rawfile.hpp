// Tables as the plots of one binary SPICE rawfile, in ngspice's dialect.
#pragma once

#include "results/output_file.hpp"
#include "results/table.hpp"

namespace curie::results {

class RawfileWriter final : public TableWriter {
 public:
  explicit RawfileWriter(const std::filesystem::path& path) : file_(path) {}

  void begin(const Table& table) override;
  void append(std::span<const double> row) override;
  void flush() override;
  void end() override;

 private:
  void write_header();
  void write_count();
  template <class Write>
  void with_count(const Write& write);

  OutputFile file_;
  Table table_;
  bool complex_ = false;
  bool has_header_ = false;  // a table with no row gets no plot
  std::uint64_t count_offset_ = 0;
  std::uint64_t data_offset_ = 0;
  std::vector<double> complex_row_;
};

}  // namespace curie::results
