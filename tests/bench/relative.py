#!/usr/bin/python3
"""What is left of the camera's motion with relative-to. Each recording's
markers are on one rigid body, so their true relative rate is zero."""
import collections
import pathlib
import tempfile

import numpy as np
from honesty import DATA, FITTED, OTHERS, Record, detect, launch, replay

NAMES = ("BoofCV's markers", "ViSP's sheet", "ArUco's sheet", "Pen, slow")
SIMULATED = ('markertestsrc num-buffers=150 motion=tumble '
             'board="grid:2x1,size=0.1,gap=0.03"')
SETTLING = 1.0  # seconds


def rates(records: list[Record], reference: str, field: str) -> np.ndarray:
    """Of the other targets, in degrees a second."""
    return np.degrees([
        motion[field] for record in records for motion in record["motions"]
        if record["time"] > SETTLING and motion["state"] == "tracking"
        and motion["target"] != reference])


def rms(vectors: np.ndarray) -> float:
    return np.sqrt(np.mean(np.sum(vectors ** 2, axis=1)))


def report(name: str, path: pathlib.Path) -> None:
    plain = replay(path, "planarpose ! ekfangvel")
    reference, _ = collections.Counter(
        pose["target"] for record in plain for pose in record["poses"]
    ).most_common(1)[0]
    relative = replay(path, f"planarpose relative-to={reference} ! ekfangvel")
    errors = rates(relative, reference, "omega")
    within = np.abs(errors) < 2 * rates(relative, reference, "omega_sigma")
    print(f"| {name} | {rms(rates(plain, reference, 'omega')):.1f} | "
          f"{rms(errors):.2g} | {within.mean():.0%} |", flush=True)


def main() -> None:
    print("| Video | Against the camera | Against a marker | Within 2 sigma |")
    with tempfile.TemporaryDirectory() as folder:
        path = pathlib.Path(folder, "simulated")
        launch(f"{SIMULATED} ! arucodetect ! poseexport ! "
               f"filesink location={path}")
        report("Simulated", path)
        for recording in FITTED + OTHERS:
            if recording.name in NAMES and (DATA / recording.video).exists():
                report(recording.name, detect(recording, 0, folder))


if __name__ == "__main__":
    main()
