"""Writing a file so that nobody ever reads half of it."""

import os
import uuid
from contextlib import suppress
from pathlib import Path


def write_atomically(file: Path, content: bytes) -> None:
    """Replace `file` in one move. A crash, a full disk or a second writer leaves the old one or a new one, whole."""
    part = file.with_name(f".{file.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        with part.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        part.replace(file)
    except OSError as problem:
        raise OSError(problem.errno, problem.strerror or str(problem), str(file)) from None
    finally:
        with suppress(OSError):
            part.unlink()
