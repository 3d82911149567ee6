"""Production planning: order books and calendars in, clock times out, and a replan that keeps what it can."""

from typing import TYPE_CHECKING

from ..framework.lazy import lazy_exports

if TYPE_CHECKING:
    from .planner import plan
    from .reading import read_orders
    from .template import write_template

__all__ = ["plan", "read_orders", "write_template"]

__getattr__, __dir__ = lazy_exports(
    __name__, {".planner": "plan", ".reading": "read_orders", ".template": "write_template"}
)
