"""The page of `fiducial measure --serve`, in Chromium."""
import os
import pathlib
import signal
import sys
import tempfile
import unittest

import browser
import tap
from harness import Served, render, run_isolated, wait_for
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

NAME = "<img src=x>&amp"

# How many of a canvas's pixels are mostly of one channel: 0 is red.
COUNT_PIXELS = """
    const [selector, channel] = arguments;
    const canvas = document.querySelector(selector);
    const { data } = canvas.getContext("2d").getImageData(
        0, 0, canvas.width, canvas.height);
    return data.filter((value, i) => i % 4 === channel &&
        value > data[i - channel + (channel + 1) % 3] + 60).length;
"""
UNNAMED_CONTROLS = """
    return [...document.querySelectorAll("input, select, button, canvas")]
        .filter(e => !e.ariaLabel && !(e.labels && e.labels.length) &&
            !(e.tagName === "BUTTON" && e.textContent))
        .map(e => e.outerHTML);
"""


def find(selector):
    return driver.find_element(By.CSS_SELECTOR, selector)


def texts(selector):
    return driver.execute_script(
        "return [...document.querySelectorAll(arguments[0])]"
        ".map(element => element.textContent)", selector)


def expect(selector, part):
    try:
        wait_for(lambda: any(part in text for text in texts(selector)))
    except TimeoutError:
        raise AssertionError((selector, part, texts(selector))) from None


def type_in(selector, text):
    find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text, Keys.ENTER)


def download(name):
    path = pathlib.Path(downloads) / name
    find(f'[data-file="{name}"]').click()
    return wait_for(lambda: path.exists() and path.read_bytes())


class Page(unittest.TestCase):
    def open(self, served, *screen):
        browser.set_screen(driver, *screen)
        driver.get_log("browser")
        driver.get(served.url)
        self.addCleanup(driver.get, "about:blank")

    def assertWellFormed(self):
        self.assertEqual(driver.execute_script(UNNAMED_CONTROLS), [])
        self.assertEqual(*driver.execute_script(
            "const page = document.documentElement;"
            "return [page.scrollWidth, page.clientWidth]"))
        self.assertEqual([entry for entry in driver.get_log("browser")
                          if entry["level"] == "SEVERE"
                          and entry["source"] != "network"], [])

    def test_a_run_from_start_to_end(self):
        frames = render(14)
        with Served("--dictionary", "4x4_50", "--board",
                    f"grid:1x1,size=0.1,gap=0.01,first-id=7,name={NAME}") as s:
            self.open(s, 1280, 1000)
            expect("#status", "Starting")
            s.send(frames[:12])
            expect(".target .name", f"Target {NAME}")
            self.assertEqual(texts(".target img"), [])
            wait_for(lambda: driver.execute_script(
                COUNT_PIXELS, "#picture", 1) > 200)
            wait_for(lambda: driver.execute_script(
                COUNT_PIXELS, ".rate-plot", 2) > 50)

            expect("#status", "No frames")
            self.assertEqual(texts(".figure"), ["–"] * 3)
            expect("#curtain", "No frames")
            expect("#camera-doubts", "rough")
            self.assertFalse(find("#get-calibration").is_enabled())
            self.tune(s)

            s.send(frames[12:])
            s.end()
            expect("#status", "Ended")
            self.assertAlmostEqual(float(find(".rate").text), 90, delta=3)
            self.assertAlmostEqual(float(find(".distance").text), 0.41,
                                   delta=0.08)
            self.assertGreater(int(find("#sharpness").text), 50)
            Select(find("#unit")).select_by_visible_text("rpm")
            expect(".rate-sigma", "rpm")
            self.assertAlmostEqual(float(find(".rate").text), 15, delta=0.5)
            expect("#history", "All 14 frames, which go back 0.4 s")
            self.assertEqual(download("records.csv"),
                             s.ask("records.csv").body)
            self.assertWellFormed()

            # As when the network is cut: no answer, and no error either.
            s.process.send_signal(signal.SIGSTOP)
            expect("#status", "Disconnected")
            self.assertEqual(texts(".figure"), ["–"] * 3)
            s.process.send_signal(signal.SIGCONT)
            expect("#status", "Ended")
        expect("#trouble", "There is no connection")

    def tune(self, served):
        def expect_setting(name, value):
            wait_for(lambda: served.state()["settings"][name] == value)

        self.assertFalse(find("#process-noise").is_displayed())
        Select(find("#filter")).select_by_value("discrete")
        expect_setting("filter", "discrete")
        type_in("#process-noise", "-2")
        expect(".setting .error", "must be a number from 0")
        type_in("#process-noise", "0,5")
        expect_setting("process-noise", 0.5)
        wait_for(lambda: not any(texts(".error")))
        find("#process-noise + input").send_keys(Keys.END)
        expect_setting("process-noise", 100)

        served.ask("settings", "filter=auto")
        expect("#filter-hint", "Adapts")

    def test_a_marker_without_a_pose(self):
        source = ("gst:markertestsrc is-live=true ! "
                  "video/x-raw,width=160,height=120,framerate=4/1")
        with Served("--dictionary", "4x4_50", "--relative-to", "99",
                    source=source) as s:
            self.open(s, 360, 740)
            expect("#no-targets", "A marker is in view, but has no pose.")
            self.assertTrue(find("#no-targets").is_displayed())

    def test_a_crowd_on_a_phone(self):
        source = ("gst:markertestsrc is-live=true omega=0.2 "
                  "board=grid:4x3,size=0.04,gap=0.02 ! "
                  "video/x-raw,width=400,height=300,framerate=4/1")
        with Served("--dictionary", "4x4_50", "--readout-time", "0",
                    source=source) as s:
            self.open(s, 360, 740, "dark")
            expect("#status", "Live")
            expect("#others-title", "4 more")
            expect(".target .state", "tracking")
            expect("#warning-list", "only 4 frames a second")
            self.assertEqual(len(texts(".target")), 8)
            self.assertWellFormed()

            name = find("#rows .name").text
            find("#rows button").send_keys(Keys.ENTER)
            wait_for(lambda: f"Target {name}" in texts(".target .name"))
            self.assertEqual(len(texts(".target")), 8)
            self.assertIn(b"camera_matrix", download("camera.yaml"))


if __name__ == "__main__":
    # Whatever its flags, Chromium looks for a route to the internet. Only root
    # is isolated, since in a namespace of their own others lose its sandbox.
    if os.geteuid() == 0 and not sys.argv[1:]:
        if (status := run_isolated(__file__, "isolated")) is not None:
            sys.exit(status)
    with tempfile.TemporaryDirectory() as downloads:
        with browser.start(downloads) as driver:
            tap.main()
