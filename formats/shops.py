"""Fitting what a reader found to the shop that it is solved as."""

import numpy as np

from ..framework.errors import InputError
from .amounts import values
from .columns import listed
from .details import about, use
from .instance import DATA, Instance, tidy
from .options import MACHINE_OPTIONS, Numbers, Options, flag, quoted
from .products import take_products


def settle(instance: Instance, options: Options) -> None:
    for key in MACHINE_OPTIONS:
        if (given := getattr(options, key)) is not None:
            _override(instance, key, given)
    if "routes" in instance.data and instance.kind == "open-shop":
        _forget_routes(instance)
    if "routes" in instance.data and "routes" in listed(options.ignore):
        mend = "pass --problem open-shop if the order is free, or --machines for one route"
        raise InputError(f"{instance.source}: the routes of a job shop cannot be ignored; {mend}")
    if instance.kind == "assembly" and "assembly" not in instance.data:
        take_products(instance)
    if instance.kind == "batching" and instance.orders and (sizes := about(instance, "size")):
        sizes.role = "size"
        instance.data["sizes"] = tidy(values(instance.orders, [sizes], Options(decimal=options.decimal))[0][:, 0])
        use(instance, sizes)


def _override(instance: Instance, key: str, given: Numbers) -> None:
    try:
        numbers = np.array(given.split(",") if isinstance(given, str) else given, float, ndmin=1)
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if not (numbers.size and (abs(numbers) < 1e15).all()):
        raise InputError(f"{flag(key)} must be numbers with commas between them, such as 2,3,1, not {quoted(given)}")
    if DATA[key].shape == ("machine",):
        if len(numbers) not in (1, instance.machines):
            machines = f"{instance.source} has {instance.machines} machines"
            raise InputError(f"{flag(key)} has {len(numbers)} numbers, but {machines}; give one for each or for all")
        numbers = np.resize(numbers, instance.machines)
    if key in instance.data and not np.array_equal(instance.data[key], numbers):
        instance.notes.append(f"{flag(key)} overrides its own {DATA[key].title}")
    instance.data[key] = tidy(numbers)


def _forget_routes(instance: Instance) -> None:
    """In an open shop, a route only says which machine each time belongs to."""
    times = np.zeros((*instance.times.shape[:-1], instance.machines), instance.times.dtype)
    routes = instance.data.pop("routes")
    for job, route in enumerate(routes.tolist()):
        if len(set(route) - {-1}) < len(route) - route.count(-1):
            cause = f"job {quoted(instance.job_labels[job])} is on one machine twice, which an open shop does not allow"
            raise InputError(f"{instance.source}: {cause}; add the two times up")
    jobs, steps = np.nonzero(routes >= 0)
    times[..., jobs, routes[jobs, steps].astype(int)] = instance.times[..., jobs, steps]
    instance.times = times
