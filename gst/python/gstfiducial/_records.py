"""The types of a record. The manual's page on records explains each field.

Matrices are flat lists, row by row. Each private base class has the fields
that are always there, and the public class adds those that may be absent.
"""
from typing import Literal, TypedDict


class _Camera(TypedDict):
    fx: float
    fy: float
    cx: float
    cy: float
    skew: float
    model: Literal["pinhole", "fisheye"]
    distortion: list[float]
    calibrated: bool
    learnt: bool


class Camera(_Camera, total=False):
    """The lens and the shutter that a frame was measured with."""

    rectified: bool
    focal_sigma: float
    readout: float
    readout_axis: Literal["vertical", "horizontal"]
    exposure: float
    covariance: list[float]
    given_focal: float


class _Marker(TypedDict):
    id: int
    dictionary: str
    corners: list[list[float]]
    corrected_bits: int
    confidence: float


class Marker(_Marker, total=False):
    """A marker that was found, with its corners in pixels."""

    covariance: list[float]
    skew: list[list[float]]
    visible: float
    track: int
    target: str
    target_corners: list[list[float]]
    rejected: bool


class _ChessboardCorner(TypedDict):
    marker: int
    dictionary: str
    corner: int
    position: list[float]
    covariance: list[float]


class ChessboardCorner(_ChessboardCorner, total=False):
    """A corner of a ChArUco board's chessboard."""

    skew: list[float]
    target: str
    rejected: bool


class _Pose(TypedDict):
    target: str
    quaternion_wxyz: list[float]
    translation: list[float]
    normal: list[float]
    distance: float
    direction: list[float]
    covariance: list[float]
    axis_sigma: float
    bias_share: float
    reprojection_error: float
    ambiguity: float
    calibrated: bool
    camera_quaternion_wxyz: list[float]
    camera_position: list[float]


class Pose(_Pose, total=False):
    """A target's attitude and position, as this frame alone shows them."""

    relative_to: str
    camera_jacobian: list[float]
    alternative_quaternion_wxyz: list[float]
    alternative_translation: list[float]
    alternative_covariance: list[float]
    alternative_camera_jacobian: list[float]
    alternative_reprojection_error: float
    homography: list[float]


class _Motion(TypedDict):
    target: str
    state: Literal["starting", "tracking", "coasting"]
    quaternion_wxyz: list[float]
    translation: list[float]
    velocity: list[float]
    omega: list[float]
    omega_camera: list[float]
    omega_sigma: list[float]
    omega_covariance: list[float]
    angle: float
    aliased: bool


class Motion(_Motion, total=False):
    """A target's filtered pose, velocity and angular velocity."""

    relative_to: str
    omega_raw: list[float]


class _Record(TypedDict):
    frame: int
    time: float
    width: int
    height: int
    camera: Camera
    markers: list[Marker]
    poses: list[Pose]
    motions: list[Motion]


class Record(_Record, total=False):
    """The results for one frame."""

    capture_time: float
    real_time: float
    chessboard_corners: list[ChessboardCorner]
