#!/usr/bin/env python3
"""Prints a dialogue in which a list grows or shrinks for some steps, with a check after each."""

import argparse


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", type=int)
    steps: int = parser.parse_args().steps
    print("(set-logic ALL)(declare-datatype List ((nil) (cons (head Int) (tail List))))")
    print("(declare-const x0 List)(assert (= x0 nil))")
    for step in range(1, steps + 1):
        old, new = f"x{step - 1}", f"x{step}"
        pushed = f"(= {new} (cons v{step} {old}))"
        popped = f"(and ((_ is cons) {old}) (= {new} (tail {old})))"
        print(f"(declare-const {new} List)(declare-const v{step} Int)")
        print(f"(assert (or {pushed} {popped}))(assert (distinct {new} nil))(check-sat)")


if __name__ == "__main__":
    main()
