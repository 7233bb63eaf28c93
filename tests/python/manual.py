"""The manual's pipelines work, its links lead somewhere, and it is whole."""
import pathlib
import re
import shlex
import subprocess
import tempfile
import unittest

import gi
import tap

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

ROOT = pathlib.Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PUBLIC = [line.split() for line in
          (ROOT / "tests/python/public.txt").read_text().splitlines()]

Gst.init(None)


def pipelines(page):
    text = page.read_text().replace("\\\n", " ")
    return re.findall(r"^gst-launch-1\.0 .*", text, re.M)


def description(command):
    words = shlex.shlex(command, posix=True, punctuation_chars="|")
    words.whitespace_split = True
    words = [*words, "|"]
    return [word for word in words[1:words.index("|")] if word[0] != "-"]


class Manual(unittest.TestCase):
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
            if kind == "property":
                where = [(f"docs/elements/{words[0]}.md", f"`{words[1]}`")]
            elif kind == "record":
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
