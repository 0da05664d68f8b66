//! The conjectures that wait for a proof.

use super::prover::{Effort, Prover};
use crate::induction::program::Program;
use crate::induction::terms::{Bank, Binding, Claim, called};
use crate::induction::testing::Finding;
use crate::logic::{Op, OrderedSet, Set, SortId, TermId, Terms};

const TESTS: usize = 300;

struct Conjecture {
    claim: Claim,
    /// How often its proof has failed.
    failures: u8,
    /// The size of the library at the last failure.
    known_lemmas: usize,
    is_settled: bool,
    /// How many stuck terms it has been compared with, and whether it speaks of one.
    compared: usize,
    is_relevant: bool,
}

#[derive(Default)]
pub struct Conjectures {
    all: Vec<Conjecture>,
    seen: Set<Claim>,
    /// The places of those that passed their tests and were not proved.
    failed: Vec<usize>,
}

impl Conjectures {
    /// Adds each list of literals, the small and general ones first.
    pub fn extend(&mut self, bank: &mut Bank, lists: Vec<Vec<TermId>>) {
        let mut claims = Vec::new();
        for literals in lists {
            let claim = Claim::canonical(bank, &literals).0;
            if self.seen.insert(claim.clone()) {
                claims.push(claim);
            }
        }
        claims.sort_by_cached_key(|claim| {
            let parts = bank.subterms(&claim.literals);
            let constructors =
                parts.keys().iter().filter(|&&part| bank.is_constructed(part)).count();
            (
                claim.literals.len(),
                std::cmp::Reverse(claim.variables.len()),
                constructors,
                bank.total_size(&claim.literals),
            )
        });
        for claim in claims {
            self.all.push(Conjecture {
                claim,
                failures: 0,
                known_lemmas: 0,
                is_settled: false,
                compared: 0,
                is_relevant: false,
            });
        }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether the conjecture at `place` is open, has failed at most this often, and may fare
    /// better than last time.
    pub fn is_due(&self, place: usize, most_failures: u8, prover: &Prover) -> bool {
        let own = &self.all[place];
        !own.is_settled
            && own.failures <= most_failures
            && (own.failures < 2 || own.known_lemmas < prover.library.len())
    }

    /// Whether one of the conjecture's outermost calls matches a term at which the goal is stuck.
    pub fn is_relevant(&mut self, place: usize, bank: &Bank, stuck: &OrderedSet<TermId>) -> bool {
        let own = &mut self.all[place];
        if !own.is_relevant && own.compared < stuck.len() {
            let calls = outermost_calls(bank, &own.claim);
            own.is_relevant = stuck.iter().skip(own.compared).any(|&term| {
                calls.iter().any(|&call| bank.matches(call, term, &mut Binding::new()))
            });
            own.compared = stuck.len();
        }
        own.is_relevant
    }

    /// Tries to prove the conjecture at `place`, the harder the more often it has failed.
    pub fn attempt(&mut self, place: usize, prover: &mut Prover) {
        let failures = self.all[place].failures;
        let Some(claim) = self.prepared(place, prover) else {
            self.all[place].is_settled = true;
            return;
        };
        let is_covered = |&other: &usize| {
            let general = &self.all[other];
            other != place
                && !general.is_settled
                && claim.is_instance_of(&prover.rewriter.bank, &general.claim)
        };
        let is_proved = (failures > 0 || !self.failed.iter().any(is_covered)) && {
            prover.allow(20_000 << (2 * failures.min(4)));
            prover
                .prove(
                    &claim,
                    Effort { splits: 2, lemmas: 1 + failures.min(2) / 2 + failures.min(1) },
                )
                .is_some()
        };
        let own = &mut self.all[place];
        (own.is_settled, own.known_lemmas) = (is_proved, prover.library.len());
        own.failures = failures.saturating_add(1);
        if failures == 0 && !is_proved {
            self.failed.push(place);
        }
    }

    /// The conjecture in its normal form, unless it is known already, false, or of no use as a rule.
    fn prepared(&self, place: usize, prover: &mut Prover) -> Option<Claim> {
        let mark = prover.rewriter.mark();
        let normal = prover.normal_literals(&self.all[place].claim.literals);
        let follows = normal.as_ref().is_none_or(|literals| prover.follows_at_once(literals));
        prover.rewriter.undo(mark);
        let mut literals = normal.filter(|_| !follows)?;
        if !literals.iter().all(|&literal| has_head(&prover.rewriter.bank, literal)) {
            return None;
        }
        if prover.test(&literals, TESTS) != Finding::Passed {
            literals = with_bounds(prover, &literals)?;
        }
        Some(Claim::canonical(&mut prover.rewriter.bank, &literals).0)
    }
}

/// The exploration saw no negative integers. Adds the lower bounds that the tests turn out to need.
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
    match bank.op(atom) {
        Op::Eq => bank
            .args(atom)
            .iter()
            .any(|&side| called(bank, side).is_some() || bank.is_variable(side)),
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
    // A lone call on variables matches nearly anything.
    let is_nested = |call: TermId| bank.args(call).iter().any(|&arg| !bank.is_variable(arg));
    if calls.iter().any(|&call| is_nested(call)) {
        calls.retain(|call| is_nested(*call) || bank.args(*call).len() == claim.variables.len());
    }
    calls
}

/// Conjectures that a function gives no negative integer, and that it gives nothing larger than its
/// arguments together. The latter shows that recursion on its results comes to an end.
pub fn bounds(bank: &mut Bank, program: &Program) -> Vec<Vec<TermId>> {
    let mut arguments: OrderedSet<TermId> = OrderedSet::default();
    let mut found = Vec::new();
    let mut calls = Vec::new();
    for symbol in &program.relevant {
        let Some(function) = program.functions.get(symbol) else { continue };
        for case in &function.cases {
            for call in function.recursive_calls(bank, case) {
                arguments.extend(bank.calls_in(bank.args(call)));
            }
        }
        let sorts = bank.symbol(*symbol).parameters.clone();
        let variables: Terms = sorts
            .into_iter()
            .enumerate()
            .map(|(number, sort)| bank.variable(sort, number))
            .collect();
        calls.push(bank.apply(*symbol, &variables));
    }
    calls.sort_by_key(|&call| program.order.height(bank, call));
    for call in calls {
        let sort = bank.sort_of(call);
        if sort == SortId::INT {
            let zero = bank.int(0);
            found.push(vec![bank.lt(call, zero)]);
        } else if arguments.iter().any(|&argument| bank.op(argument) == bank.op(call))
            && let Some(size) = program.size_of(bank, call)
        {
            let mut args = bank.owned_args(call);
            args.retain(|arg| bank.sort_of(*arg) == sort);
            let sizes: Terms = args.iter().filter_map(|&arg| program.size_of(bank, arg)).collect();
            for limit in sizes.iter().copied().chain([bank.sum(&sizes)]) {
                found.push(vec![bank.lt(limit, size)]);
            }
        }
    }
    found
}
