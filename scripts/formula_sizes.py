#!/usr/bin/env python3
"""Prints the mean size of a folder's formulas before and after reduction, as a Markdown table.

A size is the number of distinct subterms. Needs the program that scripts/run builds.
"""

import argparse
import subprocess
from pathlib import Path
from statistics import mean

from benchmark import PROGRAM


def translate(path: Path, *flags: str) -> tuple[str, dict[str, int]]:
    """The reduct, and the size after each pass."""
    command = [PROGRAM, "--stats", *flags, str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    rows = [line.split() for line in done.stderr.splitlines()]
    return done.stdout, {row[0]: int(row[3]) for row in rows if len(row) == 5 and row[3].isdigit()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="searched for .smt2 files")
    paths = sorted(parser.parse_args().folder.rglob("*.smt2"))
    unsatisfiable = [b":status unsat" in path.read_bytes() for path in paths]
    print("| Encoding | Parsed | Reduced | Simplified and reduced | Unsatisfiable to `false` |")
    print("|---|---|---|---|---|")
    for encoding in ("paper", "compact"):
        plain = [translate(path, "--encoding", encoding, "--no-simplify")[1] for path in paths]
        simple = [translate(path, "--encoding", encoding, "--simplify") for path in paths]
        means = [
            mean(sizes.get("read", 0) for sizes in plain),
            mean(sizes.get("reduce", 0) for sizes in plain),
            mean(sizes.get("reduce", 0) for _, sizes in simple),
        ]
        refuted = sum(
            known and "\n(assert false)\n" in reduct
            for known, (reduct, _) in zip(unsatisfiable, simple, strict=True)
        )
        cells = " | ".join(f"{size:.0f}" for size in means)
        print(f"| `{encoding}` | {cells} | {refuted} of {sum(unsatisfiable)} |")


if __name__ == "__main__":
    main()
