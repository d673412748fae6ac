#include "fem/parallel/control_group.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "tests/support/scratch_folder.hpp"

namespace curie::fem {
namespace {

class ControlGroup : public ::testing::Test {
 protected:
  void write(const std::string& name, const std::string& text) const { folder_.write(name, text + "\n"); }
  double limit(const std::string& groups, const std::string& root, const std::string& system) const {
    write("self/cgroup", groups);
    write("self/mountinfo",
          "30 24 0:26 " + root + " " + (folder_.path() / "tree").string() + " rw shared:4 - " + system);
    return control_group_limit(folder_.path() / "self");
  }

 private:
  testing::ScratchFolder folder_;
};

TEST_F(ControlGroup, TheLimitOfAJobHoldsForItsTasks) {
  write("tree/slurm/memory.max", "max");
  write("tree/slurm/job_7/memory.max", "2000000000");
  write("tree/slurm/job_7/step_0/memory.max", "max");
  write("tree/slurm/job_8/memory.max", "1000");
  EXPECT_EQ(limit("0::/slurm/job_7/step_0", "/", "cgroup2 cgroup2 rw"), 2e9);
  EXPECT_EQ(limit("0::/slurm", "/", "cgroup2 cgroup2 rw"), HUGE_VAL);
}

TEST_F(ControlGroup, AContainerSeesAPartOfTheTreeOfVersionOne) {
  write("tree/memory.limit_in_bytes", "9223372036854771712");
  write("tree/memory.stat", "cache 0\nhierarchical_memory_limit 5000000000");
  write("tree/job/memory.limit_in_bytes", "3000000000");
  EXPECT_EQ(limit("5:cpu:/other\n4:memory:/box/job/task", "/box", "cgroup cgroup rw,memory"), 3e9);
  EXPECT_EQ(limit("4:memory:/box", "/box", "cgroup cgroup rw,memory"), 5e9);
}

}  // namespace
}  // namespace curie::fem
