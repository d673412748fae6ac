"""Each format in the real ParaView, and files that are watched while they grow."""
import fcntl
import json
import os
import subprocess
import sys
import unittest
import xml.etree.ElementTree as xml
from contextlib import ExitStack
from unittest import mock

import h5py
import numpy

from bench import ROOT, Bench, block, wait_for

SIDE = 10e-6
CUBE = block((10, 10, 10), (2, 2, 2))
HALVES = """
    Point(1) = {0, 0, 0};
    a[] = Extrude{10, 0, 0}{ Point{1}; Layers{2}; };
    b[] = Extrude{0, 5, 0}{ Line{a[1]}; Layers{1}; Recombine; };
    c[] = Extrude{0, 5, 0}{ Line{b[0]}; Layers{1}; };
    Extrude{0, 0, 10}{ Surface{b[1], c[1]}; Layers{2}; Recombine; }
    Physical Volume("body") = Volume{:};
    """
# With VTK's numbers for their cells in each format.
SHAPES = {
    "hexahedra": (CUBE, {29}, {29}),
    "tetrahedra": (CUBE.replace("Recombine; ", ""), {24}, {24}),
    "prisms": (HALVES, {29, 32}, {25, 32}),
}
SOLID = """physics = ["mechanical"]
pins = ["push"]
regions.body = { material = "plain" }
supports = [{ on = { z = 0 }, fix = "xyz" }]
ports.push = { type = "pressure", on = { x = 0 } }
probes.tip = { quantity = "ux", at = [10, 10, 10] }
[materials.plain]
young = 1e11
poisson = 0.25
density = 2000
"""


def by_place(points, values):
    """The mean at each place, since ranks repeat the points that they share."""
    places, which = numpy.unique(numpy.round(numpy.array(points) / SIDE, 5), axis=0, return_inverse=True)
    values = numpy.array(values).reshape(len(which), -1)
    return numpy.array([values[which == k].mean(axis=0) for k in range(len(places))])


class ParaView(Bench):
    def read(self, *paths):
        reader = [ROOT / "scripts/with_paraview", sys.executable, ROOT / "tests/program/paraview_reader.py"]
        done = subprocess.run([*reader, *paths], cwd=self.folder, text=True, capture_output=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotRegex(done.stderr, "ERR|WARN|rror")
        return json.loads(done.stdout)

    def assert_same_fields(self, found, expected):
        self.assertEqual(sorted(found["at_points"]), sorted(expected["at_points"]))
        for name, values in expected["at_points"].items():
            values = by_place(expected["points"], values)
            if values.shape[1] == 6:
                values = values[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]  # xx yy zz xy yz xz, as a whole tensor
            numpy.testing.assert_allclose(by_place(found["points"], found["at_points"][name]), values,
                                          atol=1e-6 * abs(values).max(), err_msg=name)

    def test_every_format_and_shape_of_cell(self):
        paths = []
        for shape, (mesh, *_) in SHAPES.items():
            self.write_case(mesh, SOLID, "V1 p 0 0 AC 1e6\nX1 p d\n.dc V1 1e6 3e6 1e6\n.ac lin 2 1k 2k")
            for kind, ending in (("vtk", "pvd"), ("xdmf", "xdmf")):
                self.curie("run", "case.toml", "--set", f"output.format={kind}", "-o", f"{shape}-{kind}",
                           ranks=2 if shape == "hexahedra" else 1)
                paths += [f"{shape}-{kind}/fields/x1-{table}.{ending}" for table in ("dc", "ac")]
        found = self.read(*paths, "prisms-vtk/dc.csv")
        sheet = found["prisms-vtk/dc.csv"]["CSV"]
        self.assertEqual(sheet["x1.tip"], self.table("dc", "prisms-vtk")["x1.tip"])
        for shape, (_, vtk_types, xdmf_types) in SHAPES.items():
            tip = self.table("dc", f"{shape}-vtk")["x1.tip"][-1]
            for table, times in (("dc", [1e6, 2e6, 3e6]), ("ac", [1e3, 2e3])):
                series = found[f"{shape}-vtk/fields/x1-{table}.pvd"]["PVD"]
                others = found[f"{shape}-xdmf/fields/x1-{table}.xdmf"]
                for reader, frame in [("PVD", series), *others.items()]:
                    with self.subTest(shape=shape, table=table, reader=reader):
                        self.assertEqual(frame["times"], times)
                        self.assertEqual(set(frame["types"]), vtk_types if reader == "PVD" else xdmf_types)
                        self.assert_near(frame["volume"], SIDE**3, 1e-5)
                        if table == "dc":
                            moved = by_place(frame["points"], frame["at_points"]["displacement"])
                            self.assert_near(moved[-1, 0], tip, 1e-9)
                        if reader != "PVD":
                            self.assert_same_fields(frame, series)
        with h5py.File(self.folder / "prisms-xdmf/fields/x1-dc.h5") as file:
            series = found["prisms-vtk/fields/x1-dc.pvd"]["PVD"]
            numpy.testing.assert_allclose(file["2/stress"], series["at_points"]["stress"])

    def frames(self, name):
        try:
            return len(xml.parse(self.folder / "out/fields" / name).findall(".//*[@timestep]")
                       or list(xml.parse(self.folder / "out/fields" / name).iter("Time")))
        except (FileNotFoundError, xml.ParseError):
            return 0

    def start_endless_run(self, *arguments):
        self.write_case(CUBE, SOLID + "[output]\nframes = 100000\n",
                        "V1 p 0 SIN(0 1e6 1Meg)\nX1 p d\n.tran 10n 50m")
        return self.start("run", "case.toml", "-o", "out", *arguments)

    def test_a_reader_with_its_locks_does_not_stop_the_run(self):
        for kind, index in (("xdmf", "x1-tran.xdmf"), ("vtk", "x1-tran.pvd")):
            with mock.patch.dict(os.environ, HDF5_USE_FILE_LOCKING="TRUE"):
                process = self.start_endless_run("--set", f"output.format={kind}")
            wait_for(lambda: self.frames(index) > 1)
            with ExitStack() as stack:
                for path in (self.folder / "out").glob("**/*.*"):
                    if path.suffix in (".h5", ".xdmf", ".pvd", ".csv", ".raw"):
                        file = stack.enter_context(open(path))
                        fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)  # as HDF5 does
                seen = self.frames(index)
                wait_for(lambda: self.frames(index) > seen + 3 or process.poll() is not None)
            process.terminate()
            self.assertEqual(process.wait(), 143)

    def test_frames_after_a_resume_on_other_ranks(self):
        self.write_case(CUBE, SOLID + '[output]\nframes = 40\nformat = "xdmf"\n',
                        "V1 p 0 0\nX1 p d\n.dc V1 1k 4Meg 1k")
        process = self.start("run", "case.toml", "-o", "out")
        wait_for(lambda: self.frames("x1-dc.xdmf") > 1)
        process.terminate()
        self.assertEqual(process.wait(), 143)
        self.curie("run", "case.toml", "-o", "out", "--resume", ranks=2)
        for reader, frame in self.read("out/fields/x1-dc.xdmf")["out/fields/x1-dc.xdmf"].items():
            self.assertEqual(len(frame["times"]), 40, reader)
            self.assert_near(frame["volume"], SIDE**3, 1e-5)
            moved = by_place(frame["points"], frame["at_points"]["displacement"])
            self.assert_near(moved[-1, 0], self.table("dc", "out")["x1.tip"][-1], 1e-9)


if __name__ == "__main__":
    unittest.main()
