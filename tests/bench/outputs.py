#!/usr/bin/python3
"""Whether the command's memory stays flat with all of its outputs on.

It runs in real time, for an hour or for as many minutes as the argument says,
and fails if memory grows. Each output has a reader on loopback.
"""
import contextlib
import os
import pathlib
import re
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request

N_ROWS = 12
MAX_GROWTH = 1024  # KiB, over the second half
NETWORK = pathlib.Path(__file__).resolve().parent.parent / "network"
BUILD = pathlib.Path("tests").resolve()
BOARD = "grid:2x2,size=0.04,gap=0.01"

# A board that tumbles, beside a marker that turns its back every few seconds.
TILE = "is-live=true ! video/x-raw,width=160,height=160,framerate=30/1 ! both."
CAMERA = (f"gst:markertestsrc motion=tumble board={BOARD} {TILE}sink_0 "
          f"markertestsrc axis=1,0,0 omega=1 {TILE}sink_1 "
          "compositor name=both sink_1::xpos=160")

# As in the tests, DDS stays on loopback and sends no multicast.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if not name.startswith("ROS_")} | {
    "CYCLONEDDS_URI": str(NETWORK / "cyclonedds.xml"),
    "FASTRTPS_DEFAULT_PROFILES_FILE": str(NETWORK / "fastdds.xml"),
    "LD_PRELOAD": str(BUILD / "libbind-loopback.so"),
    "ROS_DOMAIN_ID": "101",
}


class Reader(threading.Thread):
    """Counts the calls of `read` that give something."""

    def __init__(self, read):
        super().__init__(daemon=True)
        self.read, self.count = read, 0
        self.start()

    def run(self):
        with contextlib.suppress(OSError, ValueError):
            while self.read():
                self.count += 1


def browse(url):
    time.sleep(0.5)
    paths = ["state?plot0=7", "picture.jpg"]
    if int(2 * time.monotonic()) % 600 == 0:
        paths.append("records.csv")
    for path in paths:
        with urllib.request.urlopen(url + path) as answer:
            answer.read()
    return True


def start(stack, command, **pipes):
    process = stack.enter_context(
        subprocess.Popen(command, env=ENVIRONMENT, text=True, **pipes))
    stack.callback(process.kill)
    return process


def resident(process):
    """Without mapped files, whose pages the system takes back at will."""
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"RssAnon:\s*(\d+)", status)[1])


def watch(process, readers, minutes):
    """The least resident memory in each row's time."""
    print("minutes  resident KiB", *(f"{name:>9}" for name in readers))
    rows = []
    for row in range(1, N_ROWS + 1):
        samples = []
        for _ in range(10):
            time.sleep(60 * minutes / N_ROWS / 10)
            samples.append(resident(process))
        rows.append(min(samples))
        print(f"{minutes * row / N_ROWS:7.1f} {rows[-1]:13}",
              *(f"{reader.count:9}" for reader in readers.values()),
              flush=True)
    return rows


def main(stack, minutes):
    folder = stack.enter_context(tempfile.TemporaryDirectory())
    autopilot = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    autopilot.bind(("127.0.0.1", 0))
    node = start(stack, [BUILD / "network/ros-subscriber", "/tf"],
                 stdout=subprocess.PIPE)
    fiducial = start(stack, [
        "fiducial", "measure", "--board", BOARD, "--marker-size", "0.1",
        "--mavlink", "udp:%s:%d" % autopilot.getsockname(), "--map-up", "z",
        "--ros", "--serve", "0", "-o", f"{folder}/run.mcap",
        "--spectrum", f"{folder}/spectrum.png", "--plot", f"{folder}/plot.png",
        CAMERA], stderr=subprocess.PIPE)
    url = next(line.split()[-1] for line in fiducial.stderr if "http:" in line)
    Reader(lambda: sys.stderr.write(fiducial.stderr.readline()))
    readers = {"MAVLink": Reader(lambda: autopilot.recv(1024)),
               "/tf": Reader(node.stdout.readline),
               "pictures": Reader(lambda: browse(url))}

    rows = watch(fiducial, readers, minutes)
    served = all(reader.is_alive() and reader.count > 10
                 for reader in readers.values())
    fiducial.send_signal(signal.SIGINT)
    status = fiducial.wait()
    growth = rows[-1] - rows[N_ROWS // 2 - 1]
    print(f"The MCAP file has {os.stat(f'{folder}/run.mcap').st_size} bytes.\n"
          f"Growth over the second half: {growth} KiB.")
    return status != 0 or not served or growth > MAX_GROWTH


if __name__ == "__main__":
    with contextlib.ExitStack() as resources:
        sys.exit(main(resources, float(sys.argv[1]) if sys.argv[1:] else 60))
