#include "app/recording/table_recorder.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include "app/recording/findings.hpp"
#include "app/simulation/columns.hpp"
#include "core/stop.hpp"
#include "results/saved_table.hpp"

namespace curie::app {
namespace {

constexpr double seconds_between_flushes = 2;
constexpr const char* unsaved_suffix = ".unsaved";

}  // namespace

std::string series_name(const PlacedDevice& device, const std::string& table) {
  return device.name + "-" + table;
}

TableRecorder::TableRecorder(const System& system, const Analysis& analysis, RunFiles& files,
                             circuit::Measurements& measurements, Console& console, Checkpoints& checkpoints,
                             const State* saved)
    : system_(system),
      analysis_(analysis),
      files_(files),
      table_(files.summary.tables.back()),
      measurements_(measurements),
      checkpoints_(checkpoints),
      saved_(saved),
      unsaved_file_(files.folder),
      progress_(console, table_.name),
      schedule_(analysis, system.loaded().output.frames),
      fields_kind_(std::holds_alternative<AcSweep>(analysis) ? fem::Device::Fields::harmonic
                                                             : fem::Device::Fields::accepted) {
  const OutputSettings& output = system.loaded().output;
  for (const PlacedDevice& placed : system.devices()) {
    std::vector<std::string> fields = output.fields_of(*placed.type->model);
    if (fields.empty()) continue;
    series_.emplace_back(placed, std::move(fields), files, series_name(placed, table_.name),
                         output.field_format());
  }
  list_fields();
}

// A resumed sweep is asked only for the rest of its points, so the analysis is the one of the deck.
void TableRecorder::begin(const Analysis& /*rest*/, const std::vector<std::string>& columns) {
  measurements_.begin(analysis_, columns);
  selected_ = select_columns(analysis_, columns, system_.deck().saved);
  for (const std::size_t index : selected_) columns_.push_back(columns[index]);
  row_.resize(selected_.size());
  files_.waveforms.begin({table_.name, table_.analysis, system_.deck().title, columns_});

  results::Table unsaved{table_.name + unsaved_suffix};
  for (std::size_t i = 0; i < columns.size() && selected_.size() < columns.size(); ++i) {
    if (!measurements_.may_read(columns[i]) && !columns[i].starts_with("correction(")) continue;
    if (std::find(selected_.begin(), selected_.end(), i) != selected_.end()) continue;
    unsaved_.push_back(i);
    unsaved.columns.push_back(columns[i]);
  }
  if (!unsaved_.empty()) unsaved_file_.begin(unsaved);

  if (const auto* transient = std::get_if<Transient>(&analysis_)) {
    replays_ = Replays(system_, *transient, columns, files_.folder, table_.name);
  }
  auditor_.emplace(system_, analysis_, columns);
  if (files_.folder.is_kept(table_.name + ".csv")) take_up_kept_rows(columns.size());
  if (saved_ != nullptr && !auditor_->resume(*saved_)) {
    log({table_.analysis, row_.empty() ? 0 : row_.front(), "resume", "", "",
         "its checkpoint did not tell which diodes had conducted"});
  }
  has_begun_ = true;
}

void TableRecorder::take_up_kept_rows(std::size_t width) {
  const std::filesystem::path path = files_.folder.path() / (table_.name + ".csv");
  results::CsvReader file(path);
  std::optional<results::CsvReader> unsaved;
  if (!unsaved_.empty()) unsaved.emplace(files_.folder.path() / (table_.name + unsaved_suffix + ".csv"));
  std::vector<double> row(width, NAN);
  while (file.columns().size() == selected_.size() && file.next(row_) &&
         (!unsaved || unsaved->next(unsaved_row_))) {
    for (std::size_t i = 0; i < selected_.size(); ++i) row[selected_[i]] = row_[i];
    for (std::size_t i = 0; i < unsaved_.size(); ++i) row[unsaved_[i]] = unsaved_row_.at(i);
    stop_if_asked();
    files_.waveforms.restore(row_);
    take(row);
  }
  if (file.columns().size() == selected_.size() && file.damaged_lines() == 0) return;
  throw InputError({}, path.string() + " has been changed since the checkpoint",
                   "Run again without --resume.");
}

// Returns the time of the frame that is due.
std::optional<double> TableRecorder::take(std::span<const double> row) {
  ++table_.rows;
  measurements_.record(row, 0);
  replays_.record(row);
  return series_.empty() ? std::nullopt : schedule_.next(row.empty() ? 0 : row.front());
}

void TableRecorder::record(std::span<const double> row, double /*progress*/) {
  const Unstoppable whole_row;
  for (std::size_t i = 0; i < selected_.size(); ++i) row_[i] = row[selected_[i]];
  files_.waveforms.append(row_);
  if (!unsaved_.empty()) {
    unsaved_row_.clear();
    for (const std::size_t column : unsaved_) unsaved_row_.push_back(row[column]);
    unsaved_file_.append(unsaved_row_);
  }
  // A model shows its new mode only in the step after the event.
  if (mode_since_) files_.equations.note(system_, table_.name, *mode_since_);
  mode_since_.reset();
  if (table_.analysis == "tran" && std::exchange(has_new_mode_, false)) mode_since_ = row.front();
  if (const std::optional<double> time = take(row)) write_frames(*time);
  if (auditor_) auditor_->observe(row);
}

void TableRecorder::write_frames(double time) {
  const Stopwatch writing;
  files_.waveforms.flush_plain_files();  // frames are what fills a disk, so the rows go first
  for (Series& series : series_) {
    if (!series.placed.show_fields()) continue;
    fem::Device& device = *series.placed.device;
    if (system_.loaded().output.field_format() == results::FieldFormat::vtk) {
      series.frames.add_frame(time, [&](const std::string& frame) {
        return device.write_fields(frame, series.fields, fields_kind_);
      });
    } else {
      series.frames.store_frame(time, [&](const std::string& file, int frame) {
        return device.store_fields(file, frame, series.fields, fields_kind_);
      });
    }
  }
  list_fields();
  files_.summary.seconds["fields"] += writing.seconds();
}

void TableRecorder::list_fields() {
  for (const Series& series : series_) {
    if (series.frames.frames() == 0) continue;
    table_.fields[series.placed.name] = results::FieldSeries::file(series_name(series.placed, table_.name),
                                                                   system_.loaded().output.field_format());
  }
}

bool TableRecorder::keep_going(double progress) {
  const double now = clock_.seconds();
  progress_.update(progress, now);
  if (now - flushed_at_ > seconds_between_flushes) {
    table_.seconds = flushed_at_ = now;
    files_.flush();
  }
  // An analysis under way stops only once it has saved its state.
  if (is_stepping_) return !checkpoints_.must_stop() || checkpoints_.is_due();
  if (saved_ == nullptr && checkpoints_.is_due()) {
    if (table_.analysis == "ac" && has_begun_) {
      keep_state({});
    } else if (!files_.folder.is_kept(table_.name + ".csv")) {
      checkpoints_.save_start_of_table();
    }
  }
  return !checkpoints_.must_stop();
}

// It waits for an exact state if that comes soon. mpirun allows a second after a signal.
bool TableRecorder::wants_state(int steps_to_exact) {
  const bool is_first = !std::exchange(is_stepping_, true);
  const double now = clock_.seconds();
  // One slow step, such as the first with its factorisation, says nothing of those to come.
  quickest_step_ = std::min(quickest_step_, now - std::exchange(stepped_at_, now));
  if (!checkpoints_.is_due()) {
    if (checkpoints_.wants_to_hold()) holding_.emplace();
    return holding_.has_value();
  }
  if (!due_since_) due_since_ = now;
  const double wait = now - *due_since_ + steps_to_exact * quickest_step_;
  return steps_to_exact == 0 || (checkpoints_.must_stop() ? wait > 0.3 : wait > 5 && !is_first);
}

void TableRecorder::keep_state(const State& state) {
  State whole = state;
  if (!state.empty() && auditor_) auditor_->add_to(whole);
  if (std::holds_alternative<DcSweep>(analysis_)) add_findings_to_state(system_, saved_, whole);
  unsaved_file_.flush();
  if (const std::optional<Stopwatch> asked = std::exchange(holding_, std::nullopt)) {
    checkpoints_.hold(whole, asked->seconds());
  } else {
    checkpoints_.save(whole);
    due_since_.reset();
  }
}

// The rows of an AC sweep are all that it needs to go on.
void TableRecorder::save_for_stop() {
  holding_.reset();
  if (std::holds_alternative<AcSweep>(analysis_) && has_begun_ && checkpoints_.is_due()) {
    keep_state({});
  } else {
    checkpoints_.save_what_is_held();
  }
}

void TableRecorder::audit() {
  if (!auditor_) return;
  const Unstoppable solved_already;
  Audit audit = auditor_->finish();
  table_.checks = std::move(audit.checks);
  table_.energy = std::move(audit.energy);
  for (Event& event : audit.events) {
    event.analysis = table_.analysis;
    log(event);
  }
}

void TableRecorder::end() {
  files_.waveforms.end();
  unsaved_file_.end();
  replays_.write();
}

void TableRecorder::log(const Event& event) {
  has_new_mode_ = has_new_mode_ || event.kind == "mode";
  files_.events.add(table_.name, event);
}

}  // namespace curie::app
