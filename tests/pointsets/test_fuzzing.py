"""Whatever a file holds, reading gives a result or our own error."""

import gzip
import runpy
from contextlib import suppress
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nnld.pointsets import Format, InputError
from nnld.pointsets.formats import layouts

HERE = Path(__file__).parent
TABLES, FORMATS, BRACKETS, CONTAINERS = (
    runpy.run_path(str(HERE / f"test_{name}.py"))
    for name in ("tables", "formats", "brackets", "containers")
)
ARRAYS = [CONTAINERS["FLOATS"], CONTAINERS["STACK"], np.array([[2, 1], [2, 3]]), np.array([1, 7])]
SEEDS = {
    "tables": [*TABLES["SAME"].values()],
    # Files of bare direction numbers are left out: each takes a second to load galois.
    "parameters": [text for text, *_ in FORMATS["FILES"].values() if "\n1\n1 3\n" not in text],
    "brackets": [*BRACKETS["SAME_POINTS"].values(), *BRACKETS["SAME_NET"].values()],
    "containers": [
        *(save(X=array, seed=1) for save in CONTAINERS["SAVERS"].values() for array in ARRAYS),
        *(CONTAINERS["saved"](np.save, array) for array in ARRAYS),
        gzip.compress(b"0.5 0.25\n", mtime=0),
    ],
    "inputs": [path.read_bytes() for path in sorted((HERE / "inputs").iterdir())],
}
PIECES = [
    *"01279,;. \t\n\n\n#\"'/-e[]{}():=x\x00\x01\x7f\ufeff²٣",
    *("nan", "0.5", "1e999", '"pi"', '"matrices"', '"points"', "...", "//", ";;;", "[1,]", "n="),
    *("array(", "99999999999999999999", "DIMENSION", "END_LINE"),
]
OPTIONS = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "format": st.sampled_from(get_args(Format)),
        "m": st.integers(1, 3),
        "d": st.integers(1, 3),
        "base": st.integers(2, 4),
        "header": st.booleans(),
        "index": st.booleans(),
        "part": st.integers(0, 2),
        "interlace": st.booleans(),
        "transpose": st.booleans(),
        "key": st.just("X"),
        "stack": st.sampled_from(["first", "last"]),
        "ignore_counts": st.booleans(),
    },
)
ANY_CONTENT = st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary()


@st.composite
def damaged(draw, seeds):
    seed = draw(st.sampled_from(seeds))
    content = seed if isinstance(seed, bytes) else seed.encode()
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.integers(0, len(content)))
        piece = draw(st.sampled_from(PIECES)).encode()
        cut = draw(st.sampled_from([0, 1, 3, len(piece), len(piece), len(content)]))
        content = content[:at] + piece + content[at + cut :]
    return content


CONTENTS = {"anything": ANY_CONTENT} | {kind: damaged(seeds) for kind, seeds in SEEDS.items()}


def test_every_format_has_a_layout():
    assert {layout.name for layout in layouts._BINARY + layouts._TEXT} == set(get_args(Format))


@pytest.mark.parametrize("examples", [60, pytest.param(600, marks=pytest.mark.long)])
@pytest.mark.parametrize("kind", CONTENTS)
def test_any_file_is_read_or_refused(load, kind, examples):
    @settings(max_examples=examples)
    @given(CONTENTS[kind], OPTIONS)
    def check(content, options):
        with suppress(InputError):
            assert load(content, **options).content.d >= 1

    check()
