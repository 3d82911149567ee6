"""Several objectives, as the text of `objective` names them: "makespan,flowtime", or "tardiness then makespan"."""

import re
from collections.abc import Collection, Sequence

from .errors import InputError, brief

_TIE_BREAK = " then "


def goals_in(objective: object, known: Collection[str], owner: str) -> tuple[tuple[str, ...], bool]:
    """The names, and whether the second only breaks the ties of the first."""
    if isinstance(objective, list | tuple) and all(isinstance(name, str) for name in objective):
        objective = ",".join(objective)
    is_text = isinstance(objective, str)
    text = str(objective)
    names = (text,) if text in known else tuple(name.strip() for name in re.split(f",|{_TIE_BREAK}", text))
    for name in names:
        if name not in known or not is_text:
            shown = brief(name if is_text else objective)
            raise InputError(f"{owner} does not support the objective {shown}; it has: {', '.join(known)}")
        if names.count(name) > 1:
            raise InputError(f"the objective {name!r} is named twice in {text!r}")
    in_turn = len(names) > 1 and _TIE_BREAK in text
    if in_turn and len(names) > 2:
        raise InputError(f"a tie-break is one objective and then one other, not {text!r}")
    return names, in_turn


def written(goals: Sequence[str], tie_break: bool) -> str:
    return (_TIE_BREAK if tie_break else ",").join(goals)
