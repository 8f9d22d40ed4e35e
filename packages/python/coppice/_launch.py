"""Finding Node and the engine, and starting them."""

from __future__ import annotations

import os
import re
import shutil
import socket
import subprocess
import sys

from ._errors import EngineError

LEAST_NODE = 20
_INSTALL = (
    f"Install Node.js {LEAST_NODE} or later from https://nodejs.org or with 'conda install -c conda-forge nodejs'. "
    "If it is not on the PATH, name it in the variable COPPICE_NODE."
)


def find_node() -> str:
    named = os.environ.get("COPPICE_NODE")
    # A notebook's kernel often runs in a conda environment that was never activated.
    folders = os.pathsep.join([*os.get_exec_path(), os.path.dirname(sys.executable or "")])
    found = shutil.which(named) if named else shutil.which("node", path=folders) or shutil.which("nodejs", path=folders)
    if found is None:
        cause = f"COPPICE_NODE is '{named}', which is no program" if named else "no 'node' is on the PATH"
        raise EngineError(f"coppice needs Node.js, but {cause}. {_INSTALL}")
    return os.path.abspath(found)


# Worked out on import, since the package may have been found by a relative path.
_PACKAGE = os.path.dirname(os.path.realpath(__file__))


def find_engine() -> str:
    """The engine that COPPICE_ENGINE names, or else the wheel's, or else that of the checkout."""
    named = os.environ.get("COPPICE_ENGINE")
    places = [named] if named else [f"{_PACKAGE}/engine/engine.js", f"{_PACKAGE}/../../../dist/engine.js"]
    for place in places:
        if os.path.isfile(place):
            return os.path.abspath(place)
    if named:
        raise EngineError(f"COPPICE_ENGINE is '{named}', but there is no such file.")
    raise EngineError("coppice cannot find its engine. In a checkout, run 'npm ci' to build it. Or install the wheel.")


def start(node: str) -> tuple[subprocess.Popen[bytes], socket.socket]:
    """The engine's process, and our end of the socket pair that leads to it."""
    if os.name != "posix":
        raise EngineError("coppice for Python needs a POSIX system. On Windows, use it in WSL.")
    import fcntl

    script = find_engine()
    ours, theirs = socket.socketpair()
    with ours, theirs:
        # Both block, whatever `socket.setdefaulttimeout` says. Neither takes the number of a closed standard stream.
        theirs.setblocking(True)
        connection = socket.socket(fileno=fcntl.fcntl(ours, fcntl.F_DUPFD_CLOEXEC, 3))
        connection.setblocking(True)
        descriptor = fcntl.fcntl(theirs, fcntl.F_DUPFD_CLOEXEC, 3)
    try:
        process = subprocess.Popen(
            # The engine's data is in arrays, so a small nursery does, and the process reaches its full size at once.
            [node, "--max-semi-space-size=4", script, str(descriptor)],
            stdin=subprocess.DEVNULL,
            pass_fds=[descriptor],
            cwd="/",
            # Node's settings are meant for other programs. One, NODE_EXTRA_CA_CERTS, adds a third to the start.
            env={name: value for name, value in os.environ.items() if not name.startswith("NODE_")},
            # Ctrl-C in a terminal, or in Jupyter, goes to a whole process group.
            start_new_session=True,
        )
    except OSError as error:
        connection.close()
        raise EngineError(f"coppice cannot run {node}: {error.strerror}. {_INSTALL}") from None
    finally:
        os.close(descriptor)
    return process, connection


def failure_to_start(node: str) -> EngineError | None:
    """The error for a Node that is too old to load the engine at all, or is no Node."""
    try:
        printed = subprocess.run([node, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        printed = b""
    version = re.match(rb"v(\d+)\.\S*", printed)
    if version and int(version[1]) >= LEAST_NODE:
        return None
    found = f"is {version[0].decode()}" if version else "does not run as Node"
    return EngineError(f"coppice needs Node.js {LEAST_NODE} or later, but {node} {found}. {_INSTALL}")
