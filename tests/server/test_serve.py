"""Mistakes on the command line of `reciprocity serve`."""

import socket
import subprocess
import sys

import pytest


def refusal(*arguments):
    command = [sys.executable, "-m", "reciprocity.cli", "serve", "--no-browser", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240)
    assert result.returncode == 2
    assert "Traceback" not in result.stderr
    return result.stderr


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refusal("--port", str(port))


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [("--port", "70000", "0 to 65,535"), ("--plugin", "missing.py", "not a file"), ("--cost", "-1", "cost must be")],
)
def test_a_bad_flag_is_refused_before_serving(flag, value, message):
    assert message in refusal(flag, value)
