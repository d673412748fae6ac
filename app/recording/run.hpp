// Runs a simulation into a folder.
#pragma once

#include <filesystem>
#include <optional>

#include "app/process/services.hpp"
#include "app/recording/figure_table.hpp"
#include "app/simulation/simulation.hpp"
#include "results/summary.hpp"

namespace curie::app {

struct RunOptions {
  bool resume = false;
  bool with_report = true;
};

struct Outcome {
  int exit_status = 0;            // 128 + n after signal n
  results::Summary summary;       // with the message, if the run failed
  std::vector<Figure> figures;    // of the last point of the .step
  bool is_write_failure = false;  // which says nothing about the case
};

// Bad input, too little memory, or a folder that cannot be used throws before anything is solved or removed.
// A later failure is in the outcome, and the folder keeps the results so far.
Outcome run_into(const std::filesystem::path& folder, Simulation& simulation, Services& services,
                 RunOptions options = {});

// Writes report.html, or else a warning: the results stand without it.
void report(const std::filesystem::path& folder);

// Likewise, but a failed write is shown as an error, and then the result is false.
bool report(const std::filesystem::path& folder, Console& console);

}  // namespace curie::app
