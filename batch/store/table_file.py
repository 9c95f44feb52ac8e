"""results.csv, which people open in spreadsheets, edit and save while sweeps go on writing it."""

import errno
import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ...support.errors import warn
from ...support.files import write_atomically
from .files import move_without_replacing
from .older import is_unedited_table

TABLE = "results.csv"
#: The digests of the last two tables that were written, since a crash may have left either.
DIGESTS = f".{TABLE}.sha256"


class TableFile:
    def __init__(self, folder: Path) -> None:
        self._file, self._digests = folder / TABLE, folder / DIGESTS
        self._has_warned = False

    def recognise(self, expected: Callable[[], str]) -> None:
        """Where there are no digests, judge the table by what the cells give."""
        with suppress(OSError):
            if self._file.exists() and not self._digests.exists():
                content = self._file.read_bytes()
                if is_unedited_table(content, _encoded(expected())):
                    self._digests.write_text(_digest(content), encoding="ascii")

    def write(self, csv: str) -> None:
        """Replace the table, but keep a copy that someone has edited. If it is in use, warn once and go on."""
        content = _encoded(csv)
        try:
            present = self._file.read_bytes() if self._file.exists() else b""
            if present not in (b"", content) and not self._is_ours(present):
                copy = move_without_replacing(self._file, self._file.with_stem("results-edited"))
                warn(f"{self._file} has been edited. That version is kept as {copy.name}.")
                present = b""
            self._digests.write_text(f"{_digest(present)}\n{_digest(content)}\n", encoding="ascii")
            write_atomically(self._file, content)
        except OSError as problem:
            if problem.errno in (errno.ENOSPC, errno.EDQUOT):  # the cells could not be stored either
                raise
            if not self._has_warned:
                self._has_warned = True
                warn(
                    f"{self._file} can't be replaced ({problem.strerror or problem}), so it is out of date. If another "
                    "program has it open, close it there. The cells are stored, and the same sweep writes it again."
                )

    def holds(self, csv: str) -> bool:
        with suppress(OSError):
            return self._file.read_bytes() == _encoded(csv)
        return False

    def _is_ours(self, content: bytes) -> bool:
        return self._digests.exists() and _digest(content).encode() in self._digests.read_bytes().split()


def _encoded(csv: str) -> bytes:
    return csv.encode(errors="backslashreplace")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
