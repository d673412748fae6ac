#include <fmt/format.h>

#include <algorithm>

#include "app/commands/case_arguments.hpp"
#include "app/models/comparison.hpp"
#include "app/models/text_file.hpp"
#include "app/recording/run.hpp"
#include "core/kept_inputs.hpp"
#include "results/csv.hpp"
#include "results/saved_table.hpp"

namespace curie::app {
namespace {

namespace fs = std::filesystem;

struct Contender {
  std::string name;  // "fe", "cantilever.fast" or "triggers"
  ModelChoices choices;
  results::Summary summary;

  fs::path folder(const fs::path& parent) const { return parent / results::file_name_part(name); }
  double seconds(const char* part) const {
    return summary.seconds.contains(part) ? summary.seconds.at(part) : 0;
  }
  double seconds() const { return seconds("analyses") + seconds("models"); }
};

// Each model alone, with all other devices on finite elements, and then the case as it is.
std::vector<Contender> contenders_of(const Request& request, Services& services) {
  Simulation simulation(request, services.fields);
  simulation.check();
  const Case& loaded = simulation.system(0).loaded();
  if (!request.models.first.empty())
    throw InputError({}, "compare runs every model, so --model has no use", "Leave it out.");
  std::vector<Contender> all{{"fe", {.with_triggers = false}}};
  bool has_triggers = false;
  for (const DeviceType& type : loaded.devices) {
    has_triggers = has_triggers || type.models.has_triggers();
    for (const ModelEntry& entry : type.models.entries()) {
      if (entry.name != "fe")
        all.push_back({type.name + "." + entry.name, {{type.name + "=" + entry.name}, false}});
    }
  }
  if (all.size() == 1) {
    throw InputError(loaded.file.root().where(), "no device has a model to compare with its finite elements",
                     "Add a table [devices.NAME.models.NAME].");
  }
  if (has_triggers) all.push_back({"triggers"});
  return all;
}

std::vector<Overlay> overlays_of(const results::TableSummary& table, const std::vector<Contender>& runs,
                                 const fs::path& parent) {
  const bool has_axis = table.analysis != "op";
  const bool is_transient = table.analysis == "tran";
  std::vector<Overlay> overlays;
  for (const Contender& run : runs) {
    const results::SavedColumns own(run.folder(parent) / (table.name + ".csv"), true,
                                    [](const std::string&) { return true; });
    for (std::size_t i = has_axis ? 1 : 0; &run == &runs.front() && i < own.names.size(); ++i) {
      overlays.push_back({table.name, own.names[i], has_axis ? own.names[0] : "",
                          has_axis ? own.axis : std::vector<double>()});
    }
    for (Overlay& overlay : overlays) {
      if (!own.values.contains(overlay.signal)) continue;  // a probe that a lumped model lacks
      const std::vector<double>& values = own.values.at(overlay.signal);
      overlay.curves.push_back({run.name, is_transient ? resample(own.axis, values, overlay.axis) : values});
      overlay.curves.back().deviation = deviation(overlay.curves.front().values, overlay.curves.back().values,
                                                  is_transient ? &overlay.axis : nullptr);
    }
  }
  return overlays;
}

void write_overlays(results::ResultFolder& folder, const std::vector<Overlay>& overlays) {
  if (overlays.empty()) return;
  results::Table table{.name = overlays[0].table + ".overlay"};
  std::vector<const std::vector<double>*> columns;
  if (!overlays[0].axis.empty()) {
    table.columns.push_back(overlays[0].axis_name);
    columns.push_back(&overlays[0].axis);
  }
  for (const Overlay& overlay : overlays) {
    for (const Overlay::Curve& curve : overlay.curves) {
      table.columns.push_back(curve.run + ":" + overlay.signal);
      columns.push_back(&curve.values);
    }
  }
  results::CsvWriter file(folder);
  file.begin(table);
  std::vector<double> row(columns.size());
  for (std::size_t i = 0; i < columns[0]->size(); ++i) {
    std::transform(columns.begin(), columns.end(), row.begin(),
                   [i](const auto* column) { return column->at(i); });
    file.append(row);
  }
  file.end();
}

struct Verdicts {
  std::string printed;
  std::string csv = "model,table,signal,rms_error,peak_error,seconds,building_seconds,speedup,differs\n";
};

Verdicts verdicts_of(const std::vector<Contender>& runs, const std::vector<Overlay>& overlays) {
  std::size_t width = 0;
  for (const Overlay& overlay : overlays)
    width = std::max(width, overlay.table.size() + overlay.signal.size() + 1);
  Verdicts verdicts{fmt::format("fe: {}\n", duration_text(runs[0].seconds()))};
  for (const Contender& run : std::span(runs).subspan(1)) {
    const double speedup = runs[0].seconds() / run.seconds();
    verdicts.printed +=
        fmt::format("\n{}: {}, of which {} to build; {:.3g} times as fast\n  {:{}}  {:>10}  {:>10}\n",
                    run.name, duration_text(run.seconds()), duration_text(run.seconds("models")), speedup, "",
                    width, "RMS error", "peak error");
    for (const Overlay& overlay : overlays) {
      for (const Overlay::Curve& curve : overlay.curves) {
        if (curve.run != run.name) continue;
        const std::string kind = overlay.axis_name == "time" ? difference_in_kind(overlay, curve) : "";
        verdicts.printed +=
            fmt::format("  {:{}}  {:>9.3g}%  {:>9.3g}%  {}\n", overlay.table + " " + overlay.signal, width,
                        100 * curve.deviation.rms, 100 * curve.deviation.peak, kind);
        verdicts.csv +=
            fmt::format("{},{},{},{},{},{},{},{},{}\n", results::csv_text(run.name), overlay.table,
                        results::csv_text(overlay.signal), curve.deviation.rms, curve.deviation.peak,
                        run.seconds(), run.seconds("models"), speedup, results::csv_text(kind));
      }
    }
  }
  return verdicts;
}

class CompareCommand final : public Command {
 public:
  void declare(Arguments& arguments) override { input_.declare(arguments); }

  int run(Services& services) override {
    const KeptInputs inputs;
    Request request = input_.request();
    std::vector<Contender> contenders = contenders_of(request, services);
    results::ResultFolder folder(input_.folder(), {"compare.csv"});
    // Frames of fields would take most of a fast model's time.
    request.overrides.insert(request.overrides.begin(), "output.frames=0");
    std::vector<Contender> finished;
    int status = 0;
    for (Contender& contender : contenders) {
      services.console.say("Running " + contender.name);
      request.models = contender.choices;
      Simulation simulation(request, services.fields);
      Outcome outcome = run_into(contender.folder(folder.path()), simulation, services);
      contender.summary = std::move(outcome.summary);
      if (outcome.exit_status == 0) {
        finished.push_back(std::move(contender));
        continue;
      }
      services.console.complain(
          fmt::format("{} did not finish. {}", contender.name, contender.summary.error));
      status = outcome.exit_status;
      if (finished.empty() || contender.summary.status == results::Status::interrupted) return status;
    }
    judge(finished, folder, services.console);
    return status;
  }

 private:
  static void judge(const std::vector<Contender>& runs, results::ResultFolder& folder, Console& console) {
    std::vector<Overlay> all;
    for (const results::TableSummary& table : runs[0].summary.tables) {
      const std::vector<Overlay> overlays = overlays_of(table, runs, folder.path());
      write_overlays(folder, overlays);
      all.insert(all.end(), overlays.begin(), overlays.end());
    }
    const Verdicts verdicts = verdicts_of(runs, all);
    write_text(folder, "compare.csv", verdicts.csv);
    report(folder.path());
    console.say(fmt::format("\n{}\nThe results are in {}", verdicts.printed, folder.path().string()));
  }

  CaseArguments input_;
};

const CommandRegistration<CompareCommand> registration(
    "compare", "Run a case with each model, and give error and speed against FE");

}  // namespace
}  // namespace curie::app
