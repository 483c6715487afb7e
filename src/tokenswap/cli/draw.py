"""Draw an instance, or a schedule as a strip of steps or an animation."""

from __future__ import annotations

import argparse

from tokenswap.cli.common import add_encoding, add_json, add_output, show
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import PICTURE_FORMATS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="an instance in JSON")
    add("result", metavar="RESULT", nargs="?", help="as `solve --json` prints it")
    add("--format", choices=PICTURE_FORMATS, help="default: by the output's name, or svg")
    add("--animate", action="store_true", help="an animation, not a strip of steps")
    add("--frames", type=int, metavar="N", help="at most this many steps (default: 12 in a strip)")
    add("--layers", action="store_true", help="a layer a step, as for a result of least depth")
    add_output(parser)
    add_encoding(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from pathlib import Path

    from tokenswap.drawing.pictures import draw
    from tokenswap.problem.documents import read_instance, read_json, swaps_in
    from tokenswap.problem.files import require_writable, write_file

    file_format = options.format or Path(options.output).suffix[1:].lower() or "svg"
    is_embedded = options.json and options.output == "-"
    if is_embedded and file_format not in ("svg", "tikz"):
        raise InputError(f"output: with --json, a {file_format} picture needs a file")
    require_writable(options.output, [options.instance, options.result])
    instance = read_instance(options.instance, options.encoding)
    result = read_json(options.result, options.encoding) if options.result else {}
    swaps = swaps_in(result, options.result) if options.result else None
    layers = options.layers or "layers" in result or result.get("objective") == "depth"
    animate = options.animate or (file_format == "gif" and swaps is not None)
    picture = draw(
        instance, swaps, format=file_format, animate=animate, frames=options.frames, layers=layers
    )
    if not is_embedded:
        write_file(options.output, picture)
    if options.json:
        where = {file_format: picture.decode()} if is_embedded else {"file": options.output}
        show(options, {"format": file_format, **where}, str)
    return 0
