#include "cluster/figures.hpp"

#include "core/expression_formula.hpp"
#include "core/text.hpp"

namespace curie::cluster {
namespace {

struct NoValue {};

std::optional<double> find(const std::string& name, const std::vector<Figure>& figures) {
  for (const Figure& figure : figures) {
    if (lower_case(figure.name) != name) continue;
    if (!figure.value) throw NoValue();
    return figure.value;
  }
  if (name == "v(0)") return 0;
  const std::size_t comma = name.find(',');
  if (!name.starts_with("v(") || comma == std::string::npos) return std::nullopt;
  const auto plus = find(name.substr(0, comma) + ")", figures),
             minus = find("v(" + name.substr(comma + 1), figures);
  return plus && minus ? std::optional(*plus - *minus) : std::nullopt;
}

}  // namespace

std::optional<double> value_of(const Expression& expression, const std::vector<Figure>& figures) {
  const auto names = [&] {
    std::vector<std::string> all;
    all.reserve(figures.size());
    for (const Figure& figure : figures) all.push_back(figure.name);
    return all;
  };
  try {
    return evaluate(expression,
                    {[&](const std::string& name) { return find(lower_case(name), figures); }, names});
  } catch (const NoValue&) {
    return std::nullopt;
  }
}

void check_names(const Expression& expression, const std::vector<std::string>& names) {
  std::vector<Figure> figures;
  figures.reserve(names.size());
  for (const std::string& name : names) figures.push_back({name, 0});
  const auto bind = [&](const Expression& symbol) {
    return find(lower_case(symbol.spelling()), figures) ? std::optional(Formula::Binding::input(0))
                                                        : std::nullopt;
  };
  const Formula bound(expression, {bind, [&] { return names; }});
}

}  // namespace curie::cluster
