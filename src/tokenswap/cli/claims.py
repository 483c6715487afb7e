"""Check the paper's claims, and print a Markdown page that sets each beside our result."""

from __future__ import annotations

import argparse

from tokenswap.cli.common import LiveLine, add_batch, add_output
from tokenswap.problem.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--quick", action="store_true", help="small sizes only, in seconds")
    add_output(parser)
    add_batch(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.problem.files import require_writable, write_file
    from tokenswap.runtime.batch import Batch
    from tokenswap.studies.claims import claims_page

    require_writable(options.output)
    with LiveLine(also_in_logs=True) as line:
        page = claims_page(Batch(options.workers, options.scheduler, line.count), options.quick)
    try:
        write_file(options.output, page)
    except InputError:
        write_file("-", page)  # it took long to make
        raise
    return 0
