"""curie fit, to data over nested sweeps and steps."""
import itertools
import math
import random
import unittest

from bench import Bench

THERMOMETER = "I1 0 out 1m\nR1 out 0 {r0} tc1={tcr}\nR2 out 0 {shunt}\n"


def volts(i1=1e-3, temp=27, shunt=1e4):
    return i1 / (1 / (1000 * (1 + 3.85e-3 * (temp - 27))) + 1 / shunt)


def grid(**axes):
    return [dict(zip(axes, point)) for point in itertools.product(*axes.values())]


class FitToSweeps(Bench):
    def fit(self, deck, rows, vary='["r0", "tcr"]', status=0):
        self.write("deck.cir", f"A test\n{deck}\n")
        lines = [",".join(rows[0])] + [",".join(map(repr, row.values())) for row in rows]
        self.write("data.csv", "\n".join(lines) + "\n")
        self.write("case.toml", 'netlist = "deck.cir"\n[parameters]\nr0 = 900\ntcr = 2e-3\nshunt = 1e4\n'
                   f'[fit]\ndata = "data.csv"\nvary = {vary}\n')
        return self.curie("fit", "case.toml", status=status)

    def assert_finds_the_thermometer(self, analysis, points):
        done = self.fit(THERMOMETER + analysis, [{"V(out)": volts(**point)} | point for point in points])
        self.assertNotIn("no column", done.stderr)
        self.assert_near(self.table("best")["r0"][0], 1000, 1e-6)
        self.assert_near(self.table("best")["tcr"][0], 3.85e-3, 1e-6)

    def test_a_nested_sweep_with_its_rows_and_columns_in_any_order(self):
        sweeps = ".dc I1 1m 2m 1m\n.dc I1 1m 3m 1m temp 27 127 50"
        self.assert_finds_the_thermometer(sweeps, grid(temp=[27, 77, 127], i1=[1e-3, 2e-3, 3e-3]))
        self.assert_finds_the_thermometer(sweeps, grid(i1=[3e-3, 1e-3], temp=[127, 27, 77]))
        draw = random.Random(1)
        scattered = [{"temp": draw.uniform(-40, 150), "i1": draw.uniform(0, 5e-3)} for _ in range(6)]
        self.assert_finds_the_thermometer(sweeps, scattered)

    def test_steps_around_a_sweep_or_an_operating_point(self):
        points = grid(shunt=[2e3, 1e4], i1=[1e-3, 2e-3], temp=[0, 100])
        random.Random(2).shuffle(points)
        self.assert_finds_the_thermometer(
            ".dc I1 1m 2m 1m\n.temp 0 50 100\n.step param shunt list 2k 10k", points[:-1])
        self.assert_finds_the_thermometer(".op\n.step temp -20 80 50", grid(temp=[80, -20, 30]))

    def test_steps_around_a_transient_and_small_signals(self):
        deck = "V1 in 0 1 ac 1\nR1 in out {r0+shunt}\nC1 out 0 1u\n.step param shunt list 1k 3k\n"
        deck += ".tran 20u 5m uic\n.ac dec 1 10 100"
        rows = grid(time=[4e-3, 1e-3, 2e-3], shunt=[3e3, 1e3])
        for row in rows:
            row["v(out)"] = 1 - math.exp(-row["time"] * 1e6 / (500 + row["shunt"]))
        self.fit(deck, rows, '["r0"]')
        self.assert_near(self.table("best")["r0"][0], 500, 2e-3)
        rows = grid(frequency=[70, 20], shunt=[3e3, 1e3])
        for row in rows:
            row["mag(v(out))"] = 1 / math.hypot(1, 2e-6 * math.pi * row["frequency"] * (500 + row["shunt"]))
        self.fit(deck, rows, '["r0"]')
        self.assert_near(self.table("best")["r0"][0], 500, 1e-6)

    def test_data_that_leave_a_setting_open(self):
        rows = [{"i1": 1e-3, "v(out)": 1}, {"i1": 2e-3, "v(out)": 2}]
        nested = THERMOMETER + ".dc I1 1m 2m 1m temp 0 50 50"
        self.assert_says(self.fit(nested, rows, status=2), "no column temp, which the .dc sweeps")
        stepped = THERMOMETER + ".dc I1 1m 2m 1m\n.step param shunt list 1k 2k"
        self.assert_says(self.fit(stepped, rows, status=2), "no column shunt, which the deck steps")
        rows = [row | {"shunt": 1500} for row in rows]
        self.assert_says(self.fit(stepped, rows, status=2), "data.csv:2", "no point with shunt = 1500")
        self.assert_says(self.fit(stepped, rows, '["shunt"]', status=2), "cannot vary shunt")


if __name__ == "__main__":
    unittest.main()
