"""List the instances that come with the package, or print one.

Any command takes an example's name in place of an instance file.
"""

from __future__ import annotations

import argparse

from tokenswap.cli.common import add_json, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this one, as JSON")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.problem.documents import example_files, read_instance
    from tokenswap.problem.options import checked_choice

    files = example_files()
    if options.name is not None:
        print(files[checked_choice("example", options.name, list(files))].read_text(), end="")
        return 0
    titles = {name: read_instance(file).name for name, file in files.items()}
    show(options, titles, lambda: "\n".join(f"{name:<16}{text}" for name, text in titles.items()))
    return 0
