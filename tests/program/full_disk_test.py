"""After a failed write, what was stored stays readable, the status is 1, and a resume ends whole."""
import json
import os
import re
import resource
import shutil
import subprocess
import unittest
import xml.etree.ElementTree as xml

import h5py
import numpy

from bench import MPI, PROGRAM, Bench, block

CUBE = """pins = ["top", "bottom"]
regions.body = { material = "pzt5a", physics = ["mechanical", "dielectric"] }
supports = [{ on = { z = 0 }, fix = "xyz" }]
ports.top = { type = "electrode", on = { z = 1000 } }
ports.bottom = { type = "electrode", on = { z = 0 } }
[output]
frames = 12
"""
DRIVE = "V1 in 0 SIN(1 1 1Meg)\nR1 in a 1k\nX1 a 0 d\n.tran 50n 1u"
RECTIFIER = "V1 a 0 SIN(0 2 1k)\nD1 a b d\nR1 b 0 1k\nC1 b 0 1u\n.model d D\n.op\n.tran 1u 10m"
ALWAYS = ("--set", "output.checkpoint_seconds=0")
XDMF = ("--set", "output.format=xdmf")


def frames_of(folder):
    """Each frame's time, and the bytes of what its index names."""
    frames = []
    for index in folder.glob("fields/*.xdmf"):
        with h5py.File(index.with_suffix(".h5")) as file:
            for grid in xml.parse(index).findall("Domain/Grid/Grid"):
                arrays = [file[item.text.split(":")[1]][...] for item in grid.iter("DataItem")]
                frames.append((float(grid.find("Time").get("Value")), arrays))
    for index in folder.glob("fields/*.pvd"):
        for frame in xml.parse(index).iter("DataSet"):
            whole = index.parent / frame.get("file")
            for piece in xml.parse(whole).iter("Piece"):
                assert (whole.parent / piece.get("Source")).read_bytes().endswith(b"</VTKFile>\n")
            frames.append((float(frame.get("timestep")), []))
    return frames


def plots_of(path):
    rest, plots = path.read_bytes(), []
    while rest:
        header, rest = rest.split(b"Binary:\n", 1)
        width, rows = (int(re.search(name + rb": (\d+)", header)[1]) for name in (b"Variables", b"Points"))
        plots.append(numpy.frombuffer(rest, count=width * rows).reshape(rows, width))
        rest = rest[8 * width * rows:]
    return plots


class FullDisk(Bench):
    def fail_run(self, *arguments, at=None, kilobytes=None, ranks=1):
        """The disk fills `at` a name's nth growing write, or no file may pass a size."""
        def cap():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1024 * kilobytes,) * 2)

        settings = ["env"]
        if at:
            settings += [f"LD_PRELOAD={os.environ['FULL_DISK']}", f"FULL_FOLDER={self.folder.resolve()}/out",
                         f"FULL_AT_NAME={at[0]}", f"FULL_AT_WRITE={at[1]}"]
        launcher = ["mpirun", "-np", str(ranks)] if ranks > 1 else []
        done = subprocess.run([*launcher, *settings, PROGRAM, *arguments, "-o", "out"], cwd=self.folder,
                              text=True, capture_output=True, env=os.environ | MPI,
                              preexec_fn=cap if kilobytes else None)
        self.assertEqual(done.returncode, 1, done.stderr)
        self.assert_says(done, "cannot write")

    def assert_is_a_start_of_the_whole(self):
        out, whole = self.folder / "out", self.folder / "whole"
        rows = numpy.loadtxt(whole / "tran.csv", delimiter=",", skiprows=1)
        stored = []
        if (out / "tran.csv").exists() and (out / "tran.csv").stat().st_size > 0:
            self.assertTrue((out / "tran.csv").read_text().endswith("\n"))
            stored.append(numpy.array(list(self.table("tran", "out").values())).T.reshape(-1, rows.shape[1]))
        if (out / "results.raw").exists():
            stored += [plot for plot in plots_of(out / "results.raw") if plot.shape[1] == rows.shape[1]]
        if (out / "results.h5").exists():
            with h5py.File(out / "results.h5") as file:
                file.visit(lambda name: None)
                stored += [file["tran/values"][...]] if "tran/values" in file else []
        for table in stored:
            self.assertTrue(numpy.all(abs(table - rows[:len(table)]) <= 1e-6 * abs(rows).max(axis=0)))
        for path in out.glob("**/*.jsonl"):
            list(map(json.loads, path.read_text().splitlines()))
        frames, all_frames = frames_of(out), frames_of(whole)
        for (time, arrays), (expected_time, expected) in zip(frames, all_frames):
            self.assert_near(time, expected_time, 1e-6)
            for array, other in zip(arrays, expected, strict=True):
                self.assertLessEqual(abs(array - other).max(), 1e-6 * abs(other).max())
        return [len(table) for table in stored], len(frames)

    def assert_recovers(self, arguments, status="failed", ranks=1, **fault):
        with self.subTest(**fault):
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            self.fail_run("run", *arguments, ranks=ranks, **fault)
            kept = self.assert_is_a_start_of_the_whole()
            if status:
                self.assertEqual(self.summary("out")["status"], status)
            self.assertFalse(list(self.folder.glob("out/*.part")))
            self.curie("run", *arguments, "-o", "out", "--resume", ranks=ranks)
            rows, frames = len(self.table("tran", "whole")["time"]), len(frames_of(self.folder / "whole"))
            self.assertEqual(self.assert_is_a_start_of_the_whole(), ([rows] * 3, frames))
            self.assertEqual(self.summary("out")["status"], "done")
            return kept

    def test_each_file_of_a_deck(self):
        self.deck(RECTIFIER, "-o", "whole")
        often = ("case.cir", "--set", "output.checkpoint_seconds=0.002")
        for at in [("tran.csv", 1), ("tran.csv", 4), ("results.raw", 2), ("results.raw", 4),
                   ("results.h5", 4), ("results.h5", 7), ("checkpoint", 2), ("events.jsonl", 1),
                   ("input.json", 1), ("equations.jsonl", 1), ("summary.json", 4)]:
            self.assert_recovers(often, at=at)
        self.assert_recovers(often, at=("results.h5", 1), status=None)
        self.assert_recovers(often, at=("summary.json", 1), status=None)
        self.assert_recovers(often, at=("report.html", 1), status="done")

    def test_rows_are_kept_up_to_the_limit(self):
        self.deck(RECTIFIER, "-o", "whole")
        self.fail_run("run", "case.cir", kilobytes=20)
        self.assertGreater((self.folder / "out/tran.csv").stat().st_size, 20 * 1024 - 100)
        self.assert_is_a_start_of_the_whole()

    def test_fields_for_paraview(self):
        self.write_case(block((1000,) * 3, (1, 1, 1)), CUBE, DRIVE)
        self.curie("run", "case.toml", "-o", "whole")
        for name in (".vtu", ".pvtu", ".pvd"):
            rows, frames = self.assert_recovers(("case.toml", *ALWAYS), at=(name, 5))
            self.assertGreaterEqual(min(rows[:2]), frames)
            self.assertGreater(frames, 0)
        self.assertGreater(self.assert_recovers(("case.toml",), kilobytes=12)[0][0], 0)

    def test_fields_in_one_file(self):
        self.write_case(block((1000,) * 3, (2, 2, 2)), CUBE, DRIVE)
        for ranks, faults in [(1, [{"kilobytes": 200}, {"at": ("x1-tran.h5", 2)}, {"at": (".xdmf", 4)}]),
                              (2, [{"at": ("x1-tran.h5", 60)}])]:
            self.curie("run", "case.toml", *XDMF, "-o", "whole", ranks=ranks)
            for fault in faults:
                _, frames = self.assert_recovers(("case.toml", *XDMF, *ALWAYS), ranks=ranks, **fault)
                self.assertEqual(frames == 0, fault.get("at") == ("x1-tran.h5", 2))

    def test_a_sweep_and_a_search_go_on(self):
        self.write("deck.cir", "A load\nV1 in 0 1\nR1 in out 50\nR2 out 0 {load}\n.op\n")
        self.write("case.toml", 'netlist = "deck.cir"\n[parameters]\nload = 10\n'
                   '[optimize]\nvary = { load = [5, 200] }\nmaximize = "v(out)^2 / load"\n')
        sweep = ("sweep", "case.toml", "--vary", "load=50,150")
        for name in ("op.csv", "point.json", "sweep.csv", "sweep.h5"):
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            with self.subTest(name):
                self.fail_run(*sweep, at=(name, 1))
                self.curie(*sweep, "-o", "out")
                numpy.testing.assert_allclose(self.table("sweep", "out")["v(out)"], [0.5, 0.75])
        shutil.rmtree(self.folder / "out")
        self.fail_run("optimize", "case.toml", at=("op.csv", 3))
        self.assertNotIn("null", (self.folder / "out/evaluations.jsonl").read_text())
        self.curie("optimize", "case.toml", "-o", "out")
        self.assert_near(self.table("best", "out")["load"][0], 50, 1e-3)


if __name__ == "__main__":
    unittest.main()
