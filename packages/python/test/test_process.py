"""The two processes: interrupts, threads, forks, ends and leaks."""

import gc
import multiprocessing
import os
import random
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import coppice
from coppice import Forest
from coppice._engine import call

#: A plugin that keeps the engine busy from when it makes the file "busy" until the file "go" is there.
SPINNER = """
import { existsSync, writeFileSync } from 'node:fs';
writeFileSync('busy', '');
while (!existsSync('go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
export const thirds = {
  name: 'thirds', splits: [3], types: [{ shape: 'line', corners: [0, 1] }], children: [[[0, 0], [1, 0], [2, 0]]],
};
"""


def wait_until(holds: Callable[[], object]) -> None:
    for _ in range(6000):
        if holds():
            return
        time.sleep(0.01)
    raise TimeoutError


def is_running(pid: int) -> bool:
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True).stdout.strip()
    return state[:1] not in ("", "Z")


def long_call(meanwhile: Callable[[], object]) -> None:
    """Make a call that goes on until `meanwhile` has run, in another thread, and the file "go" is made."""

    def act() -> None:
        wait_until(Path("busy").exists)
        meanwhile()

    Path("spin.mjs").write_text(SPINNER)
    threading.Thread(target=act).start()
    coppice.create_mesh("line", plugins="spin.mjs")


def live_handles() -> int:
    gc.collect()
    return coppice.engine_status()["handles"]


def leaf_count(forest: Forest) -> int:
    return len(forest.volumes())


@pytest.fixture
def alarm() -> Iterator[None]:
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    yield
    signal.signal(signal.SIGALRM, previous)


def test_handles_are_freed_with_their_objects(square: Forest) -> None:
    before = live_handles()
    nodes = square.refine("x < 0.3", max_level=3).balance("edge").transition("conforming").nodes()
    assert live_handles() == before + 3
    del nodes
    # Without the collector: no object is in a cycle.
    assert coppice.engine_status()["handles"] == before


def test_threads_share_the_engine_while_the_collector_runs(square: Forest) -> None:
    def work(count: int) -> bool:
        cycle: list[object] = [square.refine(np.arange(16) < count % 17)]
        cycle.append(cycle)
        return leaf_count(cycle[0]) == 16 + 3 * (count % 17)  # type: ignore[arg-type]

    before, thresholds = live_handles(), gc.get_threshold()
    gc.set_threshold(3, 2, 10**6)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert all(pool.map(work, range(300)))
    finally:
        gc.set_threshold(*thresholds)
    assert live_handles() == before


@pytest.mark.filterwarnings("ignore:coppice is finishing")
def test_ctrl_c_ends_a_call_and_keeps_the_session(square: Forest) -> None:
    before, main = live_handles(), threading.get_ident()
    with pytest.raises(KeyboardInterrupt):
        long_call(lambda: signal.pthread_kill(main, signal.SIGINT))
    Path("go").touch()
    assert leaf_count(square) == 16 and live_handles() == before


@pytest.mark.filterwarnings("ignore:coppice is finishing", "ignore::pytest.PytestUnraisableExceptionWarning")
def test_an_interrupt_at_any_moment_leaves_both_sides_in_step(square: Forest, alarm: None) -> None:
    moments, large, count = random.Random(4), np.arange(100_000.0), 0
    while count < 300:
        try:
            signal.setitimer(signal.ITIMER_REAL, moments.uniform(1e-6, 2e-3 if count % 2 else 1e-4))
            for _ in range(50):
                assert np.array_equal(
                    call("echo", value=[large, large[:7]] if count % 2 else [large[:7]])[-1], large[:7]
                )
            time.sleep(0.01)
        except KeyboardInterrupt:
            count += 1
    assert np.array_equal(call("echo", value=large), large) and leaf_count(square) == 16


def test_a_head_may_be_longer_than_the_inbox() -> None:
    value = ["größe" * 10_000, {"empty": np.zeros((0, 3))}, np.arange(9000.0)]
    text, inner, array = call("echo", value=value)
    assert text == value[0] and inner["empty"].shape == (0, 3) and array.tolist() == list(range(9000))


def test_a_signal_handler_that_calls_gets_an_error_and_no_deadlock(square: Forest, alarm: None) -> None:
    signal.signal(signal.SIGALRM, lambda *_: square.volumes())
    main = threading.get_ident()
    with pytest.raises(coppice.EngineError, match="signal handler"):
        long_call(lambda: signal.pthread_kill(main, signal.SIGALRM))
    Path("go").touch()


@pytest.mark.filterwarnings("ignore:coppice is finishing", "ignore:.*multi-threaded")
@pytest.mark.parametrize("method", ["fork", pytest.param("spawn", marks=pytest.mark.thorough)])
def test_a_child_process_gets_cells_by_pickle(square: Forest, method: str) -> None:
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(leaf_count, [square, square.refine("x < 0.5", max_level=3)]) == [16, 40]
    assert leaf_count(square) == 16


@pytest.mark.filterwarnings("ignore:.*multi-threaded")
def test_a_forked_child_is_kept_from_its_parents_engine(square: Forest) -> None:
    if (child := os.fork()) == 0:
        try:
            square.volumes()
        except coppice.EngineError as error:
            coppice.shutdown()
            os._exit("parent process" not in str(error))
        finally:
            os._exit(2)
    assert os.waitpid(child, 0)[1] == 0 and leaf_count(square) == 16


@pytest.mark.usefixtures("own_engine")
def test_a_killed_engine_is_an_error_and_the_next_mesh_starts_another() -> None:
    socket.setdefaulttimeout(1e-3)
    try:
        old, pid = coppice.uniform(coppice.create_mesh("line")), coppice.engine_status()["pid"]
    finally:
        socket.setdefaulttimeout(None)
    with pytest.raises(coppice.EngineError, match="signal"):
        long_call(lambda: os.kill(pid, signal.SIGKILL))
    new = coppice.uniform(coppice.create_mesh("line"))
    with pytest.raises(coppice.EngineError, match="objects are lost"):
        new.overlay(old)
    assert leaf_count(new) == 1 and not is_running(pid)


@pytest.mark.thorough
@pytest.mark.usefixtures("own_engine")
def test_shutdown_ends_a_call_in_another_thread() -> None:
    pid = coppice.engine_status()["pid"]
    with pytest.raises(coppice.EngineError, match="shut down"):
        long_call(coppice.shutdown)
    wait_until(lambda: not is_running(pid))


@pytest.mark.parametrize("end", [signal.SIGKILL, pytest.param(signal.SIGINT, marks=pytest.mark.thorough)])
def test_a_busy_engine_ends_with_its_client(end: signal.Signals) -> None:
    Path("spin.mjs").write_text(SPINNER)
    program = (
        "import coppice as c; print(c.engine_status()['pid'], flush=True); c.read_mesh('line', plugins='spin.mjs')"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], start_new_session=True, **pipes) as client:  # type: ignore[call-overload]
        pid = int(client.stdout.readline())
        wait_until(Path("busy").exists)
        os.killpg(client.pid, end)
        assert client.wait() == -end
        wait_until(lambda: not is_running(pid))


@pytest.mark.thorough
def test_a_program_ends_in_silence_and_imports_only_numpy() -> None:
    program = """if True:
        import atexit, os, sys, coppice
        os.close(0)
        atexit.register(lambda: print(forest.volumes().sum()))
        forest = coppice.uniform(coppice.read_mesh("cube:hex"), 1)
        print(coppice.engine_status()["pid"], "scipy" in sys.modules or "meshio" in sys.modules)
    """
    environment = {**os.environ, "NODE_OPTIONS": "--require=./missing.js"}
    ran = subprocess.run([sys.executable, "-Wall", "-c", program], capture_output=True, text=True, env=environment)
    pid, *printed = ran.stdout.split()
    assert (ran.returncode, ran.stderr, printed) == (0, "", ["False", "1.0"]) and not is_running(int(pid))


@pytest.mark.usefixtures("own_engine")
@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "no 'node' is on the PATH"),
        ('[ "$1" = --version ] && echo v12.22.9', "is v12.22.9"),
        ("exit 1", "does not run as Node"),
    ],
)
def test_without_a_fit_node_the_error_says_what_to_install(
    script: str | None, message: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    monkeypatch.delenv("COPPICE_NODE", raising=False)
    if script:
        Path("node").write_text(f"#!/bin/sh\n{script}\n")
        Path("node").chmod(0o755)
    with pytest.raises(coppice.EngineError, match=f"{message}.*Install Node.js 20"):
        coppice.read_mesh("line")


@pytest.mark.thorough
@pytest.mark.usefixtures("own_engine")
def test_ten_thousand_cycles_grow_neither_process() -> None:
    u = coppice.cell_field(coppice.uniform(coppice.create_mesh("square:quad"), 2), "u", 1)

    def cycles(count: int) -> tuple[dict[str, int], int]:
        nonlocal u
        for step in range(count):
            near = abs(u.cells.centres()[:, 0] - step % 10 / 10) < 0.2
            forest = u.cells.adapt(np.where(near, 1, -1), min_level=2, max_level=3).balance()
            u = coppice.transfer(u, forest)
        gc.collect()
        return coppice.engine_status(), sys.getallocatedblocks()

    # V8 sizes its heap during the first 4,000 cycles, and from then on it swings by some megabytes.
    (engine, blocks), (engine_after, blocks_after) = cycles(5000), cycles(5000)
    assert engine_after["handles"] == engine["handles"] == 2
    assert engine_after["resident"] - engine["resident"] < 15e6
    assert blocks_after - blocks < 500
    assert coppice.integral(u) == pytest.approx(1)
