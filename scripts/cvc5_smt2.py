#!/usr/bin/env python3
"""cvc5 as an SMT-LIB solver on one file. Its PyPI package has no program."""

import sys
from pathlib import Path

import cvc5


def main() -> None:
    path = Path(sys.argv[1])
    text = path.read_bytes()
    solver = cvc5.Solver(cvc5.TermManager())
    # The bindings are incremental by default and the program is not, which is faster.
    solver.setOption("incremental", str(text.count(b"(check-sat") > 1 or b"(push" in text).lower())
    parser = cvc5.InputParser(solver)
    parser.setFileInput(cvc5.InputLanguage.SMT_LIB_2_6, str(path))
    while not (command := parser.nextCommand()).isNull():
        print(command.invoke(solver, parser.getSymbolManager()), end="", flush=True)


if __name__ == "__main__":
    main()
