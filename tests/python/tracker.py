"""gstfiducial.Tracker gives what the pipeline gives, for any array."""
import concurrent.futures
import copy
import ctypes
import datetime
import math
import mmap
import pathlib
import sys
import threading
import typing
import unittest
import warnings
import weakref

import numpy as np
import tap
from footage import (FOLDER, HEIGHT, LENS, RATE, TWO, WIDTH, film,
                     pipeline_records, timed)
from gstfiducial import FiducialWarning, Record, Tracker

HERE = pathlib.Path(__file__).resolve().parent
CHARUCO = "charuco:4x3,square=0.07,size=0.05"


def track(frames, **properties):
    with Tracker(**properties) as tracker:
        return [tracker.process(*pair) for pair in timed(frames)]


def field_names(kind, prefix=""):
    for name, inner in typing.get_type_hints(kind).items():
        yield prefix + name
        for part in (inner, *typing.get_args(inner)):
            if typing.is_typeddict(part):
                yield from field_names(part, f"{prefix}{name}.")


class Case(unittest.TestCase):
    def check_type(self, value, kind):
        origin, inner = typing.get_origin(kind), typing.get_args(kind)
        if typing.is_typeddict(kind):
            self.assertLessEqual(kind.__required_keys__, value.keys())
            hints = typing.get_type_hints(kind)
            for name in value:
                self.check_type(value[name], hints[name])
        elif origin is typing.Literal:
            self.assertIn(value, inner)
        else:
            self.assertIs(type(value), origin or kind)
            for item in value if origin else ():
                self.check_type(item, inner[0])

    def check(self, records, expected):
        self.assertTrue(expected[-1]["motions"])
        # A failing assertEqual takes minutes to show how they differ.
        self.assertTrue(records == expected)
        self.check_type(records[-1], Record)


class Records(Case):
    def test_defaults(self):
        records = track(film())
        self.check(records, pipeline_records(film()))
        motion, = records[-1]["motions"]
        self.assertEqual((motion["target"], motion["state"]),
                         ("7", "tracking"))
        np.testing.assert_allclose(motion["omega"], [0, 0, 2], atol=0.1)

    def test_properties_take_pythons_types(self):
        (FOLDER / "lens é.txt").write_text(LENS)
        self.check(
            track(film(TWO), calibration=FOLDER / "lens é.txt", ids=range(2),
                  dictionary=["4x4_50", "5x5_50"], tracking=np.False_,
                  n_threads=2, readout_time=0.01, exposure_time=-1,
                  marker_size=np.float32(0.25), marker_sizes={1: 0.2},
                  relative_to=0, method="algebraic", normal="smooth",
                  time_constant=datetime.timedelta(milliseconds=50),
                  filter="discrete", process_covariance=np.full(3, 1e-5),
                  time_scale=0.5, timeout=math.inf, board=None),
            pipeline_records(
                film(TWO),
                f"arucodetect calibration={LENS} ids=0,1 tracking=false "
                "dictionary=4x4_50,5x5_50 readout-time=10000000 ! planarpose "
                "marker-size=0.25 marker-sizes=1=0.2 relative-to=0 "
                "method=algebraic normal=smooth time-constant=50000000 ! "
                "ekfangvel filter=discrete process-covariance=1e-5,1e-5,1e-5 "
                "time-scale=0.5"))

    def test_boards(self):
        frames = film(f"board={CHARUCO} distance=0.4", 3)
        boards = [CHARUCO, "grid:2x1,size=0.1,gap=0.03,first-id=20,name=other"]
        records = track(frames, board=boards)
        self.assertTrue(records[-1]["chessboard_corners"])
        self.check(records, pipeline_records(
            frames, f"arucodetect ! planarpose board={';'.join(boards)} ! "
            "ekfangvel"))

    def test_calibration_from_numbers(self):
        matrix = np.array([[208, 0, 119.5], [0, 207, 89.5], [0, 0, 1]])
        distortion = np.array([[-0.1, 1e-5, 0, 0, 0]])
        camera = track(film()[:1],
                       calibration=(matrix, distortion))[0]["camera"]
        self.assertEqual(
            [camera[name] for name in ("fy", "cx", "distortion")],
            [207, 119.5, distortion[0].tolist()])
        for form in [camera,
                     dict(camera_matrix=matrix, dist_coeffs=distortion),
                     (np.matrix(matrix), np.matrix(distortion).T),
                     (matrix.tolist(), *distortion[0]),
                     (matrix, distortion, None),
                     (208, 207, 119.5, 89.5, distortion)]:
            self.assertEqual(track(film()[:1], calibration=form)[0]["camera"],
                             camera)

    def test_calibration_with_a_size_or_no_distortion(self):
        matrix = np.matrix([[208, 0, 119.5], [0, 207, 89.5], [0, 0, 1]])
        twice = [[416, 0, 239.5], [0, 414, 179.5], [0, 0, 1]]
        for form in matrix, (matrix, None), (twice, [], (480, 360)):
            with warnings.catch_warnings():
                warnings.simplefilter("error", FiducialWarning)
                camera = track(film()[:1], calibration=form)[0]["camera"]
            self.assertEqual((camera["fy"], camera["cx"]), (207, 119.5))
            self.assertFalse(any(camera["distortion"]))

    def test_types_have_the_public_fields(self):
        public = [line.split() for line in
                  (HERE / "public.txt").read_text().splitlines()]
        self.assertEqual(set(field_names(Record)), {
            name for kind, name, *_ in public
            if kind == "record" and not name.startswith("truth")})

    def test_unix_time(self):
        pairs = timed(film(), start=1798144773.123456)
        records = list(Tracker().process_all(pairs))
        self.assertEqual([record["time"] for record in records],
                         [time for _, time in pairs])
        np.testing.assert_allclose(records[-1]["motions"][0]["omega"],
                                   track(film())[-1]["motions"][0]["omega"],
                                   atol=2e-3)

    def test_size_changes(self):
        tracker = Tracker()
        for number, frame in enumerate(film()):
            frame = frame[:, 10:-11] if number % 4 > 1 else frame
            record = tracker.process(frame, number / RATE)
            self.assertEqual((record["height"], record["width"]), frame.shape)
            self.assertEqual([pose["target"] for pose in record["poses"]],
                             ["7"])

    def test_reset(self):
        tracker = Tracker(calibration=LENS, learn="none")
        first = list(tracker.process_all(timed(film())))
        tracker.reset()
        second = list(tracker.process_all(timed(film())))
        for name in "frame", "time", "motions":
            self.assertEqual([record[name] for record in second],
                             [record[name] for record in first])


class Lag(Case):
    def test_frames_may_be_overwritten(self):
        def through_one_array():
            array = np.empty((HEIGHT, WIDTH), np.uint8)
            for frame, time in timed(film()):
                array[:] = frame
                yield array, time

        tracker = Tracker(lag=0.12)
        self.check(list(tracker.process_all(through_one_array())),
                   pipeline_records(film(), "arucodetect ! planarpose ! "
                                    "ekfangvel lag=120000000"))

    def test_process_refuses(self):
        for name in "lag", "max_lag":
            with self.assertRaisesRegex(ValueError, f"^{name} .*process_all"):
                Tracker(**{name: 1}).process(film()[0], 0)

    def test_bad_frame_loses_no_record(self):
        records = []
        with self.assertRaises(TypeError):
            records.extend(Tracker(lag=1).process_all(
                timed([*film()[:3], None])))
        self.assertEqual([record["frame"] for record in records], [0, 1, 2])

    def test_abandoned_iteration_leaves_nothing(self):
        tracker, pairs = Tracker(lag=0.08), timed(film())
        self.assertEqual(next(tracker.process_all(pairs))["frame"], 0)
        self.assertEqual([record["frame"] for record in
                          tracker.process_all(pairs[3:5])], [3, 4])


def in_channel(grey, channel, n_channels):
    """The other channels hold another picture."""
    frame = np.repeat(~grey[::-1, :, None], n_channels, axis=2)
    frame[:, :, channel] = grey
    return frame


class Layouts(Case):
    LAYOUTS = {
        "crop": lambda g: np.pad(g, 7)[7:-7, 7:-7],
        "every other": lambda g: g.repeat(2, 0).repeat(2, 1)[::2, ::2],
        "every fifth": lambda g: g.repeat(5, 1)[:, ::5],
        "upwards": lambda g: g[::-1].copy()[::-1],
        "leftwards": lambda g: g[:, ::-1].copy()[:, ::-1],
        "transposed": lambda g: g.T.copy().T,
        "turned": lambda g: np.rot90(np.rot90(g).copy(), -1),
        "turned BGR": lambda g: np.rot90(in_channel(np.rot90(g, -1), 1, 3)),
        "mirrored BGRA": lambda g: in_channel(g[:, ::-1], 1, 4)[:, ::-1],
        "first of three": lambda g: in_channel(g, 0, 3)[:, :, 0],
        "last of three": lambda g: in_channel(g, 2, 3)[:, :, 2],
        "last of four": lambda g: in_channel(g, 3, 4)[:, :, 3],
        "one channel": lambda g: g[:, :, None],
        "BGR": lambda g: in_channel(g, 1, 3),
        "BGRA": lambda g: in_channel(g, 1, 4),
        "BGR of BGRA": lambda g: in_channel(g, 1, 4)[:, :, :3],
        "RGB of BGR": lambda g: in_channel(g, 1, 3)[:, :, ::-1],
        "planar": lambda g: np.stack([~g, g, ~g]).transpose(1, 2, 0),
        "broadcast": lambda g: np.broadcast_to(g[:, :, None], (*g.shape, 3)),
        "memoryview": lambda g: g.data,
        "16 bits": lambda g: g.astype("<u2") << 8,
        "12 bits": lambda g: (g.astype("u2") << 4).astype(">u2"),
        "16-bit BGR": lambda g: in_channel(g, 1, 3).astype("u2") << 8,
    }

    def test_layouts_give_the_same_records(self):
        # The width is odd, and the marker reaches into the last 16 columns
        # and rows, which a transposition treats apart.
        frames = film()[:2, :133, :167].copy()
        expected = track(frames)
        for name, arrange in self.LAYOUTS.items():
            with self.subTest(name):
                self.check(track(map(arrange, frames)), expected)

    def test_degenerate_frames(self):
        row = np.arange(50, dtype=np.uint8)
        frames = [row[None], row[:, None], row[:1, None], row[None, ::-1],
                  np.broadcast_to(row, (40, 50)), row[None, ::7, None],
                  np.broadcast_to(np.uint8(9), (1, 1, 3)),
                  np.broadcast_to(np.uint8(9), (40, 50, 3))]
        self.assertEqual(
            [(r["height"], r["width"], r["markers"]) for r in track(frames)],
            [(*frame.shape[:2], []) for frame in frames])

    def test_nothing_beside_the_frame_is_read(self):
        """The pages before and after it are forbidden."""
        page, grey = mmap.PAGESIZE, np.pad(film()[0], ((38, 38), (8, 8)))
        expected = track([grey])
        for depth in range(1, 5):
            memory = np.frombuffer(
                mmap.mmap(-1, grey.size * depth + 2 * page), np.uint8)
            for guard in memory[:page], memory[-page:]:
                self.assertEqual(ctypes.CDLL(None).mprotect(
                    ctypes.c_void_p(guard.ctypes.data), page, 0), 0)
            frame = memory[page:-page].reshape(*grey.shape, depth)
            frame[:] = grey[:, :, None]
            for channel in 0, -1:
                self.check(track([frame[:, :, channel]]), expected)

    def test_frame_is_not_kept(self):
        tracker, frame = Tracker(), film()[0].copy()
        tracker.process(frame, 0)
        np.testing.assert_array_equal(frame, film()[0])
        reference = weakref.ref(frame)
        del frame
        self.assertIsNone(reference())


class Errors(Case):
    def test_bad_properties(self):
        (FOLDER / "bad.yaml").write_text("colour: red\n")
        for kind, cause, properties in [
            (TypeError, "did you mean 'marker_size'", dict(markersize=1)),
            (TypeError, "argument 'qos'", dict(qos=None)),
            (TypeError, "size must be a number", dict(marker_size="1")),
            (TypeError, "not bool", dict(marker_size=True)),
            (TypeError, "an integer, not float", dict(n_threads=1.5)),
            (TypeError, "True or False", dict(tracking="false")),
            (TypeError, "one of 'auto'", dict(filter=1)),
            (TypeError, "calibration must be", dict(calibration=3)),
            (TypeError, "ids must be", dict(ids=[3, None])),
            (TypeError, "in calibration", dict(calibration=dict(fx=...))),
            (TypeError, "of seconds", dict(timeout=np.timedelta64(1, "ms"))),
            (ValueError, "size must be positive", dict(marker_size=-1)),
            (ValueError, "not nan", dict(marker_size=math.nan)),
            (ValueError, "0 to 64, not -1", dict(n_threads=-1)),
            (ValueError, "'auto', .* not 'best'", dict(filter="best")),
            (ValueError, "0 to 60 seconds", dict(lag=200_000_000)),
            (ValueError, "seconds", dict(timeout=500_000_000)),
            (ValueError, "0 to 1 seconds", dict(exposure_time=-0.5)),
            (ValueError, "ids is empty", dict(ids=[])),
            (ValueError, "null character", dict(board="a\0b")),
            (ValueError, 'unknown dictionary "9x9"', dict(dictionary="9x9")),
            (ValueError, "bad.yaml: ", dict(calibration=FOLDER / "bad.yaml")),
            (FileNotFoundError, "no.yaml", dict(calibration="no.yaml")),
            (FileNotFoundError, "no.json", dict(board=FOLDER / "no.json")),
            (IsADirectoryError, FOLDER.name, dict(calibration=FOLDER)),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                Tracker(**properties)

    def test_bad_calibration_arrays(self):
        k = np.array([[208, 0, 119.5], [0, 207, 89.5], [0, 0, 1]])
        d = np.zeros((1, 5))
        for cause, form in [
            ("matrix is at index 1", (d, k)),
            ("matrix is at index 1", (0.3, k, d, (), ())),
            ("has 4 items", (k, d, WIDTH, HEIGHT)),
            ("transposed", (k.T, d)),
            ("transposed", k.T),
            (r"matrix .* not \(3, 4\)", (np.eye(3, 4), d)),
            ("matrix .* finite numbers", ([[1, 2], [3]], d)),
            ("distortion .* finite numbers", (k, d * math.nan)),
            (r"distortion .* shape \(2,\)", (k, (WIDTH, HEIGHT))),
            (r"distortion .* shape \(2, 2\)", (k, np.eye(2))),
            (r"size .* not \(180, 240, 3\)", (k, d, (HEIGHT, WIDTH, 3))),
            ("whole pixels", (k, d, (240.5, 180))),
        ]:
            with self.subTest(cause):
                with self.assertRaisesRegex(ValueError, cause):
                    Tracker(calibration=form)

    def test_times_in_another_unit_warn_once(self):
        for times, count in [([0, 40, 80, 120, 160, 0, 40, 80, 120], 1),
                             (range(4), 1), ([50, 51, 52, 52.04, 60, 70], 0)]:
            tracker = Tracker()
            with warnings.catch_warnings(record=True) as seen:
                warnings.filterwarnings("always", ".*milliseconds.*number")
                for time in times:
                    if time == 0:
                        tracker.reset()
                    tracker.process(film()[0][:8, :8], time)
            self.assertEqual([w.filename for w in seen], [__file__] * count)

    def test_bad_arguments_change_nothing(self):
        frame, tracker = film()[1], Tracker()
        records = [tracker.process(*pair) for pair in timed(film()[:2])]
        for kind, cause, *arguments in [
            (TypeError, "not None, .*OpenCV", None, 1),
            (TypeError, "array, not list", [[0]], 1),
            (TypeError, "not float64", frame / 255, 1),
            (TypeError, "not bool", frame > 0, 1),
            (TypeError, "not int16", frame.astype(np.int16), 1),
            (ValueError, r"not \(240,\)", frame[0], 1),
            (ValueError, r"not \(3, 180, 240\)", film()[:3], 1),
            (ValueError, r"not \(180, 120, 2\)", frame.reshape(180, -1, 2), 1),
            (ValueError, "empty", frame[:0], 1),
            (ValueError, "16384", np.zeros((1, 16385), np.uint8), 1),
            (TypeError, "time", frame),
            (TypeError, "seconds, not None", frame, None),
            (TypeError, "seconds, not str", frame, "1"),
            (ValueError, "not nan", frame, math.nan),
            (ValueError, "not inf", frame, math.inf),
            (ValueError, "not -1", frame, -1),
            (ValueError, "seconds", frame, 1798144773123456789),
            (ValueError, "goes back, from 0.04 to 0.01", frame, 0.01),
        ]:
            with self.subTest(cause), self.assertRaisesRegex(kind, cause):
                tracker.process(*arguments)
        records += tracker.process_all(timed(film())[2:])
        self.check(records, track(film()))

    def test_frame_that_the_calibration_does_not_fit(self):
        tracker = Tracker(calibration=dict(
            fx=208, fy=208, cx=119.5, cy=89.5, width=WIDTH, height=HEIGHT))
        for _ in range(2):
            with self.assertRaisesRegex(ValueError, "240x180.*100x180"):
                tracker.process(film()[0][:, :100], 5)
        record = tracker.process(film()[0], 0)
        self.assertEqual((record["frame"], len(record["poses"])), (0, 1))

    def test_warnings_point_at_the_caller(self):
        with self.assertWarnsRegex(FiducialWarning, "No calibration") as seen:
            Tracker(learn="none").process(film()[0], 0)
        self.assertEqual(seen.filename, __file__)

    def test_closed_or_copied(self):
        with Tracker(ids=7) as tracker:
            self.assertEqual(repr(tracker), "Tracker(ids=7)")
            self.assertRaisesRegex(TypeError, "copied", copy.copy, tracker)
        with self.assertRaisesRegex(ValueError, "closed"):
            tracker.process(film()[0], 0)


class Threads(Case):
    def test_two_trackers(self):
        films = [film(), film(TWO)]
        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            for records, frames in zip(list(pool.map(track, films)), films):
                self.check(records, track(frames))

    def test_one_tracker_takes_turns(self):
        tracker = Tracker()
        with concurrent.futures.ThreadPoolExecutor(3) as pool:
            numbers = pool.map(lambda f: tracker.process(f, 0)["frame"],
                               film())
        self.assertEqual(sorted(numbers), list(range(10)))

    def test_gil_is_released(self):
        """With no time slices, only a release lets the other thread run."""
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        tracker, frame, gate = Tracker(), film()[0], threading.Event()
        other = threading.Thread(target=gate.wait)
        other.start()
        gate.set()
        for _ in range(2000):
            if other in threading.enumerate():
                tracker.process(frame, 0)
        self.assertNotIn(other, threading.enumerate())


if __name__ == "__main__":
    warnings.simplefilter("ignore", FiducialWarning)
    tap.main()
