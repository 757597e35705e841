#!/usr/bin/env bash
# Installs the package with pip into a fresh environment, and uses it from an empty folder. The build is not optimised,
# which takes a third of the time.
set -euo pipefail
cd "$(dirname "$0")/.."

fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
python3 -m venv "$fresh/environment"
CARGO_TARGET_DIR=$PWD/target/wheel CARGO_PROFILE_RELEASE_OPT_LEVEL=0 "$fresh/environment/bin/pip" install --quiet .
mkdir "$fresh/empty"
tests=$PWD/python/tests
cd "$fresh/empty"
THRONG=$fresh/environment/bin/throng PYTHONPATH=$tests MPLBACKEND=Agg ../environment/bin/python -B -m unittest installed
