//! Z3's own ways to write values and models, which its clients parse.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::smtlib::{ModelWriter, UNKNOWN_VALUE};
use crate::logic::{Algebraic, Halt, Op, Store, SymbolId, TermId, Terms};
use crate::model::{Evaluator, Model};
use crate::syntax::smtlib::{sort_text, symbol_text};

/// The options that change how Z3 writes a value.
#[derive(Clone, Copy)]
pub struct Z3Notation {
    /// `(_ bv31 8)` in place of `#x1f`.
    pub has_indexed_bit_vectors: bool,
    /// `0.25` in place of `(/ 1.0 4.0)`, with at most this many places.
    pub decimal_places: Option<usize>,
    /// Models as one string of tables, for `:model.v2`.
    pub has_tables: bool,
}

impl Z3Notation {
    /// The text of a term's operator, where it is not the standard's.
    pub(super) fn spelling(self, store: &Store, term: TermId) -> Option<String> {
        let sort = store.sort_of(term);
        match store.op(term) {
            Op::Element(number) => {
                Some(symbol_text(&format!("{}!val!{number}", store.sort_name(sort))).into_owned())
            }
            // Z3 qualifies no constructor, however ambiguous.
            Op::Construct(symbol) => Some(symbol_text(&store.symbol(symbol).name).into_owned()),
            Op::Integer(_) => self.bit_vector(store.as_integer(term)?, store.width(sort)?),
            Op::Rational(_) => Some(decimal(&store.as_rational(term)?, self.decimal_places?)),
            Op::Algebraic(_) => {
                let places = self.decimal_places?;
                Some(decimal(&approximation(store, term, places)?, places))
            }
            _ => None,
        }
    }

    fn bit_vector(self, value: &BigInt, width: u32) -> Option<String> {
        if self.has_indexed_bit_vectors {
            return Some(format!("(_ bv{value} {width})"));
        }
        if !width.is_multiple_of(4) {
            return None;
        }
        let digits = format!("{value:x}");
        Some(format!("#x{}{digits}", "0".repeat(width as usize / 4 - digits.len())))
    }
}

/// A fraction that has the first `places` decimals of an irrational number, and further ones.
fn approximation(store: &Store, term: TermId, places: usize) -> Option<BigRational> {
    let scale = BigInt::from(10).pow(places.max(1) as u32);
    let factor = Algebraic::from(BigRational::from(scale.clone()));
    let below = store.as_algebraic(term)?.times(&factor, store.deadline).ok()?.floor();
    Some(BigRational::new(below * 2 + 1, scale * 2))
}

/// A number that `places` do not hold is cut off, and ends in `?`.
fn decimal(value: &BigRational, places: usize) -> String {
    let mut text = format!("{}.", value.abs().to_integer());
    let mut rest = value.abs().fract();
    for _ in 0..places.max(1) {
        rest *= BigInt::from(10);
        text += &rest.to_integer().to_string();
        rest = rest.fract();
        if rest.is_zero() {
            break;
        }
    }
    if !rest.is_zero() {
        text.push('?');
    }
    if value.is_negative() { format!("(- {text})") } else { text }
}

/// Declares the elements of uninterpreted sorts that occur in `terms`.
pub fn element_declarations(writer: &mut ModelWriter, store: &Store, terms: &[TermId]) -> String {
    let mut text = String::new();
    for &term in store.subterms(terms).keys() {
        if let Op::Element(_) = store.op(term) {
            let sort = sort_text(store, store.sort_of(term));
            text += &format!("  (declare-fun {} () {sort})\n", writer.term(store, term));
        }
    }
    text
}

/// The arguments of a point, with spaces between them.
fn arguments(writer: &mut ModelWriter, store: &Store, args: &Terms) -> String {
    args.iter().map(|&arg| writer.term(store, arg)).collect::<Vec<_>>().join(" ")
}

/// A function as stores over a constant array.
pub fn array(
    writer: &mut ModelWriter,
    store: &mut Store,
    model: &Model,
    function: SymbolId,
) -> Result<String, Halt> {
    let default = Evaluator::new(model).default(store, function)?;
    let mut rows = model.tables(store).swap_remove(&Op::Apply(function)).unwrap_or_default();
    rows.retain(|&(_, value)| value != default);
    let symbol = store.symbol(function);
    let sorts = symbol.parameters.iter().chain([&symbol.sort]);
    let sorts: Vec<String> = sorts.map(|&sort| sort_text(store, sort)).collect();
    let mut text = "(store ".repeat(rows.len());
    text += &format!("((as const (Array {})) {})", sorts.join(" "), writer.term(store, default));
    for (args, value) in rows {
        text += &format!(" {} {})", arguments(writer, store, &args), writer.term(store, value));
    }
    Ok(text)
}

/// The model under `:model.v2`, which Boogie and Viper read: a string with `NAME -> VALUE` lines.
pub fn tables(
    writer: &mut ModelWriter,
    store: &mut Store,
    model: &Model,
    functions: &[SymbolId],
) -> Result<String, Halt> {
    let mut evaluator = Evaluator::new(model);
    let tables = model.tables(store);
    let mut lines = Vec::new();
    for &function in functions {
        let name = store.symbol(function).name.clone();
        if store.symbol(function).parameters.is_empty() {
            let constant = store.apply(function, &[]);
            let value = evaluator.value(store, constant)?.ok_or(UNKNOWN_VALUE)?;
            lines.push(format!("{name} -> {}", writer.term(store, value)));
            continue;
        }
        lines.push(format!("{name} -> {{"));
        for (args, value) in tables.get(&Op::Apply(function)).into_iter().flatten() {
            let args = arguments(writer, store, args);
            lines.push(format!("  {args} -> {}", writer.term(store, *value)));
        }
        if model.definitions.contains_key(&function) {
            // A table cannot hold a definition. This is Z3's word for a result that it leaves open.
            lines.push("  else -> #unspecified".to_owned());
        } else {
            let default = evaluator.default(store, function)?;
            lines.push(format!("  else -> {}", writer.term(store, default)));
        }
        lines.push("}".to_owned());
    }
    Ok(format!("\"{}\"", lines.join("\n").replace('"', "\\\"")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_are_exact_or_marked() {
        for (top, bottom, text) in [(2, 1, "2.0"), (-1, 4, "(- 0.25)"), (22, 7, "3.142?")] {
            assert_eq!(decimal(&BigRational::new(top.into(), bottom.into()), 3), text);
        }
    }
}
