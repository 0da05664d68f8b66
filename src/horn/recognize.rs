//! Finds the Horn clauses in assertions.
//!
//! The negation of a clause is a conjunction: a constraint, atoms, and at most one negated atom.
//! So each assertion is negated and taken apart, with a clause for each case of a disjunction
//! that holds predicates.

use super::clause::{Clause, Instance, System, fresh_copy, is_call, predicate_of};
use crate::logic::{Halt, Op, Set, Sort, SortId, Store, TermId, TermSet};

/// Disjunctions multiply, so one assertion may stand for any number of clauses.
const MAX_CLAUSES_OF_ASSERTION: usize = 10_000;

/// Why assertions are not taken as Horn clauses.
#[derive(Clone, Debug, thiserror::Error)]
pub enum NotHorn {
    #[error("assertion {} is not a Horn clause: {reason}", assertion + 1)]
    Shape { assertion: usize, reason: &'static str },
    #[error("`{0}` is uninterpreted, which in Horn clauses only a predicate may be")]
    Uninterpreted(String),
    #[error(transparent)]
    Halt(#[from] Halt),
}

/// A clause in the making.
#[derive(Clone, Default)]
struct Case {
    /// The parts of its negation that are still to be taken apart.
    pending: Vec<TermId>,
    seen: TermSet,
    variables: Vec<TermId>,
    constraints: Vec<TermId>,
    body: Vec<TermId>,
    head: Option<TermId>,
}

/// The clauses so far, and what is known about the terms.
struct Recognizer {
    system: System,
    /// The terms that hold a predicate.
    relational: TermSet,
    visited: TermSet,
    variables: TermSet,
    assertion: usize,
}

pub fn recognize(store: &mut Store, formulas: &[TermId]) -> Result<System, NotHorn> {
    reject_uninterpreted(store, formulas)?;
    let mut recognizer = Recognizer {
        system: System::default(),
        relational: TermSet::default(),
        visited: TermSet::default(),
        variables: TermSet::default(),
        assertion: 0,
    };
    for (place, &formula) in formulas.iter().enumerate() {
        recognizer.assertion = place;
        let mut cases = vec![Case { pending: vec![store.not(formula)], ..Case::default() }];
        let mut count = 0;
        while let Some(case) = cases.pop() {
            count += 1;
            if count > MAX_CLAUSES_OF_ASSERTION.max(recognizer.visited.len()) {
                return Err(recognizer.misshapen("it has too many cases"));
            }
            recognizer.take_apart(store, case, &mut cases)?;
        }
    }
    Ok(recognizer.system)
}

/// A derivation holds in one interpretation of such a symbol, and so would refute nothing.
fn reject_uninterpreted(store: &Store, formulas: &[TermId]) -> Result<(), NotHorn> {
    let called =
        store.called_definitions(formulas, |function| store.definitions.get(&function).cloned());
    let bodies: Vec<_> = called.values().map(|definition| definition.body).collect();
    let mut sorts = Vec::new();
    for (roots, has_predicates) in [(formulas, true), (&bodies, false)] {
        for &term in store.subterms(roots).keys() {
            sorts.push(store.sort_of(term));
            let is_predicate = has_predicates
                && store.sort_of(term) == SortId::BOOL
                && !store.omissions.contains_key(&term);
            if matches!(store.op(term), Op::Apply(_)) && !is_predicate && !is_call(store, term) {
                return Err(NotHorn::Uninterpreted(store.name_of(term).to_owned()));
            }
        }
    }
    let mut seen = Set::default();
    while let Some(sort) = sorts.pop() {
        if matches!(store.sort(sort), Sort::Uninterpreted { .. }) {
            return Err(NotHorn::Uninterpreted(store.sort_name(sort).to_owned()));
        }
        if seen.insert(sort) {
            sorts.extend(store.sort_arguments(sort));
            for &constructor in store.constructors(sort) {
                sorts.extend(&store.symbol(constructor).parameters);
            }
        }
    }
    Ok(())
}

impl Recognizer {
    fn misshapen(&self, reason: &'static str) -> NotHorn {
        NotHorn::Shape { assertion: self.assertion, reason }
    }

    fn is_atom(&self, store: &Store, term: TermId) -> bool {
        matches!(store.op(term), Op::Apply(_))
            && !is_call(store, term)
            && !self.variables.contains(term)
    }

    fn has_predicate(&mut self, store: &Store, root: TermId) -> bool {
        for &term in store.subterms_where(&[root], |term| !self.visited.contains(term)).keys() {
            self.visited.add(term);
            let is_below = store.args(term).iter().any(|&arg| self.relational.contains(arg));
            if is_below || self.is_atom(store, term) {
                self.relational.add(term);
            }
        }
        self.relational.contains(root)
    }

    /// Completes a clause, or leaves its further cases in `cases`.
    fn take_apart(
        &mut self,
        store: &mut Store,
        mut case: Case,
        cases: &mut Vec<Case>,
    ) -> Result<(), NotHorn> {
        while let Some(literal) = case.pending.pop() {
            store.checkpoint()?;
            if !case.seen.add(literal) {
                continue;
            }
            let (term, positive) = store.atom_of(literal);
            let args = store.owned_args(term);
            let is_conjunction = store.op(term) == if positive { Op::And } else { Op::Or };
            if is_conjunction {
                case.pending.extend(args.iter().rev().map(|&arg| store.signed(arg, positive)));
            } else if let (Op::Forall(count), false) = (store.op(term), positive) {
                let bound = &args[..count as usize];
                let constants: Vec<_> = bound.iter().map(|&own| fresh_copy(store, own)).collect();
                for &constant in &constants {
                    self.variables.add(constant);
                }
                let body = store.instantiate(term, &constants)?;
                case.pending.push(store.not(body));
                case.variables.extend(constants);
            } else if !self.has_predicate(store, term) {
                case.constraints.push(literal);
            } else if self.is_atom(store, term) {
                self.add_atom(store, &mut case, term, positive)?;
            } else {
                for alternative in self.alternatives(store, term, positive)?.into_iter().rev() {
                    let mut copy = case.clone();
                    copy.pending.push(alternative);
                    cases.push(copy);
                }
                return Ok(());
            }
        }
        let source = Instance { clause: self.system.clauses.len(), values: case.variables.clone() };
        self.system.assertions.push(self.assertion);
        self.system.clauses.push(Clause {
            variables: case.variables,
            constraint: store.and(&case.constraints),
            body: case.body,
            head: case.head,
            sources: vec![source],
        });
        Ok(())
    }

    fn add_atom(
        &mut self,
        store: &Store,
        case: &mut Case,
        atom: TermId,
        is_premise: bool,
    ) -> Result<(), NotHorn> {
        if store.args(atom).iter().any(|&arg| self.relational.contains(arg)) {
            return Err(self.misshapen("a predicate occurs inside an argument"));
        }
        self.system.predicates.insert(predicate_of(store, atom));
        if is_premise {
            case.body.push(atom);
        } else if case.head.replace(atom).is_some() {
            return Err(self.misshapen("it has two predicates as conclusions"));
        }
        Ok(())
    }

    /// The cases of a literal that is no conjunction.
    fn alternatives(
        &self,
        store: &mut Store,
        term: TermId,
        positive: bool,
    ) -> Result<Vec<TermId>, NotHorn> {
        let args = store.owned_args(term);
        let (condition, then, otherwise) = match (store.op(term), &args[..]) {
            (Op::And | Op::Or, _) => {
                return Ok(args.iter().map(|&arg| store.signed(arg, positive)).collect());
            }
            (Op::Ite, &[condition, then, otherwise]) => (condition, then, otherwise),
            (Op::Eq, &[left, right]) if store.sort_of(left) == SortId::BOOL => {
                (left, right, store.not(right))
            }
            (Op::Forall(_), _) => {
                return Err(self.misshapen("a predicate occurs under an existential quantifier"));
            }
            _ => return Err(self.misshapen("a predicate occurs inside an argument")),
        };
        let then = [condition, store.signed(then, positive)];
        let otherwise = [store.not(condition), store.signed(otherwise, positive)];
        Ok(vec![store.and(&then), store.and(&otherwise)])
    }
}
