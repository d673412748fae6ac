// summary.json: how a run went, what it read, and where its results are.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/audit.hpp"
#include "results/result_folder.hpp"

namespace curie::results {

enum class Status { running, done, interrupted, failed };

using Counts = std::map<std::string, std::int64_t>;

struct Measurement {
  std::string name;
  std::optional<double> value;
  std::string failure;  // why there is no value
};

// One analysis, at one point of a .step.
struct TableSummary {
  std::string name;
  std::string analysis;
  std::int64_t rows = 0;
  bool complete = false;
  double seconds = 0;
  std::map<std::string, double> step;         // the stepped values
  std::map<std::string, std::string> fields;  // the .pvd file of each device
  std::vector<Measurement> measurements;
  std::vector<SelfCheck> checks;
  std::vector<EnergyEntry> energy;
};

struct InputSummary {
  std::string file;
  std::string netlist;
  std::string title;
  std::vector<std::string> overrides;
  std::vector<std::string> split;
  std::vector<std::string> foreign;
  std::map<std::string, double> parameters;
  std::string case_json;  // the case with its overrides, and its expressions evaluated
};

struct Summary {
  static constexpr int format_version = 1;

  Status status = Status::running;
  std::string error;
  std::vector<std::string> warnings;
  std::map<std::string, std::string> versions;
  InputSummary input;
  int ranks = 1;
  std::optional<double> resumed_at;  // s of simulated time; zero outside a transient
  std::map<std::string, double> seconds;
  std::int64_t peak_memory = 0;  // bytes, on rank 0
  std::int64_t events = 0;
  std::vector<TableSummary> tables;
  std::map<std::string, Counts> analyses;  // by kind, summed over the tables
  std::map<std::string, Counts> devices;
  std::map<std::string, Counts> participants;
};

// Each write replaces the file in one move, so a reader never sees half of one. While the status is
// `running`, the draft holds the room for the next.
class SummaryFile {
 public:
  static std::vector<std::string> files() { return {"summary.json", "summary.json.part"}; }

  explicit SummaryFile(ResultFolder& folder);
  void write(const Summary& summary) const;

 private:
  std::filesystem::path path_;
  std::filesystem::path draft_;
};

// With its quotes. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(const std::string& text);

}  // namespace curie::results
