"""The same seed gives the same layout wherever the jobs run."""

import asyncio
import math
import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
import sympy
from threadpoolctl import threadpool_info

from histosym.configuration import Configuration
from histosym.design.optimizer import search as plan
from histosym.design.optimizer.run import _seeds, optimize
from histosym.design.optimizer.setting import Setting
from histosym.design.optimizer.workers import InlineExecutor, Workers
from histosym.errors import UndecidedError
from histosym.geometry import Box
from histosym.numbers.precision import at_precision

SEARCH = {"degree": 3, "domain": Box(-1, 1), "starts": 3, "hops": 1, "seed": 5}


@pytest.fixture(scope="module")
def alone():
    return optimize(workers=1, **SEARCH).config


def test_another_seed_gives_another_layout(alone):
    assert optimize(workers=1, **SEARCH | {"seed": 6}).config != alone


def test_an_executor_is_used_and_left_open(alone):
    class Counting(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *call):
            self.jobs += 1
            return super().submit(*call)

    before = threadpool_info()
    with Counting(3) as executor:
        assert optimize(executor=executor, **SEARCH).config == alone
        assert executor.jobs > 6
        assert executor.submit(abs, -1).result() == 1
    assert threadpool_info() == before


@pytest.mark.parametrize(
    "search", [SEARCH | {"radius": "0.05"}, {"degree": 4, "domain": "triangle", "symmetric": True}]
)
def test_no_job_waits_for_the_lock_on_the_precision(search):
    class Locking(ThreadPoolExecutor):
        def submit(self, *call):
            with at_precision(64):
                future = super().submit(*call)
                future.result(timeout=60)
            return future

    with Locking(1) as executor:
        assert optimize(executor=executor, **search | {"starts": 1, "hops": 1}).stopped == "finished"


def test_searches_on_several_threads_do_not_disturb_each_other():
    def run(degree):
        with ThreadPoolExecutor(2) as executor:
            return optimize(degree=degree, domain="interval", starts=1, hops=0, executor=executor).config

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(run, (1, 2, 3), timeout=120)) == [run(degree) for degree in (1, 2, 3)]


def test_a_local_dask_cluster(alone):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert optimize(executor=client.get_executor(), **SEARCH).config == alone
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > 6


def test_a_script_needs_no_main_guard(alone, tmp_path):
    script = tmp_path / "plain.py"
    script.write_text(
        "from histosym.design.optimizer.run import optimize\n"
        "from histosym.geometry import Box\n"
        "print('once')\n"
        "print(optimize(degree=3, domain=Box(-1, 1), starts=3, hops=1, seed=5, workers=2).config.supports)\n"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=300)
    assert (done.stdout, done.stderr) == (f"once\n{alone.supports}\n", "")


def test_workers_have_one_thread_and_report_failures(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "4")
    with Workers(1) as workers:
        assert workers.submit(os.getpid).result() != os.getpid()
        assert workers.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        with pytest.raises(ValueError, match=r"math domain|nonnegative"):
            workers.submit(math.sqrt, -1).result()
        with pytest.raises(BrokenExecutor, match="code 7"):
            workers.submit(os._exit, 7).result()


def test_a_lost_worker_does_not_lose_the_best():
    class Failing(ThreadPoolExecutor):
        jobs = 0

        def submit(self, *call):
            self.jobs += 1
            if self.jobs > 1:
                raise BrokenExecutor("out of memory")
            return super().submit(*call)

    with Failing(1) as executor:
        found = optimize(executor=executor, workers=1, **SEARCH)
    assert (found.stopped, found.warnings) == ("interrupted", ("the search broke off: out of memory",))
    assert found.lebesgue.upper < 1.5


class Breaking(InlineExecutor):
    """Runs the first ``sound`` jobs. The others fail with ``error``, or are cancelled without notice."""

    def __init__(self, sound, error):
        self.sound, self.error = sound, error

    def submit(self, *call):
        self.sound -= 1
        if self.sound >= 0:
            return super().submit(*call)
        future = Future()
        future.set_exception(self.error) if self.error else future.cancel()
        return future


@pytest.mark.parametrize("error", [Exception("killed"), CancelledError(), asyncio.CancelledError(), OSError(), None])
def test_any_breakdown_keeps_the_results_that_came_with_it(error):
    found = optimize(executor=Breaking(1, error), workers=3, **SEARCH)
    assert found.stopped == "interrupted" and found.lebesgue.upper < 1.5
    assert type(error or CancelledError()).__name__ in found.warnings[0]
    with pytest.raises(UndecidedError, match="the search broke off"):
        optimize(executor=Breaking(0, error), **SEARCH)


def test_a_fault_in_a_job_is_no_breakdown(monkeypatch):
    monkeypatch.setattr(plan, "hop", lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        optimize(workers=1, **SEARCH)


@pytest.mark.parametrize("lost", ["worker", "scheduler", "client"])
def test_a_dask_cluster_that_dies_does_not_lose_the_best(lost):
    distributed = pytest.importorskip("distributed")
    scheduler = {"dashboard_address": "127.0.0.1:0", "allowed_failures": 0}
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None, "scheduler_kwargs": scheduler}
    with (
        pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "5s"}),
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, processes=lost == "worker", **options) as cluster,
        distributed.Client(cluster) as client,
    ):

        class Dying(Executor):
            jobs, inner = 0, client.get_executor()

            def submit(self, *call):
                self.jobs += 1
                if self.jobs != 2:
                    return self.inner.submit(*call)
                if lost == "worker":
                    return self.inner.submit(os._exit, 1)
                future = self.unserved.submit(*call)
                client.close() if lost == "client" else cluster.sync(cluster.scheduler.close)
                return future

        Dying.unserved = client.get_executor(resources={"absent": 1})  # so that the job is pending at the end
        found = optimize(executor=Dying(), workers=1, **SEARCH)
    assert found.stopped == "interrupted" and found.lebesgue.upper < 1.5
    assert ("KilledWorker" if lost == "worker" else "Cancelled") in found.warnings[0]


@pytest.mark.parametrize("whole", [np.int64, np.uint8, sympy.Integer])
def test_counts_may_be_numpy_or_sympy_integers(whole, alone):
    counts = {"workers": 1, "digits": 9} | {name: SEARCH[name] for name in ("degree", "starts", "hops", "seed")}
    found = optimize(domain=SEARCH["domain"], **{name: whole(count) for name, count in counts.items()})
    assert found.config == alone and type(found.seed) is int


@pytest.mark.parametrize(("centers", "expected"), [(["1/3"], 1834458033), (["-1/2", "sqrt(2)/2"], 2108646533)])
def test_a_start_gives_the_seed_that_it_gave_in_earlier_releases(centers, expected):
    assert _seeds(7, Setting(Configuration.from_arrays(centers, "0.1"), None, None, None)) == (7, expected)
