#include "fem/iterative/choice.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include "fem/iterative/matrix_size.hpp"
#include "fem/iterative/split_solver.hpp"
#include "fem/parallel/memory.hpp"
#include "fem/parallel/team.hpp"

namespace curie::fem {
namespace {

// Current, heat and gas act one way on the other fields.
bool has_symmetric_tangent(const Model& model) {
  std::array<int, role_count> present{};
  for (const Role role : model.roles) present[static_cast<int>(role)] = 1;
  team::max(present);
  const auto roles = std::count(present.begin(), present.end(), 1);
  return roles == 1 ||
         roles == present[static_cast<int>(Role::momentum)] + present[static_cast<int>(Role::charge)];
}

constexpr double share_for_factors = 0.8;  // of the memory, up to which `auto` takes them

// In bytes, over all ranks.
struct Budget {
  double rest;  // all but the solver
  double iterative;

  Budget(const Model& model, double entries) {
    constexpr double process_bytes = 150e6;   // the libraries
    constexpr double entry_bytes = 28;        // the pattern, the three matrices and the scaled sum
    constexpr double unknown_bytes = 400;     // the mesh, and the vectors of a transient
    constexpr double split_entry_bytes = 30;  // PETSc's matrix, its blocks and their coarse levels
    rest = entry_bytes * entries + team::sum(process_bytes + unknown_bytes * model.layout().size());
    iterative = rest + split_entry_bytes * entries;
  }

  SolverPlan choose(const Model& model, double factor_bytes, double memory) const {
    const double direct = rest + factor_bytes;
    const bool iterates =
        model.settings.solver == "iterative" ||
        (model.settings.solver != "direct" && direct > share_for_factors * memory && iterative < direct);
    return {iterates, iterates ? iterative : direct};
  }
};

// Nested dissection fills a cube, the worst shape, with about this many bytes of LU factors.
double most_factor_bytes(const Model& model) { return 600 * std::pow(model.layout().total(), 4.0 / 3); }

// What MUMPS takes: the factors, the largest front with what waits beside it, and two copies of the entries.
// These weights come within 16% of its own estimates for cubes, plates and beams of 50,000 to 100,000
// unknowns.
double factor_bytes(const Model& model, double entries) {
  constexpr double factor_entry_bytes = 9.5, front_entry_bytes = 12, matrix_entry_bytes = 28;
  const FactorSize size = count_factor_entries(model);
  const double triangles = has_symmetric_tangent(model) ? 1 : 2;
  return triangles * (factor_entry_bytes * size.entries + matrix_entry_bytes * entries / 2) +
         front_entry_bytes * size.largest_front * size.largest_front;
}

SolveError lack_of_memory(const Model& model, double bytes, double memory) {
  return {fmt::format("device {} needs about {:.3g} GB or more, and there are {:.3g} GB of memory",
                      model.settings.name, bytes / 1e9, memory / 1e9),
          model.settings.solver == "direct" ? "Use solver = \"auto\", a coarser mesh, or more machines."
                                            : "Use a coarser mesh, or more machines."};
}

}  // namespace

SolverPlan plan_solver(const Model& model, const Pattern& pattern, bool wants_bytes) {
  const Layout& layout = model.layout();
  const Budget budget(model, team::sum(static_cast<double>(pattern.columns.size())));
  if (layout.total() == 0) return {false, budget.rest};
  const double memory = memory_of_team();
  // An estimate alone may be for another machine.
  const auto fitting = [&](const SolverPlan& plan) {
    if (wants_bytes || plan.bytes <= memory) return plan;
    throw lack_of_memory(model, plan.bytes, memory);
  };
  if (model.settings.solver == "iterative") return fitting({true, budget.iterative});
  fitting({false, budget.rest});

  const double bound = budget.rest + most_factor_bytes(model);
  if (!wants_bytes && bound < share_for_factors * memory) return {false, bound};
  return fitting(budget.choose(
      model, direct_solver_bytes({layout, pattern, {}, has_symmetric_tangent(model), model.stages}), memory));
}

MemoryNeed estimate_memory(const Model& model) {
  const double entries = count_entries(model);
  const Budget budget(model, entries);
  const double factors = factor_bytes(model, entries);
  return {budget.choose(model, factors, memory_of_team()), budget.rest + 2 * factors};
}

void require_memory(const Model& model, bool is_harmonic) {
  constexpr double doubt = 1.5;  // the factors are within this ratio of their estimate
  const double entries = count_entries(model), memory = memory_of_team();
  const Budget budget(model, entries);
  const auto need = [&](double factors) {
    return is_harmonic ? budget.rest + 2 * factors : budget.choose(model, factors, memory).bytes;
  };
  if (model.layout().total() == 0 || need(most_factor_bytes(model)) <= memory) return;
  double factors = factor_bytes(model, entries);
  if (need(doubt * factors) <= memory) return;
  if (need(factors / doubt) <= memory) {
    // Then there is room for the pattern, and MUMPS can tell.
    const Assembler assembler(*model.unknowns, terms_of(model.terms));
    factors = direct_solver_bytes(
        {model.layout(), *assembler.pattern(), {}, has_symmetric_tangent(model), model.stages});
  }
  if (need(factors) > memory) throw lack_of_memory(model, need(factors), memory);
}

template <>
std::unique_ptr<LinearSolver<double>> make_solver(const Equations& equations) {
  return equations.solves_iteratively() ? make_split_solver(equations.model()) : make_direct_solver<double>();
}

template <>
std::unique_ptr<LinearSolver<Complex>> make_solver(const Equations& /*equations*/) {
  return make_direct_solver<Complex>();
}

}  // namespace curie::fem
