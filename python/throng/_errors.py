"""Exceptions and warnings. Their messages are those of the command."""

import warnings
from collections.abc import Iterable


class ThrongError(Exception):
    """The base of Throng's exceptions."""


class InputError(ThrongError, ValueError):
    """A scenario or an argument is wrong."""


class DeviceError(ThrongError, RuntimeError):
    """There is no usable graphics adapter, or it failed."""


class SimulationError(ThrongError, RuntimeError):
    """The run cannot go on, or its results cannot be trusted."""


class WriteError(ThrongError, OSError):
    """A file could not be written."""


class ThrongWarning(UserWarning):
    """A doubt that did not stop the run."""


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """`depth` counts the package's own calls that lead here, so that the warning names the user's line."""
    for message in messages:
        warnings.warn(message.removeprefix("warning: "), ThrongWarning, stacklevel=depth + 2)


for _kind in (ThrongError, InputError, DeviceError, SimulationError, WriteError, ThrongWarning):
    _kind.__module__ = "throng"
