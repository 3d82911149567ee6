"""Named algorithms. Each only fills the slots of a skeleton, and each slot is a keyword argument."""

from .alns import ALNS
from .bsig import BSIG
from .construction import Construction
from .default import Default
from .explore import Explore
from .fronts import PymooMOEAD, PymooNSGA2
from .ga import PymooGA
from .hs import HS
from .ig2s import IG2S
from .iohs import IOHS
from .jaya import Jaya
from .memetic import Memetic

__all__ = [
    "ALNS",
    "BSIG",
    "HS",
    "IG2S",
    "IOHS",
    "Construction",
    "Default",
    "Explore",
    "Jaya",
    "Memetic",
    "PymooGA",
    "PymooMOEAD",
    "PymooNSGA2",
]
