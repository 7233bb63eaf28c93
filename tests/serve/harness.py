"""Runs `fiducial measure --serve` on frames that a test hands it."""
import functools
import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.parse

PATIENCE = 60  # seconds, for a busy machine
WIDTH, HEIGHT = 320, 240
PIPED = ("gst:fdsrc ! rawvideoparse format=gray8 "
         f"width={WIDTH} height={HEIGHT} framerate=30/1")


def wait_for(condition):
    """The condition's first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never held")
        time.sleep(0.05)
    return value


def run_isolated(script, argument):
    """The script's exit status in a network namespace that has only loopback,
    or None where none can be made."""
    isolated = ["unshare", "--map-root-user", "--net", "sh", "-ec",
                'ip link set lo up; exec "$@"', "-"]
    if not shutil.which("unshare") or subprocess.run(
            [*isolated, "true"], capture_output=True).returncode:
        return None
    return subprocess.call([*isolated, sys.executable, "-B", script, argument])


@functools.cache
def render(count, settings=""):
    """Grey frames of a target that turns at 90 degrees a second."""
    pixels = subprocess.run(
        f"gst-launch-1.0 -q markertestsrc num-buffers={count} {settings} ! "
        f"video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT} ! "
        "fdsink".split(), stdout=subprocess.PIPE, check=True).stdout
    length = WIDTH * HEIGHT
    return [pixels[i:i + length] for i in range(0, len(pixels), length)]


class Served:
    def __init__(self, *options, address="0", source=PIPED):
        self.log = tempfile.NamedTemporaryFile()
        self.process = subprocess.Popen(
            ["fiducial", "measure", "--serve", address, "--lag", "0",
             *options, source],
            stdin=subprocess.PIPE, stdout=self.log, stderr=self.log)
        self.url = wait_for(self.find_url)
        self.parts = urllib.parse.urlsplit(self.url)
        self.sent = 0

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        status = self.stop()
        said = self.said()
        self.log.close()
        if not kind:
            assert status == int("nothing was measured" in said), said
            assert not re.search("CRITICAL|WARNING", said), said

    def said(self):
        with open(self.log.name, errors="replace") as log:
            return log.read()

    def find_url(self):
        assert self.process.poll() is None, self.said()
        found = re.search(r"the page is at (\S+)\n", self.said())
        return found and found[1]

    def stop(self):
        self.process.send_signal(signal.SIGCONT)
        self.process.send_signal(signal.SIGINT)
        self.process.stdin.close()
        try:
            return self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def send(self, frames):
        """Returns when they are measured."""
        self.process.stdin.write(b"".join(frames))
        self.process.stdin.flush()
        self.sent += len(frames)
        wait_for(lambda: self.state()["frames"] >= self.sent)

    def end(self):
        self.process.stdin.close()
        wait_for(lambda: self.state()["ended"])

    def connect(self, window=65536):
        client = socket.socket()
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, window)
        client.settimeout(PATIENCE)
        client.connect((self.parts.hostname, self.parts.port))
        return client

    def ask(self, name, body=None, method=None, **headers):
        """The answer, with its `body` read."""
        connection = http.client.HTTPConnection(self.parts.netloc,
                                                timeout=PATIENCE)
        connection.request(method or ("GET" if body is None else "POST"),
                           self.parts.path + name, body, headers)
        answer = connection.getresponse()
        answer.body = answer.read()
        connection.close()
        return answer

    def state(self, **query):
        return json.loads(
            self.ask("state?" + urllib.parse.urlencode(query)).body)
