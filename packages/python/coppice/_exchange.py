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

    def __init__(self, engine: Engine, name: str, pieces: list[memoryview]) -> None:
        self.name = name
        self._engine, self._pieces = engine, pieces
        #: By step: the number of bytes that each of its system calls has moved.
        self._moved: dict[int, list[int]] = {}
        self._length = bytearray(4)
        self._head: bytearray | None = None
        self._reply: tuple[list[Any], Reader] | None = None

    @property
    def is_answered(self) -> bool:
        """Whether any of the reply has arrived."""
        return bool(self._moved.get(0))

    def send(self) -> None:
        for step, piece in enumerate(self._pieces):
            self._move(-1 - step, piece, self._engine.connection.send, (_NO_SIGNAL,))

    def finish(self) -> list[Any]:
        """The reply. Raises a ConnectionError if the engine has gone."""
        self.send()
        receive = self._engine.connection.recv_into
        self._move(0, memoryview(self._length), receive)
        if self._head is None:
            self._head = bytearray(COUNT.unpack(self._length)[0])
        self._move(1, memoryview(self._head), receive)
        if self._reply is None:
            reader = Reader(self._head, self._engine)
            self._reply = reader.value(), reader
        reply, reader = self._reply
        for step, array in enumerate(reader.arrays, 2):
            self._move(step, raw_bytes(array), receive)
        return reply

    def _move(self, step: int, buffer: memoryview, transfer: Callable[..., int], *flags: tuple[int]) -> None:
        counts = self._moved.setdefault(step, [])
        done = sum(counts)
        while done < len(buffer):
            # Python runs signal handlers between bytecodes. With `done += transfer(...)`, one could raise after the
            # bytes have moved and before they are counted. Here the call and the record are one step in C.
            counts.extend(map(transfer, (buffer[done:],), *flags))
            if counts[-1] == 0:
                raise ConnectionResetError
            done += counts[-1]
