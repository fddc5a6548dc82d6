"""`circls estimate`."""

import argparse
import sys

from circls.cli.arguments import add_distance, add_preset, add_program, read_program
from circls.files import is_stdout, open_output, refuse_clashes
from circls.report import Report, format_metrics, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_program(parser)
    add_distance(parser)
    add_preset(parser)
    parser.add_argument(
        "--report",
        metavar="OUT.json",
        help="also write the metrics as JSON ('-' prints that in place of the table)",
    )


def run(args: argparse.Namespace) -> int:
    if args.report is None:
        sys.stdout.write(format_metrics(_estimate(args)))
        return 0
    refuse_clashes(args.program, args.report)
    with open_output(args.report) as out:
        report = _estimate(args)
        write_report(report, out)
    if not is_stdout(args.report):
        sys.stdout.write(format_metrics(report))
    return 0


def _estimate(args: argparse.Namespace) -> Report:
    from circls.driver import estimate_report

    return estimate_report(read_program(args.program), args.distance, args.preset)
