#!/usr/bin/env bash
# Tests against readers and writers that others made, after `scripts/test.sh` has installed Python.
# With THRONG_PLANS, THRONG_BUILDINGS and THRONG_FIRE set to folders of real plans, models and fires,
# those are tested too.
set -euo pipefail
cd "$(dirname "$0")/.."

if [ -n "${THRONG_PLANS:-}" ] && [ -n "${THRONG_BUILDINGS:-}" ] && [ -n "${THRONG_FIRE:-}" ]; then
    cargo test --locked --workspace --tests -- --ignored
else
    echo "NOT TESTED: real plans, models and fires, which are not part of the project." >&2
    cargo test --locked --workspace --test product --no-run
fi

python3 -m venv target/python
target/python/bin/pip install --quiet -r tests/outside/requirements.txt
THRONG=$PWD/target/debug/throng target/python/bin/python -B -m unittest discover -s tests/outside
