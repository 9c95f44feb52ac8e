"""Turn away requests that another website makes a browser send. Solara checks neither their Host nor their Origin."""

import re
from collections.abc import Iterable

from solara.server.settings import main as solara_settings
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

_OWN_NAMES = ("127.0.0.1", "localhost", "[::1]")
_REFUSAL = (
    "The lab answers only its own page. Open the address that `reciprocity serve` printed. Behind a proxy, such as "
    "JupyterHub's, give the proxy's host name: reciprocity serve --allow-host hub.example.org"
)


def own_page_only(app: ASGIApp, proxies: Iterable[str]) -> ASGIApp:
    """Let through the lab's own page, and pages of the hosts named in `proxies`."""

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            await app(scope, receive, send)
        elif _is_own(headers := Headers(scope=scope), proxies):
            # A proxy takes its part off each path, so the page's links must have it.
            solara_settings.root_path = headers.get("x-forwarded-prefix", "").rstrip("/") if proxies else ""
            await app(scope, receive, send)
        elif scope["type"] == "websocket":
            await WebSocketClose()(scope, receive, send)
        else:
            await PlainTextResponse(_REFUSAL, status_code=403)(scope, receive, send)

    return guarded


def _is_own(headers: Headers, proxies: Iterable[str]) -> bool:
    host = headers.get("host", "").lower()
    trusted = [f"{scheme}://{name}" for name in proxies for scheme in ("http", "https")]
    return _without_port(host) in (*_OWN_NAMES, *proxies) and all(
        origin == f"http://{host}" or _without_port(origin) in trusted for origin in headers.getlist("origin")
    )


def _without_port(address: str) -> str:
    """Any port will do, because a tunnel may give the lab another one. It is the name that other sites can't have."""
    return re.sub(r":\d+$", "", address)
