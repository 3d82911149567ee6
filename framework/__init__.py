"""The four interfaces, the two search skeletons, and what joins them. Nothing here knows about flowshops."""

from typing import TYPE_CHECKING

from .errors import InputError
from .lazy import lazy_exports

if TYPE_CHECKING:
    from .algorithm import Algorithm
    from .checks.common import CheckError
    from .checks.operators import check_operator
    from .checks.problems import check_problem
    from .draft import Draft, Random
    from .kernels import Kernels
    from .native.marks import unchecked
    from .native.memory import Outcome
    from .native.pricing import Move, Swap
    from .operator import CompiledOperator, Operator, Part
    from .problem import Problem
    from .registry import register
    from .representation import CountsAndSequence, DelimitedPermutation, RandomKeys, Representation
    from .result import Point, Result
    from .schedule import Operation, Schedule
    from .search.borrowed import DuplicateSchedules, PymooSearch, ScheduleSampling
    from .search.population import PopulationSearch
    from .search.run import Run
    from .search.trajectory import TrajectorySearch
    from .sizing import Sized
    from .solver import prepare, solve

__all__ = [
    "Algorithm",
    "CheckError",
    "CompiledOperator",
    "CountsAndSequence",
    "DelimitedPermutation",
    "Draft",
    "DuplicateSchedules",
    "InputError",
    "Kernels",
    "Move",
    "Operation",
    "Operator",
    "Outcome",
    "Part",
    "Point",
    "PopulationSearch",
    "Problem",
    "PymooSearch",
    "Random",
    "RandomKeys",
    "Representation",
    "Result",
    "Run",
    "Schedule",
    "ScheduleSampling",
    "Sized",
    "Swap",
    "TrajectorySearch",
    "check_operator",
    "check_problem",
    "prepare",
    "register",
    "solve",
    "unchecked",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        ".algorithm": "Algorithm",
        ".checks.common": "CheckError",
        ".checks.operators": "check_operator",
        ".checks.problems": "check_problem",
        ".draft": "Draft Random",
        ".kernels": "Kernels",
        ".native.marks": "unchecked",
        ".native.memory": "Outcome",
        ".native.pricing": "Move Swap",
        ".operator": "CompiledOperator Operator Part",
        ".problem": "Problem",
        ".registry": "register",
        ".representation": "CountsAndSequence DelimitedPermutation RandomKeys Representation",
        ".result": "Point Result",
        ".schedule": "Operation Schedule",
        ".search.borrowed": "DuplicateSchedules PymooSearch ScheduleSampling",
        ".search.population": "PopulationSearch",
        ".search.run": "Run",
        ".search.trajectory": "TrajectorySearch",
        ".sizing": "Sized",
        ".solver": "prepare solve",
    },
)
