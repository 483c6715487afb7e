"""A picture as a vector PDF with its font inside, through Matplotlib."""

from __future__ import annotations

import io

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from tokenswap.drawing.shapes import Picture

_POINTS, _LARGEST = 0.75, 14_000  # a pixel's, and a page's; readers stop at 14,400
_HALO = {"facecolor": "white", "linewidth": 0, "pad": 0.5}


def pdf(picture: Picture) -> bytes:
    unit = min(_POINTS, _LARGEST / max(picture.width, picture.height))
    figure = Figure(figsize=(picture.width * unit / 72, picture.height * unit / 72))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, picture.width), ylim=(picture.height, 0))
    axes.set_axis_off()
    for order, shape in enumerate(picture.shapes):
        x, y, size, colour = shape.x, shape.y, shape.size * unit, shape.colour
        if shape.kind == "line":
            ends = [x, x + shape.dx], [y, y + shape.dy]
            axes.add_artist(Line2D(*ends, linewidth=size, color=colour, zorder=order))
        elif shape.kind == "disc":
            axes.add_artist(Circle((x, y), shape.size, facecolor=colour, zorder=order))
        else:
            axes.text(
                x, y, shape.text, color=colour, size=0.92 * size, ha="center",
                va="center_baseline", zorder=order, parse_math=False, usetex=False,
                bbox=_HALO if shape.kind == "note" else None,
            )  # fmt: skip
    # Publishers refuse the Type 3 fonts that it would use otherwise.
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(out := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    return out.getvalue()
