#!/usr/bin/python3
"""What gstfiducial.Tracker adds to the elements' own time, and its memory.

The same VGA frames go through a tracker and through the bare elements, which
get them ten at a time in a buffer list, so that no Python runs between them.
The two take turns, and the table has the medians of the thread's CPU time.
"""
import os
import pathlib
import subprocess
import time
import warnings

import gi
import gstfiducial
import numpy as np

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

N_FRAMES, BATCH, ROUNDS, RATE = 100, 10, 5, 25
SIZE = f"width=640,height=480,framerate={RATE}/1"
ONE = "motion=tumble"
TWELVE = "motion=tumble board=grid:4x3,size=0.04,gap=0.015 distance=0.5"


def film(scene: str) -> np.ndarray:
    pixels = subprocess.check_output(
        f"gst-launch-1.0 -q markertestsrc num-buffers={N_FRAMES} {scene} ! "
        f"video/x-raw,format=GRAY8,{SIZE} ! fdsink".split())
    return np.frombuffer(pixels, np.uint8).reshape(-1, 480, 640)


class BareElements:
    def __init__(self, video_format: str) -> None:
        self.pipeline = Gst.parse_launch(
            "arucodetect name=first ! planarpose ! ekfangvel "
            "post-messages=false ! fakesink async=false")
        self.pad = Gst.Pad.new("src", Gst.PadDirection.SRC)
        self.pad.link(self.pipeline.get_by_name("first").sinkpads[0])
        self.pipeline.set_state(Gst.State.PLAYING)
        self.pad.set_active(True)
        segment = Gst.Segment()
        segment.init(Gst.Format.TIME)
        self.pad.push_event(Gst.Event.new_stream_start("bench"))
        self.pad.push_event(Gst.Event.new_caps(Gst.Caps.from_string(
            f"video/x-raw,format={video_format},{SIZE}")))
        self.pad.push_event(Gst.Event.new_segment(segment))

    def prepare(self, frames: np.ndarray) -> list[Gst.BufferList]:
        batches = [Gst.BufferList.new() for _ in range(N_FRAMES // BATCH)]
        for number, frame in enumerate(frames):
            buffer = Gst.Buffer.new_wrapped(frame.tobytes())
            buffer.pts = number * Gst.SECOND // RATE
            batches[number // BATCH].insert(-1, buffer)
        return batches


def compare(name: str, frames: np.ndarray) -> None:
    times, n_markers = [], 0
    for _ in range(ROUNDS):
        bare = BareElements("BGR" if frames.ndim == 4 else "GRAY8")
        tracker = gstfiducial.Tracker()
        for place, batch in enumerate(bare.prepare(frames)):
            start = time.thread_time()
            assert bare.pad.push_list(batch) == Gst.FlowReturn.OK
            middle = time.thread_time()
            for number in range(place * BATCH, (place + 1) * BATCH):
                record = tracker.process(frames[number], number / RATE)
                n_markers += len(record["markers"])
            times.append((middle - start, time.thread_time() - middle))
        bare.pipeline.set_state(Gst.State.NULL)

    own, whole = 1e3 * np.transpose(times) / BATCH
    print(f"| {name} | {n_markers / ROUNDS / N_FRAMES:.0f} | "
          f"{np.median(own):.2f} | {np.median(whole - own):.2f} |", flush=True)


def resident_megabytes() -> float:
    pages = int(pathlib.Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def endure(frames: np.ndarray) -> None:
    tracker = gstfiducial.Tracker()
    there_and_back = [*frames, *frames[-2:0:-1]]
    for number in range(20001):
        tracker.process(there_and_back[number % len(there_and_back)],
                        number / RATE)
        if number % 100 == 0:
            gstfiducial.Tracker().process(frames[0], 0)
        if number in (2000, 20000):
            print(f"After {number} frames and {number // 100} other "
                  f"trackers: {resident_megabytes():.1f} MB")


def main() -> None:
    Gst.init(None)
    warnings.simplefilter("ignore", gstfiducial.FiducialWarning)
    grey = film(ONE)
    print("| Frames | Markers | The elements, ms | Added, ms |")
    print("|---|--:|--:|--:|")
    compare("Grey", grey)
    colour = grey[..., None].repeat(3, axis=3)
    compare("BGR", colour)
    for name, frames in ("Grey", grey), ("BGR", colour):
        compare(f"{name}, mirrored", frames[:, :, ::-1].copy()[:, :, ::-1])
        compare(f"{name}, transposed",
                frames.swapaxes(1, 2).copy().swapaxes(1, 2))
    compare("Grey", film(TWELVE))
    endure(grey)


if __name__ == "__main__":
    main()
