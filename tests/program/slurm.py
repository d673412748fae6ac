"""A real Slurm of one node, on loopback, with all its state in a scratch folder."""
import getpass
import os
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from bench import wait_for


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def configuration(folder):
    host, user = socket.gethostname().split(".")[0], getpass.getuser()
    return f"""ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket,cred_expire=5
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0,max_array_tasks=3
MpiDefault=none
MailProg=/bin/true
ReturnToService=2
MaxArraySize=4
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes={host} Default=YES State=UP
"""


def ask(*words):
    return subprocess.run(words, text=True, capture_output=True).stdout.strip()


@contextmanager
def cluster():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))

        def serve(*words):
            log = stack.enter_context(open(folder / f"{Path(words[0]).name}.log", "w"))
            daemon = subprocess.Popen(words, stdout=log, stderr=log)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        folder.chmod(0o755)
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "slurm.conf").write_text(configuration(folder))
        os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
        serve("/usr/sbin/munged", "--foreground", "--force",
              *(f"--{option}={folder}/munge.{option.split('-')[0]}"
                for option in ("socket", "key-file", "pid-file", "seed-file")))
        wait_for((folder / "munge.socket").exists, 60)
        serve("/usr/sbin/slurmctld", "-D")
        serve("/usr/sbin/slurmd", "-D")
        wait_for(lambda: ask("sinfo", "--noheader", "--format", "%T") == "idle", 120)
        try:
            yield
        finally:
            ask("scancel", "--partition", "main")
            wait_for(lambda: not ask("squeue", "--noheader"), 120)
