"""``phone:PORT``: an HTTP server for the Sensor Logger app's push."""

import asyncio
import hmac
import ipaddress
import logging
import math
import socket
import threading
import time
from typing import Any
from urllib.parse import quote

import numpy as np

from har_symbolic.errors import HarError, import_extra
from har_symbolic.io.live.inbox import Inbox
from har_symbolic.io.live.sensor_logger import Merger, Push, Reorderer, parse_push
from har_symbolic.io.options import ReadOptions
from har_symbolic.recording import CHANNELS, Recording

MAX_BODY_BYTES = 2**21
SILENCE_S = 3.0
_SHOWN_IN_APP = 499  # the app shows the text of this status to its user

# A malformed request is answered with a status; it must not print a traceback too.
_LOG = logging.getLogger(__name__)
_LOG.addHandler(logging.NullHandler())


class PhoneSource:
    """Listens to one phone at a time, on a thread of its own."""

    def __init__(self, host: str, port: int, token: str, options: ReadOptions) -> None:
        self._web = import_extra("aiohttp.web", "live")
        listener = _listen(host, port, token)
        address, port = listener.getsockname()[:2]
        self.instructions = _instructions(address, port, token)
        self._token = token
        self._factors = np.array([options.factor(channel) for channel in CHANNELS])
        self._inbox = Inbox(f"phone:{port}")
        self._sender = ("", "")
        self._order, self._merger = Reorderer(), Merger()
        self._problem, self._problem_at = "", -math.inf
        self._loop = asyncio.new_event_loop()
        self._runner = self._loop.run_until_complete(self._start(listener))
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    @property
    def problem(self) -> str:
        if self._inbox.silence_s < SILENCE_S:
            return ""
        if time.monotonic() - self._problem_at < 2 * SILENCE_S:
            return self._problem
        return "no data from the phone; in Sensor Logger, check the push URL and start recording"

    def read(self, timeout_s: float) -> Recording:
        return self._inbox.take(timeout_s)

    def close(self) -> None:
        if self._loop.is_closed():
            return
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.run_until_complete(self._runner.cleanup())
        self._loop.close()

    async def _start(self, listener: socket.socket) -> Any:
        app = self._web.Application(client_max_size=MAX_BODY_BYTES)
        app.router.add_post("/{path:.*}", self._answer)
        # aiohttp 3.9, which added AppKey, moved the timeout from the site to the runner.
        timeout = {"shutdown_timeout": 0.2}
        of_runner, of_site = (timeout, {}) if hasattr(self._web, "AppKey") else ({}, timeout)
        runner = self._web.AppRunner(app, access_log=None, logger=_LOG, **of_runner)
        await runner.setup()
        await self._web.SockSite(runner, listener, **of_site).start()
        self._release_overdue()
        return runner

    async def _answer(self, request: Any) -> Any:
        if not self._has_token(request):
            return self._refuse(401, "the token is wrong or missing; use the URL shown at start")
        if "Origin" in request.headers:
            return self._refuse(403, "it came from a web page; push from the app")
        try:
            if (request.content_length or 0) > MAX_BODY_BYTES:
                raise self._web.HTTPRequestEntityTooLarge(MAX_BODY_BYTES, request.content_length)
            push = parse_push(await request.read())
        except self._web.HTTPRequestEntityTooLarge:
            limit = f"{MAX_BODY_BYTES // 2**20} MiB"
            return self._refuse(413, f"it is over {limit}; shorten the app's batch period")
        except HarError as error:
            return self._refuse(400, str(error))
        return self._accept(push)

    def _has_token(self, request: Any) -> bool:
        offered = (
            request.query.get("token", ""),
            request.headers.get("Authorization", "").removeprefix("Bearer "),
        )
        wanted = self._token.encode(errors="replace")
        return not wanted or any(
            hmac.compare_digest(text.encode(errors="replace"), wanted) for text in offered
        )

    def _accept(self, push: Push) -> Any:
        sent = {name for name, rows in push.readings.items() if len(rows)}
        if "totalacceleration" not in sent and not {"accelerometer", "gravity"} <= sent:
            self._set_problem(
                "the phone sends no acceleration that includes gravity; "
                "in Sensor Logger, switch on both Accelerometer and Gravity"
            )
        if sent:
            if push.device != self._sender[0] and self._inbox.silence_s < SILENCE_S:
                return self._refuse(_SHOWN_IN_APP, "another phone is sending; give each a port")
            if (push.device, push.session) != self._sender:
                self._sender = (push.device, push.session)
                self._order, self._merger = Reorderer(), Merger()
            if not push.android:
                self._inbox.warn(
                    "the push does not say which way its axes point; on an iPhone, switch on "
                    "Standardise Units & Frames, or acceleration has the wrong sign"
                )
        if (push.device, push.session) == self._sender:
            self._merge(self._order.add(push, time.monotonic()))
        return self._web.Response(text="ok")

    def _release_overdue(self) -> None:
        self._merge(self._order.release(time.monotonic()))
        self._loop.call_later(0.25, self._release_overdue)

    def _merge(self, pushes: list[Push]) -> None:
        for push in pushes:
            times, samples = self._merger.add(push)
            self._inbox.put(times, samples * self._factors[: samples.shape[1]])

    def _refuse(self, status: int, reason: str) -> Any:
        self._set_problem(f"a push was refused: {reason}")
        self._inbox.warn(self._problem)
        return self._web.Response(status=status, text=self._problem)

    def _set_problem(self, message: str) -> None:
        self._problem, self._problem_at = message, time.monotonic()


def _listen(host: str, port: int, token: str) -> socket.socket:
    try:
        address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host)
    except ValueError as error:
        raise HarError(
            f"the host {host!r} is not an IP address; give one of this computer's, or 0.0.0.0"
        ) from error
    if not address.is_loopback and not token:
        raise HarError(
            f"anyone who can reach {host} could send samples; choose a secret, and give it "
            "with --token or HAR_PHONE_TOKEN"
        )
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    try:
        return socket.create_server((str(address), port), family=family)
    except OSError as error:
        raise HarError(
            f"cannot listen on {host} port {port}: {error.strerror}; choose another port or --host"
        ) from error


def _instructions(host: str, port: int, token: str) -> str:
    address = ipaddress.ip_address(host)
    shown = f"[{host}]" if address.version == 6 else host
    caveat = ""
    if address.is_unspecified:
        shown, caveat = "ADDRESS", " ADDRESS is this computer's on the phone's Wi-Fi (hostname -I)."
    elif address.is_loopback:
        caveat = " Only this computer can reach that: for Wi-Fi, add --host 0.0.0.0 --token SECRET."
    query = f"?token={quote(token, safe='', errors='replace')}" if token else ""
    return (
        "In Sensor Logger, switch on Accelerometer, Gravity and Gyroscope (on an iPhone, also "
        "Standardise Units & Frames), enable HTTP Push with the URL "
        f"http://{shown}:{port}/data{query} and start recording.{caveat}"
    )
