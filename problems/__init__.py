"""The distributed flowshop and its variants. Each registers itself as an outside plug-in would."""

from .blocking import Blocking
from .dpfsp import DPFSP
from .flowshop import Flowshop, Shop, charge, own
from .no_idle import NoIdle
from .no_wait import NoWait
from .setups import Setups

__all__ = ["DPFSP", "Blocking", "Flowshop", "NoIdle", "NoWait", "Setups", "Shop", "charge", "own"]
