"""gstfiducial.measure() gives the command's CSV as a table."""
import csv
import fractions
import os
import pathlib
import re
import signal
import subprocess
import sys
import threading
import time
import unittest
import warnings

import gstfiducial
import pandas
import tap
from footage import FOLDER, HEIGHT, LENS, RATE, TWO, WIDTH, film, source
from gstfiducial import FiducialWarning, measure

ROOT = pathlib.Path(__file__).resolve().parents[2]
TEXTS = ["target", "state", "dictionary", "readout_axis", "relative_to"]


def pictures(frames):
    paths = [FOLDER / f"-{number}.pgm" for number in range(len(frames))]
    for path, frame in zip(paths, frames):
        path.write_bytes(b"P5 %d %d 255\n" % (WIDTH, HEIGHT) + frame.tobytes())
    return paths


def python(code):
    return subprocess.run([sys.executable, "-B", "-c", code], check=True,
                          cwd=FOLDER, stdout=subprocess.PIPE, text=True).stdout


class Tables(unittest.TestCase):
    def test_cells_are_the_commands(self):
        video = "gst:" + source(film(TWO))
        table = measure(video, calibration=LENS, marker_size="50mm", lag=0.1,
                        relative_to=0, ids=[0, 1], inverted=False, board=None,
                        plot=FOLDER / "plot.svg")
        header, *rows = csv.reader(subprocess.run(
            ["fiducial", "measure", "--format=csv", "--calibration", LENS,
             "--marker-size=0.05", "--lag=0.1", "--relative-to=0", video],
            check=True, capture_output=True, text=True).stdout.splitlines())

        self.assertEqual((list(table), len(table)), (header, 20))
        for name, cells in zip(header, zip(*rows)):
            read = str if name in TEXTS else float
            self.assertEqual(
                [None if pandas.isna(cell) else cell for cell in table[name]],
                [read(cell) if cell else None for cell in cells], name)
        self.assertEqual(set(table.target), {"0", "1"})
        self.assertEqual(
            [str(table[name].dtype) for name in
             ("frame", "aliased", "calibrated", "learnt", "fx_px")],
            ["int64", "boolean", "boolean", "boolean", "float64"])
        self.assertIn("<svg", (FOLDER / "plot.svg").read_text())

    def test_names_stay_as_they_are(self):
        names = ["NA", "-é"]
        table = measure(
            pictures(film(TWO)[:4]), frame_rate=fractions.Fraction(RATE),
            calibration=LENS, learn="none",
            board=[f"grid:1x1,size=0.1,gap=0.03,first-id={first},name={name}"
                   for first, name in enumerate(names)])
        self.assertEqual(list(table.target), names * 4)
        self.assertEqual(table.time_s.max(), 3 / RATE)

    def test_no_marker_gives_no_rows(self):
        with self.assertWarnsRegex(FiducialWarning, "is dark") as seen:
            table = measure(pictures(film()[:1] * 0)[0])
        self.assertEqual(seen.filename, __file__)
        self.assertEqual((len(table), table.rate_rpm.dtype), (0, float))

    def test_file_with_nothing_to_hold_loses_no_table(self):
        paths = pictures(film()[:4])
        for name, file, count in [("spectrum", "s.png", 4),
                                  ("save_calibration", "c.yaml", 4),
                                  ("plot", "p.png", 1)]:
            with self.subTest(name):
                with self.assertWarnsRegex(FiducialWarning,
                                           f"{file} is not written: "):
                    table = measure(paths[:count], frame_rate=RATE,
                                    dictionary="4x4_50",
                                    **{name: FOLDER / file})
                self.assertEqual(list(table.frame), list(range(count)))
                self.assertFalse((FOLDER / file).exists())

    def test_measurement_that_is_cut_short_raises(self):
        paths = pictures(film()[:6])
        paths[4].write_text("damaged")
        with self.assertRaisesRegex(ValueError, "4.pgm: .* no picture"):
            measure(paths, frame_rate=RATE,
                    learn="none", lag=0, spectrum=FOLDER / "s.png")

    def test_saved_table_is_read_as_records(self):
        def sum_up(table, **options):
            table.to_csv(FOLDER / "table.csv", **options)
            return subprocess.run(
                ["fiducial", "measure", "--spectrum", "s.csv", "table.csv"],
                cwd=FOLDER, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                text=True).stdout

        table = measure("gst:" + source(film(TWO, 34)), calibration=LENS,
                        learn="none", dictionary="4x4_50", relative_to=0)
        table.loc[table.target == "1", "aliased"] = True
        expected = sum_up(table.astype({"aliased": int}), index=False)
        self.assertIn("spectrum of 1 relative to 0:", expected)
        self.assertEqual(re.findall(r"(\S+) turned nearly", expected), ["1"])

        self.assertEqual(sum_up(table), expected)
        table = table.astype({"target": float, "relative_to": float})
        self.assertEqual(sum_up(table, index=False), expected)
        table["aliased"] = table.aliased.astype(str).str.upper()
        self.assertEqual(sum_up(table, sep=";", decimal=","), expected)
        named = table.replace(
            {"target": {1: 1.05}, "relative_to": {0: "0.0a"}})
        self.assertIn("of 1.05 relative to 0.0a:", sum_up(named))
        self.assertIn('true or false, not "no"',
                      sum_up(table.assign(aliased="no")))

    def test_bad_arguments(self):
        picture, = pictures(film()[:1])
        for kind, cause, path, options in [
            (FileNotFoundError, "-no.mp4", "-no.mp4", {}),
            (ValueError, "tables.py: ", __file__, {}),
            (TypeError, "path must be .* not ndarray", film(), {}),
            (ValueError, "empty list", [], {}),
            (TypeError, "mean 'marker_size'", picture, dict(marker_sise=1)),
            (TypeError, "to_csv", picture, dict(output="a.csv")),
            (TypeError, "True or False", picture, dict(inverted="no")),
            (TypeError, "lag must be .* not bool", picture, dict(lag=True)),
            (ValueError, "^frame_rate ", picture, dict(frame_rate="fast")),
            (FileNotFoundError, "no.yml", picture, dict(calibration="no.yml")),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                measure(path, **options)

    def test_ctrl_c_leaves_no_child(self):
        signal.signal(signal.SIGINT, signal.default_int_handler)
        copy = FOLDER / "copy.raw"

        def interrupt():
            while not copy.exists():
                time.sleep(0.01)
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

        threading.Thread(target=interrupt, daemon=True).start()
        with self.assertRaises(KeyboardInterrupt):
            measure("gst:videotestsrc is-live=true ! video/x-raw,width=32,"
                    f"height=32 ! tee name=t ! filesink location={copy} "
                    "async=false t. ! queue", duration=60)
        self.assertRaises(ChildProcessError, os.waitpid, -1, os.WNOHANG)


class Package(unittest.TestCase):
    def test_tracker_needs_only_numpy(self):
        self.assertEqual(python("""if True:
            import sys
            sys.modules.update(pandas=None, gi=None, cv2=None)
            import gstfiducial, numpy
            frame = numpy.zeros((9, 9), numpy.uint8)
            print(gstfiducial.Tracker().process(frame, 0)["width"])
            try:
                gstfiducial.measure("video.mp4")
            except ImportError as error:
                print(error)
            """), "9\nmeasure() needs pandas\n")

    def test_is_marked_as_typed(self):
        folder = pathlib.Path(gstfiducial.__file__).parent
        sources = (ROOT / "gst/python/gstfiducial").glob("*py*")
        for name in {"py.typed"} | {s.name for s in sources if s.is_file()}:
            self.assertTrue((folder / name).exists(), name)

    def test_manual_beside_opencv_and_gi(self):
        page = (ROOT / "docs/python.md").read_text()
        subprocess.run(
            ["gst-launch-1.0", "-q", *source(film()).split(), *"! "
             "videoconvert ! x264enc ! mp4mux ! filesink location=video.mp4"
             .split()], check=True, cwd=FOLDER)
        output = python("\n".join([
            "import gi; gi.require_version('Gst', '1.0')",
            "from gi.repository import Gst; Gst.init(None)",
            *re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)]))
        self.assertRegex(output, r"0.36 s: 7 turns at [12]\.\d\d rad/s")
        self.assertRegex(output, r"\n7 +1[89]\.\d+\n")


if __name__ == "__main__":
    warnings.simplefilter("ignore", FiducialWarning)
    tap.main()
