import errno

import pytest

from harmoflow import InputError
from harmoflow.formats.atomic import check_writable, written


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("old")
    return path


@pytest.mark.parametrize(
    ("failure", "raised"), [(OSError(errno.ENOSPC, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(old, failure, raised):
    with pytest.raises(raised), written(old) as draft:
        draft.write_text("half")
        raise failure
    assert old.read_text() == "old"
    assert list(old.parent.iterdir()) == [old]


def test_a_write_goes_through_a_link_and_keeps_the_permissions(old):
    old.chmod(0o640)
    (link := old.with_name("link.csv")).symlink_to(old)
    with written(link) as draft:
        draft.write_text("new")
    assert (old.read_text(), old.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o640, True)


def test_the_input_is_known_under_another_name(old):
    (twin := old.with_name("twin.csv")).hardlink_to(old)
    with pytest.raises(InputError, match="it is the input"):
        check_writable(twin, [old])


@pytest.mark.parametrize(("name", "cause"), [("", "a folder"), ("no/a.csv", "no folder"), ("a" * 300, "too long")])
def test_a_path_that_cannot_be_written_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name)
    assert not list(tmp_path.iterdir())
