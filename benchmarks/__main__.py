"""Print the tables of docs/performance.md."""

import argparse
from collections.abc import Iterable, Sequence
from importlib import import_module


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    return ["| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *rows)]


def _seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{value * 1e3:.3g} ms"


def alternatives() -> list[str]:
    from benchmarks import lebesgue, verdicts

    rows = (
        [
            c.work,
            c.against,
            _seconds(c.ours_seconds),
            _seconds(c.theirs_seconds),
            f"{(ratio := c.theirs_seconds / c.ours_seconds):,.{int(ratio < 10)}f}×",
        ]
        for c in (*verdicts.comparisons(), *lebesgue.comparisons())
    )
    return _table(["Work", "Against", "Ours", "Theirs", "Ratio"], rows)


def product() -> list[str]:
    from benchmarks.lebesgue import product_shares

    return _table(["d", "Cells", "Search", "Bare product", "Share"], product_shares())


def growth() -> list[str]:
    from benchmarks.growth import rows

    return _table(["Work", "d", "N", "Time", "Peak memory"], rows())


def main() -> None:
    here = {section.__name__: section for section in (alternatives, product, growth)}
    names = [*here, "cliffs", "certificates", "sweeps", "reading"]  # the others are modules with a report
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    for name in parser.parse_args().only:
        print(f"\n## {name}\n", flush=True)
        print("\n".join((here.get(name) or import_module(f"benchmarks.{name}").report)()), flush=True)


if __name__ == "__main__":
    main()
