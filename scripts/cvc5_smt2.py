#!/usr/bin/env python3
"""cvc5 as an SMT-LIB solver on files. Its PyPI package has no program."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import cvc5


def responses(path: Path, flags: list[str], parse_only: bool) -> Iterator[str]:
    text = path.read_bytes()
    solver = cvc5.Solver(cvc5.TermManager())
    # The bindings are incremental by default and the program is not, which is faster.
    solver.setOption("incremental", str(text.count(b"(check-sat") > 1 or b"(push" in text).lower())
    for flag in flags:
        solver.setOption(flag.removeprefix("--"), "true")
    # Without this, cvc5 rejects floats of unusual sizes.
    solver.setOption("fp-exp", str(parse_only).lower())
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
    while not (command := parser.nextCommand()).isNull():
        if not (parse_only and command.getCommandName().startswith("check-sat")):
            yield command.invoke(solver, parser.getSymbolManager())


def main() -> int:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("files", nargs="+", type=Path)
    arguments.add_argument("--parse-only", action="store_true", help="skip the checks")
    # Any other flag, such as --strict-parsing, turns on the option of cvc5 with that name.
    options, flags = arguments.parse_known_args()
    for path in options.files:
        try:
            for response in responses(path, flags, options.parse_only):
                print(response, end="", flush=True)
                if options.parse_only and response.startswith("(error"):
                    raise RuntimeError(response)
        except RuntimeError as error:
            print(f"{path}: {error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
