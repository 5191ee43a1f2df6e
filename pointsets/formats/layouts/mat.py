"""MATLAB's .mat, versions 5 to 7.

SciPy loads the numbers. It trusts the types and sizes in the file, so that a damaged one can crash
it or fill the memory; they are checked here first. The file is a header and then an element for
each variable. An element is a type, a length and a body, and a variable's body holds four more:
its class, its shape, its name and its numbers.
"""

from __future__ import annotations

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

from ....common import InputError
from ..document import InputDocument, Layout, Sureness
from ..numeric import Numbers, Shape, content_of_named
from ..options import Content

_HEADER = 128  # bytes; the last four give the version and the byte order
_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_VARIABLE = 14
_COMPRESSED = 15
_ITEM_SIZES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8}  # by numeric type
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800
_DESCRIPTION = 4096  # bytes at the start of a variable, which hold all but its numbers


class _Element(NamedTuple):
    kind: int
    length: int
    body: memoryview
    whole: memoryview


def sureness(document: InputDocument) -> Sureness:
    raw = document.raw
    if raw.startswith(b"MATLAB") and b"\0" in raw[:_HEADER]:
        return Sureness.SURE
    is_version_4 = document.suffix == ".mat" and raw[2:4] == b"\0\0" and raw[:2] != b"\xff\xfe"
    return Sureness.LIKELY.only_if(is_version_4)


def read(document: InputDocument) -> Content:
    from scipy.io import loadmat

    header = document.raw[:_HEADER]
    order = _ORDERS.get(header[-4:])
    if order is None:
        raise InputError("only versions 5 to 7 of .mat are read: save it with -v7, or as CSV")
    try:
        shapes = {}
        elements = {}
        for element in _elements(memoryview(document.raw)[_HEADER:], order):
            described = _describe(element, order)
            if described:
                name, shape = described
                shapes[name] = shape
                elements[name] = element

        def load(name: str) -> Numbers:
            stream: Any = io.BytesIO(header + elements[name].whole)  # SciPy's types name only paths
            return _stacked_first(loadmat(stream)[name], document)

        return content_of_named(shapes, load, document)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OSError, struct.error, zlib.error) as error:
        raise InputError(f"this .mat file is damaged or cut short: {str(error)[:100]}") from None


def _stacked_first(array: Numbers, document: InputDocument) -> Numbers:
    """MATLAB stacks along the last index, and SciPy's users along the first. No slice is wide."""
    if array.ndim != 3 or document.options.stack:
        return array
    fits_first = array.shape[1] >= array.shape[2]
    fits_last = array.shape[0] >= array.shape[1]
    if fits_first == fits_last:
        raise InputError(
            f"in the shape {array.shape}, the first or the last index may count the sets or "
            "matrices; say which with --stack first or --stack last"
        )
    end = "first" if fits_first else "last"
    document.note(f"the {end} index counts the sets or matrices; else give --stack")
    return array if fits_first else array.transpose(2, 0, 1)


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    start = 0
    while start < len(data):
        kind, length = struct.unpack_from(f"{order}II", data, start)
        if kind >> 16:  # a short element has its length beside its type, and 8 bytes in all
            length, kind = divmod(kind, 2**16)
            body, stop = start + 4, start + 8
        else:
            padding = 0 if kind == _COMPRESSED else -length % 8
            body, stop = start + 8, start + 8 + length + padding
        yield _Element(kind, length, data[body:stop][:length], data[start:stop])
        start = stop


def _describe(element: _Element, order: str) -> tuple[str, Shape] | None:
    """Return the name and shape of a variable of real numbers; None for any other."""
    if len(element.body) != element.length:
        raise ValueError("a variable lacks its end")
    if element.kind == _COMPRESSED:
        start = zlib.decompressobj().decompress(element.body, _DESCRIPTION)
        (element,) = islice(_elements(memoryview(start), order), 1)
    if element.kind != _VARIABLE or not element.length:
        return None
    (flags,) = struct.unpack_from(f"{order}I", element.body, 8)
    if (flags & 0xFF) not in _NUMERIC_CLASSES or flags & _COMPLEX_FLAG:
        return None
    # SciPy takes the class to be 16 bytes long, whatever its element says.
    sizes, name, numbers = islice(_elements(element.body[16:], order), 3)
    shape = struct.unpack(f"{order}{sizes.length // 4}i", sizes.body)
    if numbers.length != math.prod(shape) * _ITEM_SIZES[numbers.kind]:
        raise ValueError("the numbers of a variable do not fill its shape")
    return (bytes(name.body).decode("latin-1"), shape) if name.length else None


LAYOUTS = [Layout("mat", "MATLAB's .mat", sureness, read)]
