"""How a search runs: the skeletons, the run and its parts, and the workers."""
