"""What a plane port sees of its electrode. Bodies are held still, so the parallel-plate formula is exact."""
import math
import unittest

from bench import Bench

EPSILON = 8.8541878128e-18  # F/um
SKIN = 'Physical Surface("skin") = Abs(CombinedBoundary{ Volume{:}; });'
HELD = 'supports = [{ on = "all", fix = "xyz" }]\n'
DOWN = "direction = [0, 0, -1], gap = 2"


def solids(*shapes, size=30, groups=f'Physical Volume("body") = Volume{{:}};\n{SKIN}'):
    return "\n".join(['SetFactory("OpenCASCADE");', *shapes, "BooleanFragments{ Volume{:}; Delete; }{}",
                      f"Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};", groups, ""])


def comb(fingers):
    return solids(f"Box(1) = {{0, -20, 0, {14 * fingers - 10}, 20, 20}};",
                  *(f"Box({2 + k}) = {{{14 * k}, 0, 0, 4, 100, 20}};" for k in range(fingers)))


class PlaneView(Bench):
    def run_case(self, mesh, plane, on='"skin"', more=HELD, **options):
        self.write_case(mesh, f"""physics = ["mechanical"]
            pins = ["wall", "rotor"]
            regions.body = {{ material = "solid" }}
            ports.rotor = {{ type = "electrode", on = {on} }}
            ports.wall = {{ type = "plane", facing = "rotor", {plane} }}
            {more}
            [materials.solid]
            young = 150e9
            poisson = 0
            """, "V1 in 0 0.01\nX1 in 0 d\n.op")
        return self.curie("run", "case.toml", "--set", "output.frames=0", **options)

    def assert_area_over_gap(self, expected, tolerance=1e-6):
        capacitance = self.summary()["measurements"]["x1.capacitance.wall.wall"]
        self.assert_near(capacitance, EPSILON * expected, tolerance)

    def test_a_shadow_may_cut_across_faces(self):
        mesh = solids("Box(1) = {0, 0, 0, 37, 23, 2};", "Rotate{{0, 0, 1}, {0, 0, 0}, 0.4}{ Volume{1}; }",
                      "Box(2) = {-30, -20, 5, 100, 80, 2};")
        for ranks in (1, 2):
            done = self.run_case(mesh, DOWN, ranks=ranks)
            self.assert_area_over_gap(37 * 23 / 2 + (8000 - 37 * 23) / 7)
            self.assertNotIn("warning", done.stderr)

    def test_a_round_body_hides_a_tilted_face(self):
        tilt, radius = 0.05, 20
        mesh = solids(f"Cylinder(1) = {{0, 0, 0, 0, 0, 2, {radius}}};", "Box(2) = {-40, -40, 8, 80, 80, 2};",
                      f"Rotate{{{{0, 1, 0}}, {{0, 0, 8}}, {tilt}}}{{ Volume{{2}}; }}", size=10)
        self.run_case(mesh, DOWN)
        slope, reach = math.tan(tilt), 40 * math.cos(tilt)
        plate = 80 / slope * math.log((10 + slope * reach) / (10 - slope * reach))
        shadow = 2 * math.pi / slope**2 * (10 - math.sqrt(100 - (slope * radius) ** 2))
        rim = 80 * 2 * math.sin(tilt) / (11 - 40 * math.sin(tilt))  # one side looks down a little
        self.assert_area_over_gap(math.pi * radius**2 / 2 + plate - shadow + rim, 1e-3)

    def test_a_ball_does_not_hide_its_own_underside(self):
        mesh = solids("Sphere(1) = {0, 0, 10, 10};", "Box(2) = {20, 0, 0, 1, 1, 1};", size=4)
        done = self.run_case(mesh, DOWN)
        self.assert_area_over_gap(2 * math.pi * (12 * math.log(6) - 10) + 0.5, 2e-3)
        self.assertNotIn("warning", done.stderr)

    def test_the_force_acts_where_the_face_is_open(self):
        mesh = solids("Box(1) = {-10, -10, -1.5, 43, 40, 1};", "Box(2) = {0, 0, 0, 100, 10, 2};", size=10)
        cantilever = """probes.tip = { quantity = "uz", at = [100, 5, 1] }
            supports = [{ on = [{ box = [[0, 0, 0], [0, 10, 2]] }, { z = -1.5 }], fix = "xyz" }]"""
        self.run_case(mesh, DOWN, on="{ z = 0 }", more=cantilever)
        partly = self.table("op")["x1.tip"][0]
        self.run_case(mesh, "direction = [0, 0, -1], gap = 0.5", on="{ z = 0 }", more=cantilever)
        wholly = self.table("op")["x1.tip"][0] / 16  # the lower body is beyond this plane
        self.assert_near(partly / wholly, 1 - 0.33**3 * (4 - 0.33) / 3, 1e-3)

    def test_each_finger_of_a_comb(self):
        fingers = "{ box = [[0, 0, 0], [200, 100, 20]] }"
        done = self.run_case(comb(5), "direction = [1, 0, 0], gap = 2", on=fingers)
        self.assert_area_over_gap(1000)
        self.assert_says(done, "80%", "each_face")
        for ranks in (1, 2):
            done = self.run_case(comb(5), "direction = [1, 0, 0], gap = 2, each_face = true", on=fingers,
                                 ranks=ranks)
            self.assert_area_over_gap(5000)
            self.assertNotIn("warning", done.stderr)
        done = self.run_case(comb(5), "direction = [1, 0, 0], gap = 12, each_face = true", on=fingers)
        self.assert_says(done, "within its gap")

    def test_each_tapered_finger_has_a_flat_plane(self):
        mesh = solids(*(f"Wedge({1 + k}) = {{{14 * k}, 0, 0, 5, 100, 20, 3}};" for k in range(3)), size=15)
        self.run_case(mesh, "direction = [1, 0, 0], gap = 2, each_face = true")
        self.assert_area_over_gap(3 * 20 * 100 / 2 * math.log(2), 1e-5)

    def test_what_lies_between(self):
        mesh = solids("Box(1) = {0, 0, 0, 40, 40, 2};", "Box(2) = {-5, -5, -1.5, 18, 50, 1};",
                      groups='Physical Volume("body") = {1};\nPhysical Volume("screen") = {2};')
        screen = 'regions.screen = {{ material = "sio2", physics = ["{}"] }}\n'
        sheet = 'ports.guard = { type = "electrode", on = { z = -1.5 }, value = 0 }'
        for more, width, words in [(screen.format("mechanical"), 27, "hidden"),
                                   (screen.format("dielectric"), 40, "counts as air"),
                                   (screen.format("dielectric") + sheet, 27, "hidden")]:
            self.assert_says(self.run_case(mesh, DOWN, on="{ z = 0 }", more=HELD + more), words)
            self.assert_area_over_gap(width * 40 / 2)

    def test_an_electrode_that_is_all_hidden_is_an_error(self):
        mesh = solids("Box(1) = {0, 0, 0, 20, 20, 2};", "Box(2) = {-5, -5, -1.5, 30, 30, 1};")
        self.assert_says(self.run_case(mesh, DOWN, on="{ z = 0 }", status=2), "hides all", "wall")


if __name__ == "__main__":
    unittest.main()
