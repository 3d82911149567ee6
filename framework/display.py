"""How a notebook shows a result. The framework imports nothing above itself, so the package's root says how."""

from collections.abc import Callable

#: For each media type, a function of a `Result`.
renderers: dict[str, Callable[..., str]] = {}
