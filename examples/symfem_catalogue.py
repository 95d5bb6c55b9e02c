"""Certify every element of symfem, at its lowest three orders on each cell, and write the table of docs/catalogue.md.

    nice python -m examples.symfem_catalogue [--seconds 10] [--only Regge] [--steps prove compare]

The step "prove" finds the verdict and Λ. The step "compare" checks that our Lagrange basis is symfem's. Each has a
limit of processor time for each element, which needs a Unix. The results are saved after each element, so a run that is
stopped resumes where it was. A step that ran out of time is tried again when the limit is higher.
"""

import argparse
import json
import signal
import time
from collections import Counter, defaultdict
from contextlib import contextmanager
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from pathlib import Path

import symfem
import sympy
from sympy.polys.matrices import DomainMatrix

import histosym as hs
from histosym.io.atomic import write_atomically
from histosym.numbers.digits import proved_text, rounded_text
from histosym.numbers.fields import is_zero

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- examples/symfem_catalogue.py writes all that follows. -->"
DIGITS = 6
#: A phrase in a refusal of `from_element`, and what the table says for it.
REFUSALS = {
    "is piecewise": "piecewise",
    "is rational": "rational",
    "no functionals": "no functionals",
    "are dependent": "singular",
}


def catalogue():
    """Each (family, cell, order), with the lowest orders first."""
    entries = []
    for family in symfem.create._elementlist:
        for cell in family.references:
            limits = [getattr(family, name, {}) for name in ("min_order", "max_order")]
            lowest, highest = (limit.get(cell) if isinstance(limit, dict) else limit for limit in limits)
            orders = [order for order in range(lowest or 0, (lowest or 0) + 3) if highest is None or order <= highest]
            entries += [(rank, family.names[0], cell, order) for rank, order in enumerate(orders)]
    return [entry[1:] for entry in sorted(entries)]


def create(family, cell, order):
    """The element with symfem's defaults. Two things have none: the size of a polygon, and a transition's orders."""
    options = {}
    if family == "transition":
        options["edge_orders"] = [order] + [1] * (2 if cell == "triangle" else 5)
        options["face_orders"] = None if cell == "triangle" else [1] * 4
    return symfem.create_element("dual polygon(4)" if cell == "dual polygon" else cell, family, order, **options)


@contextmanager
def time_limit(seconds):
    """Interrupt the block as Ctrl-C would, so that a search for Λ hands over its bounds. A real Ctrl-C passes on."""
    expired = []

    def interrupt(*_):
        expired.append(True)
        raise KeyboardInterrupt

    earlier = signal.signal(signal.SIGPROF, interrupt)
    try:
        try:
            signal.setitimer(signal.ITIMER_PROF, seconds)
            yield
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except KeyboardInterrupt:
        if not expired:
            raise
    finally:
        signal.signal(signal.SIGPROF, earlier)


def dual_rank(element):
    """The exact rank of symfem's own dual matrix, found without histosym."""
    dual = element.get_dual_matrix(caching=False).expand()
    return DomainMatrix.from_Matrix(dual, extension=True).to_field().rank()


def has_symfem_s_basis(element):
    """Whether our Lagrange basis is proved equal to symfem's, function by function."""
    pairs = zip(hs.lagrange_basis(hs.from_element(element)), element.get_basis_functions(), strict=True)
    return all(
        is_zero(a - b)
        for ours, theirs in pairs
        for a, b in zip(sympy.flatten([ours]), sympy.flatten([theirs.as_sympy()]), strict=True)
    )


def prove(entry, record):
    """Fill in the record as the work goes on, so that it tells how far it got."""
    record["status"] = "time (symfem)"
    try:
        element = create(*entry)
    except Exception as error:
        record.update(status="not in symfem", reason=repr(error))
        return
    record.update(status="time (conversion)", size=element.space_dim)
    try:
        config = hs.from_element(element)
        record.update(status="time (verdict)", components=config.space.components, degree=config.degree)
        verdict = hs.certify(config)
        record["status"] = {"not_unisolvent": "singular"}.get(verdict.verdict, verdict.verdict)
    except (hs.InputError, hs.UndecidedError) as error:
        status = next((word for phrase, word in REFUSALS.items() if phrase in str(error)), "refused")
        record.update(status=status, reason=str(error))
    if record["status"] == "singular":
        record["dual_rank"] = dual_rank(element)
    if record["status"] == "unisolvent":
        found = None
        try:
            found = hs.lebesgue_constant(config, DIGITS + 1)
        except (hs.InputError, hs.UndecidedError) as error:
            record["reason"] = str(error)
        except KeyboardInterrupt as interrupt:
            found = getattr(interrupt, "enclosure", None)
            raise
        finally:
            if found is not None:
                record.update(lower=str(found.lower), upper=str(found.upper), stopped_by=found.stopped_by)


def compare(entry, record):
    try:
        record["basis"] = "equal" if has_symfem_s_basis(create(*entry)) else "different"
    except (hs.InputError, hs.UndecidedError) as error:
        record["basis"] = f"not compared: {error}"


def run(step, entry, record, seconds):
    """Take one step for one element, if it is still due. Return whether it was."""
    earlier = record.get(step.__name__, {"finished": False, "seconds": 0})
    if earlier["finished"] or earlier["seconds"] >= seconds:
        return False
    if step is compare and record.get("status") != "unisolvent":
        return False
    start, spent = time.process_time(), {"finished": False, "seconds": seconds}
    with time_limit(seconds):
        step(entry, record)
        spent = {"finished": True, "seconds": round(time.process_time() - start, 1)}
    record[step.__name__] = spent
    return True


def outcome(record):
    """The entry of the table: Λ in proved digits, or bounds that are rounded outward, or why there is neither."""
    if (status := record.get("status", "not run")) != "unisolvent":
        return "**singular**" if status == "singular" else status
    if "lower" not in record:
        return "unisolvent, " + ("no bounds" if "reason" in record else "time (Λ)")
    lower, upper = Decimal(record["lower"]), Decimal(record["upper"])
    if record["stopped_by"] is None and (proved := proved_text(lower, upper, DIGITS)):
        return proved[0]
    bounds = f"[{rounded_text(lower, DIGITS, ROUND_FLOOR)}, {rounded_text(upper, DIGITS, ROUND_CEILING)}]"
    return bounds + {None: "", "interrupt": " time"}.get(record["stopped_by"], f" {record['stopped_by']}")


def key(entry):
    return ", ".join(map(str, entry))


def table(records):
    """The summary and the table, with one row for each family and cell."""
    rows, counts = defaultdict(dict), Counter()
    for entry in catalogue():
        record = records.get(key(entry), {})
        rows[entry[:2]][entry[2]] = outcome(record)
        kind = record.get("status", "not run")
        if kind == "unisolvent":
            close = "with Λ to the digits asked" if record.get("stopped_by") is None else "with wider bounds on Λ"
            kind += f", {close if 'lower' in record else 'without bounds on Λ'}"
        counts[kind] += 1
    bases = Counter(record.get("basis") for record in records.values() if record.get("status") == "unisolvent")
    lines = [f"## Results for symfem {symfem.__version__}", "", "| Outcome | Elements |", "| --- | --- |"]
    lines += [f"| {kind} | {count} |" for kind, count in [*counts.most_common(), ("all", counts.total())]]
    if limits := [record["prove"]["seconds"] for record in records.values() if not record["prove"]["finished"]]:
        lines += ["", f"An element that ran out of time had from {min(limits):g} to {max(limits):g} s."]
    lines += [
        "",
        f"Of the {bases.total()} unisolvent elements, the Lagrange basis is proved equal to symfem's for",
        f"{bases['equal']} and differs for {bases['different']}. "
        f"The comparison was not completed for {bases.total() - bases['equal'] - bases['different']}.",
        "",
        "| Family | Cell | Orders | Lowest | Second | Third |",
        "| --- | --- | --- | --- | --- | --- |",
    ]
    for (family, cell), found in sorted(rows.items(), key=lambda row: (row[0][0].lower(), row[0][1])):
        cells = [family, cell, ", ".join(map(str, found)), *[*found.values(), "", ""][:3]]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines) + "\n"


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10, help="processor time for each element and step")
    parser.add_argument("--only", default="", help='only the elements whose "family, cell, order" holds this text')
    parser.add_argument("--steps", nargs="*", choices=["prove", "compare"], default=["prove", "compare"])
    parser.add_argument("--results", type=Path, default=DOCS / "data/symfem.json", help="where to save and resume")
    parser.add_argument("--page", type=Path, default=DOCS / "catalogue.md", help="the page that gets the table")
    args = parser.parse_args(arguments)
    saved = json.loads(args.results.read_text("utf-8")) if args.results.exists() else {}
    if saved.get("symfem", symfem.__version__) != symfem.__version__:
        parser.error(f"{args.results} is about symfem {saved['symfem']}: delete it, or name another with --results")
    records = saved.get("elements", {})
    try:
        for step in (step for step in (prove, compare) if step.__name__ in args.steps):
            for entry in (entry for entry in catalogue() if args.only in key(entry)):
                if run(step, entry, record := dict(records.get(key(entry), {})), args.seconds):
                    records[key(entry)] = record
                    shown = outcome(record) if step is prove else f"basis {record.get('basis', 'not compared in time')}"
                    print(f"{key(entry)}: {shown} ({record[step.__name__]['seconds']} s)", flush=True)
                    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(records[name])}" for name in sorted(records))
                    text = f'{{"symfem": "{symfem.__version__}", "elements": {{\n{lines}\n}}}}\n'
                    write_atomically(args.results, text)
    finally:
        head = args.page.read_text("utf-8").partition(MARK)[0] if args.page.exists() else ""
        write_atomically(args.page, f"{head}{MARK}\n\n{table(records)}")
    return records


if __name__ == "__main__":
    main()
