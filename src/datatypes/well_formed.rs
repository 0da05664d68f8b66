//! The checks that a new group of datatypes must pass.

use super::Builder;
use super::facts::sort_components;
use crate::logic::{Map, Set, Signature, SortId};

#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    NoFiniteValue(SortId),
    /// There would be more arrays than values to tell them apart.
    RecursionThroughIndex(SortId),
}

/// Checks the sorts from number `first` on, given that all earlier ones are sound.
pub fn check_datatypes(signature: &Signature, first: usize) -> Result<(), Flaw> {
    for members in sort_components(signature, first) {
        let mut datatypes = members.clone();
        datatypes.retain(|&sort| signature.is_datatype(sort));
        datatypes.sort_unstable();
        let Some(&named) = datatypes.first() else { continue };
        let mut arrays = members.iter().filter_map(|&sort| signature.array_sorts(sort));
        if arrays.any(|(index, _)| members.contains(&index)) {
            return Err(Flaw::RecursionThroughIndex(named));
        }
        let inhabited = inhabited(signature, &members);
        if let Some(&empty) = datatypes.iter().find(|sort| !inhabited.contains(sort)) {
            return Err(Flaw::NoFiniteValue(empty));
        }
    }
    Ok(())
}

/// The members of one component that have a finite value.
fn inhabited(signature: &Signature, members: &[SortId]) -> Set<SortId> {
    let builders: Vec<Builder> =
        members.iter().flat_map(|&sort| Builder::all(signature, sort)).collect();
    // For each member, the builders that wait for it; for each builder, how many parts it lacks.
    let mut waiting: Map<SortId, Vec<usize>> =
        members.iter().map(|&sort| (sort, Vec::new())).collect();
    let mut missing = vec![0; builders.len()];
    for (place, builder) in builders.iter().enumerate() {
        for part in builder.parts(signature) {
            if let Some(waiting) = waiting.get_mut(&part) {
                waiting.push(place);
                missing[place] += 1;
            }
        }
    }
    let mut ready: Vec<usize> = (0..builders.len()).filter(|&place| missing[place] == 0).collect();
    let mut inhabited = Set::default();
    while let Some(place) = ready.pop() {
        let sort = builders[place].sort;
        inhabited.insert(sort);
        for user in waiting.remove(&sort).unwrap_or_default() {
            missing[user] -= 1;
            if missing[user] == 0 {
                ready.push(user);
            }
        }
    }
    inhabited
}
