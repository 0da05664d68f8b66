//! Reads the values in a solver's answers.

mod numbers;

use super::read::{carried_value, sequence_elements};
use num_rational::BigRational;

use self::numbers::{algebraic, number};
use super::sexpr::Sexpr;
use crate::logic::{Op, OrderedSet, Sort, SortId, Store, TermId};
use crate::syntax::numerals;

/// Numbers a solver's names for the values whose inside we cannot see.
#[derive(Default)]
pub struct Elements(OrderedSet<String>);

impl Elements {
    pub fn named(&mut self, store: &mut Store, name: String, sort: SortId) -> TermId {
        store.intern(Op::Element(self.0.insert_full(name).0 as u32), &[], sort)
    }
}

/// A literal, an element, or writes over a constant array. An array in any other notation is an
/// element too. `None` means that `text` is no value of this sort.
///
/// This recurses on the nesting of sorts only, which the reader bounds.
pub fn read_value(
    store: &mut Store,
    text: Sexpr<'_>,
    sort: SortId,
    elements: &mut Elements,
) -> Option<TermId> {
    match store.sort(sort) {
        Sort::Bool => truth(text).map(TermId::of_bool),
        Sort::Int => {
            number(text).filter(BigRational::is_integer).map(|value| store.number(value, sort))
        }
        Sort::Real => match number(text) {
            Some(value) => Some(store.real(value)),
            None => algebraic(text, store.deadline).map(|value| store.algebraic(value)),
        },
        Sort::BitVec(width) => {
            let value = match text.exactly() {
                Some([_, digits, _]) => {
                    numerals::integer(digits.word().strip_prefix("bv")?, 10).ok()?
                }
                None => numerals::bits(text.text()).ok()?.0,
            };
            Some(store.bit_vector(&value, width))
        }
        Sort::Array(index, element) => {
            let array = array(store, text, [sort, index, element], elements);
            Some(array.unwrap_or_else(|| elements.named(store, text.tidy_text(), sort)))
        }
        Sort::Seq(element) => {
            let values = sequence_elements(text)?
                .into_iter()
                .map(|text| read_value(store, text, element, elements));
            let values: Vec<TermId> = values.collect::<Option<_>>()?;
            Some(store.sequence(&values, element))
        }
        // A solver may leave an operator standing, which then says nothing about the value.
        Sort::Carried(carried) => carried_value(store, text, carried)
            .or_else(|| Some(elements.named(store, text.tidy_text(), sort))),
        Sort::Uninterpreted { .. } | Sort::Datatype { .. } => {
            Some(elements.named(store, text.tidy_text(), sort))
        }
    }
}

/// Z3 may leave a comparison of arrays standing. They are then taken to differ, which the model
/// check puts to the test like the rest.
fn truth(mut text: Sexpr<'_>) -> Option<bool> {
    let mut positive = true;
    loop {
        match text.head() {
            "let" | "not" => {
                positive ^= text.head() == "not";
                text = text.items().skip(1).last()?;
            }
            head @ ("=" | "distinct") => return Some(positive == (head != "=")),
            _ => return text.word().parse().ok().map(|value: bool| positive == value),
        }
    }
}

fn array(
    store: &mut Store,
    mut text: Sexpr<'_>,
    [sort, index, element]: [SortId; 3],
    elements: &mut Elements,
) -> Option<TermId> {
    let mut writes = Vec::new();
    while let Some([_, inner, place, value]) = text.exactly().filter(|_| text.head() == "store") {
        writes.push([
            read_value(store, place, index, elements)?,
            read_value(store, value, element, elements)?,
        ]);
        text = inner;
    }
    let [_, default] = text.exactly().filter(|[head, _]| head.head() == "as")?;
    let default = read_value(store, default, element, elements)?;
    Some(store.filled_array(sort, default, writes.into_iter().rev()))
}
