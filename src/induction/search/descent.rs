//! Conjectures how large a function's results are, by fitting linear bounds to samples.
//!
//! Where a function recurses on the result of another, as quicksort does on that of a filter, these
//! lemmas show that the argument is smaller, and so allow induction along that recursion.

use crate::induction::program::Program;
use crate::induction::terms::{Bank, Polynomial};
use crate::induction::testing::{Tester, Value};
use crate::logic::{OrderedSet, SortId, TermId, Terms};

const ROWS: usize = 120;
const MAX_CALLS: usize = 16;
const MAX_OFFSET: i64 = 3;

/// Integer terms, of which the first is about a call's result and the others are about its
/// arguments, with their values in some samples.
struct Table {
    terms: Terms,
    rows: Vec<Vec<i64>>,
}

/// Each conjecture as a list of literals that cannot all be true.
pub fn conjectures(bank: &mut Bank, program: &Program, tester: &mut Tester) -> Vec<Vec<TermId>> {
    let mut found = Vec::new();
    let mut shapes: OrderedSet<TermId> = OrderedSet::default();
    for &symbol in &program.relevant {
        let Some(function) = program.functions.get(&symbol) else { continue };
        for case in &function.cases {
            for call in function.recursive_calls(bank, case) {
                for inner in bank.calls_in(bank.args(call)) {
                    shapes.insert(shape_of(bank, inner));
                }
            }
        }
        if bank.symbol(symbol).sort == SortId::INT {
            let (call, zero) = (bank.generic_call(symbol), bank.int(0));
            found.push(vec![bank.lt(call, zero)]);
        }
    }
    for call in shapes.into_iter().take(MAX_CALLS) {
        if program.function(bank, call).is_some()
            && let Some(table) = Table::of(bank, program, tester, call)
        {
            found.extend(table.conjectures(bank));
        }
    }
    found
}

/// `call` with a variable for each argument that is no value.
fn shape_of(bank: &mut Bank, call: TermId) -> TermId {
    let mut args = bank.owned_args(call);
    for (number, arg) in args.iter_mut().enumerate() {
        if !bank.is_value(*arg) {
            let sort = bank.sort_of(*arg);
            *arg = bank.variable(sort, number);
        }
    }
    bank.with_args(call, &args)
}

impl Table {
    fn of(bank: &mut Bank, program: &Program, tester: &mut Tester, call: TermId) -> Option<Self> {
        let variables = bank.variables_of(&[call]);
        let mut magnitude = |term: TermId| {
            if bank.sort_of(term) == SortId::INT { Some(term) } else { program.size_of(bank, term) }
        };
        let mut terms = Terms::from_slice(&[magnitude(call)?]);
        terms.extend(variables.iter().filter_map(|&variable| magnitude(variable)).take(3));
        let mut samples: Vec<Vec<Option<Value>>> = Vec::new();
        for &variable in &variables {
            let sort = bank.sort_of(variable);
            samples.push((0..ROWS).map(|row| Some(tester.sample(sort, 4 + row % 4))).collect());
        }
        let samples: Vec<&[Option<Value>]> = samples.iter().map(Vec::as_slice).collect();
        let columns: Vec<Vec<Option<Value>>> = terms
            .iter()
            .map(|&term| tester.evaluate(bank, term, &variables, &samples, ROWS))
            .collect();
        let row = |row: usize| -> Option<Vec<i64>> {
            columns.iter().map(|column| column[row].filter(|value| value.abs() < 1 << 32)).collect()
        };
        let rows: OrderedSet<Vec<i64>> = (0..ROWS).filter_map(row).collect();
        Some(Self { terms, rows: rows.into_iter().collect() })
    }

    /// One equation if there is one. Otherwise the tight bounds, and the equations that hold where
    /// one argument is at most another.
    fn conjectures(&self, bank: &mut Bank) -> Vec<Vec<TermId>> {
        let zero = bank.int(0);
        let all: Vec<&[i64]> = self.rows.iter().map(Vec::as_slice).collect();
        if let Some(sum) = self.equation(bank, &all) {
            return vec![vec![bank.ne(sum, zero)]];
        }
        let mut found = Vec::new();
        for factors in self.factors() {
            for sign in [1, -1] {
                let factors: Vec<i64> = factors.iter().map(|factor| sign * factor).collect();
                let values: Vec<i64> = all.iter().map(|row| product(&factors, row)).collect();
                let least = values.iter().copied().min().unwrap_or(i64::MAX);
                let tight = values.iter().filter(|&&value| value == least).count();
                if least.abs() <= MAX_OFFSET && tight >= self.terms.len() && tight * 8 >= all.len()
                {
                    let sum = self.sum(bank, &factors, -least);
                    found.push(vec![bank.lt(sum, zero)]);
                }
            }
        }
        if let [_, first, second] = self.terms[..] {
            for (low, high, condition) in
                [(1, 2, bank.le(first, second)), (2, 1, bank.le(second, first))]
            {
                let some: Vec<&[i64]> =
                    all.iter().copied().filter(|row| row[low] <= row[high]).collect();
                if let Some(sum) = self.equation(bank, &some) {
                    found.push(vec![condition, bank.ne(sum, zero)]);
                }
            }
        }
        found
    }

    /// A term that is zero in all these rows.
    fn equation(&self, bank: &mut Bank, rows: &[&[i64]]) -> Option<TermId> {
        let factors = self.factors().into_iter().find(|factors| {
            rows.len() > self.terms.len()
                && rows.iter().all(|row| product(factors, row) == product(factors, rows[0]))
        })?;
        Some(self.sum(bank, &factors, -product(&factors, rows[0])))
    }

    /// The coefficients to try, one for each term. A lone argument may be halved or doubled.
    fn factors(&self) -> Vec<Vec<i64>> {
        if self.terms.len() == 2 {
            let pairs = [[1, 0], [1, -1], [2, -1], [3, -1], [3, -2], [1, -2]];
            return pairs.map(Vec::from).into();
        }
        let mut all = vec![vec![1]];
        for _ in 1..self.terms.len() {
            let extended = |known: &Vec<i64>| [0, -1, 1].map(|next| [&known[..], &[next]].concat());
            all = all.iter().flat_map(extended).collect();
        }
        all
    }

    fn sum(&self, bank: &mut Bank, factors: &[i64], constant: i64) -> TermId {
        let mut sum = Polynomial::constant(constant);
        for (&factor, &term) in factors.iter().zip(&self.terms) {
            sum = sum.plus(factor, &Polynomial::atom(term)).unwrap_or_default();
        }
        sum.term(bank)
    }
}

fn product(factors: &[i64], row: &[i64]) -> i64 {
    factors.iter().zip(row).map(|(factor, value)| factor * value).sum()
}
