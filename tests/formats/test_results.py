import json
from pathlib import Path

import pytest

from harmoflow import InputError, solve
from harmoflow.problems import DPFSP
from harmoflow.reports import load, save

FIXTURE = Path(__file__).parents[1] / "fixtures" / "result_1.json"
TIMES = {"Axle": [3, 4], "Bolt": [2, 5], "Cog": [4, 1], "Część": [1, 3], "=1+1": [2, 2]}


def shop(names=tuple(TIMES)):
    return DPFSP([TIMES.get(name, [1, 1]) for name in names], 2, job_names=names)


def test_format_1_stays_readable():
    stored, schedules = json.loads(FIXTURE.read_text()), load(FIXTURE, shop())
    assert [list(schedule) for schedule in schedules] == [each["schedule"] for each in stored["alternatives"]]
    assert schedules[0].objective == stored["objective"]


def test_each_field_of_format_1_is_still_written(tmp_path):
    save(solve(shop(), iterations=1, seed=1), tmp_path / "new.json")
    old, new = json.loads(FIXTURE.read_text()), json.loads((tmp_path / "new.json").read_text())
    assert old.keys() <= new.keys()
    assert old["problem"].keys() <= new["problem"].keys()
    assert old["alternatives"][0].keys() <= new["alternatives"][0].keys()


def test_jobs_are_matched_by_name_after_the_rows_were_sorted():
    then, now = load(FIXTURE, shop())[0], load(FIXTURE, shop(list(TIMES)[::-1]))[0]
    assert list(now) == [[4 - job for job in jobs] for jobs in then]


def test_other_jobs_are_refused_by_name():
    with pytest.raises(InputError, match="its job 'Axle' is not in the instance"):
        load(FIXTURE, shop(["Nut", *list(TIMES)[1:]]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2}, "upgrade harmoflow"),
        ({"format": True}, "is not a result"),
        ({"schedule": [[0, 1, 2], [3, 4.0]]}, "job indices"),
        ({"schedule": [[0, 1, 2], [3, 3]]}, "does not fit"),
        ({"schedule": [[0, 1, 2], [3, -1]]}, "does not fit"),
        ({"schedule": [[0, 1, 2], [3, 10**30]]}, "does not fit"),
        ({"schedule": [[0, 1, 2, 3, 4]]}, "does not fit"),
        ({"objective": float("nan")}, "must be numbers"),
        ({"alternatives": [None]}, "alternative 1 must be"),
        ({"problem": {"job_names": 5}}, '"job_names" cannot be 5'),
    ],
)
def test_a_damaged_result_is_refused(tmp_path, change, message):
    (path := tmp_path / "result.json").write_text(json.dumps(json.loads(FIXTURE.read_text()) | change))
    with pytest.raises(InputError, match=message):
        load(path, shop())


@pytest.mark.parametrize("content", [b"", b"\xff\x00\x01", b"[" * 100_000, b"[]"], ids=range(4))
def test_what_is_no_result_is_refused(tmp_path, content):
    (path := tmp_path / "result.json").write_bytes(content)
    with pytest.raises(InputError, match="is not a result"):
        load(path, shop())
