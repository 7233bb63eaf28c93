#!/usr/bin/python3
"""Two cameras, each with its own calibration, in one pipeline.

Usage: two_cameras.py [SOURCE CALIBRATION SOURCE CALIBRATION]
such as: two_cameras.py 'v4l2src device=/dev/video0' left.yaml \\
                        'v4l2src device=/dev/video2' right.yaml
"""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstFiducial", "1.0")
from gi.repository import Gst, GstFiducial  # noqa: E402

WIDE = "fx=400,fy=400,cx=320,cy=240,k1=-0.2,k2=0.05"
NARROW = "fx=1100,fy=1100,cx=320,cy=240"
SIMULATED = [
    f'markertestsrc num-buffers=20 distance=0.4 calibration="{WIDE}"', WIDE,
    f'markertestsrc num-buffers=20 distance=0.9 calibration="{NARROW}"',
    NARROW,
]


def print_poses(sink: Gst.Element, buffer: Gst.Buffer, pad: Gst.Pad,
                camera: str) -> None:
    poses = GstFiducial.buffer_get_fiducial_pose_meta(buffer)
    for index in range(poses.get_n_poses()):
        pose = poses.get_pose(index)
        # One write, since each camera has a thread of its own.
        sys.stdout.write(f"{camera}: target {pose.get_target()} "
                         f"at {pose.get_translation()[2]:.2f} m\n")


def add_camera(pipeline: Gst.Pipeline, name: str, source: str,
               calibration: str) -> None:
    chain = Gst.parse_bin_from_description(
        f"{source} ! arucodetect ! planarpose name=pose ! "
        "fakesink name=sink signal-handoffs=true", False)
    chain.get_by_name("pose").set_property("calibration", calibration)
    chain.get_by_name("sink").connect("handoff", print_poses, name)
    pipeline.add(chain)


def main(arguments: list[str]) -> None:
    if len(arguments) != 4:
        sys.exit(__doc__)
    Gst.init(None)
    pipeline = Gst.Pipeline()
    add_camera(pipeline, "left", *arguments[:2])
    add_camera(pipeline, "right", *arguments[2:])
    pipeline.set_state(Gst.State.PLAYING)
    message = None
    while not message:  # in steps, so that Ctrl-C is noticed
        message = pipeline.get_bus().timed_pop_filtered(
            Gst.SECOND // 10, Gst.MessageType.EOS | Gst.MessageType.ERROR)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error()[0].message)


if __name__ == "__main__":
    main(sys.argv[1:] or SIMULATED)
