#include "cluster/job.hpp"

#include <fmt/format.h>

#include <fstream>

#include "cluster/json_file.hpp"
#include "results/output_file.hpp"

namespace curie::cluster {
namespace {

namespace fs = std::filesystem;

constexpr int format_version = 1;

}  // namespace

Job::Job(const fs::path& results) : folder_(fs::absolute(results) / "job") {
  if (const std::optional<Json> json = read_json(folder_ / "job.json", format_version)) {
    numbers_ = json->value("numbers", numbers_);
    array_tasks_ = json->value("array_tasks", array_tasks_);
    cluster_ = json->value("cluster", cluster_);
  }
}

fs::path Job::copy_of(const fs::path& input) const {
  return input_root() / fs::absolute(input).lexically_normal().relative_path();
}

std::vector<slurm::Entry> Job::queue() const {
  return exists() ? slurm::queue(numbers_, cluster_) : std::vector<slurm::Entry>();
}

void Job::require_idle() const {
  if (queue().empty()) return;
  throw InputError({},
                   fmt::format("job {} is still queued or running for {}", numbers_.front(),
                               folder_.parent_path().string()),
                   "Wait for it, cancel it with `curie status --cancel`, or name another folder with -o.");
}

void Job::prepare(const std::set<fs::path>& inputs, const std::vector<JobScript>& scripts) {
  std::error_code error;
  if (fs::exists(folder_, error) && !fs::exists(folder_ / "job.json", error))
    throw InputError({}, fmt::format("{} is in the way, and curie did not write it", folder_.string()),
                     "Move it, or name another folder with -o.");
  numbers_.clear();
  cluster_.clear();
  array_tasks_ = scripts.front().array_tasks;
  save();
  for (const fs::path& input : inputs) {
    // A name such as "a/../b" needs the folder a.
    fs::path walked;
    for (const fs::path& part : input.parent_path()) fs::create_directories(copy_of(walked /= part), error);
    fs::remove(copy_of(input), error);
    fs::copy_file(input, copy_of(input), error);
    if (error) throw storage::WriteError(copy_of(input), error.value());
  }
  for (const JobScript& script : scripts)
    replace_file(folder_ / (script.kind == JobScript::Kind::gather ? "gather.sh" : "job.sh"), script.text());
}

void Job::submit(bool resumes, const std::set<std::size_t>& tasks) {
  std::error_code ignored;
  fs::remove(folder_ / JobScript::exit_file, ignored);
  std::vector<std::string> options{array_tasks_ > 0 ? "--output=%A_%a.log" : "--output=%j.log"};
  if (!tasks.empty()) options.push_back(fmt::format("--array={}", fmt::join(tasks, ",")));
  const slurm::Submission work = slurm::submit_to(cluster_, folder_ / "job.sh", options,
                                                  std::vector<std::string>(resumes ? 1 : 0, "--resume"));
  numbers_ = {work.job};
  if (!work.cluster.empty()) cluster_ = work.cluster;
  save();
  if (array_tasks_ == 0) return;
  numbers_.push_back(slurm::submit_to(cluster_, folder_ / "gather.sh",
                                      {"--output=%j.log", "--dependency=afterany:" + work.job})
                         .job);
  save();
}

void Job::save() const {
  replace_file(folder_ / "job.json", text_of({{"format_version", format_version},
                                              {"numbers", numbers_},
                                              {"array_tasks", array_tasks_},
                                              {"cluster", cluster_}}));
}

std::optional<int> Job::exit_status() const {
  int status = 0;
  return std::ifstream(folder_ / JobScript::exit_file) >> status ? std::optional(status) : std::nullopt;
}

std::string Job::last_words(std::optional<std::size_t> task) const {
  std::ifstream log(folder_ /
                    (task ? fmt::format("{}_{}.log", numbers_.front(), *task) : numbers_.front() + ".log"));
  std::string last = "its job ended before it began", error;
  for (std::string line; std::getline(log, line);) {
    if (!line.empty()) last = line;
    if (line.find("error:") != std::string::npos) error = line;
  }
  return error.empty() ? last : error;
}

}  // namespace curie::cluster
