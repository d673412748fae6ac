// checkpoint.h5: all that a run needs to go on, beside the files that it has written.
#pragma once

#include <array>
#include <filesystem>
#include <optional>

#include "cluster/inputs.hpp"
#include "core/participant.hpp"
#include "results/result_folder.hpp"
#include "results/summary.hpp"

namespace curie::cluster {

struct Checkpoint {
  static constexpr int format_version = 1;
  // The newest, the one before it, and the one that is being written.
  static constexpr std::array<const char*, 3> file_names{"checkpoint.h5", "checkpoint-previous.h5",
                                                         "checkpoint.h5.part"};

  Inputs inputs;
  results::Summary summary;  // its tables, counters, seconds and warnings; the last table is under way
  results::ResultFolder::Sizes files;
  State state;  // of the last table's analysis; empty if that begins again, or needs only its rows
};

// The files that it lists reach the disk first. A failure is a SolveError, and leaves the earlier checkpoint.
void write_checkpoint(const std::filesystem::path& folder, const Checkpoint& checkpoint);

// The newest that is whole; nothing if the folder has none. Throws an InputError if all are damaged, or if it
// comes from other inputs.
std::optional<Checkpoint> read_checkpoint(const std::filesystem::path& folder, const Inputs& inputs);

}  // namespace curie::cluster
