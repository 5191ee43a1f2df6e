"""NumPy's .npz: a zip file of .npy files. Only the chosen one is unpacked."""

from __future__ import annotations

import io
import zipfile
import zlib

from ....common import MAX_FILE_BYTES, InputError, LimitError
from ..document import InputDocument, Layout, Sureness
from ..numeric import Numbers, content_of_named
from ..options import Content
from ..text import WORKBOOK
from .npy import REAL_KINDS, read_array, read_header

# Other methods cannot be unpacked a piece at a time, and NumPy does not write them.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_OF_WORKBOOKS = ("xl/", "[Content_Types]", "content.xml", "Index/")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OverflowError)


def sureness(document: InputDocument) -> Sureness:
    return Sureness.SURE.only_if(document.raw.startswith((b"PK\x03\x04", b"PK\x05\x06")))


def read(document: InputDocument) -> Content:
    try:
        with zipfile.ZipFile(io.BytesIO(document.raw)) as archive:
            members, shapes = _members(archive), {}
            for name, member in members.items():
                with archive.open(member) as stream:
                    shape, _, dtype = read_header(stream)
                if dtype.kind in REAL_KINDS:
                    shapes[name] = shape

            def load(name: str) -> Numbers:
                with archive.open(members[name]) as stream:
                    return read_array(stream, members[name].file_size)

            return content_of_named(shapes, load, document)
    except InputError:
        raise
    except _DAMAGE as error:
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


LAYOUTS = [Layout("npz", "a zip file, such as NumPy's .npz", sureness, read)]
