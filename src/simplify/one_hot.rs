//! Replaces an integer or enumeration constant by a Boolean for each value that it is compared with.
//!
//! Once the shapes of a run are worked out, such comparisons are often all that is left. Without
//! them the problem is propositional, and a SAT solver is several times faster than an SMT solver.

use super::bindings::Binding;
use crate::logic::{Halt, Op, OrderedMap, SortId, Store, TermId, TermMap, TermSet};

/// The Booleans of one constant exclude each other pair by pair.
const MAX_VALUES: usize = 32;

/// Encodes the constants that `is_free` allows and that occur only in equations with values, and
/// gives the term that each of them then has.
pub fn encode_one_hot(
    store: &mut Store,
    conjuncts: &mut Vec<TermId>,
    is_free: impl Fn(&Store, TermId) -> bool,
) -> Result<Vec<Binding>, Halt> {
    let mut equations: OrderedMap<TermId, Vec<TermId>> = OrderedMap::default();
    let mut used_otherwise = TermSet::default();
    for &term in store.subterms(conjuncts).keys() {
        for (place, &arg) in store.args(term).iter().enumerate() {
            if !is_free(store, arg) || !has_plain_values(store, arg) {
                continue;
            }
            // With the value always on the right, no two equations say the same.
            if store.op(term) == Op::Eq && place == 0 && store.is_value(store.args(term)[1]) {
                equations.entry(arg).or_default().push(term);
            } else {
                used_otherwise.add(arg);
            }
        }
    }
    equations
        .retain(|&constant, own| !used_otherwise.contains(constant) && own.len() <= MAX_VALUES);
    let mut replacements = TermMap::default();
    let mut constraints = Vec::new();
    let mut bindings = Vec::new();
    for (constant, own) in equations {
        let values: Vec<TermId> = own.iter().map(|&equation| store.args(equation)[1]).collect();
        let mut flags = Vec::new();
        for equation in own {
            let flag = store.fresh_constant("is", SortId::BOOL);
            for &earlier in &flags {
                let both = store.and(&[earlier, flag]);
                constraints.push(store.not(both));
            }
            flags.push(flag);
            replacements.insert(equation, flag);
        }
        let mut value = match unlisted_value(store, &values) {
            Some(unlisted) => any_unlisted_value(store, &values, unlisted),
            None => {
                constraints.push(store.or(&flags));
                values[0]
            }
        };
        for (&flag, &listed) in flags.iter().zip(&values) {
            value = store.ite(flag, listed, value);
        }
        bindings.push(Binding { constant, value });
    }
    if !bindings.is_empty() {
        let mut no_rules = |_: &mut Store, _: TermId| None;
        for conjunct in conjuncts.iter_mut() {
            *conjunct = store.rewrite(*conjunct, &mut replacements, &mut no_rules)?;
        }
        conjuncts.append(&mut constraints);
    }
    Ok(bindings)
}

fn has_plain_values(store: &Store, constant: TermId) -> bool {
    let has_range =
        store.op(constant).symbol().is_some_and(|own| store.symbol(own).range.is_some());
    let sort = store.sort_of(constant);
    store.is_enumeration(sort) || (sort == SortId::INT && !has_range)
}

/// A term that can have each value that is not listed, and no other. Later batches get the binding,
/// and may tell those values apart.
fn any_unlisted_value(store: &mut Store, listed: &[TermId], unlisted: TermId) -> TermId {
    let other = store.fresh_constant("other", store.sort_of(unlisted));
    let equations: Vec<TermId> = listed.iter().map(|&value| store.eq(other, value)).collect();
    let is_listed = store.or(&equations);
    store.ite(is_listed, unlisted, other)
}

fn unlisted_value(store: &mut Store, listed: &[TermId]) -> Option<TermId> {
    if let Some(greatest) = listed.iter().filter_map(|&value| store.as_integer(value)).max() {
        return Some(store.int(greatest + 1));
    }
    let is_listed =
        |constructor| listed.iter().any(|&value| store.op(value) == Op::Construct(constructor));
    let constructors = store.constructors(store.sort_of(listed[0]));
    let unlisted = constructors.iter().copied().find(|&constructor| !is_listed(constructor))?;
    Some(store.apply(unlisted, &[]))
}
