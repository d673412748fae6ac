// What a job asks of the cluster, and the script that runs it.
#pragma once

#include <string>
#include <vector>

#include "core/keys.hpp"

namespace curie::cluster {

// From a site file, or from flags of the same names. Empty or zero leaves it to the site file, and then to
// Slurm.
struct Resources {
  int nodes = 0;
  int tasks = 0;
  std::string time;
  std::string memory;
  std::string partition;
  std::string account;
  std::string launcher;
  std::vector<std::string> setup;

  static Schema<Resources> schema();

  // Fills the gaps from the site file: this one, or else $CURIE_SITE, or ~/.config/curie/site.toml if that
  // exists.
  void complete(std::string site_file);
  void check() const;  // throws an InputError
};

struct JobScript {
  enum class Kind {
    run,
    array,  // each task adds --share TASK/TASKS
    gather,
  };
  Kind kind;
  Resources resources;
  double bytes = 0;  // that all ranks need, by estimate
  std::string input_root;
  std::vector<std::string> command;
  std::size_t array_tasks = 0;

  static constexpr const char* exit_file = "exit-status";  // that a run leaves beside its script
  // It names a file that the script makes when the run must stop.
  static constexpr const char* stop_file_variable = "CURIE_STOP_FILE";
  static constexpr const char* obeyed_suffix = ".obeyed";  // which a run that did not finish gives that file

  std::string text() const;
};

}  // namespace curie::cluster
