"""A study validates first, keeps the inputs that it began with, and reads tables rightly."""
import os
import signal
import unittest

from bench import Bench, block, wait_for
from lone_process_test import PLATE
from sweep_test import DIVIDER

LOAD = "A resistor\n.param r=1 v=1\nV1 a 0 {v}\nR1 a 0 {r}\n.op\n"
SLOW = "V2 s 0 SIN(0 1 1k)\nR9 s 0 1\n.save v(out)\n.tran 1u 50m\n"


class Studies(Bench):
    def files(self):
        return {path: path.stat().st_mtime_ns for path in self.folder.glob("out/**/*") if path.is_file()}

    def test_a_typing_error_leaves_a_finished_sweep(self):
        self.write("f.cir", DIVIDER)
        sweep = ("sweep", "f.cir", "-o", "out", "--vary")
        self.curie(*sweep, "top=1k,2k")
        before = self.files()
        for ranks in (1, 2):
            self.write("f.cir", DIVIDER.replace("R2 out 0 {foot}", "R2 out"))
            self.assert_says(self.curie(*sweep, "top=1k,2k", status=2, ranks=ranks), "f.cir:5")
        self.curie(*sweep, "top=1k,2k", "--gather", status=2)
        self.write("f.cir", DIVIDER + ".step param foot 1 2 1\n")
        self.assert_says(self.curie(*sweep, "top=1k,2k", status=2), ".step")
        self.write("f.cir", DIVIDER)
        for wrong in (["tpo=1k,2k"], ["top=1k,2k", "--limit", "pp>1"], ["top=1k,2k", "--set", "fot=1"]):
            for more in ([], ["--gather"], ["--share", "0/1"]):
                self.curie(*sweep, *wrong, *more, status=2)
        self.assertEqual(self.files(), before)
        self.assertIn("not run again: 2 points", self.curie(*sweep, "top=1k,2k").stdout)

    def test_a_typing_error_leaves_a_finished_search(self):
        self.write("deck.cir", DIVIDER)
        case = 'netlist = "deck.cir"\n[parameters]\nfoot = 100\n[optimize]\nvary = { foot = [50, 5000] }\n'
        self.write("case.toml", case + 'maximize = "v(out)^2 / foot"\n')
        self.curie("optimize", "case.toml", "-o", "out")
        before = self.files()
        self.write("case.toml", case + 'maximize = "v(otu)^2 / foot"\n')
        self.assert_says(self.curie("optimize", "case.toml", "-o", "out", status=2), "v(out)")
        self.assertEqual(self.files(), before)

    def edit_midway(self, arguments, first, edit):
        process = self.start(*arguments, "-o", "out")
        wait_for(lambda: any(self.folder.glob(f"out/{first}")))
        process.send_signal(signal.SIGSTOP)
        edit()
        process.send_signal(signal.SIGCONT)
        self.assertEqual(process.wait(), 0)

    def test_a_deck_that_is_saved_during_a_sweep_or_a_step(self):
        def edit():
            self.write("f.cir", "Nonsense\nR1\n")
            os.remove(self.folder / "foot.inc")

        deck = DIVIDER.replace("R2 out 0 {foot}", ".include foot.inc") + SLOW
        sweep = ("sweep", "f.cir", "--vary", "top=1k,3k,4k,7k", "-j", "1")
        for arguments, step, table in [(sweep, "", "sweep"),
                                       (("run", "f.cir"), ".step param top list 1k 3k 4k 7k\n", "steps")]:
            self.write("f.cir", deck + step)
            self.write("foot.inc", "R2 out 0 {foot}\n")
            self.edit_midway(arguments, "**/op.step1.csv" if step else "points/*/op.csv", edit)
            volts = self.table(table, "out")["v(out)"]
            self.assertEqual([round(v, 9) for v in volts], [0.5, 0.25, 0.2, 0.125])

    def test_a_geometry_that_is_saved_during_a_sweep(self):
        self.write_case('Include "block.geo";\n', PLATE)
        self.write("block.geo", block((10, 1, 1), (2, 1, 1)))
        self.edit_midway(("sweep", "case.toml", "--vary", "devices.d.ports.a.value=1,2,4", "-j", "1"),
                         "points/*", lambda: self.write("block.geo", "Nonsense"))
        self.assertEqual([round(v, 9) for v in self.table("sweep", "out")["d.middle"]], [0.5, 1, 2])


class ThousandsMarks(Bench):
    RIGHT = ["1.000;1,5\n4.700;2,5", "1,000\t1.5\n4,700\t2.5", "1.000,0;1,500\n4.700;2,500",
             "1,000.0\t1.500\n4,700\t2.500", '"1,000",1.5\n"4,700",2.5', '1.000,"1,5"\n4.700,"2,5"',
             "1 000;1,5\n4\u202f700;2,5", "1'000;1.5\n4\u2019700;2.5", "1000;1,500\n4700;2,500",
             "1000,1.500\n4700,2.500", "1e3;1,5\n4,7k;2.5"]
    DOUBTFUL = ["1.000;1\n4.700;2", "1,000\t1\n4,700\t2", '"1,000",1\n"4,700",2', "1.000;1,5\n4.700;2.5"]

    def write_table(self, header, rows):
        separator = "\t" if "\t" in rows else ";" if ";" in rows else ","
        self.write("table.csv", f"{separator.join(header)}\n{rows}\n")

    def test_the_points_of_a_sweep(self):
        self.write("case.cir", LOAD)
        for rows in self.RIGHT:
            with self.subTest(rows):
                self.write_table("rv", rows)
                self.curie("sweep", "case.cir", "--points", "table.csv")
                self.assertEqual([self.table("sweep")[name] for name in "rv"], [[1000, 4700], [1.5, 2.5]])
        for rows in self.DOUBTFUL:
            with self.subTest(rows):
                self.write_table("rv", rows)
                done = self.curie("sweep", "case.cir", "--points", "table.csv", status=2)
                self.assert_says(done, "table.csv:2", "thousands")
        self.write_table("rv", "1.000\t1\n4.700\t2")
        self.assert_says(self.curie("sweep", "case.cir", "--points", "table.csv"), "warning", "thousands")

    def test_a_waveform(self):
        deck = 'V1 a 0 PWL FILE="table.csv"\nR1 a 0 1\n.tran 100 4700\n.meas tran middle FIND v(a) AT=2850'
        for rows in self.RIGHT:
            with self.subTest(rows):
                self.write_table(["time", "value"], rows)
                self.deck(deck)
                self.assert_near(self.summary()["measurements"]["middle"], 2, 1e-9)
        for rows in self.DOUBTFUL:
            with self.subTest(rows):
                self.write_table(["time", "value"], rows)
                self.assert_says(self.deck(deck, status=2), "table.csv:2", "thousands")

    def test_an_error_of_a_spreadsheet_is_no_comment(self):
        self.write("table.csv", "r,v\n# A note!\n1,1\n#DIV/0!,2\n3,3\n")
        done = self.deck('V1 a 0 PWL FILE="table.csv"\nR1 a 0 1\n.tran 1 3', status=2)
        self.assert_says(done, "table.csv:4")
        self.write("case.cir", LOAD)
        self.assert_says(self.curie("sweep", "case.cir", "--points", "table.csv", status=1), "#DIV/0!")

    def test_the_data_of_a_fit(self):
        self.write("deck.cir", "A divider\nV1 in 0 1\nR1 in out {top}\nR2 out 0 1\n.dc V1 0 1 1\n")
        self.write("case.toml", 'netlist = "deck.cir"\n[parameters]\ntop = 500\n'
                   '[fit]\ndata = "table.csv"\nvary = ["top"]\n')
        self.write("table.csv", "v1;v(out)\n1.500;1,5\n2.500;2,5\n4.000;4\n")
        self.curie("fit", "case.toml")
        self.assert_near(self.table("best")["top"][0], 999, 1e-5)


if __name__ == "__main__":
    unittest.main()
