"""Pose and angular velocity from a camera and a printed marker.

`Tracker` measures NumPy frames one by one, and `measure` a whole video:

    tracker = gstfiducial.Tracker(marker_size=0.05)
    for motion in tracker.process(frame, time)["motions"]:
        print(motion["target"], motion["omega"])

    table = gstfiducial.measure("video.mp4", marker_size=0.05)

Lengths are in metres, angles in radians and all times in seconds.
"""
from . import _native
from ._errors import FiducialWarning
from ._measure import measure
from ._records import Camera, ChessboardCorner, Marker, Motion, Pose, Record
from ._tracker import Tracker

__all__ = [
    "Camera",
    "ChessboardCorner",
    "FiducialWarning",
    "Marker",
    "Motion",
    "Pose",
    "Record",
    "Tracker",
    "measure",
]
__version__ = _native.VERSION
