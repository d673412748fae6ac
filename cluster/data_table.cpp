#include "cluster/data_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "cluster/touchstone.hpp"
#include "core/number_marks.hpp"
#include "core/text.hpp"
#include "results/saved_table.hpp"

namespace curie::cluster {
namespace {

// None for a unit that is not known.
std::optional<double> scale_of(std::string_view unit) {
  static const std::map<std::string_view, double> prefixes{
      {"", 1},     {"f", 1e-15}, {"p", 1e-12}, {"n", 1e-9}, {"u", 1e-6}, {"µ", 1e-6},
      {"μ", 1e-6}, {"m", 1e-3},  {"k", 1e3},   {"M", 1e6},  {"G", 1e9}};
  for (const std::string_view base :
       {"s", "Hz", "V", "A", "m", "K", "N", "Pa", "W", "F", "H", "Ω", "Ohm", "ohm", "S", "dB", "deg", "°"}) {
    if (!unit.ends_with(base)) continue;
    if (const auto found = prefixes.find(unit.substr(0, unit.size() - base.size())); found != prefixes.end())
      return found->second;
  }
  return std::nullopt;
}

// Splits off a unit in brackets, or in parentheses after a space.
double take_unit(std::string& name, const SourceLocation& header) {
  const std::size_t open = name.ends_with(']')   ? name.rfind('[')
                           : name.ends_with(')') ? name.rfind(" (")
                                                 : std::string::npos;
  if (open == std::string::npos || open == 0) return 1;
  const std::size_t first = name.find_first_of("[(", open) + 1;
  const std::string unit = name.substr(first, name.size() - first - 1);
  const std::optional<double> scale = scale_of(trim(unit));
  if (!scale)
    throw InputError(header, fmt::format("the unit \"{}\" is not known", unit),
                     "Use an SI unit, with or without a prefix.");
  name = std::string(trim(std::string_view(name).substr(0, open)));
  return *scale;
}

// Oscilloscopes put the units into a row of their own, as s,mV or (s),(mV). A dash stands for none.
void take_unit_row(DataTable& table) {
  const auto is_number = [](const std::string& cell) { return parse_double(cell).has_value(); };
  if (table.rows.size() < 2 || !std::ranges::all_of(table.rows[1].cells, is_number)) return;
  std::vector<double> scales = table.scales;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    std::string_view unit = table.rows.front().cells[i];
    if (unit.size() > 1 && (unit.front() == '(' || unit.front() == '['))
      unit = unit.substr(1, unit.size() - 2);
    if (unit == "-") continue;
    const std::optional<double> scale = scale_of(trim(unit));
    if (!scale || (scales[i] != 1 && scales[i] != *scale)) return;
    scales[i] = *scale;
  }
  table.scales = std::move(scales);
  table.rows.erase(table.rows.begin());
}

char separator_of(std::string_view last_line) {
  return last_line.find(';') != std::string::npos                                                  ? ';'
         : last_line.find('\t') != std::string::npos && last_line.find(",\t") == std::string::npos ? '\t'
                                                                                                   : ',';
}

std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells = results::cells_of(line, separator);
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

void settle_marks(std::vector<DataTable::Row>& rows, char separator) {
  NumberMarks marks(separator);
  for (const DataTable::Row& row : rows) {
    for (std::size_t i = 0; i < row.cells.size(); ++i) marks.note(i, row.cells[i]);
  }
  for (DataTable::Row& row : rows) {
    for (std::size_t i = 0; i < row.cells.size(); ++i) row.cells[i] = marks.plain(i, row.cells[i], row.where);
  }
}

}  // namespace

DataTable::DataTable(const std::filesystem::path& path, const SourceLocation& named_at) {
  const std::shared_ptr<const SourceFile> file = read_source(path, named_at);
  if (const int ports = touchstone_ports(path)) {
    read_touchstone(file, ports, *this);
    return;
  }
  std::vector<std::pair<std::string_view, int>> lines;
  int number = 0;
  for (const std::string_view line : split(file->text, '\n')) {
    ++number;
    if (line.find_first_not_of(",;\t \"") != std::string::npos && !is_table_comment(line))
      lines.emplace_back(line, number);
  }
  const char separator = lines.empty() ? ',' : separator_of(trim(lines.back().first));
  const std::size_t width = lines.empty() ? 0 : cells_of(lines.back().first, separator).size();
  for (const auto& [line, place] : lines) {
    Row row{cells_of(line, separator), {file, place, 1, static_cast<int>(line.size())}};
    if (names.empty() && row.cells.size() < width) continue;
    if (names.empty()) {
      names = std::move(row.cells);
      header = row.where;
    } else if (row.cells.size() == names.size()) {
      rows.push_back(std::move(row));
    } else {
      throw InputError(
          row.where,
          fmt::format("this line has {} cells, and the header has {}", row.cells.size(), names.size()),
          "Fill every cell. With decimal commas, part the cells with semicolons.");
    }
  }
  std::string first_name = names.empty() ? "" : names.front();
  std::erase_if(first_name, [](char c) { return c == '.' || c == ','; });
  if (rows.empty() || parse_double(first_name)) {
    throw InputError(
        header.file ? header : SourceLocation{file}, "this is not a header with rows of values below it",
        "Name each column in the first line. With decimal commas, part the cells with semicolons.");
  }
  for (std::string& name : names) scales.push_back(take_unit(name, header));
  settle_marks(rows, separator);
  take_unit_row(*this);
}

std::vector<double> DataTable::numbers(std::size_t column) const {
  std::vector<double> values;
  for (const Row& row : rows) {
    const std::optional<double> value = parse_double(row.cells[column]);
    if (!value) {
      throw InputError(
          row.where, fmt::format("\"{}\" in the column {} is not a number", row.cells[column], names[column]),
          "Write it as 1.5e-3, and put a unit into the header, as in time [ms].");
    }
    values.push_back(*value * scales[column]);
  }
  return values;
}

}  // namespace curie::cluster
