"""Lock and move files so that no second sweep or spreadsheet costs a result."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from filelock import AcquireReturnProxy, FileLock, SoftFileLease, Timeout

from ...support.errors import InputValueError

Folder = str | os.PathLike[str]

LOCK, LEASE = ".sweep.lock", ".sweep.lease"
LEASE_SECONDS = 10


def check_writable(folder: Path) -> None:
    """Refuse a folder that can't be made or written in, now rather than after the first long cell."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        what = "a file" if nearest.exists() else "a link that leads nowhere"
        raise InputValueError(f"Results can't be stored in {folder}: {nearest} is {what}.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputValueError(f"Results can't be stored in {folder}: there is no permission to write in {nearest}.")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold `folder` against other sweeps. A sweep that is killed holds it no longer, on any machine."""
    try:
        held = _acquire(folder)
    except Timeout:
        raise InputValueError(f"Another sweep is running in {folder}. Wait for it, or use another folder.") from None
    except OSError as problem:
        raise InputValueError(
            f"{folder} can't be locked ({problem}). A sweep locks its folder so that no two write to it at once, and "
            "some network drives have no locks. Use a folder on a local disk, and copy it afterwards."
        ) from None
    with held:
        yield


def _acquire(folder: Path) -> AcquireReturnProxy:
    try:
        return FileLock(folder / LOCK, fallback_to_soft=False).acquire(timeout=0)
    except OSError as problem:
        if problem.errno != errno.ENOSYS:
            raise
    # Some clusters' disks have no locks. A plain marker file would outlive a killed job, but a lease runs out.
    return SoftFileLease(folder / LEASE, lease_duration=LEASE_SECONDS).acquire(timeout=1.5 * LEASE_SECONDS)


def move_without_replacing(file: Path, place: Path) -> Path:
    """Move `file` to `place`, or if that is taken, to the same name with a number. Return where it went."""
    numbered = (place.with_stem(f"{place.stem}-{number}") for number in count(2))
    free = next(path for path in numbered if not os.path.lexists(path)) if os.path.lexists(place) else place
    free.parent.mkdir(exist_ok=True)
    return file.rename(free)
