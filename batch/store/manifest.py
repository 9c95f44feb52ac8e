"""sweep.json, which marks a folder as ours, and the heading that each stored file has."""

import json
import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from pydantic_core import to_json

from ...support.errors import InputValueError
from ...support.files import write_atomically
from .records import FORMAT, Record

MANIFEST = "sweep.json"

_KIND = "reciprocity sweep"


class Manifest(NamedTuple):
    seed: int
    #: The cells of the study that was last run, as JSON.
    cells: Any
    #: See `older.FormerKeys`.
    claims: dict[str, str]


def read_manifest(folder: Path) -> Manifest | None:
    """Return None if the manifest is missing, empty or cut short. Refuse one that is not ours to replace."""
    file = folder / MANIFEST
    content = file.read_bytes() if file.exists() else b""
    try:
        data = json.loads(content)
    except (ValueError, RecursionError):
        start, ours = b"".join(content.replace(b"\0", b"").split()), f'{{"kind":"{_KIND}"'.replace(" ", "").encode()
        if start.startswith(ours) or ours.startswith(start):
            return None
        data = None
    remedy = "If a sweep wrote it, delete it, and it is rebuilt from the cells. Otherwise use another folder."
    if not (isinstance(data, dict) and data.get("kind") == _KIND and type(data.get("format")) is int):
        raise InputValueError(f"{file} is damaged, or was written by another program. {remedy}")
    if data["format"] > FORMAT:
        raise InputValueError(
            f"{folder} has format {data['format']}, which is newer than this version's {FORMAT}. "
            "Upgrade reciprocity, or use another folder."
        )
    if type(data.get("seed")) is not int:
        raise InputValueError(f"{file} is damaged: it has no seed. {remedy}")
    return Manifest(data["seed"], data.get("cells"), data["claims"] if type(data.get("claims")) is dict else {})


def write_manifest(folder: Path, seed: int, records: list[Record], claims: dict[str, str]) -> Manifest:
    cells = [record.to_json() for record in records]
    write_json(folder / MANIFEST, {"kind": _KIND} | heading(seed) | {"cells": cells, "claims": claims})
    return Manifest(seed, cells, claims)


def heading(seed: int | None) -> dict[str, Any]:
    return {"format": FORMAT, "seed": seed, "versions": _versions()}


def write_json(file: Path, data: dict[str, Any], indent: int | None = 1) -> None:
    write_atomically(file, to_json(data, indent=indent, inf_nan_mode="null") + b"\n")


def read_headed(file: Path) -> dict[str, Any]:
    """Return a stored file that has a format and a seed, or raise a ValueError that says what it is instead."""
    if not file.is_file():
        raise ValueError("it is no file" if file.exists() else "it is a link that leads nowhere")
    try:
        data = json.loads(file.read_bytes())
    except (ValueError, RecursionError):
        data = None
    except OSError as problem:
        raise ValueError(f"it can't be read: {problem.strerror}") from None
    if not (isinstance(data, dict) and type(data.get("format")) is int and type(data.get("seed")) is int):
        raise ValueError("it is damaged")
    if data["format"] > FORMAT:
        raise ValueError(f"it has the newer format {data['format']}")
    return data


@cache
def _versions() -> dict[str, str]:
    packages = ("reciprocity", "numpy", "numba", "scipy", "mesa")
    return {package: version(package) for package in packages} | {"python": platform.python_version()}
