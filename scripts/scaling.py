#!/usr/bin/env python3
"""Prints time and peak memory on generated inputs of one and ten times a size, as a Markdown table.

Needs the program that scripts/run builds.
"""

import multiprocessing
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from benchmark import PROGRAM

LIST = "(declare-datatype List ((nil) (cons (head Int) (tail List))))"
PAIR = f"{LIST}(declare-const x List)(declare-const y List)"


def deep_term(count: int) -> str:
    return f"{PAIR}(assert (distinct x {'(cons 1 ' * count}y{')' * count}))"


def let_chain(count: int) -> str:
    chain = "".join(f"(let ((y{n + 1} (cons {n} y{n}))) " for n in range(count))
    return f"{PAIR}(assert (let ((y0 y)) {chain}(= x y{count}){')' * count}))"


def enumeration(count: int) -> str:
    values = "".join(f"(c{n})" for n in range(count))
    constants = "(declare-const x E)(declare-const y E)"
    return f"(declare-datatype E ({values})){constants}(assert (distinct x y c0))"


def wide_distinct(count: int) -> str:
    constants = "".join(f"(declare-const x{n} List)" for n in range(count))
    return f"{LIST}{constants}(assert (distinct {' '.join(f'x{n}' for n in range(count))}))"


def many_assertions(count: int) -> str:
    step = (
        "(declare-const stack_{1} List)\n"
        "(assert (or (= stack_{1} stack_{0}) (and ((_ is cons) stack_{0})"
        " (< {0} (head stack_{0})) (= stack_{1} (tail stack_{0})))))\n"
    )
    steps = "".join(step.format(n, n + 1) for n in range(count))
    return f"{LIST}(declare-const stack_0 List)\n{steps}"


SHAPES: dict[str, tuple[Callable[[int], str], int]] = {
    "term depth": (deep_term, 100_000),
    "`let` depth": (let_chain, 100_000),
    "constructors": (enumeration, 100_000),
    "terms in a `distinct`": (wide_distinct, 10_000),
    "assertions": (many_assertions, 56_000),
}


def generate(name: str, count: int, path: Path) -> None:
    path.write_text(SHAPES[name][0](count) + "(check-sat)\n")


def measure(*args: str) -> str:
    """The best time of three runs, and the peak memory."""
    runs: list[tuple[float, int]] = []
    for _ in range(3):
        start = time.monotonic()
        child = subprocess.Popen([PROGRAM, *args], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            return "failed"
        runs.append((time.monotonic() - start, usage.ru_maxrss))
    seconds, kibibytes = min(runs)
    return f"{seconds:.2f} s, {kibibytes * 1024 / 1e6:.0f} MB"


def main() -> None:
    print("| Shape | Count | Input | Translation | `--solve` |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "input.smt2"
        for name, (_, base) in SHAPES.items():
            for count in (base, 10 * base):
                # A child inherits this process's peak memory, so the text is built elsewhere.
                writer = multiprocessing.Process(target=generate, args=(name, count, path))
                writer.start()
                writer.join()
                cells = f"{measure(str(path))} | {measure('--solve', str(path))}"
                size = path.stat().st_size / 1e6
                print(f"| {name} | {count:,} | {size:.1f} MB | {cells} |", flush=True)


if __name__ == "__main__":
    main()
