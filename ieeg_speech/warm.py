"""Spare a job its imports, which take longer than most jobs' own work.

A server keeps the libraries that earlier jobs of this run have loaded, and runs no job itself. A
job's script hands itself over to a fresh fork of it, so no job can leave anything to the next.
"""

import atexit
import ctypes
import gc
import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO

_ADDRESS = "IEEG_SPEECH_WARM"
# Loading these changes no setting, and starts no thread or GPU, which a fork would lose. Some parts
# of torch may.
_KEPT = re.compile(
    r"(mne|mne_bids|numpy|pandas|pydantic|scipy|sklearn|snakemake)(\..*)?|torch(\._dynamo)?"
    r"|numba|ieeg_speech\.(config|inputs|signals|stats|store|analyses\.\w+\.settings)(\..*)?"
)
_ONE_THREAD = {
    f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")
}
_STREAMS = [0, 1, 2]
_PR_SET_PDEATHSIG = 1


def start() -> None:
    """Serve the jobs that this process starts, until it ends. A fork is safe only on Linux."""
    if sys.platform != "linux":
        return
    folder = tempfile.mkdtemp(prefix="ieeg-speech-")  # which no other user can enter
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/socket")
        listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", __file__, str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        )
        atexit.register(server.communicate)
        os.environ[_ADDRESS] = listener.getsockname()


def hand_over() -> None:
    """Have the server run this script from its top, and end as that does. Without one, return."""
    job = {"argv": sys.argv, "path": sys.path, "folder": str(Path.cwd())}
    with socket.socket(socket.AF_UNIX) as connection, connection.makefile() as answers:
        try:
            connection.connect(os.environ.pop(_ADDRESS))
            socket.send_fds(connection, [b" "], _STREAMS)
            connection.sendall(json.dumps(job | {"environment": {**os.environ}}).encode() + b"\n")
            if not answers.readline():  # The server ended before it took the job.
                return
        except (KeyError, OSError):
            return
        code = int(answers.read() or -signal.SIGKILL)
    os._exit(code if code >= 0 else 128 - code)  # as a shell reports a signal


def _serve(listener: socket.socket) -> None:
    loaded = Path(listener.getsockname()).with_name("loaded")
    loaded.touch()
    finished: list[ModuleType] = []
    atexit.register(_leave_quickly, finished)  # first, so that it runs after the libraries' own
    gc.disable()
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the jobs alone.
    with listener, loaded.open() as news:
        job = _fork_for_each_job(listener, news)
    signal.signal(signal.SIGINT, on_interrupt)
    gc.freeze()  # A collection would make the fork copy all the libraries' memory.
    gc.enable()
    atexit.register(_note_new_modules, loaded, set(sys.modules))
    finished.append(_run(job))


def _run(job: dict[str, Any]) -> ModuleType:
    """Run the script as its caller would have, and return it as a module."""
    sys.argv = job["argv"]
    os.chdir(job["folder"])
    os.environ.clear()
    os.environ.update(job["environment"])
    if (threads := int(os.environ.get("OMP_NUM_THREADS", 1))) > 1:
        from threadpoolctl import threadpool_limits

        threadpool_limits(threads)  # The libraries were loaded for one.
    script = sys.modules["__main__"] = ModuleType("__main__")
    script.__file__ = sys.argv[0]
    exec(compile(Path(sys.argv[0]).read_bytes(), sys.argv[0], "exec"), vars(script))
    return script


def _fork_for_each_job(listener: socket.socket, news: TextIO) -> dict[str, Any]:
    """Returns only in a fork, with its job. The server ends when its input is closed."""
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection, connection.makefile() as request:
            streams = socket.recv_fds(connection, 1, len(_STREAMS))[1]
            if (line := request.readline()).endswith("\n"):
                job: dict[str, Any] = json.loads(line)
                sys.path[:] = job["path"]
                for name in news.read().split():
                    with suppress(Exception):  # A job that needs it will meet the error.
                        import_module(name)
                if os.fork() == 0:
                    listener.close()
                    for stream, number in zip(streams, _STREAMS, strict=True):
                        os.dup2(stream, number)
                    _fork_and_watch(connection)
                    return job
        for stream in streams:
            os.close(stream)
        _collect_ended_forks()
    _collect_ended_forks()
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)  # also after a crash
    os._exit(0)


def _fork_and_watch(connection: socket.socket) -> None:
    """Returns in a further fork. This one ties its life to the caller's, and reports its end."""
    with suppress(OSError):
        connection.sendall(b"taken\n")
    if (job := os.fork()) == 0:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        return

    def end_with_the_caller() -> None:
        with suppress(OSError):
            connection.recv(1)
        os.kill(job, signal.SIGKILL)

    threading.Thread(target=end_with_the_caller).start()
    code = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    with suppress(OSError):
        connection.sendall(str(code).encode())
    os._exit(0)


def _collect_ended_forks() -> None:
    """That also adds their CPU time to the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _leave_quickly(finished: list[ModuleType]) -> None:
    """Taking the libraries apart would cost a job that ended well a third of a second."""
    if finished:
        vars(finished[0]).clear()  # which closes any file that it left open
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(0)


def _note_new_modules(loaded: Path, before: set[str]) -> None:
    new = [name for name in sys.modules if name not in before and _KEPT.fullmatch(name)]
    with suppress(OSError), loaded.open("a") as file:
        file.write("".join(f"{name}\n" for name in new))


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
