"""Finds the channel of a frame that the detector reads, and its layout."""
from typing import Any

import numpy as np
import numpy.typing as npt

from ._arguments import wrong_type
from ._native import MAX_SIDE

Plane = npt.NDArray[Any]

# By the samples' type and the bytes from one to the next: a video format
# whose luma or green lies in the same way.
_FORMATS = {
    ("|u1", 1): "GRAY8",
    ("|u1", 2): "YUY2",
    ("|u1", 3): "BGR",
    ("|u1", 4): "BGRx",
    ("<u2", 2): "GRAY16_LE",
    (">u2", 2): "GRAY16_BE",
}
# By the number of channels. Green has the same place in BGR as in RGB.
_CHANNEL = {1: 0, 3: 1, 4: 1}
# GStreamer's strides and sizes are C ints.
_MAX_BYTES = 2 ** 31 - 1


def _to_array(frame: object) -> Plane:
    if frame is None:
        raise TypeError("frame must be a NumPy array, not None, which is what "
                        "OpenCV gives when it cannot read a picture")
    if not (hasattr(frame, "__array__") or isinstance(frame, memoryview)
            or hasattr(frame, "__array_interface__")):
        raise wrong_type("frame", "a NumPy array", frame)

    array = np.asarray(frame)
    if array.dtype.kind != "u" or array.itemsize > 2:
        raise TypeError(
            f"frame must have the dtype uint8 or uint16, not {array.dtype}; "
            "scale it to 0..255 and use astype(numpy.uint8)")
    return array


def _to_plane(array: Plane) -> Plane:
    if array.size == 0:
        raise ValueError(f"frame is empty: its shape is {array.shape}")
    if array.ndim == 3 and array.shape[2] in _CHANNEL:
        plane = array[:, :, _CHANNEL[array.shape[2]]]
    elif array.ndim == 2:
        plane = array
    else:
        raise ValueError(
            "frame must have the shape (height, width), or (height, width, "
            f"channels) with 1, 3 or 4 channels, not {array.shape}")

    if max(plane.shape) > MAX_SIDE:
        raise ValueError(f"frame has the shape {array.shape}, and the limit "
                         f"is {MAX_SIDE} pixels a side")
    return plane


def lay_out(frame: object) -> tuple[Plane, str]:
    """A view of the channel or, failing that, a copy; and its video format."""
    plane = _to_plane(_to_array(frame))
    (height, width), (stride, step) = plane.shape, plane.strides
    if ((plane.dtype.str, step) not in _FORMATS
            or not width * step <= stride <= _MAX_BYTES // height):
        plane = plane.copy(order="C")
    return plane, _FORMATS[plane.dtype.str, plane.strides[1]]
