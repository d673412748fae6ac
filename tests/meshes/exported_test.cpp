// Files as the gmsh program exports them: shapes, partitioned meshes, and groups of every dimension.
#include <fmt/format.h>

#include <cstdlib>
#include <numbers>
#include <random>
#include <set>

#include "core/input_files.hpp"
#include "core/text.hpp"
#include "tests/meshes/fixture.hpp"

namespace curie::meshes {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

const std::string kernel = "SetFactory(\"OpenCASCADE\");\n";
const std::string fragments = "BooleanFragments{ Volume{:}; Delete; }{}\n";

class Exported : public MeshTest {
 protected:
  void run_gmsh(const std::string& script) {
    const std::string command = fmt::format("gmsh -v 1 -parse_and_exit '{}' > /dev/null",
                                            folder.write("export.geo", script + "\n").string());
    ASSERT_EQ(std::system(command.c_str()), 0) << script;
  }

  Mesh read(const std::string& name) {
    request.file = folder.path() / name;
    return read_mesh(request);
  }

  std::string error_of_file(const std::string& name) {
    return error_of([&] { read(name); });
  }
};

// All that an answer can depend on, free of the order and the numbers of nodes and cells.
struct Content {
  using Place = std::array<long, 3>;
  using Part = std::multiset<Place>;

  explicit Content(const Mesh& mesh) : node_count(mesh.points.size()) {
    const auto part = [&mesh](const auto& nodes) {
      Part places;
      for (const int node : nodes) {
        const Point p = 1e7 * mesh.points[node];
        places.insert({std::lround(p.x()), std::lround(p.y()), std::lround(p.z())});
      }
      return places;
    };
    for (const Cell& cell : mesh.cells) parts["cells"].insert(part(cell.nodes()));
    for (const Group& group : mesh.groups) {
      auto& members = parts[fmt::format("{} of dimension {}", group.label(), group.dimension)];
      for (const int cell : group.cells) members.insert(part(mesh.cells[cell].nodes()));
      for (const Face& face : group.faces) members.insert(part(face.nodes()));
      members.insert(part(group.nodes));
    }
  }

  bool operator==(const Content&) const = default;

  std::size_t node_count;
  std::map<std::string, std::multiset<Part>> parts;
};

void PrintTo(const Content& content, std::ostream* out) {
  *out << content.node_count << " nodes";
  for (const auto& [name, members] : content.parts) *out << ", " << members.size() << " in " << name;
}

// Two joined bodies. Groups of all dimensions share their numbers, and one surface lies between the bodies.
std::string drawn_script(std::mt19937& random, int kind) {
  const auto between = [&random](int low, int high) {
    return low + static_cast<int>(random() % (high - low + 1));
  };
  const int length = between(2, 4), width = between(1, 2), layers = between(2, 4);
  const int number = between(1, 2);
  const std::string shapes =
      kind == 0 ? fmt::format(
                      "{}Cylinder(1) = {{0, 0, 0, 0, 0, 1, 1}}; Cylinder(2) = {{0, 0, 1, 0, 0, {}, 1}};\n{}"
                      "Mesh.MeshSizeMin = 0.9; a[] = {{2, 1}}; b[] = {{5, 2}}; base = 3;\n",
                      kernel, length, fragments)
                : fmt::format(
                      "Point(1) = {{0, 0, 0}}; e[] = Extrude{{{0}, 0, 0}}{{ Point{{1}}; Layers{{3}}; }};\n"
                      "f[] = Extrude{{0, {1}, 0}}{{ Line{{e[1]}}; Layers{{2}}; {3} }}; base = f[1];\n"
                      "a[] = Extrude{{0, 0, 1}}{{ Surface{{base}}; Layers{{{2}}}; Recombine; }};\n"
                      "b[] = Extrude{{0, 0, 2}}{{ Surface{{a[0]}}; Layers{{2}}; Recombine; }};\n",
                      length, width, layers, kind == 1 ? "Recombine;" : "");
  const std::string groups = fmt::format(R"(
Physical Volume("lower", {0}) = {{a[1]}}; Physical Volume("other", {1}) = {{{2}}};
Physical Surface("base", 1) = {{base}}; Physical Surface("joint", 2) = {{a[0]}};
Physical Surface("skin", 3) = Abs(CombinedBoundary{{ Volume{{:}}; }}); Physical Surface(3) -= {{base}};
Physical Curve("edge", {0}) = {{1}}; Physical Point("corner", {1}) = {{1}};
)",
                                         number, 3 - number, kind == 0 ? "b[1]" : "a[1], b[1]");
  return shapes + (kind == 3 ? "" : groups) +
         fmt::format("Mesh.ElementOrder = {};\nMesh 3;\n", between(1, 2));
}

TEST_F(Exported, AMeshIsTheSameHoweverItIsPartitioned) {
  std::mt19937 random(20261);
  for (int draw = 0; draw < 4; ++draw) {
    const int count = 2 + static_cast<int>(random() % 4);
    const std::string script = drawn_script(random, draw);
    const std::string cut = fmt::format(
        "Mesh.PartitionCreateGhostCells = {}; Mesh.PartitionCreateTopology = {};\nPartitionMesh {};\n",
        draw % 2, draw != 2 ? 1 : 0, count);
    SCOPED_TRACE(script + cut);
    run_gmsh(fmt::format(R"({0}Save "whole.msh"; Mesh.MshFileVersion = 2.2; Save "whole2.msh"; {1}
Mesh.Binary = {2}; Save "old.msh"; Mesh.PartitionOldStyleMsh2 = 0; Save "cuts.msh"; Mesh.PartitionOldStyleMsh2 = 1;
Mesh.MshFileVersion = 4.1; Save "new.msh";
Mesh.Binary = 1 - {2}; Mesh.PartitionSplitMeshFiles = 1; Save "new{3}.msh";
Mesh.MshFileVersion = 2.2; Save "old{3}.msh";)",
                         script, cut, draw / 2, draw));
    const Content whole(read("whole.msh"));
    const Content old_whole(read("whole2.msh"));
    EXPECT_EQ(Content(read("new.msh")), whole);
    EXPECT_EQ(Content(read(fmt::format("new{}_{}.msh", draw, count))), whole);
    EXPECT_EQ(Content(read("old.msh")), old_whole);
    EXPECT_EQ(Content(read(fmt::format("old{}_1.msh", draw))), old_whole);
    if (draw == 3) continue;  // the rest needs physical groups
    EXPECT_EQ(Content(read("cuts.msh")), whole);
    const std::string merge = fmt::format("For i In {{1:{}}}\nMerge Sprintf(\"{}{}_%g.msh\", i);\nEndFor\n",
                                          count, draw == 0 ? "old" : "new", draw);
    EXPECT_EQ(Content(load("merged.geo", merge)), whole);
    EXPECT_EQ(Content(load("cut.geo", script + cut)), Content(load("uncut.geo", script)));
  }
  EXPECT_EQ(warnings(), "");
}

TEST_F(Exported, OnePartitionAloneIsRefused) {
  run_gmsh(kernel + R"(Box(1) = {0, 0, 0, 3, 1, 1}; Mesh.MeshSizeMin = 1; Mesh 3; PartitionMesh 3;
Mesh.PartitionSplitMeshFiles = 1; Save "new.msh"; Mesh.MshFileVersion = 2.2; Save "old.msh";)");
  std::filesystem::rename(folder.path() / "new_3.msh", folder.path() / "renamed.msh");
  std::filesystem::remove(folder.path() / "old_1.msh");
  EXPECT_THAT(error_of_file("new_1.msh"), HasSubstr("new_3.msh\" is missing"));
  EXPECT_THAT(error_of_file("renamed.msh"), HasSubstr("only partition 3"));
  EXPECT_THAT(error_of_file("old_2.msh"), HasSubstr("old_1.msh\" is missing"));
}

TEST_F(Exported, TwoMeshesWithTheSameNodeNumbersAreNotMixedUp) {
  run_gmsh(kernel +
           R"(Box(1) = {0, 0, 0, 1, 1, 1}; Mesh.MeshSizeMin = 1; Mesh 3; Save "a.msh"; Delete Model;)" +
           kernel + R"(Box(2) = {5, 0, 0, 2, 1, 1}; Mesh 3; Save "b.msh";)");
  const std::string merge = R"(Merge "a.msh"; Merge "b.msh";)";
  EXPECT_THAT(error_of("a.geo", merge), HasSubstr("RenumberMeshNodes"));
  EXPECT_NEAR(volume_of(load("a.geo", merge + "RenumberMeshNodes;")), 3, 1e-12);
}

TEST_F(Exported, AScriptLoadsShapesOfOneSolidOrOfSeveral) {
  run_gmsh(kernel + R"(Box(1) = {0, 0, 0, 4, 1, 0.5}; Save "one.step"; Save "one.brep";
Cylinder(2) = {1, 0.5, 0.5, 0, 0, 1, 0.4}; Save "two.step";)");
  const std::string step = read_bytes(folder.path() / "one.step");
  std::string in_centimetres = step;
  in_centimetres.replace(in_centimetres.find(".MILLI."), 7, ".CENTI.");
  folder.write("cm.STP", in_centimetres);
  folder.write("From CAD/Marked.step", "\xEF\xBB\xBF" + step);
  const auto with = [&](const std::string& line) {
    return load("a.geo", kernel + line + "\n" + fragments + "Physical Volume(\"body\") = Volume{:};");
  };
  std::vector<std::string> inputs;
  const InputScope listing(
      [&inputs](const std::filesystem::path& file) { inputs.push_back(file.filename()); });
  for (const char* line : {"Merge \"one.step\";", "Merge \"one.brep\"; Coherence;",
                           "v() = ShapeFromFile(\"from cad\\marked.step\");"})
    EXPECT_NEAR(volume_of(with(line), "'body'"), 2, 1e-9) << line;
  EXPECT_THAT(inputs, ::testing::Contains("Marked.step"));
  EXPECT_NEAR(volume_of(with("Merge \"cm.STP\";")), 2e3, 1e-6);
  EXPECT_NEAR(volume_of(with("Geometry.OCCTargetUnit = \"UM\"; Merge \"one.step\";")), 2e9, 1);

  const Mesh two = with("Merge \"two.step\";");
  EXPECT_NEAR(volume_of(two), 2 + 0.16 * std::numbers::pi, 2e-3);
  EXPECT_EQ(connected_bodies(two, Joint::face).count, 1);
  EXPECT_EQ(warnings(), "");

  folder.write("short.step", step.substr(0, step.size() / 2));
  EXPECT_THAT(error_of([&] { with("Merge \"short.step\";"); }), HasSubstr("short.step"));
  EXPECT_THAT(error_of([&] { with("v() = ShapeFromFile(\"no.brep\");"); }),
              AllOf(HasSubstr("a.geo:2"), HasSubstr("there is no file")));
}

// The six sides of a box from the origin to (4, 1, 2), as bilinear spline surfaces: entity 128.
std::string iges_box() {
  std::map<char, std::vector<std::string>> sections{
      {'S', {"A box"}},
      {'G',
       {",,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,2,2HMM,1,1.,", "13H000101.000000,1E-6,4.,1Ha,1Ha,11,0;"}}};
  const Point size(4, 1, 2);
  for (int side = 0; side < 6; ++side) {
    std::string corners;
    for (int corner = 0; corner < 4; ++corner) {
      Point p;
      p[side % 3] = side >= 3;
      p[(side + 1) % 3] = corner % 2;
      p[(side + 2) % 3] = corner >= 2;
      for (int k = 0; k < 3; ++k) corners += fmt::format("{:.0f}.,", p[k] * size[k]);
    }
    sections['D'].push_back(
        fmt::format("{0:8}{1:8}{2:8}{2:8}{2:8}{2:8}{2:8}{2:8}00000000", 128, 2 * side + 1, 0));
    sections['D'].push_back(fmt::format("{0:8}{1:8}{1:8}{2:8}{1:8}", 128, 0, 2));
    for (const std::string& line : {std::string("128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,"),
                                    corners + "0.,1.,0.,1.;"})
      sections['P'].push_back(fmt::format("{:64}{:8}", line, 2 * side + 1));
  }
  sections['T'] = {"S      1G      2D     12P     12"};
  std::string text;
  for (const char letter : {'S', 'G', 'D', 'P', 'T'}) {
    for (std::size_t i = 0; i < sections[letter].size(); ++i)
      text += fmt::format("{:72}{}{:7}\r\n", sections[letter][i], letter, i + 1);
  }
  return text;
}

TEST_F(Exported, TheSurfacesOfAnIgesFileAreSewnIntoASolid) {
  folder.write("box.igs", iges_box());
  EXPECT_THAT(error_of("a.geo", kernel + "Merge \"box.igs\";"), HasSubstr("Geometry.OCCSewFaces"));
  const std::string sew = "Geometry.OCCSewFaces = 1; Geometry.OCCMakeSolids = 1;\n";
  EXPECT_NEAR(volume_of(load("a.geo", kernel + sew + "Merge \"box.igs\";\n" + fragments)), 8, 1e-9);
}

TEST_F(Exported, FragmentsOfOneSolidAreThatSolid) {
  const std::string box = kernel + "Mesh.MeshSizeMin = 1; Box(7) = {0, 0, 0, 2, 1, 1};\n";
  EXPECT_NEAR(volume_of(load("a.geo", box + "v() = " + fragments + "; Physical Volume(1) = {v()};"), "1"), 2,
              1e-12);
  EXPECT_THAT(error_of("a.geo", box + "BooleanFragments{ Volume{8}; Delete; }{}\n"), HasSubstr("tag 8"));
}

TEST_F(Exported, GroupsOfPointsLinesAndNodesAreRead) {
  run_gmsh(kernel + R"(Box(1) = {0, 0, 0, 2, 1, 1}; Mesh.MeshSizeMin = 1; Mesh.ElementOrder = 2;
Physical Volume("body") = {1}; Physical Surface("end") = {1}; Physical Curve("edge") = {1};
Physical Point("corners") = {2, 7}; Mesh 3; Save "a.msh"; Save "plain.unv"; Save "plain.inp";
Mesh.SaveGroupsOfNodes = 1; Save "nodes.unv"; Save "nodes.inp";)");
  const Content expected(read("a.msh"));
  for (const std::string name : {"nodes.unv", "nodes.inp", "plain.inp", "plain.unv"}) {
    EXPECT_EQ(warnings(), "");
    const Mesh mesh = read(name);
    const Content found(mesh);
    for (const auto& [group, members] : expected.parts) {
      if (name.starts_with("plain") && group.starts_with("corners")) continue;
      EXPECT_TRUE(found.parts.at(group) == members) << name << ": " << group;
    }
    EXPECT_NEAR(area_of(mesh, "'end'"), 1, 1e-12);
    EXPECT_NEAR(volume_of(mesh, "'body'"), 2, 1e-12);
  }
  EXPECT_THAT(warnings(), AllOf(HasSubstr("\"corners\" is left out"), HasSubstr("SaveGroupsOfNodes")));
}

TEST_F(Exported, PointElementsOnlyMarkTheirNodes) {
  const Mesh deck = load("a.inp", cube + "*ELEMENT, TYPE=MASS, ELSET=tip\n2, 7\n*MASS, ELSET=tip\n1.0\n");
  EXPECT_EQ(deck.points[on(deck, "'tip'", Wanted::anything).nodes.at(0)], Point(1, 1, 1));
  const std::string head =
      "-1\n2411\n1 1 1 1\n0 0 0\n2 1 1 1\n1 0 0\n3 1 1 1\n0 1 0\n4 1 1 1\n0 0 1\n-1\n"
      "-1\n2412\n1 111 1 1 7 4\n1 2 3 4\n2 161 1 1 7 1\n4\n-1\n-1\n2467\n1 0 0 0 0 0 0 1\ntip\n";
  const Mesh universal = load("a.unv", head + "8 2 0 0\n-1\n");
  EXPECT_EQ(universal.points[on(universal, "'tip'", Wanted::anything).nodes.at(0)], Point(0, 0, 1));
  EXPECT_THAT(warnings(), AllOf(HasSubstr("*MASS has no effect"), HasSubstr("lumped mass has no effect")));
  EXPECT_THAT(error_of("a.unv", head + "8 3 0 0\n-1\n"), HasSubstr("element 3 is not defined"));
}

}  // namespace
}  // namespace curie::meshes
