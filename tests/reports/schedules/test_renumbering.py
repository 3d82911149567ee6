from hypothesis import given
from hypothesis import strategies as st

from harmoflow.problems import DPFSP
from harmoflow.reports.renumbering import renumbered

HOMES = st.lists(st.integers(0, 4), min_size=6, max_size=6)


@given(HOMES, HOMES)
def test_the_same_schedule_comes_back_and_only_moved_jobs_change_number(homes, others):
    problem = DPFSP([[job + 1, 2] for job in range(6)], 5, transport=[0, 3, 0, 3, 0])
    like, other = (
        problem.schedule([[job for job in range(6) if each[job] == factory] for factory in range(5)])
        for each in (homes, others)
    )
    after = renumbered(problem, other, like)
    assert problem.key(after) == problem.key(other)
    changed = {job for factory, jobs in enumerate(after) for job in jobs if homes[job] != factory}
    assert changed == set(problem.difference(like, other).moved)
