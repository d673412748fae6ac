// I-DEAS universal files: nodes (data set 2411), elements (2412) and groups (2467 and its kin).
// Each data set stands between two lines that hold -1, and begins with its number.
#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <span>
#include <unordered_map>
#include <utility>

#include "core/text.hpp"
#include "meshes/formats/fields.hpp"
#include "meshes/formats/formats.hpp"
#include "meshes/node_order.hpp"

namespace curie::meshes {
namespace {

constexpr int lumped_mass = 161;

struct ElementKind {
  Shape shape;
  std::vector<int> order;  // our index of each node in the file
};

ElementKind make_kind(const Field& descriptor, std::int64_t nodes) {
  const std::int64_t id = descriptor.integer();
  const auto kind = [](Shape shape, std::string_view names) {
    return ElementKind{shape, node_order(shape, names)};
  };
  const bool is_flat = id >= 41 && id <= 96;
  if (id == lumped_mass && nodes == 1) return kind(Shape::point, "0");
  if (id <= 32 && nodes == 2) return kind(Shape::line, "0 1");
  if (id <= 32 && nodes == 3) return kind(Shape::line, "0 01 1");
  if (is_flat && nodes == 3) return kind(Shape::triangle, "0 1 2");
  if (is_flat && nodes == 4) return kind(Shape::quadrilateral, "0 1 2 3");
  if (is_flat && nodes == 6) return kind(Shape::triangle, "0 01 1 12 2 20");
  if (is_flat && nodes == 8) return kind(Shape::quadrilateral, "0 01 1 12 2 23 3 30");
  if (id == 111 && nodes == 4) return kind(Shape::tetrahedron, "0 1 2 3");
  if (id == 118 && nodes == 10) return kind(Shape::tetrahedron, "0 01 1 12 2 20 03 13 23 3");
  if (id == 112 && nodes == 6) return kind(Shape::prism, "0 1 2 3 4 5");
  if (id == 113 && nodes == 15) return kind(Shape::prism, "0 01 1 12 2 20 03 14 25 3 34 4 45 5 53");
  if (id == 115 && nodes == 8) return kind(Shape::hexahedron, "0 1 2 3 4 5 6 7");
  if (id == 116 && nodes == 20)
    return kind(Shape::hexahedron, "0 01 1 12 2 23 3 30 04 15 26 37 4 45 5 56 6 67 7 74");
  throw descriptor.error(fmt::format("element type {} with {} nodes{} is not supported", id, nodes,
                                     nodes == 5 || nodes == 13 ? ", a pyramid," : ""),
                         supported_cells);
}

// The lines of one data set, taken record by record.
class Records {
 public:
  Records(const Field& heading, std::span<const Field> lines) : heading_(heading), lines_(lines) {}

  bool done() const { return lines_.empty(); }

  Field line() {
    if (done())
      throw heading_.error("this data set ends in the middle of a record", "Export the mesh again.");
    const Field first = lines_.front();
    lines_ = lines_.subspan(1);
    return first;
  }

  // A record begins on a new line, and goes on over as many as it needs.
  std::vector<Field> fields(std::size_t count) {
    std::vector<Field> found;
    while (found.size() < count) {
      const Field whole = line();
      for (std::string_view rest = whole.text; !rest.empty();
           rest = trim(rest.substr(found.back().text.size()))) {
        found.push_back(whole.part(rest.substr(0, rest.find_first_of(" \t"))));
      }
    }
    if (found.size() == count) return found;
    throw found[count].error(fmt::format("a record of {} numbers does not end with its line", count),
                             "A number is missing or left over here or just above. Export the mesh again.");
  }

 private:
  Field heading_;
  std::span<const Field> lines_;
};

class UniversalReader {
 public:
  void read_set(const Field& heading, Records records) {
    const std::int64_t number =
        heading.part(heading.text.substr(0, heading.text.find_first_of(" \tb"))).integer();
    const auto among = [&](std::initializer_list<int> sets) {
      return std::find(sets.begin(), sets.end(), number) != sets.end();
    };
    if (among({15, 71, 780, 752, 2417, 2429, 2430, 2432})) {
      throw heading.error(fmt::format("data set {} is of an old kind that is not supported", number),
                          "Export the mesh with the data sets 2411, 2412 and 2467.");
    }
    while (!records.done()) {
      if (among({2411, 781})) {
        read_node(records);
      } else if (number == 2412) {
        read_element(records);
      } else if (among({2435, 2452, 2467, 2477})) {
        read_group(records);
      } else {
        return;  // units, materials, results and the like
      }
    }
  }

  Draft take() { return std::move(draft_); }

 private:
  using Labels = std::unordered_map<std::int64_t, int>;

  static void define(Labels& labels, const Field& label, std::size_t index, const char* what) {
    if (labels.try_emplace(label.integer(), static_cast<int>(index)).second) return;
    throw label.error(fmt::format("{} {} is defined twice", what, label.text),
                      "Renumber the mesh, and export it again.");
  }

  static int look_up(const Labels& labels, const Field& label, const char* what) {
    if (const auto found = labels.find(label.integer()); found != labels.end()) return found->second;
    throw label.error(fmt::format("{} {} is not defined above", what, label.text), "Export the whole mesh.");
  }

  void read_node(Records& records) {
    define(nodes_, records.fields(4)[0], draft_.mesh.points.size(), "node");
    const std::vector<Field> place = records.fields(3);
    draft_.mesh.points.emplace_back(place[0].real(), place[1].real(), place[2].real());
  }

  // Label, type, physical property, material, colour, number of nodes; a beam's orientation; the nodes.
  void read_element(Records& records) {
    const std::vector<Field> head = records.fields(6);
    const std::pair type(head[1].integer(), head[5].integer());
    if (type != last_type_ || kind_.order.empty()) kind_ = make_kind(head[1], type.second);
    last_type_ = type;
    if (kind_.shape == Shape::point && !std::exchange(has_masses_, true)) {
      warn(head[1].where(), "a lumped mass has no effect",
           "curie takes only the solid cells and the groups from this file. Draw the mass as a solid.");
    }
    first_element_ = std::min(first_element_, head[0].integer());
    if (kind_.shape == Shape::line) records.fields(3);
    const int element = draft_.add(kind_.shape, head[0].integer(), static_cast<int>(head[2].integer()));
    define(elements_, head[0], element, "element");
    const std::vector<Field> nodes = records.fields(kind_.order.size());
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      draft_.mesh.cells[element].slots[kind_.order[k]] = look_up(nodes_, nodes[k], "node");
    }
  }

  // Number, six active sets, number of members; the name; four numbers for each member.
  void read_group(Records& records) {
    constexpr int node_code = 7, element_code = 8;
    const std::vector<Field> head = records.fields(8);
    const Field name = records.line();
    DraftGroup group{std::string(name.text), static_cast<int>(head[0].integer())};
    const std::vector<Field> members =
        records.fields(4 * std::clamp<std::int64_t>(head[7].integer(), 0, 1 << 30));
    std::vector<Field> labels;
    for (std::size_t i = 0; i < members.size(); i += 4) {
      const std::int64_t code = members[i].integer();
      if (code == node_code) group.nodes.push_back(look_up(nodes_, members[i + 1], "node"));
      if (code == element_code) labels.push_back(members[i + 1]);
    }
    if (!are_points(labels, group.nodes.size())) {
      for (const Field& label : labels) group.elements.push_back(look_up(elements_, label, "element"));
    } else if (group.nodes.empty()) {
      warn(name.where(),
           fmt::format("group \"{}\" is left out, since the file lacks its elements", group.name),
           "Gmsh writes a Physical Point so. To use the group, save with Mesh.SaveGroupsOfNodes = 1.");
    }
    draft_.groups.push_back(std::move(group));
  }

  // Gmsh lists point elements in their groups, but does not write them. It numbers them before all others.
  bool are_points(const std::vector<Field>& labels, std::size_t nodes) const {
    const auto comes_first = [this](const Field& label) { return label.integer() < first_element_; };
    return !elements_.empty() && !labels.empty() && (nodes == 0 || nodes == labels.size()) &&
           std::all_of(labels.begin(), labels.end(), comes_first);
  }

  Draft draft_;
  Labels nodes_;
  Labels elements_;
  std::pair<std::int64_t, std::int64_t> last_type_;
  ElementKind kind_{};
  std::int64_t first_element_ = std::numeric_limits<std::int64_t>::max();  // the lowest label
  bool has_masses_ = false;
};

}  // namespace

Draft read_universal(const MeshRequest& request) {
  const std::shared_ptr<const SourceFile> file = std::make_shared<SourceFile>(
      SourceFile{request.file.string(), decode_text(read_bytes(request.file, request.named_at))});
  const std::vector<Field> lines = lines_of(file);
  const auto is_delimiter = [](const Field& line) { return line.text == "-1"; };
  UniversalReader reader;
  for (auto open = lines.begin(); open != lines.end();) {
    if (!is_delimiter(*open)) {
      throw open->error("a data set must begin here, with a line that holds -1",
                        "Check that this is an I-DEAS universal file.");
    }
    const auto close = std::find_if(open + 1, lines.end(), is_delimiter);
    if (close == lines.end())
      throw open->error("this data set has no end: the file is cut short", "Export or copy it again.");
    if (close > open + 1) reader.read_set(open[1], Records(open[1], {open + 2, close}));
    open = close + 1;
  }
  return reader.take();
}

}  // namespace curie::meshes
