#!/usr/bin/env bash
# Runs the notebooks and checks the package's types, after `scripts/test-python.sh`.
set -euo pipefail
cd "$(dirname "$0")/.."

export PYTHONPATH=$PWD/target/package-under-test PYTHONDONTWRITEBYTECODE=1 PATH=$PWD/target/python/bin:$PATH
pip install --quiet -r python/tests/requirements-notebooks.txt
rm -rf target/notebooks
cp -R python/notebooks target/notebooks
jupyter execute --timeout 600 --inplace target/notebooks/*.ipynb
mypy --cache-dir target/mypy --strict --package throng
(cd target && stubtest throng)
