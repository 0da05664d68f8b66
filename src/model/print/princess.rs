//! A model as a Princess formula.

use crate::logic::{Halt, Op, Set, Store, SymbolId, TermId};
use crate::model::{Evaluator, Model};
use crate::syntax::princess::formula_text;

/// One conjunction: the constants, the points of the functions, and those of the selectors that
/// were applied to another constructor.
pub fn princess_model(
    store: &mut Store,
    model: &Model,
    symbols: &[SymbolId],
    formulas: &[TermId],
) -> Result<String, Halt> {
    let mut terms = Vec::new();
    for &symbol in symbols {
        if store.symbol(symbol).parameters.is_empty() {
            terms.push(store.apply(symbol, &[]));
        }
    }
    terms.extend(store.subterms(formulas).keys());
    terms.extend(
        model.points.keys().iter().filter(|&&point| matches!(store.op(point), Op::Apply(_))),
    );
    let shown: Set<SymbolId> = symbols.iter().copied().collect();
    terms.retain(|&term| !matches!(store.op(term), Op::Apply(symbol) if !shown.contains(&symbol)));

    let points = Evaluator::new(model).points_of(store, &terms)?;
    let mut facts = Vec::new();
    for (point, &value) in points.iter() {
        facts.push(match value.as_bool() {
            Some(holds) => store.signed(point, holds),
            None => store.eq(point, value),
        });
    }
    let conjunction = store.and(&facts);
    Ok(formula_text(store, conjunction))
}
