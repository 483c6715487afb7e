"""Files to text and JSON, and back."""

import json
import os
from decimal import Decimal

import pytest

from tokenswap import InputError
from tokenswap.problem import files as text
from tokenswap.problem.documents import dump_json, parse_json, read_swaps


def test_swaps_are_read_from_a_result_alone(tmp_path):
    (file := tmp_path / "result.json").write_text('{"swaps": [[0, 1]]}')
    assert read_swaps(file) == [[0, 1]]
    file.write_text("[[0, 1]]")
    with pytest.raises(InputError, match="expected a result"):
        read_swaps(file)


def test_a_repeated_key_is_placed_in_its_own_object():
    with pytest.raises(InputError, match="line 3: duplicate key 'a'"):
        parse_json('{"a": {\n"b": {"a": 1}},\n"a": 2}', "file")


def test_a_decimal_is_written_whole_and_nothing_else_passes_for_one():
    assert dump_json([Decimal("0.1000000000000000000001")]) == "[0.1000000000000000000001]"
    with pytest.raises(TypeError, match="set has no JSON form"):
        dump_json([set()])


def test_a_file_or_a_stream_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 10)
    (file := tmp_path / "long").write_text(json.dumps(list(range(10))))
    for path in (file, "/dev/zero"):
        with pytest.raises(InputError, match="larger than the limit"):
            text.read_bytes(path)
    with pytest.raises(InputError, match="No such file"):
        text.read_bytes(tmp_path / "absent")


@pytest.mark.parametrize(
    ("encoding", "words"), [("klingon", "unknown encoding"), ("ascii", "line 2: not valid ascii")]
)
def test_a_wrong_encoding_is_named(encoding, words):
    with pytest.raises(InputError, match=words):
        text.decode(b"a\n\xe9", "file", encoding)


def test_streams_are_written_in_place(capfd):
    text.write_file("-", "out")
    text.write_file(os.devnull, "nowhere")
    assert capfd.readouterr().out == "out"
    with pytest.raises(InputError, match="not written: No space"):
        text.write_file("/dev/full", "lost")
