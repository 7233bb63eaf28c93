#!/usr/bin/python3
"""Reads the metas of each frame from an appsink.

Usage: read_metas.py [SOURCE], such as v4l2src.
"""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstFiducial", "1.0")
from gi.repository import Gst, GstFiducial  # noqa: E402


def print_frame(buffer: Gst.Buffer) -> None:
    # A meta lives only as long as its buffer; what it hands out are copies.
    motions = GstFiducial.buffer_get_fiducial_motion_meta(buffer)
    for index in range(motions.get_n_motions()):
        motion = motions.get_motion(index)
        if motion.get_state() == GstFiducial.MotionState.TRACKING:
            x, y, z = motion.get_omega()
            print(f"target {motion.get_target()} "
                  f"at {motion.get_translation()[2]:.3f} m: "
                  f"omega {x:.2f} {y:.2f} {z:.2f} rad/s")


def main(source: str = "markertestsrc num-buffers=30 omega=2") -> None:
    Gst.init(None)
    pipeline = Gst.parse_launch(
        f"{source} ! arucodetect ! planarpose ! ekfangvel ! "
        "appsink name=sink sync=false max-buffers=4")
    sink = pipeline.get_by_name("sink")
    pipeline.set_state(Gst.State.PLAYING)
    try:
        while True:
            failure = pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)
            if failure:
                sys.exit(failure.parse_error()[0].message)
            sample = sink.emit("try-pull-sample", Gst.SECOND // 10)
            if sample:
                print_frame(sample.get_buffer())
            elif sink.get_property("eos"):
                break
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main(*sys.argv[1:])
