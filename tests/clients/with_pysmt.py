"""Drives the solver whose command line is given through pySMT, and prints what pySMT concludes."""

import sys

from pysmt.logics import QF_AUFBVLIRA
from pysmt.shortcuts import (
    BV,
    GT,
    And,
    BVMul,
    Equals,
    Function,
    Int,
    Not,
    Plus,
    Real,
    Select,
    Solver,
    Store,
    Symbol,
    Times,
    get_env,
)
from pysmt.typing import INT, REAL, ArrayType, BVType, FunctionType

get_env().factory.add_generic_solver("candidate", sys.argv[1:], [QF_AUFBVLIRA])
x, y = Symbol("x", INT), Symbol("y", INT)
ratio = Symbol("ratio", REAL)
byte = Symbol("byte", BVType(8))
memory = Symbol("memory", ArrayType(INT, INT))
f = Symbol("f", FunctionType(INT, [INT]))


def solver():
    return Solver(name="candidate", logic=QF_AUFBVLIRA)


with solver() as s:
    print("valid:", s.is_valid(Equals(Select(Store(memory, x, y), x), y)))
    print("valid:", s.is_valid(Equals(Function(f, [x]), Function(f, [y]))))

# pySMT does not declare a symbol again after `reset-assertions`, since Z3 keeps it.
with solver() as s:
    s.add_assertion(And(GT(x, y), Not(GT(Plus(x, Int(1)), y))))
    print("sat:", s.solve())
    s.reset_assertions()
    s.add_assertion(GT(x, y))
    print("sat:", s.solve())

with solver() as s:
    s.add_assertion(Equals(Plus(x, Int(7)), Int(3)))
    s.add_assertion(Equals(Times(ratio, Real(3)), Real(-1)))
    s.add_assertion(Equals(BVMul(byte, BV(3, 8)), BV(1, 8)))
    print("sat:", s.solve())
    print("values:", *(s.get_py_value(symbol) for symbol in (x, ratio, byte)))
