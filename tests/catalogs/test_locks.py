"""Writing where a lock is held, where there are no locks, and where a reader blocks a rename."""

import errno
import fcntl
import os
import re
from pathlib import Path

import pytest
from filelock import FileLock

from nnld import Catalog, InputError

RECORD = Catalog().count(2)


def test_a_writer_waits_with_a_message_and_a_limit_and_keeps_its_record(caplog):
    catalog = Catalog("own", shipped=False)
    catalog.folder.mkdir()
    with FileLock("own/.lock"), pytest.raises(InputError, match="holds this lock") as refusal:
        catalog.add(RECORD, lock_seconds=1.1)
    assert "waiting up to 1 s" in caplog.text
    assert catalog.merge(re.search(r"merge (\S+)", str(refusal.value))[1]) == [RECORD.key]


def test_a_file_system_without_locks_is_named_with_the_way_out(nnld, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr(fcntl, "flock", no_locks)
    Path("plan.toml").write_text("[[count]]\nm = 1\n")
    night = ("overnight", "plan.toml", "--fresh", "--time", "9m", "--workers", 1)
    for command in (night, ("search", "count", "--m", 2)):
        outcome = nnld(*command, "--catalog", "remote")
        assert outcome.status == 2
        assert re.search("error: remote.*has no locks.*NNLD_LOCKS=off", outcome.err)
    monkeypatch.setenv("NNLD_LOCKS", "off")
    assert nnld(*night, "--catalog", "remote", "--json").json["settled"] == 1


def test_a_rename_that_a_reader_blocks_is_tried_again(monkeypatch):
    refusals, rename = [PermissionError()] * 2, os.replace

    def as_on_windows(*paths):
        if refusals:
            raise refusals.pop()
        rename(*paths)

    monkeypatch.setattr(os, "replace", as_on_windows)
    assert Catalog("own").add(RECORD)
    assert Catalog("own", shipped=False).records() == [RECORD]
