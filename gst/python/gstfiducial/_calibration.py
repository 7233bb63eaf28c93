"""A calibration in the arrays that OpenCV gives."""
from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

_FORMS = ("calibration must be (matrix, distortion) or "
          "(matrix, distortion, (width, height))")
_N_COEFFICIENTS = (4, 5, 8, 12, 14)


def _shape(part: Any) -> tuple[int, ...]:
    """Also of a ragged list, which NumPy refuses."""
    if isinstance(part, (list, tuple)):
        return (len(part), *_shape(part[0])) if part else (0,)
    return np.shape(part)


def _is_matrix(part: object) -> bool:
    shape = _shape(part)
    return len(shape) == 2 and min(shape) > 1


def _to_numbers(name: str, part: object) -> npt.NDArray[np.float64]:
    try:
        numbers = np.asarray(part, dtype=np.float64)
        if np.isfinite(numbers).all():
            return numbers
    except (TypeError, ValueError):
        pass
    raise ValueError(
        f"calibration's {name} must be an array of finite numbers")


def _to_matrix(part: object) -> npt.NDArray[np.float64]:
    matrix = _to_numbers("matrix", part)
    if matrix.shape != (3, 3):
        raise ValueError("calibration's matrix must have the shape (3, 3), "
                         f"not {matrix.shape}")
    if matrix[2, :2].any() and not matrix[:2, 2].any():
        raise ValueError("calibration's matrix is transposed: cx and cy "
                         "belong in its last column, not in its last row")
    return matrix


def _to_distortion(part: object) -> npt.NDArray[np.float64]:
    distortion = _to_numbers("distortion", [] if part is None else part)
    if distortion.size == 0:
        return np.zeros(5)  # To give none would bring a warning.
    if distortion.squeeze().ndim > 1 or distortion.size not in _N_COEFFICIENTS:
        raise ValueError(
            "calibration's distortion must be None, or a row or a column of "
            f"4, 5, 8, 12 or 14 numbers, but has the shape {distortion.shape}")
    return distortion.ravel()


def _to_size(part: object) -> npt.NDArray[np.float64]:
    size = _to_numbers("size", part)
    if size.shape != (2,) or (size < 1).any() or (size % 1).any():
        raise ValueError("calibration's size must be (width, height) in whole "
                         f"pixels, not {part!r}")
    return size


def to_fields(parts: Sequence[Any]) -> dict[str, object] | None:
    """A calibration file's fields, or None if there is no matrix in `parts`.

    Flattening would lose the shapes, which tell what is wrong.
    """
    if len(parts) == 3 and _is_matrix(parts):
        parts = [parts]  # They are the rows of a matrix.
    place = next((i for i, p in enumerate(parts) if _is_matrix(p)), None)
    if place is None:
        return None
    if place > 0:
        raise ValueError(f"{_FORMS}, but the matrix is at index {place}")

    matrix, *rest = parts
    if all(map(np.isscalar, rest)):
        rest = [rest]  # They are the coefficients, if any.
    if len(rest) > 2:
        raise ValueError(f"{_FORMS}, but has {len(parts)} items")

    fields: dict[str, object] = {"camera_matrix": _to_matrix(matrix),
                                 "distortion": _to_distortion(rest[0])}
    if len(rest) == 2 and rest[1] is not None:
        fields["width"], fields["height"] = _to_size(rest[1])
    return fields
