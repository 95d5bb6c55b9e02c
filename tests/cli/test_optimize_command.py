import json
import os
import signal
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path

import pytest

from histosym.io import load

QUICK = ("--starts", 1, "--hops", 0, "--workers", 1)


def test_a_table_in_and_a_configuration_out(cli, tmp_path):
    (tmp_path / "bins.csv").write_text("low,high\n2,3\n3,4\n5,6\n")
    code, out, err = cli("optimize", tmp_path / "bins.csv", "--domain", "interval:0,10", *QUICK)
    assert code == 0 and "3 disjoint intervals" in err
    supports = json.loads(out)["supports"]
    assert {support["radius"] for support in supports} == {"0.5"}
    assert sorted(float(support["center"][0]) for support in supports) == pytest.approx([0.5, 5, 9.5], abs=0.2)


def test_a_family_improves_and_certify_agrees(cli, tmp_path):
    path = tmp_path / "padua.csv"
    code, out, _ = cli("optimize", "--family", "padua", "--degree", 1, "-o", path, "--json", *QUICK)
    found = json.loads(out)
    assert code == 0 and found["improved"] and float(found["initial"]["upper"]) == pytest.approx(2)
    assert json.loads(cli("certify", path, "--json")[1])["lebesgue"]["upper"] == found["lebesgue"]["upper"]


def test_json_without_a_file_holds_the_configuration(cli):
    found = json.loads(cli("optimize", "--degree", 1, "--domain", "interval", "--json", "--time", "1h", *QUICK)[1])
    assert sorted(support["at"] for support in found["configuration"]["supports"]) == [["-1"], ["1"]]


def test_resume_begins_afresh_then_goes_on_and_refuses_another_problem(cli, tmp_path):
    path = tmp_path / "best.json"
    command = ("optimize", "--domain", "interval", "--resume", "-o", path, "--json", *QUICK)
    first, second = (json.loads(cli(*command, "--degree", 3)[1]) for _ in range(2))
    assert first["initial"] is None and second["initial"] == first["lebesgue"]
    saved = path.read_bytes()
    for change, complaint in [(("--degree", 2), "degree 3, not 2"), (("--domain", "interval:0,1"), "another domain")]:
        code, _, err = cli(*command, *change)
        assert code == 2 and complaint in err and path.read_bytes() == saved


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "--degree"),
        ("--degree 2 --time soon", "expected a time"),
        ("--degree 2 --time 0", "expected a time"),
        ("--degree 2 --resume", "--output"),
        ("--degree 2 --radius max", "--family"),
        ("--degree 2 --radius wide", "the radius"),
        ("--degree 2 --domain ball:0,0,0,0,1", "dimension 4"),
        ("--space Q2 --domain square", "total degree, and the space is Q2"),
        ("--family halton", "--degree"),
        ("file.csv --family halton", "not from both"),
    ],
)
def test_bad_input(cli, arguments, complaint):
    code, out, err = cli("optimize", *arguments.split())
    assert (code, out) == (2, "") and complaint in err


def children(pid):
    return [int(child) for path in Path(f"/proc/{pid}/task").glob("*/children") for child in path.read_text().split()]


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C as a POSIX terminal does")
def test_ctrl_c_keeps_the_best_and_ends_the_workers(cli, tmp_path):
    path = tmp_path / "best.json"
    command = [sys.executable, "-m", "histosym", "optimize", "--degree", "4", "--time", "1h", "--workers", "2"]
    with subprocess.Popen(
        [*command, "-o", path, "--json"], stdout=subprocess.PIPE, stderr=subprocess.PIPE, process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background shell job would ignore it
    ) as process:  # fmt: skip
        try:
            while not path.exists() and process.poll() is None:
                time.sleep(0.05)
            assert len(load(path)) == 15  # the checkpoint
            workers = children(process.pid)
            os.killpg(process.pid, signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    found = json.loads(out)
    assert (process.returncode, found["stopped"], err) == (130, "interrupted", b"")
    assert Decimal(found["lebesgue"]["upper"]) < 4
    assert json.loads(cli("certify", path, "--json")[1])["lebesgue"]["upper"] == found["lebesgue"]["upper"]
    if Path("/proc/thread-self/children").exists():
        assert len(workers) == 2 and not any(Path(f"/proc/{worker}").exists() for worker in workers)
    assert [file.name for file in tmp_path.iterdir()] == ["best.json"]
