"""The elements' and the command's messages, as exceptions and warnings."""
import errno
import os

_FILE_ERRORS = (errno.ENOENT, errno.EACCES, errno.EISDIR, errno.ENOTDIR,
                errno.ENOSPC, errno.EROFS, errno.EIO)


class FiducialWarning(UserWarning):
    """The measurement goes on, but something about it needs attention."""


def exception_for(message: str) -> Exception:
    """An OSError of the kind that the message quotes, or a ValueError."""
    for code in _FILE_ERRORS:
        if f": {os.strerror(code)}" in message:
            return OSError(code, message)
    return ValueError(message)
