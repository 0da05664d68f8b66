//! Brings the ways to write a program's step to one form, `x = ite(g1, v1, ite(g2, v2, ..))`.
//!
//! The others are implications `g => x = v`, and a disjunction of cases `g and x = v`. If exactly
//! one guard holds, each of them says the same as that equation, which can then be solved. Which
//! constant is taken as the updated one is a guess; it bears on speed only.

use smallvec::SmallVec;

use super::partition::{Partition, Subject, partition, subjects};
use crate::datatypes::Facts;
use crate::logic::{Halt, Map, Op, OrderedMap, Set, SortId, Store, TermId, TermSet};

/// A longer run stays as it is. Merged, it is one deep term, on which Z3 takes quadratic time and
/// the search for a model cannot change a single state.
const MAX_UPDATING_CONJUNCTS: usize = 1500;
const MAX_CASES: usize = 64;
const MAX_LITERALS_PER_CASE: usize = 400;
/// The most terms of a conjunct that may serve to show that guards form a partition.
const MAX_CONTEXT_TERMS: usize = 100;
/// The terms that may be evaluated to show that, for each conjunct and on top.
const BUDGET_PER_CONJUNCT: usize = 20_000;
const MAX_BUDGET: usize = 20_000_000;

/// A literal, read as giving a constant its value.
#[derive(Clone, Copy)]
struct Assignment {
    literal: TermId,
    target: TermId,
    value: TermId,
}

/// An assignment among the consequences of the conjunct at `place`.
#[derive(Clone, Copy)]
struct Update {
    place: usize,
    guard: TermId,
    assignment: Assignment,
}

/// A guard with the literals that it implies.
struct Implication {
    guard: TermId,
    consequences: Vec<TermId>,
}

/// The work on one list of conjuncts.
struct Merger<'a> {
    facts: &'a Facts,
    conjuncts: &'a [TermId],
    /// What takes the place of each conjunct that has changed.
    replacements: Map<usize, Vec<TermId>>,
    /// The conjuncts that stay in any case, since the change of another one rests on them.
    pinned: Set<usize>,
    /// The places of the small conjuncts by their first subject, once they are needed.
    contexts: Option<Map<Subject, Vec<usize>>>,
    defined: TermSet,
    budget: usize,
}

/// Conjuncts that are satisfiable exactly if these are, or `None` if there is nothing to merge.
pub fn merge_guarded_updates(
    store: &mut Store,
    facts: &Facts,
    conjuncts: &[TermId],
) -> Result<Option<Vec<TermId>>, Halt> {
    let updating = conjuncts.iter().filter(|&&conjunct| may_update_datatype(store, conjunct));
    if !(1..=MAX_UPDATING_CONJUNCTS).contains(&updating.count()) {
        return Ok(None);
    }
    let mut merger = Merger {
        facts,
        conjuncts,
        replacements: Map::default(),
        pinned: Set::default(),
        contexts: None,
        defined: TermSet::default(),
        budget: (conjuncts.len() * BUDGET_PER_CONJUNCT).min(MAX_BUDGET),
    };
    let mut implications = OrderedMap::default();
    for (place, &conjunct) in conjuncts.iter().enumerate() {
        store.checkpoint()?;
        let cases = cases(store, conjunct);
        if (2..=MAX_CASES).contains(&cases.len())
            && cases.iter().all(|case| case.len() <= MAX_LITERALS_PER_CASE)
            && !merger.merge_cases(store, place, &cases)
            && let Some(implication) = as_implication(store, conjunct)
        {
            implications.insert(place, implication);
        }
    }
    merger.merge_implications(store, implications)?;
    if merger.replacements.is_empty() {
        return Ok(None);
    }
    let mut merged = Vec::new();
    for (place, &conjunct) in conjuncts.iter().enumerate() {
        let replacement = merger.replacements.remove(&place);
        if replacement.is_none() || merger.pinned.contains(&place) {
            merged.push(conjunct);
        }
        merged.extend(replacement.unwrap_or_default());
    }
    Ok(Some(merged))
}

/// Whether an equation for a datatype constant lies near the top of a disjunction. Programs without
/// datatypes are left to the solver as they are.
fn may_update_datatype(store: &Store, conjunct: TermId) -> bool {
    const MAX_VISITED: usize = 200;
    if !matches!(store.op(conjunct), Op::Or | Op::Ite) || store.has_variable(conjunct) {
        return false;
    }
    let mut pending: SmallVec<[TermId; 16]> = smallvec::smallvec![conjunct];
    for _ in 0..MAX_VISITED {
        let Some(formula) = pending.pop() else { break };
        match (store.op(formula), store.args(formula)) {
            (Op::And | Op::Or, args) | (Op::Ite, [_, args @ ..]) => pending.extend_from_slice(args),
            (Op::Eq, &[left, right]) => {
                let sort = store.sort_of(left);
                let has_fields = store.is_datatype(sort) && !store.is_enumeration(sort);
                if has_fields && (store.is_constant(left) || store.is_constant(right)) {
                    return true;
                }
            }
            _ => {}
        }
    }
    false
}

/// The disjuncts of a formula, each as a list of conjuncts. It gives up after `MAX_CASES` splits.
fn cases(store: &mut Store, formula: TermId) -> Vec<Vec<TermId>> {
    let mut cases = Vec::new();
    // Each formula that is still to be split comes last, after the conditions that lead to it.
    let mut pending = vec![vec![formula]];
    let mut splits = 0;
    while let Some(mut case) = pending.pop() {
        let last = case.pop().unwrap_or(TermId::TRUE);
        let args = store.owned_args(last);
        match store.op(last) {
            _ if splits > MAX_CASES || args.len() > MAX_CASES => return Vec::new(),
            _ if store.has_variable(last) => return Vec::new(),
            Op::Or => pending.extend(args.iter().rev().map(|&arg| [&case[..], &[arg]].concat())),
            Op::Ite => {
                pending.push([&case[..], &[store.not(args[0]), args[2]]].concat());
                pending.push([&case[..], &[args[0], args[1]]].concat());
            }
            _ => {
                case.push(last);
                cases.push(store.conjuncts(&case));
                continue;
            }
        }
        splits += 1;
    }
    cases
}

/// Reads the last argument of a disjunction as what follows if the others are false.
fn as_implication(store: &mut Store, mut formula: TermId) -> Option<Implication> {
    let mut premises = Vec::new();
    while store.op(formula) == Op::Or {
        let mut args = store.owned_args(formula);
        formula = args.pop()?;
        premises.extend(args.into_iter().map(|arg| store.not(arg)));
    }
    let premises = store.conjuncts(&premises);
    Some(Implication { guard: store.and(&premises), consequences: store.conjuncts(&[formula]) })
}

/// Each way to read a literal as an assignment.
fn assignments(store: &Store, literal: TermId) -> SmallVec<[Assignment; 2]> {
    let (atom, positive) = store.atom_of(literal);
    let sides = match (store.op(literal), store.args(literal)) {
        (Op::Eq, &[left, right]) => vec![[left, right], [right, left]],
        _ => vec![[atom, TermId::of_bool(positive)]],
    };
    let readings = sides.into_iter().map(|[target, value]| Assignment { literal, target, value });
    readings.filter(|assignment| store.is_constant(assignment.target)).collect()
}

/// The equation for `target`, given that exactly one guard holds.
fn definition(store: &mut Store, target: TermId, guards: &[TermId], values: &[TermId]) -> TermId {
    // The last branch has no guard, which a selector would need.
    let merit = |value: TermId| {
        let is_plain = store.is_value(value) || store.is_constant(value);
        let is_selected = matches!(store.op(value), Op::Select(_));
        (is_plain, !is_selected, values.iter().filter(|&&other| other == value).count())
    };
    let default = values.iter().copied().max_by_key(|&value| merit(value)).unwrap_or(target);
    let mut chain = default;
    for (&guard, &value) in guards.iter().zip(values).rev() {
        if value != default {
            chain = store.ite(guard, value, chain);
        }
    }
    store.eq(target, chain)
}

impl Merger<'_> {
    /// What is certain of the guards, given the small conjuncts that speak only of their subjects.
    fn partition(&mut self, store: &Store, guards: &[TermId]) -> Partition {
        let alone = partition(store, self.facts, guards, &[], &mut self.budget);
        if (alone.is_exhaustive && alone.is_exclusive) || self.budget == 0 {
            return alone;
        }
        let conjuncts = self.conjuncts;
        let contexts = self.contexts.get_or_insert_with(|| contexts(store, conjuncts));
        let own = subjects(store, guards);
        let is_relevant = |&place: &usize| {
            subjects(store, &[conjuncts[place]]).keys().all(|subject| own.contains_key(subject))
        };
        let nearby = own.keys().filter_map(|subject| contexts.get(subject)).flatten().copied();
        let places: Vec<usize> = nearby.take(MAX_CASES).filter(is_relevant).collect();
        if places.is_empty() {
            return alone;
        }
        let context: Vec<TermId> = places.iter().map(|&place| conjuncts[place]).collect();
        let helped = partition(store, self.facts, guards, &context, &mut self.budget);
        if helped != alone {
            self.pinned.extend(places);
        }
        helped
    }

    /// Merges the updates that all cases of a disjunction make, and tells whether there are any.
    fn merge_cases(&mut self, store: &mut Store, place: usize, cases: &[Vec<TermId>]) -> bool {
        let mut cases = cases.to_vec();
        let mut targets: Vec<TermId> = cases[0]
            .iter()
            .flat_map(|&literal| assignments(store, literal))
            .map(|assignment| assignment.target)
            .collect();
        // The next state is declared after the present one.
        targets.sort_by_key(|&target| std::cmp::Reverse(store.op(target).symbol()));
        let mut updates: OrderedMap<TermId, Vec<TermId>> = OrderedMap::default();
        // A constant that only ever equals a value may be what the guards test, so it comes last.
        for takes_values in [false, true] {
            for &target in &targets {
                if self.defined.contains(target) || (takes_values && updates.is_empty()) {
                    continue;
                }
                let Some(Parted { rest, values }) = without_assignment(store, &cases, target)
                else {
                    continue;
                };
                let is_valued = values.iter().all(|&value| store.is_value(value));
                if is_valued && (!takes_values || self.tells_apart(store, &cases, &rest)) {
                    continue;
                }
                cases = rest;
                updates.insert(target, values);
                self.defined.add(target);
            }
        }
        if updates.is_empty() {
            return false;
        }
        let mut guards = conjunctions(store, &cases);
        let mut found = self.partition(store, &guards);
        if !found.is_exclusive {
            guards = with_choices(store, &guards);
            found.is_exhaustive = cases.iter().all(Vec::is_empty);
        }
        let mut replacement = Vec::new();
        if !found.is_exhaustive {
            replacement.push(store.or(&guards));
        }
        for (target, values) in updates {
            replacement.push(definition(store, target, &guards, &values));
        }
        self.replacements.insert(place, replacement);
        true
    }

    /// Whether the cases exclude each other, but no longer do when only `rest` is left of them.
    fn tells_apart(
        &mut self,
        store: &mut Store,
        cases: &[Vec<TermId>],
        rest: &[Vec<TermId>],
    ) -> bool {
        let before = conjunctions(store, cases);
        let after = conjunctions(store, rest);
        !self.partition(store, &after).is_exclusive && self.partition(store, &before).is_exclusive
    }

    fn merge_implications(
        &mut self,
        store: &mut Store,
        mut implications: OrderedMap<usize, Implication>,
    ) -> Result<(), Halt> {
        let mut updates: OrderedMap<TermId, Vec<Update>> = OrderedMap::default();
        for (&place, Implication { guard, consequences }) in &implications {
            for assignment in consequences.iter().flat_map(|&literal| assignments(store, literal)) {
                let update = Update { place, guard: *guard, assignment };
                updates.entry(assignment.target).or_default().push(update);
            }
        }
        // In `x = y` either side may be the updated one, so all other evidence comes first.
        let is_copy = |store: &Store, update: &Update| store.is_constant(update.assignment.value);
        updates.sort_by_cached_key(|_, own| own.iter().all(|update| is_copy(store, update)));
        let mut definitions: OrderedMap<usize, Vec<TermId>> = OrderedMap::default();
        for (target, mut own) in updates {
            store.checkpoint()?;
            own.retain(|update| {
                implications[&update.place].consequences.contains(&update.assignment.literal)
            });
            own.sort_by_key(|update| is_copy(store, update));
            let Some(chosen) = self.choose_partition(store, &own) else { continue };
            let guards: Vec<TermId> = chosen.iter().map(|update| update.guard).collect();
            let values: Vec<TermId> = chosen.iter().map(|update| update.assignment.value).collect();
            for Update { place, assignment, .. } in &chosen {
                implications[place].consequences.retain(|&other| other != assignment.literal);
                definitions.entry(*place).or_default();
            }
            definitions[&chosen[0].place].push(definition(store, target, &guards, &values));
        }
        for (place, mut replacement) in definitions {
            let Implication { guard, consequences } = &implications[&place];
            let rest = store.and(consequences);
            replacement.push(store.implies(*guard, rest));
            self.replacements.insert(place, replacement);
        }
        Ok(())
    }

    /// Some of the updates, in the order of their conjuncts, such that exactly one guard holds.
    fn choose_partition(&mut self, store: &Store, updates: &[Update]) -> Option<Vec<Update>> {
        let mut chosen = vec![*updates.first()?];
        for &update in updates.iter().skip(1).take(2 * MAX_CASES) {
            let guards: Vec<TermId> =
                chosen.iter().chain([&update]).map(|update| update.guard).collect();
            let found = self.partition(store, &guards);
            if found.is_exclusive {
                chosen.push(update);
                if found.is_exhaustive {
                    chosen.sort_by_key(|update| update.place);
                    return Some(chosen);
                }
            }
        }
        None
    }
}

fn contexts(store: &Store, conjuncts: &[TermId]) -> Map<Subject, Vec<usize>> {
    let mut contexts: Map<Subject, Vec<usize>> = Map::default();
    for (place, &conjunct) in conjuncts.iter().enumerate() {
        if store.is_small(&[conjunct], MAX_CONTEXT_TERMS)
            && let Some((&first, _)) = subjects(store, &[conjunct]).first()
        {
            contexts.entry(first).or_default().push(place);
        }
    }
    contexts
}

fn conjunctions(store: &mut Store, cases: &[Vec<TermId>]) -> Vec<TermId> {
    cases.iter().map(|case| store.and(case)).collect()
}

/// Cases, parted into what they assign to one constant and their other literals.
struct Parted {
    rest: Vec<Vec<TermId>>,
    values: Vec<TermId>,
}

/// `None` unless each case assigns to `target`.
fn without_assignment(store: &Store, cases: &[Vec<TermId>], target: TermId) -> Option<Parted> {
    let mut rest = Vec::new();
    let mut values = Vec::new();
    for case in cases {
        let mut all = case.iter().rev().flat_map(|&literal| assignments(store, literal));
        let assignment = all.find(|assignment| assignment.target == target)?;
        rest.push(case.iter().copied().filter(|&other| other != assignment.literal).collect());
        values.push(assignment.value);
    }
    Some(Parted { rest, values })
}

/// Makes guards exclusive with new Booleans that pick one case. A disjunction of the cases is
/// satisfiable with them if it was without, since they can pick any case that holds.
fn with_choices(store: &mut Store, guards: &[TermId]) -> Vec<TermId> {
    let mut skipped = Vec::new();
    let mut exclusive = Vec::new();
    for (place, &guard) in guards.iter().enumerate() {
        let is_last = place + 1 == guards.len();
        let choice =
            if is_last { TermId::TRUE } else { store.fresh_constant("case", SortId::BOOL) };
        exclusive.push(store.and(&[&skipped[..], &[choice, guard]].concat()));
        skipped.push(store.not(choice));
    }
    exclusive
}
