"""The JSON form of an instance, which holds the data of each variant."""

import json

import numpy as np

from ..framework.errors import InputError, unknown
from . import limits
from .instance import DATA, Instance, tidy
from .options import quoted

VERSION = 1
_TEXTS = ("label", "problem", "objective", "unit")
_KEYS = ("format", "factories", "job_names", "machine_names", "times", *_TEXTS, *DATA)


def to_json(instance: Instance) -> str:
    fields = {name: getattr(instance, name) for name in (*_TEXTS, "factories", "job_names", "machine_names")}
    arrays = {name: array.tolist() for name, array in {"times": instance.times, **instance.data}.items()}
    items = {"format": VERSION, **fields, **arrays}.items()
    return "{\n" + ",\n".join(f'  "{key}": {json.dumps(value)}' for key, value in items if value is not None) + "\n}\n"


def from_json(text: str, source: str) -> Instance:
    if text.count(",") > 2 * limits.TIMES:
        raise InputError(f"{source} is past the limit of {limits.TIMES:,} times; split it")
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        where = f"{source}, line {error.lineno}, column {error.colno}"
        if text.startswith(("//", "/*", "#"), error.pos):
            raise InputError(f"{where}: JSON has no comments; remove this one") from None
        raise InputError(f"{where}: not valid JSON ({error.msg}); correct it, or complete the file") from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"{source}: {error}") from None
    try:
        return _instance(fields)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields: dict[str, object] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {quoted(key)} appears twice; keep one")
        fields[key] = value
    return fields


def _instance(fields: object) -> Instance:
    if not isinstance(fields, dict) or "times" not in fields:
        kind = "a result, for --start or verify" if isinstance(fields, dict) and "schedule" in fields else "no instance"
        raise InputError(f'this is {kind}; an instance is an object such as {{"format": 1, "times": [[3, 5], [4, 2]]}}')
    if (version := fields.get("format", VERSION)) != VERSION or version is True:
        if type(version) is int and version > VERSION:
            raise InputError(f"format {version} is not {VERSION}, the one that this version reads; upgrade harmoflow")
        raise InputError(f'"format" is {json.dumps(version)[:60]}, but must be the number {VERSION}, without quotes')
    for key in sorted(fields.keys() - set(_KEYS)):
        raise unknown("key", key[:60], _KEYS)
    shape: list[int] = []
    inner = fields["times"]
    while isinstance(inner, list) and len(shape) < 3:
        shape.append(len(inner))
        inner = inner[0] if inner else None
    if len(shape) < 2:
        raise InputError('"times" must be a list of jobs, each a list of its times on the machines')
    jobs, machines = shape[-2:]
    factories = fields.get("factories")
    if type(factories) is float and factories.is_integer():
        factories = int(factories)
    if factories is not None and type(factories) is not int:
        raise InputError(f'"factories" must be a whole number, not {quoted(factories)}')
    if factories is None and len(shape) == 3:
        factories = shape[0]
    if factories is None and isinstance(fields.get("transport"), list):
        factories = len(fields["transport"])
    count = 1 if factories is None else factories
    limits.check_size('"times"', jobs, machines, count)
    instance = Instance("JSON", _array(fields, "times", (count, jobs, machines)[-len(shape) :]), factories)
    shapes = {"transport": (count,), "allowed": (jobs, count), "setups": (machines, jobs, jobs)}
    instance.data = {key: _array(fields, key, shapes.get(key, (jobs,))) for key in DATA if fields.get(key) is not None}
    instance.job_names = _names(fields, "job_names", jobs)
    instance.machine_names = _names(fields, "machine_names", machines)
    for key in _TEXTS:
        if not isinstance(fields.get(key), str | None):
            raise InputError(f'"{key}" must be text, not {quoted(fields[key])}')
        setattr(instance, key, fields.get(key))
    return instance


def _array(fields: dict[str, object], key: str, shape: tuple[int, ...]) -> np.ndarray:
    kinds, most = ((bool, int), 1) if key == "allowed" else ((int, float), limits.VALUE)
    least = -most if key == "due" else 0

    def check(value: object, path: str, lengths: tuple[int, ...]) -> None:
        if not isinstance(value, list) or len(value) != lengths[0]:
            found = f"has {len(value)} entries" if isinstance(value, list) else f"is {quoted(json.dumps(value))}"
            raise InputError(f"{path} {found}, but must be a list of {lengths[0]}")
        for index, item in enumerate(value):
            if len(lengths) > 1:
                check(item, f"{path}[{index}]", lengths[1:])
            elif type(item) not in kinds or not least <= item <= most:
                wanted = "true or false" if key == "allowed" else f"a number from {'-1e15' if least else 0} to 1e15"
                raise InputError(f"{path}[{index}] is {json.dumps(item)[:60]}, but must be {wanted}")

    check(fields[key], key, shape)
    array = np.array(fields[key], dtype=float)
    return array.astype(bool) if key == "allowed" else tidy(array)


def _names(fields: dict[str, object], key: str, count: int) -> list[str] | None:
    if (names := fields.get(key)) is None:
        return None
    if not isinstance(names, list) or len(names) != count or any(type(name) not in (str, int) for name in names):
        raise InputError(f'"{key}" must be a list of {count} names')
    seen: dict[str, int] = {}
    for index, name in enumerate(map(str, names)):
        if seen.setdefault(name, index) != index:
            raise InputError(f"{key}[{index}]: duplicate name {quoted(name)}; rename one")
    return list(seen)
