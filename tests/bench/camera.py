#!/usr/bin/python3
"""The errors of the plain pipeline through an ordinary camera, with learning and without."""
import csv
import itertools
import json
import math
import pathlib
import shlex
import subprocess

DATA = pathlib.Path(__file__).resolve().parents[3] / "shared" / "data"
MODES = ("none", "auto")
SEEDS = (101, 102, 103)
LENS = "width=640 height=480 fx=450 fy=450 cx=324 cy=235 k1=-0.18 k2=0.05"
WAVED = "motion=tumble distance=0.5"
SCENES = {
    "Waved, global shutter": f"{WAVED} exposure=2000000",
    "Waved, 27 ms readout": f"{WAVED} exposure=2000000 readout-time=27000000",
    "Waved, 30 ms exposure": f"{WAVED} exposure=30000000",
    "Wheel at 570 rpm, 27 ms readout": "omega=60 distance=0.5 exposure=2000000 readout-time=27000000",
}
# The focal lengths are those of the calibrations that came with the videos.
VIDEOS = (
    ("webcams/cam_0.mp4", 903.6, "inverted=true"),
    ("webcams/cam_1.mp4", 760.3, "inverted=true"),
    ("boofcv-video/video.mp4", 632.6, f"dictionary-file={DATA}/dictionaries/mip_25h7.yml"),
    ("visp-sheet/video.mkv", 607.2, ""),
    ("aruco1-testdata/single/video.avi", 628.2, ""),
    ("aruco1-testdata/chessboard/chessboard.avi", 652.9, ""),
)


def measure(source, settings):
    pipeline = f"{source} ! arucodetect {settings} ! planarpose ! ekfangvel ! poseexport ! fdsink"
    done = subprocess.run(["gst-launch-1.0", "-q", *shlex.split(pipeline)], capture_output=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith(b"{")]


def play(name, settings):
    return measure(f"filesrc location={DATA / name} ! decodebin ! videoconvert", settings)


def tracked(record):
    return [motion for motion in record["motions"] if motion["state"] == "tracking"]


def rms(values):
    return math.sqrt(sum(value ** 2 for value in values) / len(values)) if values else math.nan


def simulate(scene, mode):
    """The records from the third second on. Two flips drop the source's camera meta."""
    return [record for seed in SEEDS for record in measure(
        f'markertestsrc num-buffers=240 seed={seed} noise=0.03 calibration="{LENS}" {scene} ! '
        "video/x-raw,format=GRAY8,framerate=30/1 ! videoflip video-direction=vert ! videoflip video-direction=vert",
        f"learn={mode}")[60:]]


def print_simulated():
    print("| Scene | learn | Tracked | Omega, deg/s | Within 2 sigma | Position, mm |")
    for (name, scene), mode in itertools.product(SCENES.items(), MODES):
        records = simulate(scene, mode)
        pairs = [(motion, r["truth"][0]) for r in records for motion in tracked(r)]
        within = [abs(a - b) < 2 * sigma for motion, truth in pairs
                  for a, b, sigma in zip(motion["omega"], truth["omega"], motion["omega_sigma"])]
        omega, position = (rms([math.dist(a[key], b[key]) for a, b in pairs]) for key in ("omega", "translation"))
        print(f"| {name} | {mode} | {len(pairs) / len(records):.0%} | {math.degrees(omega):.2f} "
              f"| {sum(within) / max(len(within), 1):.0%} | {1e3 * position:.1f} |", flush=True)


def print_lenses():
    print("| Video | Focal length, px | Assumed | Learnt | Its sigma |")
    for name, focal, settings in VIDEOS:
        assumed, learnt = (play(name, f"{settings} learn={mode}")[-1]["camera"] for mode in MODES)
        print(f"| {name} | {focal} | {assumed['fx'] / focal - 1:+.1%} | {learnt['fx'] / focal - 1:+.1%} "
              f"| {learnt['focal_sigma'] / learnt['fx']:.1%} |", flush=True)


def sheet_error(mode):
    """The markers of one sheet have one rate. A difference has the error of two."""
    return math.degrees(rms([math.dist(a["omega_camera"], b["omega_camera"]) / math.sqrt(2)
                             for record in play("visp-sheet/video.mkv", f"learn={mode}")
                             for a, b in itertools.combinations(tracked(record), 2)]))


def unit(start, end):
    return [(b - a) / math.dist(start, end) for a, b in zip(start, end)]


def face_axes(corners):
    x, y = unit(corners[0], corners[1]), unit(corners[3], corners[0])
    return x, y, [x[i - 2] * y[i - 1] - x[i - 1] * y[i - 2] for i in range(3)]


def pen_error(mode):
    """Each face of a pen by itself, against the pen's gyroscope."""
    markers = json.loads((DATA / "pen/board.json").read_text())["markers"]
    faces, errors = {str(marker["id"]): face_axes(marker["corners"]) for marker in markers}, []
    for clip in ("slow", "fast"):
        rows = csv.reader(line for line in (DATA / f"pen/{clip}.csv").read_text().splitlines() if line[0] != "#")
        for record, row in zip(play(f"pen/{clip}.mp4", f"learn={mode}"), rows):
            for motion in (m for m in tracked(record) if m["target"] in faces):
                truth = [sum(a * float(b) for a, b in zip(axis, row[1:])) for axis in faces[motion["target"]]]
                errors.append(math.dist(map(math.degrees, motion["omega"]), truth))
    return rms([error for error in errors if math.isfinite(error)])


print_simulated()
if DATA.exists():
    print_lenses()
    for name, error in (("A sheet's markers against each other", sheet_error), ("A pen's gyroscope", pen_error)):
        print(f"| {name}, deg/s |", *(f"{mode} {error(mode):.1f} |" for mode in MODES))
else:
    print(f"The real videos are skipped: there is no {DATA}")
