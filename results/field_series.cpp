#include "results/field_series.hpp"

#include <fmt/format.h>

#include "results/vtk_files.hpp"
#include "storage/staged_hdf5.hpp"

namespace curie::results {
namespace {

// An index has these lines, and one for each frame.
constexpr int fixed_lines = 5;
constexpr std::string_view openings[] = {
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n",
    "<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\"><Domain>\n<Grid GridType=\"Collection\" "
    "CollectionType=\"Temporal\">\n"};
constexpr const char* extensions[] = {".pvd", ".xdmf"};
constexpr std::string_view closings[] = {"</Collection>\n</VTKFile>\n", "</Grid>\n</Domain></Xdmf>\n"};

// See fem/output/hdf5_fields.hpp for what a frame's group may hold.
std::string xdmf_grid(double time, const std::filesystem::path& data, int number, const StoredFrame& frame) {
  const std::string file = data.filename(), group = fmt::format("{}/", number);
  const storage::Hdf5Contents contents(data);
  const std::string mesh = contents.has(group + "points") ? group : "";
  const auto item = [&](const std::string& path, std::int64_t rows, int columns, const char* type = "Float") {
    return fmt::format(
        R"(<DataItem Format="HDF" NumberType="{}" Precision="8" Dimensions="{}{}">{}:/{}</DataItem>)", type,
        rows, columns > 1 ? fmt::format(" {}", columns) : "", file, path);
  };
  const auto attribute = [&](const FieldArray& array, const char* centre, const std::string& path,
                             std::int64_t rows) {
    // Only a whole tensor means the same to ParaView's Xdmf2 and Xdmf3 readers.
    const bool is_tensor = array.components == 6 && contents.has(path + "_3x3");
    const char* type = is_tensor               ? "Tensor"
                       : array.components == 1 ? "Scalar"
                       : array.components == 3 ? "Vector"
                                               : "Matrix";
    return fmt::format(R"(<Attribute Name="{}" AttributeType="{}" Center="{}">{}</Attribute>)", array.name,
                       type, centre,
                       is_tensor ? item(path + "_3x3", rows, 9) : item(path, rows, array.components));
  };
  const bool is_uniform = contents.has(mesh + "hexahedra");
  const std::int64_t shorter = contents.count(mesh + "topology_20");
  const std::string cells = is_uniform    ? item(mesh + "hexahedra", frame.cells, 27, "Int")
                            : shorter > 0 ? item(mesh + "topology_20", shorter, 1, "Int")
                                          : item(mesh + "topology", frame.topology, 1, "Int");
  std::string grid =
      fmt::format(R"(<Grid><Time Value="{}"/><Topology TopologyType="{}" NumberOfElements="{}">{}</Topology>)"
                  R"(<Geometry GeometryType="XYZ">{}</Geometry>)",
                  time, is_uniform ? "Hexahedron_27" : "Mixed", frame.cells, cells,
                  item(mesh + "points", frame.points, 3));
  for (const FieldArray& array : frame.arrays.point_data)
    grid += attribute(array, "Node", group + array.name, frame.points);
  for (const FieldArray& array : frame.arrays.cell_data)
    grid += attribute(array, "Cell", mesh + array.name, frame.cells);
  return grid + "</Grid>\n";
}

}  // namespace

FieldSeries::FieldSeries(ResultFolder& folder, std::string_view name, int ranks, FieldFormat format)
    : folder_(folder), name_(name), ranks_(ranks), format_(format) {
  if (!folder.is_kept(file(name, format))) return;
  index_.emplace(folder.claim(file(name, format)), OutputFile::Start::at_end);
  list("");
  frames_ = static_cast<int>(count_lines(folder.path() / file(name, format))) - fixed_lines;
}

void FieldSeries::close_kept(ResultFolder& folder) {
  for (const std::string& name : folder.files()) {
    for (const FieldFormat format : {FieldFormat::vtk, FieldFormat::xdmf}) {
      if (!folder.is_kept(name) || !name.ends_with(extensions[static_cast<int>(format)])) continue;
      const std::string_view closing = closings[static_cast<int>(format)];
      OutputFile index(folder.path() / name, OutputFile::Start::at_end);
      if (index.size() >= closing.size()) index.overwrite(index.size() - closing.size(), closing);
    }
  }
}

std::string FieldSeries::file(std::string_view name, FieldFormat format) {
  return "fields/" + file_name_part(name) + extensions[static_cast<int>(format)];
}

void FieldSeries::add_frame(double time, const Pieces& write_pieces) {
  const std::string frame = fmt::format("{}/{:04}", file_name_part(name_), frames_);
  folder_.claim("fields/" + frame + ".pvtu");
  for (int rank = 0; rank < ranks_; ++rank) folder_.claim(piece_path("fields/" + frame, rank));

  // Other ranks may have been started in another working folder.
  const std::string path = std::filesystem::absolute(folder_.path() / "fields" / frame).string();
  try {
    write_piece_index(path, ranks_, write_pieces(path));
  } catch (const SolveError&) {
    // Half a frame is of no use, and the tables may need its room.
    std::error_code ignored;
    for (int rank = 0; rank < ranks_; ++rank) std::filesystem::remove(piece_path(path, rank), ignored);
    throw;
  }
  list(fmt::format("<DataSet timestep=\"{}\" file=\"{}.pvtu\"/>\n", time, frame));
  ++frames_;
}

void FieldSeries::store_frame(double time, const Store& store) {
  const std::string data = file_name_part(name_) + ".h5";
  if (frames_ == 0) folder_.claim("fields/" + data);
  const std::filesystem::path path = std::filesystem::absolute(folder_.path() / "fields" / data);
  list(xdmf_grid(time, path, frames_, store(path, frames_)));
  ++frames_;
}

void FieldSeries::list(const std::string& lines) {
  const std::string_view closing = closings[static_cast<int>(format_)];
  if (!index_) {
    index_.emplace(folder_.claim(file(name_, format_)));
    index_->append(fmt::format("{}{}", openings[static_cast<int>(format_)], closing));
    index_->flush();
  }
  index_->overwrite(index_->size() - closing.size(), fmt::format("{}{}", lines, closing));
}

}  // namespace curie::results
