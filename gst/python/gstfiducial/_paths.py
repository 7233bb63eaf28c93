"""Where the plugin and the command are."""
import os
import shutil

from . import _native

# A virtual environment may hold only a link to the package.
_PACKAGE = os.path.dirname(os.path.realpath(__file__))


def _installed(folder: str, name: str) -> str:
    return os.path.normpath(os.path.join(_PACKAGE, folder, name))


def plugin() -> str:
    """The file that was installed with the package, which need not exist."""
    return _installed(_native.PLUGIN_DIR, "libgstfiducial.so")


def command() -> str:
    """The one that was installed with the package, or else that on PATH."""
    installed = _installed(_native.COMMAND_DIR, "fiducial")
    found = shutil.which(installed) or shutil.which("fiducial")
    if not found:
        raise RuntimeError(
            f"the fiducial command is neither at {installed} nor on PATH")
    return found
