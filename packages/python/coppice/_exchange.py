"""One request and its reply, which can be interrupted at any point and taken up again."""

from __future__ import annotations

import socket
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ._wire import COUNT, Reader, raw_bytes

if TYPE_CHECKING:
    from ._engine import Engine

# A program may have given SIGPIPE its default action back.
_NO_SIGNAL = getattr(socket, "MSG_NOSIGNAL", 0)


class Exchange:
    """Each step records how far it got, so `send` and `finish` may be called again after a KeyboardInterrupt."""

    def __init__(self, engine: Engine, name: str, pieces: list[bytes | memoryview]) -> None:
        self.name = name
        self._engine = engine
        #: Beside each buffer: the number of bytes that each system call on it has moved.
        self._outgoing: list[tuple[bytes | memoryview, list[int]]] = [(piece, []) for piece in pieces]
        self._incoming: dict[int, list[int]] = {0: []}
        self._head: bytearray | None = None
        self._reply: tuple[list[Any], Reader] | None = None

    @property
    def is_answered(self) -> bool:
        """Whether any of the reply has arrived."""
        return bool(self._incoming[0])

    def send(self) -> None:
        for piece, counts in self._outgoing:
            _move(piece, len(piece), counts, self._engine.connection.send, (_NO_SIGNAL,))

    def finish(self) -> list[Any]:
        """The reply to what has been sent. Raises a ConnectionError if the engine has gone."""
        # A small reply comes whole with the first system call. The rest of a large one goes straight to its place.
        inbox = self._engine.inbox
        early = inbox[: _move(inbox, COUNT.size, self._incoming[0], self._engine.connection.recv_into)]
        start = COUNT.size + COUNT.unpack_from(early)[0]
        if self._reply is None:
            if start <= len(early):
                self._head = bytearray(early[COUNT.size : start])
            else:
                self._head = self._head or bytearray(start - COUNT.size)
                self._fill(memoryview(self._head), early, COUNT.size)
            reader = Reader(self._head, self._engine)
            self._reply = reader.value(), reader
        reply, reader = self._reply
        for array in reader.arrays:
            self._fill(raw_bytes(array), early, start)
            start += array.nbytes
        return reply

    def _fill(self, target: memoryview, early: memoryview, start: int) -> None:
        """Get the bytes of the reply from `start` on: first those that came early, and then the rest."""
        part = early[start : start + len(target)]
        target[: len(part)] = part
        if len(part) < len(target):
            rest = target[len(part) :]
            _move(rest, len(rest), self._incoming.setdefault(start, []), self._engine.connection.recv_into)


def _move(
    buffer: bytes | memoryview, least: int, counts: list[int], transfer: Callable[..., int], *flags: tuple[int]
) -> int:
    """Go on until at least so many bytes have moved, and return how many."""
    done = sum(counts)
    while done < least:
        # Python runs signal handlers between bytecodes. With `done += transfer(...)`, one could raise after the bytes
        # have moved and before they are counted. Here the call and its record are one step in C.
        counts.extend(map(transfer, (buffer[done:],), *flags))
        if counts[-1] == 0:
            raise ConnectionResetError
        done += counts[-1]
    return done
