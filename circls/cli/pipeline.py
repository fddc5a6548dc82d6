"""`circls pipeline`."""

import argparse

from circls.cli.arguments import add_distance, add_floor, add_preset
from circls.files import STANDARD_STREAM, open_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_distance(parser)
    add_floor(parser)
    add_preset(parser)


def run(args: argparse.Namespace) -> int:
    from circls.driver import preset_pipeline

    with open_output(STANDARD_STREAM) as out:
        print(preset_pipeline(args.preset, args.distance, args.floor), file=out)
    return 0
