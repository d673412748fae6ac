// A sweep's folder: which points are up to date, and the tables that gather them.
#pragma once

#include <filesystem>

#include "cluster/figures.hpp"
#include "cluster/inputs.hpp"
#include "cluster/plan.hpp"
#include "results/result_folder.hpp"

namespace curie::cluster {

// point.json: how a point ended, and from which inputs.
struct PointRecord {
  int exit_status = 0;
  std::string error;
  std::vector<Figure> figures;
  std::string settings;                      // their digest
  std::map<std::string, std::string> files;  // likewise
  std::string title;

  void write(const std::filesystem::path& folder) const;
  static std::optional<PointRecord> read(const std::filesystem::path& folder);
  static void remove(const std::filesystem::path& folder);
};

class Sweep {
 public:
  Sweep(std::filesystem::path folder, Invocation base, PlanRequest request);  // throws an InputError
  static std::optional<Sweep> open(const std::filesystem::path& folder);      // from its sweep.json

  const Plan& plan() const { return plan_; }
  std::filesystem::path folder_of(std::size_t point) const { return folder_ / plan_.folder(point); }
  Invocation invocation(std::size_t point) const;

  // Of a point that has ended, and whose inputs are still the same.
  std::optional<PointRecord> record(std::size_t point);
  void record_failure(std::size_t point, int exit_status, const std::string& cause);

  // Throws an InputError if a limit has a name that is neither varied nor one of these.
  void check_limits(std::vector<std::string> figure_names) const;
  std::vector<std::string> result_names();  // of the points that are up to date

  // Locks the folder, removes the earlier tables and writes sweep.json.
  std::unique_ptr<results::ResultFolder> claim() const;

  struct Tally {
    std::size_t done = 0;
    std::size_t failed = 0;
    std::size_t refused = 0;  // of those, for bad input
    std::size_t missing = 0;
    std::size_t passed = 0;
    std::vector<std::string> failures;  // the first few
    std::string first_error;
    std::string verdict;
    std::string title;
    std::string first_absence;  // why the first of the missing points is
  };
  // Writes sweep.csv, sweep.h5 and points.csv.
  Tally gather(results::ResultFolder& folder);

 private:
  std::string cause_of_absence(std::size_t point);
  bool passes(std::size_t point, std::vector<Figure> figures) const;
  void count(std::size_t point, const std::optional<PointRecord>& ended, Tally& tally) const;
  std::string verdict(const Tally& tally) const;
  void describe(const std::string& status, const Tally& tally) const;

  std::filesystem::path folder_;
  Invocation base_;
  PlanRequest request_;
  Plan plan_;
  std::vector<Expression> limits_;
  PresentInputs present_;
};

}  // namespace curie::cluster
