import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from support import HOME

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere there is no server.")

START = "from ieeg_speech import warm; import os; warm.start(); "
RUN = START + "print(os.environ['IEEG_SPEECH_WARM'], flush=True); input()"
HEAD = "import os, sys, time\nfrom ieeg_speech.warm import hand_over\nhand_over()\n"


class Run:
    """Stands in for Snakemake: it starts the server, and its jobs are scripts."""

    def __init__(self, folder):
        self.folder, self.environment = folder, os.environ | {"PYTHONPATH": str(HOME)}
        self.process = self.python("-c", RUN, stdin=subprocess.PIPE)
        self.address = self.environment["IEEG_SPEECH_WARM"] = self.process.stdout.readline().strip()

    def python(self, *arguments, **options):
        options = {"env": self.environment, "stdout": subprocess.PIPE, "text": True} | options
        return subprocess.Popen([sys.executable, *arguments], **options)

    def start(self, code, *arguments, **options):
        script = self.folder / f"job{time.monotonic_ns()}.py"
        script.write_text(HEAD + code)
        return self.python(script, *arguments, **options)

    def output(self, code, *arguments, **options):
        return self.start(code, *arguments, **options).communicate(timeout=60)[0].strip()


@pytest.fixture
def run(tmp_path):
    started = Run(tmp_path)
    yield started
    if started.process.poll() is None:
        started.process.communicate("\n", timeout=60)


def ends(pid):
    deadline, status = time.monotonic() + 30, Path(f"/proc/{pid}/status")
    while time.monotonic() < deadline:
        try:
            if "zombie" in status.read_text():
                return True
        except OSError:
            return True
        time.sleep(0.01)
    return False


def test_a_job_finds_the_libraries_of_earlier_ones_but_none_of_their_changes(run):
    look = "print('numpy' in sys.modules); import numpy; print(numpy.pi < 4, 'X' in os.environ)\n"
    change = "numpy.pi = 5; os.environ['X'] = '1'"
    assert run.output(look + change).split() == ["False", "True", "False"]
    assert run.output(look).split() == ["True", "True", "False"]


def test_a_job_has_its_callers_arguments_folder_and_environment(run, tmp_path):
    code = "print(sys.argv[1], os.getcwd(), os.environ['OWN'], __name__)"
    said = run.output(code, "ü", cwd=tmp_path, env=run.environment | {"OWN": "x" * 100_000})
    assert said == f"ü {tmp_path} {'x' * 100_000} __main__"


@pytest.mark.skipif(os.cpu_count() < 2, reason="The libraries take no more threads than cores.")
@pytest.mark.slow
def test_a_job_gets_its_own_number_of_threads(run):
    code = "import numpy, torch, threadpoolctl\n"
    code += "counts = {pool['num_threads'] for pool in threadpoolctl.threadpool_info()}\n"
    code += "print(counts | {torch.get_num_threads()})"
    for count in "121":
        asked = {f"{name}_NUM_THREADS": count for name in ("OMP", "OPENBLAS", "MKL")}
        assert run.output(code, env=run.environment | asked) == f"{{{count}}}"


@pytest.mark.parametrize(
    ("code", "status"),
    [("", 0), ("sys.exit(3)", 3), ("1 / 0", 1), ("os.kill(os.getpid(), 9)", 137)],
)
def test_the_caller_ends_as_its_job_does(run, code, status):
    job = run.start(f"print(os.getpid(), flush=True)\n{code}", stderr=subprocess.PIPE)
    pid, errors = job.communicate(timeout=60)
    assert int(pid) != job.pid and job.returncode == status
    assert ("ZeroDivisionError" in errors) == (status == 1)


def test_a_job_loses_nothing_that_it_left_for_its_exit(run, tmp_path):
    code = "file = open('left', 'w'); file.write('a')\ndef last(): file.write('b')\n"
    run.output(code + "import atexit; atexit.register(last)", cwd=tmp_path)
    assert (tmp_path / "left").read_text() == "ab"


@pytest.mark.parametrize("end", ["caller", "watcher", "Ctrl-C"])
def test_a_job_does_not_outlive_its_caller_or_its_watcher(run, end):
    stubborn = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)\n"
    code = stubborn + "print(os.getpid(), os.getppid(), flush=True); time.sleep(60)"
    with run.start(code, stderr=subprocess.DEVNULL) as job:
        pid, watcher = map(int, job.stdout.readline().split())
        if end == "Ctrl-C":
            os.kill(watcher, signal.SIGINT)
            job.terminate()  # A test run that was started in the background ignores SIGINT.
        else:
            os.kill(job.pid if end == "caller" else watcher, signal.SIGKILL)
        assert ends(pid) and job.wait() != 0


def test_without_the_server_a_job_runs_by_itself(run):
    server = int(Path(f"/proc/{run.process.pid}/task/{run.process.pid}/children").read_text())
    os.kill(server, signal.SIGKILL)
    assert ends(server)
    job = run.start("print(os.getpid())")
    assert int(job.communicate(timeout=60)[0]) == job.pid


@pytest.mark.parametrize("killed", [False, True])
def test_the_server_is_private_and_ends_with_the_run(run, killed):
    folder = Path(run.address).parent
    assert folder.stat().st_mode & 0o077 == 0
    if killed:
        run.process.kill()
    run.process.communicate("\n", timeout=60)  # which waits for all that share its output
    assert not folder.exists()


def test_the_jobs_cpu_time_counts_as_the_runs(run):
    run.output("while time.process_time() < 1: pass")
    before = sum(os.times()[2:4])
    run.process.communicate("\n", timeout=60)
    assert sum(os.times()[2:4]) - before > 0.95
