"""Prints the package's folder, then each FOLDER as seen from there.

Usage: layout.py PREFIX SITE_FOLDER FOLDER...
Folders are relative to PREFIX. An empty SITE_FOLDER is chosen here.
"""
import os
import site
import sys
import sysconfig


def choose_site_folder(prefix: str) -> str:
    """One that this Python searches, if the prefix has such a one."""
    for folder in site.getsitepackages():
        if folder.startswith(os.path.join(prefix, "lib")):
            return folder
    return sysconfig.get_path("platlib", "posix_prefix",
                              {"base": prefix, "platbase": prefix})


def main(prefix: str, site_folder: str, *folders: str) -> None:
    package = os.path.join(prefix, site_folder or choose_site_folder(prefix),
                           "gstfiducial")
    print(package)
    for folder in folders:
        print(os.path.relpath(os.path.join(prefix, folder), package))


if __name__ == "__main__":
    main(*sys.argv[1:])
