"""One writer for each study folder, also on the network disks that have no locks."""

import errno
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLock, Timeout

from ..framework.errors import InputError

_UNSUPPORTED = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


def has_locks(folder: Path) -> bool:
    """Whether the disk has both the kind of lock that SQLite takes and the kind that `locked` takes."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        for lock in (fcntl.lockf, fcntl.flock):
            with tempfile.TemporaryFile(dir=folder) as probe:
                lock(probe, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in _UNSUPPORTED
    return True


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Creates `folder`, and keeps other studies out of it.

    The operating system drops a lock when its holder ends, however it ends. On a disk without locks a file stands in,
    which may outlive a study that is killed.
    """
    lock: FileLock | SoftFileLock
    mend = "wait for it, or use another folder"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if has_locks(folder):
            lock = FileLock(folder / "study.lock", timeout=0)
        else:
            lock = SoftFileLock(folder / "study.running", timeout=0)
            mend += f". If it was killed, delete {lock.lock_file}"
        lock.acquire()
    except Timeout:
        raise InputError(f"another study is running in {folder}; {mend}") from None
    except OSError as error:
        raise InputError(f"cannot use {folder} as a study folder: {error.strerror or error}") from None
    try:
        yield
    finally:
        lock.release()
