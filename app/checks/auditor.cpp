#include "app/checks/auditor.hpp"

#include <algorithm>

namespace curie::app {
namespace {

std::string conduction_name(std::size_t circuit) { return "conduction" + std::to_string(circuit); }

}  // namespace

Auditor::Auditor(const System& system, const Analysis& analysis, const std::vector<std::string>& columns)
    : system_(system), analysis_(name_of(analysis)), pins_(system, columns) {
  if (analysis_ == "tran") periods_.emplace(columns);
  const auto add = [&](const std::string& name, Participant* participant) {
    auto* audited = dynamic_cast<Audited*>(participant);
    const auto is_it = [&](const auto& entry) { return entry.second == audited; };
    if (audited == nullptr || std::any_of(audited_.begin(), audited_.end(), is_it)) return;
    audited->begin_audit(analysis_);
    audited_.emplace_back(name, audited);
  };
  for (const coupling::Member& member : system.network().members) add(member.name, member.participant);
  // One with other models is no member itself.
  for (const PlacedDevice& placed : system.devices()) add(placed.name, placed.device);
}

void Auditor::observe(std::span<const double> row) {
  const double axis = row.empty() ? 0 : row.front();
  for (const auto& [name, audited] : audited_) audited->audit_point(axis);
  if (periods_) periods_->observe(row);
  pins_.observe(row);
}

void Auditor::add_to(State& state) const {
  for (std::size_t i = 0; i < system_.circuits().size(); ++i) {
    std::vector<double> seen = system_.circuits()[i]->save_conduction();
    if (!seen.empty()) state[conduction_name(i)] = std::move(seen);
  }
}

bool Auditor::resume(const State& state) {
  bool is_whole = true;
  for (std::size_t i = 0; i < system_.circuits().size(); ++i) {
    if (const auto seen = state.find(conduction_name(i)); seen != state.end()) {
      system_.circuits()[i]->resume_conduction(seen->second);
    } else if (!system_.circuits()[i]->save_conduction().empty()) {
      is_whole = false;
    }
  }
  return is_whole;
}

Audit Auditor::finish() {
  Audit all;
  const auto append = [](auto& list, const auto& more) { list.insert(list.end(), more.begin(), more.end()); };
  for (const auto& [name, audited] : audited_) {
    const Audit own = audited->end_audit(name);
    append(all.checks, own.checks);
    append(all.energy, own.energy);
    append(all.events, own.events);
  }
  for (const std::optional<SelfCheck>& check : {pins_.check(), periods_ ? periods_->check() : std::nullopt}) {
    if (check) all.checks.push_back(*check);
  }
  // A device remembers its most deformed state.
  using Fields = fem::Device::Fields;
  for (const PlacedDevice& placed : system_.devices()) {
    if (analysis_ == "noise" || !placed.show_fields()) continue;
    append(all.checks, placed.device->self_checks(analysis_ == "ac" ? Fields::harmonic : Fields::accepted));
  }
  return all;
}

}  // namespace curie::app
