"""Bodies on their stops: where they rest, how they land, and what becomes of their energy."""
import math
import random
import shutil
import unittest

from bench import ROOT, Bench, block

EPSILON = 8.8541878128e-12
SPRING, AREA, GAP, TRAVEL = 2, 1e-10, 1.5e-6, 1.2e-6
WALL = "devices.plate.ports.wall."
PUSH = 'devices.plate.ports.push={ type = "force", on = { z = 60 }, direction = [0, 0, 1] }'
CLOCK = "Vclock c 0 PULSE(0 1 0 10n 10n 27n 91n)\nRclock c 0 1k\n"


def checks(summary, name):
    return [check for check in summary["checks"] if check["name"] == name and check["subject"] == "x1"]


class PlateOnASpring(Bench):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "benchmarks/verification/pull-in", self.folder, dirs_exist_ok=True)

    def solve(self, deck, *settings):
        self.write("sweep.cir", f"A test\n{deck}\n")
        words = [word for setting in ("output.frames=0", *settings) for word in ("--set", setting)]
        return self.curie("run", "case.toml", *words)

    def push(self, deck, *settings):
        pins = 'devices.plate.pins=["wall", "face", "push"]'
        return self.solve("X1 0 0 f plate\n" + deck, PUSH, pins, *settings)

    def test_a_rigid_stop_holds_a_breath_and_a_crush_alike(self):
        for excess in (1e-10, 1e-5, 1):  # 1 Pa to 10 GPa
            done = self.push(f"V1 f 0 {SPRING * TRAVEL + excess}\n.op")
            depth = self.table("op")["x1.travel"][0] - TRAVEL
            self.assertTrue(-1e-18 < depth < 1e-3 * (GAP - TRAVEL), depth)
            self.assertNotIn("sinks", done.stderr)

    def test_a_given_stiffness_keeps_its_meaning_and_warns(self):
        force = 2 * SPRING * TRAVEL
        for stiffness, sinks in ((1e12, True), (1e15, False)):
            done = self.push(f"V1 f 0 {force}\n.op", f"{WALL}contact_stiffness={stiffness}")
            depth = (force - SPRING * TRAVEL) / (SPRING + stiffness * AREA)
            self.assert_near(self.table("op")["x1.travel"][0] - TRAVEL, depth, 1e-3)
            self.assertEqual("contact_stiffness, or leave it out" in done.stderr, sinks)

    def bounce(self, others, *settings):
        """Twice the travel would be its swing, so it meets the stop every 7 us."""
        deck = f"V1 f 0 PULSE(0 {SPRING * TRAVEL} 0 1n)\n{others}.tran 0.1u 16u"
        self.push(deck, WALL + "contact_damping=0", *settings)
        self.assertTrue(checks(self.summary(), "energy")[0]["passed"])
        run = self.table("tran")
        self.assertLess((1 - min(run["x1.travel"]) / TRAVEL) ** 2, 1 + 1e-3)  # its energy, within RELTOL
        return run

    def test_it_bounces_no_further_back_than_where_it_began(self):
        for others in ("", CLOCK):
            self.assertLess(max(self.bounce(others)["x1.travel"]), TRAVEL + 1e-3 * (GAP - TRAVEL))

    def test_a_spring_without_damping_gives_the_whole_rebound(self):
        for others in ("", CLOCK):
            run = self.bounce(others, WALL + "contact_stiffness=1e14")
            self.assertLess(min(x for t, x in zip(run["time"], run["x1.travel"]) if t > 12e-6), 0.01 * TRAVEL)

    def test_at_rest_on_its_stop_it_draws_no_current(self):
        for stop in (WALL + "contact_damping=1", WALL + "contact_stiffness=1e13"):
            self.solve("V1 in 0 PULSE(0 60 0 1u)\nX1 in 0 plate\n.tran 1u 100u",
                       "devices.plate.damping.mass=1e6", stop)
            run, charging = self.table("tran"), EPSILON * AREA / GAP * 60 / 1e-6
            late = [abs(current) for time, current in zip(run["time"], run["i(v1)"]) if time > 80e-6]
            self.assertLess(max(late), 1e-3 * charging)

    def test_the_energy_check_sees_what_gears_method_takes(self):
        deck = f"V1 f 0 PULSE(0 {SPRING * TRAVEL / 4} 0 1n 1n 7u 1)\n.tran 2u 1m\n.options reltol=0.05"
        self.push(deck)
        self.assertLess(checks(self.summary(), "energy")[0]["value"], 1e-3)
        self.push(deck + " method=gear")
        self.assertFalse(checks(self.summary(), "energy")[0]["passed"])

    def test_a_reduced_model_leaves_contact_to_the_mesh(self):
        self.write("training.cir", "Training\nV1 in 0 PWL(0 0 1m 45)\nX1 in 0 plate\n.tran 10u 1m\n")
        self.write("sweep.cir", "A test\nV1 in 0 0\nX1 in 0 plate\n.dc V1 0 60 20\n")
        done = self.curie("run", "case.toml", "--model", "plate=fast", "--set",
                          'devices.plate.models.fast={ type = "reduced", training = "training.cir" }')
        self.assert_says(done, "the mesh takes over")
        self.assertAlmostEqual(self.table("dc")["x1.travel"][-1], TRAVEL, delta=1e-3 * (GAP - TRAVEL))


class Beams(Bench):
    def write_beam(self, length, cells, supports, plane, keys="", deck="", geometry=None):
        self.write_case(
            geometry or block((length, 10, 1), (cells, 1, 1)),
            f"""physics = ["mechanical"]
            pins = ["line", "beam"]
            regions.body = {{ material = "gold" }}
            supports = [{supports}]
            ports.beam = {{ type = "electrode", on = {{ z = 0 }} }}
            ports.line = {{ type = "plane", facing = "beam", direction = [0, 0, -1], {plane} }}
            probes.lowest = {{ quantity = "uz", on = {{ z = 0 }}, reduce = "min" }}
            {keys}
            [output]
            fields = []
            """,
            "X1 a 0 d\n" + deck,
        )

    def test_a_plate_that_is_held_down_has_the_capacitance_of_its_dielectric(self):
        spring = """Point(1) = {0, 0, 0};
            a[] = Extrude{0, 10, 0}{ Point{1}; Layers{1}; };
            arm[] = Extrude{-120, 0, 0}{ Line{a[1]}; Layers{ {2, 4}, {0.05, 1} }; Recombine; };
            pad[] = Extrude{30, 0, 0}{ Line{a[1]}; Layers{ {3, 2}, {0.2, 1} }; };
            Extrude{0, 0, 1}{ Surface{arm[1], pad[1]}; Layers{1}; Recombine; }
            Physical Volume("body") = Volume{:};
            Physical Surface("pad") = {pad[1]};"""
        self.write_beam(0, 0, '{ on = { x = -120 }, fix = "xyz" }',
                        "gap = 2, dielectric = { thickness = 0.15, permittivity = 7.5 }",
                        deck="V1 a 0 30\n.op", geometry=spring)
        for ranks in (1, 2):
            self.curie("run", "case.toml", "--set", 'devices.d.ports.beam.on="pad"', ranks=ranks)
            self.assert_near(self.summary()["measurements"]["x1.capacitance.line.line"],
                             7.5 * EPSILON * 300e-12 / 0.15e-6, 0.02)

    def test_a_cell_that_bends_over_its_stop_is_called_too_long(self):
        load = 'ports.load = { type = "pressure", on = { z = 1 }, value = 3e3 }'
        ends = '{ on = [{ x = 0 }, { x = 200 }], fix = "xyz" }'
        for cells, passes in ((5, False), (6, True)):
            self.write_beam(200, cells, ends, "gap = 1, travel = 0.9", load, "V1 a 0 0\n.op")
            self.curie("run", "case.toml")
            self.assertEqual(checks(self.summary(), "contact")[0]["passed"], passes)

    def test_drawn_beams_gain_no_energy_and_pass_no_stop(self):
        """At a constant voltage, kinetic plus elastic energy less C V^2 / 2 can only fall."""
        draw = random.Random(15)
        for _ in range(3):
            length, gap = draw.uniform(60, 120), draw.uniform(1, 2)
            travel, volts = gap * draw.uniform(0.6, 0.95), draw.uniform(40, 70)
            places = {f"p{k}": (length * draw.uniform(0.3, 1), draw.uniform(0, 10)) for k in range(12)}
            keys = [f'probes.{name} = {{ quantity = "uz", at = [{x}, {y}, 0] }}'
                    for name, (x, y) in places.items()]
            keys += [f"damping.mass = {draw.choice([0, 3e5])}",
                     f"large_deflection = {draw.choice(['true', 'false'])}"]
            self.write_beam(length, draw.randint(3, 5), '{ on = { x = 0 }, fix = "xyz" }',
                            f"gap = {gap}, travel = {travel}, contact_damping = {draw.choice([0, 1])}",
                            "\n".join(keys),
                            f"V1 a 0 PULSE(0 {volts} 0 10n)\n.tran {draw.choice([0.1, 1])}u 10u")
            self.curie("run", "case.toml")
            run = self.table("tran")
            lowest = min(min(run[f"x1.{name}"]) for name in [*places, "lowest"]) * 1e6
            self.assertAlmostEqual(lowest, -travel, delta=1e-3 * (gap - travel))
            energy = self.summary()["tables"][0]["energy"]["x1"]
            held = -energy.get("its motion", 0) - energy["its solids, stored or lost"]
            self.assertLess(held, energy["the field of its planes"])
            self.assertTrue(checks(self.summary(), "energy")[0]["passed"])

    def test_drawn_beams_rest_and_let_go_alike_in_any_sweep_and_on_any_partition(self):
        draw = random.Random(16)
        for _ in range(2):
            length, cells, travel = draw.uniform(80, 120), draw.randint(4, 6), draw.uniform(1.5, 1.8)
            found = []
            for ranks, way in ((1, "0 60 30 0"), (2, "0 45 60 23 11 0")):
                self.write_beam(length, cells, '{ on = { x = 0 }, fix = "xyz" }',
                                f"gap = 2, travel = {travel}", deck=f"V1 a 0 0\n.dc V1 LIST {way}")
                self.curie("run", "case.toml", ranks=ranks)
                found.append([self.summary()["measurements"][name] for name in ("x1.pull_in", "x1.release")])
                lowest = min(self.table("dc")["x1.lowest"]) * 1e6
                self.assertAlmostEqual(lowest, -travel, delta=1e-3 * (2 - travel))
            for one, other in zip(*found):
                self.assertAlmostEqual(one, other, delta=(60 + 45) / 2000)  # a two-thousandth of each step

    def test_the_landing_does_not_depend_on_tmax(self):
        times = []
        for step in ("10n", "0.3u", "2u"):
            self.write_beam(100, 5, '{ on = { x = 0 }, fix = "xyz" }', "gap = 2, travel = 1.5",
                            "damping.mass = 1e6",
                            f"V1 a 0 PULSE(0 30 0 10n)\n.tran {step} 20u 0 {step}\n"
                            ".meas tran lands WHEN x1.lowest=-1.49u FALL=1")
            self.curie("run", "case.toml")
            times.append(self.summary()["measurements"]["lands"])
        self.assertTrue(all(map(math.isfinite, times)))
        self.assert_near(max(times), min(times), 5e-3)


class OlderCheckpoints(Bench):
    def test_one_with_a_plate_sunk_into_its_stop_resumes(self):
        """Its stop was soft, at 0.005 times the modulus over the travel."""
        shutil.copytree(ROOT / "tests/program/data/soft-stop", self.folder, dirs_exist_ok=True)
        self.assert_says(self.curie("run", "case.toml", "-o", "stopped", "--resume"), "stops were soft")
        self.assertGreater(self.summary("stopped")["resumed_at"], 0)
        depth = self.table("tran", "stopped")["x1.lift"][-1] - 0.7e-6
        self.assert_near(depth, (4e-5 / 400e-12 - 2e10 * 0.7e-6) / (2e10 + 5e3 / 0.7e-6), 1e-3)


if __name__ == "__main__":
    unittest.main()
