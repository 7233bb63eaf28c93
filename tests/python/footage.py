"""Simulated frames for the package's tests, and what a pipeline makes of them.
"""
import functools
import json
import pathlib
import shlex
import subprocess
import tempfile

import numpy as np

WIDTH, HEIGHT, RATE = 240, 180, 25
ONE = "distance=0.3 omega=2 axis=0,0,1"
TWO = 'board="grid:2x1,size=0.1,gap=0.03" distance=0.45'
LENS = "208,208,119.5,89.5"
CHAIN = "arucodetect ! planarpose ! ekfangvel"

_folder = tempfile.TemporaryDirectory()
FOLDER = pathlib.Path(_folder.name)


def launch(description):
    return subprocess.run(["gst-launch-1.0", "-q", *shlex.split(description)],
                          check=True, stdout=subprocess.PIPE).stdout


@functools.cache
def film(scene=ONE, count=10):
    """Grey frames, which are read-only."""
    pixels = launch(
        f"markertestsrc num-buffers={count} {scene} ! video/x-raw,"
        f"format=GRAY8,width={WIDTH},height={HEIGHT},framerate={RATE}/1 ! "
        "fdsink")
    return np.frombuffer(pixels, np.uint8).reshape(count, HEIGHT, WIDTH)


def timed(frames, start=0):
    return [(frame, start + number / RATE)
            for number, frame in enumerate(frames)]


def source(frames):
    """The start of a pipeline that plays the frames."""
    frames.tofile(FOLDER / "frames.raw")
    return (f"filesrc location={FOLDER}/frames.raw ! rawvideoparse "
            f"format=gray8 width={WIDTH} height={HEIGHT} framerate={RATE}/1")


def pipeline_records(frames, chain=CHAIN):
    text = launch(f"{source(frames)} ! {chain} ! poseexport ! fdsink")
    return [json.loads(line) for line in text.splitlines()]
