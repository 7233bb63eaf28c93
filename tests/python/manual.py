"""The manual's pipelines work, its links lead somewhere, and it is whole."""
import pathlib
import re
import shlex
import subprocess
import sys
import tempfile
import unittest

import gi
import tap

gi.require_version("Gst", "1.0")
from gi.repository import GLib, GObject, Gst  # noqa: E402

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PUBLIC = [line.split() for line in
          (ROOT / "tests/python/public.txt").read_text().splitlines()]

Gst.init(None)


def pipelines(page):
    text = page.read_text().replace("\\\n", " ")
    return [command
            for command in re.findall(r"^gst-launch-1\.0 .*", text, re.M)
            if "rosposesink" not in command
            or Gst.ElementFactory.find("rosposesink")]  # it is optional


def description(command):
    words = shlex.shlex(command, posix=True, punctuation_chars="|")
    words.whitespace_split = True
    words = [*words, "|"]
    return [word for word in words[1:words.index("|")] if word[0] != "-"]


def documented_properties(element):
    """Each name's type, range and default, from the page's tables."""
    text = (ROOT / f"docs/elements/{element}.md").read_text()
    rows = [[cell.strip() for cell in row.split("|")[1:5]]
            for table in re.findall(r"^\| Property .*\n.*\n((?:\|.*\n)+)",
                                    text, re.M)
            for row in table.splitlines()]
    return {name.strip("`"): rest for name, *rest in rows}


def number(value):
    if isinstance(value, int):
        return str(value)
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.4g}")


def describe(spec, default):
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        choices = type(default).__enum_values__.values()
        return ["enum", ", ".join(f"`{c.value_nick}`" for c in choices),
                f"`{default.value_nick}`"]
    if spec.value_type == GObject.TYPE_STRING:
        return ["string", "", f"`{default}`" if default else "none"]
    if spec.value_type == GObject.TYPE_BOOLEAN:
        return ["boolean", "", str(default).lower()]

    limits = f"{number(spec.minimum)} to {number(spec.maximum)}"
    if spec.maximum in (GLib.MAXINT32, GLib.MAXUINT32, GLib.MAXUINT64):
        limits = f"{number(spec.minimum)} or more"
    elif spec.minimum == sys.float_info.min:
        limits = f"above 0, to {number(spec.maximum)}"
    return [spec.value_type.name[1:], limits, number(default)]


def actual_properties(factory):
    element = factory.create(None)
    inherited = ("GstObject", "GstBaseSrc", "GstBaseSink", "GstBaseTransform")
    return {spec.name: describe(spec, element.get_property(spec.name))
            for spec in element.list_properties()
            if spec.owner_type.name not in inherited}


class Manual(unittest.TestCase):
    maxDiff = None

    def test_property_tables(self):
        by_plugin = Gst.Registry.get().get_feature_list_by_plugin
        factories = by_plugin("fiducial") + by_plugin("fiducialros")
        self.assertGreater(len(factories), 8)
        for factory in factories:
            name = factory.get_name()
            self.assertEqual(documented_properties(name),
                             actual_properties(factory), name)

    def test_pipelines_link(self):
        """Those that need a camera, a file or a network are only built."""
        commands = [command for page in PAGES for command in pipelines(page)]
        self.assertGreater(len(commands), 10)
        for command in commands:
            with self.subTest(command):
                Gst.parse_launchv_full(description(command), None,
                                       Gst.ParseFlags.FATAL_ERRORS)

    def test_simulated_pipelines_run(self):
        ran = 0
        for page in PAGES:
            with tempfile.TemporaryDirectory() as folder:
                for command in pipelines(page):
                    if re.search(r"markertestsrc[^!]* num-buffers=", command):
                        done = subprocess.run(
                            command.replace("autovideosink", "fakesink"),
                            shell=True, cwd=folder, capture_output=True)
                        self.assertEqual(done.returncode, 0,
                                         (command, done.stderr))
                        ran += 1
        self.assertGreater(ran, 5)

    def test_links(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text()):
                self.assertTrue((page.parent / target).exists(),
                                (page, target))

    def test_public_names_are_explained(self):
        missing = []
        for kind, *words in PUBLIC:
            if kind == "record":
                where = [("docs/records.md", f"`{words[0].split('.')[-1]}`")]
            elif kind == "flag" and len(words[1]) > 2:
                where = [("docs/command.md", words[1]),
                         ("docs/fiducial.1", words[1])]
            else:
                continue
            missing += [
                (page, name) for page, name in where
                if name not in (ROOT / page).read_text().replace("\\-", "-")]
        self.assertEqual(missing, [])


if __name__ == "__main__":
    tap.main()
