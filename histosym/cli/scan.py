"""histosym scan: the verdict and the Lebesgue constant over the degrees."""

import argparse
from dataclasses import replace

from histosym.cli.certify import print_lines, print_now
from histosym.cli.options import (
    accept_negative_values,
    add_data_options,
    add_input_options,
    add_shared,
    has_data,
    read_budget,
    read_data,
    read_input,
)
from histosym.cli.terminal import print_json, progress_line, warn

_EXAMPLES = """\
examples:  histosym scan wafer.csv --domain disc:0,0,150
           histosym scan sensors.csv --domain box:0,0:40,25 --degree 12 --digits 3
           histosym scan wafer.csv --domain disc:0,0,150 --values thickness --sigma 0.2

Here --degree is the last degree. Without it the scan goes on until the supports run out, a degree is not
unisolvent, or the Lebesgue constant passes 1e8. Ctrl-C keeps the rows so far. With --space Q4 the rows are
Q0 to Q4. With data, a second table shows which degree predicts them best.
The exit code is 0, or 3 if the scan ends at an undecided degree."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EXAMPLES
    add_input_options(parser)
    add_data_options(parser)
    add_shared(parser, "--digits", "--budget", "--no-lebesgue", "--json")
    accept_negative_values(parser)


def run(args: argparse.Namespace) -> int:
    from histosym.fitting.noise import sigma_of_means
    from histosym.report.rendering import line_text, row_cells
    from histosym.report.scanning import scan_stages, validate

    reading, interruption = read_input(args), None
    source = read_data(args, reading) if has_data(args) else None
    sigma = sigma_of_means(source and source.sigma, reading.config, args.integrals)
    with progress_line() as progress:
        validation = source and validate(reading.config, source.data, args.integrals, sigma, args.degree, progress)
        work = args.digits, not args.no_lebesgue, read_budget(args)
        stages = scan_stages(reading, args.degree, *work, progress, sigma, validation)
        result = next(stages)
        try:
            if not args.json:
                print_lines(result.heading_lines() + ([("data", source.text)] if source else []))
                print_now(f"\n{line_text(result.header)}")
            for stage in stages:
                fresh, result = stage.rows[len(result.rows) :], stage
                for row in () if args.json else fresh:
                    print_now(line_text(row_cells(row)))
        except KeyboardInterrupt as error:
            result, interruption = replace(result, stopped="interrupted"), error
    if args.json:
        print_json(result.to_json())
    else:
        print()
        print_lines(result.summary_lines())
        if validation:
            print(f"\n{validation}")
    warn(*result.warnings)
    if interruption:
        raise interruption
    return 3 if any(row.verdict.verdict == "undecided" for row in result.rows) else 0
