//! Conjectures lemmas by enumerating small terms and comparing their values, as QuickSpec does.

use std::hash::BuildHasher;
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use crate::induction::program::Program;
use crate::induction::terms::{Bank, called};
use crate::induction::testing::{Tester, Value};
use crate::logic::{Map, Op, OrderedMap, OrderedSet, SortId, TermId, Terms};

/// How many values each term is compared on. A row of truth values fits a `u64`.
const ROWS: usize = 48;
/// The first rows have small values, on which evaluation seldom runs out of fuel.
const SMALL_ROWS: usize = 12;
const MAX_OPERATORS: usize = 48;
const MAX_ARITY: usize = 4;
const MAX_TERMS: usize = 60_000;
const MAX_ATOM_SIZE: usize = 5;
const MAX_SMALL_ATOMS: usize = 60;

/// A term's value in each row, where evaluation gave one.
type Column = Rc<[Option<Value>]>;

/// A function, a constructor or an operator, as applied to distinct variables.
struct Operator {
    template: TermId,
    parameters: Terms,
}

/// A literal, with a bit for each row in which it may be true.
#[derive(Clone, Copy)]
struct Literal {
    formula: TermId,
    rows: u64,
    size: usize,
}

pub struct Explorer {
    tester: Tester,
    operators: Vec<Operator>,
    /// The terms that differ from all before them, by sort and size.
    terms: Map<(SortId, usize), Vec<TermId>>,
    columns: Map<TermId, Column>,
    /// Those terms again, by the hash of their sort and their small rows.
    classes: Map<u64, Vec<TermId>>,
    literals: Vec<Literal>,
    /// Applications that are yet to be evaluated, the next one last, as the place of their operator
    /// and their arguments.
    waiting: Vec<(usize, Terms)>,
    /// The size of those.
    pub size: usize,
}

impl Explorer {
    pub fn new(bank: &mut Bank, program: &Rc<Program>, goal: &[TermId]) -> Self {
        let mut explorer = Self {
            tester: Tester::new(bank, program.clone()),
            operators: operators(bank, program, goal),
            terms: Map::default(),
            columns: Map::default(),
            classes: Map::default(),
            literals: Vec::new(),
            waiting: Vec::new(),
            size: 0,
        };
        for (sort, count) in explorer.variable_counts(bank) {
            for number in 0..count {
                let size = |row: usize| if row < SMALL_ROWS { 2 + row % 3 } else { 3 + row % 5 };
                let column = (0..ROWS).map(|row| Some(explorer.tester.sample(sort, size(row))));
                let column: Column = column.collect();
                explorer.add(bank, sort, number, column);
            }
        }
        explorer
    }

    fn add(&mut self, bank: &mut Bank, sort: SortId, number: usize, column: Column) {
        let variable = bank.variable(sort, number);
        self.classes.entry(class_of(sort, &column)).or_default().push(variable);
        self.terms.entry((sort, 1)).or_default().push(variable);
        self.columns.insert(variable, column);
    }

    /// Three variables of a sort that some operator takes twice, and otherwise two.
    fn variable_counts(&self, bank: &Bank) -> OrderedMap<SortId, usize> {
        let mut counts: OrderedMap<SortId, usize> = OrderedMap::default();
        for operator in &self.operators {
            let sorts: Vec<SortId> =
                operator.parameters.iter().map(|&own| bank.sort_of(own)).collect();
            for &sort in sorts.iter().filter(|&&sort| sort != SortId::BOOL) {
                let is_repeated = sorts.iter().filter(|&&other| other == sort).count() > 1;
                let is_call = called(bank, operator.template).is_some();
                let count = counts.entry(sort).or_insert(2);
                *count = (*count).max(if is_repeated && is_call { 3 } else { 2 });
            }
        }
        counts
    }

    /// How many terms of the current size are yet to be evaluated.
    pub fn waiting(&self) -> usize {
        self.waiting.len()
    }

    /// Lists the terms of the next size. Tells whether there was room for them.
    pub fn start_level(&mut self, bank: &Bank) -> bool {
        if self.columns.len() > MAX_TERMS {
            return false;
        }
        self.size += 1;
        for place in 0..self.operators.len() {
            let operator = &self.operators[place];
            let sorts: Vec<SortId> =
                operator.parameters.iter().map(|&own| bank.sort_of(own)).collect();
            let mut tuples = Vec::new();
            if bank.op(operator.template) != Op::Eq || self.size == 3 {
                self.tuples(&sorts, self.size - 1, &mut Terms::new(), &mut tuples);
            }
            self.waiting.extend(tuples.into_iter().map(|tuple| (place, tuple)));
        }
        self.waiting.reverse();
        true
    }

    /// Adds the ways to extend `prefix` by terms of these sorts whose sizes come to `size`.
    fn tuples(&self, sorts: &[SortId], size: usize, prefix: &mut Terms, found: &mut Vec<Terms>) {
        let Some((&sort, rest)) = sorts.split_first() else {
            if size == 0 {
                found.push(prefix.clone());
            }
            return;
        };
        let least = if rest.is_empty() { size } else { 1 };
        for own in least..=size.saturating_sub(rest.len()) {
            for &term in self.terms.get(&(sort, own)).into_iter().flatten() {
                if found.len() < MAX_TERMS {
                    prefix.push(term);
                    self.tuples(rest, size - own, prefix, found);
                    prefix.pop();
                }
            }
        }
    }

    /// Evaluates up to `count` waiting terms. Gives lists of literals that no row makes all true.
    pub fn conjectures(&mut self, bank: &mut Bank, count: usize) -> Vec<Vec<TermId>> {
        let mut found = Vec::new();
        for _ in 0..count {
            let Some((place, args)) = self.waiting.pop() else { break };
            let Operator { template, parameters } = &self.operators[place];
            let term = bank.with_args(*template, &args);
            let columns: Vec<&[Option<Value>]> =
                args.iter().map(|arg| &*self.columns[arg]).collect();
            let column: Column =
                self.tester.evaluate(bank, *template, parameters, &columns, ROWS).into();
            if column[..SMALL_ROWS].contains(&None) {
                continue;
            }
            let sort = bank.sort_of(term);
            let class = self.classes.entry(class_of(sort, &column)).or_default();
            let agrees = |other: &&TermId| {
                let mut rows = self.columns[*other].iter().zip(column.iter());
                rows.all(|(own, other)| own == other || own.is_none() || other.is_none())
            };
            if let Some(&equal) = class.iter().find(agrees) {
                found.push(vec![bank.ne(term, equal)]);
                continue;
            }
            class.push(term);
            self.terms.entry((sort, self.size)).or_default().push(term);
            if sort == SortId::BOOL && self.size <= MAX_ATOM_SIZE && term.as_bool().is_none() {
                self.add_atom(bank, term, &column, &mut found);
            }
            self.columns.insert(term, column);
        }
        found
    }

    /// Conjectures that a literal of `atom` excludes an earlier small one, or two of them.
    fn add_atom(
        &mut self,
        bank: &mut Bank,
        atom: TermId,
        column: &Column,
        found: &mut Vec<Vec<TermId>>,
    ) {
        let rows_with = |value: Value| {
            let rows = column.iter().enumerate().filter(|&(_, &own)| own == Some(value));
            rows.fold(0, |mask: u64, (row, _)| mask | 1 << row)
        };
        let size = self.size;
        let signed = [(atom, 1), (bank.not(atom), 0)];
        let own = signed.map(|(formula, value)| Literal { formula, rows: rows_with(value), size });
        let variables = bank.variables_of(&[atom]);
        for literal in own {
            for (place, first) in self.literals.iter().enumerate() {
                let both = literal.rows & first.rows;
                let shared = bank.variables_of(&[first.formula]);
                if both == 0 && shared.iter().all(|variable| variables.contains(variable)) {
                    found.push(vec![first.formula, literal.formula]);
                } else if both != 0 && literal.size.max(first.size) <= 3 {
                    for second in &self.literals[..place] {
                        let is_minimal =
                            second.rows & literal.rows != 0 && second.rows & first.rows != 0;
                        let triple = [second.formula, first.formula, literal.formula];
                        if both & second.rows == 0 && is_minimal && is_chain(bank, &triple) {
                            found.push(triple.into());
                        }
                    }
                }
            }
        }
        if size <= 3 && self.literals.len() < 2 * MAX_SMALL_ATOMS {
            self.literals.extend(own);
        }
    }
}

/// Whether the literals compare variables with each other, each of which occurs in two of them.
fn is_chain(bank: &Bank, literals: &[TermId]) -> bool {
    let args = |literal: &TermId| bank.args(bank.atom_of(*literal).0);
    literals.iter().flat_map(args).all(|arg| {
        bank.is_variable(*arg) && literals.iter().filter(|own| args(own).contains(arg)).count() > 1
    })
}

fn class_of(sort: SortId, column: &[Option<Value>]) -> u64 {
    FxBuildHasher.hash_one((sort, &column[..SMALL_ROWS]))
}

/// What terms are made of: truth values and constructors, equality, the arithmetic that the problem
/// uses, and the functions that the goal depends on. Of equal terms, one with earlier operators is kept.
fn operators(bank: &mut Bank, program: &Program, goal: &[TermId]) -> Vec<Operator> {
    let mut functions: Vec<_> = program.relevant.iter().copied().take(MAX_OPERATORS).collect();
    let mut sorts: OrderedSet<SortId> = OrderedSet::default();
    let mut bodies = goal.to_vec();
    functions.retain(|&symbol| {
        let is_unknown = program.unknowns.iter().any(|&own| called(bank, own) == Some(symbol));
        !is_unknown && bank.symbol(symbol).parameters.len() <= MAX_ARITY
    });
    for &symbol in &functions {
        sorts.extend(&bank.symbol(symbol).parameters);
        sorts.insert(bank.symbol(symbol).sort);
        bodies.extend(program.functions.get(&symbol).map(|own| own.bodies()).unwrap_or_default());
    }
    let mut templates = vec![TermId::FALSE, TermId::TRUE];
    let constructors = sorts.iter().flat_map(|&sort| bank.constructors(sort).to_vec());
    let constructors: Vec<_> = constructors.take(MAX_OPERATORS).collect();
    for constructor in constructors {
        templates.push(bank.generic_call(constructor));
    }
    for &sort in sorts.iter().filter(|&&sort| sort != SortId::BOOL) {
        let (left, right) = (bank.variable(sort, 0), bank.variable(sort, 1));
        templates.push(bank.eq(left, right));
    }
    let parts = bank.subterms(&bodies);
    let pair = [bank.variable(SortId::INT, 0), bank.variable(SortId::INT, 1)];
    for op in [Op::Add, Op::Mul] {
        if parts.keys().iter().any(|&part| bank.op(part) == op && bank.sort_of(part) == SortId::INT)
        {
            templates.push(bank.operation(op, &pair));
            if op == Op::Add {
                templates.extend([bank.int(0), bank.int(1)]);
            }
        }
    }
    let mut calls: Vec<TermId> =
        functions.into_iter().map(|symbol| bank.generic_call(symbol)).collect();
    calls.sort_by_key(|&call| program.order.height(bank, call));
    templates.extend(calls);
    templates.retain(|&template| bank.args(template).len() <= MAX_ARITY);
    let operator = |template: TermId| Operator { template, parameters: bank.owned_args(template) };
    templates.into_iter().map(operator).collect()
}
