//! The conjectures that wait for a proof.

use std::cmp::Reverse;

use super::prover::{Effort, Prover};
use crate::induction::rewriting::Rewriter;
use crate::induction::terms::{Bank, Binding, Claim, called};
use crate::induction::testing::Finding;
use crate::logic::{Op, OrderedSet, Set, SortId, TermId, Terms};

const TESTS: usize = 150;
/// A conjecture up to this size, such as commutativity, is tried even before the laws.
const MAX_TINY_SIZE: u32 = 10;
/// The work for a conjecture at level 0. Each level allows one more lemma, and four times the work.
const WORK: u64 = 8000;

/// The order in which conjectures are tried: those about the basic functions first, since the
/// others build on them, and then the small and general ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    height: usize,
    is_ordinary: bool,
    literals: usize,
    size: u32,
    variables: Reverse<usize>,
}

struct Conjecture {
    claim: Claim,
    priority: Priority,
    /// The highest level at which its proof has failed.
    level: Option<u8>,
    /// The size of the library at the last failure.
    known_lemmas: usize,
    is_settled: bool,
    /// How many stuck terms it has been compared with, and whether it speaks of one.
    compared: usize,
    is_relevant: bool,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// At first, this is tried only if it speaks of a stuck term.
    Large,
    Basic,
    /// A basic law that is worth having as it stands, even if it follows by commutativity.
    Law,
}

/// Which conjectures to try, and how hard.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub level: u8,
    pub takes: Selection,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// Those that speak of a term at which the goal is stuck.
    Relevant,
    RelevantOrBasic,
    All,
}

#[derive(Default)]
pub struct Conjectures {
    all: Vec<Conjecture>,
    seen: Set<Claim>,
    /// Those that have failed in this pass. Their instances are passed over.
    failed: Vec<Claim>,
}

impl Conjectures {
    pub fn extend(&mut self, rewriter: &mut Rewriter, lists: Vec<Vec<TermId>>, kind: Kind) {
        let Rewriter { bank, program, .. } = rewriter;
        self.all.retain(|own| !own.is_settled);
        for literals in lists {
            let claim = Claim::canonical(bank, &literals).0;
            if !self.seen.insert(claim.clone()) {
                continue;
            }
            let calls = bank.calls_in(&claim.literals).into_iter();
            let priority = Priority {
                height: calls.map(|call| program.order.height(bank, call)).max().unwrap_or(0),
                is_ordinary: kind != Kind::Law && bank.total_size(&claim.literals) > MAX_TINY_SIZE,
                literals: claim.literals.len(),
                size: bank.total_size(&claim.literals),
                variables: Reverse(claim.variables.len()),
            };
            self.all.push(Conjecture {
                claim,
                priority,
                level: None,
                known_lemmas: 0,
                is_settled: false,
                compared: 0,
                is_relevant: false,
                kind,
            });
        }
        self.all.sort_by_key(|own| own.priority);
    }

    /// Tries the first conjecture from the place `start` on that `pass` takes. Gives its place.
    pub fn attempt_next(
        &mut self,
        start: usize,
        pass: Pass,
        stuck: &OrderedSet<TermId>,
        prover: &mut Prover,
    ) -> Option<usize> {
        if start == 0 {
            self.failed.clear();
        }
        let place =
            (start..self.all.len()).find(|&place| self.all[place].is_due(pass, stuck, prover))?;
        let own = &mut self.all[place];
        let Some(claim) = prepared(&own.claim, own.kind, prover) else {
            own.is_settled = true;
            return Some(place);
        };
        let bank = &prover.rewriter.bank;
        if !self.failed.iter().any(|general| claim.is_instance_of(bank, general)) {
            prover.allow(WORK << (2 * pass.level));
            let effort = Effort { splits: 1 + pass.level.min(1), lemmas: pass.level };
            own.is_settled = prover.prove(&claim, effort).is_some();
            if !own.is_settled {
                self.failed.push(claim.clone());
            }
        }
        own.claim = claim;
        (own.level, own.known_lemmas) = (own.level.max(Some(pass.level)), prover.library.len());
        Some(place)
    }
}

impl Conjecture {
    fn is_due(&mut self, pass: Pass, stuck: &OrderedSet<TermId>, prover: &Prover) -> bool {
        let may_fare_better =
            self.level < Some(pass.level) || self.known_lemmas < prover.library.len();
        !self.is_settled
            && may_fare_better
            && (pass.takes == Selection::All
                || pass.takes == Selection::RelevantOrBasic && self.kind != Kind::Large
                || self.is_relevant(&prover.rewriter.bank, stuck))
    }

    fn is_relevant(&mut self, bank: &Bank, stuck: &OrderedSet<TermId>) -> bool {
        if !self.is_relevant && self.compared < stuck.len() {
            let calls = outermost_calls(bank, &self.claim);
            self.is_relevant = stuck.iter().skip(self.compared).any(|&term| {
                calls.iter().any(|&call| bank.matches(call, term, &mut Binding::new()))
            });
            self.compared = stuck.len();
        }
        self.is_relevant
    }
}

/// A conjecture in its normal form, unless it is known already, false, or of no use as a rule.
fn prepared(claim: &Claim, kind: Kind, prover: &mut Prover) -> Option<Claim> {
    let mark = prover.rewriter.mark();
    let mut simplified = prover.simplified(&claim.literals);
    if kind == Kind::Law {
        prover.rewriter.permutes = false;
        let plain = prover.simplified(&claim.literals);
        prover.rewriter.permutes = true;
        let mut size = |literals: &[TermId]| prover.rewriter.bank.total_size(literals);
        if simplified.is_some()
            || plain.as_ref().is_some_and(|own| size(own) == size(&claim.literals))
        {
            simplified = plain;
        }
    }
    prover.rewriter.undo(mark);
    let mut literals = simplified.filter(|own| !prover.rewriter.bank.calls_in(own).is_empty())?;
    if !literals.iter().all(|&literal| has_head(&prover.rewriter.bank, literal)) {
        return None;
    }
    if prover.test(&literals, TESTS) != Finding::Passed {
        literals = with_bounds(prover, &literals)?;
    }
    Some(Claim::canonical(&mut prover.rewriter.bank, &literals).0)
}

/// Conjectures come from samples without negative integers. Adds the lower bounds that the tests
/// turn out to need.
fn with_bounds(prover: &mut Prover, literals: &[TermId]) -> Option<Vec<TermId>> {
    let bank = &mut prover.rewriter.bank;
    let zero = bank.int(0);
    let mut variables = bank.variables_of(literals);
    variables.retain(|variable| bank.sort_of(*variable) == SortId::INT);
    let mut bounds: Vec<TermId> = variables.into_iter().map(|own| bank.le(zero, own)).collect();
    let mut passes =
        |bounds: &[TermId]| prover.test(&[bounds, literals].concat(), TESTS) == Finding::Passed;
    if bounds.is_empty() || !passes(&bounds) {
        return None;
    }
    for place in (0..bounds.len()).rev() {
        let fewer = [&bounds[..place], &bounds[place + 1..]].concat();
        if passes(&fewer) {
            bounds = fewer;
        }
    }
    Some([&bounds, literals].concat())
}

/// Whether a normal literal has a side that a rule could match.
fn has_head(bank: &Bank, literal: TermId) -> bool {
    let atom = bank.atom_of(literal).0;
    let is_head = |&side: &TermId| called(bank, side).is_some() || bank.is_variable(side);
    match bank.op(atom) {
        Op::Eq => bank.args(atom).iter().any(is_head),
        Op::Ite | Op::And | Op::Or => false,
        _ => true,
    }
}

fn outermost_calls(bank: &Bank, claim: &Claim) -> Terms {
    let mut calls = Terms::new();
    let mut pending = claim.literals.clone();
    while let Some(term) = pending.pop() {
        if called(bank, term).is_some() {
            calls.push(term);
        } else {
            pending.extend(bank.args(term));
        }
    }
    // A lone call on some of the variables matches nearly anything.
    let is_nested = |call: TermId| bank.args(call).iter().any(|&arg| !bank.is_variable(arg));
    if calls.iter().any(|&call| is_nested(call)) {
        calls.retain(|call| is_nested(*call) || bank.args(*call).len() == claim.variables.len());
    }
    calls
}
