"""Throng simulates crowds leaving buildings and sites, on the GPU or the CPU.

>>> scenario = Scenario.load("room", {"crowd.visitors.count": 40})
>>> run(scenario, backend="cpu").summary["evacuated"]
40

Units are metres, seconds and persons, and y points up.
"""

from ._errors import DeviceError, InputError, SimulationError, ThrongError, ThrongWarning, WriteError
from ._native import VERSION
from ._page import Page
from ._result import Result
from ._scenario import Scenario
from ._simulation import Goal, Simulation, run
from ._study import study

__version__: str = VERSION
__all__ = [
    "DeviceError",
    "Goal",
    "InputError",
    "Page",
    "Result",
    "Scenario",
    "Simulation",
    "SimulationError",
    "ThrongError",
    "ThrongWarning",
    "WriteError",
    "run",
    "study",
]
