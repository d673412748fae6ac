#include "app/process/failure.hpp"

#include <new>

#include "app/process/signals.hpp"
#include "core/diagnostics.hpp"
#include "core/stop.hpp"

namespace curie::app {
namespace {

Failure internal(const std::string& detail) {
  return {exit_solve_failed,
          format_diagnostic("error", {}, "internal fault: " + detail,
                            "This is a bug in curie. Please report it, with the input files.")};
}

}  // namespace

Failure current_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return {exit_bad_input, error.what()};
  } catch (const Stopped&) {
    return {128 + last_stop_signal(), "Interrupted. The same command goes on from here."};
  } catch (const SolveError& error) {
    return {exit_solve_failed, error.what()};
  } catch (const std::bad_alloc&) {
    return {exit_solve_failed,
            format_diagnostic(
                "error", {}, "out of memory",
                "`curie check` estimates the need. Use a coarser mesh, or ranks on more machines.")};
  } catch (const std::exception& error) {
    return internal(error.what());
  } catch (...) {
    return internal("an exception of unknown type");
  }
}

}  // namespace curie::app
