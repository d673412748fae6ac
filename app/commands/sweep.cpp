#include "cluster/sweep.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "app/commands/case_arguments.hpp"
#include "app/commands/plan_arguments.hpp"
#include "app/commands/survey.hpp"
#include "app/process/failure.hpp"
#include "app/process/launcher.hpp"
#include "app/process/progress.hpp"
#include "app/process/signals.hpp"
#include "app/recording/run.hpp"
#include "cluster/checkpoint.hpp"
#include "cluster/workers.hpp"
#include "core/kept_inputs.hpp"
#include "core/stop.hpp"
#include "core/text.hpp"

namespace curie::app {
namespace {

bool can_resume(const std::filesystem::path& folder, const Simulation& simulation) {
  try {
    return cluster::read_checkpoint(folder, simulation.inputs().inputs()).has_value();
  } catch (const InputError&) {
    return false;
  }
}

// An interrupted point leaves no record, and so is taken up again.
void run_point(cluster::Sweep& sweep, std::size_t point, Request request, FieldModule& fields,
               Console& console) {
  const std::filesystem::path folder = sweep.folder_of(point);
  const WarningScope warnings([&console](const std::string& message) { console.say(message); });
  Services services{console, fields, warnings};
  request.overrides = sweep.invocation(point).overrides;
  cluster::PointRecord::remove(folder);
  try {
    Simulation simulation(request, fields);
    require_single_results(simulation);
    const Outcome outcome = run_into(folder, simulation, services, {can_resume(folder, simulation), false});
    if (outcome.summary.status == results::Status::interrupted) return;
    const cluster::Inputs& inputs = simulation.inputs().inputs();
    cluster::PointRecord record{
        outcome.exit_status,        outcome.summary.error, {}, inputs.settings_digest(), {},
        outcome.summary.input.title};
    if (outcome.exit_status == exit_done) record.figures = outcome.figures;
    for (const auto& [name, file] : inputs.files) record.files[name] = file.digest;
    record.write(folder);
  } catch (const Stopped&) {
    return;
  } catch (...) {
    const Failure failure = current_failure();
    sweep.record_failure(point, failure.exit_status, failure.message);
  }
}

// Returns the files that the points read. Their warnings come when they run.
std::vector<std::string> validate(const cluster::Sweep& sweep, const Request& request, FieldModule& fields) {
  const WarningScope quiet([](const std::string& /*message*/) {});
  Survey survey(Survey::Memory::unwanted);
  survey.add(sweep, request, fields);
  return {survey.inputs.begin(), survey.inputs.end()};
}

std::vector<std::string> validate_in_child(const cluster::Sweep& sweep, const Request& request) {
  using Json = nlohmann::json;
  const Json reply = Json::from_cbor(cluster::in_child([&] {
    FieldModule fields;
    Json found;
    try {
      found["inputs"] = validate(sweep, request, fields);
    } catch (...) {
      const Failure failure = current_failure();
      found[failure.exit_status == exit_bad_input ? "refusal" : "failure"] = failure.message;
    }
    const std::vector<std::uint8_t> bytes = Json::to_cbor(found);
    return std::string(bytes.begin(), bytes.end());
  }));
  if (reply.contains("refusal")) throw InputError(reply["refusal"].get<std::string>());
  if (reply.contains("failure")) throw SolveError(reply["failure"].get<std::string>());
  return reply["inputs"];
}

class SweepCommand final : public Command {
 public:
  void declare(Arguments& arguments) override {
    input_.declare(arguments);
    declare_plan(arguments, plan_);
    arguments.optional("-j,--jobs", "N", jobs_, "Points that run side by side; by default one for each core");
    arguments.optional("--share", "I/N", share_, "Run every Nth point, from point I on, and gather nothing");
    arguments.flag("--gather", only_gathers_, "Run nothing, and gather what is there");
  }

  int run(Services& services) override {
    if (jobs_ < 1) throw InputError({}, "--jobs must be 1 or more", "Leave it out to use every core.");
    std::optional<KeptInputs> inputs;
    if (!only_gathers_) inputs.emplace();
    cluster::Sweep sweep(input_.folder(), input_.request().invocation(), plan_);
    if (only_gathers_) {
      check_gathering(sweep);
    } else if (share_.empty() || std::getenv(input_root_variable) == nullptr) {  // a job has had its survey
      for (const std::string& file : launched_by_mpi() ? validate(sweep, input_.request(), services.fields)
                                                       : validate_in_child(sweep, input_.request()))
        keep_input(file);
    }
    const StopRequest stop;
    if (!share_.empty()) {
      const std::vector<std::string_view> parts = split(share_, '/');
      const double first = parse_double(parts.front()).value_or(-1),
                   stride = parse_double(parts.back()).value_or(0);
      if (parts.size() != 2 || first < 0 || stride <= first || stride < 1)
        throw InputError({}, "cannot read --share " + share_, "Write 0/4, 1/4, 2/4 or 3/4, for instance.");
      const bool is_whole = run_points(sweep, static_cast<std::size_t>(first),
                                       static_cast<std::size_t>(stride), services, stop);
      return stop.signal() != 0 ? 128 + stop.signal() : is_whole ? exit_done : exit_solve_failed;
    }
    const std::unique_ptr<results::ResultFolder> folder = sweep.claim();
    if (!only_gathers_) run_points(sweep, 0, 1, services, stop);
    const cluster::Sweep::Tally tally = sweep.gather(*folder);
    if (tally.refused == sweep.plan().size()) throw InputError(tally.first_error);
    const bool has_report = report(folder->path(), services.console);
    for (const std::filesystem::path& file : changed_inputs()) {
      warn({},
           fmt::format("{} has changed since the sweep began, and the results are of its earlier text",
                       file.string()),
           "Sweep again for those of the new one.");
    }
    for (const std::string& failure : tally.failures) services.console.complain(failure);
    services.console.say(fmt::format("{}. The results are in {}", tally.verdict, folder->path().string()));
    return stop.signal() != 0                                ? 128 + stop.signal()
           : tally.done == sweep.plan().size() && has_report ? exit_done
                                                             : exit_solve_failed;
  }

 private:
  // It loads no case, and judges by the points that are there. A job's request was checked when it was
  // queued.
  void check_gathering(cluster::Sweep& sweep) const {
    if (std::getenv(input_root_variable) != nullptr) return;
    const std::vector<std::string> names = sweep.result_names();
    if (!names.empty()) return sweep.check_limits(names);
    for (std::size_t point = 0; point < sweep.plan().size(); ++point) {
      if (sweep.record(point)) return;
    }
    throw InputError(
        {}, fmt::format("no point in {} has run with these inputs and values", input_.folder().string()),
        "Check the names and the values, or leave out --gather to run them.");
  }

  // Under MPI all ranks work on one point after another. Returns whether all are done.
  bool run_points(cluster::Sweep& sweep, std::size_t first, std::size_t stride, Services& services,
                  const StopRequest& stop) const {
    const Stopwatch clock;
    Progress progress(services.console, "sweep");
    cluster::Workers workers;
    std::size_t kept = 0, failed = 0;
    const auto is_done = [&](std::size_t point) {
      return sweep.record(point).value_or(cluster::PointRecord{-1}).exit_status == exit_done;
    };
    const auto wait = [&] {
      const auto [point, crash] = workers.wait([&] { return stop.signal() != 0; });
      if (!crash.empty() && stop.signal() == 0) sweep.record_failure(point, exit_solve_failed, crash);
      failed += is_done(point) ? 0 : 1;
    };
    for (std::size_t point = first; point < sweep.plan().size() && stop.signal() == 0; point += stride) {
      progress.update(static_cast<double>(point) / static_cast<double>(sweep.plan().size()), clock.seconds());
      const auto is_twin = [&](const auto& task) {
        return sweep.folder_of(task.second) == sweep.folder_of(point);
      };
      if (is_done(point) || std::any_of(workers.tasks().begin(), workers.tasks().end(), is_twin)) {
        ++kept;
      } else if (launched_by_mpi()) {
        Console silent{Console::Silent()};
        run_point(sweep, point, input_.request(), services.fields, silent);
        failed += is_done(point) ? 0 : 1;
      } else {
        workers.start(point, sweep.folder_of(point) / "log.txt", [&] {
          forget_stop_requests();
          Console console;
          FieldModule fields;
          run_point(sweep, point, input_.request(), fields, console);
          fields.finish(exit_done);
        });
        if (std::ssize(workers.tasks()) >= jobs_) wait();
      }
    }
    while (!workers.tasks().empty()) wait();
    if (kept > 0)
      services.console.say(fmt::format("Up to date, and not run again: {}", count_text(kept, "point")));
    return failed == 0;
  }

  CaseArguments input_;
  cluster::PlanRequest plan_;
  int jobs_ = cluster::usable_cores();
  std::string share_;
  bool only_gathers_ = false;
};

const CommandRegistration<SweepCommand> registration("sweep", "Run a case at many values of its parameters");

}  // namespace
}  // namespace curie::app
