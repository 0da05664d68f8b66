//! Turns the clauses of a predicate into the body of a function.

use super::denotations::Denotations;
use crate::horn::clause::{Clause, Substitution};
use crate::horn::modes::{Action, as_offset};
use crate::horn::simplify::rewritten;
use crate::logic::{Halt, Op, Store, SymbolId, TermId, TermMap};

/// A decision tree with more nodes than this is given up.
const MAX_DECISIONS: usize = 5000;
/// Building a tree recurses once per test of a row, so it stops at this depth.
const MAX_DEPTH: usize = 200;
const TOO_LARGE: Halt = Halt::Limit("a predicate has too many cases to be a function");

/// One demand of a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    /// The term starts with this constructor.
    Starts(TermId, SymbolId),
    Holds(TermId),
}

/// One clause as a case of a function, over the function's parameters.
#[derive(Clone)]
pub struct Row {
    /// In order: each may rely on those before it.
    pub conditions: Vec<Condition>,
    /// How many of the first conditions no tree may take for granted.
    pub essential: usize,
    pub result: TermId,
    /// The calls that the row makes after its essential conditions.
    pub calls: Vec<TermId>,
    /// Formulas that say that these calls are within their functions' domains.
    pub domains: Vec<TermId>,
    /// The parts of the parameters that the essential conditions show to exist.
    pub parts: Vec<TermId>,
}

/// Turns the patterns of a clause into conditions.
struct Matcher {
    /// The term for each variable and pattern of the clause that is matched so far.
    bound: TermMap<TermId>,
    conditions: Vec<Condition>,
}

impl Matcher {
    fn term(&self, store: &mut Store, term: TermId) -> Result<TermId, Halt> {
        let (from, to): (Vec<_>, Vec<_>) = self.bound.iter().map(|(from, &to)| (from, to)).unzip();
        let term = Substitution::new(&from, &to).apply(store, term)?;
        rewritten(store, term)
    }

    /// Matches patterns with terms. Gives the parts of those terms that it went into.
    fn bind(
        &mut self,
        store: &mut Store,
        patterns: &[TermId],
        terms: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let mut pending: Vec<_> =
            patterns.iter().copied().zip(terms.iter().copied()).rev().collect();
        let mut comparisons = Vec::new();
        let mut parts = Vec::new();
        while let Some((pattern, term)) = pending.pop() {
            store.checkpoint()?;
            parts.push(term);
            let is_new = |matcher: &Self, own: TermId| !matcher.bound.contains(own);
            match (store.op(pattern), as_offset(store, pattern)) {
                (Op::Construct(constructor), _) => {
                    self.conditions.push(Condition::Starts(term, constructor));
                    let fields = store.fields(constructor, term);
                    if !fields.is_empty() && is_new(self, pattern) {
                        self.bound.insert(pattern, term);
                    }
                    pending.extend(store.owned_args(pattern).into_iter().zip(fields).rev());
                }
                (Op::Apply(_), _) if store.is_constant(pattern) && is_new(self, pattern) => {
                    self.bound.insert(pattern, term);
                }
                (_, Some((variable, offset))) if is_new(self, variable) => {
                    let value = store.sub(term, offset);
                    self.bound.insert(variable, value);
                }
                _ => comparisons.push((pattern, term)),
            }
        }
        for (pattern, term) in comparisons {
            let value = self.term(store, pattern)?;
            let equal = store.eq(term, value);
            self.conditions.push(Condition::Holds(rewritten(store, equal)?));
        }
        Ok(parts)
    }
}

impl Row {
    pub fn new(
        store: &mut Store,
        denotations: &Denotations,
        clause: &Clause,
        parameters: &[TermId],
    ) -> Result<Self, Halt> {
        let modes = &denotations.modes;
        let (inputs, result) = clause.head.map(|head| modes.split(store, head)).unwrap_or_default();
        let mut matcher = Matcher { bound: TermMap::default(), conditions: Vec::new() };
        let parts = matcher.bind(store, &inputs, parameters)?;
        let is_pattern = |condition: &&Condition| matches!(condition, Condition::Starts(..));
        let essential = matcher.conditions.iter().take_while(is_pattern).count();
        let mut calls = Vec::new();
        let mut domains = Vec::new();
        for action in modes.schedule(store, clause).actions {
            let holds = match action {
                Action::Check(formula) => matcher.term(store, formula)?,
                Action::Call(atom) => {
                    let (inputs, result) = modes.split(store, atom);
                    let inputs = inputs.into_iter().map(|input| matcher.term(store, input));
                    let inputs = inputs.collect::<Result<Vec<_>, Halt>>()?;
                    let (call, domain) = denotations.applied(store, atom, &inputs)?;
                    calls.push(call);
                    domains.push(domain);
                    if let Some(result) = result {
                        matcher.bind(store, &[result], &[call])?;
                        continue;
                    }
                    call
                }
            };
            matcher.conditions.push(Condition::Holds(holds));
        }
        let result = result.map_or(Ok(TermId::TRUE), |result| matcher.term(store, result))?;
        Ok(Self { conditions: matcher.conditions, essential, result, calls, domains, parts })
    }
}

/// Builds a term that gives the result of the first row whose conditions hold.
pub struct TreeBuilder {
    /// The result where no row applies.
    default: TermId,
    /// Whether a row that is the last one left may be taken without its inessential conditions.
    assumes_totality: bool,
    decisions: usize,
}

impl TreeBuilder {
    pub fn new(default: TermId, assumes_totality: bool) -> Self {
        Self { default, assumes_totality, decisions: 0 }
    }

    pub fn build(
        &mut self,
        store: &mut Store,
        rows: Vec<Row>,
        depth: usize,
    ) -> Result<TermId, Halt> {
        self.decisions += 1;
        if self.decisions > MAX_DECISIONS || depth > MAX_DEPTH {
            return Err(TOO_LARGE);
        }
        let Some(first) = rows.first() else { return Ok(self.default) };
        let is_forced = self.assumes_totality && rows.len() == 1 && first.essential == 0;
        let Some(&condition) = first.conditions.first().filter(|_| !is_forced) else {
            return Ok(first.result);
        };
        match condition {
            Condition::Holds(formula) => {
                let (atom, _) = store.atom_of(formula);
                let [then, otherwise] = [true, false].map(|value| {
                    narrowed(&rows, |condition| match condition {
                        Condition::Holds(own) if store.atom_of(own).0 == atom => {
                            Some(store.atom_of(own).1 == value)
                        }
                        _ => None,
                    })
                });
                let then = self.build(store, then, depth + 1)?;
                let otherwise = self.build(store, otherwise, depth + 1)?;
                Ok(store.ite(atom, then, otherwise))
            }
            Condition::Starts(subject, _) => {
                let mut result = None;
                for constructor in
                    store.constructors(store.sort_of(subject)).to_vec().into_iter().rev()
                {
                    let rest = narrowed(&rows, |condition| match condition {
                        Condition::Starts(own, wanted) if own == subject => {
                            Some(wanted == constructor)
                        }
                        _ => None,
                    });
                    let case = self.build(store, rest, depth + 1)?;
                    let is_it = store.test(constructor, subject);
                    result =
                        Some(result.map_or(case, |otherwise| store.ite(is_it, case, otherwise)));
                }
                Ok(result.unwrap_or(self.default))
            }
        }
    }
}

/// The rows that may still apply, without the conditions that `truth` settles.
fn narrowed(rows: &[Row], truth: impl Fn(Condition) -> Option<bool>) -> Vec<Row> {
    let mut kept = Vec::new();
    for row in rows {
        if row.conditions.iter().all(|&condition| truth(condition) != Some(false)) {
            let is_open = |condition: &Condition| truth(*condition).is_none();
            let mut row = row.clone();
            row.essential =
                row.conditions[..row.essential].iter().filter(|own| is_open(own)).count();
            row.conditions.retain(is_open);
            kept.push(row);
        }
    }
    kept
}
