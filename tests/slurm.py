"""Run a small study on a real one-node Slurm and locally, and compare the tables.

`make test-slurm`, as root on a machine without a Slurm config. Everything listens on loopback.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from small_study import SMALL_CONFIG, differing_tables, simulate_small_study
from support import HOME, run_workflow

# The job-step plugin drops SLURM_CONF, so the config must be where Slurm looks by itself.
SYSTEM_CONFIG = Path("/etc/slurm/slurm.conf")
CONFIG = """\
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={0}/munge.socket
StateSaveLocation={0}/state
SlurmdSpoolDir={0}/spool
SlurmctldPidFile={0}/slurmctld.pid
SlurmdPidFile={0}/slurmd.pid
SlurmctldLogFile={0}/slurmctld.log
SlurmdLogFile={0}/slurmd.log
JobCompType=jobcomp/filetxt
JobCompLoc={0}/jobs.txt
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
"""
# There is no accounting, so job states come from squeue.
QUICK = ["--slurm-status-command=squeue", "--slurm-init-seconds-before-status-checks=2"]
QUICK += ["--seconds-between-status-checks=2", "--slurm-no-account"]


def start_slurm(folder, cleanup):
    folder.chmod(0o755)
    SYSTEM_CONFIG.write_text(CONFIG.format(folder))
    cleanup.callback(SYSTEM_CONFIG.unlink)
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(os.urandom(128))
    files = ("socket", "key-file", "pid-file", "seed-file")
    munged = ["munged", "-F", *(f"--{k}={folder}/munge.{k.removesuffix('-file')}" for k in files)]
    for command in (munged, ["slurmctld", "-D"], ["slurmd", "-D", "-N", "localhost"]):
        daemon = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        cleanup.callback(daemon.wait)
        cleanup.callback(daemon.terminate)
        time.sleep(2)
        assert daemon.poll() is None, f"{command[0]} did not start"


def main():
    if SYSTEM_CONFIG.exists() or SYSTEM_CONFIG.is_symlink() or "SLURM_CONF" in os.environ:
        sys.exit("This machine has a Slurm config already. It is left alone, and nothing is run.")
    if os.geteuid() or not shutil.which("slurmctld"):
        sys.exit("Run this as root, with Debian's slurm-wlm and munge installed.")
    with ExitStack() as cleanup:
        folder = Path(cleanup.enter_context(tempfile.TemporaryDirectory()))
        start_slurm(folder, cleanup)
        simulate_small_study(folder / "bids")
        config = SMALL_CONFIG | {"bids_root": folder / "bids"}
        cluster = run_workflow(
            folder / "cluster", config, "all", f"--profile={HOME / 'slurm'}", *QUICK
        )
        local = run_workflow(folder / "local", config)
        jobs = re.findall(r"JobState=(\w+)", (folder / "jobs.txt").read_text())
        steps = len(list(cluster.folder.glob("results/logs/**/*.log")))
        assert set(jobs) == {"COMPLETED"} and len(jobs) < steps / 2, jobs
        assert not differing_tables(cluster, local)
        print(f"Slurm ran {steps} steps in {len(jobs)} jobs, and gave the tables of a local run.")


if __name__ == "__main__":
    main()
