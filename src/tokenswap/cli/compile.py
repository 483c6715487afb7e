"""Compile the kernels now, so that no later solve spends its time limit on that."""

from __future__ import annotations

import argparse

from tokenswap.cli.common import note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(options: argparse.Namespace) -> int:
    from tokenswap.runtime.compiling import load_kernels
    from tokenswap.solving.kernels import ALL_KERNELS

    load_kernels(ALL_KERNELS, lambda message: note(f"tokenswap: {message}"))
    print("the kernels are compiled")
    return 0
