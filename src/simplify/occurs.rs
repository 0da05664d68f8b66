//! The occurs check, through `ite`: a term that is wrapped in constructors on every path is larger
//! than it was, and so differs from what it was.

use crate::datatypes::Facts;
use crate::logic::{Op, Store, TermId, TermMap};

/// The most terms that the checks of one batch visit.
const BUDGET: usize = 200_000;

/// What is certain of how a term's value holds the value of another.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Containment {
    Unknown,
    EqualOrLarger,
    Larger,
}

/// Whether one side of a top-level equation is a proper part of the other in every case.
pub fn equates_term_with_part(store: &Store, facts: &Facts, conjuncts: &[TermId]) -> bool {
    let mut work = 0;
    for &conjunct in conjuncts {
        let (Op::Eq, &[left, right]) = (store.op(conjunct), store.args(conjunct)) else { continue };
        // A term is younger than its parts.
        let (part, whole) = (left.min(right), left.max(right));
        if !facts.is_recursive(store.sort_of(part)) || work > BUDGET {
            continue;
        }
        let mut found: TermMap<Containment> = TermMap::default();
        let is_on_path = |term: TermId| {
            term > part
                && store.is_datatype(store.sort_of(term))
                && matches!(store.op(term), Op::Ite | Op::Construct(_))
        };
        found.insert(part, Containment::EqualOrLarger);
        for &term in store.subterms_where(&[whole], is_on_path).keys() {
            let of = |arg: &TermId| found.get(*arg).copied().unwrap_or(Containment::Unknown);
            let containment = match (store.op(term), store.args(term)) {
                (Op::Ite, [_, then, otherwise]) => of(then).min(of(otherwise)),
                (_, fields) if fields.iter().any(|field| of(field) != Containment::Unknown) => {
                    Containment::Larger
                }
                _ => Containment::Unknown,
            };
            found.insert(term, containment);
        }
        if found.get(whole) == Some(&Containment::Larger) {
            return true;
        }
        work += found.len();
    }
    false
}
