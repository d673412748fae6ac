// DIR/job: a submitted study's scripts, logs, and copies of its inputs.
#pragma once

#include <filesystem>
#include <set>

#include "cluster/job_script.hpp"
#include "cluster/slurm.hpp"

namespace curie::cluster {

class Job {
 public:
  explicit Job(const std::filesystem::path& results);  // with what job.json says, if there is one

  bool exists() const { return !numbers_.empty(); }
  const std::vector<std::string>& numbers() const { return numbers_; }
  std::size_t array_tasks() const { return array_tasks_; }
  std::filesystem::path input_root() const { return folder_ / "inputs"; }
  std::filesystem::path copy_of(const std::filesystem::path& input) const;

  std::vector<slurm::Entry> queue() const;
  void cancel() const { slurm::cancel(numbers_, cluster_); }
  void require_idle() const;  // throws an InputError while it is queued or running

  // Replaces the copies and the scripts.
  void prepare(const std::set<std::filesystem::path>& inputs, const std::vector<JobScript>& scripts);

  // `tasks` are those of an array; all if there are none.
  void submit(bool resumes, const std::set<std::size_t>& tasks = {});

  std::optional<int> exit_status() const;                         // of a run
  std::string last_words(std::optional<std::size_t> task) const;  // in its log

 private:
  void save() const;

  std::filesystem::path folder_;
  std::vector<std::string> numbers_;  // the work, and then the job that gathers it
  std::size_t array_tasks_ = 0;
  std::string cluster_;  // empty for the one that the commands ask by default
};

}  // namespace curie::cluster
