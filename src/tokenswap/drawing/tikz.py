"""A picture as one `tikzpicture`, for a document that loads the package tikz."""

from __future__ import annotations

from tokenswap.drawing.shapes import Picture, Shape

_POINTS, _LARGEST = 0.75, 5000  # a pixel's, and a picture's; TeX's lengths end at 16,383
_SPELT = {mark: rf"\{mark}" for mark in "#$%&_{}"} | {
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''",
    "-": "{-}", "`": r"\textasciigrave{}", "·": r"$\cdot$", "…": r"\ldots{}",
}  # fmt: skip


def tikz(picture: Picture) -> str:
    unit = min(_POINTS, _LARGEST / max(picture.width, picture.height))
    colours = sorted({shape.colour for shape in picture.shapes})
    return "\n".join(
        [
            rf"\begin{{tikzpicture}}[x={unit:.4f}pt, y=-{unit:.4f}pt, inner sep=0pt]",
            *(rf"\definecolor{{ts{own[1:]}}}{{HTML}}{{{own[1:].upper()}}}" for own in colours),
            rf"\useasboundingbox (0,0) rectangle ({picture.width},{picture.height});",
            *(_command(shape, unit) for shape in picture.shapes),
            "\\end{tikzpicture}\n",
        ]
    )


def _command(shape: Shape, unit: float) -> str:
    at, size, colour = f"({shape.x:.1f},{shape.y:.1f})", shape.size * unit, f"ts{shape.colour[1:]}"
    if shape.kind == "line":
        return (
            rf"\draw[{colour}, line width={size:.2f}pt] {at} -- +({shape.dx:.1f},{shape.dy:.1f});"
        )
    if shape.kind == "disc":
        return rf"\fill[{colour}] {at} circle[radius={size:.2f}pt];"
    font = rf"font=\sffamily\fontsize{{{size:.1f}}}{{{size:.1f}}}\selectfont"
    halo = ", fill=white, inner sep=0.5pt" * (shape.kind == "note")
    text = "".join(_SPELT.get(letter, letter) for letter in shape.text)
    return rf"\node[text={colour}, {font}{halo}] at {at} {{{text}}};"
