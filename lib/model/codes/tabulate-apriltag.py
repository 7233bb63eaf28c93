#!/usr/bin/python3
"""Writes the *.inc files beside it from libapriltag; see apriltag.c."""
import base64
import ctypes
import textwrap
from pathlib import Path

FAMILIES = "Standard41h12 Standard52h13 Custom48h12 Circle21h7 Circle49h12"
STRIDE = 982451653


class Family(ctypes.Structure):
    """The start of apriltag_family_t."""

    _fields_ = [
        ("n_codes", ctypes.c_uint32),
        ("codes", ctypes.POINTER(ctypes.c_uint64)),
        ("width_at_border", ctypes.c_int),
        ("total_width", ctypes.c_int),
        ("reversed_border", ctypes.c_bool),
        ("n_bits", ctypes.c_uint32),
    ]


def leb128(number: int) -> bytes:
    if number < 128:
        return bytes([number])
    return bytes([number % 128 + 128]) + leb128(number // 128)


def tabulate(family: Family) -> str:
    modulus = 2**family.n_bits
    inverse = pow(STRIDE, -1, modulus)
    codes = family.codes[: family.n_codes]
    steps = [(b - a) * inverse % modulus for a, b in zip(codes, codes[1:])]
    text = base64.b64encode(b"".join(map(leb128, steps))).decode()
    lines = "".join(f'"{line}"\n' for line in textwrap.wrap(text, 76))
    return (
        "/* Written by tabulate-apriltag.py. */\n"
        f"{family.n_codes}, {codes[0]:#x}, {sum(steps)},\n{lines}"
    )


def main() -> None:
    library = ctypes.CDLL("libapriltag.so.3")
    for name in FAMILIES.split():
        create = library[f"tag{name}_create"]
        create.restype = ctypes.POINTER(Family)
        path = Path(__file__).with_name(f"{name.lower()}.inc")
        path.write_text(tabulate(create().contents))


if __name__ == "__main__":
    main()
