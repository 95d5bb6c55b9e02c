"""Timing two ways of doing one job in the same run, and a job's peak memory."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple


class Comparison(NamedTuple):
    work: str
    against: str
    ours_seconds: float
    theirs_seconds: float


def best_time(job: Callable[[], object], repeats: int = 5, seconds: float = 10) -> float:
    """The shortest of up to ``repeats`` runs; no new run starts after ``seconds``."""
    times: list[float] = []
    while len(times) < repeats and sum(times) < seconds:
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def fresh_processes() -> ProcessPoolExecutor:
    """One for each job. A process inherits its parent's peak memory, so they start from a small server."""
    return ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1)


def peak_megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // (2**20 if sys.platform == "darwin" else 2**10)
