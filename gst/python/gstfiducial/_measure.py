"""Measures a whole video, with the fiducial command."""
import datetime
import functools
import io
import os
import re
import subprocess
import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from . import _paths
from ._arguments import check_name, to_flag, to_text, wrong_type
from ._errors import FiducialWarning, exception_for

if TYPE_CHECKING:
    import pandas

Path = str | os.PathLike[str]

# The CSV's columns that are not real numbers.
_TEXTS = ("target", "state", "dictionary", "readout_axis", "relative_to")
_FLAGS = ("aliased", "calibrated", "learnt")

_TABLE_ONLY = "it returns a table, which has to_csv() and to_json()"
_NO_TERMINAL = "that needs the fiducial command, in a terminal"
_REFUSED = {"output": _TABLE_ONLY, "format": _TABLE_ONLY,
            "watch": _NO_TERMINAL, "serve": _NO_TERMINAL, "help": _NO_TERMINAL}

# The command's errors that leave the table whole: the input showed no target,
# or too little for a plot, a spectrum or a calibration. The command ends with
# its first error, so these never hide one that cut the measurement short.
_TOO_LITTLE_SEEN = re.compile("nothing was measured: |.+ is not written: ")
# Seconds for an interrupted command to finish its files.
_PATIENCE = 3


def _stop(child: "subprocess.Popen[bytes]") -> None:
    try:
        child.terminate()
        child.communicate(timeout=_PATIENCE)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()


def _run(*arguments: str) -> tuple[int, bytes, list[str]]:
    """The command's exit status, its output and its notices."""
    with subprocess.Popen([_paths.command(), "measure", *arguments],
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as child:
        try:
            output, log = child.communicate()
        except BaseException:
            _stop(child)
            raise

    text = log.decode(errors="replace")
    notices = re.findall(r"^fiducial: (?:warning: )?(.*)", text, re.M)
    if child.returncode not in (0, 1, 2) or (child.returncode and not notices):
        raise RuntimeError("the fiducial command ended with status "
                           f"{child.returncode}: {text.strip()}")
    return child.returncode, output, notices


@functools.cache
def known_options() -> dict[str, bool]:
    """Whether each of the command's options takes a value."""
    usage = _run("--help")[1].decode(errors="replace")
    found = re.findall(r"^  (?:-\w, )?--([-\w]+)(=?)", usage, re.M)
    return {name.replace("-", "_"): bool(sign) for name, sign in found
            if name not in _REFUSED}


def _to_arguments(options: Mapping[str, object]) -> list[str]:
    arguments = []
    for name, value in options.items():
        if name in _REFUSED:
            raise TypeError(f"measure() takes no {name!r}: {_REFUSED[name]}")
        check_name(name, known_options(), "measure")
        flag = "--" + name.replace("_", "-")
        if isinstance(value, datetime.timedelta):
            value = value.total_seconds()

        if value is None:
            continue
        if known_options()[name]:
            text = to_text(name, value, takes_number=True)
            arguments.append(f"{flag}={text}")
        elif to_flag(name, value):
            arguments.append(flag)
    return arguments


def _to_inputs(path: object) -> list[str]:
    paths = path if isinstance(path, (list, tuple)) else [path]
    if not paths:
        raise ValueError("path is an empty list")
    for one in paths:
        if not isinstance(one, (str, bytes, os.PathLike)):
            raise wrong_type("path", "a string, a path or a list of them", one)
    return [to_text("path", one, takes_number=False) for one in paths]


def _with_underscores(message: str) -> str:
    """Names the options as measure() does."""
    def rename(match: re.Match[str]) -> str:
        name = match[1].replace("-", "_")
        return name if name in known_options() else match[0]

    return re.sub(r"(?<!\S)--([-\w]+)", rename, message)


def _read_table(csv: bytes) -> "pandas.DataFrame":
    import pandas

    columns = csv[:csv.index(b"\n")].decode().split(",")
    types = dict.fromkeys(columns, "float64")
    types.update(dict.fromkeys(_TEXTS, "str"), frame="int64")
    table = pandas.read_csv(
        io.BytesIO(csv), dtype=types, float_precision="round_trip",
        keep_default_na=False, na_values=[""], encoding_errors="replace")

    for column in _FLAGS:
        table[column] = table[column].astype("boolean")
    for column in _TEXTS:
        # The apostrophe only keeps a spreadsheet from seeing a formula.
        table[column] = table[column].str.replace(r"^'(\s*[-=+@])", r"\1",
                                                  regex=True)
    return table


def measure(path: Path | Sequence[Path],
            **options: object) -> "pandas.DataFrame":
    """Measures a video, and returns a row for each target in each frame.

    `path` is a video, a picture, a folder or list of pictures, or any other
    input of `fiducial measure`. The keyword arguments are that command's
    options, with underscores: `calibration`, `marker_size`, `board`, `lag`,
    `duration`, `plot` and so on. The columns are those of its CSV.

    If no target is tracked, a FiducialWarning gives the likely reason, and
    the table has no rates. A plot, a spectrum or a calibration that would have
    nothing to hold is not written, with a warning too.

    Raises TypeError for an unknown name or a wrong type, ValueError for a bad
    value or a malformed file, OSError for a file that cannot be read or
    written, and ImportError without pandas.
    """
    try:
        import pandas  # noqa: F401
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError("measure() needs pandas",
                                  name=error.name) from error

    status, csv, notices = _run(*_to_arguments(options), "--format=csv", "--",
                                *_to_inputs(path))
    notices = [_with_underscores(notice) for notice in notices]
    failed = status != 0 and not (csv and _TOO_LITTLE_SEEN.match(notices[-1]))
    for notice in notices[:-1] if failed else notices:
        warnings.warn(notice, FiducialWarning, stacklevel=2)
    if failed:
        raise exception_for(notices[-1])
    return _read_table(csv)
