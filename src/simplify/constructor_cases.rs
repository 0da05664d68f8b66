//! States an axiom that asks for a variable's constructor once for each constructor.
//!
//! `forall t. ite(t = leaf, p(t), p(t) = p(left(t)))` sets itself off without end, on ever deeper
//! selectors. `forall l, r. p(node(l, r)) = p(l)` stops where the known constructors do. Every
//! value is some constructor on fields within their ranges, so the two say the same.

use super::literals::Tester;
use super::rewriter::rewrite_plainly;
use crate::logic::{Halt, Op, Store, SymbolId, TermId, Terms};

/// An axiom becomes at most this many.
const MAX_CASES: usize = 32;

/// Conjuncts that are equivalent to these.
pub fn constructor_cases(store: &mut Store, conjuncts: &[TermId]) -> Result<Vec<TermId>, Halt> {
    let mut done = Vec::new();
    for &conjunct in conjuncts {
        let mut pending = vec![conjunct];
        let mut count = 1;
        while let Some(axiom) = pending.pop() {
            let Some(subject) = tested_variable(store, axiom) else {
                done.push(axiom);
                continue;
            };
            let constructors = store.constructors(store.sort_of(subject)).to_vec();
            count += constructors.len() - 1;
            if count > MAX_CASES {
                done.push(axiom);
                continue;
            }
            for constructor in constructors {
                pending.push(case(store, axiom, subject, constructor)?);
            }
        }
    }
    Ok(done)
}

/// The variable whose constructor an axiom asks for first, as in `ite(is_c(x), .., ..)`. An axiom
/// with patterns is meant to be used as it stands, and so is a single equation `f(x) = ite(..)`.
fn tested_variable(store: &Store, axiom: TermId) -> Option<TermId> {
    let (variables, body, []) = store.quantifier(axiom)? else { return None };
    let (Op::Ite, &[condition, ..]) = (store.op(body), store.args(body)) else { return None };
    let (atom, _) = store.atom_of(condition);
    let subject = Tester::of_atom(store, atom)?.subject;
    (variables.contains(&subject) && !store.is_enumeration(store.sort_of(subject)))
        .then_some(subject)
}

/// What `axiom` says of those values of `subject` that start with `constructor`.
fn case(
    store: &mut Store,
    axiom: TermId,
    subject: TermId,
    constructor: SymbolId,
) -> Result<TermId, Halt> {
    let Some((variables, body, _)) = store.quantifier(axiom) else { return Ok(axiom) };
    let mut variables: Terms = variables.iter().copied().filter(|&own| own != subject).collect();
    let mut fields = Terms::new();
    let mut in_range = Terms::new();
    for selector in store.selectors(constructor).to_vec() {
        let field = store.fresh_variable("x", store.symbol(selector).sort);
        in_range.push(store.in_range_of(field, selector));
        fields.push(field);
    }
    variables.extend_from_slice(&fields);
    let value = store.apply(constructor, &fields);
    let body = store.substitute(body, &[subject], &[value])?;
    let body = rewrite_plainly(store, body)?;
    let premise = store.and(&in_range);
    let body = store.implies(premise, body);
    Ok(store.forall(&variables, body, &[]))
}
