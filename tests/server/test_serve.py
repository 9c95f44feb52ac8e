"""Mistakes on the command line of `reciprocity serve`, and whom it answers."""

import contextlib
import http.client
import os
import re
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
    [
        ("--port", "70000", "0 to 65,535"),
        ("--plugin", "missing.py", "not a file"),
        ("--cost", "-1", "cost must be"),
        ("--allow-host", "*", "one host name"),
    ],
)
def test_a_bad_flag_is_refused_before_serving(flag, value, message):
    assert message in refusal(flag, value)


def answer(address, path="/", **headers):
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=240)
    with contextlib.closing(connection):
        connection.request("GET", path, headers={name.replace("_", "-"): value for name, value in headers.items()})
        response = connection.getresponse()
        return response.status, response.read().decode()


def status(*request, **headers):
    return answer(*request, **headers)[0]


def test_the_lab_answers_only_its_own_host_and_origin(address):
    port = address.rpartition(":")[2]
    assert status(address) == status(address, Origin=address) == 200
    assert status(address, Host="localhost:9000", Origin="http://localhost:9000") == 200  # through a tunnel
    for host in ("other.example", f"other.example:{port}", f"localhost.other.example:{port}", ""):
        assert status(address, Host=host) == 403
    handshake = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec_WebSocket_Version": "13",
        "Sec_WebSocket_Key": "A" * 22 + "==",
    }
    for origin in ("http://other.example", "null", "http://127.0.0.1:1", f"{address}.other.example"):
        assert status(address, Origin=origin) == 403
        assert status(address, "/jupyter/api/kernels/1/channels", Origin=origin, **handshake) == 403
    assert "--allow-host" in answer(address, Host="hub.example")[1]


@pytest.mark.end_to_end
def test_the_lab_works_behind_an_allowed_proxy_with_its_files_outside_the_prefix(serve, tmp_path, monkeypatch):
    """As in a cluster's module, the packages are on the path of a Python that was installed elsewhere."""
    (tmp_path / "sitecustomize.py").write_text(f"import sys; sys.prefix = {str(tmp_path)!r}")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with serve(tmp_path, "--port", 0, "--allow-host", "https://Hub.example:8000/user/me/") as address:
        proxied = {"Host": "hub.example:8000", "Origin": "https://hub.example:8000"}
        code, page = answer(address, X_Forwarded_Prefix="/user/me/proxy/1", **proxied)
        scripts = re.findall(r'"/user/me/proxy/1(/_solara/cdn/[^"]+\.js)"', page)
        assert code == 200 and scripts and "nbextensions/jupyter-vuetify/nodeps" in page
        scripts += [f"/jupyter/nbextensions/jupyter-{name}/nodeps.js" for name in ("vue", "vuetify")]
        assert {status(address, path, **proxied) for path in scripts} == {200}
        assert "/user/me" not in answer(address)[1]
        assert status(address, Host="hub.example.other.example") == 403
        assert status(address, Host="hub.example", Origin="https://other.example") == 403


def test_missing_scripts_are_named_before_serving(tmp_path, monkeypatch):
    listing = tmp_path / "solara_assets-1.58.1.dist-info"
    listing.mkdir()
    (listing / "METADATA").write_text("Name: solara-assets\nVersion: 1.58.1\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert "share/solara/cdn/@widgetti of the package solara-assets" in refusal()
