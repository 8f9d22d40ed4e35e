#!/usr/bin/env bash
# Lints and type-checks the Python, with the tools that .ci/run installs or else those on the PATH.
set -euo pipefail
cd "$(dirname "$0")/.."
PATH=${COPPICE_CONDA:-$PWD/.cache/conda}/python/bin:$PATH
settings=packages/python/pyproject.toml
sources=(packages/python examples/python)

ruff check --config $settings --cache-dir .cache/ruff "${sources[@]}"
ruff format --check --config $settings --cache-dir .cache/ruff "${sources[@]}"
mypy --strict --config-file $settings --cache-dir .cache/mypy "${sources[@]}"
