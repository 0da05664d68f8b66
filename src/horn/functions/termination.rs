//! Shows that recursive functions end, by the size-change principle.
//!
//! A `sat` may rest on this: the equations of a function that does not end can be contradictory,
//! and would then prove every clause. The size of a value is the number of its constructors that
//! have fields. An integer counts as smaller where it is lowered under a lower bound.

use super::rows::{Condition, Row};
use crate::logic::{Halt, Op, OrderedSet, SortId, Store, TermId, TermSet};

const MAX_GRAPHS: usize = 2000;
const MAX_ARGUMENT_SIZE: u64 = 1000;

/// How an argument compares with a parameter.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Change {
    Unknown,
    NotLarger,
    Smaller,
}

/// How the arguments of a call compare with the caller's parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Graph {
    caller: usize,
    callee: usize,
    /// By parameter, then by argument.
    changes: Vec<Vec<Change>>,
}

impl Graph {
    /// The graph of a call in a row. It may make more of the row's conditions essential.
    pub fn new(
        store: &Store,
        row: &mut Row,
        parameters: &[TermId],
        call: TermId,
        [caller, callee]: [usize; 2],
    ) -> Self {
        let mut changes = Vec::new();
        for &parameter in parameters {
            let change = |&argument: &TermId| match store.sort_of(argument) {
                _ if argument == parameter => Change::NotLarger,
                SortId::INT => integer_change(store, row, parameter, argument),
                sort if store.is_datatype(sort) && store.is_datatype(store.sort_of(parameter)) => {
                    size_change(store, row, parameter, argument).unwrap_or(Change::Unknown)
                }
                _ => Change::Unknown,
            };
            changes.push(store.args(call).iter().map(change).collect());
        }
        Self { caller, callee, changes }
    }

    fn then(&self, next: &Self) -> Self {
        let width = next.changes.first().map_or(0, Vec::len);
        let mut changes = vec![vec![Change::Unknown; width]; self.changes.len()];
        for (row, own) in changes.iter_mut().zip(&self.changes) {
            for (&first, further) in own.iter().zip(&next.changes) {
                for (change, &second) in row.iter_mut().zip(further) {
                    if first.min(second) != Change::Unknown {
                        *change = first.max(second).max(*change);
                    }
                }
            }
        }
        Self { caller: self.caller, callee: next.callee, changes }
    }
}

/// An argument that is built from separate parts of a parameter is smaller than it if it adds
/// fewer constructors than were taken off to get at those parts.
fn size_change(store: &Store, row: &Row, parameter: TermId, argument: TermId) -> Option<Change> {
    if store.tree_size(&[argument]) > MAX_ARGUMENT_SIZE {
        return None;
    }
    let mut added = 0;
    let mut used = TermSet::default();
    let mut opened = TermSet::default();
    let mut pending = vec![argument];
    while let Some(mut part) = pending.pop() {
        if let Op::Construct(_) = store.op(part) {
            added += usize::from(!store.args(part).is_empty());
            pending.extend(store.args(part));
        } else if store.is_datatype(store.sort_of(part)) {
            if !row.parts.contains(&part) || !used.add(part) {
                return None;
            }
            while let Op::Select(_) = store.op(part) {
                part = store.args(part)[0];
                opened.add(part);
            }
            if part != parameter {
                return None;
            }
        }
    }
    let are_separate = used.keys().iter().all(|&part| !opened.contains(part));
    (are_separate && added <= opened.len()).then_some(if added < opened.len() {
        Change::Smaller
    } else {
        Change::NotLarger
    })
}

fn integer_change(store: &Store, row: &mut Row, parameter: TermId, argument: TermId) -> Change {
    let (Op::Add, &[own, offset]) = (store.op(argument), store.args(argument)) else {
        return Change::Unknown;
    };
    if own != parameter || store.as_integer(offset).is_none_or(|offset| *offset >= 0.into()) {
        return Change::Unknown;
    }
    // Only a bound that is tested before the first call protects that call.
    for (place, &condition) in row.conditions.iter().enumerate() {
        let (Condition::Starts(term, _) | Condition::Holds(term)) = condition;
        if store.subterms(&[term]).keys().iter().any(|&part| matches!(store.op(part), Op::Apply(_)))
        {
            break;
        }
        let (atom, positive) = store.atom_of(term);
        if let (Op::Le | Op::Lt, &[left, right], Condition::Holds(_)) =
            (store.op(atom), store.args(atom), condition)
        {
            let [low, high] = if positive { [left, right] } else { [right, left] };
            if high == parameter && store.is_value(low) {
                row.essential = row.essential.max(place + 1);
                return Change::Smaller;
            }
        }
    }
    Change::Unknown
}

/// Whether every endless sequence of calls would make some argument smaller without end.
pub fn all_end(store: &Store, calls: &[Graph]) -> Result<bool, Halt> {
    let mut paths: OrderedSet<Graph> = calls.iter().cloned().collect();
    let mut next = 0;
    while let Some(path) = paths.get_index(next).cloned() {
        store.checkpoint()?;
        next += 1;
        let shrinks =
            || (0..path.changes.len()).any(|i| path.changes[i].get(i) == Some(&Change::Smaller));
        let repeats = path.caller == path.callee && path.then(&path) == path;
        if (repeats && !shrinks()) || paths.len() > MAX_GRAPHS {
            return Ok(false);
        }
        paths.extend(
            calls.iter().filter(|call| call.caller == path.callee).map(|call| path.then(call)),
        );
    }
    Ok(true)
}
