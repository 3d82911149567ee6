"""Files that are written whole or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..framework.errors import InputError


@contextmanager
def written(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty temporary file with the same extension, which replaces `path` if the block ends well.

    On any error `path` keeps what it had. A failure of the file system becomes an `InputError`.
    """
    with _draft(path) as (draft, target):
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def check_writable(path: str | os.PathLike[str], inputs: Iterable[str | os.PathLike[str]] = ()) -> None:
    """Raise an `InputError` if `written(path)` would fail, or would overwrite one of `inputs`."""
    with _draft(path) as (_, target):
        for source in inputs:
            if target.exists() and os.path.exists(source) and target.samefile(source):
                raise InputError(f"cannot write {path}: it is the input; choose another name")


@contextmanager
def _draft(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """A new file beside the real target (a rename is atomic only within one file system), removed at the end."""
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.parent / f".harmoflow-{secrets.token_hex(6)}{target.suffix}"
    try:
        if target.exists() and not target.is_file():
            kind = "a folder" if target.is_dir() else "not a plain file"
            raise InputError(f"cannot write {path}: it is {kind}; give the name of a file")
        if not target.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {Path(path).parent}; create it first")
        if target.exists():
            target.open("r+b").close()  # fails if it is read-only, or held open by a spreadsheet program on Windows
        draft.touch(exist_ok=False)
        try:
            yield draft, target
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
