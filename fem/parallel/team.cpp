#include "fem/parallel/team.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "core/diagnostics.hpp"
#include "core/stop.hpp"

namespace curie::fem::team {
namespace {

template <class T>
void reduce(std::span<T> values, MPI_Datatype type, MPI_Op operation) {
  if (ranks() > 1) MPI_Allreduce(MPI_IN_PLACE, values.data(), values.size(), type, operation, MPI_COMM_WORLD);
}

struct Portions {
  std::vector<int> starts;
  std::vector<int> counts;

  explicit Portions(int mine) : starts(offsets(mine)), counts(ranks()) {
    for (int r = 0; r < ranks(); ++r) counts[r] = starts[r + 1] - starts[r];
  }
};

}  // namespace

void abort(const std::string& cause) {
  fmt::print(stderr, "error: rank {} cannot go on: {}\n", rank(), cause);
  MPI_Abort(MPI_COMM_WORLD, 1);
  std::_Exit(1);
}

int rank() {
  int mine = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &mine);
  return mine;
}

int ranks() {
  int count = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &count);
  return count;
}

void sum(std::span<double> values) { reduce(values, MPI_DOUBLE, MPI_SUM); }
void max(std::span<double> values) { reduce(values, MPI_DOUBLE, MPI_MAX); }
void max(std::span<int> values) { reduce(values, MPI_INT, MPI_MAX); }

double sum(double value) {
  sum(std::span(&value, 1));
  return value;
}

double max(double value) {
  max(std::span(&value, 1));
  return value;
}

void broadcast(std::string& bytes, int root) {
  if (ranks() == 1) return;
  // Most messages are short, and travel with their length.
  struct {
    std::size_t length;
    std::array<char, 504> start;
  } head{bytes.size(), {}};
  bytes.copy(head.start.data(), head.start.size());
  MPI_Bcast(&head, sizeof head, MPI_BYTE, root, MPI_COMM_WORLD);
  bytes.resize(head.length);
  std::memcpy(bytes.data(), head.start.data(), std::min(head.length, head.start.size()));
  constexpr std::size_t most = 1 << 30;  // MPI counts in an int
  for (std::size_t done = head.start.size(); done < head.length; done += most) {
    MPI_Bcast(&bytes[done], std::min(most, head.length - done), MPI_BYTE, root, MPI_COMM_WORLD);
  }
}

std::vector<int> offsets(int count) {
  std::vector<int> starts(ranks() + 1);
  MPI_Allgather(&count, 1, MPI_INT, &starts[1], 1, MPI_INT, MPI_COMM_WORLD);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

std::vector<double> join(std::span<const double> values) {
  const Portions portions(values.size());
  std::vector<double> all(portions.starts.back());
  MPI_Allgatherv(values.data(), values.size(), MPI_DOUBLE, all.data(), portions.counts.data(),
                 portions.starts.data(), MPI_DOUBLE, MPI_COMM_WORLD);
  return all;
}

std::vector<double> gather(std::span<const double> values) {
  const Portions portions(values.size());
  std::vector<double> all(rank() == 0 ? portions.starts.back() : 0);
  MPI_Gatherv(values.data(), values.size(), MPI_DOUBLE, all.data(), portions.counts.data(),
              portions.starts.data(), MPI_DOUBLE, 0, MPI_COMM_WORLD);
  return all;
}

void scatter(std::span<const double> all, std::span<double> mine) {
  const Portions portions(mine.size());
  MPI_Scatterv(all.data(), portions.counts.data(), portions.starts.data(), MPI_DOUBLE, mine.data(),
               mine.size(), MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

void hand_in(std::span<const std::byte> mine, const std::function<void(std::span<const std::byte>)>& take) {
  constexpr std::size_t most = 1 << 30;  // MPI counts in an int
  std::uint64_t size = mine.size();
  std::vector<std::uint64_t> sizes(ranks());
  MPI_Gather(&size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, 0, MPI_COMM_WORLD);
  if (rank() > 0) {
    for (std::size_t done = 0; done < size; done += most)
      MPI_Ssend(&mine[done], std::min(most, size - done), MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    return;
  }
  take(mine);
  std::vector<std::byte> bytes;
  for (int other = 1; other < ranks(); ++other) {
    bytes.resize(sizes[other]);
    for (std::size_t done = 0; done < bytes.size(); done += most) {
      MPI_Recv(&bytes[done], std::min(most, bytes.size() - done), MPI_BYTE, other, 0, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    }
    take(bytes);
  }
}

bool must_stop() { return max(rank() == 0 && curie::must_stop() ? 1 : 0) > 0; }

void stop_if_asked() {
  if (must_stop()) throw Stopped();
}

std::string first_of(std::string text) {
  int teller = text.empty() ? ranks() : rank();
  reduce(std::span(&teller, 1), MPI_INT, MPI_MIN);
  if (teller < ranks()) broadcast(text, teller);
  return text;
}

void together(const std::function<void()>& work) {
  constexpr char bad_input = 'i';
  constexpr char failed = 's';
  std::string fault;
  try {
    work();
  } catch (const InputError& error) {
    fault = bad_input + std::string(error.what());
  } catch (const SolveError& error) {
    fault = failed + std::string(error.what());
  } catch (const std::bad_alloc&) {
    fault = failed + std::string(SolveError("out of memory", "Use a coarser mesh or more machines.").what());
  }
  fault = first_of(std::move(fault));
  if (fault.empty()) return;
  if (fault[0] == bad_input) throw InputError(fault.substr(1));
  throw SolveError(fault.substr(1));
}

}  // namespace curie::fem::team
