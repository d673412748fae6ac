"""A run that is killed and resumed gives the results of one that was not."""
import os
import random
import resource
import shutil
import signal
import subprocess
import time
import unittest
import xml.etree.ElementTree as xml

import h5py

import beams
from bench import PROGRAM, Bench, wait_for

PUMP = """A charge pump
V1 in 0 SIN(0 5 1k) AC 1
C1 in a 1u
D1 0 a d
D2 a out d
C2 out 0 10u
R1 out 0 100k
.model d D(CJO=10p)
.save v(out)
.op
.ac dec 5 1 1Meg
.tran 10u 1.5
.meas tran top MAX v(a)
.meas tran half WHEN v(a)=top/2 RISE=3
"""
OFTEN = ("--set", "output.checkpoint_seconds=0.03")


class Checkpoints(Bench):
    def checkpoint_time(self):
        try:
            return (self.folder / "out/checkpoint.h5").stat().st_mtime_ns
        except FileNotFoundError:
            return None

    def stop(self, arguments, number=signal.SIGKILL, delay=0):
        """Resumes, and signals the run after it has saved in its transient."""
        process = self.start("run", *arguments, "-o", "out", "--resume")
        wait_for(lambda: (self.folder / "out/tran.csv").exists())
        for _ in range(2):
            last = self.checkpoint_time()
            wait_for(lambda: self.checkpoint_time() not in (last, None) or process.poll() is not None)
        time.sleep(delay)
        process.send_signal(number)
        return process.wait()

    def assert_same(self, tolerance=1e-9):
        whole, resumed = self.table("tran", "whole"), self.table("tran", "out")
        self.assertEqual(list(whole), list(resumed))
        for name, values in whole.items():
            self.assertEqual(len(resumed[name]), len(values))
            miss = max(abs(a - b) for a, b in zip(values, resumed[name]))
            self.assertLessEqual(miss, tolerance * max(map(abs, values)), name)
        self.assertGreater(self.summary("out")["resumed_at"], 0)
        with h5py.File(self.folder / "out/results.h5") as file:
            self.assertEqual(list(file["tran/values"][:, 0]), resumed["time"])
        self.assertFalse((self.folder / "out/checkpoint.h5").exists())

    def kill_and_resume(self, *arguments, kills=2):
        self.curie("run", *arguments, "-o", "whole")
        moments = random.Random(7)
        for _ in range(kills):
            self.assertEqual(self.stop((*arguments, *OFTEN), delay=moments.uniform(0, 0.03)), -signal.SIGKILL)
        self.curie("run", *arguments, "-o", "out", "--resume")

    def write_beam(self, case, deck):
        self.write("beam.geo", beams.BEAM)
        self.write("case.toml", case)
        self.write("deck.cir", deck)

    def test_a_circuit_with_its_measures_and_earlier_tables(self):
        self.write("pump.cir", PUMP)
        self.kill_and_resume("pump.cir", kills=3)
        self.assert_same()
        self.assertEqual(self.table("ac", "out"), self.table("ac", "whole"))
        for name, value in self.summary("whole")["measurements"].items():
            self.assert_near(self.summary("out")["measurements"][name], value, 1e-9)
        self.assertEqual(*(self.summary(run)["analyses"]["tran"]["steps"] for run in ("out", "whole")))

    def test_a_device_goes_on_with_more_ranks_and_keeps_its_frames(self):
        self.write_beam(beams.HARVESTER, beams.RECTIFIER.replace("8m", "40m"))
        self.kill_and_resume("case.toml")
        self.assert_same()
        shutil.rmtree(self.folder / "out")
        # Without the diode, no decision on a step is close enough for other round-off to turn it.
        smooth = beams.RECTIFIER.replace("D1 a out schottky", "R1 a out 10k")
        self.write("deck.cir", smooth.replace("8m", "40m"))
        self.curie("run", "case.toml", "-o", "whole")
        self.stop(("case.toml", *OFTEN))
        self.curie("run", "case.toml", "-o", "out", "--resume", ranks=2)
        self.assert_same(1e-4)  # other round-off leads to other iterates: a tenth of RELTOL
        frames = [
            [
                frame.get("file")
                for frame in xml.parse(self.folder / run / "fields/x1-tran.pvd").iter("DataSet")
            ]
            for run in ("out", "whole")
        ]
        self.assertEqual(*frames)

    def test_a_reduced_model_under_its_trigger(self):
        case = beams.HARVESTER + beams.reduced() + beams.trigger("accuracy", max_error=0.005)
        self.write_beam(case + "[output]\nframes = 0\n", beams.RECTIFIER.replace("8m", "400m"))
        os.environ["CURIE_CACHE"] = ""
        self.kill_and_resume("case.toml")
        self.assert_same()

    def test_a_nonlinear_device(self):
        deck = "Heater\nV1 in 0 SIN(0 1 2k)\nX1 in 0 beam\n.tran 4u 1.2m\n"
        self.write_beam(beams.ACTUATOR.replace("cells = 24", "cells = 6") + "[output]\nframes = 0\n", deck)
        self.kill_and_resume("case.toml", kills=1)
        self.assert_same()

    def test_signals_ask_for_a_checkpoint(self):
        self.write("pump.cir", PUMP)
        self.curie("run", "pump.cir", "-o", "whole")
        process = self.start("run", "pump.cir", "-o", "out")
        wait_for(lambda: (self.folder / "out/tran.csv").exists())
        process.send_signal(signal.SIGUSR1)
        wait_for(self.checkpoint_time)
        process.terminate()
        self.assertEqual(process.wait(), 143)
        reached = self.table("tran", "out")["time"][-1]
        self.curie("run", "pump.cir", "-o", "out", "--resume")
        self.assertEqual(self.summary("out")["resumed_at"], reached)
        self.assert_same()

    def test_another_case_is_refused_and_a_cut_off_checkpoint_gives_way(self):
        self.write("pump.cir", PUMP)
        self.curie("run", "pump.cir", "-o", "whole")
        self.stop(("pump.cir", *OFTEN), signal.SIGTERM)
        self.write("pump.cir", PUMP.replace("100k", "200k"))
        self.assert_says(
            self.curie("run", "pump.cir", "-o", "out", "--resume", status=2), "pump.cir:7", "100k", "200k"
        )
        self.write("pump.cir", PUMP)
        os.truncate(self.folder / "out/checkpoint.h5", 3000)
        self.assert_says(self.curie("run", "pump.cir", "-o", "out", "--resume"), "damaged")
        self.assert_same()

    def test_a_full_disk_leaves_the_last_checkpoint(self):
        self.write("pump.cir", PUMP)
        self.curie("run", "pump.cir", "-o", "whole")
        size = (self.folder / "whole/tran.csv").stat().st_size // 2
        done = subprocess.run(
            [PROGRAM, "run", "pump.cir", "-o", "out", *OFTEN],
            cwd=self.folder,
            capture_output=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        )
        self.assertEqual(done.returncode, 1)
        self.curie("run", "pump.cir", "-o", "out", "--resume")
        self.assert_same()

    def test_an_ac_sweep_goes_on_at_its_next_frequency(self):
        self.write("rc.cir", "RC\nV1 in 0 AC 1\nR1 in out 1k\nC1 out 0 1u\n.ac lin 300000 1 1k\n")
        self.curie("run", "rc.cir", "-o", "whole")
        process = self.start("run", "rc.cir", "-o", "out")
        wait_for(
            lambda: (self.folder / "out/ac.csv").exists() and (self.folder / "out/ac.csv").stat().st_size > 0
        )
        process.terminate()
        self.assertEqual(process.wait(), 143)
        self.curie("run", "rc.cir", "-o", "out", "--resume")
        self.assertEqual(*((self.folder / run / "ac.csv").read_bytes() for run in ("out", "whole")))
        self.assertEqual(self.summary("out")["analyses"]["ac"]["steps"], 300000)


if __name__ == "__main__":
    unittest.main()
