"""The distributed flowshop and its variants. Each registers itself as an outside plug-in would."""

from .dpfsp import DPFSP
from .flowshop import Flowshop

__all__ = ["DPFSP", "Flowshop"]
