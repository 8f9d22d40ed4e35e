from collections.abc import Iterator
from pathlib import Path

import pytest

import coppice


@pytest.fixture(autouse=True)
def in_new_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def examples() -> Path:
    return Path(__file__).parents[3] / "examples"


@pytest.fixture
def square() -> coppice.Forest:
    """Four quads by four."""
    return coppice.uniform(coppice.create_mesh("square:quad"), 2)


@pytest.fixture
def graded() -> coppice.Forest:
    """The unit cube in all four shapes, with hanging nodes."""
    return coppice.uniform(coppice.create_mesh("cube:hybrid"), 1).refine("x < 0.3", max_level=2).balance("edge")


@pytest.fixture
def own_engine() -> Iterator[None]:
    """For a test that needs a new engine, or leaves one in no state to go on."""
    coppice.shutdown()
    yield
    coppice.shutdown()
