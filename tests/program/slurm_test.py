"""Jobs through a real Slurm."""
import os
import shutil
import subprocess
import unittest
from unittest import mock

import beams
from bench import MPI, PROGRAM, Bench, block, wait_for
from checkpoint_test import PUMP
from lone_process_test import PLATE
from slurm import ask, cluster
from sweep_test import DIVIDER

ODD = 'it\'s "$HOME" `a`\nb'


def setUpModule():
    unittest.enterModuleContext(cluster())


class Jobs(Bench):
    def status(self, *arguments, folder="out"):
        return self.curie("status", folder, *arguments).stdout

    def wait(self):
        wait_for(lambda: not ask("squeue", "--noheader"))

    def hold_queue(self, is_held):
        ask("scontrol", "update", "PartitionName=main", "State=DOWN" if is_held else "State=UP")

    def test_an_array_with_a_failing_point_odd_paths_and_a_later_edit(self):
        (self.folder / ODD).mkdir()
        self.write(f"{ODD}/case.cir", "A divider\n.include ../parts.inc\n")
        self.write("parts.inc", DIVIDER.split("\n", 1)[1])
        self.hold_queue(True)
        self.curie("submit", f"{ODD}/case.cir", "-o", f"{ODD}/out", "--vary", "top=1k,$x y,3k,4k,7k")
        self.write("parts.inc", "R1 nonsense")
        self.assertIn("5 queued", self.status(folder=f"{ODD}/out"))
        self.assertIn("--array=0-2", (self.folder / ODD / "out/job/job.sh").read_text())
        self.hold_queue(False)
        self.wait()
        status = self.status(folder=f"{ODD}/out")
        self.assertIn("4 done, 1 failed", status)
        self.assertIn("top=$x y: ", status)
        rows = (self.folder / ODD / "out/sweep.csv").read_text().splitlines()
        column = rows[0].split(",").index("v(out)")
        self.assertEqual(
            [round(float(row.split(",")[column] or 0), 9) for row in rows[1:]], [0.5, 0, 0.25, 0.2, 0.125]
        )

    def test_two_ranks_with_a_site_file_after_a_cancel(self):
        self.write("beam.geo", beams.BEAM)
        self.write("case.toml", beams.HARVESTER)
        self.write("deck.cir", beams.RECTIFIER.replace("8m", "1m"))
        self.write("site.toml", 'tasks = 2\npartition = "main"\ntime = "10"\nsetup = ["touch was-set-up"]\n')
        self.hold_queue(True)
        self.curie("submit", "case.toml", "-o", "out", "--site", "site.toml")
        self.assert_says(self.curie("submit", "case.toml", "-o", "out", status=2), "still queued")
        self.status("--cancel")
        self.hold_queue(False)
        self.wait()
        self.assertIn("failed", self.status("--resubmit"))
        self.wait()
        self.assertEqual(self.status(), "done\n")
        self.assertEqual(self.summary("out")["ranks"], 2)
        self.assertTrue((self.folder / "out/job/was-set-up").exists())

    def test_a_job_near_its_limit_saves_and_requeues_itself(self):
        self.write("pump.cir", PUMP.replace(".tran 10u 1.5", ".tran 10u 6"))
        job = self.curie("submit", "pump.cir", "-o", "out", "--time", "10").stdout.split()[2].rstrip(".")
        self.assertIn("--signal=B:USR1@150", (self.folder / "out/job/job.sh").read_text())
        wait_for((self.folder / "out/tran.csv").exists)
        ask("scancel", "--batch", "--signal=USR1", job)  # as Slurm does near the limit
        wait_for(lambda: "Restarts=1" in ask("scontrol", "show", "job", job))
        self.wait()
        self.assertEqual(self.status(), "done\n")
        self.assertGreater(self.summary("out")["resumed_at"], 0)
        self.curie("run", "pump.cir", "-o", "whole")
        self.assert_near(
            self.table("tran", "out")["v(out)"][-1], self.table("tran", "whole")["v(out)"][-1], 1e-9
        )

    def test_one_task_of_an_array_requeues_only_itself(self):
        self.write("pump.cir", PUMP.replace(".tran 10u 1.5", ".tran 10u {stop}") + ".param stop=1\n")
        job = self.curie("submit", "pump.cir", "-o", "out", "--vary", "stop=1m,4").stdout.split()[2]
        wait_for((self.folder / "out/points/stop=0.001/point.json").exists)
        wait_for((self.folder / "out/points/stop=4/tran.csv").exists)
        self.assertIn(f"JobId={job} ArrayJobId={job} ", ask("scontrol", "show", "job", f"{job}_1"))
        ask("scancel", "--batch", "--signal=USR1", f"{job}_1")
        wait_for(lambda: "Restarts=1" in ask("scontrol", "show", "job", f"{job}_1"))
        self.assertIn("Restarts=0", ask("scontrol", "show", "job", f"{job}_0"))
        self.wait()
        self.assertIn("2 done", self.status())
        self.assertGreater(self.summary("out/points/stop=4")["resumed_at"], 0)

    def test_a_launcher_that_passes_on_only_sigusr1(self):
        # As MPICH's does: SIGUSR2 ends it, and after SIGUSR1 its status is 0.
        self.write("launch", '#!/bin/bash\n"$@" &\ntrap "kill -USR1 $!" USR1\nwait $!\nwait\n')
        (self.folder / "launch").chmod(0o755)
        self.write("pump.cir", PUMP.replace(".tran 10u 1.5", ".tran 10u 600"))
        launcher = self.folder / "launch"
        job = self.curie("submit", "pump.cir", "-o", "out", "--tasks", 2, "--launcher", launcher)
        wait_for((self.folder / "out/tran.csv").exists)
        ask("scancel", "--batch", "--signal=USR1", job.stdout.split()[2].rstrip("."))
        wait_for(lambda: "PENDING" in ask("squeue", "--format", "%T"))
        self.assertEqual(self.summary("out")["status"], "interrupted")
        self.status("--cancel")
        self.wait()

    def test_a_job_on_another_cluster(self):
        # A second cluster needs a database, so these stand before Slurm's commands and note each call.
        (self.folder / "bin").mkdir()
        for name in ("sbatch", "squeue", "scancel"):
            suffix = " | sed 's/^[0-9]*$/&;far/'; echo 'sbatch: a warning' >&2" if name == "sbatch" else ""
            self.write(f"bin/{name}", f'''#!/bin/bash
                echo {name} "$@" >>{self.folder}/calls
                for word; do shift; [[ $word == --clusters=far ]] || set -- "$@" "$word"; done
                {shutil.which(name)} "$@"{suffix}''')
            (self.folder / "bin" / name).chmod(0o755)
        self.write("case.cir", DIVIDER)
        self.hold_queue(True)
        with mock.patch.dict(os.environ, PATH=f"{self.folder}/bin:{os.environ['PATH']}"):
            self.curie("submit", "case.cir", "-o", "out", "--vary", "top=1,2")
            self.assertIn("2 queued", self.status())
            self.status("--cancel")
        self.hold_queue(False)
        self.wait()
        later = (self.folder / "calls").read_text().splitlines()[2:]
        self.assertEqual([(call.split()[0], "--clusters=far" in call) for call in later],
                         [("sbatch", True), ("squeue", True), ("scancel", True)])

    def test_no_time_limit_and_the_memory_of_the_gathering(self):
        self.write("case.cir", DIVIDER)
        self.hold_queue(True)
        for limit in ("0", "UNLIMITED", "infinite", "0:00:00"):
            job = self.curie("submit", "case.cir", "-o", limit, "--time", limit).stdout.split()[2].rstrip(".")
            self.assertIn("TimeLimit=UNLIMITED", ask("scontrol", "show", "job", job))
            self.status("--cancel", folder=limit)
        self.hold_queue(False)
        self.wait()

        def gathering(*options):
            script = self.curie("submit", "case.cir", "--dry-run", "--vary", *options).stdout.split("#!")[-1]
            return next(line for line in script.splitlines() if "--mem" in line).split("=")[1]

        self.assertEqual(gathering("top=1,2", "--memory", "2G"), "2G")
        self.assertGreater(int(gathering("top=lin(1,2,1e6)")[:-1]), int(gathering("top=1,2")[:-1]) + 300)

    def srun(self, *words):
        return subprocess.run(["srun", "--mem-per-cpu=1500", *words], cwd=self.folder, text=True,
                              capture_output=True, env=os.environ | MPI, timeout=200)

    def test_a_device_under_srun(self):
        self.write_case(block((10, 1, 1), (4, 1, 1)), PLATE)
        run = [PROGRAM, "run", "case.toml"]
        twice = ["bash", "-c", '[[ $SLURM_PROCID != 0 ]] || { "$@" && "$@"; }; exit', "bash", *run]
        for words, ranks in [(["-n1", *run], 1), (["-n1", "--mpi=pmi2", *run], 1), (["-n2", *twice], 1),
                             (["-n1", "--mpi=pmix", *twice], 1), (["-n2", "--mpi=pmix", *run], 2)]:
            with self.subTest(words[:2]):
                shutil.rmtree(self.folder / "results", ignore_errors=True)
                done = self.srun(*words)
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertEqual(self.summary()["ranks"], ranks)
                self.assert_near(self.table("op")["d.middle"][0], 0.5, 1e-9)
        done = self.srun("-n2", *run, "-o", "copies")
        self.assertEqual((done.returncode, done.stderr.count("2 tasks without MPI")), (2, 1), done.stderr)
        with mock.patch.dict(os.environ, PMI_SIZE="2", PMI_RANK="0"):  # as another MPI's launcher sets them
            self.assert_says(self.curie(*run[1:], "-o", "copies", status=2), "2 tasks, but MPI has 1 rank")
        self.assertFalse((self.folder / "copies").exists())

    def test_without_slurm(self):
        self.write("case.cir", DIVIDER)
        for options, status, words in [
            ([], 2, "curie sweep"),
            (["--dry-run"], 0, "#SBATCH --mem-per-cpu"),
            (["--account", "a\nb"], 2, "account"),
        ]:
            done = subprocess.run(
                [PROGRAM, "submit", "case.cir", *options],
                cwd=self.folder,
                text=True,
                capture_output=True,
                env=os.environ | {"PATH": str(self.folder)},
            )
            self.assertEqual(done.returncode, status)
            self.assertIn(words, done.stdout + done.stderr)
        self.assertFalse((self.folder / "results").exists())


if __name__ == "__main__":
    unittest.main()
