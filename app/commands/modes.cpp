#include <fmt/format.h>

#include <algorithm>

#include "app/checks/collapse.hpp"
#include "app/commands/case_arguments.hpp"
#include "app/process/failure.hpp"
#include "app/process/version.hpp"
#include "app/recording/run.hpp"
#include "app/recording/run_files.hpp"
#include "app/simulation/parameter_checks.hpp"
#include "core/text.hpp"
#include "fem/modes/mode_set.hpp"
#include "results/csv.hpp"
#include "results/field_series.hpp"

namespace curie::app {
namespace {

constexpr const char* table_name = "modes";

bool has_unwired_pins(const Request& request) {
  if (!lower_case(request.file).ends_with(".toml")) return false;
  const CaseFile file = CaseFile::read(request.file, request.overrides);
  const std::vector<Value> devices = file.root().find("devices").value_or(Value()).entries();
  return !file.root().find("netlist") && std::any_of(devices.begin(), devices.end(), [](const Value& device) {
    return device.find("pins").has_value();
  });
}

// A deck that places every device, with a source that holds each pin at rest.
std::shared_ptr<const SourceFile> resting_deck(const Case& loaded) {
  std::string text = "Pins at rest\n.op\n";
  int instance = 0, node = 0;
  for (const DeviceType& type : loaded.devices) {
    std::string line = fmt::format("X{}", ++instance);
    for (const Pin& pin : type.model->pins()) {
      text += fmt::format("V{0} n{0} 0 {1}\n", ++node, pin.rest_effort);
      line += fmt::format(" n{}", node);
    }
    text += fmt::format("{} {}\n", line, type.name);
  }
  return std::make_shared<SourceFile>(SourceFile{"(pins at rest)", text});
}

bool vibrates(const PlacedDevice& placed) {
  const std::vector<std::string> fields = placed.type->model->field_names();
  return std::find(fields.begin(), fields.end(), "displacement") != fields.end();
}

const PlacedDevice& choose_device(const System& system, const std::string& wanted) {
  const std::vector<PlacedDevice>& devices = system.devices();
  if (devices.empty()) {
    throw InputError({},
                     fmt::format("{} places no finite-element device", system.loaded().file.source().path),
                     "Modes are those of a [devices.NAME] table in a .toml case. For a circuit, use .ac.");
  }
  if (wanted.empty()) {
    const auto first = std::find_if(devices.begin(), devices.end(), vibrates);
    return first == devices.end() ? devices.front() : *first;
  }
  std::vector<std::string> names;
  for (const PlacedDevice& placed : devices) {
    if (placed.name == lower_case(wanted) || lower_case(placed.type->name) == lower_case(wanted))
      return placed;
    names.push_back(placed.name);
  }
  throw InputError({}, fmt::format("the case has no device \"{}\"", wanted),
                   suggest(wanted, names, "devices"));
}

// By the finite-element models themselves, whichever others the case has.
void solve_operating_point(const System& system) {
  struct Unrecorded final : Recorder {
    void begin(const Analysis& /*analysis*/, const std::vector<std::string>& /*columns*/) override {}
    void record(std::span<const double> /*row*/, double /*progress*/) override {}
  } recorder;
  coupling::Network network = system.network();
  for (coupling::Member& member : network.members) {
    for (const PlacedDevice& placed : system.devices()) {
      if (placed.name != member.name) continue;
      member.participant = placed.device;
      member.observer = nullptr;
    }
  }
  for (const circuit::Circuit* circuit : system.circuits()) circuit->check(Step::Kind::operating_point);
  coupling::Tally tally;
  coupling::run_analysis(network, OperatingPoint{}, system.options(), recorder, tally);
}

std::vector<int> nodes_of(const System& system, const PlacedDevice& placed) {
  const std::vector<coupling::Member>& members = system.network().members;
  return std::find_if(members.begin(), members.end(),
                      [&](const auto& one) { return one.name == placed.name; })
      ->nodes;
}

void show(const std::vector<fem::Mode>& modes, const PlacedDevice& placed, Console& console) {
  console.say(fmt::format("Modes of {} ({})", placed.name, placed.type->name));
  console.say("mode  shorted (Hz)     open (Hz)  coupling  effective mass (kg)");
  int number = 0;
  for (const fem::Mode& mode : modes) {
    console.say(fmt::format("{:4} {:13.7g} {:13.7g} {:9.4f} {:20.4g}", ++number, mode.frequency,
                            mode.open_frequency, mode.coupling_factor, mode.effective_mass));
  }
}

void write_table(const std::vector<fem::Mode>& modes, results::ResultFolder& folder) {
  results::CsvWriter table(folder);
  table.begin({.name = table_name,
               .columns = {"frequency", "open_frequency", "coupling_factor", "effective_mass",
                           "participating_mass_x", "participating_mass_y", "participating_mass_z"}});
  for (const fem::Mode& mode : modes) {
    const auto& [x, y, z] = mode.participating_mass;
    table.append(
        std::array{mode.frequency, mode.open_frequency, mode.coupling_factor, mode.effective_mass, x, y, z});
  }
  table.end();
}

class Modes final : public Command {
 public:
  void declare(Arguments& arguments) override {
    input_.declare(arguments);
    arguments.optional("-n,--count", "N", count_, "How many modes, from the lowest; 10 by default");
    arguments.optional("--device", "NAME", device_,
                       "The instance or device; by default the first that can move");
  }

  int run(Services& services) override {
    if (count_ < 1) throw InputError({}, fmt::format("-n is {}", count_), "Ask for one mode or more.");
    const Request request = input_.request();
    if (has_unwired_pins(request)) {
      Case loaded = load_case(request.file, request.overrides, services.fields);
      loaded.deck = resting_deck(loaded);
      const System system(loaded, read_deck_of(loaded, 0), {});
      check_parameters(system);
      solve(system, services);
    } else {
      Simulation simulation(request, services.fields);
      if (simulation.is_stepped())
        services.console.say("The modes are those at the first point of the .step.");
      solve(simulation.system(0), services);
    }
    return exit_done;
  }

 private:
  void solve(const System& system, Services& services) const {
    const PlacedDevice& placed = choose_device(system, device_);
    placed.type->model->check_modes();
    if (!placed.type->model->is_linear()) solve_operating_point(system);
    warn_of_collapse(placed, "these are the modes of the collapsed state, not of the free device");
    const std::unique_ptr<fem::ModeSet> found = placed.device->find_modes({count_, nodes_of(system, placed)});
    show(found->modes(), placed, services.console);
    if (std::ssize(found->modes()) < count_) {
      warn(placed.type->where,
           fmt::format("the mesh gives only {}", count_text(std::ssize(found->modes()), "mode")),
           "Refine it. Only its lower modes are accurate.");
    }
    write(*found, system, placed, services);
  }

  void write(fem::ModeSet& found, const System& system, const PlacedDevice& placed,
             Services& services) const {
    const std::string series = placed.name + "-" + table_name;
    std::vector<std::string> planned = results::SummaryFile::files();
    planned.insert(planned.end(), {std::string(table_name) + ".csv", results::FieldSeries::file(series)});
    results::ResultFolder folder(result_folder(), planned);
    write_table(found.modes(), folder);

    results::Summary summary = describe(system, services);
    summary.tables.push_back({table_name, table_name, std::ssize(found.modes()), true, clock_.seconds()});
    const std::vector<std::string> fields = system.loaded().output.fields_of(*placed.type->model);
    results::FieldSeries shapes(folder, series, services.fields.ranks());
    for (int k = 0; k < std::ssize(found.modes()) && !fields.empty(); ++k) {
      shapes.add_frame(k + 1, [&](const std::string& frame) { return found.write_shape(k, frame, fields); });
      summary.tables.back().fields[placed.name] = results::FieldSeries::file(series);
    }
    summary.seconds["total"] = clock_.seconds();
    summary.peak_memory = peak_memory();
    results::SummaryFile(folder).write(summary);
    report(folder.path());
    services.console.say(fmt::format("Done in {}. The results are in {}", duration_text(clock_.seconds()),
                                     folder.path().string()));
  }

  // A default folder that holds a run keeps it.
  std::filesystem::path result_folder() const {
    std::filesystem::path folder = input_.folder();
    if (!input_.names_folder() && std::filesystem::exists(folder / "results.raw")) folder += "-modes";
    return folder;
  }

  results::Summary describe(const System& system, const Services& services) const {
    const Case& loaded = system.loaded();
    results::Summary summary{.status = results::Status::done};
    summary.warnings = services.warnings.messages();
    summary.versions = services.fields.versions();
    summary.versions["curie"] = version();
    summary.ranks = services.fields.ranks();
    summary.input.file = input_.request().file;
    summary.input.overrides = input_.request().overrides;
    summary.input.parameters = loaded.file.parameters();
    summary.input.case_json = loaded.file.root().to_json();
    return summary;
  }

  CaseArguments input_;
  int count_ = 10;
  std::string device_;
  Stopwatch clock_;
};

const CommandRegistration<Modes> registration("modes", "Find a device's natural frequencies and mode shapes");

}  // namespace
}  // namespace curie::app
