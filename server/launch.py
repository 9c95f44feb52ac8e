"""Serve the page to this machine alone."""

import contextlib
import errno
import os
import socket
import threading
import warnings
import webbrowser
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path

from .experiment.presets import Preset

HOST = "127.0.0.1"
_WIDGETS = ("vue", "vuetify")

_SOLARA_SETTINGS = {
    "SOLARA_APP": f"{__package__}.page",  # a module's name: a file's path would break relative imports
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_ASSETS_PROXY": "true",  # or else, under VS Code, the page would load its scripts from the internet
    "SOLARA_ASSETS_CDN": "offline:",  # no address, so that a script that isn't installed is not fetched either
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_FORCE_REFRESH": "true",  # after a restart of the server, a tab starts again from its address
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "Reciprocity lab",
    "SOLARA_KERNEL_CULL_TIMEOUT": "1h",  # for a tab that vanished without a goodbye
}


def configure_solara() -> None:
    """Call this before anything, a user's plugin included, can import Solara."""
    os.environ.update(_SOLARA_SETTINGS)
    # Solara looks for its files only under sys.prefix. A cluster's module installs them beside each package.
    scripts = _installed_with("solara-assets", "share/solara/cdn/@widgetti") / "share/solara/cdn"
    os.environ["SOLARA_ASSETS_PROXY_CACHE_DIR"] = str(scripts)
    prefixes = [_installed_with(f"ipy{name}", f"share/jupyter/nbextensions/jupyter-{name}") for name in _WIDGETS]
    for variable, folder in (("JUPYTER_PATH", "share/jupyter"), ("JUPYTER_CONFIG_PATH", "etc/jupyter")):
        os.environ[variable] = os.pathsep.join(str(prefix / folder) for prefix in prefixes)


def _installed_with(package: str, folder: str) -> Path:
    """Return the nearest folder around the package's code that has `folder` in it."""
    code = Path(str(distribution(package).locate_file(""))).absolute()
    for prefix in (code, *code.parents):
        if (prefix / folder).is_dir():
            return prefix
    raise OSError(
        f"The lab needs the folder {folder} of the package {package}, which is neither in {code} nor above it. "
        f"Install it again: pip install --force-reinstall --no-deps {package}=={distribution(package).version}"
    )


def serve(
    port: int, first: Preset, seed: int, proxies: list[str], open_browser: bool, announce: Callable[[str], None]
) -> None:
    """Serve until Ctrl-C. Each new tab starts from `first`. Port 0 takes any free one."""
    with _listen(port) as listener:
        import uvicorn
        from solara.server.starlette import app

        from . import page
        from .guard import own_page_only

        page.start = first, seed
        # The first is for pages inside other sites. The others are about an address that only Solara's logins use.
        warnings.filterwarnings("ignore", "Cookies with samesite=none|base url|Origin as determined|Header x-forwarded")
        address = f"http://{HOST}:{listener.getsockname()[1]}"
        announce(address)
        if open_browser:  # the socket is listening, so the browser's request waits for the server
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        # Compression would only cost time on the way to the same machine.
        config = uvicorn.Config(
            own_page_only(app, proxies), log_level="warning", ws_per_message_deflate=False, timeout_graceful_shutdown=2
        )
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run(sockets=[listener])


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as problem:
        reason = "is in use, perhaps by another lab" if problem.errno == errno.EADDRINUSE else "can't be opened"
        raise OSError(f"Port {port} {reason}. Choose another with --port, or any free one with --port 0.") from None
    # Connections inherit this. Without it, the system holds each frame's last message back for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
    return listener
