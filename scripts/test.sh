#!/usr/bin/env bash
# Installs what the tests lack, and runs them: the Python package's, and the crate's. Arguments go to
# `cargo test`, which then runs alone.
# `scripts/test-outside.sh` adds the tests against the files and programs of others.
set -euo pipefail
cd "$(dirname "$0")/.."

# A Vulkan driver that needs no GPU, an X server that needs no screen, what winit loads, a hand for
# the window, an encoder for MP4, and Python.
packages=(mesa-vulkan-drivers libvulkan1 xvfb libx11-6 libx11-xcb1 libxcursor1 libxi6 libxrandr2
    libxkbcommon-x11-0 xdotool ffmpeg python3 python3-venv)

if command -v apt-get >/dev/null; then
    missing=()
    for package in "${packages[@]}"; do
        status=$(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null || true)
        [[ " $status" == *" installed "* ]] || missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing ${missing[*]}"
        as_root=(env DEBIAN_FRONTEND=noninteractive)
        [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
        "${as_root[@]}" apt-get update
        "${as_root[@]}" apt-get install -y --no-install-recommends "${missing[@]}"
    fi
elif [ "$(uname)" = Linux ] && ! command -v Xvfb >/dev/null; then
    echo "Install a Vulkan driver (Mesa's lavapipe needs no GPU), Xvfb, xdotool and ffmpeg." >&2
    echo "On Debian they are: ${packages[*]}" >&2
    exit 1
else
    echo "The tests need a Vulkan, Metal or DirectX 12 adapter, and fail without one."
fi

if [ $# -gt 0 ]; then
    exec cargo test --locked --workspace "$@"
fi
scripts/test-python.sh
cargo test --locked --workspace
