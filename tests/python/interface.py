"""Nothing public changes unnoticed.

public.txt lists what programs rely on. After an addition, run
`meson devenv -C build /usr/bin/python3 $PWD/tests/python/interface.py --list`
into it. A line may never be removed.
"""
import inspect
import json
import pathlib
import re
import subprocess
import sys
import tempfile
import unittest

import gi
import gstfiducial
import tap

gi.require_version("Gst", "1.0")
gi.require_version("GstFiducial", "1.0")
from gi.repository import GObject, Gst, GstFiducial  # noqa: E402

HERE = pathlib.Path(__file__).resolve().parent
CHAIN = ("markertestsrc num-buffers=8 distance=2 ! arucodetect ! planarpose ! "
         "ekfangvel")

Gst.init(None)


def output(*command):
    return subprocess.run(command, check=True, capture_output=True,
                          text=True).stdout


def elements():
    by_plugin = Gst.Registry.get().get_feature_list_by_plugin
    for factory in by_plugin("fiducial") + by_plugin("fiducialros"):
        element, name = factory.create(None), factory.get_name()
        yield f"element {name}"
        for spec in element.list_properties():
            if spec.owner_type.name in ("GstObject", "GstBaseSrc",
                                        "GstBaseSink", "GstBaseTransform"):
                continue
            value = element.get_property(spec.name)
            if spec.value_type.is_a(GObject.TYPE_ENUM):
                for choice in type(value).__enum_values__.values():
                    yield (f"choice {name} {spec.name} {choice.value_nick} "
                           f"{int(choice)}")
                value = value.value_nick
            yield (f"property {name} {spec.name} {spec.value_type.name} "
                   f"{value}")


def symbols():
    GstFiducial.marker_meta_api_get_type()  # loads the library
    maps = pathlib.Path("/proc/self/maps").read_text()
    library = re.search(r"/.*libgstfiducial-1\.0\.so.*", maps)[0]
    for line in output("nm", "-D", "--defined-only", library).splitlines():
        yield "symbol " + line.split()[-1]


def fields(prefix, value):
    if isinstance(value, list):
        for element in value:
            yield from fields(prefix, element)
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield prefix + key
            yield from fields(f"{prefix}{key}.", inner)


def export(description):
    return output("gst-launch-1.0", "-q", *description.split(), "!", "fdsink")


def records():
    last = json.loads(export(CHAIN + " ! poseexport").splitlines()[-1])
    # What only some frames have, through the importer.
    last["capture_time"] = last["real_time"] = 0
    last["camera"]["rectified"] = last["markers"][0]["rejected"] = True
    last["camera"].update(readout=0.02, readout_axis="horizontal", exposure=0,
                          covariance=[1] + [0] * 35, given_focal=1)
    last["camera"]["learnt"] = True
    last["markers"][0].update(skew=[0] * 8, visible=0.5)
    last["chessboard_corners"] = [dict(
        marker=0, dictionary="4x4_50", corner=2, position=[9, 9], skew=[1, 0],
        covariance=[1, 0, 0, 1], target="board", rejected=True)]
    last["poses"][0].update(homography=[0] * 9, camera_jacobian=[0] * 36,
                            alternative_camera_jacobian=[0] * 36)
    last["poses"][0]["relative_to"] = last["motions"][0]["relative_to"] = "3"
    with tempfile.NamedTemporaryFile("w") as log:
        print(json.dumps(last), file=log, flush=True)
        replay = f"filesrc location={log.name} ! poseimport ! poseexport"
        yield from fields("record ", json.loads(export(replay)))
        header = export(replay + " format=csv").splitlines()[0]
    for place, column in enumerate(header.split(",")):
        yield f"column {place:02} {column}"


def messages():
    with tempfile.TemporaryDirectory() as folder:
        board = 'board="charuco:7x5,square=0.03,size=0.022"'
        pipeline = Gst.parse_launch(
            "markertestsrc num-buffers=50 axis=1,0,0 omega=2 ! arucodetect ! "
            "planarpose ! ekfangvel ! fakesink "
            "markertestsrc num-buffers=12 axis=1,0,0 omega=6 "
            'board="grid:2x1,size=0.1,gap=0.03" ! arucodetect ! '
            "planarpose relative-to=0 ! ekfangvel timeout=0 ! fakesink "
            "markertestsrc num-buffers=150 motion=tumble ! "
            "arucodetect learn=all ! fakesink "
            f"markertestsrc {board} motion=tumble "
            "num-buffers=40 ! video/x-raw,framerate=2/1 ! arucodetect ! "
            f"planarcalibrate {board} location={folder}/camera.yaml ! fakesink"
        )
        pipeline.set_state(Gst.State.PLAYING)
        kinds = Gst.MessageType
        while (message := pipeline.get_bus().timed_pop_filtered(
                200 * Gst.SECOND, kinds.ELEMENT | kinds.EOS | kinds.ERROR)
               ).type == kinds.ELEMENT:
            body = message.get_structure()
            for name in map(body.nth_field_name, range(body.n_fields())):
                yield (f"message {body.get_name()} {name} "
                       f"{body.get_field_type(name).name}")
        pipeline.set_state(Gst.State.NULL)


def flags():
    for command in re.findall(r"^  (\w+)", output("fiducial", "--help"), re.M):
        for line in re.findall(r"^  -.*?(?:=|  )",
                               output("fiducial", command, "--help"), re.M):
            for flag in re.findall(r"-[-\w]+", line):
                yield f"flag {command} {flag}"


def python_names(name, value):
    yield f"python {name}"
    if inspect.isfunction(value):
        for place, parameter in enumerate(inspect.signature(value).parameters):
            yield f"python {name} {place} {parameter}"
    elif inspect.isclass(value):
        for member, inner in vars(value).items():
            if not member.startswith("_"):
                yield from python_names(f"{name}.{member}", inner)


def package():
    for name in *gstfiducial.__all__, "__version__":
        yield from python_names(name, getattr(gstfiducial, name))


def present():
    parts = (elements, symbols, records, messages, flags, package)
    return sorted({line for part in parts for line in part()})


class Interface(unittest.TestCase):
    maxDiff = None

    def test_matches_the_list(self):
        listed = set((HERE / "public.txt").read_text().splitlines())
        found = set(present())
        if not Gst.ElementFactory.find("rosposesink"):  # it is optional
            listed = {line for line in listed if "rosposesink" not in line}
        self.assertEqual(sorted(listed - found), [], "gone: a broken promise")
        self.assertEqual(sorted(found - listed), [], "new: list it")


if __name__ == "__main__":
    print("\n".join(present())) if "--list" in sys.argv else tap.main()
