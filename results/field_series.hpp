// A series of frames for ParaView.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "core/fields.hpp"
#include "results/output_file.hpp"
#include "results/result_folder.hpp"

namespace curie::results {

enum class FieldFormat {
  vtk,   // fields/NAME.pvd, with its frames in fields/NAME/
  xdmf,  // fields/NAME.xdmf, with all frames of all ranks in fields/NAME.h5
};

// The index appears with the first frame, and is whole after each. A kept one is continued.
class FieldSeries {
 public:
  // Has each rank call write_piece for `frame`, and returns the layout of the arrays.
  using Pieces = std::function<FieldPiece(const std::string& frame)>;
  using Store = std::function<StoredFrame(const std::string& file, int frame)>;

  FieldSeries(ResultFolder& folder, std::string_view name, int ranks, FieldFormat format = FieldFormat::vtk);

  // One for each format. `time` is what ParaView shows for the frame: a time, a frequency or a swept value.
  void add_frame(double time, const Pieces& write_pieces);
  void store_frame(double time, const Store& store);
  int frames() const { return frames_; }

  // An index that is cut back to its size at a checkpoint ends in a later frame's line. This ends it
  // properly.
  static void close_kept(ResultFolder& folder);

  static std::string file(std::string_view name,
                          FieldFormat format = FieldFormat::vtk);  // relative to the folder

 private:
  void list(const std::string& lines);

  ResultFolder& folder_;
  std::string name_;
  int ranks_;
  FieldFormat format_;
  int frames_ = 0;
  std::optional<OutputFile> index_;
};

}  // namespace curie::results
