#!/usr/bin/env bash
# Opens reports in Chromium, plays their replay and prints them. It installs Chromium from Debian.
# THRONG may name the program to test.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v chromium >/dev/null; then
    if ! command -v apt-get >/dev/null; then
        echo "NOT TESTED: the reports in a browser, which needs chromium." >&2
        exit
    fi
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update
    "${as_root[@]}" apt-get install -y --no-install-recommends chromium fonts-dejavu-core
fi

[ -n "${THRONG:-}" ] || cargo test --locked --workspace --test product --no-run
THRONG=$(realpath "${THRONG:-target/debug/throng}")
export THRONG
python3 -m venv target/python
target/python/bin/pip install --quiet playwright==1.66.1 pypdf==7.4.2
cd tests/outside
../../target/python/bin/python -B -m unittest on_browser
