#include "tests/foreign/both_ways.hpp"

#include <algorithm>

namespace curie::testing {
namespace {

constexpr double static_tolerance =
    2e-4;  // of each value; the two solvers' constants differ in their fifth digit
constexpr double transient_tolerance = 5e-3;  // of a waveform's peak, as a mean over the run

double peak_of(const std::vector<double>& values) {
  const auto [low, high] = std::ranges::minmax(values);
  return std::max(-low, high);
}

// The two runs take other steps, so a jump differs at single points however well it is placed.
double mean_difference(const Table& one, const Table& other, const std::string& name) {
  constexpr int samples = 997;
  double sum = 0;
  for (int i = 1; i <= samples; ++i) {
    const double time = one["time"].back() * i / samples;
    sum += std::abs(one.at(name, time) - other.at(name, time));
  }
  return sum / samples;
}

void expect_same_table(const Table& foreign, const Table& alone, const std::string& analysis) {
  ASSERT_THAT(foreign.names, ::testing::UnorderedElementsAreArray(alone.names));
  for (const std::string& name : alone.names) {
    const double noise = name.find("i(") != name.npos ? 1e-10 : 1e-7;  // what GMIN leaks
    if (analysis.starts_with("tran")) {
      EXPECT_LE(mean_difference(foreign, alone, name), transient_tolerance * peak_of(alone[name]) + noise)
          << name;
    } else if (name.starts_with("re(")) {
      const std::string inner = name.substr(3, name.size() - 4);
      const std::vector<Complex> got = foreign.phasors(inner), wanted = alone.phasors(inner);
      for (std::size_t row = 0; row < wanted.size(); ++row)
        EXPECT_LE(std::abs(got.at(row) - wanted[row]), static_tolerance * std::abs(wanted[row]) + noise)
            << inner;
    } else if (!name.starts_with("im(")) {
      expect_same_rows(foreign, alone, name, static_tolerance, noise);
    }
  }
}

}  // namespace

std::string BothWays::expect_same(const std::string& deck, const std::vector<std::string>& analyses) const {
  std::vector<Table> alone{solve(deck, "", analyses[0])};
  for (std::size_t i = 1; i < analyses.size(); ++i) alone.push_back(table(analyses[i]));
  const Finished finished = run(deck, "x1=ngspice");
  EXPECT_EQ(finished.status, 0) << finished.err;
  for (std::size_t i = 0; finished.status == 0 && i < analyses.size(); ++i) {
    SCOPED_TRACE(analyses[i]);
    expect_same_table(table(analyses[i]), alone[i], analyses[i]);
  }
  return finished.err;
}

}  // namespace curie::testing
