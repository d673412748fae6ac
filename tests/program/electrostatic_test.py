"""Gaps, planes and gas films. The verification table has more closed forms."""
import math
import shutil
import unittest

from bench import ROOT, Bench, block

EPSILON = 8.8541878128e-12
SPRING, MASS, AREA, GAP, TRAVEL = 2, 1e-11, 1e-10, 1.5e-6, 1.2e-6
PULL_IN = math.sqrt(8 * SPRING * GAP**3 / (27 * EPSILON * AREA))
NO_STOP = 'devices.plate.ports.wall={ type = "plane", facing = "face", direction = [0, 0, 1], gap = 1.5 }'


def voltage_at(travel):
    return (GAP - travel) * math.sqrt(2 * SPRING * travel / (EPSILON * AREA))


def integral(values, over):
    return sum((a + b) / 2 * (y - x) for a, b, x, y in zip(values, values[1:], over, over[1:]))


class PlateOnASpring(Bench):
    def setUp(self):
        super().setUp()
        shutil.copytree(ROOT / "benchmarks/verification/pull-in", self.folder, dirs_exist_ok=True)

    def solve(self, deck, *settings, **options):
        self.write("sweep.cir", f"A test\n{deck}\n")
        words = [word for setting in ("output.frames=0", *settings) for word in ("--set", setting)]
        return self.curie("run", "case.toml", *words, **options)

    def test_a_gap_that_closes_is_called_pull_in(self):
        for ranks in (1, 2):
            done = self.solve("V1 in 0 0\nX1 in 0 plate\n.dc V1 0 60 30", NO_STOP, status=1, ranks=ranks)
            self.assert_says(done, "pull-in of x1 at 47.5", "near (")
            self.assert_near(self.summary()["measurements"]["x1.pull_in"], PULL_IN, 5e-4)
        done = self.solve("V1 in 0 PWL(0 0 1n 60)\nX1 in 0 plate\n.tran 0.1u 30u", NO_STOP, status=1)
        self.assert_says(done, "pull-in of x1 at time", "near (")

    def test_a_pull_in_voltage_takes_few_solves(self):
        self.solve("V1 in 0 60\nX1 in 0 plate\n.op", NO_STOP, status=1)
        self.assert_near(self.summary()["measurements"]["x1.pull_in"], PULL_IN, 1e-3)
        self.assertLessEqual(self.summary()["devices"]["x1"]["nonlinear_solves"], 25)

    def test_the_unstable_branch(self):
        self.solve("V1 in 0 0\nX1 in 0 plate\n.dc V1 0 60 30", "devices.plate.trace_unstable=true")
        branch = self.table("x1-dc.unstable")
        self.assertGreater(branch["x1.travel"][-1], 0.9 * TRAVEL)
        for voltage, travel in zip(branch["v(x1.wall)"], branch["x1.travel"]):
            self.assert_near(voltage, voltage_at(travel), 1e-3)

    def test_a_series_capacitor_holds_it_beyond_a_third_of_the_gap(self):
        series = EPSILON * AREA / GAP / 4
        for travel in (0.3e-6, 0.9e-6):
            drive = voltage_at(travel) * (1 + EPSILON * AREA / (GAP - travel) / series)
            self.solve(f"V1 in 0 {drive}\nC1 in top {series}\nX1 top 0 plate\n.op")
            self.assert_near(self.table("op")["x1.travel"][0], travel, 1e-3)

    def test_capacitance_with_a_dielectric_and_softening_in_ac(self):
        self.solve(
            "V1 in 0 0\nX1 in 0 plate\n.op",
            "devices.plate.ports.wall.dielectric={ thickness = 1, permittivity = 4 }",
        )
        self.assert_near(
            self.summary()["measurements"]["x1.capacitance.wall.face"], -EPSILON * AREA / 1.75e-6, 1e-6
        )
        travel = 0.4e-6
        self.solve(f"V1 in 0 {voltage_at(travel)} AC 1\nX1 in 0 plate\n.ac lin 1 20k 20k")
        stiffness = SPRING * (1 - 2 * travel / (GAP - travel)) - MASS * (2 * math.pi * 20e3) ** 2
        self.assert_near(
            self.table("ac")["re(x1.travel)"][0], 2 * SPRING * travel / voltage_at(travel) / stiffness, 1e-3
        )

    def test_work_is_stored_or_lost_through_pull_in_and_release(self):
        rate = 3e6
        self.solve(
            "V1 in 0 PWL(0 0 20u 55 80u 55 100u 15)\nX1 in 0 plate\n.options reltol=1e-5\n.tran 0.1u 140u",
            f"devices.plate.damping.mass={rate}",
            "devices.plate.ports.wall.contact_damping=0",
            "devices.plate.ports.wall.contact_stiffness=4e14",  # a rigid one sets the plate ringing
        )
        self.assertEqual((len(self.events("pull-in")) > 0, len(self.events("release")) > 0), (True, True))
        run = self.table("tran")
        times, travels, voltages = run["time"], run["x1.travel"], run["v(in)"]
        work = integral([v * i for v, i in zip(voltages, run["i(x1.wall)"])], times)
        lost = sum(
            rate * MASS * (y - x) ** 2 / (b - a) for x, y, a, b in zip(travels, travels[1:], times, times[1:])
        )
        stored = SPRING * travels[-1] ** 2 / 2 + EPSILON * AREA / (GAP - travels[-1]) * voltages[-1] ** 2 / 2
        self.assertLess(travels[-1], GAP / 3)
        self.assert_near(stored + lost, work, 0.01)

    def test_a_reduced_model_keeps_its_error_through_contact(self):
        deck = "V1 in 0 PULSE(0 55 0 20u 20u 60u 200u)\nX1 in 0 plate\n.tran 0.5u 600u\n"
        deck += ".meas tran mean AVG x1.travel\n.meas tran release WHEN x1.travel=0.8u FALL=2"
        self.solve(deck, "devices.plate.damping.mass=1e6")
        exact = self.summary()["measurements"]
        self.solve(
            deck,
            "devices.plate.damping.mass=1e6",
            'devices.plate.models.fast={ type = "reduced" }',
            'devices.plate.triggers=[{ type = "accuracy", max_error = 0.01 }]',
        )
        self.assert_near(self.summary()["measurements"]["mean"], exact["mean"], 0.01)
        self.assertAlmostEqual(self.summary()["measurements"]["release"], exact["release"], delta=0.3e-6)
        self.assertGreater(self.summary()["devices"]["x1"]["switches"], 0)

    def test_bad_input(self):
        deck = "V1 in 0 1\nX1 in 0 plate\n.op"
        film = "devices.plate.films=[{{ on = {{ z = 60 }}, gap = {}, viscosity = {} }}]"
        for setting, words in [
            ("devices.plate.ports.wall.gap=0", "gap"),
            ("devices.plate.ports.wall.travel=2", "travel"),
            (film.format(-1, 1e-5), "gap"),
            (film.format(1, 0), "viscosity"),
            ('devices.plate.ports.side={ type = "electrode", on = { x = 0 }, value = 3 }', "touch"),
        ]:
            self.assert_says(self.solve(deck, setting, status=2), words)


class GasFilms(Bench):
    """Under a strip of 100 x 10 um, whose pin moves it."""

    def solve(self, keys, deck):
        self.write_case(
            block((100, 10, 2), (12, 1, 1)),
            f"""physics = ["mechanical"]
            pins = ["lift"]
            regions.body = {{ material = "polysilicon" }}
            supports = [{{ on = {{ z = 0 }}, fix = "xy" }}]
            ports.lift = {{ type = "displacement", on = {{ z = 0 }}, direction = [0, 0, 1] }}
            films = [{{ on = {{ z = 0 }}, gap = 2, viscosity = 18e-6, pressure = 1e5, {keys} }}]
            """,
            "X1 x d\n" + deck,
        )
        self.curie("run", "case.toml", "--set", "output.frames=0")

    def damping(self, keys):
        self.solve(keys, "Vx x 0 AC 1n\n.ac lin 1 100 100")
        return self.table("ac")["im(i(x1.lift))"][0] / (2 * math.pi * 100e-9)

    def test_damping_with_rarefaction_and_holes(self):
        sides = "closed = [{ y = 0 }, { y = 10 }]"
        plain = 18e-6 * 10e-6 * 100e-6**3 / 2e-6**3
        self.assert_near(self.damping(sides), plain, 1e-3)
        self.assert_near(
            self.damping(sides + ", mean_free_path = 2e-7"), plain / (1 + 9.638 * 0.1**1.159), 1e-3
        )
        # Each of ten holes has Skvor's loss in the film around it, and Sampson's in an orifice.
        share = math.pi * 0.5**2 / 10**2
        around = 1.5 / (math.pi * 2e-6**3) * (4 * share - share**2 - 2 * math.log(share) - 3)
        holes = self.damping(
            "closed = [{ y = 0 }, { y = 10 }, { x = 0 }, { x = 100 }], "
            "holes = { radius = 0.5, pitch = 10, length = 0 }"
        )
        self.assert_near(holes, 10 * 18e-6 * 10e-6**4 * (around + 3 / 0.5e-6**3), 1e-3)

    def test_the_force_that_shakes_a_mass_does_not_ring(self):
        self.write_case(
            block((10, 10, 2), (1, 1, 1)),
            """physics = ["mechanical"]
            pins = ["lift"]
            regions.body = { material = "polysilicon" }
            supports = [{ on = { z = 0 }, fix = "xy" }]
            ports.lift = { type = "displacement", on = { z = 0 }, direction = [0, 0, 1] }
            """,
            "X1 x d\nVx x 0 SIN(1u 1u 1k 0 0 -90)\n.tran 2u 5m",
        )
        self.curie("run", "case.toml", "--set", "output.frames=0")
        run, omega = self.table("tran"), 2 * math.pi * 1e3
        peak = 2320 * 200e-18 * omega**2 * 1e-6
        for time, force in list(zip(run["time"], run["i(x1.lift)"]))[10:]:  # the acceleration jumps at time 0
            self.assertAlmostEqual(force, peak * math.cos(omega * time), delta=0.01 * peak)

    def test_a_sealed_film_obeys_boyle_in_a_large_stroke(self):
        self.solve(
            "closed = [{ y = 0 }, { y = 10 }, { x = 0 }, { x = 100 }]", "Vx x 0 PWL(0 0 1m -1u)\n.tran 10u 2m"
        )
        self.assert_near(self.table("tran")["i(x1.lift)"][-1], -1e5 * 1e-9, 1e-3)


if __name__ == "__main__":
    unittest.main()
