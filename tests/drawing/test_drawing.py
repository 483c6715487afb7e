import io
import itertools
import math
from xml.etree import ElementTree

import pytest
from hypothesis import given
from PIL import Image
from support import HAPPY_LEAF, command, instance_of, puzzles

import tokenswap
from tokenswap.drawing.scene import make_scene

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = tokenswap.Instance.from_dict(
    {"edges": [["<b>", "&\0"], ["&\0", '"']], "start": {"<b>": '"', '"': "<b>"}}
)


@given(puzzles(12))
def test_vertices_do_not_overlap(puzzle):
    scene = make_scene(instance_of(puzzle))
    assert min(itertools.starmap(math.dist, itertools.combinations(scene.places, 2))) > 44
    assert all(0 < x < scene.width and 0 < y < scene.height for x, y in scene.places)


@pytest.mark.parametrize("animate", [False, True])
def test_names_stay_text(animate):
    root = ElementTree.fromstring(
        tokenswap.draw(HOSTILE, tokenswap.solve(HOSTILE), animate=animate)
    )
    assert {"<b>", "3 of 3 swaps, cost 3"} <= {text.text for text in root.iter(f"{SVG}text")}


def test_animated_tokens_end_on_their_targets():
    instance = tokenswap.generate("tree", 7, seed=2)
    scene = make_scene(instance)
    root = ElementTree.fromstring(tokenswap.solve(instance)._repr_svg_())
    ends = [m.get("values").split(";")[-1] for m in root.iter(f"{SVG}animateTransform")]
    homes = [scene.places[scene.target.index(colour)] for colour in scene.start]
    assert [float(end.split()[0]) for end in ends] == [x for x, _ in homes]


@pytest.mark.parametrize(
    ("name", "animate", "frames"), [("png", 0, 1), ("png", 1, 4), ("gif", 1, 4)]
)
def test_raster_pictures(name, animate, frames):
    picture = tokenswap.draw(HOSTILE, tokenswap.solve(HOSTILE), format=name, animate=animate)
    image = Image.open(io.BytesIO(picture))
    assert (image.format.lower(), image.n_frames) == (name, frames)


def test_forests_and_empty_instances_draw():
    for data in (
        {"edges": [], "start": []},
        {"edges": [[0, 1]], "vertices": [0, 1, 2], "start": [1, 0, 2]},
    ):
        instance = tokenswap.Instance.from_dict(data)
        assert instance._repr_svg_().count("<circle") == 4 * len(instance.vertices)


def test_refusals():
    assert tokenswap.generate("path", 301)._repr_svg_() is None
    wrong = command("draw", HAPPY_LEAF, "-", stdin='{"swaps": [[0, 1]]}')
    assert wrong.returncode == 2 and "not a schedule" in wrong.stderr
