"""What Windows and macOS do differently, as far as it can be acted out here."""

import errno
import fcntl
import os
import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

from ledger.chain.keys import Key
from ledger.disk import files
from ledger.following.records_folder import RecordsFolder
from ledger.stores.events import Events, sqlite_uri
from rules.values.errors import InputError
from tests.stories import Story, key_of


def test_a_key_is_saved_without_hard_links_and_never_overwritten(tmp_path, monkeypatch):
    def link(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(os, "link", link)
    path = tmp_path / "acme.key"
    key_of("acme").save(path)
    with pytest.raises(InputError, match="already exists"):
        key_of("brio").save(path)
    assert Key.load(path).public == key_of("acme").public and list(tmp_path.iterdir()) == [path]


def test_sqlite_takes_the_uri_of_a_unc_path(tmp_path):
    assert sqlite_uri(PureWindowsPath(r"C:\a b\s.db")) == "file:///C:/a%20b/s.db"
    assert sqlite_uri(PureWindowsPath(r"\\office\share\s.db")) == "file:////office/share/s.db"
    # Here, //tmp/folder is the local /tmp/folder.
    unc = PureWindowsPath(f"/{tmp_path}/a b.db")
    with closing(sqlite3.connect(sqlite_uri(unc), uri=True)) as database:
        database.execute("CREATE TABLE t (x)")
    assert (tmp_path / "a b.db").exists()


@pytest.mark.parametrize(("refusals", "heads"), [(2, 1), (99, 2)])
def test_the_head_is_kept_while_its_file_is_open_elsewhere(tmp_path, monkeypatch, refusals, heads):
    first, second = Story().admit("acme").records
    records_folder, replace, left = (
        RecordsFolder(tmp_path, "a", "b"),
        Path.replace,
        iter(range(refusals)),
    )
    records_folder.keep_head(first, first)

    def busy(source, target):
        if target.name == "head.json" and next(left, None) is not None:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(files, "WINDOWS", True)
    monkeypatch.setattr(Path, "replace", busy)
    records_folder.keep_head(first, second)
    assert second.hash in [record.hash for record in RecordsFolder(tmp_path, "a", "b").recall()]
    assert len(list(records_folder.folder.glob("head*"))) == heads


def test_files_and_commits_are_flushed_from_the_drives_cache(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda file, what: asked.append((os.fstat(file), what)))
    files.write_file(tmp_path / "receipt", b"kept")
    wanted = [((tmp_path / "receipt").stat().st_ino, 51), (tmp_path.stat().st_ino, 51)]
    assert [(found.st_ino, what) for found, what in asked] == wanted
    with (
        closing(Events(str(tmp_path / "store.db"))) as events,
        events.datastore().transaction(commit=False) as cursor,
    ):
        cursor.execute("PRAGMA fullfsync")
        assert cursor.fetchone()[0] == 1
