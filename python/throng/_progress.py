"""A progress bar that appears only once there has been a wait."""

import sys
import time
from typing import Any, Self

#: Seconds.
PATIENCE = 1.0


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class Progress:
    """`is_shown` may be None, for a bar in a terminal or a notebook only."""

    def __init__(self, is_shown: bool | None, what: str) -> None:
        self._is_shown, self._what, self._started = is_shown, what, time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def __call__(self, done: int, total: int, seconds: float | None) -> None:
        if self._bar is None:
            if time.monotonic() - self._started < PATIENCE:
                return
            if not (_is_watched() if self._is_shown is None else self._is_shown):
                return
            from tqdm import tqdm

            layout = "{n:,} of {total:,} {desc} |{bar}| {elapsed} so far"
            self._bar = tqdm(total=max(total, 1), desc=self._what, bar_format=layout, leave=False, miniters=0)
        self._bar.total = max(total, 1)
        self._bar.desc = self._what if seconds is None else f"{self._what} at {seconds:.0f} s"
        self._bar.update(done - self._bar.n)
