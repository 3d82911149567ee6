"""Where a job stands in a sequence several times, all its entries stay in one factory."""

from numba import types

from .plans import factory_at, locate, placed
from .state import CORE, PLAN, Core, Plan

KEEPS_TOGETHER = types.int64(CORE, PLAN, types.int64, types.int64)


def keeps_together(core: Core, plan: Plan, entry: int, factory: int) -> int:
    """Whether no other entry of the same job stands in another factory."""
    sibling = core.siblings[entry]
    while sibling != entry:
        index = locate(plan, sibling)
        if index < placed(plan):
            return factory_at(plan, index) == factory
        sibling = core.siblings[sibling]
    return 1
