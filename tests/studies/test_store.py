"""The store keeps its runs on a full disk, on a disk without locks, and while other programs read it."""

import errno
import sqlite3
from contextlib import closing

import pandas as pd
import pytest

from harmoflow import InputError
from harmoflow.algorithms import HS
from harmoflow.studies import Results, Study, database
from harmoflow.studies.locks import locked


def run(out, runs=1, algorithms=("hs", "iohs")):
    return Study(algorithms, ["Ta00[12]_2"], iterations=2, runs=runs).run(out, workers=0, report=False, progress=False)


def query(folder, text):
    with closing(sqlite3.connect(folder / "study.sqlite")) as db:
        return db.execute(text).fetchone()[0]


def test_a_full_disk_keeps_the_stored_runs(tmp_path, monkeypatch):
    run(tmp_path / "full")
    connect, pages = sqlite3.connect, query(tmp_path / "full", "PRAGMA page_count")

    def cramped(place, **options):
        db = connect(place, **options)
        db.execute(f"PRAGMA max_page_count = {10**6 if place == ':memory:' else pages + 1}")
        return db

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", cramped)
        with pytest.raises(InputError, match=r"disk is full.*free space"):
            run(tmp_path / "full", runs=8)
    assert query(tmp_path / "full", "PRAGMA integrity_check") == "ok"
    assert 4 <= len(Results(tmp_path / "full").runs) < 32
    resumed, whole = (run(tmp_path / name, runs=8).runs for name in ("full", "whole"))
    assert resumed["schedule"].equals(whole["schedule"])


def test_another_readers_open_cursor_stops_nothing_and_loses_nothing(tmp_path, caplog):
    run(tmp_path)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as reader:
        cursor = reader.execute("SELECT * FROM runs")
        cursor.fetchone()
        during = run(tmp_path, algorithms=("hs", "iohs", "dneh")).runs
        assert len(during) == len(pd.read_csv(tmp_path / "runs.csv")) == 6
        assert "Another program is reading" in caplog.text
        assert query(tmp_path, "SELECT count(*) FROM runs") == 4
        with (tmp_path / "study.waiting").open("a") as file:
            file.write('\n[["runs", {"algori')  # as a kill would leave it
        cursor.close()
    assert run(tmp_path).runs.equals(during)
    assert query(tmp_path, "SELECT count(*) FROM runs") == 6
    assert not (tmp_path / "study.waiting").exists()


def test_a_program_that_writes_to_the_store_is_named_as_the_cause(tmp_path, monkeypatch):
    run(tmp_path)
    monkeypatch.setattr(database, "_READER_WAITS", 0)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as editor:
        editor.execute("BEGIN EXCLUSIVE")
        with pytest.raises(InputError, match="close the program that is writing to it"):
            run(tmp_path)


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
def test_a_disk_without_locks_holds_a_study_and_still_admits_one_at_a_time(tmp_path, monkeypatch, code):
    fcntl, connect, folder = pytest.importorskip("fcntl"), sqlite3.connect, tmp_path / "a?b#c %20"
    run(tmp_path / "compiled")

    def refuse(*arguments):
        raise OSError(code, "no locks")

    def connect_without_locks(place, **options):
        assert place == ":memory:" or place.endswith("&nolock=1")
        return connect(place, **options)

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    monkeypatch.setattr(sqlite3, "connect", connect_without_locks)
    assert [len(run(folder, runs).runs) for runs in (1, 2)] == [4, 8]
    with locked(folder), pytest.raises(InputError, match=r"another study is running.*delete .*study\.running"):
        run(folder)
    assert {path.name for path in folder.iterdir()} == {"study.sqlite", "runs.csv"}


def test_a_file_that_is_no_store_is_left_alone(tmp_path):
    (tmp_path / "study.sqlite").write_text("my notes")
    with pytest.raises(InputError, match="not a study's store"):
        run(tmp_path)
    assert (tmp_path / "study.sqlite").read_text() == "my notes"


def test_a_later_format_is_refused(tmp_path):
    run(tmp_path, algorithms=[HS()])
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as db:
        db.execute(f"PRAGMA user_version = {database.FORMAT + 1}")
    with pytest.raises(InputError, match="upgrade harmoflow"):
        Results(tmp_path)
