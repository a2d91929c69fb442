"""The live page's addresses, and the server that answers them on this computer alone."""

import errno
import os
import re
import secrets
import socket
from collections.abc import Awaitable, Callable
from types import FrameType
from typing import Literal

import uvicorn
from pydantic import BaseModel, ConfigDict, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from model.explore.cases import scenario_text, side_by_side
from model.explore.guard import HOST, Guard
from model.explore.session import Session
from preprocess.common.errors import InputError, Notice
from preprocess.common.language import number, tr
from preprocess.study.limits import REQUEST_BYTES
from reports import live
from reports.page import page_text
from reports.workbook import workbook_bytes

_WAIT_SECONDS = 20  # that a page's question about news is held open


class Order(BaseModel):
    """What the page sends."""

    model_config = ConfigDict(extra="forbid", strict=True)

    do: Literal["move", "reset", "solve", "cancel", "pin", "keep", "return", "forget"]
    control: str = ""
    name: str = ""  # of what the control is about, or of a case
    value: str = ""  # as it was typed


def _refusal(status: int, why: str) -> Response:
    return JSONResponse({"error": why}, status)


def _reasons(error: InputError) -> str:
    return " ".join(str(Notice("", notice.why, notice.fix)) for notice in error.notices)


async def _body(request: Request) -> bytes | None:
    """None if it is too long. Its stated length is not trusted."""
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > REQUEST_BYTES:
            return None
    return body


def make_app(session: Session) -> Starlette:
    def page(request: Request) -> Response:
        return HTMLResponse(live.live_page(session.name))

    def news(request: Request) -> Response:
        after = request.query_params.get("after", "0")
        if not re.fullmatch(r"[0-9]{1,12}", after):
            return _refusal(
                400, tr("The request is not understood.", "No se entiende la solicitud.")
            )
        return JSONResponse(session.board.since(int(after), _WAIT_SECONDS))

    def carry_out(order: Order) -> int:
        if order.do == "move":
            return session.move(order.control, order.name, order.value)
        if order.do == "reset":
            return session.reset(order.control, order.name)
        named = {"keep": session.keep, "return": session.return_to, "forget": session.forget}
        if order.do in named:
            return named[order.do](order.name)
        plain = {"solve": session.solve_again, "cancel": session.cancel, "pin": session.pin}
        return plain[order.do]()

    async def take_order(request: Request) -> Response:
        try:
            if (body := await _body(request)) is None:
                most = number(REQUEST_BYTES)
                return _refusal(
                    413, tr(f"It is over {most} bytes long.", f"Mide más de {most} bytes.")
                )
            order = Order.model_validate_json(body)
            return JSONResponse({"request": await run_in_threadpool(carry_out, order)})
        except (ValidationError, ClientDisconnect):
            return _refusal(
                400, tr("The request is not understood.", "No se entiende la solicitud.")
            )
        except InputError as error:
            return _refusal(422, _reasons(error))

    def download(
        kind: str, make: Callable[[], str | bytes]
    ) -> Callable[[Request], Awaitable[Response]]:
        async def answer(request: Request) -> Response:
            try:
                content = await run_in_threadpool(make)
            except InputError as error:
                return _refusal(409, _reasons(error))
            return Response(content, media_type=kind, headers={"Content-Disposition": "attachment"})

        return answer

    excel = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    return Starlette(
        routes=[
            Route("/", page),
            Route("/news", news),
            Route("/order", take_order, methods=["POST"]),
            Route("/case.yaml", download("text/yaml", lambda: scenario_text(session.scenario()))),
            Route(
                "/report.html", download("text/html", lambda: page_text(session.case().report()))
            ),
            Route(
                "/cases.html",
                download("text/html", lambda: page_text(side_by_side(session.kept()))),
            ),
            Route(
                "/cases.xlsx", download(excel, lambda: workbook_bytes(side_by_side(session.kept())))
            ),
            Route("/report.xlsx", download(excel, lambda: workbook_bytes(session.case().report()))),
        ]
    )


class LiveServer(uvicorn.Server):
    """It listens from the moment it is made, so its address can be opened at once."""

    def __init__(self, session: Session, port: int = 0) -> None:
        self.session = session
        self.listener = _listen(port)
        port, token = self.listener.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{HOST}:{port}/?token={token}"
        app = Guard(make_app(session), port, token, session.language)
        options = {"lifespan": "off", "ws": "none", "http": "h11", "log_level": "critical"}
        super().__init__(
            uvicorn.Config(app, proxy_headers=False, timeout_graceful_shutdown=1, **options)  # type: ignore[arg-type]
        )

    def serve_until_stopped(self) -> None:
        self.session.start()
        try:
            self.run([self.listener])
        finally:
            self.stop()

    def stop(self) -> None:
        self.should_exit = True
        self.session.close()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.session.board.close()  # or the page's open question would hold the server up
        super().handle_exit(sig, frame)


def _listen(port: int) -> socket.socket:
    # asyncio sends small answers without delay only on a socket that names its protocol.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    if os.name == "posix":  # on Windows this would let two programs share the port
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        why = (
            tr("Another program is using that port.", "Otro programa está usando ese puerto.")
            if error.errno == errno.EADDRINUSE
            else tr("The system does not allow that port.", "El sistema no permite ese puerto.")
        )
        fix = tr(
            "Leave out --port, and a free one is taken.", "Omita --port y se tomará uno libre."
        )
        raise InputError.at(f"--port {port}", why, fix) from None
    return listener
