"""The extension. Only one thread at a time may use a chain."""
from ._records import Record

VERSION: str
MAX_SIDE: int
# Where they are installed, relative to the package.
PLUGIN_DIR: str
COMMAND_DIR: str


class Chain:
    """A capsule that owns the running elements."""


def init(plugin_file: bytes, /) -> dict[
        str, tuple[str, float, float, dict[str, int]]]:
    """Loads the plugin. Gives each property's kind, limits and choices."""


def start(properties: dict[str, bytes | int | float], /) -> Chain: ...


def push(chain: Chain, video_format: str, address: int,
         shape: tuple[int, ...], strides: tuple[int, ...], nanoseconds: int,
         /) -> None:
    """Measures the one channel that is at the address."""


def drain(chain: Chain, /) -> None: ...
def rewind(chain: Chain, /) -> None: ...
def pop_record(chain: Chain, /) -> Record | None: ...
def pop_notice(chain: Chain, /) -> str | None: ...
