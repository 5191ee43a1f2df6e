"""Binary files, stacks of sets, gzip and standard input."""

import gzip
import importlib.util
import io
import pickle
import struct
import sys
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from nnld import pointsets as ps
from nnld.pointsets import InputError, LimitError, read
from nnld.pointsets.formats import reading
from nnld.pointsets.formats.layouts import npy

POINTS, OTHER = ps.hammersley(2), ps.shifted_hammersley(2)
FLOATS = POINTS.to_floats()
STACK = np.stack([OTHER.to_floats(), FLOATS, FLOATS])
NET = ps.sobol_net(4, 3)
QMCPY = Path(importlib.util.find_spec("qmcpy").origin).parent


def saved(save, *arguments, **keywords):
    stream = io.BytesIO()
    save(stream, *arguments, **keywords)
    return stream.getvalue()


def zipped(name, content, method=zipfile.ZIP_DEFLATED):
    def save(stream):
        with zipfile.ZipFile(stream, "w", method) as archive:
            archive.writestr(name, content)

    return saved(save)


SAVERS = {
    "npz": lambda **arrays: saved(np.savez, **arrays),
    "npz, packed": lambda **arrays: saved(np.savez_compressed, **arrays),
    "mat": lambda **arrays: saved(savemat, arrays),
    "mat, packed": lambda **arrays: saved(savemat, arrays, do_compression=True),
}


@pytest.mark.parametrize("save", SAVERS.values(), ids=SAVERS)
def test_named_arrays(load, save):
    assert list(load(save(points=FLOATS)).content) == list(POINTS)
    assert load(save(C=NET.matrices.astype(np.uint8))).content == NET
    assert load(save(X=FLOATS.T), transpose=True).content == POINTS
    source = load(save(seed=7, title="abc", z=FLOATS * 1j, X=FLOATS.astype(np.float32)))
    assert source.content == POINTS
    assert source.notes == ["read the array 'X'; for another, give --key NAME"]
    both = save(first=STACK, second=FLOATS)
    assert load(both, key="second").content == load(both, part=2).content == POINTS
    assert load(both, key="first", part=1).content == OTHER
    for options, message in (
        ({}, r"2 arrays: 'first' \(3, 4, 2\), 'second' \(4, 2\); .* --key NAME or --set K"),
        ({"part": 3}, "2 arrays"),
        ({"key": "third"}, "no array 'third'"),
        ({"key": "first"}, "stack of 3 sets"),
    ):
        with pytest.raises(InputError, match=message):
            load(both, **options)
    with pytest.raises(InputError, match="cut short"):
        load(save(X=FLOATS)[:-9])


def test_a_stack_of_sets(load):
    content = saved(np.save, STACK)
    assert [load(content, part=k).content for k in (1, 2)] == [OTHER, POINTS]
    assert load(content, part=0).content.n == 12
    assert load(saved(np.save, np.moveaxis(STACK, 0, -1)), part=1, stack="last").content == OTHER
    assert load(saved(np.save, STACK.swapaxes(1, 2)), part=1, transpose=True).content == OTHER
    for options, message in (({}, "--set K"), ({"part": 4}, "no set 4: the file holds 3")):
        with pytest.raises(InputError, match=message):
            load(content, **options)


def test_matlab_stacks_along_the_last_index(load):
    source = load(SAVERS["mat"](X=np.moveaxis(STACK, 0, -1)), part=1)
    assert source.content == OTHER
    assert "last index" in source.notes[0]
    pages = SAVERS["mat"](C=np.moveaxis(NET.matrices, 0, -1).astype(float))
    assert load(pages, stack="last").content == NET
    with pytest.raises(InputError, match="--stack first or --stack last"):
        load(pages)


def test_qmcpys_own_matrices_are_the_sobol_net():
    paths = list(QMCPY.rglob("joe_kuo*.npy"))
    assert paths
    for path in paths:
        assert read(path, m=6, d=40).points() == ps.sobol_net(6, 40).points()
    assert read(min(paths)).content == ps.sobol_net(32, 1024)


def test_qmcpys_own_vector_is_its_lattice():
    from qmcpy import Lattice

    (path,) = QMCPY.rglob("kuo.lattice*.npy")
    theirs = Lattice(5, randomize=False).gen_samples(1024, warn=False)
    assert read(path, m=10, d=5).points() == ps.as_point_set(theirs)


def test_integers_that_may_be_anything_are_not_guessed_at(load):
    lowest_on_top = saved(np.save, np.array([[1, 2, 4], [1, 3, 5]]))
    with pytest.raises(InputError, match=r"suggest col;"):
        load(lowest_on_top)
    assert load(lowest_on_top, format="col").content == ps.sobol_net(3, 2)
    with pytest.raises(InputError, match=r"outside \[0, 1\]"):
        load(saved(np.save, POINTS.numerators))
    assert load(saved(np.save, [[1, 2], [2, 1]])).content == ps.hammersley_array(2)
    assert "--transpose" in load(saved(np.save, FLOATS.T)).notes[0]


@pytest.mark.parametrize("name", ["p.csv", "p.npy", "p.col", "p.dnet", "p.json"])
def test_gzip_and_standard_input_change_nothing(load, monkeypatch, name):
    ps.write(name, NET)
    packed = gzip.compress(Path(name).read_bytes())
    assert load(packed, f"{name}.gz").content == read(name).content
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    assert read("-", format=read(name).format).content == read(name).content
    with pytest.raises(InputError, match="damaged or cut short"):
        load(packed[:-3])


def test_the_commands_read_standard_input(nnld, monkeypatch):
    for text, status, shown in ((b"x\n0.5\n", 0, "note: standard input:"), (b"", 2, "empty")):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
        outcome = nnld("verify", "-")
        assert outcome.status == status
        assert shown in outcome.err
    monkeypatch.setattr(sys, "stdin", None)
    assert "standard input is closed" in nnld("verify", "-").err


def test_limits_apply_before_anything_is_unpacked(load, monkeypatch):
    zeros = np.zeros((2**24 + 1, 1), np.uint8)
    bombs = [SAVERS["npz, packed"](X=zeros), SAVERS["mat, packed"](X=zeros)]
    bombs += [gzip.compress(zeros.tobytes(), 1), SAVERS["npz, packed"](X=zeros[: 2**23])]
    for k, bomb in enumerate(bombs):
        if k == 2:  # the first two are past the limit on points, the others past that on bytes
            monkeypatch.setattr(reading, "MAX_FILE_BYTES", 2**22)
            monkeypatch.setattr(npy, "MAX_FILE_BYTES", 2**22)
        monkeypatch.setattr("nnld.pointsets.formats.files.read_bytes", lambda *_, bomb=bomb: bomb)
        tracemalloc.start()
        with pytest.raises(LimitError):
            read("bomb")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 2**21, k
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(zeros.tobytes())))
    with pytest.raises(LimitError, match="standard input is larger"):
        read("-")


def test_a_mat_file_is_not_trusted_on_its_types_or_sizes(load):
    content = SAVERS["mat"](X=FLOATS)
    tag = struct.pack("<II", 9, FLOATS.nbytes)
    for lie in (struct.pack("<II", 900, FLOATS.nbytes), struct.pack("<II", 9, 2**32 - 8)):
        damaged = content.replace(tag, lie)
        packed = zlib.compress(damaged[128:])
        for file in (damaged, content[:128] + struct.pack("<II", 15, len(packed)) + packed):
            with pytest.raises(InputError, match="damaged"):
                load(file)


REFUSED = {
    "xlsx": (zipped("xl/workbook.xml", ""), "workbook; save the sheet as CSV"),
    "ods": (zipped("content.xml", ""), "workbook; save the sheet as CSV"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "workbook; save the sheet as CSV"),
    "zip": (zipped("points.csv", "0.5"), "unpack it"),
    "bzip2 in zip": (zipped("X.npy", saved(np.save, FLOATS), zipfile.ZIP_BZIP2), "unpack it"),
    "pickle": (pickle.dumps(FLOATS), "nothing is unpickled"),
    "torch": (zipped("archive/data.pkl", ""), "nothing is unpickled"),
    "objects": (saved(np.savez, X=np.array([[0.5, None]])), "nothing is unpickled"),
    "mat 7.3": (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "-v7"),
    "mat 4": (saved(savemat, {"X": FLOATS}, format="4"), "-v7"),
    "mat structure": (saved(savemat, {"X": {"points": FLOATS}}), "no array of real numbers"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_other_containers_are_refused_with_the_way_out(load, monkeypatch, content, message):
    for name in ("load", "loads"):
        monkeypatch.setattr(pickle, name, lambda *_, **__: pytest.fail("unpickled"))
    with pytest.raises(InputError, match=message):
        load(content, "file.mat")
