"""Only the page that this server opened may talk to it.

Any web site can make a browser send requests to 127.0.0.1, or point a name of its own at that address.
"""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from preprocess.common.language import set_language, tr

HOST = "127.0.0.1"
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str, language: str) -> None:
        self.app = app
        self.host = f"{HOST}:{port}" if port != 80 else HOST
        self.token = token
        self.language = language

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        set_language(self.language)
        app = self.app
        if not self._admits(scope):
            why = tr(
                "Open the whole address that the terminal printed. It is new each time that explore starts.",
                "Abra la dirección completa que imprimió la terminal. Es nueva cada vez que inicia explore.",
            )
            app = PlainTextResponse(why, 403)
        await app(scope, receive, send_with_headers)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        token = QueryParams(scope["query_string"]).get("token", "")
        return (
            headers.getlist("host") == [self.host]
            and headers.getlist("origin") in ([], [f"http://{self.host}"])
            and secrets.compare_digest(token.encode(errors="replace"), self.token.encode())
        )
