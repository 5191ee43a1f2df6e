"""NumPy's .npy. The header is checked before the data is read, and nothing is unpickled."""

from __future__ import annotations

import io
import math
import warnings
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format

from ....common import InputError
from ..document import InputDocument, Layout, Sureness
from ..numeric import Numbers, Shape, check_shape, content_of
from ..options import Content

REAL_KINDS = "fiub"
# NumPy parses the header as Python, and passes on whatever that raises.
_DAMAGE = (ValueError, TypeError, LookupError, SyntaxError, TokenError, RuntimeError, OverflowError)


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(document.raw.startswith(npy_format.MAGIC_PREFIX))


def read(document: InputDocument) -> Content:
    check_shape(read_header(io.BytesIO(document.raw))[0])
    array = read_array(io.BytesIO(document.raw), len(document.raw))
    return content_of(array, document, document.options.part)


def read_header(stream: IO[bytes]) -> tuple[Shape, bool, np.dtype[Any]]:
    """Return the shape, whether the order is Fortran's, and the type that a stream states."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if npy_format.read_magic(stream) == (1, 0):
                return npy_format.read_array_header_1_0(stream)
            return npy_format.read_array_header_2_0(stream)
    except _DAMAGE as error:
        raise InputError(f"this is no valid .npy file: {str(error)[:100]}") from None


def read_array(stream: IO[bytes], size: int) -> Numbers:
    """Return the array in a stream of `size` bytes, whose shape has been checked."""
    shape, is_fortran, dtype = read_header(stream)
    if dtype.kind not in REAL_KINDS:
        raise InputError(f"the array must hold plain numbers, not {dtype}; nothing is unpickled")
    promised, present = math.prod(shape) * dtype.itemsize, size - stream.tell()
    data = stream.read(min(promised, present))
    if not promised == present == len(data):
        raise InputError(f"the header promises {promised} bytes of data, but {present} follow")
    return np.frombuffer(data, dtype).reshape([*map(int, shape)], order="F" if is_fortran else "C")


LAYOUTS = [Layout("npy", "NumPy's .npy", sureness, read)]
