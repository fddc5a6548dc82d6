"""`circls estimate`."""

import argparse
from contextlib import ExitStack

from circls.cli.arguments import add_program, add_settings, read_program, read_settings
from circls.files import STANDARD_STREAM
from circls.files.writing import is_stdout, open_output, refuse_clashes
from circls.report import format_metrics, write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_program(parser)
    add_settings(parser)
    parser.add_argument(
        "--report",
        metavar="OUT.json",
        help="also write the metrics as JSON ('-' prints that in place of the table)",
    )


def run(args: argparse.Namespace) -> int:
    from circls.driver import estimate_report

    refuse_clashes(args.program, args.report, plan=args.plan)
    with ExitStack() as files:
        report_out = None if args.report is None else files.enter_context(open_output(args.report))
        report = estimate_report(read_program(args), read_settings(args))
        if report_out is not None:
            write_report(report, report_out)
        if args.report is None or not is_stdout(args.report):
            with open_output(STANDARD_STREAM) as out:
                out.write(format_metrics(report))
    return 0
