"""NumPy's .npy, and its .npz, which is a zip file of those.

A header is checked before the data is read, only the chosen array is unpacked, and nothing is
unpickled.
"""

from __future__ import annotations

import io
import math
import warnings
import zipfile
import zlib
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format

from ....common import MAX_FILE_BYTES, InputError, LimitError
from ..document import InputDocument, Layout, Sureness
from ..files import WORKBOOK
from ..numeric import Numbers, Shape, check_shape, content_of, content_of_named
from ..options import Content

_REAL_KINDS = "fiub"
# NumPy parses the header as Python, and passes on whatever that raises.
_NPY_DAMAGE = (
    ValueError,
    TypeError,
    LookupError,
    SyntaxError,
    TokenError,
    RuntimeError,
    OverflowError,
)

# Other methods cannot be unpacked a piece at a time, and NumPy does not write them.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_OF_WORKBOOKS = ("xl/", "[Content_Types]", "content.xml", "Index/")
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)


def _npy_sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(document.raw.startswith(npy_format.MAGIC_PREFIX))


def _npy(document: InputDocument) -> Content:
    check_shape(_read_header(io.BytesIO(document.raw))[0])
    array = _read_array(io.BytesIO(document.raw), len(document.raw))
    return content_of(array, document, document.options.part)


def _read_header(stream: IO[bytes]) -> tuple[Shape, bool, np.dtype[Any]]:
    """Return the shape, whether the order is Fortran's, and the type that a stream states."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if npy_format.read_magic(stream) == (1, 0):
                return npy_format.read_array_header_1_0(stream)
            return npy_format.read_array_header_2_0(stream)
    except _NPY_DAMAGE as error:
        raise InputError(f"this is no valid .npy file: {str(error)[:100]}") from None


def _read_array(stream: IO[bytes], size: int) -> Numbers:
    """Return the array in a stream of `size` bytes, whose shape has been checked."""
    shape, is_fortran, dtype = _read_header(stream)
    if dtype.kind not in _REAL_KINDS:
        raise InputError(f"the array must hold plain numbers, not {dtype}; nothing is unpickled")
    promised, present = math.prod(shape) * dtype.itemsize, size - stream.tell()
    data = stream.read(min(promised, present))
    if present != promised or len(data) != promised:
        raise InputError(f"the header promises {promised} bytes of data, but {present} follow")
    return np.frombuffer(data, dtype).reshape([*map(int, shape)], order="F" if is_fortran else "C")


def _npz_sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(document.raw.startswith((b"PK\x03\x04", b"PK\x05\x06")))


def _npz(document: InputDocument) -> Content:
    try:
        with zipfile.ZipFile(io.BytesIO(document.raw)) as archive:
            members = _members(archive)
            shapes = {}
            for name, member in members.items():
                with archive.open(member) as stream:
                    shape, _, dtype = _read_header(stream)
                if dtype.kind in _REAL_KINDS:
                    shapes[name] = shape

            def load(name: str) -> Numbers:
                with archive.open(members[name]) as stream:
                    return _read_array(stream, members[name].file_size)

            return content_of_named(shapes, load, document)
    except InputError:
        raise
    except _ZIP_DAMAGE as error:
        if document.suffix in (".xlsx", ".xlsm", ".ods"):
            raise InputError(f"this is {WORKBOOK}") from None
        raise InputError(f"this zip file is damaged or cut short: {str(error)[:100]}") from None


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """Return the .npy files by the names of their arrays."""
    names = archive.namelist()
    members = {name[:-4]: archive.getinfo(name) for name in names if name.endswith(".npy")}
    if not members:
        if any(name.startswith(_OF_WORKBOOKS) for name in names):
            raise InputError(f"this is {WORKBOOK}")
        if any(name.endswith(".pkl") for name in names):
            raise InputError("this is a PyTorch file, and nothing is unpickled; save it as .npy")
        raise InputError("this zip file holds no .npy file; unpack it")
    if sum(member.file_size for member in members.values()) > MAX_FILE_BYTES:
        raise LimitError(f"unpacked, the file is larger than the limit of {MAX_FILE_BYTES} bytes")
    if any(member.compress_type not in _METHODS for member in members.values()):
        raise InputError("this zip file is not packed as NumPy packs it; unpack it")
    return members


LAYOUTS = [
    Layout("npy", "NumPy's .npy", _npy_sureness, _npy),
    Layout("npz", "a zip file, such as NumPy's .npz", _npz_sureness, _npz),
]
