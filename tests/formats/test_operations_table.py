"""Tables with one row per operation."""

import pytest

from harmoflow import InputError
from harmoflow.formats.options import Options
from harmoflow.formats.reading import read_instance

CLEAN = "Order,Work center,Minutes\nA,Saw,5\nA,Drill,6\nB,Saw,7\nB,Drill,8\n"


@pytest.fixture
def rows(tmp_path):
    def rows(text, **options):
        (tmp_path / "routing.csv").write_text(text)
        return read_instance(tmp_path / "routing.csv", Options(**options))

    return rows


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN + "Total,,26\n",
        "job,machine,duration\nA,Saw,5\nB,Saw,7\nA,Drill,6\nB,Drill,8\n",
        "job,machine,duration\nA,Saw,5\n,Drill,6\nB,Saw,7\n,Drill,8\n",
        "job,step,machine,time\nA,20,Drill,6\nB,10,Saw,7\nA,10,Saw,5\nB,20,Drill,8\n",
        "id,job_id,stage_id,processing_time\n1,A,S10,6\n2,A,S2,5\n3,B,S2,7\n4,B,S10,8\n",
        "job,machine,time\nA,M2,6\nB,M1,7\nA,M1,5\nB,M2,8\n",
    ],
)
def test_the_route_comes_from_the_rows_the_steps_or_the_numbers(rows, text):
    instance = rows(text)
    assert (instance.times.tolist(), instance.job_names) == ([[5, 6], [7, 8]], ["A", "B"])


def test_a_missing_operation_is_refused_unless_it_means_zero(rows):
    text = CLEAN.replace("A,Saw,5\n", "")
    with pytest.raises(InputError, match=r'row 2.*job "A" has no operation on "Saw".*--empty zero'):
        rows(text)
    assert rows(text, empty="zero").times.tolist() == [[0, 6], [7, 8]]


def test_a_job_shop_is_read_unless_the_route_is_given(rows):
    text = "job,machine,time\nA,M1,5\nA,M2,6\nB,M2,8\nB,M1,7\n"
    assert rows(text).data["routes"].tolist() == [[0, 1], [1, 0]]
    assert rows(text, machines=["M2,M1"]).times.tolist() == [[6, 5], [8, 7]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "A,Saw,9\n", 'row 6.*job "A" is on "Saw" again, as in row 2'),
        (CLEAN.replace("B,Saw", "B,SAW"), 'also spelt "Saw"'),
        ("job,machine,time,setup\nA,Saw,5,1\nA,Drill,6,1\n", "--ignore setup"),
        ("job,machine,time,release\nA,Saw,5,1\nA,Drill,6,2\n", 'job "A" has several release dates'),
    ],
)
def test_faults(rows, text, message):
    with pytest.raises(InputError, match=message):
        rows(text)


def test_a_factory_column_gives_times_per_factory_and_where_each_job_may_go(rows):
    instance = rows("job,line,machine,time,due\nA,N,Saw,5,9\nA,S,Saw,6,9\nB,S,Saw,7,4\n")
    assert (instance.factories, instance.times.tolist()) == (2, [[[5], [0]], [[6], [7]]])
    assert instance.data["allowed"].tolist() == [[True, True], [False, True]]
    assert instance.data["due"].tolist() == [9, 4]
