"""Files that released versions wrote still open whole."""
import json
import pathlib
import shlex
import subprocess
import unittest

import tap

STORED = pathlib.Path(__file__).resolve().parents[1] / "stored"


def output(command):
    return subprocess.run(shlex.split(command), cwd=STORED, check=True,
                          text=True, stdout=subprocess.PIPE).stdout


def records(chain):
    text = output(f"gst-launch-1.0 -q {chain} ! poseexport ! fdsink")
    return [json.loads(line) for line in text.splitlines()]


class Stored(unittest.TestCase):
    def assert_kept(self, old, new, place):
        """Later versions may add fields."""
        if isinstance(old, dict):
            for key in old:
                self.assertIn(key, new, place)
                self.assert_kept(old[key], new[key], f"{place}.{key}")
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new), place)
            for index, pair in enumerate(zip(old, new)):
                self.assert_kept(*pair, f"{place}[{index}]")
        elif isinstance(old, float):
            self.assertAlmostEqual(old, new, delta=1e-12 * abs(old), msg=place)
        else:
            self.assertEqual(old, new, place)

    def files(self, pattern):
        names = sorted(path.name for path in STORED.glob(pattern))
        self.assertTrue(names)
        return names

    def test_calibrations(self):
        cameras = json.loads((STORED / "cameras.json").read_text())
        for name in self.files("calibration*"):
            camera = json.loads(output(f"fiducial camera {name}"))
            self.assert_kept(cameras[name], camera, name)

    def test_boards(self):
        for name in self.files("board*"):
            board = json.loads((STORED / name).read_text())
            record, = records(f"markertestsrc num-buffers=1 board={name} ! "
                              f"arucodetect ! planarpose board={name}")
            seen = {marker["id"]: marker for marker in record["markers"]}
            self.assertEqual([pose["target"] for pose in record["poses"]],
                             [board["name"]])
            for marker in board["markers"]:
                half = marker["size"] / 2
                self.assert_kept([marker["x"] - half, marker["y"] + half, 0],
                                 seen[marker["id"]]["target_corners"][0], name)
                self.assertEqual(seen[marker["id"]]["dictionary"][:3],
                                 board["dictionary"][:3])

    def test_records(self):
        for name in self.files("records*"):
            lines = (STORED / name).read_text().splitlines()
            self.assert_kept([json.loads(line) for line in lines],
                             records(f"filesrc location={name} ! poseimport"),
                             name)


if __name__ == "__main__":
    tap.main()
