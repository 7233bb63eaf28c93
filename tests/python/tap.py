"""Runs a module's unittest cases, and reports them as Meson expects."""
import sys
import unittest


def main():
    loader = unittest.defaultTestLoader
    suites = loader.loadTestsFromModule(sys.modules["__main__"])
    cases = [case for suite in suites for case in suite]
    print(f"1..{len(cases)}")
    for number, case in enumerate(cases, 1):
        result = case.run(unittest.TestResult())
        verdict = "ok" if result.wasSuccessful() else "not ok"
        skip = f" # SKIP {result.skipped[0][1]}" if result.skipped else ""
        print(f"{verdict} {number} {case.id()}{skip}", flush=True)
        for part, trace in result.errors + result.failures:
            print(part, trace, file=sys.stderr)
