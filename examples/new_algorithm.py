"""A new algorithm from existing operators: a search in several niches, registered so that it can be named."""

from harmoflow import read, solve
from harmoflow.framework import PopulationSearch, register
from harmoflow.operators import DNEH, IOA, Chain, Polish, Rebuild, RemoveRandom, ReplaceNearest


@register("niches")
class Niches(PopulationSearch):
    """Rebuild and improve each member, and keep the members apart."""

    def __init__(self, *, size=8):
        super().__init__(
            start=DNEH(),
            perturb=Rebuild(RemoveRandom(4)),
            improve=Chain(Polish(), IOA()),
            replace=ReplaceNearest(radius=0.2),
            size=size,
        )


problem = read("Ta051_3")
for name in ("niches", "iohs"):
    print(name, solve(problem, name, time=0.3, seed=1).objective)
