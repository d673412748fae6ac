"""Past a limit the refusal is clear, and takes little memory. See docs/limits.md."""
import os
import re
import resource
import subprocess
import unittest

from bench import PROGRAM, Bench, block

SOLID = """physics = ["mechanical"]
regions.body = { material = "polysilicon" }
supports = [{ on = { x = 0 }, fix = "xyz" }]
ports.push = { type = "pressure", on = { z = 0 }, value = 1 }
"""


class Limits(Bench):
    def assert_ends(self, arguments, status, gigabytes):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (int(gigabytes * 1e9),) * 2)

        done = subprocess.run(
            [PROGRAM, *arguments],
            cwd=self.folder,
            text=True,
            capture_output=True,
            preexec_fn=cap,
            timeout=200,
        )
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def assert_refuses(self, arguments, *words, status=2, gigabytes=1.5):
        self.assert_says(self.assert_ends(arguments, status, gigabytes), *words)

    def assert_refuses_deck(self, text, *words):
        self.write("deck.cir", f"A test\nV1 a 0 1\nR1 a 0 1\n{text}\n")
        self.assert_refuses(["run", "deck.cir"], *words)

    def test_file_size(self):
        self.write("huge.lib", "")
        os.truncate(self.folder / "huge.lib", 10**11)
        self.assert_refuses_deck(".include huge.lib", "huge.lib", "256 MB")

    def test_nesting(self):
        for level in range(120):
            self.write(f"{level}.lib", f".include {level + 1}.lib\n")
        self.assert_refuses_deck(".include 0.lib", "100")
        chain = "".join(f".subckt s{level} a\nX1 a s{level + 1}\n.ends\n" for level in range(300))
        self.assert_refuses_deck(f"X1 a s0\n{chain}.subckt s300 a\nR1 a 0 1\n.ends", "200")
        self.assert_refuses_deck("R2 a 0 {" + "(" * 5000 + "1" + ")" * 5000 + "}", "nest")

    def test_each_limit_of_depth_at_its_edge(self):
        def placed(levels):
            chain = "".join(f".subckt s{k} p\nX1 p s{k + 1}\n.ends\n" for k in range(1, levels))
            return f"X1 a s1\n{chain}.subckt s{levels} p\nR1 p 0 1\n.ends"

        def defined(levels):
            return "".join(f".subckt s{k} p\n" for k in range(levels)) + "R1 p 0 1\n" + ".ends\n" * levels

        def included(levels):
            for k in range(1, levels + 1):
                self.write(f"{k}.lib", f".include {k + 1}.lib\n" if k < levels else "R2 a 0 1\n")
            return ".include 1.lib"

        def equation(levels):
            self.write("m.eq", f"model m\n  pins a\n  i(a) = {'(' * levels}1m{')' * levels}\nend\n")
            return ".include m.eq\nX1 a m"

        for cards, limit in [(placed, 200), (defined, 100), (included, 100), (equation, 100),
                             (lambda n: f".param p={'(1+2*' * n}1{')' * n}\nR2 a 0 {{p}}", 200),
                             (lambda n: f"R2 a 0 {{{'(' * n}1{')' * n}}}", 199),  # the braces count
                             (lambda n: f"R2 a 0 {{1{'+1' * n}}}", 2000)]:
            for size, status in ((limit, 0), (limit + 1, 2)):
                with self.subTest(cards(2)[:20], size=size):
                    self.write("deck.cir", f"A test\nV1 a 0 1\nR1 a 0 1\n{cards(size)}\n.op\n")
                    self.curie("check", "deck.cir", status=status)

    def test_a_large_geometry_gets_one_plain_message(self):
        self.write("big.geo", "")
        os.truncate(self.folder / "big.geo", 257 << 20)
        self.write("small.geo", 'Include "big.geo";\n')
        for name in ("big.geo", "small.geo"):
            done = self.curie("mesh", name, status=2)
            self.assert_says(done, "big.geo", "256 MB")
            self.assertEqual(done.stderr.count("error:"), 1)

    def test_a_small_deck_that_expands_to_billions(self):
        levels = "".join(
            f".subckt s{level} a\n" + "".join(f"X{k} a s{level + 1}\n" for k in range(10)) + ".ends\n"
            for level in range(10)
        )
        self.assert_refuses_deck(f"X1 a s0\n{levels}.subckt s10 a\nR1 a 0 1\n.ends", "elements")

    def test_rows_and_points(self):
        self.assert_refuses_deck(".tran 1f 1", "steps", "limit")
        self.assert_refuses_deck(".ac lin 1e9 1 2", "ten million")
        self.assert_refuses_deck("V2 b 0 1\n.dc V1 0 1 1u V2 0 1 1u", "points together")
        self.write("deck.cir", "A test\n.param p=1 q=1\nV1 a 0 {p}\nR1 a 0 {q}\n.op\n")
        self.assert_refuses(
            ["sweep", "deck.cir", "--vary", "p=lin(1,2,100000)", "--vary", "q=lin(1,2,100000)"], "points"
        )

    def test_small_meshes_that_claim_billions(self):
        for name, text in {
            "old.msh": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000\n1 0 0 0\n$EndNodes\n",
            "new.msh": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1000000000 1 1000000000\n"
            "3 1 0 1000000000\n1\n0 0 0\n$EndNodes\n",
            "set.inp": "*NODE\n2000000000, 0, 0, 0\n*NSET, NSET=a, GENERATE\n1, 2000000000\n",
            "cell.unv": "    -1\n  2412\n1 111 2 1 7 1000000000\n1 2 3 4\n    -1\n",
        }.items():
            with self.subTest(name):
                self.write(name, text)
                self.assert_refuses(["mesh", name], name)
                self.curie("mesh", name, status=2)  # and with no cap it takes no more
                self.assertLess(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, 1.5e6)  # kB

    def test_a_device_beyond_the_memory(self):
        self.write_case(block((10, 10, 10), (2, 2, 2)), SOLID + "refine = 6\n")
        self.assert_refuses(["run", "case.toml"], "refine = 6", "memory", gigabytes=2)
        self.write_case(block((10, 10, 10), (18, 18, 18)), SOLID)
        self.assert_refuses(["run", "case.toml"], "device d needs", "GB", status=1)
        self.assertFalse((self.folder / "results").exists())

    def test_an_estimate_needs_little_more_than_the_mesh(self):
        self.write_case(block((10, 10, 10), (32, 32, 32)), SOLID)
        estimate = self.assert_ends(["check", "case.toml"], status=0, gigabytes=2).stdout
        self.assertIn("811,200 unknowns", estimate)
        # Its stiffness alone has over 150 million entries, of 12 bytes each.
        self.assertGreater(float(re.search(r"about (\S+) GB", estimate)[1]), 1.8)
        submit = ["submit", "case.toml", "--tasks", "32", "--dry-run"]
        self.assertIn("--mem-per-cpu", self.assert_ends(submit, status=0, gigabytes=2).stdout)


if __name__ == "__main__":
    unittest.main()
