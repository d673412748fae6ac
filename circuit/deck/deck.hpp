// A SPICE deck, read and flattened.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "circuit/deck/netlist.hpp"
#include "circuit/measure/measure.hpp"
#include "core/analysis.hpp"

namespace curie::circuit {

// Things that an X line may place and that are not subcircuits, each with the names of its pins.
using Externals = std::map<std::string, std::vector<std::string>>;

struct Steps;

// Names may be in any letter case.
struct DeckRequest {
  std::map<std::string, double> parameters;  // they win over the top level's .param
  Externals externals;
  std::size_t step = 0;  // which point of Deck::steps to read it for

  // Reads an included .eq file, and returns its models. Their instances may have arguments.
  std::function<Externals(const std::filesystem::path& path, const SourceLocation& named_at)> read_equations;

  // From an earlier reading. Deck::steps then has no points, since to list them would take longer than a
  // short run.
  const Steps* known_steps = nullptr;
};

// The grid of all .step cards, and of a .temp card with several values. The first name changes fastest.
struct Steps {
  std::vector<std::string> names;
  std::vector<std::vector<double>> points;  // empty if nothing is stepped
};

struct SavedColumn {
  std::string name;  // "v(out)", "i(x1.v1)", "x1.tip"
  SourceLocation where;
};

struct Deck {
  std::string title;
  Netlist netlist;
  std::vector<Analysis> analyses;  // in the deck's order; there may be none, or several of a kind
  std::vector<SavedColumn> saved;  // empty for all columns
  Steps steps;
  std::vector<Measure> measures;
  std::vector<std::shared_ptr<const SourceFile>> files;  // the deck and all that it includes

  // The lower-case names that a request can override: those of .param at the top level, and those of the
  // request that were used. Values are read as devices are made, so ask after the circuits are built.
  std::vector<std::string> parameter_names() const;
};

// Throws an InputError for bad input. The values on element and model cards are checked by their devices.
Deck read_deck(const std::filesystem::path& path, const DeckRequest& request = {},
               const SourceLocation& named_at = {});
Deck read_deck(const std::shared_ptr<const SourceFile>& file, const DeckRequest& request = {});

}  // namespace curie::circuit
