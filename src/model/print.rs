//! Prints a model in the input's language.

use super::{Evaluator, Model};
use crate::logic::{Definition, Halt, Op, Set, Store, SymbolId, TermId};
use crate::syntax::princess::formula_text;
use crate::syntax::smtlib::{Names, sort_text, symbol_text, term_text};

const UNKNOWN_VALUE: Halt = Halt::Limit("the value of a constant could not be worked out");

/// The response to `get-model`.
pub fn smtlib_model(
    store: &mut Store,
    model: &Model,
    functions: &[SymbolId],
) -> Result<String, Halt> {
    let mut evaluator = Evaluator::new(model);
    let mut specializer = model.specializer(store);
    let mut text = "(\n".to_owned();
    let mut names = Names::default();
    for &function in functions {
        let (command, Definition { parameters, body }) = match model.definitions.get(&function) {
            Some(definition) => ("define-fun-rec", definition.clone()),
            None if store.symbol(function).parameters.is_empty() => {
                let constant = store.apply(function, &[]);
                (
                    "define-fun",
                    Definition {
                        parameters: Vec::new(),
                        body: evaluator.value(store, constant)?.ok_or(UNKNOWN_VALUE)?,
                    },
                )
            }
            None => {
                let sorts = store.symbol(function).parameters.clone();
                let parameters: Vec<TermId> =
                    sorts.into_iter().map(|sort| store.fresh_variable("x", sort)).collect();
                let default = evaluator.default(store, function)?;
                (
                    "define-fun",
                    Definition {
                        body: specializer.lookup(store, Op::Apply(function), &parameters, default),
                        parameters,
                    },
                )
            }
        };
        if !parameters.is_empty() {
            names.reserve(store);
        }
        let parameters = parameters.iter().map(|&parameter| {
            format!(
                "({} {})",
                term_text(store, &mut names, parameter),
                sort_text(store, store.sort_of(parameter))
            )
        });
        let parameters = parameters.collect::<Vec<String>>().join(" ");
        let symbol = store.symbol(function);
        let name = symbol_text(&symbol.name);
        let sort = sort_text(store, symbol.sort);
        text += &format!(
            "  ({command} {name} ({parameters}) {sort} {})\n",
            term_text(store, &mut names, body)
        );
    }
    Ok(text + ")")
}

/// One conjunction: the constants, the points of the functions, and those of the selectors that
/// were applied to another constructor.
pub fn princess_model(
    store: &mut Store,
    model: &Model,
    symbols: &[SymbolId],
    formulas: &[TermId],
) -> Result<String, Halt> {
    let mut evaluator = Evaluator::new(model);
    let shown: Set<SymbolId> = symbols.iter().copied().collect();
    let constants: Vec<SymbolId> = symbols
        .iter()
        .copied()
        .filter(|&symbol| store.symbol(symbol).parameters.is_empty())
        .collect();
    let mut terms: Vec<TermId> =
        constants.into_iter().map(|constant| store.apply(constant, &[])).collect();
    terms.extend(store.subterms(formulas).keys());
    terms.extend(
        model.points.keys().iter().filter(|&&point| matches!(store.op(point), Op::Apply(_))),
    );
    terms.retain(|&term| !matches!(store.op(term), Op::Apply(symbol) if !shown.contains(&symbol)));
    let points = evaluator.points_of(store, &terms)?;
    let facts = points.iter().map(|(point, &value)| match value.as_bool() {
        Some(holds) => store.signed(point, holds),
        None => store.eq(point, value),
    });
    let facts: Vec<TermId> = facts.collect();
    let conjunction = store.and(&facts);
    Ok(formula_text(store, conjunction))
}
