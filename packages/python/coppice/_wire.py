"""Frames, as docs/protocol.md lays them out. The keys of maps are in snake case on this side."""

from __future__ import annotations

import dataclasses
import functools
import numbers
import re
import struct
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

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

    def __copy__(self) -> Remote:
        return self

    def __deepcopy__(self, memo: object) -> Remote:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError(f"A coppice {type(self).__name__} cannot be pickled. Make it anew in the other process.")


class Path(str):
    """A path among a call's arguments. The engine must be told the working directory with it."""


@functools.lru_cache(maxsize=1024)
def camel(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.capitalize() for word in rest)


@functools.lru_cache(maxsize=1024)
def snake(name: str) -> str:
    return re.sub("[A-Z]", lambda capital: "_" + capital[0].lower(), name)


def raw_bytes(array: NDArray[Any]) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


class Writer:
    """Collects the head of a frame, and what the values in it need."""

    def __init__(self) -> None:
        self.head = bytearray()
        self.arrays: list[NDArray[Any]] = []
        self.handles: list[Handle] = []
        self.paths: list[str] = []

    def value(self, value: object, name: str = "") -> Writer:
        """Add a value. Entries of maps that are None are left out. `name` is for messages."""
        head = self.head
        if isinstance(value, str):
            head.append(STRING)
            self._text(value)
            if isinstance(value, Path):
                self.paths.append(value)
        elif isinstance(value, (Remote, Handle)):
            self.handles.append(value._handle if isinstance(value, Remote) else value)
            head += _TAGGED_DOUBLE.pack(HANDLE, self.handles[-1].number)
        elif value is None:
            head.append(NIL)
        elif isinstance(value, (list, tuple)):
            head += _TAGGED_COUNT.pack(LIST, len(value))
            for item in value:
                self.value(item, name)
        elif isinstance(value, (dict, Mapping)):
            entries = [entry for entry in value.items() if entry[1] is not None]
            head += _TAGGED_COUNT.pack(MAP, len(entries))
            for key, item in entries:
                self._text(camel(key))
                self.value(item, key)
        elif isinstance(value, (bool, np.bool_)):
            head.append(TRUE if value else FALSE)
        elif isinstance(value, (int, float, numbers.Real)):
            head += _TAGGED_DOUBLE.pack(NUMBER, value)
        elif isinstance(value, np.ndarray):
            if value.ndim > 0 and value.dtype in DTYPES:
                self._array(value)
            else:
                self.value(value.tolist(), name)
        else:
            raise TypeError(f"{name} cannot be of the type {type(value).__name__}.")
        return self

    def _array(self, array: NDArray[Any]) -> None:
        self.head += struct.pack(f"<3B{array.ndim}d", ARRAY, DTYPES.index(array.dtype), array.ndim, *array.shape)
        self.arrays.append(np.ascontiguousarray(array))

    def _text(self, text: str) -> None:
        encoded = text.encode()
        self.head += COUNT.pack(len(encoded)) + encoded


def frame(*parts: Writer, items: int) -> list[memoryview]:
    """The pieces to send for a list of so many items, which these writers hold between them."""
    head = _TAGGED_COUNT.pack(LIST, items) + b"".join([part.head for part in parts])
    contents = [raw_bytes(array) for part in parts for array in part.arrays]
    return [memoryview(COUNT.pack(len(head)) + head), *contents]


class Reader:
    """Reads a head. Its arrays are made empty, and are to be filled in their order."""

    def __init__(self, head: bytearray, engine: Engine) -> None:
        self.arrays: list[NDArray[Any]] = []
        self._head, self._engine, self._at = head, engine, 0

    def value(self) -> Any:
        tag = self._byte()
        if tag == NUMBER:
            return self._number()
        if tag == STRING:
            return self._text()
        if tag == LIST:
            return [self.value() for _ in range(self._count())]
        if tag == MAP:
            return {snake(self._text()): self.value() for _ in range(self._count())}
        if tag == ARRAY:
            dtype = DTYPES[self._byte()]
            self.arrays.append(np.empty([self._number() for _ in range(self._byte())], dtype))
            return self.arrays[-1]
        if tag == NEW_HANDLE:
            return Handle(self._engine, self._number(), self._text(), self.value())
        return (None, False, True)[tag]

    def _byte(self) -> int:
        self._at += 1
        return self._head[self._at - 1]

    def _count(self) -> int:
        self._at += 4
        return int(COUNT.unpack_from(self._head, self._at - 4)[0])

    def _number(self) -> Any:
        self._at += 8
        (number,) = _DOUBLE.unpack_from(self._head, self._at - 8)
        return int(number) if number.is_integer() and abs(number) <= 2**53 else number

    def _text(self) -> str:
        length = self._count()
        self._at += length
        return self._head[self._at - length : self._at].decode()


Record = TypeVar("Record")


def from_record(kind: type[Record], record: Mapping[str, Any], **replaced: Any) -> Record:
    """A dataclass from the entries of a map that it has fields for."""
    given = {**record, **replaced}
    names = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: given[name] for name in names if given.get(name) is not None})
