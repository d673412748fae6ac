// What the environment says about how the process was started. Asking MPI would cost its start-up.
#pragma once

#include <string>

namespace curie::app {

// True under mpirun, mpiexec or srun with more than one rank; false for a plain call in a batch script.
bool launched_on_several_ranks();

bool launched_by_mpi();  // even on one rank

// srun without an MPI plug-in starts copies that cannot find each other.
void warn_of_unjoined_tasks();

// Why the launcher's tasks would each run the whole case; empty if they would not. `ranks` are MPI's.
std::string cause_of_copies(int ranks);
bool is_first_task();

}  // namespace curie::app
