"""The extension. Only one thread at a time may use a chain."""
from typing import Any

import numpy.typing as npt

from ._records import Record

VERSION: str
# Where they are installed, relative to the package.
PLUGIN_DIR: str
COMMAND_DIR: str


class Chain:
    """A capsule that owns the running elements."""


def init(plugin_file: bytes, /) -> dict[
        str, tuple[str, float, float, dict[str, int]]]:
    """Loads the plugin. Gives each property's kind, limits and choices."""


def start(properties: dict[str, bytes | int | float], /) -> Chain: ...


def push(chain: Chain, frame: npt.NDArray[Any], nanoseconds: int,
         /) -> list[Record]:
    """Checks and measures a frame. Gives the records that are then ready."""


def drain(chain: Chain, /) -> list[Record]: ...
def rewind(chain: Chain, /) -> None: ...
def pop_notice(chain: Chain, /) -> str | None: ...
