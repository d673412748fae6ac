#include "app/program.hpp"

#include "app/command_line.hpp"
#include "app/process/failure.hpp"
#include "app/process/launcher.hpp"
#include "app/process/signals.hpp"
#include "fem/field_solver.hpp"

namespace curie::app {
namespace {

int run_command(int argc, const char* const* argv, Services& services) {
  const std::unique_ptr<Command> command = parse_command_line(argc, argv);
  return command ? command->run(services) : exit_done;
}

}  // namespace

int run_program(int argc, const char* const* argv) {
  Console console;
  FieldModule fields;
  const WarningScope warnings([&console](const std::string& message) { console.complain(message); });
  Services services{console, fields, warnings};

  note_checkpoint_requests();
  int status = exit_done;
  try {
    if (launched_on_several_ranks() && fields.solver().rank() > 0) {
      leave_stopping_to_rank_zero();
      return fields.solver().serve();
    }
    survive_failed_writes();
    if (const std::string cause = cause_of_copies(fields.ranks()); !cause.empty()) {
      if (!is_first_task()) return exit_done;  // a failure would make the launcher end the one that tells why
      throw InputError(cause);
    }
    warn_of_unjoined_tasks();
    status = run_command(argc, argv, services);
  } catch (...) {
    const Failure failure = current_failure();
    console.complain(failure.message);
    status = failure.exit_status;
  }
  if (status != exit_done) mark_stop_file();
  fields.finish(status);
  return status;
}

}  // namespace curie::app
