"""Point tables as people save them."""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from nnld.pointsets import InputError, LimitError, as_point_set, read, read_points
from nnld.pointsets.formats import reading

CLEAN = "0.0,0.0\n0.25,0.5\n0.5,0.25\n0.75,0.75\n"
POINTS = as_point_set([line.split(",") for line in CLEAN.split()])
LINES = CLEAN.split()


def load(content, name="points.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_points(name, **options)


def each(template):
    return "".join(template.format(i, *line.split(","), i + 1) for i, line in enumerate(LINES))


SAME = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "code page": "# Größe\n".encode("cp1252") + CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "header": "x1,x2\n" + CLEAN,
    "title and header": "Hammersley points, 2024\n\nx,y\n" + CLEAN,
    "title with a number first": "4 Hammersley points\n" + CLEAN,
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "sizes": "4 2\n" + CLEAN.replace(",", " "),
    "comments": "# a\n% b\n0.0,0.0 # origin\n# more\n\n" + "\n".join(LINES[1:]) + "\n#\n",
    "a remark like a keyword": "# sobol\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,\n"),
    "trailing separators": each("{1},{2},\n"),
    "matlab rows": each("{1}, {2};\n"),
    "empty first column": each(",{1},{2}\n"),
    "quotes": '"x","y"\n' + each('"{1}","{2}"\n'),
    "tabs": each("{1}\t{2}\n"),
    "aligned": each("  {1}    {2} \n"),
    "decimal commas": "x;y\n" + CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": each('"{1}","{2}"\n').replace(".", ","),
    "exponents": "0e0 -0.0\n2.5E-01 5e-1\n+.5 25D-2\n75e-2 0.0075e+2\n",
    "fractions": "0 0\n1/4 1/2\n2/4 1/4\n3/4 3/4\n",
    "pandas": ",0,1\n" + each("{0},{1},{2}\n"),
    "pandas with names": ",x,y\n" + each("{0},{1},{2}\n"),
    "pandas twice": ",Unnamed: 0,x,y\n" + each("{0},{0},{1},{2}\n"),
    "pandas filtered": ",x,y\n" + each("{0}7,{1},{2}\n"),
    "pandas without header": each("{0},{1},{2}\n"),
    "r csv": '"","V1","V2"\n' + each('"{3}",{1},{2}\n'),
    "r table": '"V1" "V2"\n' + each('"{3}" {1} {2}\n'),
    "decimal commas in two blocks": "x;y\n0,0;0,0\n0,25;0,5\n\n0,5;0,25\n0,75;0,75\n",
    "a title of settings": "n=4,d=2,seed=7\n" + CLEAN,
    "n first": "4\n" + CLEAN,
    "n and d on two lines": "4 # points\n2\n" + CLEAN,
    "d and n": "2 4\n" + CLEAN.replace(",", " "),
    "sizes above the origin": "4 2\n0 0\n" + "\n".join(LINES[1:]).replace(",", " "),
    "d n reals": "2 4 reals\n" + CLEAN.replace(",", " "),
    "title, sizes, names": "Hammersley\n4,2\nx,y\n" + CLEAN,
    "sizes in words": "# 2^2 = 4 points in 2 dimensions, from a subset of 64 points\n" + CLEAN,
    "sizes of a subset": "n=9, k=4, dim=2, d=0.25\n\n" + CLEAN,
    "numbers in remarks": "# up to 2^20 = 1048576 points; 3 points moved; n = 2..8; 1/n=3\n"
    + CLEAN,
    "numbered rows": each("{1},{2} # n = {3}\n"),
    "octave": "# name: X\n# type: matrix\n# rows: 4\n# columns: 2\n" + each(" {1} {2}\n"),
    "text last": "Run 3\n\nx,y,note2\n" + each("{1},{2},a note\n"),
    "text first": each("point {0},{1},{2}\n"),
    "text between": each("{1}\tok\t{2}\n"),
    "text in some rows": "x,y,note\n0,0,the origin\n" + "\n".join(LINES[1:]),
    "text of any length": "a 0 0 the origin\n"
    + "".join(f"b {x.replace(',', ' ')}\n" for x in LINES[1:]),
    "named index": "i,x,y\n" + each("{3},{1},{2}\n"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_saved_variant_gives_the_clean_points(content):
    assert list(load(content)) == list(POINTS)


def test_what_is_skipped_is_noted():
    load(SAME["pandas with names"])
    assert [note[:14] for note in read("points.csv").notes] == ["line 1 is a ti", "the first colu"]


@pytest.mark.parametrize(
    ("content", "n", "d"),
    [
        ("0 1\n0 0.5\n", 2, 2),
        ("1 0.5\n", 1, 2),
        ("0 0\n1 1\n", 2, 2),
        ("0\n0.5\n", 2, 1),
        ("x,y\n0,0.5\n1,0.5\n", 2, 2),
        ("0,1,2\n0.1,0.2,0.3\n", 1, 3),
        (",0,1\n0,0.5,0.5\n", 1, 2),
    ],
)
def test_small_tables_lose_no_point_and_no_coordinate(content, n, d):
    points = load(content)
    assert (points.n, points.d) == (n, d)


@pytest.mark.parametrize(
    ("content", "flag", "readings"),
    [
        ("0,1\n0.5,0.5\n", "--header", [({"header": True}, 1, 2), ({"header": False}, 2, 2)]),
        ("0\n0.0\n0.5\n", "--header", [({"header": True}, 2, 1), ({"header": False}, 3, 1)]),
        ("0,0.5\n1,0.25\n", "--index", [({"index": True}, 2, 1), ({"index": False}, 2, 2)]),
        ("3,0.5\n7,0.25\n", "--index", [({"index": True}, 2, 1)]),
        ("1,2\n0.5,0.25\n", "--header", [({"header": True}, 1, 2)]),
        ("3 2\n0.1 0.2\n0.3 0.4\n", "--header", [({"header": True}, 2, 2)]),
        ("# n = 3\n0.1\n0.2\n", "--ignore-counts", [({"ignore_counts": True}, 2, 1)]),
        ("# n=3 d=2\n0.1 0.2 0.3\n0 0 0\n", "--transpose", [({"transpose": True}, 3, 2)]),
        ("# d = 1\n0.1 0.5\n0.2 0.5\n", "1 dimensions but has 2", [({"d": 1}, 2, 1)]),
        ("0.1 7\n0.2 9\n", "--d 1", [({"d": 1}, 2, 1)]),
        ("0.1,v1.2\n0.2,v1.3\n", "--d 1", [({"d": 1}, 2, 1)]),
        ("# shiftmod1\n0.5\n", "--format table", [({"format": "table"}, 1, 1)]),
        ("0,25\n0,5\n", "--separator semicolon", [({"separator": "semicolon"}, 2, 1)]),
        ("0.1\n#\n0.2\n0.3\n", "--set", [({"part": 2}, 2, 1), ({"part": 0}, 3, 1)]),
        ("0.1\n0.2\n# next\n0.3\n0.4\n", "--set", [({"part": 1}, 2, 1)]),
    ],
)
def test_two_readings_name_the_flag_that_settles_it(content, flag, readings):
    with pytest.raises(InputError, match=flag):
        load(content)
    for options, n, d in readings:
        points = load(content, **options)
        assert (points.n, points.d) == (n, d)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.5 0.5\n0.5 1.5\n", r"line 2, column 2: '1.5' is outside \[0, 1\]"),
        ("-0.5 0.5\n", "line 1, column 1: '-0.5' is outside"),
        ("nan,nan\n0.5,0.5\n", "line 1, column 1: 'nan' is not a finite number"),
        ("#N/A,0.5\n0.5,0.5\n", "line 1, column 1"),
        ("0.5,0.5\n0.5,#DIV/0!\n", "line 2, column 2"),
        ("O.5,0.25\n0.5,0.5\n", "line 1, column 1"),
        ("abc,0.25\n0.5,0.5\n", "line 1, column 1"),
        ("0.5,0.5\nend,here\n", "line 2"),
        ("0.5,0.5\n,0.5\n", "line 2, column 1: the field is empty"),
        ("0.5 0.5\n\n0.5\n", "line 3: ragged rows"),
        ("0.5\n0.5 0.5\n0.5 0.5\n", "line 2: ragged rows"),
        ("x,y,z\n0.5,0.5,\n0.1,0.2,\n", "line 1: the header names 3 columns"),
        ("x,y\n,0.5\n,0.25\n", "line 2, column 1: the field is empty"),
        ("5\n" + CLEAN, "line 1: the file promises 5 points, but has 4"),
        ("3\n0.1\n0.2\n0.3\n0.4\n", "promises 3 points, but has 4"),
        ("4 3\n" + CLEAN, "promises 4 points in dimension 3"),
        ("4 2 reals\n" + CLEAN, "promises 2 points in dimension 4"),
        ("# Hammersley, 16 points\n" + CLEAN, "line 1: .* 16 points but has 4"),
        ("# 16 Sobol' points\n" + CLEAN, "16 points but has 4"),
        ("# 4 points, 3 dims\n" + CLEAN, "3 dimensions but has 2"),
        ("# A 3-dimensional point set\n" + CLEAN, "3 dimensions but has 2"),
        ("% N=1,024\n" + CLEAN, "1024 points but has 4"),
        ("n=9,k=6,dim=2\n\n" + CLEAN, "9 points but has 4"),
        (CLEAN + "# dimension: 3\n", "line 5: .* 3 dimensions but has 2"),
        ("# rows: 5\n" + CLEAN, "5 rows but has 4"),
        ("5\u00d72 Matrix{Float64}:\n0.1 0.2\n", "5 rows but has 1"),
        ("0.1,a,0.2\n0.3\n", "ragged rows"),
        ("0.1,0.2\n0.3,oops\n", "line 2, column 2"),
        ("0.1,O.2\n0.3,O.4\n", "line 1, column 2"),
        ("0.1,NA\n0.3,NA\n", "line 1, column 2"),
        ("0.1\n1.0000000000000000000001\n", "line 2, column 1: .* outside"),
        ("0.000000000000000001\n1.9e+01\n", "line 2, column 1: .* outside"),
        ("1/0\n", "line 1, column 1: '1/0' divides by zero"),
        ("", "line 1: the file is empty"),
        ("# nothing\n", "empty but for comments"),
        ("x,y\n", "line 1: there are no points"),
        (b"PK\x03\x04....", "zip"),
        (b"0.5\n\x00\x01", "no text file"),
    ],
)
def test_a_bad_table_is_refused_with_file_line_and_cause(content, message):
    with pytest.raises(InputError, match=f"^points.csv: .*{message}"):
        load(content)


@pytest.mark.parametrize(
    "content",
    ["1e-999999999\n", "0." + "3" * 5000, "0.5 " * 40000, "[" * 100000, "[" * 40 + "]" * 40],
    ids=["exponent", "digits", "dimension", "deep json", "json past the limit"],
)
def test_limits(content):
    with pytest.raises(LimitError, match="limit"):
        load(content)


def test_the_size_of_a_file_is_checked_before_it_is_read(monkeypatch):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 10)
    with pytest.raises(LimitError, match="larger than the limit"):
        load(CLEAN)


def test_m_and_d_keep_the_first_points_and_coordinates():
    assert list(load(CLEAN, m=1, d=1)) == [(0,), (0.25,)]
    assert load(CLEAN, m=1, base=3).n == 3
    for options, message in (({"m": 3}, "has 4"), ({"d": 3}, "2 coord"), ({"m": 0}, "at least 1")):
        with pytest.raises(InputError, match=message):
            load(CLEAN, **options)


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def test_npy_in_any_layout():
    floats = POINTS.to_floats()
    for array in (floats, np.asfortranarray(floats), floats.astype(">f4")):
        assert list(load(npy(array))) == list(POINTS)
    assert load(npy(floats[:, 0])).d == 1


def test_npy_never_unpickles_and_never_trusts_its_header(monkeypatch):
    content = npy(np.array([[0.5, None]], dtype=object))
    monkeypatch.setattr(pickle, "load", lambda *_: pytest.fail("unpickled"))
    with pytest.raises(InputError, match="nothing is unpickled"):
        load(content)
    with pytest.raises(InputError, match="promises 64 bytes"):
        load(npy(POINTS.to_floats())[:-8])
    with pytest.raises(LimitError):
        load(npy(POINTS.to_floats()).replace(b"(4, 2), }         ", b"(4000000000, 2), }"))


@pytest.mark.parametrize(
    "header",
    [
        "2 9 0.2\nn=9 k=4 dim=2\n",
        "2 0.2\nthree more words\n",
        "a title here\n4 9 0.2\n",
        "a title here\nand another one\n",
        "a title here\n1 2\n",
    ],
)
def test_a_header_of_several_lines_costs_no_point(header):
    assert list(load(header + CLEAN.replace(",", " "), header=True)) == list(POINTS)


def test_the_origin_below_a_name_is_no_second_header():
    assert load("x\n0\n0.5\n0.25\n", header=True).n == 3
    assert load("My points\n0 1\n0.5 0.25\n", header=True).n == 1


def test_a_header_does_not_swallow_a_damaged_table():
    with pytest.raises(InputError, match="ragged"):
        load("x y\n0.1 0.2 0.3\n0.1 0.2\n0.1 0.2\n", header=True)


@pytest.mark.parametrize("content", ["0,25\n0,5\n", "1 2 4\n1 3 5\n"])
def test_d_does_not_make_points_of_what_is_none(content):
    with pytest.raises(InputError, match="outside"):
        load(content, d=1)


@pytest.mark.parametrize("content", ["0,0,a\n1,1,v1.2\n", "x,y,note\n0.1,0.2,\n0.3,0.4,3 more\n"])
def test_after_d_columns_any_text_may_follow(content):
    assert load(content, d=2).shape == (2, 2)


def test_each_set_is_held_to_its_own_remark():
    sets = "# n = 2\n0.1\n0.2\n#\n# n = 3\n0.3\n0.4\n"
    assert load(sets, part=1).n == 2
    with pytest.raises(InputError, match=r"line 5: .* 3 points but has 2"):
        load(sets, part=2)


def test_more_columns_than_rows_get_a_note_unless_that_is_settled():
    load("x 0.0 0.25 0.5 0.75\ny 0.0 0.5 0.25 0.75\n")
    assert "--transpose" in read("points.csv").notes[-1]
    for transpose, shape in ((False, (2, 4)), (True, (4, 2))):
        source = read("points.csv", transpose=transpose)
        assert source.content.shape == shape
        assert "--transpose" not in source.notes[-1]
    assert read_points("points.csv", transpose=True, m=1, d=1) == POINTS[:2, :1]
    wide = "0.5 " * 70000
    with pytest.raises(LimitError, match="--transpose"):
        load(wide)
    assert load(wide, transpose=True).n == 70000


def test_a_long_table_keeps_each_value_in_its_place():
    rows = [(f"{i}e-05" if i < 10 else f"0.{i:05}", f"0.{i}") for i in range(9000)]
    rows[-1] = ("1", "0." + "3" * 30)  # past 64 bits, in the last batch alone
    assert list(load("\n".join(map(",".join, rows)))) == list(as_point_set(rows))


DECIMALS = st.from_regex(
    r"[01]|1\.0*|0\.[0-9]{0,25}|[0-9](\.[0-9]{0,20})?[eE]-[0-2]?[1-9]|[01]e\+00", fullmatch=True
)


@given(st.lists(st.tuples(DECIMALS, DECIMALS), min_size=1, max_size=6), st.sampled_from(" ,;\t"))
@example([("0.18446744073709551615", "0.18446744073709551616")], ",")
@example([("0.999999999999999999", "9.999999999999999999e-01")], ",")
def test_decimals_read_all_at_once_are_exact(rows, separator):
    text = "".join(separator.join(row) + "\n" for row in rows)
    assert list(load(text, header=False, index=False)) == list(as_point_set(rows))


FRACTIONS = st.fractions(0, 1, max_denominator=12) | st.fractions(0, 1, max_denominator=10**19)


@given(st.lists(st.tuples(FRACTIONS, FRACTIONS), min_size=1, max_size=6))
def test_fractions_read_all_at_once_are_exact(rows):
    text = "".join(f"{x} {2 * y.numerator}/{2 * y.denominator}\n" for x, y in rows)
    assert list(load(text, header=False, index=False)) == rows
