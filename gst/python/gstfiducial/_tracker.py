"""Measures frames one by one."""
from __future__ import annotations

import datetime
import threading
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn, SupportsFloat, TypeVar

import numpy.typing as npt

from . import _native, _properties
from ._arguments import to_array, to_nanoseconds, to_seconds
from ._errors import FiducialWarning, exception_for
from ._records import Record

Frame = npt.NDArray[Any]
Time = SupportsFloat | datetime.timedelta

_Self = TypeVar("_Self", bound="Tracker")

# Seconds. Their nanoseconds still fit a signed integer of 64 bits.
_LATEST = 9e9
# So many steps in a row of so many seconds are no pause, but another unit.
_N_LONG_STEPS = 3
_LONG_STEP = 1


class Tracker:
    """Follows the markers in the frames of one camera.

    The keyword arguments are the properties of the elements arucodetect,
    planarpose and ekfangvel, with underscores: `calibration`, `marker_size`,
    `board`, `dictionary`, `ids`, `relative_to`, `filter` and so on. They take
    paths, lists, dicts, bools and the names of choices. Durations are in
    seconds. None is the default of any property.

    Raises TypeError for an unknown name or a wrong type, ValueError for a bad
    value or a malformed file, and OSError for a file that cannot be read.
    """

    def __init__(self, **properties: object) -> None:
        values = _properties.convert(properties)
        self._properties = properties
        self._lags = [name for name in ("lag", "max_lag") if values.get(name)]
        self._lock = threading.RLock()
        self._last_time: float | None = None
        self._n_long_steps = 0
        self._warned_of_steps = False
        try:
            chain = _native.start(values)
        except ValueError as error:
            raise exception_for(str(error)) from None
        self._chain: _native.Chain | None = chain
        while notice := _native.pop_notice(chain):
            warnings.warn(notice, FiducialWarning, stacklevel=2)

    def process(self, frame: Frame, time: Time) -> Record:
        """Measures a frame, and returns its record.

        `frame` is uint8 or uint16, with any strides. Its shape is (height,
        width) or (height, width, channels): grey, BGR, RGB, BGRA or RGBA. It
        is only read, and not kept. Other threads run meanwhile.

        `time` is when the frame was taken, in seconds on any clock that is
        not negative and does not go back.

        Raises TypeError or ValueError for a bad frame or time, and the
        tracker can then be used as before. Warns with FiducialWarning.
        """
        if self._lags:
            raise ValueError(
                f"{self._lags[0]} holds records back until later frames have "
                "come, so use process_all() in place of process()")
        return self._push(frame, time)[0]

    def process_all(self,
                    frames: Iterable[tuple[Frame, Time]]) -> Iterator[Record]:
        """Yields a record for each pair of a frame and its time, in order.

        With `lag` or `max_lag`, it reads ahead as far as they say, and the
        later frames improve each record. If reading or measuring a frame
        raises an exception, the records of the earlier ones come first.
        """
        self._drain()  # An earlier iteration may have been abandoned.
        try:
            for frame, time in frames:
                yield from self._push(frame, time)
        except Exception:
            yield from self._drain()
            raise
        yield from self._drain()

    def reset(self) -> None:
        """Ends all tracks, for another video from the same camera.

        Time may then start again, and frames are counted from 0. What has
        been learnt of the camera is kept.
        """
        with self._lock:
            _native.rewind(self._get_chain())
            self._last_time = None

    def close(self) -> None:
        """Frees the memory and threads now, as deleting the tracker would."""
        with self._lock:
            self._chain = None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}"
                          for name, value in self._properties.items())
        return f"{type(self).__name__}({given})"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Tracker cannot be copied or pickled; make one in "
                        "each process")

    def _get_chain(self) -> _native.Chain:
        if self._chain is None:
            raise ValueError("the tracker is closed")
        return self._chain

    def _check_time(self, seconds: float) -> None:
        if not 0 <= seconds <= _LATEST:
            raise ValueError(f"time must be a number of seconds from 0 to "
                             f"{_LATEST:g}, not {seconds}")
        if self._last_time is not None and seconds < self._last_time:
            raise ValueError(
                f"time goes back, from {self._last_time} to {seconds}; call "
                "reset() before another video")

    def _advance(self, seconds: float) -> None:
        step = 0 if self._last_time is None else seconds - self._last_time
        self._last_time = seconds
        self._n_long_steps = (
            self._n_long_steps + 1 if step >= _LONG_STEP else 0)
        if self._n_long_steps >= _N_LONG_STEPS and not self._warned_of_steps:
            self._warned_of_steps = True
            warnings.warn(
                f"the frames are {step:.3g} s apart. If time is in "
                "milliseconds, as CAP_PROP_POS_MSEC is, or is the frame's "
                "number, the rates are wrong; give it in seconds",
                FiducialWarning, stacklevel=4)

    def _push(self, frame: object, time: object) -> list[Record]:
        array, seconds = to_array(frame), to_seconds("time", time)
        with self._lock:
            chain = self._get_chain()
            self._check_time(seconds)
            records = _native.push(chain, array, to_nanoseconds(seconds))
            self._advance(seconds)
            while notice := _native.pop_notice(chain):
                warnings.warn(notice, FiducialWarning, stacklevel=3)
        return records

    def _drain(self) -> list[Record]:
        with self._lock:
            return _native.drain(self._get_chain())
