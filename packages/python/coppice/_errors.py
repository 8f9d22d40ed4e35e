"""The engine's errors and notes, as exceptions and warnings."""

from __future__ import annotations

import errno
import os
import sys
import warnings
from collections.abc import Mapping
from typing import Any


class CoppiceError(Exception):
    """The base of all errors that come from the engine."""


class InputError(CoppiceError, ValueError):
    """A bad mesh, file, name, option or array."""


class ArgumentTypeError(InputError, TypeError):
    """An argument of the wrong type."""


class MeshFormatError(InputError):
    """A fault in a mesh file, at `line` of `file` if that is known."""

    file: str | None = None
    line: int | None = None


class LimitError(InputError):
    """Too much is asked for. `limit` is 'cells', 'memory' or 'hanging-nodes'."""

    limit: str = "cells"


class EngineError(CoppiceError, RuntimeError):
    """The engine cannot be started, has ended, or has failed."""


class CoppiceWarning(UserWarning):
    """A note of the library. `kind` is 'loss', 'bad-cell' or 'remark', and `code` names the case."""

    kind: str = "remark"
    code: str = ""


class LossWarning(CoppiceWarning):
    """Part of the input is left out or changed."""

    kind = "loss"


class BadCellWarning(CoppiceWarning):
    """Some cells are inverted, flat or tangled, or the mesh has a crack."""

    kind = "bad-cell"


def exception_of(error: Mapping[str, Any], message: str) -> Exception:
    """The exception for an error of the protocol."""
    kind = error["kind"]
    number = getattr(errno, str(error.get("code")), None)
    if number is not None and kind in ("input", "system"):
        # OSError picks the subclass, such as FileNotFoundError.
        return OSError(number, message)
    if kind == "limit":
        return _with(LimitError(message), limit=error["limit"])
    if error["name"] == "MeshFormatError":
        return _with(MeshFormatError(message), file=error.get("file"), line=error.get("line"))
    if error["name"] in ("ArgumentTypeError", "TypeError"):
        return ArgumentTypeError(message)
    if kind in ("input", "argument"):
        return InputError(message)
    return EngineError(error.get("stack", message) if kind == "internal" else message)


def _with(error: Exception, **attributes: object) -> Exception:
    vars(error).update(attributes)
    return error


def warn(kind: str, code: str, message: str) -> None:
    """Warn of a note, at the line of the user's program that led to it."""
    warning = {"loss": LossWarning, "bad-cell": BadCellWarning}.get(kind, CoppiceWarning)(message)
    warning.code = code
    package = os.path.dirname(__file__) + os.sep
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
