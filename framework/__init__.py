"""The four interfaces, the two search skeletons, and what joins them. Nothing here knows about flowshops."""

from typing import TYPE_CHECKING

from .errors import InputError
from .lazy import lazy_exports

if TYPE_CHECKING:
    from .algorithm import Algorithm
    from .borrowed import DuplicateSchedules, PymooSearch, ScheduleSampling
    from .check_operators import check_operator
    from .check_problems import check_problem
    from .checking import CheckError
    from .kernels import Kernels
    from .operator import Operator
    from .population import PopulationSearch
    from .problem import Problem
    from .registry import register
    from .representation import CountsAndSequence, DelimitedPermutation, RandomKeys, Representation
    from .result import Result
    from .run import Run
    from .schedule import Operation, Schedule
    from .solver import prepare, solve
    from .trajectory import TrajectorySearch

__all__ = [
    "Algorithm",
    "CheckError",
    "CountsAndSequence",
    "DelimitedPermutation",
    "DuplicateSchedules",
    "InputError",
    "Kernels",
    "Operation",
    "Operator",
    "PopulationSearch",
    "Problem",
    "PymooSearch",
    "RandomKeys",
    "Representation",
    "Result",
    "Run",
    "Schedule",
    "ScheduleSampling",
    "TrajectorySearch",
    "check_operator",
    "check_problem",
    "prepare",
    "register",
    "solve",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        ".algorithm": "Algorithm",
        ".borrowed": "DuplicateSchedules PymooSearch ScheduleSampling",
        ".check_operators": "check_operator",
        ".check_problems": "check_problem",
        ".checking": "CheckError",
        ".kernels": "Kernels",
        ".operator": "Operator",
        ".population": "PopulationSearch",
        ".problem": "Problem",
        ".registry": "register",
        ".representation": "CountsAndSequence DelimitedPermutation RandomKeys Representation",
        ".result": "Result",
        ".run": "Run",
        ".schedule": "Operation Schedule",
        ".solver": "prepare solve",
        ".trajectory": "TrajectorySearch",
    },
)
