#include "results/waveforms.hpp"

#include <fmt/core.h>

#include <cmath>
#include <exception>

#include "results/csv.hpp"
#include "results/hdf5_file.hpp"
#include "results/rawfile.hpp"

namespace curie::results {
namespace {

constexpr const char* rawfile_name = "results.raw";
constexpr const char* hdf5_name = "results.h5";

// One format's failure does not cost the others their rows.
void in_every(std::span<const std::unique_ptr<TableWriter>> formats, void (TableWriter::*store)()) {
  std::exception_ptr failure;
  for (const auto& format : formats) {
    try {
      (*format.*store)();
    } catch (const SolveError&) {
      if (!failure) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

Waveforms::Waveforms(ResultFolder& folder) {
  formats_.push_back(std::make_unique<CsvWriter>(folder));
  formats_.push_back(std::make_unique<RawfileWriter>(folder.claim(rawfile_name)));
  formats_.push_back(std::make_unique<Hdf5Writer>(folder.claim(hdf5_name)));
}

std::vector<std::string> Waveforms::files(const std::vector<std::string>& tables) {
  std::vector<std::string> names{rawfile_name, hdf5_name};
  for (const std::string& table : tables) names.push_back(table + ".csv");
  return names;
}

void Waveforms::begin(const Table& table) {
  table_ = table;
  for (const auto& format : formats_) format->begin(table);
}

void Waveforms::append(std::span<const double> row) {
  if (row.size() != table_.columns.size()) throw std::logic_error("a row does not fit its table");
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (std::isfinite(row[i])) continue;
    const std::string place =
        table_.analysis == "op" ? "" : fmt::format(" at {} = {:g}", table_.columns.front(), row.front());
    throw SolveError(
        fmt::format("{} is not a finite number in .{}{}", table_.columns[i], table_.analysis, place),
        "Look for a division by zero, or a value that grows without bound.");
  }
  for (const auto& format : formats_) format->append(row);
}

void Waveforms::restore(std::span<const double> row) {
  for (const auto& format : std::span(formats_).subspan(1)) format->append(row);
}

void Waveforms::flush() { in_every(formats_, &TableWriter::flush); }
void Waveforms::flush_plain_files() { in_every(std::span(formats_).first(2), &TableWriter::flush); }
void Waveforms::end() { in_every(formats_, &TableWriter::end); }

}  // namespace curie::results
