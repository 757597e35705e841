"""The `throng` command."""

import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only take note of Ctrl-C, for when the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Slurm's tasks start the command with these words; -P keeps their folder off the path.
    return _native.main(["throng", *sys.argv[1:]], [sys.executable, "-P", "-m", "throng"])


if __name__ == "__main__":
    sys.exit(main())
