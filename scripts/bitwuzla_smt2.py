#!/usr/bin/env python3
"""Bitwuzla as an SMT-LIB solver on standard input. Its PyPI package has no program."""

import sys

import bitwuzla


def main() -> None:
    parser = bitwuzla.Parser(bitwuzla.TermManager(), bitwuzla.Options())
    try:
        parser.parse("<stdin>")
    except bitwuzla.BitwuzlaException as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
