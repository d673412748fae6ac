// Child processes that work side by side. One that crashes takes no other with it.
#pragma once

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <map>
#include <string>

namespace curie::cluster {

int usable_cores();  // those that this process may run on

// Runs `work` in a child process, so that this one starts no MPI and may fork later. Returns its text, or
// throws a SolveError if it crashed.
std::string in_child(const std::function<std::string()>& work);

// The parent must have no thread, and so must not have started MPI.
class Workers {
 public:
  Workers() = default;
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();  // stops those that are left

  // The child writes its output to `log`.
  void start(std::size_t task, const std::filesystem::path& log, const std::function<void()>& work);

  struct End {
    std::size_t task;
    std::string crash;  // how, if its work did not return
  };
  End wait(const std::function<bool()>& must_stop);  // once that holds, all are asked to stop

  const std::map<pid_t, std::size_t>& tasks() const { return tasks_; }

 private:
  void ask_to_stop();

  std::map<pid_t, std::size_t> tasks_;
  bool has_asked_ = false;
};

}  // namespace curie::cluster
