"""Compile the kernels now, so that no later solve spends its time limit on that."""

from __future__ import annotations

import argparse

from tokenswap.cli.common import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> int:
    from tokenswap.warm_up.compiling import EVERYTHING, load_kernels

    load_kernels(lambda message: note(f"tokenswap: {message}"), EVERYTHING)
    print("the kernels are compiled")
    return 0
