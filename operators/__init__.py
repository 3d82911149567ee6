"""The parts of algorithms. Each asks only a problem's questions, so each works on each variant."""

from .acceptance import AcceptBetter, Annealing
from .combinators import Chain, Interpreted, Maybe, OneOf, Staged, UntilStable
from .critical import CriticalExchange, CriticalInsertion
from .dneh import DNEH, RandomStart
from .improvisation import Improvise
from .ioa import IOA
from .jaya_move import JayaMove
from .pe import PE
from .pitch_adjustment import PitchAdjustment
from .plateau import Plateau
from .polish import Polish
from .random_move import RandomMove
from .reinsertion import Reinsert
from .removal import Rebuild, RemoveNearby, RemoveRandom, RestoreBest
from .rz import RZ
from .trading import Trade
from .update import ReplaceNearest, ReplaceParent, ReplaceWorst

__all__ = [
    "DNEH",
    "IOA",
    "PE",
    "RZ",
    "AcceptBetter",
    "Annealing",
    "Chain",
    "CriticalExchange",
    "CriticalInsertion",
    "Improvise",
    "Interpreted",
    "JayaMove",
    "Maybe",
    "OneOf",
    "PitchAdjustment",
    "Plateau",
    "Polish",
    "RandomMove",
    "RandomStart",
    "Rebuild",
    "Reinsert",
    "RemoveNearby",
    "RemoveRandom",
    "ReplaceNearest",
    "ReplaceParent",
    "ReplaceWorst",
    "RestoreBest",
    "Staged",
    "Trade",
    "UntilStable",
]
