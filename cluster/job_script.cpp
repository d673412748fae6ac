#include "cluster/job_script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "cluster/slurm.hpp"
#include "core/input_files.hpp"
#include "core/text.hpp"

namespace curie::cluster {
namespace {

// Slurm's forms: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. It rounds up to minutes, and zero stands for no
// limit.
std::optional<double> seconds_of(std::string_view time) {
  if (time == "-1" || lower_case(time) == "unlimited" || lower_case(time) == "infinite") return HUGE_VAL;
  const std::size_t dash = time.find('-');
  const bool has_days = dash != std::string::npos;
  const std::vector<std::string_view> parts = split(time.substr(dash + 1), ':');
  if (parts.size() > 3 || time.find_first_not_of("0123456789:-") != std::string::npos) return std::nullopt;
  double seconds = has_days ? 86400 * parse_double(time.substr(0, dash)).value_or(NAN) : 0;
  double unit = has_days || parts.size() == 3 ? 3600 : 60;
  for (const std::string_view part : parts) {
    seconds += unit * parse_double(part).value_or(NAN);
    unit /= 60;
  }
  if (!(seconds >= 0)) return std::nullopt;
  return seconds > 0 ? 60 * std::ceil(seconds / 60) : HUGE_VAL;
}

std::string default_site_file() {
  if (const char* named = std::getenv("CURIE_SITE")) return named;
  const char* home = std::getenv("HOME");
  const std::string path = fmt::format("{}/.config/curie/site.toml", home != nullptr ? home : "");
  std::error_code ignored;
  return std::filesystem::exists(path, ignored) ? path : "";
}

std::string directives(const JobScript& job) {
  const Resources& asked = job.resources;
  const bool gathers = job.kind == JobScript::Kind::gather;
  const int tasks = gathers ? 1 : std::max({asked.tasks, asked.nodes, 1});
  std::string text = "#SBATCH --job-name=curie\n#SBATCH --open-mode=append\n";
  const auto add = [&](const char* name, const std::string& value) {
    if (!value.empty()) text += fmt::format("#SBATCH --{}={}\n", name, value);
  };
  add("ntasks", std::to_string(tasks));
  add("nodes", asked.nodes > 0 && !gathers ? std::to_string(asked.nodes) : "");
  add("time", asked.time);
  add("partition", asked.partition);
  add("account", asked.account);
  // Half as much again as the estimate, and what a rank takes to start.
  add("mem", asked.memory);
  add("mem-per-cpu", asked.memory.empty() ? fmt::format("{:.0f}M", 1.5e-6 * job.bytes / tasks + 300) : "");
  if (gathers) return text;
  add("array", job.array_tasks > 0 ? fmt::format("0-{}", job.array_tasks - 1) : "");
  add("signal",
      fmt::format("B:USR1@{:.0f}", std::clamp(seconds_of(asked.time).value_or(1e9) / 4, 1.0, 300.0)));
  return text + "#SBATCH --requeue\n";
}

// Near its time limit the job tells curie to save and stop. MPICH's launcher would die of SIGUSR2, and Open
// MPI's kills its ranks a second after SIGTERM, but all pass on SIGUSR1. The file gives that its meaning.
constexpr const char* preparation = R"(unset SLURM_CLUSTERS
export {0}=$PWD/stop-$SLURM_JOB_ID
rm -f "${0}" "${0}{1}"
near_limit=0
child=
trap 'near_limit=1; : >"${0}"; [[ -z $child ]] || kill -USR1 "$child"' USR1
)";

// After SIGUSR1, MPICH's launcher returns 0 whatever its ranks do, so curie marks the file.
// One task of an array has the array's own number, which alone would requeue them all. A job that gets
// nowhere is not queued for ever.
constexpr const char* supervision = R"(
child=$!
wait "$child"
status=$?
while kill -0 "$child" 2>/dev/null; do
  wait "$child"
  status=$?
done
[[ -e ${1}{2} ]] && ((status == 0)) && status=1
rm -f "${1}" "${1}{2}"
if ((near_limit && status != 0 && ${{SLURM_RESTART_COUNT:-0}} < 200)); then
  scontrol requeue "{0}" && exit
fi
)";

}  // namespace

Schema<Resources> Resources::schema() {
  return {Key("nodes", &Resources::nodes).at_least(1).doc("Machines for each run."),
          Key("tasks", &Resources::tasks).at_least(1).doc("MPI ranks for each run."),
          Key("time", &Resources::time).doc("The time limit, as Slurm writes it."),
          Key("memory", &Resources::memory).doc("For each machine, such as 8G."),
          Key("partition", &Resources::partition).doc("The queue."),
          Key("account", &Resources::account).doc("The account to charge."),
          Key("launcher", &Resources::launcher).doc("The command that starts the ranks."),
          Key("setup", &Resources::setup).doc("Shell lines that run first.")};
}

void Resources::complete(std::string site_file) {
  if (site_file.empty()) site_file = default_site_file();
  if (site_file.empty()) return;
  const auto site = read<Resources>(CaseFile::read(site_file).root());
  for (const auto count : {&Resources::nodes, &Resources::tasks}) {
    if (this->*count == 0) this->*count = site.*count;
  }
  for (const auto text : {&Resources::time, &Resources::memory, &Resources::partition, &Resources::account,
                          &Resources::launcher}) {
    if ((this->*text).empty()) this->*text = site.*text;
  }
  setup.insert(setup.begin(), site.setup.begin(), site.setup.end());
}

void Resources::check() const {
  if (nodes < 0 || tasks < 0 || (tasks > 0 && tasks < nodes))
    throw InputError({}, fmt::format("cannot put {} tasks on {} nodes", tasks, nodes),
                     "Give each node at least one task.");
  if (!time.empty() && !seconds_of(time))
    throw InputError({}, fmt::format("\"{}\" is not a time limit", time),
                     "Write minutes, HOURS:MINUTES:SECONDS, DAYS-HOURS or UNLIMITED.");
  for (const std::string& word : {memory, partition, account}) {
    const auto is_plain = [](unsigned char c) {
      return std::isalnum(c) != 0 ||
             std::string_view("_-.,@").find(static_cast<char>(c)) != std::string::npos;
    };
    if (std::all_of(word.begin(), word.end(), is_plain)) continue;
    throw InputError({}, fmt::format("\"{}\" cannot be a memory size, a partition or an account", word),
                     "Use letters, digits and _-.,@ only.");
  }
}

std::string JobScript::text() const {
  std::string script = "#!/bin/bash\n" + directives(*this) + "\n";
  if (kind != Kind::gather) script += fmt::format(preparation, stop_file_variable, obeyed_suffix);
  for (const std::string& line : resources.setup) script += line + "\n";
  script += fmt::format("export {}={}\n", input_root_variable, shell_words({input_root}));
  if (kind == Kind::gather) return script + shell_words(command) + " --gather\n";
  if (std::max(resources.tasks, resources.nodes) > 1)
    script += (resources.launcher.empty() ? "mpirun -np \"$SLURM_NTASKS\"" : resources.launcher) + " ";
  script += shell_words(command);
  script += kind == Kind::run ? " ${SLURM_RESTART_COUNT:+--resume} \"$@\" &"
                              : fmt::format(" --share \"$SLURM_ARRAY_TASK_ID/{}\" &", array_tasks);
  script += fmt::format(supervision,
                        kind == Kind::array ? "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" : "$SLURM_JOB_ID",
                        stop_file_variable, obeyed_suffix);
  if (kind == Kind::run) script += fmt::format("echo \"$status\" >{}\n", exit_file);
  return script + "exit \"$status\"\n";
}

}  // namespace curie::cluster
