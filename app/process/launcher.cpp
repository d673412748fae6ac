#include "app/process/launcher.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "core/text.hpp"

namespace curie::app {
namespace {

std::optional<double> number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text != nullptr ? parse_double(text) : std::nullopt;
}

// Unlike SLURM_NTASKS, it is set only inside srun.
std::optional<double> srun_tasks() { return number_in("SLURM_STEP_NUM_TASKS"); }

std::optional<double> stated_ranks() {
  if (const auto ranks = number_in("OMPI_COMM_WORLD_SIZE")) return ranks;
  if (const auto ranks = number_in("PMI_SIZE")) return ranks;
  return number_in("PMIX_RANK") ? srun_tasks() : std::nullopt;
}

// PMIx does not give the size, so without Slurm's word MPI must be asked.
std::optional<double> mpi_ranks() { return stated_ranks() || !number_in("PMIX_RANK") ? stated_ranks() : 2; }

// A shell or a script in a task may well start one process only, or give each task other work.
bool is_task_of_srun() { return number_in("SLURM_TASK_PID").value_or(getpid()) == getpid(); }

}  // namespace

bool launched_on_several_ranks() { return mpi_ranks().value_or(1) > 1; }

bool launched_by_mpi() { return mpi_ranks().has_value(); }

void warn_of_unjoined_tasks() {
  if (mpi_ranks() || srun_tasks().value_or(1) <= 1 || number_in("SLURM_PROCID") != 0) return;
  warn({}, fmt::format("srun started {} tasks without MPI, so each runs alone", *srun_tasks()),
       "To solve one case on all of them, use `srun --mpi=pmix` or `mpirun`.");
}

std::string cause_of_copies(int ranks) {
  if (const std::optional<double> tasks = stated_ranks(); tasks && *tasks != ranks) {
    return format_diagnostic(
        "error", {},
        fmt::format(
            "the launcher started {} tasks, but MPI has {} rank{}, so they would run copies of the case",
            *tasks, ranks, ranks == 1 ? "" : "s"),
        "Use the mpirun of the MPI that curie was built with, or `srun --mpi=pmix`.");
  }
  if (mpi_ranks() || srun_tasks().value_or(1) <= 1 || !is_task_of_srun()) return {};
  return format_diagnostic(
      "error", {},
      fmt::format("srun started {} tasks without MPI, so they would run copies of the case", *srun_tasks()),
      "Use `srun --mpi=pmix`, `mpirun` or `srun -n 1`. If each task has a case of its own, unset "
      "SLURM_STEP_NUM_TASKS.");
}

bool is_first_task() {
  for (const char* variable : {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "SLURM_PROCID"}) {
    if (const std::optional<double> task = number_in(variable)) return *task == 0;
  }
  return true;
}

}  // namespace curie::app
