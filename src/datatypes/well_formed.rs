//! The checks that a new group of datatypes must pass.

use super::facts::{parts, sort_components};
use crate::logic::{Map, Set, Signature, SortId, SymbolId};

#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    NoFiniteValue(SortId),
    RecursionThroughArray(SortId),
}

/// Checks the sorts from number `first` on, given that all earlier ones are sound.
pub fn check_datatypes(signature: &Signature, first: usize) -> Result<(), Flaw> {
    for members in sort_components(signature, first) {
        let mut datatypes = members.clone();
        datatypes.retain(|&sort| signature.is_datatype(sort));
        datatypes.sort_unstable();
        let Some(&named) = datatypes.first() else { continue };
        if datatypes.len() < members.len() {
            return Err(Flaw::RecursionThroughArray(named));
        }
        let inhabited = inhabited(signature, &datatypes);
        if let Some(&empty) = datatypes.iter().find(|sort| !inhabited.contains(sort)) {
            return Err(Flaw::NoFiniteValue(empty));
        }
    }
    Ok(())
}

/// The members of one component that have a finite value.
fn inhabited(signature: &Signature, members: &[SortId]) -> Set<SortId> {
    if let [only] = *members
        && !parts(signature, only).contains(&only)
    {
        return members
            .iter()
            .copied()
            .filter(|&sort| !signature.constructors(sort).is_empty())
            .collect();
    }
    let mut users: Map<SortId, Vec<SymbolId>> =
        members.iter().map(|&sort| (sort, Vec::new())).collect();
    let mut missing: Map<SymbolId, usize> = Map::default();
    let mut ready: Vec<SymbolId> = Vec::new();
    for &constructor in members.iter().flat_map(|&sort| signature.constructors(sort)) {
        for field in &signature.symbol(constructor).parameters {
            if let Some(users) = users.get_mut(field) {
                users.push(constructor);
                *missing.entry(constructor).or_default() += 1;
            }
        }
        if !missing.contains_key(&constructor) {
            ready.push(constructor);
        }
    }
    let mut inhabited: Set<SortId> = Set::default();
    while let Some(constructor) = ready.pop() {
        let sort: SortId = signature.symbol(constructor).sort;
        inhabited.insert(sort);
        for user in users.remove(&sort).unwrap_or_default() {
            if *missing.entry(user).and_modify(|count| *count -= 1).or_default() == 0 {
                ready.push(user);
            }
        }
    }
    inhabited
}
