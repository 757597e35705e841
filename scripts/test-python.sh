#!/usr/bin/env bash
# Tests the Python package, and leaves it in target/package-under-test. Its module is linked from the build that the
# crate's tests use, since maturin would compile everything again; `scripts/test-wheel.sh` tests what maturin makes.
set -euo pipefail
cd "$(dirname "$0")/.."

python3 -c 'import sys; sys.exit("The tests need Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
python3 -m venv target/python
target/python/bin/pip install --quiet -r python/tests/requirements.txt &
installing=$!
cargo build --locked --workspace --profile test --lib --bins --tests
wait "$installing"

package=target/package-under-test
rm -rf "$package"
mkdir "$package"
cp -R python/throng "$package"
[ "$(uname)" = Darwin ] && suffix=dylib || suffix=so
cp "target/debug/lib_native.$suffix" "$package/throng/_native.abi3.so"
THRONG=$PWD/target/debug/throng PYTHONPATH=$PWD/$package MPLBACKEND=Agg \
    target/python/bin/python -B -m unittest discover -s python/tests "$@"
