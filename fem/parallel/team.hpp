// The MPI ranks, as one team. Everything but rank() and ranks() is collective.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>
#include <vector>

namespace curie::fem::team {

// Of MPI and PETSc.
void start();
void stop();
std::map<std::string, std::string> versions();

// For a fault that the other ranks cannot know of, and would wait on for ever. Not collective.
[[noreturn]] void abort(const std::string& cause);

int rank();
int ranks();

// In place, with the result on every rank.
void sum(std::span<double> values);
void max(std::span<double> values);
void max(std::span<int> values);
double sum(double value);
double max(double value);

// For a dense Eigen matrix, real or complex.
template <class Matrix>
void sum_entries(Matrix& matrix) {
  sum({reinterpret_cast<double*>(matrix.data()), matrix.size() * sizeof(*matrix.data()) / sizeof(double)});
}

void broadcast(std::string& bytes, int root = 0);

// Where each rank's items start in a common numbering, and then their total.
std::vector<int> offsets(int count);

// The values of one rank after another: on every rank, or on rank 0 alone.
std::vector<double> join(std::span<const double> values);
std::vector<double> gather(std::span<const double> values);
void scatter(std::span<const double> all, std::span<double> mine);

// On rank 0, calls `take` with the bytes of one rank after another. It must not throw.
void hand_in(std::span<const std::byte> mine, const std::function<void(std::span<const std::byte>)>& take);

// Whether rank 0 has been asked to stop; see core/stop.hpp. If so, the second throws Stopped on all ranks.
bool must_stop();
void stop_if_asked();

// The text of the lowest rank that has one.
std::string first_of(std::string text);

// Runs `work`, which must not communicate. If it throws on any rank, all ranks throw that error.
void together(const std::function<void()>& work);

}  // namespace curie::fem::team
