#include "app/search/measured.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "app/models/comparison.hpp"
#include "core/text.hpp"

namespace curie::app {
namespace {

// In AC, the name inside mag(), db() or phase(), which come from its two parts.
std::optional<std::string> phasor_in(const std::string& name) {
  const std::size_t open = name.find('(');
  const std::string part = name.substr(0, open);
  if (open == std::string::npos || (part != "mag" && part != "db" && part != "phase")) return std::nullopt;
  return name.substr(open);
}

class Columns final : public Recorder {
 public:
  explicit Columns(const std::vector<std::string>& wanted) {
    for (const std::string& name : wanted) {
      if (const auto inner = phasor_in(name)) values_.insert({{"re" + *inner, {}}, {"im" + *inner, {}}});
      values_[name];
    }
  }

  void begin(const Analysis& /*analysis*/, const std::vector<std::string>& columns) override {
    for (const std::string& name : columns)
      targets_.push_back(values_.contains(name) ? &values_[name] : nullptr);
  }

  void record(std::span<const double> row, double /*progress*/) override {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (targets_[i] != nullptr) targets_[i]->push_back(row[i]);
    }
  }

  std::vector<double> get(const std::string& name) const {
    const std::optional<std::string> inner = phasor_in(name);
    if (!inner) return values_.at(name);
    std::vector<double> values = values_.at("re" + *inner);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Complex phasor(values[i], values_.at("im" + *inner)[i]);
      values[i] = name[0] == 'm'   ? std::abs(phasor)
                  : name[0] == 'd' ? 20 * std::log10(std::abs(phasor))
                                   : std::arg(phasor) * 180 / std::numbers::pi;
    }
    return values;
  }

 private:
  std::map<std::string, std::vector<double>> values_;
  std::vector<std::vector<double>*> targets_;
};

std::string size_key(const std::string& name) {
  return name.starts_with("im(") ? "re" + name.substr(2) : name;
}

}  // namespace

MeasuredData::MeasuredData(const cluster::DataTable& table, const std::vector<Located<std::string>>& wanted,
                           const System& system, const circuit::Steps* steps)
    : where_(table.header),
      curves_(table, system.deck(), steps != nullptr ? *steps : system.deck().steps),
      rows_(table.rows.size()) {
  const std::vector<std::string> known = coupling::check_analysis(
      system.network(), curves_.analysis_of(curves_.all().front(), system.deck()), system.options());
  std::vector<std::string> names, unknown;
  std::map<std::string, double> squares;
  for (std::size_t i = 0; i < table.names.size(); ++i) {
    if (curves_.is_setting(i)) continue;
    const std::string name = names.emplace_back(lower_case(table.names[i]));
    if (!wanted.empty() && std::none_of(wanted.begin(), wanted.end(),
                                        [&](const auto& one) { return lower_case(one.value) == name; }))
      continue;
    const std::optional<std::string> inner = phasor_in(name);
    if (std::find(known.begin(), known.end(), inner ? "re" + *inner : name) == known.end()) {
      unknown.push_back(name);
      continue;
    }
    for (const double value : columns_.emplace_back(Column{name, table.numbers(i)}).values)
      squares[size_key(name)] += value * value;
  }
  for (const Located<std::string>& one : wanted) {
    if (std::find(names.begin(), names.end(), lower_case(one.value)) != names.end()) continue;
    throw InputError(one.where, fmt::format("the data have no column {}", one.value),
                     suggest(one.value, names, "columns"));
  }
  for (Column& column : columns_)
    column.size = std::sqrt(squares[size_key(column.name)] / static_cast<double>(rows_));
  std::erase_if(columns_, [](const Column& column) { return column.size == 0; });
  if (table.has_spare_columns && columns_.empty()) {
    throw InputError(where_, "the deck has no node that is named after a network parameter",
                     "Give it a node such as s21, y11 or z11, whose AC voltage is that parameter.");
  }
  if (!unknown.empty() && !(table.has_spare_columns && wanted.empty())) {
    const std::string cause = fmt::format("the results have no column {}", fmt::join(unknown, ", "));
    if (columns_.empty() || !wanted.empty())
      throw InputError(where_, cause, suggest(unknown.front(), known, "columns"));
    warn(where_, cause, "The fit leaves that out. `columns` in [fit] names those to use.");
  }
  if (columns_.empty())
    throw InputError(where_, "the data have no column to fit to",
                     "Add one that is named like a result, and is not all zero.");
}

// The residuals come column by column, each in the order of the rows.
void MeasuredData::compare(const Curve& curve, const System& system, std::vector<double>& residuals) const {
  std::vector<std::string> names{"time"};
  for (const Column& column : columns_) names.push_back(column.name);
  Columns solved(names);
  coupling::Tally tally;
  coupling::run_analysis(system.network(), curves_.analysis_of(curve, system.deck()), system.options(),
                         solved, tally);

  for (std::size_t c = 0; c < columns_.size(); ++c) {
    const Column& column = columns_[c];
    const std::vector<double> values =
        is_transient() ? resample(solved.get("time"), solved.get(column.name), curve.along)
                       : solved.get(column.name);
    for (std::size_t i = 0; i < curve.rows.size(); ++i) {
      const double error = values.at(curve.along.empty() ? 0 : i) - column.values[curve.rows[i]];
      if (!std::isfinite(error)) throw SolveError(column.name + " is not finite", "Fit to mag() instead.");
      residuals[c * rows_ + curve.rows[i]] =
          (column.name.starts_with("phase(") ? std::remainder(error, 360) : error) / column.size;
    }
  }
}

std::vector<double> MeasuredData::residuals(Simulation& simulation, Console& console) const {
  std::vector<double> all(columns_.size() * rows_);
  std::optional<std::size_t> prepared;
  for (const Curve& curve : curves_.all()) {
    const System& system = simulation.system(curve.step);
    if (std::exchange(prepared, curve.step) != curve.step) {
      system.check();
      prepare_models(system.loaded(), curve.step, console);
    }
    compare(curve, system, all);
  }
  return all;
}

}  // namespace curie::app
