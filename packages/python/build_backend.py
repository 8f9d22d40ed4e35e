"""Builds the wheel, with the engine in it (PEP 517). It needs Node and the checkout's `npm ci`, and no network."""

import base64
import hashlib
import io
import re
import shutil
import subprocess
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PROJECT = tomllib.loads((HERE / "pyproject.toml").read_text())["project"]
VERSION = re.findall(r'__version__ = "(.*)"', (HERE / "coppice/__init__.py").read_text())[0]
STEM = f"{PROJECT['name']}-{VERSION}"


def _files_under(folder: Path, prefix: str) -> dict[str, bytes]:
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and "__pycache__" not in path.parts]
    return {f"{prefix}/{path.relative_to(folder).as_posix()}": path.read_bytes() for path in files}


def _package() -> dict[str, bytes]:
    files = _files_under(HERE / "coppice", "coppice")
    # A source distribution has its engine already.
    if "coppice/engine/engine.js" in files:
        return files
    node = shutil.which("node")
    if node is None or not (ROOT / "node_modules").is_dir():
        raise RuntimeError(
            "The wheel is built in a checkout of coppice, after 'npm ci'. Install Node.js, and run that."
        )
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([node, ROOT / "tools/bundle.mjs", "--no-types", "--inline", "--out", folder], check=True)
        return files | _files_under(Path(folder), "coppice/engine")


def _licence() -> bytes:
    return next(path for path in (HERE / "LICENSE", ROOT / "LICENSE") if path.exists()).read_bytes()


def _metadata() -> bytes:
    lines = ["Metadata-Version: 2.1", f"Name: {PROJECT['name']}", f"Version: {VERSION}"]
    lines += [f"Summary: {PROJECT['description']}", f"License: {PROJECT['license']}"]
    lines += [f"Requires-Python: {PROJECT['requires-python']}", "Requires-External: nodejs (>=20)"]
    lines += [f"Requires-Dist: {name}" for name in PROJECT["dependencies"]]
    for extra, names in PROJECT["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {name}; extra == "{extra}"' for name in names)]
    lines += ["Description-Content-Type: text/markdown", "", ""]
    return "\n".join(lines).encode() + Path(HERE, PROJECT["readme"]).read_bytes()


def _write_wheel(folder: str, files: dict[str, bytes]) -> str:
    info, name = f"{STEM}.dist-info", f"{STEM}-py3-none-any.whl"
    files[f"{info}/METADATA"], files[f"{info}/LICENSE"] = _metadata(), _licence()
    files[f"{info}/WHEEL"] = b"Wheel-Version: 1.0\nGenerator: coppice\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    record = ""
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
        record += f"{path},sha256={digest},{len(content)}\n"
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    with zipfile.ZipFile(Path(folder, name), "w") as wheel:
        for path, content in files.items():
            # With no date of its own, the same source gives the same wheel.
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """The package and a new build of the engine."""
    return _write_wheel(wheel_directory, _package())


def build_editable(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """A pointer to this folder, so that the checkout's own `dist/` is the engine."""
    return _write_wheel(wheel_directory, {"coppice.pth": bytes(HERE) + b"\n"})


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    """The package with its engine built, since the TypeScript lies outside this folder."""
    own = {name: (HERE / name).read_bytes() for name in ("pyproject.toml", "build_backend.py", PROJECT["readme"])}
    with tarfile.open(Path(sdist_directory, f"{STEM}.tar.gz"), "w:gz") as archive:
        for path, content in {**_package(), **own, "LICENSE": _licence(), "PKG-INFO": _metadata()}.items():
            entry = tarfile.TarInfo(f"{STEM}/{path}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return f"{STEM}.tar.gz"
