#!/usr/bin/python3
"""The errors of the plain pipeline through an ordinary camera, with learning
and without."""
import itertools
import json
import math
import pathlib
import shlex
import subprocess
import tempfile

DATA = pathlib.Path(__file__).resolve().parents[3] / "shared" / "data"
MODES = ("none", "auto")
SEEDS = (101, 102)
N_FRAMES, N_SKIPPED = 180, 60
LENS = "width=640 height=480 fx=450 fy=450 cx=324 cy=235 k1=-0.18 k2=0.05"
ROLLING = "readout-time=27000000"
SCENES = {
    "Waved, global shutter": "motion=tumble",
    "Waved, rolling shutter": f"motion=tumble {ROLLING}",
    "Waved, 30 ms exposure": "motion=tumble exposure=30000000",
    "Wheel at 570 rpm, rolling shutter": f"omega=60 {ROLLING}",
}
MIP = f"dictionary-file={DATA}/dictionaries/mip_25h7.yml"
# The focal lengths are those of the calibrations that came with the videos.
VIDEOS = (
    ("webcams/cam_0.mp4", 903.6, "inverted=true"),
    ("webcams/cam_1.mp4", 760.3, "inverted=true"),
    ("boofcv-video/video.mp4", 632.6, MIP),
    ("visp-sheet/video.mkv", 607.2, ""),
    ("aruco1-testdata/single/video.avi", 628.2, ""),
    ("aruco1-testdata/chessboard/chessboard.avi", 652.9, ""),
)


def records_of(pipeline):
    words = shlex.split(f"gst-launch-1.0 -q {pipeline} ! poseexport ! fdsink")
    output = subprocess.run(words, capture_output=True, check=True).stdout
    return [json.loads(line) for line in output.splitlines()
            if line.startswith(b"{")]


def measure(path, mode, settings=""):
    return records_of(f"filesrc location={path} ! decodebin ! videoconvert ! "
                      f"arucodetect learn={mode} {settings} ! planarpose ! "
                      "ekfangvel")


def tracked(record):
    return [m for m in record["motions"] if m["state"] == "tracking"]


def rms(values):
    return math.sqrt(sum(v ** 2 for v in values) / max(len(values), 1))


def simulate(scene, seed):
    """For each mode, the tracked motions paired with the truth."""
    with tempfile.NamedTemporaryFile(suffix=".mkv") as video:
        truths = records_of(
            f"markertestsrc num-buffers={N_FRAMES} seed={seed} noise=0.03 "
            f'distance=0.5 calibration="{LENS}" {scene} ! '
            "video/x-raw,format=GRAY8,framerate=30/1 ! tee name=t ! queue ! "
            "matroskamux timecodescale=1000 ! "
            f"filesink location={video.name} t. ! queue")[N_SKIPPED:]
        return {mode: [(motion, truth["truth"][0]) for record, truth
                       in zip(measure(video.name, mode)[N_SKIPPED:], truths)
                       for motion in tracked(record)] for mode in MODES}


def print_errors(name, pairs):
    share = len(pairs) / (len(SEEDS) * (N_FRAMES - N_SKIPPED))
    within = [abs(a - b) < 2 * sigma for ours, truth in pairs for a, b, sigma
              in zip(ours["omega"], truth["omega"], ours["omega_sigma"])]
    omega, position = (rms([math.dist(a[key], b[key]) for a, b in pairs])
                       for key in ("omega", "translation"))
    print(f"| {name} | {share:.0%} | {math.degrees(omega):.2f} "
          f"| {sum(within) / max(len(within), 1):.0%} "
          f"| {1e3 * position:.1f} |", flush=True)


def print_simulated():
    print("| Scene | learn | Tracked | Omega, deg/s | Within 2 sigma "
          "| Position, mm |")
    for name, scene in SCENES.items():
        runs = [simulate(scene, seed) for seed in SEEDS]
        for mode in MODES:
            print_errors(f"{name} | {mode}",
                         [pair for run in runs for pair in run[mode]])


def print_lenses():
    print("| Video | Focal length, px | Assumed | Learnt | Its sigma |")
    for name, focal, settings in VIDEOS:
        assumed, learnt = (measure(DATA / name, mode, settings)[-1]["camera"]
                           for mode in MODES)
        print(f"| {name} | {focal} | {assumed['fx'] / focal - 1:+.1%} "
              f"| {learnt['fx'] / focal - 1:+.1%} "
              f"| {learnt['focal_sigma'] / learnt['fx']:.1%} |", flush=True)


def sheet_error(mode):
    """The markers of one sheet have one rate. A difference has two errors."""
    apart = [math.dist(a["omega_camera"], b["omega_camera"])
             for record in measure(DATA / "visp-sheet/video.mkv", mode)
             for a, b in itertools.combinations(tracked(record), 2)]
    return math.degrees(rms(apart)) / math.sqrt(2)


def unit(start, end):
    return [(b - a) / math.dist(start, end) for a, b in zip(start, end)]


def face_axes(corners):
    x, y = unit(corners[0], corners[1]), unit(corners[3], corners[0])
    return x, y, [x[i - 2] * y[i - 1] - x[i - 1] * y[i - 2] for i in range(3)]


def gyroscope(clip):
    lines = (DATA / f"pen/{clip}.csv").read_text().splitlines()
    return [[float(value) for value in line.split(",")[1:]]
            for line in lines if not line.startswith("#")]


def pen_error(mode):
    """Each face of a pen by itself, against the pen's gyroscope."""
    board = json.loads((DATA / "pen/board.json").read_text())
    faces = {str(m["id"]): face_axes(m["corners"]) for m in board["markers"]}
    errors = [
        math.dist(map(math.degrees, motion["omega"]),
                  [sum(a * b for a, b in zip(axis, truth))
                   for axis in faces[motion["target"]]])
        for clip in ("slow", "fast") for record, truth
        in zip(measure(DATA / f"pen/{clip}.mp4", mode), gyroscope(clip))
        for motion in tracked(record) if motion["target"] in faces]
    return rms([error for error in errors if math.isfinite(error)])


print_simulated()
if DATA.exists():
    print_lenses()
    for name, error in (("A sheet", sheet_error), ("A pen", pen_error)):
        print(f"| {name}, deg/s |",
              *(f"{mode} {error(mode):.1f} |" for mode in MODES))
else:
    print(f"The real videos are skipped: there is no {DATA}")
