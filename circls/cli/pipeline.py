"""`circls pipeline`."""

import argparse

from circls.cli.arguments import add_distance, add_floor, add_insert, add_preset, read_insert
from circls.files import STANDARD_STREAM
from circls.files.writing import open_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_distance(parser)
    add_floor(parser)
    add_preset(parser)
    add_insert(parser)


def run(args: argparse.Namespace) -> int:
    from circls.insertion import text_with_inserted
    from circls.settings import preset_pipeline

    text = preset_pipeline(args.preset, args.distance, args.floor)
    with open_output(STANDARD_STREAM) as out:
        print(text_with_inserted(text, read_insert(args) or {}), file=out)
    return 0
