"""Prints problems as z3py does, each after a line that gives z3py's own verdict."""

import z3


def lists():
    declaration = z3.Datatype("IntList")
    declaration.declare("nil")
    declaration.declare("cons", ("head", z3.IntSort()), ("tail", declaration))
    sort = declaration.create()
    x, y = z3.Consts("x y", sort)
    yield [sort.is_cons(x), sort.tail(x) == y, sort.tail(y) == x, sort.is_cons(y)]
    yield [sort.is_cons(x), sort.tail(x) == y, sort.head(x) < -3, z3.Not(sort.is_nil(y))]

    length = z3.RecFunction("length", sort, z3.IntSort())
    z3.RecAddDefinition(length, [x], z3.If(sort.is_nil(x), 0, 1 + length(sort.tail(x))))
    yield [length(y) == 2]
    yield [length(sort.cons(1, sort.nil)) != 1]


def enumerations():
    sort, _ = z3.EnumSort("Colour", ["red", "green", "blue"])
    nodes = z3.Consts("a b c d", sort)
    yield [z3.Distinct(*nodes)]
    yield [z3.Distinct(*nodes[:3])]


def records():
    sort, pair, (first, second) = z3.TupleSort("pair", [z3.BitVecSort(8), z3.RealSort()])
    table = z3.Array("table", z3.IntSort(), sort)
    changed = z3.Store(table, 1, pair(200, z3.Q(-1, 3)))
    yield [z3.ULT(first(changed[1]), 100)]
    yield [second(changed[z3.Int("i")]) > 0, z3.Extract(3, 0, first(table[2])) == 9]


def counting():
    flags = z3.Bools("p q r")
    yield [z3.AtMost(*flags, 1), z3.AtLeast(*flags, 2)]
    yield [z3.PbEq([(flags[0], 2), (flags[1], 3), (flags[2], 4)], 6), z3.Xor(*flags[:2])]


def quantifiers():
    sort = z3.DeclareSort("Key")
    rank = z3.Function("rank", sort, z3.IntSort())
    key, other = z3.Consts("key other", sort)
    yield [z3.ForAll([key], rank(key) > 0, patterns=[rank(key)]), rank(other) < 0]


for family in (lists, enumerations, records, counting, quantifiers):
    for formulas in family():
        solver = z3.Solver()
        solver.add(formulas)
        before = [solver.to_smt2(), solver.sexpr() + "(check-sat)"]
        verdict = solver.check()
        for script in [*before, solver.sexpr() + "(check-sat)"]:
            print(f";; z3py says {verdict}\n{script}")
