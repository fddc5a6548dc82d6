"""`circls pipeline`."""

import argparse

from circls.cli.arguments import add_distance, add_preset


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_distance(parser)
    add_preset(parser)


def run(args: argparse.Namespace) -> int:
    from circls.driver import preset_pipeline

    print(preset_pipeline(args.preset, args.distance))
    return 0
