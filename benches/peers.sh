#!/usr/bin/env bash
# Installs JuPedSim and pyrvo into a virtual environment under target/, and times them beside Throng.
# Arguments go to benches/peers.py.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -m venv target/peers
target/peers/bin/pip install --quiet jupedsim==1.4.2 pyrvo==0.4.3
cargo build --locked
target/peers/bin/python benches/peers.py target/debug/throng "$@"
