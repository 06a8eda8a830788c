"""Files that span several blocks, and the compiled parser that reads them."""

import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import geowave_plugin as gw
from geowave_plugin.formats.gslib import reading
from geowave_plugin.formats.gslib.fast_numbers import plain_numbers
from geowave_plugin.tables import text


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(text, "_BLOCK", 7)
    monkeypatch.setattr(text, "_HEAD_BLOCKS", 30)
    monkeypatch.setattr(reading, "_WORTH_COMPILING", 0)


@pytest.mark.parametrize("form", ["%r", "%.18e", "%.17g", "%.4f", "%+.6E", "%.0f."])
def test_numbers_are_rounded_as_python_rounds_them(form):
    random = np.random.default_rng(0)
    values = random.normal(size=20_000) * 10.0 ** random.integers(-30 if "f" not in form else -3, 10, 20_000)
    words = [form % value for value in values.tolist()]
    np.testing.assert_array_equal(
        plain_numbers("\n".join([*words, ""]).encode(), 1, False)[0], [float(word) for word in words]
    )


@settings(max_examples=500)
@given(
    st.text("0123456789.+-eEd nNa\n\r", max_size=30) | st.from_regex(r"[0-9]{15,21}(e-?[0-9]{1,3})?", fullmatch=True)
)
def test_the_compiled_parser_agrees_with_the_plain_one_or_gives_way(block):
    parsed = plain_numbers(block.encode() + b"\n", 1, True)
    if parsed is not None:
        plain = re.sub("\r{0,2}\n|\r", "\n", block + "\n")
        np.testing.assert_equal(parsed, (reading._any_numbers(plain, 1, 1, True, []), plain.count("\n")))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_blocks_may_end_anywhere(tmp_path, small_blocks, end, encoding):
    lines = ["20 3 1", "2", "Grès", "b", *(f"{k / 8} {-k}" for k in range(60))]
    (tmp_path / "a").write_bytes(end.join(lines).encode(encoding))
    assert gw.read(tmp_path / "a")["Grès"].tolist() == [k / 8 for k in range(60)]
    lines[50] = "1 ****"
    (tmp_path / "a").write_bytes(end.join(lines).encode(encoding))
    with pytest.raises(gw.InputError, match=r"Line 51 has '\*\*\*\*'"):
        gw.read(tmp_path / "a")


def test_a_code_page_that_shows_late_is_read(tmp_path, small_blocks):
    (tmp_path / "a").write_bytes(("x,y,rock\n" + "1,2,sand\n" * 90 + "1,2,Grès\n").encode("cp1252"))
    with pytest.warns(gw.DataWarning, match="Windows-1252"):
        assert gw.read(tmp_path / "a")["rock"][-1] == "Grès"


def test_an_absurd_header_is_refused_before_the_body_is_read(tmp_path):
    (tmp_path / "a").write_bytes(b"100000 100000 100000\n1\nv\n" + b"1\n" * 9_000_000 + b"not reached\n")
    with pytest.raises(gw.InputError, match=r"about 9,000,0.* take 1,000,000,000,000,000"):
        gw.read(tmp_path / "a")


def test_lines_are_not_all_held_at_once(tmp_path):
    (tmp_path / "a").write_bytes(b"200 200 100\n1\nv\n" + b"0.125\n" * 4_000_000)
    plain_numbers(b"1\n", 1, True)
    tracemalloc.start()
    grid = gw.read(tmp_path / "a")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3 * grid["v"].nbytes
