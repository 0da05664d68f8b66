//! Whether `sat` carries over from a reduct to its input.
//!
//! `unsat` always does, since every axiom holds in each model of the input. `sat` is claimed only
//! if each term of the reduct falls under an argument here that turns a model of the reduct into
//! a real one. The matches have no catch-all arm, so a new operator or sort needs an argument too.

use super::arrays::Arrays;
use super::sizes::Sizes;
use crate::datatypes::Facts;
use crate::logic::{Op, Sort, SortId, Store, TermId};

/// Why no argument applies, in words for the reduct's header.
pub type Gap = &'static str;

const QUANTIFIED_DATATYPE: Gap = "a quantifier or a recursive definition ranges over datatypes";
const BOUNDED_FIELD: Gap =
    "a quantifier may bound an uninterpreted sort, and with it the values of a datatype";
const RECURSIVE_ARRAY: Gap = "a datatype recurs through an array";
const DATATYPE_IN_SEQUENCE: Gap = "a sequence may hold values of a datatype that do not exist";
const INEXACT_ARRAY: Gap = "an array may differ from another only at indices that do not exist";

pub fn justify_sat(
    store: &Store,
    facts: &Facts,
    terms: &[TermId],
    sizes: &Sizes,
    arrays: &Arrays,
) -> Result<(), Gap> {
    let mut bounds_a_sort = false;
    let mut counts_on_a_sort = false;
    for &term in terms {
        let sort = store.sort_of(term);
        if store.has_variable(term) {
            // Lifting replaces the values of datatypes, and no others. So a quantifier keeps its
            // truth if it cannot see them.
            if has_datatype(store, sort) {
                return Err(QUANTIFIED_DATATYPE);
            }
            bounds_a_sort |= facts.has_uninterpreted_part(sort);
        }
        match store.sort(sort) {
            // These keep the values that the solver gave them.
            Sort::Bool | Sort::Int | Sort::Real | Sort::BitVec(_) | Sort::Uninterpreted { .. } => {}
            // An element that is no term can take a spare value, like any other class.
            Sort::Seq(element)
                if store.is_datatype(element)
                    && facts.min_values(element) == u64::MAX
                    && !facts.is_recursive(sort) => {}
            Sort::Seq(_) if has_datatype(store, sort) => return Err(DATATYPE_IN_SEQUENCE),
            Sort::Seq(_) | Sort::Carried(_) => {}
            // Theorem 1 of the paper: an infinite sort has a spare value for each term, and the
            // terms of a finite one are confined. A sort of unknown size is taken to be infinite.
            Sort::Datatype { .. } => counts_on_a_sort |= !facts.cardinality(sort).is_known(),
            Sort::Array(..) if facts.is_recursive(sort) => return Err(RECURSIVE_ARRAY),
            Sort::Array(..) if arrays.is_exact(store, facts, term) => {
                counts_on_a_sort |= has_datatype(store, sort) && facts.has_uninterpreted_part(sort);
            }
            Sort::Array(..) => return Err(INEXACT_ARRAY),
        }
        match store.op(term) {
            // Each distinct term has its axioms, and lifting keeps different values different.
            Op::Construct(_) | Op::Select(_) | Op::Test(_) | Op::Code => {}
            // These see at most whether two values are equal.
            Op::Apply(_) | Op::Variable(_) | Op::Element(_) | Op::Eq | Op::Distinct | Op::Ite => {}
            // The sort's arm has vouched for the arrays.
            Op::Read | Op::Write | Op::ConstArray | Op::Pointwise(_) => {}
            // These see no more of an element than equality, and the sort's arm has vouched for that.
            Op::Carried(_) | Op::Sequence | Op::Literal(_) => {}
            Op::Measure(measure) => {
                let measured = store.symbol(measure).parameters[0];
                sizes.justify_counts(measured)?;
                counts_on_a_sort |= facts.has_uninterpreted_part(measured);
            }
            // These never meet a datatype.
            Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Forall(_) | Op::Pattern => {}
            Op::Integer(_)
            | Op::Rational(_)
            | Op::Algebraic(_)
            | Op::Add
            | Op::Neg
            | Op::Mul
            | Op::Le
            | Op::Lt => {}
            Op::Div | Op::Mod | Op::RealDiv | Op::ToReal | Op::ToInt => {}
            Op::Bits(_) | Op::Extract(_) => {}
        }
    }
    if bounds_a_sort && counts_on_a_sort { Err(BOUNDED_FIELD) } else { Ok(()) }
}

/// Whether `sort` is a datatype or is made of one.
pub fn has_datatype(store: &Store, sort: SortId) -> bool {
    match store.sort(sort) {
        Sort::Datatype { .. } => true,
        // Sorts nest only as deep as the reader allows.
        Sort::Array(index, element) => has_datatype(store, index) || has_datatype(store, element),
        Sort::Seq(element) => has_datatype(store, element),
        Sort::Bool
        | Sort::Int
        | Sort::Real
        | Sort::BitVec(_)
        | Sort::Carried(_)
        | Sort::Uninterpreted { .. } => false,
    }
}
