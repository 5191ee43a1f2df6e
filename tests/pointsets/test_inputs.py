"""Small files of our own in the layouts of public ones, through the command line."""

import re
from fractions import Fraction as F
from pathlib import Path

import pytest

INPUTS = Path(__file__).with_name("inputs")
SIX = {"n": 6, "d": 2, "star_discrepancy": "61/300"}
ANSWERS = [
    ("verify latnet_no_count_2d.txt --m 4", {"d": 2, "star_discrepancy": "11/64"}),
    ("tvalue msb_columns.dat --format col-msb", {"d": 2, "m": 4, "t": 0}),
    ("verify transposed.txt --transpose", SIX),
    ("tvalue latnet_with_k.txt", {"d": 4, "m": 4, "t": 3}),
    ("tvalue latnet_old_slashes.txt", {"d": 2, "t": 0}),
    ("tvalue latnet_lms_three_blocks.txt", {"d": 2, "t": 0}),
    ("verify latnet_lms_three_blocks.txt", {"star_discrepancy": "9/64"}),
    ("tvalue libseq.cmx", {"d": 2, "t": 0}),
    ("tvalue labelled_matrices_b3.txt --base 3", {"d": 3, "t": 0}),
    ("tvalue joekuo_from_0.dat --m 4", {"d": 4, "t": 3}),
    ("verify vector_bare.txt --format lattice --m 4 --d 2", {"star_discrepancy": "1/8"}),
    ("verify vector.npy --m 4 --d 2", {"star_discrepancy": "1/8"}),
    ("tvalue qmcpy_columns.npy --m 4", {"d": 3, "t": 1}),
    ("verify batch.npy --denominator 20", SIX),
    ("verify points.json", SIX),
    ("verify numpy_print.txt", SIX),
    ("tvalue mathematica_matrices.dat", {"d": 2, "t": 0}),
    ("verify two_header_lines.txt --header", SIX),
    ("verify count_first.txt", SIX),
    ("verify text_column.csv --d 2", SIX),
    ("verify text_column.csv", SIX),
    ("verify levels.txt", {"n": 32, "read_as": "a 5 by 2 permutation array: 32 points in base 2"}),
    ("verify levels.txt --format levels", {"n": 5, "star_discrepancy": "1/4"}),
    ("tvalue matrices_by_column.npy --base 3", {"t": 2}),
    ("tvalue matrices_by_column.npy --base 3 --transpose", {"t": 0}),
    ("discrepancy gf4.txt --base 4", {"star_discrepancy": "15223/65536"}),
    ("discrepancy gf4.txt --base 4 --field", {"star_discrepancy": "14911/65536"}),
    ("tvalue rounded_base3.txt --base 3", {"t": 3, "suggested_denominator": 27}),
    ("tvalue rounded_base3.txt --base 3 --denominator 27", {"t": 0}),
    ("discrepancy stated_base.txt", {"star_discrepancy": "17/81"}),
    ("discrepancy response_column.dat --d 2", {"star_discrepancy": "19/64"}),
    ("discrepancy d_n_value.txt", {"star_discrepancy": "19/64"}),
    ("discrepancy numbered_rows.txt", {"star_discrepancy": "19/64"}),
    ("discrepancy numbered_rows.txt --index", {"star_discrepancy": "19/64"}),
    ("discrepancy one_replication.npy", {"star_discrepancy": "11/64"}),
]
MESSAGES = [
    ("verify transposed.txt", 0, "note: .*--transpose"),
    ("verify transposed.txt --d 2", 0, "note: .*--transpose"),
    ("tvalue msb_columns.dat", 2, "col-msb .* most significant .* col .* least .*suggest col-msb"),
    ("tvalue msb_columns.dat --format col", 0, "note: .*other order.*--format col-msb"),
    ("verify reals_cut_short.txt", 2, "promises 6 points in dimension 2, but has 4"),
    ("verify reals_cut_short.txt --header", 2, "promises 6 points"),
    ("verify shiftmod1_1d.txt", 2, "LDData's shiftmod1.*no point set"),
    ("tvalue labelled_matrices_b3.txt", 2, "give --base.*blocks of digits"),
    ("tvalue joekuo_from_0.dat", 2, "--m.*Joe and Kuo"),
    ("verify vector_bare.txt", 2, "generating vector, give --format lattice and --m"),
    ("verify vector.npy", 2, "generating vector .* --m"),
    ("tvalue qmcpy_columns.npy", 0, "note: .*most significant bit.*--format col"),
    ("verify two_header_lines.txt", 2, "--header"),
    ("verify levels.txt", 0, "note: .*--format levels"),
    ("tvalue matrices_by_column.npy --base 3", 0, "note: .*--transpose"),
    ("discrepancy gf4.txt --base 4", 0, "note: .*modulo 4.*--field"),
    ("tvalue rounded_base3.txt --base 3", 0, "note: .*--denominator 27"),
    ("discrepancy stated_base.txt --base 2", 2, "in base 3, but --base is 2"),
    ("discrepancy response_column.dat", 0, "note: .*response_fn_1.*--d 2"),
]


def run(nnld, line, *flags):
    command, name, *rest = line.split()
    return nnld(command, INPUTS / name, *rest, *flags)


@pytest.mark.parametrize(("line", "expected"), ANSWERS, ids=[line for line, _ in ANSWERS])
def test_the_right_answer(nnld, line, expected):
    found = run(nnld, line, "--json").json
    assert {key: found[key] for key in expected} == expected


@pytest.mark.parametrize(("line", "status", "message"), MESSAGES, ids=[row[0] for row in MESSAGES])
def test_the_note_or_the_refusal(nnld, line, status, message):
    outcome = run(nnld, line)
    assert outcome.status == status
    assert re.search(message, outcome.err)


def test_a_stack_of_one_set_gives_its_floats(nnld):
    found = run(nnld, "verify batch.npy", "--json").json
    assert (found["n"], found["d"]) == (6, 2)
    assert abs(F(found["star_discrepancy"]) - F(61, 300)) < 1e-15
