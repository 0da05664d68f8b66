//! Reads predicates as procedures: which argument is a result, and in which order a body runs.
//!
//! This only guides the search. A wrong guess costs a verdict, but cannot cause one.

use super::clause::{Clause, predicate_of};
use super::inline::{by_head, predicates};
use crate::datatypes::components;
use crate::logic::{Halt, Map, Op, Store, SymbolId, TermId, TermSet};

/// The most combinations of modes that are tried for mutually recursive predicates.
const MAX_COMBINATIONS: usize = 24;

/// How a predicate runs once its other arguments are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// It computes the argument at this place.
    Function(usize),
    /// It holds or not.
    Test,
}

/// The modes of the predicates that have one.
#[derive(Clone, Default)]
pub struct Modes {
    pub modes: Map<SymbolId, Mode>,
    /// The mutually recursive predicates, each group after those that it uses.
    pub groups: Vec<Vec<SymbolId>>,
}

/// One thing that a body does.
#[derive(Clone, Copy)]
pub enum Action {
    Call(TermId),
    Check(TermId),
}

/// A body in the order in which it runs.
pub struct Schedule {
    pub actions: Vec<Action>,
    /// Whether each action needs only what is known by then, and so does the result.
    pub is_complete: bool,
}

/// The variable and the constant of a term such as `x + 1`, which can be matched like a pattern.
pub fn as_offset(store: &Store, term: TermId) -> Option<(TermId, TermId)> {
    match (store.op(term), store.args(term)) {
        (Op::Add, &[variable, offset]) if store.is_constant(variable) && store.is_value(offset) => {
            Some((variable, offset))
        }
        _ => None,
    }
}

/// The variables whose values are known so far.
struct Known<'a> {
    clause: &'a Clause,
    variables: TermSet,
}

impl Known<'_> {
    fn covers(&self, store: &Store, terms: &[TermId]) -> bool {
        let parts = store.subterms(terms);
        self.clause
            .variables
            .iter()
            .all(|&own| !parts.contains(own) || self.variables.contains(own))
    }

    /// Learns the variables of `patterns`. Tells whether their other parts are known then.
    fn learn(&mut self, store: &Store, patterns: &[TermId]) -> bool {
        let mut pending = patterns.to_vec();
        let mut seen = TermSet::default();
        while let Some(part) = pending.pop() {
            match (store.op(part), as_offset(store, part)) {
                _ if !seen.add(part) => {}
                (Op::Construct(_), _) => pending.extend(store.args(part)),
                (_, Some((variable, _))) => _ = self.variables.add(variable),
                _ => _ = self.variables.add(part),
            }
        }
        self.covers(store, patterns)
    }
}

impl Modes {
    /// Files put results either first or last, so the better of those two readings wins.
    pub fn infer(store: &mut Store, clauses: &[Clause]) -> Result<Self, Halt> {
        let all = predicates(store, clauses);
        let mut calls = Vec::new();
        for clause in clauses {
            if let Some(caller) =
                clause.head_predicate(store).and_then(|own| all.get_index_of(&own))
            {
                let callees =
                    clause.body_predicates(store).filter_map(|own| all.get_index_of(&own));
                calls.extend(callees.map(|callee| (caller, callee)));
            }
        }
        let mut blank = Self::default();
        for group in components(all.len(), calls) {
            blank.groups.push(group.into_iter().map(|place| all[place]).collect());
        }
        let (first, first_cost) = blank.clone().inferred(store, clauses, true)?;
        let (last, last_cost) = blank.inferred(store, clauses, false)?;
        Ok(if first_cost < last_cost { first } else { last })
    }

    /// The modes, and how implausible they are if results come first, or last.
    fn inferred(
        mut self,
        store: &mut Store,
        clauses: &[Clause],
        results_first: bool,
    ) -> Result<(Self, usize), Halt> {
        let places = by_head(store, clauses);
        let own = |predicate| {
            places.get(&Some(predicate)).into_iter().flatten().map(|&place| &clauses[place])
        };
        let mut cost = 0;
        for group in self.groups.clone() {
            let mut options = Vec::new();
            for &predicate in &group {
                store.deadline.check()?;
                options.push(ranked_modes(
                    store,
                    predicate,
                    &own(predicate).collect::<Vec<_>>(),
                    results_first,
                ));
            }
            let mut found = None;
            for choice in combinations(&options) {
                store.deadline.check()?;
                self.modes.extend(group.iter().copied().zip(choice.iter().copied()));
                if group.iter().flat_map(|&p| own(p)).all(|c| self.schedule(store, c).is_complete) {
                    found = Some(choice);
                    break;
                }
            }
            for (place, &predicate) in group.iter().enumerate() {
                let last = store.symbol(predicate).parameters.len().saturating_sub(1);
                let usual = Mode::Function(if results_first { 0 } else { last });
                let mode = found.as_ref().map(|choice| choice[place]);
                if mode.is_none() {
                    self.modes.remove(&predicate);
                }
                let demands =
                    own(predicate).map(|own| demands(store, own, mode.unwrap_or(Mode::Test)));
                cost += demands.sum::<usize>()
                    + usize::from(mode != Some(usual))
                    + 3 * usize::from(mode.is_none());
            }
        }
        Ok((self, cost))
    }

    /// Whether every predicate has a mode.
    pub fn is_complete(&self) -> bool {
        self.groups.iter().flatten().all(|predicate| self.modes.contains_key(predicate))
    }

    pub fn result_place(&self, predicate: SymbolId) -> Option<usize> {
        match self.modes.get(&predicate) {
            Some(&Mode::Function(place)) => Some(place),
            _ => None,
        }
    }

    /// The arguments of an atom without its result, and that result.
    pub fn split(&self, store: &Store, atom: TermId) -> (Vec<TermId>, Option<TermId>) {
        let mut inputs = store.args(atom).to_vec();
        let result = self.result_place(predicate_of(store, atom)).map(|place| inputs.remove(place));
        (inputs, result)
    }

    /// Orders a body so that tests come as early as they can, and results before their uses.
    pub fn schedule(&self, store: &mut Store, clause: &Clause) -> Schedule {
        let mut known = Known { clause, variables: TermSet::default() };
        let (inputs, result) = clause.head.map(|head| self.split(store, head)).unwrap_or_default();
        let mut is_complete = known.learn(store, &inputs);
        let checks = store.conjuncts(&[clause.constraint]).into_iter().map(Action::Check);
        let mut pending: Vec<_> =
            checks.chain(clause.body.iter().copied().map(Action::Call)).collect();
        let mut actions = Vec::new();
        while !pending.is_empty() {
            let ranks = pending.iter().map(|&action| self.urgency(store, &known, action, &pending));
            let Some((place, rank)) = ranks.enumerate().min_by_key(|&(_, rank)| rank) else {
                break;
            };
            let action = pending.remove(place);
            is_complete &= rank <= Urgency::Ready;
            match action {
                Action::Call(atom) => {
                    is_complete &= self.modes.contains_key(&predicate_of(store, atom));
                    is_complete &= known.learn(store, store.args(atom));
                }
                Action::Check(formula) => {
                    store.collect(formula, &mut known.variables, |_| true);
                }
            }
            actions.push(action);
        }
        is_complete &= known.covers(store, result.as_slice());
        Schedule { actions, is_complete }
    }

    fn urgency(
        &self,
        store: &Store,
        known: &Known<'_>,
        action: Action,
        pending: &[Action],
    ) -> Urgency {
        let (inputs, result) = match action {
            Action::Check(formula) => (vec![formula], None),
            Action::Call(atom) => self.split(store, atom),
        };
        if known.covers(store, &inputs) {
            let is_test = result.is_none_or(|result| known.covers(store, &[result]));
            return if is_test { Urgency::Test } else { Urgency::Ready };
        }
        let needed = store.subterms(&inputs);
        let is_awaited = |&other: &Action| {
            let Action::Call(atom) = other else { return false };
            let results = store.subterms(self.split(store, atom).1.as_slice());
            let is_open = |own: TermId| needed.contains(own) && !known.variables.contains(own);
            known.clause.variables.iter().any(|&own| is_open(own) && results.contains(own))
        };
        match action {
            Action::Check(_) => Urgency::Blocked,
            _ if pending.iter().any(is_awaited) => Urgency::Waiting,
            _ if result.is_none_or(|result| known.covers(store, &[result])) => Urgency::OpenTest,
            _ => Urgency::Open,
        }
    }
}

/// How soon an action should run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    /// All is known, so it can only rule a case out.
    Test,
    /// Its inputs are known.
    Ready,
    /// It has inputs that nothing computes, and can rule a case out.
    OpenTest,
    Open,
    /// Another call is to compute an input.
    Waiting,
    /// A constraint on unknown values.
    Blocked,
}

/// How much a clause asks of its inputs: each constructor, literal and repeated variable counts.
/// A function that runs backwards asks more, since its results have a certain form.
fn demands(store: &Store, clause: &Clause, mode: Mode) -> usize {
    let mut inputs = clause.head.map_or(Vec::new(), |head| store.args(head).to_vec());
    if let Mode::Function(place) = mode {
        inputs.remove(place);
    }
    let parts = store.subterms(&inputs);
    let variables = parts.keys().iter().filter(|&&part| store.is_constant(part)).count();
    store.tree_size(&inputs).min(1000).saturating_sub(variables as u64) as usize
}

/// The modes under which the clauses may be deterministic, the most plausible first.
fn ranked_modes(
    store: &Store,
    predicate: SymbolId,
    clauses: &[&Clause],
    results_first: bool,
) -> Vec<Mode> {
    let mut places: Vec<_> = (0..store.symbol(predicate).parameters.len()).collect();
    if !results_first {
        places.reverse();
    }
    places.retain(|&place| {
        let mut pairs =
            clauses.iter().enumerate().flat_map(|(i, a)| clauses[..i].iter().map(move |b| (a, b)));
        !pairs.any(|(first, second)| plainly_overlap(store, first, second, place))
    });
    places.into_iter().map(Mode::Function).chain([Mode::Test]).collect()
}

/// Whether two clauses seem to give different results for the same inputs.
fn plainly_overlap(store: &Store, first: &Clause, second: &Clause, result: usize) -> bool {
    let (Some(left), Some(right)) = (first.head, second.head) else { return false };
    let pairs =
        || store.args(left).iter().copied().zip(store.args(right).iter().copied()).enumerate();
    let is_guarded = |clause: &Clause| {
        let is_plain =
            |atom| store.op(atom) == store.op(left) && store.is_constant(store.args(atom)[result]);
        clause.constraint != TermId::TRUE || !clause.body.iter().copied().all(is_plain)
    };
    !is_guarded(first)
        && !is_guarded(second)
        && pairs().all(|(place, (left, right))| clash(store, left, right) == (place == result))
}

/// Whether two patterns have different constructors or literals in some place.
fn clash(store: &Store, left: TermId, right: TermId) -> bool {
    let mut seen = crate::logic::Set::default();
    let mut pending = vec![(left, right)];
    while let Some((left, right)) = pending.pop() {
        match (store.op(left), store.op(right)) {
            _ if left == right || !seen.insert((left, right)) => {}
            _ if store.is_value(left) && store.is_value(right) => return true,
            (Op::Construct(own), Op::Construct(other)) if own != other => return true,
            (Op::Construct(_), Op::Construct(_)) => {
                pending.extend(
                    store.args(left).iter().copied().zip(store.args(right).iter().copied()),
                );
            }
            _ => {}
        }
    }
    false
}

/// Some ways to pick one option from each list, the earliest options first.
fn combinations(options: &[Vec<Mode>]) -> Vec<Vec<Mode>> {
    let mut picks: Vec<(usize, Vec<Mode>)> = vec![(0, Vec::new())];
    for list in options {
        let mut longer = Vec::new();
        for (cost, pick) in &picks {
            for (rank, &mode) in list.iter().enumerate() {
                longer.push((cost + rank, [&pick[..], &[mode]].concat()));
            }
        }
        longer.sort_by_key(|&(cost, _)| cost);
        longer.truncate(MAX_COMBINATIONS);
        picks = longer;
    }
    picks.into_iter().map(|(_, pick)| pick).collect()
}
