#!/usr/bin/env bash
# Runs a short case under Khronos's validation layer, on lavapipe and on SwiftShader. It installs
# them from Debian, where SwiftShader is a part of Chromium. THRONG may name the program to test.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(mesa-vulkan-drivers libvulkan1 vulkan-validationlayers chromium-common)

if ! command -v apt-get >/dev/null; then
    echo "NOT TESTED: the validation layer and SwiftShader, which need Debian's ${packages[*]}." >&2
    exit
fi
installed=$(dpkg-query -W -f '${db:Status-Status}\n' "${packages[@]}" 2>/dev/null | grep -cx installed || true)
if [ "$installed" -lt ${#packages[@]} ]; then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update
    "${as_root[@]}" apt-get install -y --no-install-recommends "${packages[@]}"
fi

[ -n "${THRONG:-}" ] || cargo test --locked --workspace --test product --no-run
THRONG=$(realpath "${THRONG:-target/debug/throng}")
export THRONG
cd tests/outside
python3 -B -m unittest on_drivers
