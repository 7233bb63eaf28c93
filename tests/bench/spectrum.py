#!/usr/bin/python3
"""The spectrum of a real pen's omega, against that of its gyroscope."""
import json
import pathlib
import subprocess
import tempfile

import numpy as np
from honesty import DATA, PEN, launch

BANDS = ((0.5, 1), (1, 2), (2, 4), (4, 8))  # hertz
SEGMENT_FRAMES = 512
DPOINT = DATA / "dpoint-pose-gyro"
DPOINT_DELAY = 0.055  # seconds by which the camera trails the gyroscope


def fiducial(*arguments: object) -> str:
    return subprocess.run(["fiducial", "measure", *map(str, arguments)],
                          check=True, capture_output=True, text=True).stdout


def camera_power(records: pathlib.Path) -> np.ndarray:
    """Rows of a frequency and the power of omega's three components."""
    path = records.with_name("spectrum.csv")
    fiducial("--spectrum", path, records)
    rows = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 5))
    return np.column_stack([rows[:, 0], np.sum(rows[:, 1:] ** 2, axis=1)])


def gyroscope_power(times: np.ndarray, rates: np.ndarray,
                    frequencies: np.ndarray) -> np.ndarray:
    """Welch's method, with segments as long as the camera's."""
    length = min(SEGMENT_FRAMES / 30, times[-1] - times[0])
    last = times[-1] - length
    powers = []
    for start in [*np.arange(times[0], last - 1e-6, length / 2), last]:
        phase = np.clip((times - start) / length, 0, 1)
        window = np.sin(np.pi * phase) ** 2
        window /= window.sum()
        waves = np.exp(-2j * np.pi * np.outer(frequencies, times))
        amplitudes = 2 * (waves * window) @ (rates - window @ rates)
        powers.append(np.sum(np.abs(amplitudes) ** 2, axis=1))
    return np.mean(powers, axis=0)


def report(name: str, camera: np.ndarray, times: np.ndarray,
           rates: np.ndarray, smoothing: float = 0) -> None:
    """The camera gets the Gaussian smoothing that the rates have had."""
    frequencies, power = camera.T
    power = power * np.exp(-(2 * np.pi * frequencies * smoothing) ** 2)
    truth = gyroscope_power(times, rates, frequencies)
    bands = [(frequencies >= low) & (frequencies < high)
             for low, high in BANDS]
    ratios = [np.sqrt(power[band].sum() / truth[band].sum()) for band in bands]
    print(f"| {name} |", *(f"{ratio:.2f} |" for ratio in ratios), flush=True)


def quaternion(m: np.ndarray) -> list[float]:
    """Bar-Itzhack's method."""
    turn = [m[2, 1] - m[1, 2], m[0, 2] - m[2, 0], m[1, 0] - m[0, 1]]
    k = np.zeros((4, 4))
    k[0] = [m.trace(), *turn]
    k[1:, 1:] = m + m.T - m.trace() * np.eye(3)
    return np.linalg.eigh(k, "U")[1][:, -1].tolist()


def report_dpoint(folder: str) -> None:
    poses = json.loads((DPOINT / "camera_data.json").read_text())
    readings = json.loads((DPOINT / "stylus_data.json").read_text())
    start, end = poses[0]["t"], poses[-1]["t"]
    pathlib.Path(folder, "poses.json").write_text(json.dumps([
        {"time": (pose["t"] - start) / 1000, "poses": [{
            "target": "pen",
            "quaternion_wxyz": quaternion(
                np.array(pose["data"]["orientation_mat"])),
            "translation": np.ravel(pose["data"]["position"]).tolist()}]}
        for pose in poses]))
    launch(f"filesrc location={folder}/poses.json ! poseimport ! ekfangvel ! "
           f"poseexport ! filesink location={folder}/records.json")

    # The readings are evenly spaced, and stamped in bunches.
    rates = np.array([reading["data"]["gyro"] for reading in readings
                      if start <= reading["t"] + 1000 * DPOINT_DELAY <= end])
    report("Another tracker's poses",
           camera_power(pathlib.Path(folder, "records.json")),
           np.linspace(0, (end - start) / 1000, len(rates)), rates)


def report_video(folder: str, clip: str) -> None:
    """Over the frames that have both a pose and a reading."""
    rows = np.loadtxt(DATA / f"pen/{clip}.csv", delimiter=",")
    lines = fiducial("--board", PEN, "--format", "json",
                     DATA / f"pen/{clip}.mp4").splitlines()
    frames = [i for i, (line, row) in enumerate(zip(lines, rows))
              if json.loads(line)["poses"] and np.isfinite(row[1])]
    path = pathlib.Path(folder, "records.json")
    path.write_text("\n".join(lines[i] for i in frames) + "\n")
    report(f"Video, {clip}, {len(frames)} frames", camera_power(path),
           rows[frames, 0], np.radians(rows[frames, 1:]), smoothing=0.04)


def main() -> None:
    print("| Pen |", *(f"{low} to {high} Hz |" for low, high in BANDS))
    with tempfile.TemporaryDirectory() as folder:
        if DPOINT.exists():
            report_dpoint(folder)
        if (DATA / "pen").exists():
            report_video(folder, "slow")
            report_video(folder, "fast")


if __name__ == "__main__":
    main()
