// Takes one analysis from the backplane to the files, the measures and the progress bar.
#pragma once

#include <limits>
#include <list>

#include "app/checks/auditor.hpp"
#include "app/process/progress.hpp"
#include "app/process/signals.hpp"
#include "app/process/stopwatch.hpp"
#include "app/recording/checkpoints.hpp"
#include "app/recording/frame_schedule.hpp"
#include "app/recording/replays.hpp"
#include "app/recording/run_files.hpp"
#include "app/simulation/system.hpp"
#include "circuit/measure/measurements.hpp"
#include "core/recorder.hpp"
#include "results/csv.hpp"
#include "results/field_series.hpp"

namespace curie::app {

// The name of a device's fields for a table: "x1-tran".
std::string series_name(const PlacedDevice& device, const std::string& table);

class TableRecorder final : public Recorder {
 public:
  // It fills in the last table of the files' summary. `measurements` gets every column. Rows that the folder
  // has kept are taken up again, and the analysis goes on from `saved`.
  TableRecorder(const System& system, const Analysis& analysis, RunFiles& files,
                circuit::Measurements& measurements, Console& console, Checkpoints& checkpoints,
                const State* saved);

  void begin(const Analysis& analysis, const std::vector<std::string>& columns) override;
  void record(std::span<const double> row, double progress) override;
  bool keep_going(double progress) override;
  void log(const Event& event) override;
  bool wants_state(int steps_to_exact) override;
  void keep_state(const State& state) override;
  const State* state_to_resume() const override { return saved_; }
  void audit();          // of a whole analysis
  void end();            // also after a failure
  void save_for_stop();  // after the analysis was given up in the middle of a point

  const std::vector<std::string>& columns() const { return columns_; }
  const std::vector<double>& last_row() const { return row_; }
  double seconds() const { return clock_.seconds(); }

 private:
  struct Series {
    Series(const PlacedDevice& placed, std::vector<std::string> fields, RunFiles& files,
           const std::string& name, results::FieldFormat format)
        : placed(placed),
          fields(std::move(fields)),
          frames(files.folder, name, files.summary.ranks, format) {}

    const PlacedDevice& placed;
    std::vector<std::string> fields;
    results::FieldSeries frames;
  };

  void take_up_kept_rows(std::size_t width);
  std::optional<double> take(std::span<const double> row);
  void write_frames(double time);
  void list_fields();

  const System& system_;
  const Analysis& analysis_;
  RunFiles& files_;
  results::TableSummary& table_;
  circuit::Measurements& measurements_;
  Checkpoints& checkpoints_;
  const State* saved_;
  bool is_stepping_ = false;
  double stepped_at_ = 0;
  double quickest_step_ = std::numeric_limits<double>::infinity();  // s
  std::optional<double> due_since_;  // of a checkpoint that waits for an exact state
  bool has_new_mode_ = true;
  std::optional<double> mode_since_;
  std::optional<Auditor> auditor_;

  // Columns that .save leaves out, but that a measure or a replay needs after a resume.
  std::vector<std::size_t> unsaved_;
  std::vector<double> unsaved_row_;
  results::CsvWriter unsaved_file_;

  Progress progress_;
  Stopwatch clock_;
  double flushed_at_ = 0;

  std::vector<std::size_t> selected_;
  std::vector<std::string> columns_;
  std::vector<double> row_;

  FrameSchedule schedule_;
  fem::Device::Fields fields_kind_;
  std::list<Series> series_;
  Replays replays_;

  bool has_begun_ = false;            // with all the rows that were kept
  std::optional<Stopwatch> holding_;  // since a state was asked for that only waits in memory
};

}  // namespace curie::app
