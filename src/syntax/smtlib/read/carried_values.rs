//! Reads a solver's values of the carried sorts.

use num_bigint::BigInt;

use super::Reader;
use crate::logic::{CarriedSort, Sort, Store, TermId};
use crate::syntax::numerals;
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};

/// A literal, a regular expression, or the number of a literal if the solver was given numbers.
pub fn carried_value(store: &mut Store, text: Sexpr<'_>, sort: CarriedSort) -> Option<TermId> {
    if let Some(number) = magnitude(text) {
        return Some(store.carried_value(sort, number.magnitude()));
    }
    let term = Reader::default().term(store, text.text()).ok()?;
    let is_value = store.is_value(term) || sort == CarriedSort::RegLan;
    (is_value && store.sort(store.sort_of(term)) == Sort::Carried(sort)).then_some(term)
}

/// A negative number can stand only where no term looks, so any value will do for it.
fn magnitude(text: Sexpr<'_>) -> Option<BigInt> {
    let digits = match text.exactly() {
        Some([minus, digits]) if minus.word() == "-" => digits,
        _ => text,
    };
    if digits.kind() == Kind::Number { numerals::integer(digits.text(), 10).ok() } else { None }
}

/// The texts of the elements of a sequence that is made of `seq.++`, `seq.unit` and `seq.empty`.
pub fn sequence_elements(text: Sexpr<'_>) -> Option<Vec<Sexpr<'_>>> {
    let mut elements = Vec::new();
    let mut pending = vec![text];
    while let Some(part) = pending.pop() {
        let args: Vec<Sexpr<'_>> = part.items().skip(1).collect();
        match (part.head(), &args[..]) {
            ("seq.++", _) => pending.extend(args.into_iter().rev()),
            ("seq.unit", &[element]) => elements.push(element),
            ("as", [name, _]) if name.word() == "seq.empty" => {}
            _ => return None,
        }
    }
    Some(elements)
}
