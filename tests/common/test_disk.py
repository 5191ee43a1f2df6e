"""Writing over a file spoils nothing: neither its permissions nor the links to it."""

import errno
import os
import stat
import struct
from pathlib import Path

import pytest

from nnld.common import write_atomically

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs the permissions of POSIX")
needs_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="needs root")
STRANGER = 54321  # a user, and a group


def mode_of(file):
    return stat.S_IMODE(os.stat(file).st_mode)


def old_file(mode, name="file.txt"):
    path = Path(name)
    path.write_bytes(b"old")
    path.chmod(mode)
    return path


def refuse(*_):
    raise PermissionError(errno.EPERM, os.strerror(errno.EPERM))


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664, 0o755], ids=oct)
def test_a_file_keeps_its_mode(mode):
    path = old_file(mode)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"
    assert mode_of(path) == mode


def test_a_new_file_follows_the_umask():
    os.umask(0o027)
    write_atomically("new.txt", b"new")
    assert mode_of("new.txt") == 0o640


def test_the_temporary_file_is_private_from_its_start(monkeypatch):
    path, modes, create = old_file(0o600), [], os.open

    def watched(name, flags, mode=0o777):
        descriptor = create(name, flags, mode)
        if flags & os.O_CREAT:
            modes.append(mode_of(descriptor))
        return descriptor

    monkeypatch.setattr(os, "open", watched)
    write_atomically(path, b"new")
    assert modes == [0o600]


def test_a_mode_that_cannot_be_set_leaves_the_file_private(monkeypatch):
    path = old_file(0o640)
    monkeypatch.setattr(os, "fchmod", refuse)
    write_atomically(path, b"new")
    assert path.read_bytes() == b"new"
    assert mode_of(path) == 0o600


@needs_root
def test_a_file_keeps_its_owner_and_group():
    path = old_file(0o640)
    os.chown(path, STRANGER, STRANGER)
    write_atomically(path, b"new")
    assert (path.stat().st_uid, path.stat().st_gid) == (STRANGER, STRANGER)
    assert mode_of(path) == 0o640


@needs_root
@pytest.mark.parametrize(("old", "new"), [(0o660, 0o600), (0o664, 0o644), (0o604, 0o600)], ids=oct)
def test_another_group_does_not_get_the_rights_of_the_old(monkeypatch, old, new):
    path = old_file(old)
    os.chown(path, -1, STRANGER)
    monkeypatch.setattr(os, "fchown", refuse)
    write_atomically(path, b"new")
    assert mode_of(path) == new


def let_a_stranger_read(path, kind):
    """Do what ``setfacl -m u:54321:r,g::-`` does, and return the list."""
    owner, user, group, mask, others = 1, 2, 4, 16, 32
    entries = [(owner, 6, -1), (user, 4, STRANGER), (group, 0, -1), (mask, 4, -1), (others, 0, -1)]
    packed = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, f"system.posix_acl_{kind}", packed)
    except (AttributeError, OSError):
        pytest.skip("needs a file system with access lists")
    return packed


def test_a_file_keeps_its_access_list():
    path = old_file(0o600)
    given = let_a_stranger_read(path, "access")
    write_atomically(path, b"new")
    assert os.getxattr(path, "system.posix_acl_access") == given


def test_a_file_does_not_get_the_access_list_of_its_folder():
    path = old_file(0o640)
    let_a_stranger_read(".", "default")
    write_atomically(path, b"new")
    assert "system.posix_acl_access" not in os.listxattr(path)
    assert mode_of(path) == 0o640


def test_a_read_only_file_is_refused(nnld, monkeypatch):
    path = old_file(0o444)
    if os.access(path, os.W_OK):  # root may write any file
        monkeypatch.setattr(os, "access", lambda path, mode: mode != os.W_OK)
    outcome = nnld("points", "hammersley", "--m", 2, "-o", path)
    assert outcome.status == 2
    assert "file.txt: the file is read-only" in outcome.err
    assert path.read_bytes() == b"old"
    assert os.listdir() == ["file.txt"]


def test_a_symbolic_link_is_followed():
    path, link = old_file(0o600), Path("link.txt")
    link.symlink_to(path)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert path.read_bytes() == b"new"
    assert mode_of(path) == 0o600


def test_a_link_to_no_file_makes_that_file():
    Path("link.txt").symlink_to("missing.txt")
    write_atomically("link.txt", b"new")
    assert Path("missing.txt").read_bytes() == b"new"


def test_a_circle_of_links_is_an_error_that_names_the_file():
    Path("link.txt").symlink_to("link.txt")
    with pytest.raises(OSError, match=r"symbolic links: 'link\.txt'"):
        write_atomically("link.txt", b"new")


def test_another_hard_link_keeps_the_old_content():
    path = old_file(0o600)
    os.link(path, "backup.txt")
    write_atomically(path, b"new")
    assert Path("backup.txt").read_bytes() == b"old"


def test_a_pipe_is_written_to_and_not_replaced():
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    try:
        write_atomically("pipe", b"new")
        assert os.read(reader, 10) == b"new"
    finally:
        os.close(reader)
