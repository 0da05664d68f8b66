//! Hides from the search how a field with a range is kept within it.
//!
//! A reader writes such a field as `ite(in range, x, fallback)`, which no pattern matches. The
//! search sees plain `x`. The checker takes the premises as they were, so this cannot mislead it.

use crate::induction::premises::Premise;
use crate::logic::{Halt, Op, Step, Store, TermId, TermMap};
use crate::simplify::rewrite_plainly;

pub fn with_plain_fields(store: &mut Store, premise: &Premise) -> Result<Premise, Halt> {
    let mut replacements: TermMap<TermId> = TermMap::default();
    for &term in store.subterms(&[premise.body]).keys() {
        let Op::Construct(constructor) = store.op(term) else { continue };
        for (place, field) in store.owned_args(term).into_iter().enumerate() {
            let has_range = store.symbol(store.selectors(constructor)[place]).range.is_some();
            let (true, Op::Ite, &[inside, plain, _]) =
                (has_range, store.op(field), store.args(field))
            else {
                continue;
            };
            replacements.insert(field, plain);
            // A variable of a pattern is in range whenever the pattern matches.
            if premise.variables.contains(&plain) {
                for bound in store.conjuncts(&[inside]) {
                    replacements.insert(bound, TermId::TRUE);
                }
            }
        }
    }
    if replacements.is_empty() {
        return Ok(premise.clone());
    }
    let mut replace =
        |_: &mut Store, term: TermId| replacements.get(term).copied().map(Step::Again);
    let body = store.rewrite(premise.body, &mut TermMap::default(), &mut replace)?;
    Ok(Premise { variables: premise.variables.clone(), body: rewrite_plainly(store, body)? })
}
