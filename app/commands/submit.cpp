#include <fmt/format.h>

#include "app/commands/case_arguments.hpp"
#include "app/commands/plan_arguments.hpp"
#include "app/commands/survey.hpp"
#include "app/process/failure.hpp"
#include "cluster/job.hpp"
#include "cluster/sweep.hpp"

namespace curie::app {
namespace {

namespace fs = std::filesystem;
using cluster::JobScript;

// Gathering holds the plan, whose values may all be texts from a file, and the names and values of one row.
double gathering_bytes(const cluster::Plan& plan, std::size_t figures) {
  constexpr double point_bytes = 200, value_bytes = 150, figure_bytes = 2000;
  return static_cast<double>(plan.size()) *
             (point_bytes + value_bytes * static_cast<double>(plan.names().size())) +
         figure_bytes * static_cast<double>(figures);
}

std::vector<std::string> plan_options(const cluster::PlanRequest& plan) {
  std::vector<std::string> words;
  for (const std::string& text : plan.vary) words.insert(words.end(), {"--vary", text});
  for (const std::string& text : plan.limits) words.insert(words.end(), {"--limit", text});
  if (!plan.points_file.empty()) words.insert(words.end(), {"--points", plan.points_file});
  if (plan.samples > 0)
    words.insert(words.end(), {"--samples", std::to_string(plan.samples), "--seed", std::to_string(plan.seed),
                               "--method", plan.method});
  return words;
}

class Submit final : public Command {
 public:
  void declare(Arguments& arguments) override {
    input_.declare(arguments);
    declare_plan(arguments, plan_);
    arguments.optional("--site", "FILE", site_, "A TOML file with defaults for the next eight options");
    arguments.optional("--nodes", "N", resources_.nodes, "Machines for each run");
    arguments.optional("--tasks", "N", resources_.tasks, "MPI ranks for each run");
    arguments.optional("--time", "H:M:S", resources_.time,
                       "The time limit. Near it a job saves, and queues itself again");
    arguments.optional("--memory", "SIZE", resources_.memory,
                       "For each machine, such as 8G; by default from the problem's size");
    arguments.optional("--partition", "NAME", resources_.partition, "The queue");
    arguments.optional("--account", "NAME", resources_.account, "The account to charge");
    arguments.optional("--launcher", "COMMAND", resources_.launcher,
                       "What starts the ranks, in place of mpirun");
    arguments.optional("--setup", "LINE", resources_.setup,
                       "A shell line that runs first, such as 'module load openmpi'");
    arguments.flag("--resume", resumes_, "Go on from the checkpoint in the folder of the results");
    arguments.flag("--dry-run", is_dry_run_, "Print the scripts, and write and submit nothing");
  }

  int run(Services& services) override {
    resources_.complete(site_);
    resources_.check();
    cluster::Job job(input_.folder());
    if (!is_dry_run_) {
      cluster::slurm::require();
      job.require_idle();
    }
    const std::size_t array_limit =
        plan_.is_empty() ? 0 : std::min<std::size_t>(cluster::slurm::max_array_size().value_or(1000), 1000);
    Survey survey(Survey::Memory::wanted);
    double gather_bytes = 0;
    std::size_t tasks = 0;
    if (plan_.is_empty()) {
      survey.add(input_.request(), services.fields);
    } else {
      if (array_limit == 0)
        throw InputError({}, "this cluster has no job arrays", "Run `curie sweep` inside one job.");
      const cluster::Sweep sweep(input_.folder(), input_.request().invocation(), plan_);
      survey.add(sweep, input_.request(), services.fields);
      gather_bytes = gathering_bytes(sweep.plan(), survey.figures.size());
      tasks = std::min(sweep.plan().size(), array_limit);
      if (!plan_.points_file.empty())
        plan_.points_file = job.copy_of(*survey.inputs.insert(fs::absolute(plan_.points_file)).first);
    }
    const std::vector<JobScript> all = scripts(job, survey.bytes, gather_bytes, tasks);
    if (is_dry_run_) {
      for (const JobScript& script : all) services.console.say(script.text());
      return exit_done;
    }
    job.prepare(survey.inputs, all);
    if (tasks > 0) {
      cluster::Invocation queued = input_.request().invocation();
      queued.file = job.copy_of(queued.file);
      cluster::Sweep(input_.folder(), queued, plan_).claim();
    }
    job.submit(resumes_);
    services.console.say(fmt::format("Submitted job {}. To follow it: curie status {}",
                                     fmt::join(job.numbers(), " and "),
                                     cluster::shell_words({input_.folder()})));
    return exit_done;
  }

 private:
  std::vector<JobScript> scripts(const cluster::Job& job, double bytes, double gather_bytes,
                                 std::size_t tasks) const {
    std::vector<std::string> command{fs::read_symlink("/proc/self/exe"), tasks > 0 ? "sweep" : "run",
                                     job.copy_of(input_.request().file), "-o", fs::absolute(input_.folder())};
    for (const std::vector<std::string>& more : {input_.options(), plan_options(plan_)})
      command.insert(command.end(), more.begin(), more.end());
    if (tasks == 0) return {{JobScript::Kind::run, resources_, bytes, job.input_root(), command}};
    command.insert(command.end(), {"--jobs", "1"});
    return {{JobScript::Kind::array, resources_, bytes, job.input_root(), command, tasks},
            {JobScript::Kind::gather, resources_, gather_bytes, job.input_root(), command}};
  }

  CaseArguments input_;
  cluster::PlanRequest plan_;
  cluster::Resources resources_;
  std::string site_;
  bool resumes_ = false;
  bool is_dry_run_ = false;
};

const CommandRegistration<Submit> registration("submit", "Run a case or a sweep as Slurm jobs");

}  // namespace
}  // namespace curie::app
