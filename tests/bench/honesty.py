#!/usr/bin/python3
"""How often the truth lies within the stated sigma and ambiguity, on real
footage. Each marker is measured as a lone target, and the markers that share
its sheet or body give the truth."""
import dataclasses
import json
import pathlib
import shlex
import subprocess
import sys
import tempfile
from typing import Any, Iterator

import numpy as np

Record = dict[str, Any]

DATA = pathlib.Path(__file__).resolve().parents[3] / "shared" / "data"
SURE = 0.05
FLIP = np.radians(20)
MARKER_SIZE = 0.1  # planarpose's default
ARUCO = DATA / "aruco1-testdata"
PEN = f"{DATA}/pen/board.json"
CHARUCO = "charuco:4x5,size=0.0405,square=0.054"
MIP = f"dictionary-file={DATA}/dictionaries/mip_25h7.yml"
# From webcams/camera_array.toml.
WEBCAMS = (
    "fx=903.550 fy=907.879 cx=618.309 cy=394.213 k1=-0.332099 k2=0.046420 "
    "p1=-0.004296 p2=0.004113 k3=0.066568 width=1280 height=720",
    "fx=760.331 fy=761.021 cx=630.083 cy=372.211 k1=0.098575 k2=-0.219684 "
    "p1=0.000411 p2=-0.002605 k3=0.080664 width=1280 height=720")


@dataclasses.dataclass
class Recording:
    name: str
    video: str
    detect: str = ""  # arucodetect's properties
    board: str = ""  # none for markers that only share a plane
    calibration: str = ""  # its owner's
    gyroscope: str = ""
    bent: bool = False  # loose paper
    width: int = 0  # to scale the video to; the truth has the full size
    leans_left: bool = False  # all that is known of a marker that is alone


# The ambiguity's constants were fitted to these.
FITTED = (
    Recording("Phone", "phone-approach/video.mp4", leans_left=True),
    Recording("Pen, slow", "pen/slow.mp4", board=PEN,
              gyroscope="pen/slow.csv"),
    Recording("Pen, blurred", "pen/blurred.mov", board=PEN),
    Recording("Webcam 0", "webcams/cam_0.mp4", "inverted=true", CHARUCO,
              WEBCAMS[0]),
    Recording("ArUco's chessboard",
              "aruco1-testdata/chessboard/chessboard.avi",
              board=f"{ARUCO}/chessboard/chessboardinfo_meters.yml",
              calibration=f"{ARUCO}/chessboard/intrinsics.yml", bent=True),
    Recording("ViSP's sheet", "visp-sheet/video.mkv",
              calibration="607.178,607.234,321.391,241.918", bent=True),
)
OTHERS = (
    Recording("Pen, fast", "pen/fast.mp4", board=PEN,
              gyroscope="pen/fast.csv"),
    Recording("Webcam 1", "webcams/cam_1.mp4", "inverted=true", CHARUCO,
              WEBCAMS[1]),
    Recording("Webcam 1 at half size", "webcams/cam_1.mp4", "inverted=true",
              CHARUCO, WEBCAMS[1], width=640),
    Recording("ArUco's sheet", "aruco1-testdata/single/video.avi",
              calibration=f"{ARUCO}/single/intrinsics.yml", bent=True),
    Recording("BoofCV's markers", "boofcv-video/video.mp4", MIP,
              calibration="fx=632.633 fy=629.406 cx=401.168 cy=229.268 "
              "k1=0.079468 k2=-0.170334", bent=True),
)


@dataclasses.dataclass
class Truth:
    normal: np.ndarray
    rotation: np.ndarray | None = None
    position: np.ndarray | None = None  # of a marker of MARKER_SIZE


def launch(pipeline: str) -> bytes:
    words = shlex.split(f"gst-launch-1.0 -q {pipeline}")
    return subprocess.run(words, capture_output=True, check=True).stdout


def detect(recording: Recording, width: int, folder: str) -> pathlib.Path:
    """The file of the video's markers, which is made once."""
    path = pathlib.Path(folder, f"{recording.video.replace('/', '-')}{width}")
    scale = (f"videoscale method=lanczos ! video/x-raw,width={width},"
             "pixel-aspect-ratio=1/1 !" if width else "")
    if not path.exists():
        launch(f"filesrc location={DATA / recording.video} ! decodebin ! "
               f"videoconvert ! {scale} arucodetect {recording.detect} ! "
               f"poseexport ! filesink location={path}")
    return path


def replay(path: pathlib.Path, elements: str) -> list[Record]:
    output = launch(f"filesrc location={path} ! poseimport ! {elements} ! "
                    "poseexport ! fdsink")
    return [json.loads(line) for line in output.splitlines()
            if line.startswith(b"{")]


def matrix(quaternion: list[float]) -> np.ndarray:
    w, x, y, z = quaternion
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


def angle(a: np.ndarray, b: np.ndarray) -> float:
    return np.arctan2(np.linalg.norm(np.cross(a, b)), np.dot(a, b))


def normals(pose: Record) -> list[np.ndarray]:
    return [matrix(pose[key])[:, 2] for key in pose
            if key in ("quaternion_wxyz", "alternative_quaternion_wxyz")]


def axes_of(corners: np.ndarray) -> np.ndarray:
    x, y = (side / np.linalg.norm(side)
            for side in (corners[1] - corners[0], corners[0] - corners[3]))
    return np.column_stack([x, y, np.cross(x, y)])


def board_truths(record: Record, has_scale: bool) -> dict[str, Truth]:
    markers = [m for m in record["markers"]
               if not m.get("rejected") and m["target"] != str(m["id"])]
    if len(markers) < 2 or not record["poses"]:
        return {}
    rotation = matrix(record["poses"][0]["quaternion_wxyz"])
    truths = {}
    for marker in markers:
        corners = np.reshape(marker["target_corners"], (4, 3))
        axes = rotation @ axes_of(corners)
        centre = rotation @ corners.mean(0) + record["poses"][0]["translation"]
        scale = MARKER_SIZE / np.linalg.norm(corners[1] - corners[0])
        truths[str(marker["id"])] = Truth(
            axes[:, 2], axes, scale * centre if has_scale else None)
    return truths


def plane_truths(record: Record) -> dict[str, Truth]:
    """For each marker, the median of the others' normals."""
    poses, truths = record["poses"], {}
    for pose in poses if len(poses) >= 3 else ():
        normal = np.median([p["normal"] for p in poses if p is not pose], 0)
        truths[pose["target"]] = Truth(normal / np.linalg.norm(normal))
    return truths


def find_truths(recording: Recording, folder: str) -> list[dict[str, Truth]]:
    settings = [f'{name}="{getattr(recording, name)}"'
                for name in ("board", "calibration")
                if getattr(recording, name)]
    records = replay(detect(recording, 0, folder),
                     f"planarpose {' '.join(settings)}")
    if recording.leans_left:
        return [{p["target"]: Truth(min(normals(p), key=lambda n: n[0]))
                 for p in r["poses"]} for r in records]
    if recording.board:
        return [board_truths(r, bool(recording.calibration)) for r in records]
    return [plane_truths(r) for r in records]


def pair_up(records: list[Record], truths: list[dict[str, Truth]]
            ) -> Iterator[tuple[Record, Truth]]:
    for record, known in zip(records, truths):
        for pose in record["poses"]:
            if pose["target"] in known:
                yield pose, known[pose["target"]]


def allow_for_bending(pairs: list[tuple[Record, Truth]]) -> None:
    """Gives each marker its own lean on the sheet: the median of those that
    its calibrated poses show."""
    for target in {pose["target"] for pose, _ in pairs}:
        own = [(matrix(pose["quaternion_wxyz"]), truth)
               for pose, truth in pairs if pose["target"] == target]
        lean = [0, 0, 1] - np.median([t.normal @ r for r, t in own], 0)
        for rotation, truth in own:
            truth.normal = truth.normal + rotation @ lean


def is_far_off(pose: Record, truth: Truth) -> bool:
    return angle(pose["normal"], truth.normal) > FLIP


def is_flipped(pose: Record, truth: Truth) -> bool:
    errors = [angle(normal, truth.normal) for normal in normals(pose)]
    return is_far_off(pose, truth) and errors[-1] < errors[0]


def attitude_scores(pose: Record, truth: Truth) -> np.ndarray:
    """Each axis's error over its sigma. A plane gives no turn about z."""
    rotation = matrix(pose["quaternion_wxyz"])
    normal = truth.normal @ rotation
    error = [-normal[1], normal[0]]
    if truth.rotation is not None:
        turn = rotation.T @ truth.rotation
        error.append((turn[1, 0] - turn[0, 1]) / 2)
    return error / np.sqrt(pose["covariance"][::7][:len(error)])


def position_scores(pose: Record, truth: Truth) -> np.ndarray:
    if truth.position is None:
        return np.empty(0)
    return ((truth.position - pose["translation"])
            / np.sqrt(pose["covariance"][21::7]))


def omega_scores(recording: Recording,
                 records: list[Record]) -> Iterator[np.ndarray]:
    if not recording.gyroscope:
        return
    board = json.loads(pathlib.Path(recording.board).read_text())
    faces = {str(m["id"]): axes_of(np.array(m["corners"]))
             for m in board["markers"]}
    rates = np.loadtxt(DATA / recording.gyroscope, delimiter=",")[:, 1:]
    for record, rate in zip(records, np.radians(rates)):
        for motion in record["motions"]:
            if motion["state"] == "tracking" and motion["target"] in faces:
                yield ((rate @ faces[motion["target"]] - motion["omega"])
                       / motion["omega_sigma"])


def within_two(scores: Iterator[np.ndarray]) -> str:
    values = np.concatenate([np.empty(0), *scores])
    values = values[np.isfinite(values)]
    return f"{np.mean(np.abs(values) < 2):.0%}" if len(values) else ""


def pose_cells(pairs: list[tuple[Record, Truth]]) -> list[str]:
    return [within_two(scores(*pair) for pair in pairs)
            for scores in (attitude_scores, position_scores)]


def measure(recording: Recording, folder: str) -> list[Any]:
    truths = find_truths(recording, folder)
    markers = detect(recording, recording.width, folder)
    records = replay(markers, "planarpose ! ekfangvel")
    calibrated = list(pair_up(replay(
        markers, f'planarpose calibration="{recording.calibration}"'
    ), truths)) if recording.calibration else []
    if recording.bent:
        allow_for_bending(calibrated)

    pairs = list(pair_up(records, truths))
    sure = [pair for pair in pairs if pair[0]["ambiguity"] < SURE]
    return [len(pairs), round(sum(pose["ambiguity"] for pose, _ in pairs)),
            sum(is_flipped(*pair) for pair in pairs),
            len(sure), sum(is_far_off(*pair) for pair in sure),
            *pose_cells([] if recording.leans_left else pairs),
            within_two(omega_scores(recording, records)),
            *pose_cells(calibrated)]


def print_table(folder: str) -> None:
    print("| Recording | Poses | Flips expected | Flips | Sure poses "
          "| Of those, 20° off | Attitude | Position | Omega "
          "| Calibrated: attitude | Position |\n|---|" + 10 * "--:|")
    for recording in FITTED + OTHERS:
        name = recording.name + (" *" if recording in FITTED else "")
        cells = map(str, measure(recording, folder))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    if not DATA.exists():
        print(f"Skipped: there is no {DATA}")
        sys.exit()
    with tempfile.TemporaryDirectory() as temporary:
        print_table(temporary)
