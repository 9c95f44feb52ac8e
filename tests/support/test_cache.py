"""Compiled code on disk, with real processes."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.end_to_end

SCRIPT = """
import os, pathlib, sys, time

def refuse_writing(event, arguments):  # permissions would not stop a superuser
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if writes and "cache" in pathlib.Path(str(arguments[0])).parts:
        raise PermissionError(30, "Read-only file system")

if pathlib.Path("read-only").exists():
    sys.addaudithook(refuse_writing)

from reciprocity.support.compiled.jit import entry_point, on_compilation

@entry_point
def halve(number):
    return number // 2 if isinstance(number, int) else number / 2

pathlib.Path(f"ready-{sys.argv[2]}").touch()
while len(list(pathlib.Path().glob("ready-*"))) < int(sys.argv[3]):
    time.sleep(0.001)
with on_compilation(lambda: print("compiled")):
    print(*(halve(eval(number)) for number in sys.argv[1].split()))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}

    def start(numbers, place=0, together=1):
        command = [sys.executable, "script.py", numbers, str(place), str(together)]
        return subprocess.Popen(
            command, cwd=tmp_path, env=environment | {"NUMBA_CACHE_DIR": "cache"}, stdout=subprocess.PIPE, text=True
        )

    return start


def printed(process):
    words = process.communicate()[0].split()
    assert process.returncode == 0
    return words


def test_processes_that_compile_different_signatures_at_once_leave_each_its_own_code(start):
    racers = [start(number, place, 2) for place, number in enumerate(["7", "7.0"])]
    assert [printed(racer) for racer in racers] == [["compiled", "3"], ["compiled", "3.5"]]
    assert printed(start("7 7.0")) == ["3", "3.5"]


def test_files_that_are_empty_cut_or_swapped_are_compiled_again(start, tmp_path):
    numbers, halves = "7 7.0 7j", ["3", "3.5", "3.5j"]
    assert printed(start(numbers)) == ["compiled", *halves]
    first, second, third = (tmp_path / "cache").rglob("*.nbc")
    third.write_bytes(first.read_bytes())
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:500])
    assert printed(start(numbers)) == ["compiled", *halves]
    assert printed(start(numbers)) == halves


def test_a_cache_that_cannot_be_written_stops_no_run(start, tmp_path):
    printed(start("7"))
    [file] = (tmp_path / "cache").rglob("*.nbc")
    file.unlink()
    (file / "in the way").mkdir(parents=True)  # permissions would not stop a superuser
    assert printed(start("7")) == ["compiled", "3"]
    assert [path.name for path in file.parent.iterdir()] == [file.name]


def test_a_filled_cache_that_is_read_only_is_read_and_the_rest_is_kept_in_the_next_folder(start, tmp_path):
    printed(start("7"))
    (tmp_path / "read-only").touch()
    assert printed(start("7")) == ["3"]
    assert printed(start("7.0")) == ["compiled", "3.5"]
    assert printed(start("7 7.0")) == ["3", "3.5"]
    assert len(list((tmp_path / "cache").rglob("*.nbc"))) == 1


def test_numba_without_its_compiler_is_refused_with_the_reason():
    command = [sys.executable, "-c", "from reciprocity.agents import payoffs"]
    done = subprocess.run(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True, text=True)
    assert "NUMBA_DISABLE_JIT is set" in done.stderr.splitlines()[-1]
