"""Frames, as docs/protocol.md lays them out. The keys of maps are in snake case on this side."""

from __future__ import annotations

import dataclasses
import functools
import re
import struct
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from ._errors import ArgumentTypeError

if TYPE_CHECKING:
    from ._engine import Engine

NIL, FALSE, TRUE, NUMBER, STRING, LIST, MAP, ARRAY, HANDLE, NEW_HANDLE = range(10)
DTYPES = [np.dtype(name) for name in ("i1", "u1", "<i2", "<u2", "<i4", "<u4", "<f4", "<f8")]
COUNT = struct.Struct("<I")
_DOUBLE = struct.Struct("<d")
_TAGGED_COUNT = struct.Struct("<BI")
_TAGGED_DOUBLE = struct.Struct("<Bd")


class Handle:
    """An object in an engine, which is freed with the first call after this one is collected."""

    __slots__ = ("engine", "facts", "kind", "number")

    def __init__(self, engine: Engine, number: int, kind: str, facts: Any) -> None:
        self.engine, self.number, self.kind, self.facts = engine, number, kind, facts

    def __del__(self) -> None:
        # The collector may run in any thread and in the middle of a call, so this takes no lock and sends nothing.
        self.engine.freed.append(self.number)


class Remote:
    """A wrapper of a handle. The engine's objects never change, so a copy is the object itself."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError(f"A coppice {type(self).__name__} cannot be pickled. Make it anew in the other process.")


class Path(str):
    """A path among a call's arguments. The engine must be told the working directory with it."""


@functools.lru_cache(maxsize=1024)
def snake(name: str) -> str:
    return re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), name)


@functools.lru_cache(maxsize=1024)
def _key(name: str) -> bytes:
    first, *rest = name.split("_")
    return _text(first + "".join(word.capitalize() for word in rest))


@functools.cache
def _opening(items: int, *words: str) -> bytes:
    return _TAGGED_COUNT.pack(LIST, items) + b"".join(bytes([STRING]) + _text(word) for word in words)


def _text(text: str) -> bytes:
    encoded = text.encode()
    return COUNT.pack(len(encoded)) + encoded


def raw_bytes(array: NDArray[Any]) -> memoryview:
    return array.data.cast("B") if array.size > 0 else memoryview(bytearray())


class Writer:
    """Collects a frame of so many items, of which the first are these words, and what the values in it need."""

    def __init__(self, items: int, *words: str) -> None:
        self._head = bytearray(_opening(items, *words))
        self._contents: list[memoryview] = []
        self.handles: list[Handle] = []
        self.paths: list[str] = []

    def value(self, value: object, name: str = "") -> Writer:
        """Add a value. `name` is for messages."""
        head = self._head
        if value is None:
            head.append(NIL)
        elif isinstance(value, str):
            head.append(STRING)
            head += _text(value)
            if isinstance(value, Path):
                self.paths.append(value)
        elif isinstance(value, (Remote, Handle)):
            self.handles.append(value._handle if isinstance(value, Remote) else value)
            head += _TAGGED_DOUBLE.pack(HANDLE, self.handles[-1].number)
        elif isinstance(value, (list, tuple)):
            head += _TAGGED_COUNT.pack(LIST, len(value))
            for item in value:
                self.value(item, name)
        elif isinstance(value, (bool, np.bool_)):
            head.append(TRUE if value else FALSE)
        elif isinstance(value, np.ndarray):
            self._array(value, name)
        elif isinstance(value, (int, float, np.integer, np.floating)):
            head += _TAGGED_DOUBLE.pack(NUMBER, value)
        elif isinstance(value, Mapping):
            self.map(value)
        else:
            raise ArgumentTypeError(f"{name} cannot be of the type {type(value).__name__}.")
        return self

    def map(self, entries: Mapping[str, object]) -> Writer:
        """Add a map, without the entries that are None."""
        given = [entry for entry in entries.items() if entry[1] is not None]
        self._head += _TAGGED_COUNT.pack(MAP, len(given))
        for key, item in given:
            self._head += _key(key)
            self.value(item, key)
        return self

    def _array(self, array: NDArray[Any], name: str) -> None:
        if array.ndim == 0 or array.dtype not in DTYPES:
            self.value(array.tolist(), name)
            return
        self._head += struct.pack(f"<3B{array.ndim}d", ARRAY, DTYPES.index(array.dtype), array.ndim, *array.shape)
        self._contents.append(raw_bytes(np.ascontiguousarray(array)))

    def pieces(self) -> list[bytes | memoryview]:
        """What to send in turn. Large arrays are not copied."""
        pieces: list[bytes | memoryview] = [COUNT.pack(len(self._head)) + self._head, *self._contents]
        return [b"".join(pieces)] if self._contents and sum(map(len, pieces)) < 2**14 else pieces


class Reader:
    """Reads a head. Its arrays are made empty, and are to be filled in their order."""

    def __init__(self, head: bytearray, engine: Engine) -> None:
        self.arrays: list[NDArray[Any]] = []
        self._head, self._engine, self._at = head, engine, 0

    def value(self) -> Any:
        head, at = self._head, self._at + 1
        tag = head[at - 1]
        self._at = at
        if tag == NUMBER:
            return self._number()
        if tag == STRING:
            return self._text()
        if tag in (LIST, MAP):
            self._at = at + 4
            items = range(COUNT.unpack_from(head, at)[0])
            return [self.value() for _ in items] if tag == LIST else {snake(self._text()): self.value() for _ in items}
        if tag == ARRAY:
            self._at = at + 2
            self.arrays.append(np.empty([self._number() for _ in range(head[at + 1])], DTYPES[head[at]]))
            return self.arrays[-1]
        if tag == NEW_HANDLE:
            return Handle(self._engine, self._number(), self._text(), self.value())
        return (None, False, True)[tag]

    def _number(self) -> Any:
        (number,) = _DOUBLE.unpack_from(self._head, self._at)
        self._at += 8
        return int(number) if number.is_integer() and abs(number) <= 2**53 else number

    def _text(self) -> str:
        start = self._at + 4
        self._at = end = start + COUNT.unpack_from(self._head, start - 4)[0]
        return self._head[start:end].decode()


Record = TypeVar("Record")


def from_record(kind: type[Record], record: Mapping[str, Any], **replaced: Any) -> Record:
    """A dataclass from the entries of a map that it has fields for."""
    given = {**record, **replaced}
    names = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: given[name] for name in names if given.get(name) is not None})
