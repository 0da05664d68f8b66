//! Finds the arguments that nothing depends on.

use crate::horn::clause::{Clause, predicate_of};
use crate::logic::{Halt, Set, Store, SymbolId, TermSet};

/// The places of arguments that are needed: in some body they are no variable, or one that is
/// constrained, repeated, or passed on to a needed place. Dropping the others changes no verdict.
pub fn needed_arguments(store: &Store, clauses: &[Clause]) -> Result<Set<(SymbolId, usize)>, Halt> {
    let mut needed = Set::default();
    loop {
        store.deadline.check()?;
        let known = needed.len();
        for clause in clauses {
            let variables: TermSet = clause.variables.iter().copied().collect();
            let mut roots = vec![clause.constraint];
            if let Some(head) = clause.head {
                let predicate = predicate_of(store, head);
                for (place, &argument) in store.args(head).iter().enumerate() {
                    if needed.contains(&(predicate, place)) {
                        roots.push(argument);
                    }
                }
            }
            let mut seen = TermSet::default();
            for &argument in clause.body.iter().flat_map(|&atom| store.args(atom)) {
                if !variables.contains(argument) || !seen.add(argument) {
                    roots.push(argument);
                }
            }
            let live = store.subterms(&roots);
            for &atom in &clause.body {
                for (place, &argument) in store.args(atom).iter().enumerate() {
                    if live.contains(argument) {
                        needed.insert((predicate_of(store, atom), place));
                    }
                }
            }
        }
        if needed.len() == known {
            return Ok(needed);
        }
    }
}
