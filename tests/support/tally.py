"""Sums up Meson's test logs as "N passed, N failed, N skipped"."""
import collections
import json
import sys


def tally(program: dict[str, str]) -> collections.Counter[str]:
    counts: collections.Counter[str] = collections.Counter()
    for line in program["stdout"].splitlines():
        if line.startswith("ok "):
            counts["skipped" if "# SKIP" in line else "passed"] += 1
        elif line.startswith("not ok "):
            counts["failed"] += 1
    # A program that crashed or timed out may have reported no failed case.
    if program["result"] not in ("OK", "SKIP"):
        counts["failed"] = max(counts["failed"], 1)
    elif not counts:
        counts["passed" if program["result"] == "OK" else "skipped"] = 1
    return counts


def main() -> None:
    total: collections.Counter[str] = collections.Counter()
    for path in sys.argv[1:]:
        with open(path, encoding="utf-8") as log:
            for line in log:
                total += tally(json.loads(line))
    kinds = ("passed", "failed", "skipped")
    print(", ".join(f"{total[kind]} {kind}" for kind in kinds))


if __name__ == "__main__":
    main()
