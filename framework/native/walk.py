"""The loop of a trajectory search, compiled so that a step of a few microseconds pays nothing for its wiring."""

from .compiler import jit
from .moves import ROUNDING, assign, better, call, objective, placed, same_sequence, total
from .runtime import look_at_clock
from .state import Core, Node, Plan


def walk(core: Core, node: Node, current: Plan) -> int:
    """Take settings[0] steps from `current`, each of which is settings[1] of the run's budget."""
    perturb, improve, accept = node.children[0], node.children[1], node.children[2]
    candidate = node.spare
    look_at_clock(core)
    for _ in range(int(node.settings[0])):
        assign(candidate, current)
        call(core, perturb, candidate)
        call(core, improve, candidate)
        if core.failed or placed(candidate) < candidate.jobs:  # cut short in the middle of a rebuild
            break
        _offer(core, candidate)
        if call(core, accept, candidate):
            assign(current, candidate)
        core.progress += node.settings[1]
        if core.stopped:
            break
    return 0


@jit
def _offer(core: Core, plan: Plan) -> None:
    """Keep a new best plan, or a sample of the equally good ones, for Python to collect."""
    value = objective(core, plan)
    if better(value, core.best_objective):
        core.best_objective, core.best_time, core.best_changed = value, core.now, 1
        assign(core.best, plan)
        if value <= core.goal:
            core.stopped = 1
    elif value <= core.best_objective * (1.0 + core.tolerance + ROUNDING):
        if value <= core.best_objective and better(total(plan), total(core.best)):
            core.best_changed = 1
            assign(core.best, plan)
        elif core.tie_room and _differ(plan, core.current):
            assign(core.ties[core.tie_count % core.tie_room], plan)
            core.tie_count += 1


@jit
def _differ(a: Plan, b: Plan) -> bool:
    factory = 0
    while factory < a.factories and same_sequence(a, b, factory):
        factory += 1
    return factory < a.factories
