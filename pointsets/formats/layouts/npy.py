"""NumPy's .npy. The header is checked before the data is read, and nothing is unpickled."""

from __future__ import annotations

import io
import math
import warnings
from tokenize import TokenError
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.lib import format as npy_format

from ....common import InputError, brief
from ..document import InputDocument, Layout, Sureness
from ..numeric import Numbers, Shape, check_shape, content_of
from ..options import Content


class Header(NamedTuple):
    """What a .npy file says about its data."""

    shape: Shape
    is_fortran: bool
    dtype: np.dtype[Any]

    @property
    def is_numeric(self) -> bool:
        """Whether the data is plain real numbers."""
        return self.dtype.kind in "fiub"


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(document.raw.startswith(npy_format.MAGIC_PREFIX))


def read(document: InputDocument) -> Content:
    check_shape(read_header(io.BytesIO(document.raw)).shape, document)
    array = read_array(io.BytesIO(document.raw), len(document.raw))
    return content_of(array, document, document.options.part)


def read_header(stream: IO[bytes]) -> Header:
    """Return the header at the start of a stream."""
    try:
        with warnings.catch_warnings(action="ignore"):  # NumPy parses the header as Python
            if npy_format.read_magic(stream) == (1, 0):
                return Header(*npy_format.read_array_header_1_0(stream))
            return Header(*npy_format.read_array_header_2_0(stream))
    except (
        ValueError,
        TypeError,
        LookupError,
        SyntaxError,
        TokenError,
        RecursionError,
        OverflowError,
    ) as error:
        raise InputError(f"this is no valid .npy file: {str(error)[:100]}") from None


def read_array(stream: IO[bytes], size: int) -> Numbers:
    """Return the array in a stream of `size` bytes, whose shape has been checked."""
    header = read_header(stream)
    if not header.is_numeric:
        raise InputError(
            f"the array must hold plain numbers, not {header.dtype}; nothing is unpickled"
        )
    shape = tuple(map(int, header.shape))
    promised, present = math.prod(shape) * header.dtype.itemsize, size - stream.tell()
    if promised != present or len(data := stream.read(promised)) != promised:
        raise InputError(
            f"the header promises {brief(promised)} bytes of data, but {present} follow"
        )
    return np.frombuffer(data, header.dtype).reshape(shape, order="F" if header.is_fortran else "C")


LAYOUT = Layout("npy", "NumPy's .npy", sureness, read)
