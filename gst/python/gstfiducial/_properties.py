"""Checks a tracker's keyword arguments against the elements' properties."""
import functools
import math
import numbers
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import _native, _paths
from ._arguments import (NANOSECONDS, check_name, is_number, to_flag,
                         to_nanoseconds, to_seconds, to_text, wrong_type)

# Properties of text that a lone number can stand for.
_NUMBERED = ("calibration_camera", "ids", "relative_to")
# Seconds. Any more was meant in the elements' nanoseconds.
_LONGEST = 1e6
_FOR_EVER = 2 ** 63 - 1


class _Spec(NamedTuple):
    kind: str
    least: float
    most: float
    choices: dict[str, int]


@functools.cache
def specs() -> dict[str, _Spec]:
    """The first call starts GStreamer."""
    found = _native.init(os.fsencode(_paths.plugin()))
    return {name: _Spec(*spec) for name, spec in found.items()}


def _check_range(name: str, value: float, least: float, most: float,
                 unit: str = "") -> None:
    if value <= 0 < least:
        raise ValueError(f"{name} must be positive, not {value}")
    if not least <= value <= most:
        raise ValueError(
            f"{name} must be from {least:g} to {most:g}{unit}, not {value}")


def _to_choice(name: str, value: object, spec: _Spec) -> int:
    wanted = "one of " + ", ".join(map(repr, spec.choices))
    if not isinstance(value, str):
        raise wrong_type(name, wanted, value)
    if value not in spec.choices:
        raise ValueError(f"{name} must be {wanted}, not {value!r}")
    return spec.choices[value]


def _to_duration(name: str, value: object, spec: _Spec) -> int:
    seconds = to_seconds(name, value)
    if seconds == -1 and spec.least < 0:
        return -1  # The elements' mark for a time that is to be learnt.
    if seconds == math.inf and spec.most >= _FOR_EVER:
        return _FOR_EVER
    _check_range(name, seconds, round(spec.least / NANOSECONDS),
                 min(spec.most / NANOSECONDS, _LONGEST), " seconds")
    return to_nanoseconds(seconds)


def _convert(name: str, value: Any, spec: _Spec) -> bytes | int | float:
    if spec.kind == "text":
        return os.fsencode(
            to_text(name, value, takes_number=name in _NUMBERED))
    if spec.kind == "flag":
        return to_flag(name, value)
    if spec.kind == "choice":
        return _to_choice(name, value, spec)
    if spec.kind == "duration":
        return _to_duration(name, value, spec)

    whole = spec.kind == "count"
    if not is_number(value) or (
            whole and not isinstance(value, numbers.Integral)):
        raise wrong_type(name, "an integer" if whole else "a number", value)
    _check_range(name, value, spec.least, spec.most)
    return int(value) if whole else float(value)


def convert(given: Mapping[str, object]) -> dict[str, bytes | int | float]:
    """The values that the elements take. None leaves a default as it is."""
    known = specs()
    for name in given:
        check_name(name, known, "Tracker")
    return {name: _convert(name, value, known[name])
            for name, value in given.items() if value is not None}
