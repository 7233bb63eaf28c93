"""The server of `fiducial measure --serve`, as its clients see it."""
import json
import math
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

import tap
from harness import PATIENCE, PIPED, Served, render, run_isolated, wait_for

ROOT = pathlib.Path(__file__).resolve().parents[2]
NAME = '<b>é"&\x1f'


def run(*arguments):
    return subprocess.run(["fiducial", "measure", *arguments], text=True,
                          stdin=subprocess.DEVNULL, capture_output=True,
                          timeout=PATIENCE)


def read_all(connection):
    with connection, connection.makefile("rb") as stream:
        return stream.read()


class Server(unittest.TestCase):
    def assertRefused(self, answer, status, reason):
        self.assertEqual(answer.status, status, answer.body[:200])
        self.assertIn(reason, answer.body.decode())

    def test_results(self):
        with tempfile.NamedTemporaryFile(suffix=".jsonl") as file, Served(
                "-o", file.name, "--dictionary", "4x4_50", "--board",
                f"grid:1x1,size=0.1,gap=0.01,first-id=7,name={NAME}") as s:
            self.assertEqual(s.parts.hostname, "127.0.0.1")
            self.assertEqual(s.ask("picture.jpg").status, 204)
            self.assertEqual(s.state()["targets"], [])
            self.assertRefused(s.ask("camera.yaml"), 409, "not learnt")

            s.send(render(12))
            state = s.state(after=9, plot0=NAME, plot1="absent")
            target, = state["targets"]
            self.assertEqual(target["name"], NAME)
            self.assertAlmostEqual(target["rate"], math.pi / 2, delta=0.03)
            self.assertEqual([len(point) for plot in state["plots"]
                              for point in plot], [5, 5, 5, 1, 1, 1])
            self.assertAlmostEqual(state["plots"][0][-1][0], 11 / 30)
            self.assertEqual(state["plots"][0][-1][1], target["rate"])
            self.assertEqual(s.ask("picture.jpg").body[:2], b"\xff\xd8")
            self.assertEqual(s.ask("picture.jpg?after=12").status, 204)

            s.end()
            self.assertIn("stays up until Ctrl-C", wait_for(
                lambda: "stays" in s.said() and s.said()))
            self.assertEqual(s.ask("records.jsonl").body, file.read())
            rows = s.ask("records.csv").body.split(b"\n")
            self.assertEqual([row.split(b",")[0] for row in rows],
                             [b"frame", *(b"%d" % i for i in range(12)), b""])

    def test_sharpness_stays_with_a_lost_marker(self):
        figures = []
        with Served("--dictionary", "4x4_50") as s:
            for blur in (0.5, 1.5, 12):
                s.send(render(1, f"blur={blur} distance=0.6"))
                figures.append(s.state()["sharpness"])
            self.assertTrue(s.state()["sharpnessAtMarkers"])
            self.assertIn(b'"markers": []',
                          s.ask("records.jsonl").body.splitlines()[-1])
        self.assertGreater(figures[0], 1.5 * figures[1])
        self.assertGreater(figures[1], 2 * (figures[2] or 0))

    def test_calibration_is_the_saved_one(self):
        with tempfile.NamedTemporaryFile(suffix=".yaml") as file:
            source = ("gst:markertestsrc num-buffers=4 ! "
                      "video/x-raw,width=320,height=240")
            with Served("--save-calibration", file.name, "--readout-time",
                        "0.02", source=source) as s:
                wait_for(lambda: s.state()["ended"])
                self.assertEqual(s.state()["camera"]["whyNoFile"], "")
                text = s.ask("camera.yaml").body
            self.assertIn(b"readout_time: 0.02", text)
            self.assertEqual(text, pathlib.Path(file.name).read_bytes())

    def test_settings(self):
        with Served("--dictionary", "4x4_50") as s:
            s.send(render(12)[:6])
            before = s.state()["settings"]
            for form, reason in [
                    ("filter=best", "one of auto, discrete"),
                    ("process-noise=-1", "from 0 to 1e+09"),
                    ("process-noise=nan", "must be a number"),
                    ("pixel-noise=", "must be a number"),
                    ("filter=discrete&pixel-noise=1px", '"1px"'),
                    ("process-covariance=1,2", "has 2 numbers"),
                    ("filter=discrete&lag=1", "neither the filter"),
                    ("name=x", "neither the filter"),
                    ("filter=%ff", "UTF-8"),
                    ("", "must be a form")]:
                self.assertRefused(s.ask("settings", form), 400, reason)
            self.assertRefused(s.ask("settings?filter=discrete"), 405, "POST")
            self.assertRefused(
                s.ask("settings", "filter=discrete",
                      Origin="http://other.example"), 403, "Origin")
            self.assertEqual(s.state()["settings"], before)

            answer = s.ask("settings", "filter=difference&pixel-noise=1e-8",
                           Origin=s.url[:-1])
            self.assertEqual(
                json.loads(answer.body),
                {**before, "filter": "difference", "pixel-noise": 1e-8})
            s.send(render(12)[6:])
            _, rate, _, raw, _ = s.state(plot0="7")["plots"][0][-1]
            self.assertAlmostEqual(rate, raw)

    def test_guards_and_limits(self):
        with Served() as s:
            policy = s.ask("").headers["Content-Security-Policy"]
            self.assertIn("default-src 'none'", policy)
            self.assertNotIn("unsafe", policy)
            self.assertRefused(s.ask("", Host="other.example"), 403, "Host")
            for path in [__file__, "../" * 9 + __file__,
                         "%2e%2e/" * 9 + __file__, "%ff", "main.js/"]:
                self.assertIn(s.ask(path).status, (400, 404), path)

            # Neither body is sent, so the answers cannot have waited for one.
            for header in [{"Content-Length": "4097"},
                           {"Transfer-Encoding": "chunked"}]:
                self.assertRefused(s.ask("settings", method="POST", **header),
                                   413, "4096 bytes")
            self.assertRefused(s.ask("", Padding="x" * 20000), 431, "16384")
            self.assertRefused(s.ask("", Padding="x" * 200000), 431, "16384")

            taken = run("--serve", str(s.parts.port), PIPED)
            self.assertEqual(taken.returncode, 1)
            self.assertIn(f"{s.parts.netloc}: another program", taken.stderr)

    def test_dead_clients_are_limited_and_dropped(self):
        frames = render(1, "board=grid:3x3,size=0.04,gap=0.02")
        with Served("--dictionary", "4x4_50", "--duplicate-frames", "none",
                    "--learn", "none") as s:
            s.send(frames * 10)
            stuck = [s.connect(window=1024) for _ in range(2)]
            for client in stuck:
                client.sendall(b"GET /records.jsonl HTTP/1.1\r\n"
                               b"Host: localhost\r\n\r\n")
                self.assertEqual(client.recv(12), b"HTTP/1.1 200")
            self.assertRefused(s.ask("records.csv"), 503, "limit is 2")
            s.send(frames)

            idle = [s.connect() for _ in range(30)]
            idle[0].sendall(b"GET / HT")
            self.assertRefused(s.ask(""), 503, "limit is 32")
            for client in idle:
                self.assertEqual(read_all(client), b"")
            wait_for(lambda: s.ask("records.csv").status == 200)
            for client in stuck:
                self.assertFalse(read_all(client).endswith(b"\r\n0\r\n\r\n"))

    def test_server_sleeps_without_clients(self):
        with Served("--dictionary", "4x4_50") as s:
            tasks = pathlib.Path(f"/proc/{s.process.pid}/task")
            thread, = wait_for(lambda: [
                task for task in tasks.iterdir()
                if (task / "comm").read_text() == "serve\n"])
            wait_for(lambda: "sleeping" in (thread / "status").read_text())
            before = (thread / "status").read_text().splitlines()[-2:]
            s.process.stdin.write(b"".join(render(12)))
            s.process.stdin.close()
            wait_for(lambda: "12 frames" in s.said())
            self.assertIn("ctxt_switches", before[0])
            self.assertEqual(
                (thread / "status").read_text().splitlines()[-2:], before)

    def test_live_input_and_duration_end_the_command(self):
        for option, source in [([], "is-live=true num-buffers=5"),
                               (["--duration", "0.2"], "")]:
            done = run("--serve", "0", *option, f"gst:markertestsrc {source} "
                       "! video/x-raw,width=320,height=240")
            self.assertEqual(done.returncode, 0, done.stderr)

    def test_bad_address(self):
        done = run("--serve", "pi:80", PIPED)
        self.assertEqual(done.returncode, 2)
        self.assertIn('--serve cannot be "pi:80"', done.stderr)

    def test_token(self):
        status = run_isolated(__file__, "token")
        if status is None:
            self.skipTest("cannot make a network namespace")
        self.assertEqual(status, 0)

    def test_demo_runs_on_with_no_window(self):
        """With stand-ins for the build, which print their arguments."""
        with tempfile.TemporaryDirectory() as folder:
            root = pathlib.Path(folder)
            for name in ["packages/install", "packages/build",
                         "build/gst/tool/fiducial"]:
                (root / name).parent.mkdir(parents=True, exist_ok=True)
                (root / name).symlink_to(shutil.which("echo"))
            (root / "examples").mkdir()
            (root / "examples/demo").symlink_to(ROOT / "examples/demo")
            served, plain = (subprocess.check_output(
                ["env", "DISPLAY=:9", root / "examples/demo", *options],
                text=True) for options in (["--serve", "8080"], []))
        self.assertIn("num-buffers=-1 --serve 8080", served)
        self.assertNotIn("--window", served)
        self.assertRegex(plain, "--window --watch .* num-buffers=300")


def check_token():
    """Listens on every address, where loopback is the only one."""
    assert not subprocess.check_output(
        ["ip", "address", "show", "scope", "global"])
    with Served(address="0.0.0.0:0") as s:
        root = s.parts.path
        assert s.parts.hostname == "127.0.0.1" and len(root) == 22, s.url
        assert b"<title>" in s.ask("").body and s.state()["frames"] == 0
        s.parts = s.parts._replace(path="")
        assert s.ask(root[:-1]).headers["Location"].endswith(root)
        for path in ["/", "/state", "/main.js", f"/{'0' * 20}/state"]:
            answer = s.ask(path)
            assert answer.status == 403 and b"token" in answer.body, path
        assert s.ask("/settings", "filter=discrete").status == 403


if __name__ == "__main__":
    check_token() if sys.argv[1:] == ["token"] else tap.main()
