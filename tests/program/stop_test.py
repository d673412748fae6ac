"""A run stops soon wherever it is, and goes on from there."""
import math
import shutil
import unittest

import beams
from bench import ROOT, Bench, wait_for
from electrostatic_test import PULL_IN

RECTIFIER = """A rectifier
V1 a 0 SIN(0 2 1k)
D1 a b diode
R1 b 0 1k
C1 b 0 1u
.model diode D
.tran 1u 0.3
"""
FILTER = """A filter
.param r=1k
V1 a 0 SIN(0 1 1k)
R1 a b {r}
C1 b 0 1u
.tran 20u 1m
.meas tran peak MAX v(b)
"""


class Stops(Bench):
    def rows(self, name):
        path = self.folder / "out" / f"{name}.csv"
        return path.read_bytes().count(b"\n") if path.exists() else 0

    def stop(self, file, condition, *arguments):
        process = self.start("run", file, "-o", "out", *arguments)
        wait_for(lambda: condition() or process.poll() is not None)
        process.terminate()
        self.assertEqual(process.wait(), 143)
        self.assertEqual(self.summary("out")["status"], "interrupted")

    def resume(self, file, table, *arguments):
        """Requires that no row is solved twice."""
        rows = self.rows(table) - 1
        done = self.curie("run", file, "-o", "out", "--resume", *arguments)
        self.assertIn(f"after {rows:,} point", done.stdout)
        self.assertEqual(self.summary("out")["analyses"][table]["steps"], self.rows(table) - 1)

    def test_the_story_of_the_diodes_is_whole_after_a_resume(self):
        self.write("case.cir", RECTIFIER)
        self.curie("run", "case.cir", "-o", "whole")
        self.stop("case.cir", lambda: self.rows("tran") > 2000)
        self.curie("run", "case.cir", "-o", "out", "--resume")
        story = self.curie("explain", "out").stdout
        self.assertIn("in 300 spells", story)
        self.assertEqual(story, self.curie("explain", "whole").stdout)

    def test_a_dc_sweep_stays_on_its_branch(self):
        # With positive feedback, the output at 0 V is low on the way up, and it turns only at 0.9 V.
        self.write("case.cir", "A trigger\nV1 in 0 0\nV2 b 0 0\nB1 out 0 V=tanh(50*(v(in)+v(out)))\n"
                   "R1 out 0 1k\n.dc V1 -2 2 2e-5 V2 0 1 1\n")
        self.stop("case.cir", lambda: self.rows("dc") > 102_000)
        self.resume("case.cir", "dc")
        table = self.table("dc", "out")
        self.assertEqual(len(table["v1"]), 400_002)
        self.assertTrue(all(out < 0 if volts < 0.9 else out > 0 or volts < 1
                            for volts, out in zip(table["v1"], table["v(out)"])))

    def test_a_pull_in_before_the_stop_is_kept(self):
        shutil.copytree(ROOT / "benchmarks/verification/pull-in", self.folder, dirs_exist_ok=True)
        # Down from 60 V it stays in contact, and 40 V alone would not have closed it.
        volts = "0 30 60 " + " ".join(str(45 - k / 100) for k in range(400))
        self.write("sweep.cir", f"A plate\nV1 in 0 0\nX1 in 0 plate\n.dc V1 list {volts}\n")
        settings = ("--set", "output.frames=403", "--set", "devices.plate.trace_unstable=true")
        self.stop("case.toml", lambda: self.rows("dc") > 5, *settings)
        self.resume("case.toml", "dc", *settings)
        self.assert_near(self.summary("out")["measurements"]["x1.pull_in"], PULL_IN, 1e-3)
        self.assertGreater(min(self.table("dc", "out")["x1.travel"][2:]), 1.19e-6)
        self.assertGreater(self.rows("x1-dc.unstable"), 5)

    def test_noise_goes_on_with_its_totals(self):
        self.write("case.cir", "RC\nV1 in 0 AC 1\nR1 in out 1k\nC1 out 0 1n\n"
                   ".noise v(out) V1 dec 20000 1 10G\n")
        self.stop("case.cir", lambda: self.rows("noise") > 100_000)
        self.resume("case.cir", "noise")
        thermal = math.sqrt(1.380649e-23 * 300.15 / 1e-9)  # sqrt(kT / C)
        self.assert_near(self.table("noise", "out")["onoise_total"][-1], thermal, 1e-4)

    def test_a_long_operating_point_is_given_up(self):
        # Each iteration is a factorisation, and a bridge that is heated this much takes very many.
        self.write("beam.geo", beams.BEAM)
        self.write("case.toml", beams.ACTUATOR.replace("cells = 24", "cells = 600").replace(
            'unit = "um"', 'unit = "um"\nlarge_deflection = true\nreuse_factors = false'))
        self.write("deck.cir", "Heater\nV1 in 0 300\nX1 in 0 beam\n.op\n")
        self.stop("case.toml", lambda: (self.folder / "out/op.csv").exists())
        self.assertEqual(self.rows("op"), 1)
        self.assertTrue((self.folder / "out/checkpoint.h5").exists())

    def test_a_long_step(self):
        self.write("case.cir", FILTER + ".step param r 1 10000 1\n")
        self.stop("case.cir", lambda: self.rows("steps") > 500)
        self.curie("run", "case.cir", "-o", "out", "--resume")
        self.assertEqual(self.table("steps", "out")["r"], list(range(1, 10001)))
        page = self.folder / "out/report.html"
        self.assertLess(page.stat().st_size, 5e6)
        self.assertIn("of the 10000 tables are listed", page.read_text())


if __name__ == "__main__":
    unittest.main()
