#!/usr/bin/env python3
"""Compares adt2euf with the solvers that are installed, on each folder's SMT-LIB files.

Prints a Markdown table. Exits with 1 if two solvers contradict each other on a file.
"""

import argparse
import contextlib
import importlib.util
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent
PROGRAM = str(SCRIPTS.parent / "target/release/adt2euf")
DEFAULT_PEERS = "reduct + Yices,Z3,cvc5"
# Only exact clauses count, since a verdict on an abstraction need not carry over.
CLAUSES_TO_Z3 = """c=$("$0" --emit horn "$1") && case $c in *"; Both sat and unsat"*)
printf '%s\\n' "$c" | z3 -in ;; esac"""


@dataclass
class Result:
    verdicts: list[str]
    solved: bool
    seconds: float


Results = dict[str, list[Result]]


def installed_solvers() -> dict[str, list[str]]:
    """Each command takes a file as its last argument."""
    solvers = {"adt2euf": [PROGRAM, "--solve"]}
    if shutil.which("yices-smt2"):
        solvers["reduct + Yices"] = ["sh", "-c", '"$0" "$1" | yices-smt2 --incremental', PROGRAM]
    if shutil.which("z3"):
        solvers["Z3"] = ["z3"]
        solvers["clauses + Z3"] = ["sh", "-c", CLAUSES_TO_Z3, PROGRAM]
    if shutil.which("cvc5"):
        solvers["cvc5"] = ["cvc5", "--incremental"]
    elif importlib.util.find_spec("cvc5"):
        solvers["cvc5"] = [sys.executable, str(SCRIPTS / "cvc5_smt2.py")]
    if "cvc5" in solvers:
        solvers["cvc5 with induction"] = [*solvers["cvc5"], "--quant-ind", "--conjecture-gen"]
    return solvers


def attempt(command: list[str], path: Path, timeout: float) -> Result:
    start = time.monotonic()
    child = subprocess.Popen(
        [*command, str(path)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    try:
        output = child.communicate(timeout=timeout)[0].decode(errors="replace")
    except subprocess.TimeoutExpired:
        return Result([], False, timeout)
    finally:
        seconds = time.monotonic() - start
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.wait()
    verdicts = [line for line in output.splitlines() if line in ("sat", "unsat", "unknown")]
    return Result(verdicts, bool(verdicts) and "unknown" not in verdicts, seconds)


def compare(solvers: dict[str, list[str]], paths: list[Path], timeout: float, jobs: int) -> Results:
    """The solvers take turns on each file, so that all meet the same load."""
    with ThreadPoolExecutor(jobs) as pool:
        runs = [
            {name: pool.submit(attempt, call, path, timeout) for name, call in solvers.items()}
            for path in paths
        ]
    return {name: [run[name].result() for run in runs] for name in solvers}


def contradictions(paths: list[Path], results: Results) -> list[Path]:
    def clash(own: tuple[Result, ...]) -> bool:
        answers = [result.verdicts for result in own if result.verdicts]
        return any({"sat", "unsat"} <= set(check) for check in zip(*answers, strict=False))

    by_file = zip(*results.values(), strict=True)
    return [path for path, own in zip(paths, by_file, strict=True) if clash(own)]


def summary(results: list[Result]) -> str:
    solved = sum(result.solved for result in results)
    return f"{solved} ({sum(result.seconds for result in results):.1f} s)"


def plot(folders: dict[str, Results], target: Path) -> None:
    from matplotlib.figure import Figure

    columns = min(3, len(folders))
    rows = -(-len(folders) // columns)
    figure = Figure(figsize=(4 * columns, 3 * rows), layout="constrained")
    for place, (folder, results) in enumerate(folders.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        for name, own in results.items():
            times = sorted(result.seconds for result in own if result.solved)
            marker = "." if len(own) < 200 else ""
            axes.step(times, range(1, len(times) + 1), where="post", marker=marker, label=name)
        axes.set(title=folder, xscale="log", xlabel="seconds per file", ylabel="files solved")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    figure.axes[0].legend()
    figure.savefig(target, dpi=80)


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="searched for .smt2 files")
    parser.add_argument("--timeout", type=float, default=10, help="seconds per file (10)")
    parser.add_argument("--jobs", type=int, default=2, help="runs at a time (2)")
    parser.add_argument("--every", type=int, default=1, help="take every Nth file")
    parser.add_argument("--plot", type=Path, help="draw files solved against time into this image")
    parser.add_argument(
        "--peers",
        default=DEFAULT_PEERS,
        help=f"also `cvc5 with induction` and `clauses + Z3` ({DEFAULT_PEERS})",
    )
    args = parser.parse_args()
    files = {folder: sorted(folder.rglob("*.smt2"))[:: args.every] for folder in args.folders}
    if empty := [str(folder) for folder, paths in files.items() if not paths]:
        parser.error(f"no .smt2 file in {', '.join(empty)}")

    wanted = ["adt2euf", *args.peers.split(",")]
    solvers = {name: call for name, call in installed_solvers().items() if name in wanted}
    print(f"| Folder | Files | {' | '.join(solvers)} | adt2euf's slowest solved |")
    print("|---" * (len(solvers) + 3) + "|")
    folders: dict[str, Results] = {}
    clashes: list[Path] = []
    for folder, paths in files.items():
        results = folders[folder.resolve().name] = compare(solvers, paths, args.timeout, args.jobs)
        cells = " | ".join(summary(own) for own in results.values())
        slowest = max((own.seconds for own in results["adt2euf"] if own.solved), default=0)
        print(f"| {folder.resolve().name} | {len(paths)} | {cells} | {slowest:.2f} s |", flush=True)
        clashes += contradictions(paths, results)
    for path in clashes:
        print(f"the solvers contradict each other on {path}", file=sys.stderr)
    if args.plot:
        plot(folders, args.plot)
    return int(bool(clashes))


if __name__ == "__main__":
    sys.exit(main())
