"""The distributed flowshop, its variants and other shops. Each registers itself as an outside plug-in would."""

from .assembly import Assembly
from .batching import Batching
from .blocking import Blocking
from .dpfsp import DPFSP
from .flowshop import Flowshop, Shop, charge, in_turn, own
from .hybrid import Hybrid
from .job_shop import JobShop, OpenShop
from .no_idle import NoIdle
from .no_wait import NoWait
from .operations import OperationShop
from .operators.critical_tabu import CriticalTabu
from .operators.dense import DenseRebuild
from .operators.forward_beam import ForwardBeam
from .operators.recut import Recut
from .operators.segments import SegmentMoves
from .operators.stage_annealing import StageAnnealing
from .operators.two_way_beam import TwoWayBeam
from .setups import Setups
from .speeds import Speeds
from .tables import counts, spread, table

__all__ = [
    "DPFSP",
    "Assembly",
    "Batching",
    "Blocking",
    "CriticalTabu",
    "DenseRebuild",
    "Flowshop",
    "ForwardBeam",
    "Hybrid",
    "JobShop",
    "NoIdle",
    "NoWait",
    "OpenShop",
    "OperationShop",
    "Recut",
    "SegmentMoves",
    "Setups",
    "Shop",
    "Speeds",
    "StageAnnealing",
    "TwoWayBeam",
    "charge",
    "counts",
    "in_turn",
    "own",
    "spread",
    "table",
]
