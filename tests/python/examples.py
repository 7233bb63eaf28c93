"""The examples do what they say. This runs under Xvfb."""
import os
import pathlib
import subprocess
import sys
import time
import unittest

import tap

EXAMPLES = pathlib.Path(os.environ["G_TEST_SRCDIR"]).parent / "examples"
BUILT = pathlib.Path(os.environ["G_TEST_BUILDDIR"]).parent / "examples"
RATE = r"target 7 at 0\.\d+ m: omega -?0\.0[01] -?0\.0[01] 2\.00 rad/s\n$"


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=200)


class Programs(unittest.TestCase):
    def test_read_metas(self):
        for program in (BUILT / "read-metas", EXAMPLES / "read_metas.py"):
            self.assertRegex(run(program).stdout, RATE)
            failure = run(program, "markertestsrc id=99")
            self.assertIn("id 99", failure.stderr)
            self.assertEqual(failure.returncode, 1)

    def test_two_cameras(self):
        lines = run(EXAMPLES / "two_cameras.py").stdout.splitlines()
        self.assertEqual(sorted(lines), ["left: target 7 at 0.40 m"] * 20
                         + ["right: target 7 at 0.90 m"] * 20)

    def test_window(self):
        done = run("fiducial", "measure", "--window", "--watch",
                   "gst:markertestsrc num-buffers=20")
        self.assertRegex(done.stdout, r"15\.00 rpm  tracking  true +90\.00")
        self.assertEqual(done.returncode, 0)


class Tuner(unittest.TestCase):
    def setUp(self):
        sys.path.insert(0, str(EXAMPLES))
        import tuner
        tuner.Gst.init(None)
        self.gtk = tuner.Gtk
        self.tuner = tuner.Tuner("markertestsrc is-live=true")
        self.addCleanup(self.tuner.stop)
        self.tuner.start()

    def wait_for(self, wanted):
        deadline = time.monotonic() + 100
        while time.monotonic() < deadline:
            self.gtk.main_iteration_do(True)
            words = self.tuner.status.get_text().split()
            if words[1] == "±" and wanted(float(words[0]), float(words[2])):
                return
        self.fail(f"the status stayed at {words}")

    def test_sliders_reach_the_filter(self):
        sliders = self.tuner.sliders
        sliders["process-noise"].set_value(-3)
        self.wait_for(lambda rate, sigma: abs(rate - 90) < 1 and sigma < 1)
        sliders["process-noise"].set_value(1)
        sliders["measurement-noise"].set_value(-1.5)
        self.wait_for(lambda rate, sigma: sigma > 20)

        self.tuner.chooser.set_active_id("corners")
        self.assertEqual(self.tuner.filter.props.filter.value_nick, "corners")
        self.assertFalse(sliders["measurement-noise"].get_sensitive())


if __name__ == "__main__":
    tap.main()
