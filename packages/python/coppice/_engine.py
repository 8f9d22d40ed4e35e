"""The engine: a Node process that holds the meshes. Each Python process has one, which starts on first use."""

from __future__ import annotations

import atexit
import contextlib
import os
import re
import selectors
import signal
import socket
import subprocess
import threading
from collections import deque
from collections.abc import Iterable
from typing import Any

from . import _launch
from ._errors import EngineError, exception_of, warn
from ._exchange import Exchange
from ._wire import Path, Writer, snake

PROTOCOL = 1
#: A name in camel case that is not part of a path, nor in quotes as a user's names are.
_CAMEL_CASE = re.compile(r"""(?<![\w/"'-])[a-z]+(?:[A-Z][a-z]+)+(?![\w/"':-]|\.\w)""")
_FORKED = (
    "This object belongs to the engine of the parent process. "
    "Pass it to the child as an argument, so that it is pickled, or make it anew there."
)


class Engine:
    """The connection to one engine. Threads take turns."""

    def __init__(self) -> None:
        #: The numbers of the handles that have been collected since the last call.
        self.freed: deque[int] = deque()
        #: Once it cannot be used: why not.
        self.end: str | None = None
        self._lock = threading.RLock()
        self._is_busy = False
        self._node = _launch.find_node()
        self.process, self.connection = _launch.start(self._node)
        self.inbox = memoryview(bytearray(2**14))
        self._has_started = False
        hello = Writer(2, "hello").map({"protocol": PROTOCOL, "pid": os.getpid()})
        #: The exchange that is under way, or was interrupted.
        self._pending: Exchange | None = Exchange(self, "hello", hello.pieces())

    def call(self, request: Writer, name: str) -> list[Any]:
        """The reply to a request, which holds the first three items of a call's frame."""
        with self._lock:
            if self._is_busy:
                raise EngineError("A signal handler or a finalizer cannot call coppice during a call. Set a flag.")
            try:
                self._is_busy = True
                return self._exchange(request, name)
            except OSError as error:
                # Others, such as a TimeoutError, come from the user's signal handlers.
                if self.end is None and not isinstance(error, ConnectionError):
                    raise
                raise self._lost() from None
            finally:
                self._is_busy = False

    def _exchange(self, request: Writer, name: str) -> list[Any]:
        if self._pending is not None:
            self._catch_up(self._pending)
        folder = _folder(request.paths) if request.paths else None
        freed = [self.freed.popleft() for _ in range(len(self.freed))] if self.freed else ()
        request.value(freed).value(folder)
        exchange = Exchange(self, name, request.pieces())
        try:
            self._pending = exchange
            exchange.send()
        except BaseException:
            # The rest is sent now all the same, since the caller may go on to change the arrays.
            exchange.send()
            raise
        reply = exchange.finish()
        self._pending = None
        return reply

    def _catch_up(self, exchange: Exchange) -> None:
        """Wait for the engine to start, or to finish a call that was interrupted, whose result is dropped."""
        exchange.send()
        if self._has_started and not exchange.is_answered and not self._answers_within(1.0):
            message = f"coppice is finishing the interrupted call '{snake(exchange.name)}'"
            warn("remark", "interrupted", f"{message}. coppice.shutdown() would end it, and all objects with it.")
        outcome, value, _ = exchange.finish()
        if outcome == "error" and not self._has_started:
            self.close(value["message"])
            raise EngineError(self.end)
        self._has_started, self._pending = True, None

    def _answers_within(self, seconds: float) -> bool:
        with selectors.DefaultSelector() as selector:
            selector.register(self.connection, selectors.EVENT_READ)
            return bool(selector.select(seconds))

    def _lost(self) -> EngineError:
        if self.end is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(1)
            status = self.process.returncode or 0
            how = f"was ended by a signal ({signal.strsignal(-status)})" if status < 0 else f"exited with code {status}"
            hint = " It may have run out of memory." if status in (-signal.SIGKILL, -signal.SIGABRT) else ""
            self.close(f"The coppice engine {how}, and its objects are lost.{hint} The next mesh starts a new one.")
        return (None if self._has_started else _launch.failure_to_start(self._node)) or EngineError(self.end)

    def close(self, reason: str) -> None:
        """End the process and wait for it. A call in another thread gets an error."""
        if self.end is not None:
            return
        self.end = reason
        with contextlib.suppress(OSError):
            self.connection.shutdown(socket.SHUT_RDWR)
        if self._pending is not None:
            self.process.terminate()
        try:
            self.process.wait(1)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self.connection.close()

    def disown(self) -> None:
        """In a forked child: let go of the parent's engine, so that it ends with the parent and hears only of it."""
        self.end = self.end or _FORKED
        self.connection.close()
        self.process.returncode = 0


def _folder(paths: list[str]) -> str | None:
    try:
        return os.getcwd()
    except FileNotFoundError:
        if all(map(os.path.isabs, paths)):
            return None
        raise


_current: Engine | None = None
_starting = threading.RLock()


def _running() -> Engine:
    global _current
    with _starting:
        if _current is None or _current.end is not None:
            _current = Engine()
        return _current


def call(operation: str, /, **arguments: object) -> Any:
    """Run an operation of the engine, and warn of its notes."""
    request = Writer(5, "call", operation).map(arguments)
    for handle in request.handles:
        if handle.engine.end is not None:
            raise EngineError(handle.engine.end)
    engine = request.handles[0].engine if request.handles else _running()
    outcome, value, notes = engine.call(request, operation)
    if notes:
        for kind, code, message in dict.fromkeys((note["kind"], note["code"], note["message"]) for note in notes):
            warn(kind, code, message)
    if outcome == "error":
        raise exception_of(value, _CAMEL_CASE.sub(lambda name: snake(name[0]), value["message"]))
    return value


PathLike = str | bytes | os.PathLike[str] | os.PathLike[bytes]


def path_of(path: PathLike) -> Path:
    return Path(os.fsdecode(path))


def paths_of(paths: PathLike | Iterable[PathLike] | None) -> list[Path] | None:
    if paths is None:
        return None
    return [path_of(paths)] if isinstance(paths, (str, bytes, os.PathLike)) else [path_of(path) for path in paths]


def shutdown() -> None:
    """End the engine now, even in the middle of a call. All its objects are lost; the next mesh starts a new one."""
    if _current is not None:
        _current.close("The coppice engine was shut down, and its objects are lost.")


def engine_status() -> dict[str, int]:
    """The engine's `pid`, its number of live `handles`, and its `resident` and `used` memory in bytes."""
    return {**call("status"), "pid": _running().process.pid}


def _after_fork() -> None:
    global _starting
    _starting = threading.RLock()
    if _current is not None:
        _current.disown()


# Registered on import, so that the exit handlers of the program that imports us run first.
atexit.register(shutdown)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
