"""Foreseeing what would not fit in memory."""

import pytest

from histosym.numbers import precision


def machine(tmp_path, monkeypatch, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(precision, "_PROC", tmp_path / "proc")
    monkeypatch.setattr(precision, "_CGROUPS", tmp_path / "groups")


@pytest.mark.parametrize(
    ("files", "free"),
    [
        ({}, 1_024_000_000),
        ({"proc/self/cgroup": "0::/a/b\n", "groups/a/b/memory.max": "max\n", "groups/a/memory.max": "9000\n",
          "groups/a/memory.current": "5000\n", "groups/a/memory.stat": "anon 4000\ninactive_file 700\n"}, 4700),
        ({"proc/self/cgroup": "5:cpu:/\n4:memory:/a\n", "groups/memory/a/memory.limit_in_bytes": "9000\n",
          "groups/memory/a/memory.usage_in_bytes": "9500\n"}, 0),
    ],
    ids=["no group", "a parent's limit", "version 1"],
)  # fmt: skip
def test_the_tightest_limit_counts(tmp_path, monkeypatch, files, free):
    machine(tmp_path, monkeypatch, {"proc/meminfo": "MemAvailable: 999000 kB\nSwapFree: 1000 kB\n", **files})
    assert precision.free_bytes() == free
    with pytest.raises(precision.TooLargeError, match="the work needs about 2,000 MB"):
        precision.require_memory(2e9, "the work")
