#include "app/search/search.hpp"

#include <fmt/format.h>

#include "app/process/failure.hpp"
#include "core/keys.hpp"
#include "core/text.hpp"

namespace curie::app {

CaseFile read_search_case(const Request& request) {
  if (lower_case(request.file).ends_with(".toml")) return CaseFile::read(request.file, request.overrides);
  throw InputError({}, fmt::format("{} is a deck, and a search needs a case", request.file),
                   "Write a .toml file with netlist, [parameters], and [optimize] or [fit].");
}

Value search_table(const CaseFile& file, const std::string& name) {
  if (const std::optional<Value> table = file.root().find(name)) return *table;
  throw InputError(file.root().where(), fmt::format("the case has no table [{}]", name),
                   "Add it, with the key vary.");
}

std::vector<Variable> read_variables(const Value& vary, const CaseFile& file) {
  std::vector<Variable> variables;
  const bool has_bounds = vary.kind() == Value::Kind::table;
  for (const Value& entry : has_bounds ? vary.entries() : vary.items()) {
    Variable variable{has_bounds ? entry.key() : entry.text(), NAN};
    if (has_bounds) {
      const auto [low, high] = read<std::array<double, 2>>(entry);
      if (!(low < high))
        throw entry.error(fmt::format("the bounds of {} leave no room", variable.name), "Write [LOW, HIGH].");
      variable = {variable.name, (low + high) / 2, cluster::Bounds{low, high}};
    }
    std::vector<std::string> names;
    for (const auto& [name, value] : file.parameters()) {
      if (lower_case(names.emplace_back(name)) == lower_case(variable.name))
        variable = {name, value, variable.bounds};
    }
    if (std::isnan(variable.start))
      throw entry.error(fmt::format("{} has no start value in [parameters]", variable.name),
                        suggest(variable.name, names, "parameters"));
    variables.push_back(variable);
  }
  if (variables.empty()) throw vary.error("there is nothing to vary", "Name a parameter.");
  return variables;
}

Search::Search(const CaseArguments& input, std::vector<Variable> variables, Services& services,
               const std::string& more_inputs, Steps steps)
    : request_(input.request()),
      folder_(input.folder()),
      variables_(std::move(variables)),
      services_(services) {
  Numbers starts;
  std::vector<std::string> names;
  for (const Variable& variable : variables_) {
    starts.push_back(variable.bounds ? std::clamp(variable.start, variable.bounds->low, variable.bounds->high)
                                     : variable.start);
    names.push_back(variable.name);
  }
  Simulation simulation(request_at(starts), services.fields);
  simulation.check();
  if (simulation.is_stepped() && steps == Steps::refused)
    throw InputError({}, "the deck has a .step, so it has no single results", "Remove the .step.");
  log_ = std::make_unique<cluster::SearchLog>(folder_, simulation.inputs().inputs().digest() + more_inputs,
                                              names);
}

Request Search::request_at(const Numbers& parameters) const {
  Request request = request_;
  for (std::size_t i = 0; i < parameters.size(); ++i)
    request.overrides.push_back(fmt::format("{}={:.17e}", variables_[i].name, parameters[i]));
  return request;
}

std::optional<Numbers> Search::evaluate(const Numbers& parameters, const Solve& solve) {
  return log_->evaluate(parameters, [&](const Numbers& at) {
    if (services_.console.is_terminal())
      services_.console.show_status(fmt::format("solve {}: {:.6g}", log_->solved() + 1, fmt::join(at, ", ")));
    Console silent{Console::Silent()};
    const WarningScope warnings([](const std::string& /*message*/) {});
    Services quiet{silent, services_.fields, warnings};
    Request request = request_at(at);
    request.overrides.emplace_back("output.frames=0");
    std::optional<Numbers> results;
    try {
      Simulation simulation(request, services_.fields);
      results = solve(simulation, quiet);
    } catch (const InputError& error) {
      if (log_->solved() + log_->reused() == 0) throw;
      last_failure_ = error.what();
    } catch (const storage::WriteError&) {
      throw;  // the point is not to blame, and must not be logged as one that fails
    } catch (const SolveError& error) {
      last_failure_ = error.what();
    }
    if (stop_.signal() != 0) throw Interruption{stop_.signal()};
    return results;
  });
}

int Search::finish(const Numbers& parameters, const std::vector<Figure>& more) {
  services_.console.say(fmt::format(
      "{}, and {} from the log. At the best point:", count_text(log_->solved(), "solve"), log_->reused()));
  std::vector<Figure> row;
  for (std::size_t i = 0; i < parameters.size(); ++i)
    row.push_back({lower_case(variables_[i].name), parameters[i]});
  row.insert(row.end(), more.begin(), more.end());
  for (const Figure& figure : row)
    services_.console.say(fmt::format("  {} = {:.7g}", figure.name, figure.value.value_or(NAN)));

  Simulation simulation(request_at(parameters), services_.fields);
  const Outcome outcome = run_into(folder_ / "best", simulation, services_);
  if (!simulation.is_stepped()) row.insert(row.end(), outcome.figures.begin(), outcome.figures.end());
  FigureTable table(log_->folder(), "best");
  table.add(row);
  table.end();
  if (!outcome.summary.error.empty()) services_.console.complain(outcome.summary.error);
  services_.console.say(fmt::format("The results are in {}", folder_.string()));
  return outcome.exit_status;
}

int Search::guard(const std::function<int()>& work) {
  try {
    return work();
  } catch (const Interruption& interruption) {
    services_.console.complain("Interrupted. The same command goes on from here.");
    return 128 + interruption.signal;
  }
}

}  // namespace curie::app
