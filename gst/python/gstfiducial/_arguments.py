"""Python's values in the forms that the elements and the command take."""
import datetime
import difflib
import json
import numbers
import os
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
import numpy.typing as npt

from . import _calibration

NANOSECONDS = 10 ** 9

# What joins the items of a list, for each name that takes one.
_SEPARATORS = {
    "board": ";",
    "calibration": ",",
    "camera_mount": ",",
    "dictionary": ",",
    "ids": ",",
    "measurement_covariance": ",",
    "panels": ",",
    "process_covariance": ",",
    "resolution": "x",
}


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    given = "None" if value is None else type(value).__name__
    return TypeError(f"{name} must be {wanted}, not {given}")


def check_name(name: str, known: Collection[str], function: str) -> None:
    if name not in known:
        nearest = difflib.get_close_matches(name.lower(), known, 1, 0.5)
        hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
        raise TypeError(
            f"{function}() got an unexpected keyword argument {name!r}{hint}")


def is_number(value: object) -> bool:
    """NumPy counts its durations among the integers, as Python does bools."""
    return (isinstance(value, numbers.Real)
            and not isinstance(value, (bool, np.timedelta64)))


def to_flag(name: str, value: object) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def to_seconds(name: str, value: Any) -> float:
    if isinstance(value, float):  # The other checks are slow.
        return float(value)
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if not is_number(value):
        raise wrong_type(name, "a number of seconds", value)
    return float(value)


def to_nanoseconds(seconds: float) -> int:
    """Exact even for a Unix time, whose nanoseconds no float can hold."""
    whole, part = divmod(seconds, 1)
    return int(whole) * NANOSECONDS + round(part * NANOSECONDS)


def to_array(frame: object) -> npt.NDArray[Any]:
    """Arrays of other libraries will do, but nested lists have no dtype."""
    if isinstance(frame, np.ndarray):
        return frame
    if frame is None:
        raise TypeError("frame must be a NumPy array, not None, which is what "
                        "OpenCV gives when it cannot read a picture")
    if not (hasattr(frame, "__array__") or isinstance(frame, memoryview)
            or hasattr(frame, "__array_interface__")):
        raise wrong_type("frame", "a NumPy array", frame)
    return np.asarray(frame)


def _to_json(name: str, fields: Mapping[Any, Any]) -> str:
    def plain(value: object) -> Any:
        if not isinstance(value, (np.ndarray, np.generic)):
            raise wrong_type(f"each value in {name}",
                             "a number, a string, a list or an array", value)
        return value.tolist()

    return json.dumps(dict(fields), default=plain)


def _join(name: str, separator: str, items: Iterable[object]) -> str:
    texts = [to_text(name, item, takes_number=True) for item in items]
    if not texts:
        raise ValueError(f"{name} is empty; None gives the default")
    return separator.join(texts)


def _list_to_text(name: str, value: Any) -> str:
    # An np.matrix's rows are matrices again, and a DataFrame's items are the
    # names of its columns.
    items = list(np.asarray(value) if hasattr(value, "__array__") else value)
    if name == "calibration" and (fields := _calibration.to_fields(items)):
        return _to_json(name, fields)
    return _join(name, _SEPARATORS[name], items)


def to_text(name: str, value: Any, *, takes_number: bool) -> str:
    """A path, a list or a dict, in the form that a pipeline would give it."""
    if isinstance(value, (str, bytes, os.PathLike)):
        text = os.fsdecode(value)
        if "\0" in text:
            raise ValueError(f"{name} contains a null character")
        return text
    if takes_number and is_number(value):
        whole = isinstance(value, numbers.Integral)
        return repr(int(value) if whole else float(value))
    if isinstance(value, Mapping):
        if name == "calibration":
            return _to_json(name, value)
        if name == "marker_sizes":
            return ",".join(_join(name, "=", pair) for pair in value.items())
    elif name in _SEPARATORS and np.iterable(value):
        return _list_to_text(name, value)

    others = {"a number": takes_number, "a list": name in _SEPARATORS,
              "a dict": name in ("calibration", "marker_sizes")}
    wanted = ["a string", *(kind for kind in others if others[kind])]
    raise wrong_type(name, " or ".join(wanted), value)
