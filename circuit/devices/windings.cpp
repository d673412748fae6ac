#include "circuit/devices/windings.hpp"

#include <fmt/format.h>

#include <Eigen/SparseCholesky>
#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace curie::circuit {
namespace {

constexpr double round_off = 1e-10;     // in an eigenvalue: a coupling of exactly 1 is possible
constexpr double least_current = 1e-9;  // A

template <class Item>
std::string names_of(const std::vector<int>& indices, const std::vector<Item>& items) {
  constexpr std::size_t most = 8;
  std::string text;
  for (std::size_t i = 0; i < std::min(indices.size(), most); ++i)
    text += (i == 0 ? "" : i + 1 == indices.size() ? " and " : ", ") + items[indices[i]].name;
  return indices.size() > most ? fmt::format("{} and {} more", text, indices.size() - most) : text;
}

}  // namespace

void Windings::add(const std::string& card, const SourceLocation& where, const std::vector<Winding>& windings,
                   double coefficient) {
  Card& added = cards_.emplace_back(Card{card, where, {}, coefficient});
  for (const Winding& winding : windings) {
    if (winding.henries == 0) continue;
    const auto [known, is_new] = by_current_.emplace(winding.current, static_cast<int>(windings_.size()));
    if (is_new) windings_.push_back(winding);
    added.windings.push_back(known->second);
  }
}

std::vector<Windings::Set> Windings::joined_sets() const {
  std::vector<std::vector<int>> cards_of(windings_.size());
  for (int card = 0; card < std::ssize(cards_); ++card) {
    for (const int winding : cards_[card].windings) cards_of[winding].push_back(card);
  }
  std::vector<Set> sets;
  std::vector<bool> has_winding(windings_.size());
  std::vector<bool> has_card(cards_.size());
  for (int first = 0; first < std::ssize(windings_); ++first) {
    if (has_winding[first]) continue;
    Set& set = sets.emplace_back(Set{{first}, {}});
    has_winding[first] = true;
    for (std::size_t i = 0; i < set.windings.size(); ++i) {
      for (const int card : cards_of[set.windings[i]]) {
        if (has_card[card]) continue;
        has_card[card] = true;
        set.cards.push_back(card);
        for (const int winding : cards_[card].windings) {
          if (!has_winding[winding]) set.windings.push_back(winding);
          has_winding[winding] = true;
        }
      }
    }
    std::sort(set.windings.begin(), set.windings.end());
    std::sort(set.cards.begin(), set.cards.end());
  }
  return sets;
}

bool Windings::is_possible(const Set& set) const {
  const auto size = static_cast<int>(set.windings.size());
  const auto row = [&](int winding) {
    return static_cast<int>(std::lower_bound(set.windings.begin(), set.windings.end(), winding) -
                            set.windings.begin());
  };
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(size + set.cards.size());
  for (int i = 0; i < size; ++i) entries.emplace_back(i, i, 1 + round_off);
  for (const int card : set.cards) {
    for (const int a : cards_[card].windings) {
      for (const int b : cards_[card].windings) {
        if (a > b) entries.emplace_back(row(a), row(b), cards_[card].coefficient);
      }
    }
  }
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return Eigen::SimplicialLLT<Eigen::SparseMatrix<double>>(matrix).info() == Eigen::Success;
}

std::string Windings::describe(const Set& set) const {
  return fmt::format("no real windings have the couplings that {} give{} {}", names_of(set.cards, cards_),
                     set.cards.size() == 1 ? "s" : "", names_of(set.windings, windings_));
}

std::string Windings::remedy(const Set& set) const {
  std::set<std::pair<int, int>> coupled;
  for (const int card : set.cards) {
    for (const int a : cards_[card].windings) {
      for (const int b : cards_[card].windings) {
        if (a >= b || coupled.emplace(a, b).second) continue;
        return fmt::format("{} and {} are coupled twice, and the coefficients add up. Couple each pair once.",
                           windings_[a].name, windings_[b].name);
      }
    }
  }
  for (const int a : set.windings) {
    for (const int b : set.windings) {
      if (a >= b || coupled.contains({a, b})) continue;
      return fmt::format(
          "Windings on one core are all coupled to each other, but {} and {} are not. Add a K card for "
          "each pair, or name all the windings on one.",
          windings_[a].name, windings_[b].name);
    }
  }
  return "Check their signs. Two windings that are tightly coupled to a third are tightly coupled to each "
         "other.";
}

void Windings::check() {
  if (std::exchange(is_checked_, true)) return;
  for (Set& set : joined_sets()) {
    if (is_possible(set)) continue;
    warn(cards_[set.cards[0]].where,
         describe(set) +
             ": their inductance matrix is not positive semi-definite, so they can give energy without end",
         remedy(set));
    impossible_.push_back(std::move(set));
  }
}

void Windings::watch(const Point& solved) const {
  const auto amplitude = [&](int i) {
    return std::sqrt(windings_[i].henries) * solved({windings_[i].current});
  };
  for (const Set& set : impossible_) {
    double own = 0;
    double largest_current = 0;
    for (const int winding : set.windings) {
      own += amplitude(winding) * amplitude(winding);
      largest_current = std::max(largest_current, std::abs(solved({windings_[winding].current})));
    }
    double mutual = 0;
    for (const int card : set.cards) {
      double sum = 0;
      for (const int winding : cards_[card].windings) {
        mutual += 2 * cards_[card].coefficient * sum * amplitude(winding);
        sum += amplitude(winding);
      }
    }
    if (own + mutual >= -round_off / 2 * own || largest_current < least_current) continue;
    throw SolveError(fmt::format("at time {:.7g} s the windings hold negative energy, and their currents "
                                 "would grow without end: {} ({})",
                                 solved.step.time, describe(set), to_string(cards_[set.cards[0]].where)),
                     remedy(set));
  }
}

}  // namespace curie::circuit
