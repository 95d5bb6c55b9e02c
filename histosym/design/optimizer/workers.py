"""Where jobs run: in this process, or in worker processes that each use one BLAS thread.

`ProcessPoolExecutor` would either fork a process that has threads, or run the caller's script again in each worker,
and Ctrl-C would strike the workers too. These workers are plain interpreters that read pickled calls from a pipe.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from threadpoolctl import threadpool_limits

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_SERVE = "from histosym.design.optimizer.workers import serve; serve()"


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_one_thread(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call the function with one BLAS thread. The matrices are small, so more only get in the way of other jobs."""
    with threadpool_limits(1, user_api="blas"):
        return function(*arguments)


class InlineExecutor(Executor):
    """Runs each job at once, in the calling thread."""

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*arguments, **keywords))
        return future


class Workers(ThreadPoolExecutor):
    """Each thread hands its jobs to a process of its own. Shutting down ends the jobs that are running."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._closed = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._call, pickle.dumps((function, arguments, keywords)))

    def _process(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise RuntimeError("the workers have been shut down")
            if (thread := threading.get_ident()) not in self._processes:
                path = os.pathsep.join(map(os.path.abspath, sys.path))
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"PYTHONPATH": path}, process_group=0,
                    creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
                )  # fmt: skip
            return self._processes[thread]

    def _call(self, job: bytes) -> Any:
        process = self._process()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(job)
            process.stdin.flush()
            failed, result = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise BrokenExecutor(f"a worker process ended with code {process.wait()}") from None
        if failed:
            raise result
        return result

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes.values():
            process.kill()
        super().shutdown(cancel_futures=cancel_futures)
        for process in self._processes.values():
            with suppress(OSError), process:  # closes the pipes and reaps the process
                pass


def serve() -> None:
    """Answer calls until the other end of the pipe is gone."""
    answers, sys.stdout = os.dup(sys.stdout.fileno()), sys.stderr
    with suppress(EOFError, BrokenPipeError), open(answers, "wb") as pipe:
        while True:
            function, arguments, keywords = pickle.load(sys.stdin.buffer)
            try:
                answer = False, function(*arguments, **keywords)
            except Exception as error:
                answer = True, error
            pickle.dump(answer, pipe)
            pipe.flush()
