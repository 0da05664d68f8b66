//! Conjectures of common shapes that are too large to reach by enumeration: that an
//! operation is associative, that a function distributes over one, and that an accumulator can be taken out of a call.

use super::prover::Prover;
use crate::induction::program::Program;
use crate::induction::terms::Bank;
use crate::induction::testing::Finding;
use crate::logic::{Op, SortId, TermId, Terms};

const MAX_FUNCTIONS: usize = 24;
const TESTS: usize = 40;

/// A function applied to distinct variables, with one of its arguments singled out.
#[derive(Clone, Copy)]
struct Hole {
    call: TermId,
    variable: TermId,
}

impl Hole {
    fn filled(self, bank: &mut Bank, term: TermId) -> TermId {
        bank.replace(self.call, &[(self.variable, term)])
    }
}

struct Templates<'a> {
    bank: &'a mut Bank,
    /// Each relevant function on variables. No two of them share one.
    calls: Vec<TermId>,
    next_variable: usize,
    found: Vec<Vec<TermId>>,
}

/// The instances of the shapes that pass a few tests, each as the literal that denies it.
pub fn conjectures(prover: &mut Prover) -> Vec<Vec<TermId>> {
    let program = prover.rewriter.program.clone();
    let mut templates = Templates::new(&mut prover.rewriter.bank, &program);
    let mut holes = Vec::new();
    for call in templates.calls.clone() {
        holes.extend(templates.bank.args(call).iter().map(|&variable| Hole { call, variable }));
    }
    for call in templates.calls.clone() {
        templates.add_regroupings(call);
    }
    for &hole in &holes {
        templates.add_distributions(hole);
        templates.add_accumulations(hole, &holes);
    }
    let mut found = templates.found;
    found.retain(|literals| prover.test(literals, TESTS) == Finding::Passed);
    found
}

impl<'a> Templates<'a> {
    fn new(bank: &'a mut Bank, program: &Program) -> Self {
        let mut templates = Self { bank, calls: Vec::new(), next_variable: 0, found: Vec::new() };
        let defined = program.relevant.iter().filter(|&own| program.functions.contains_key(own));
        for &symbol in defined.take(MAX_FUNCTIONS) {
            let sorts = templates.bank.symbol(symbol).parameters.clone();
            let variables: Terms = sorts.into_iter().map(|sort| templates.variable(sort)).collect();
            templates.calls.push(templates.bank.apply(symbol, &variables));
        }
        templates
    }

    fn variable(&mut self, sort: SortId) -> TermId {
        self.next_variable += 1;
        self.bank.variable(sort, self.next_variable)
    }

    /// The results of all binary operations of their sort on two terms.
    fn combinations(&mut self, left: TermId, right: TermId) -> Terms {
        let sort = self.bank.sort_of(left);
        let built_in: &[Op] = match sort {
            SortId::INT => &[Op::Add, Op::Mul],
            SortId::BOOL => &[Op::And, Op::Or],
            _ => &[],
        };
        let mut results: Terms =
            built_in.iter().map(|&op| self.bank.operation(op, &[left, right])).collect();
        for &call in &self.calls {
            let args = self.bank.args(call);
            if args.len() == 2
                && args.iter().chain([&call]).all(|&own| self.bank.sort_of(own) == sort)
            {
                results.push(self.bank.with_args(call, &[left, right]));
            }
        }
        results
    }

    /// Conjectures that `whole` is some combination of two terms, in either order.
    fn add_combinations(&mut self, whole: TermId, left: TermId, right: TermId) {
        for combination in [self.combinations(left, right), self.combinations(right, left)].concat()
        {
            self.found.push(vec![self.bank.ne(whole, combination)]);
        }
    }

    /// `f(f(x, y), z) = f(x, f(y, z))` and `f(x, f(y, z)) = f(y, f(x, z))`. With commutativity, these
    /// two let rewriting sort the operands.
    fn add_regroupings(&mut self, call: TermId) {
        let sort = self.bank.sort_of(call);
        let &[x, y] = self.bank.args(call) else { return };
        if self.bank.sort_of(y) != sort {
            return;
        }
        let (other, bank) = (self.variable(self.bank.sort_of(x)), &mut *self.bank);
        let (inner, outer) =
            (bank.with_args(call, &[other, y]), bank.with_args(call, &[other, call]));
        if bank.sort_of(x) == sort {
            let front = bank.with_args(call, &[other, x]);
            let regrouped = bank.with_args(call, &[front, y]);
            self.found.push(vec![bank.ne(regrouped, outer)]);
        }
        let swapped = bank.with_args(call, &[x, inner]);
        self.found.push(vec![bank.ne(swapped, outer)]);
    }

    /// `f(g(x, y)) = h(f(x), f(y))`
    fn add_distributions(&mut self, hole: Hole) {
        let sort = self.bank.sort_of(hole.variable);
        let (left, right) = (self.variable(sort), self.variable(sort));
        let parts = [left, right].map(|part| hole.filled(self.bank, part));
        for inner in self.combinations(left, right) {
            let whole = hole.filled(self.bank, inner);
            self.add_combinations(whole, parts[0], parts[1]);
        }
    }

    /// `f(a) = h(f(c), a)` for a constant `c`, and the same under each function `g` that takes the
    /// result: `g(f(a)) = h(g(f(c)), g(a))`.
    fn add_accumulations(&mut self, hole: Hole, holes: &[Hole]) {
        let sort = self.bank.sort_of(hole.variable);
        if sort != self.bank.sort_of(hole.call) || self.bank.args(hole.call).len() < 2 {
            return;
        }
        for constant in self.constants(sort) {
            let rest = hole.filled(self.bank, constant);
            self.add_combinations(hole.call, rest, hole.variable);
            for &outer in holes {
                if self.bank.sort_of(outer.variable) == sort
                    && self.bank.sort_of(outer.call) != sort
                {
                    let [whole, left, right] =
                        [hole.call, rest, hole.variable].map(|part| outer.filled(self.bank, part));
                    self.add_combinations(whole, left, right);
                }
            }
        }
    }

    /// The values that may be neutral: 0 and 1, or a constructor without fields and its successor.
    fn constants(&mut self, sort: SortId) -> Terms {
        if sort == SortId::INT {
            return [0, 1].into_iter().map(|value| self.bank.int(value)).collect();
        }
        let constructors = self.bank.constructors(sort).to_vec();
        let mut constants = Terms::new();
        for &constructor in &constructors {
            if self.bank.selectors(constructor).is_empty() && constants.len() < 2 {
                constants.push(self.bank.apply(constructor, &[]));
            }
        }
        for &constructor in &constructors {
            if let ([only], true) =
                (&constants[..], self.bank.symbol(constructor).parameters == [sort])
            {
                constants.push(self.bank.apply(constructor, &[*only]));
            }
        }
        constants
    }
}
