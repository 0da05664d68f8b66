//! Works out terms that are choices between constructors.
//!
//! The states of a bounded run are such terms. Pushing testers, selectors and equations into them
//! leaves formulas over the conditions alone, and shows which lengths and values each step can
//! have. If the run starts from a ground term, no datatype is left to reason about.

use super::Effort;
use super::choices::{Choices, OUT_OF_FUEL, Question};
use super::guarded_selectors::guarded_selectors;
use super::numerals::NumeralChoices;
use super::rewriter::normal_test;
use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Rewrite, Step, Store, SymbolId, TermId, TermMap, TermSet};

/// The questions that may be answered for each term of the input, and in all.
const FUEL_FOR_SOLVING: usize = 1000;
const FUEL_FOR_PRINTING: usize = 30;
const MAX_FUEL: usize = 3_000_000;
/// How far below an `ite` a selector can be and still count as guarded by its condition.
const GUARD_REACH: u8 = 2;
/// With choices nested this deep in constructors, a problem counts as a run.
const MIN_STEPS_OF_RUN: usize = 6;

/// A selector's result: `field` if `fits` holds, and otherwise whatever the model says.
#[derive(Clone, Copy)]
struct PartialField {
    fits: TermId,
    field: TermId,
}

/// The rewrite. It keeps the value of each term wherever that value matters.
struct Shapes {
    choices: Choices,
    /// The selector terms of the input that fit wherever they matter.
    guarded: TermSet,
    /// What the other selectors on choices were rewritten to.
    partial: TermMap<PartialField>,
    /// Only a run has its comparisons worked out.
    numerals: Option<NumeralChoices>,
}

/// `None` if there is nothing to work out, or if the result would be too large.
pub fn expand_shapes(
    store: &mut Store,
    facts: &Facts,
    conjuncts: &[TermId],
    effort: Effort,
) -> Result<Option<Vec<TermId>>, Halt> {
    let terms = store.subterms(conjuncts);
    let is_seed = |&term: &TermId| {
        let is_constructed = |&branch: &TermId| matches!(store.op(branch), Op::Construct(_));
        store.op(term) == Op::Ite && store.args(term)[1..].iter().all(is_constructed)
    };
    let is_run = effort == Effort::Solving && steps(store, facts, &terms) >= MIN_STEPS_OF_RUN;
    if !is_run && !terms.keys().iter().any(is_seed) {
        return Ok(None);
    }
    let growth = if effort == Effort::Solving { FUEL_FOR_SOLVING } else { FUEL_FOR_PRINTING };
    let mut shapes = Shapes {
        choices: Choices::new((growth * terms.len()).min(MAX_FUEL), is_run),
        guarded: guarded_selectors(store, conjuncts, &terms),
        partial: TermMap::default(),
        numerals: is_run.then(NumeralChoices::default),
    };
    match store.rewrite_all(conjuncts, &mut shapes) {
        Err(halt) if halt == OUT_OF_FUEL => Ok(None),
        result => Ok(Some(result?).filter(|expanded| expanded != conjuncts)),
    }
}

/// The most times that a choice of a recursive sort lies within a constructor within a choice.
fn steps(store: &Store, facts: &Facts, terms: &TermSet) -> usize {
    let mut depths: TermMap<usize> = TermMap::default();
    let mut deepest = 0;
    for &term in terms.keys() {
        if !store.is_datatype(store.sort_of(term)) || !facts.is_recursive(store.sort_of(term)) {
            continue;
        }
        let depth_of = |&arg: &TermId| {
            let wraps = matches!(store.op(term), Op::Construct(_)) && store.op(arg) == Op::Ite;
            depths.get(arg).copied().unwrap_or(0) + usize::from(wraps)
        };
        let depth = store.args(term).iter().map(depth_of).max().unwrap_or(0);
        depths.insert(term, depth);
        deepest = deepest.max(depth);
    }
    deepest
}

impl Rewrite for Shapes {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let rebuilt = store.with_args(term, args);
        Ok(Step::Done(match (store.op(term), args) {
            (Op::Ite, &[condition, then, otherwise]) => {
                let negated = store.not(condition);
                let then = self.assuming(store, condition, then, GUARD_REACH);
                let otherwise = self.assuming(store, negated, otherwise, GUARD_REACH);
                self.choices.choose(store, condition, then, otherwise)
            }
            (Op::Select(selector), &[subject]) if self.choices.is_shaped(store, subject) => {
                match self.choices.answer(store, Question::Field(selector, subject))? {
                    Some(field) if self.guarded.contains(term) => field,
                    Some(field) => self.partial_field(store, selector, rebuilt, field)?,
                    None => rebuilt,
                }
            }
            (Op::Not, &[formula]) => store.not(formula),
            (op @ (Op::And | Op::Or), _) => store.junction(op, args),
            _ => self.atom(store, rebuilt)?,
        }))
    }
}

impl Shapes {
    fn atom(&mut self, store: &mut Store, atom: TermId) -> Result<TermId, Halt> {
        let is_shaped = |term: TermId| self.choices.is_shaped(store, term);
        match (store.op(atom), store.args(atom)) {
            (Op::Test(constructor), &[subject]) => self.choices.test(store, constructor, subject),
            (Op::Eq, &[left, right]) if is_shaped(left) || is_shaped(right) => {
                self.choices.equate(store, left, right)
            }
            _ => Ok(self.numerals.as_mut().and_then(|own| own.decide(store, atom)).unwrap_or(atom)),
        }
    }

    /// On another constructor the result of a selector is open, so there `selected` has to stay.
    fn partial_field(
        &mut self,
        store: &mut Store,
        selector: SymbolId,
        selected: TermId,
        field: TermId,
    ) -> Result<TermId, Halt> {
        let test = normal_test(store, store.owner(selector), store.args(selected)[0]);
        let (atom, positive) = store.atom_of(test);
        let atom = self.atom(store, atom)?;
        let fits = store.signed(atom, positive);
        let value = store.ite(fits, field, selected);
        self.partial.insert(value, PartialField { fits, field });
        Ok(value)
    }

    /// A term that equals `term` where `condition` holds. Each `ite(fits, field, _)` near its top
    /// becomes `field` if `fits` is the condition or one of its conjuncts.
    fn assuming(
        &mut self,
        store: &mut Store,
        condition: TermId,
        term: TermId,
        reach: u8,
    ) -> TermId {
        if let Some(&PartialField { fits, field }) = self.partial.get(term) {
            let is_conjunct =
                store.op(condition) == Op::And && store.args(condition).contains(&fits);
            return if condition == fits || is_conjunct { field } else { term };
        }
        if reach == 0 || self.partial.is_empty() {
            return term;
        }
        let mut args = store.owned_args(term);
        match store.op(term) {
            Op::Construct(_) => {
                for arg in &mut args {
                    *arg = self.assuming(store, condition, *arg, reach - 1);
                }
                store.with_args(term, &args)
            }
            Op::Ite => {
                let then = self.assuming(store, condition, args[1], reach - 1);
                let otherwise = self.assuming(store, condition, args[2], reach - 1);
                self.choices.choose(store, args[0], then, otherwise)
            }
            _ => term,
        }
    }
}
