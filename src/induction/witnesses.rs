//! Chooses the Skolem constants that tell a user why a goal is false.

use crate::logic::{Halt, Op, Set, Store, SymbolId, SymbolKind, TermId};
use crate::model::{Evaluator, Model};
use crate::normalize::Witnesses;

/// The constants at which the quantifiers of `formulas` are false in `model`. No name comes twice:
/// of two quantifiers that share one, the first is shown, and a declared name is not taken.
pub fn shown_constants(
    store: &mut Store,
    model: &Model,
    formulas: &[TermId],
    witnesses: &Witnesses,
) -> Result<Vec<SymbolId>, Halt> {
    let mut evaluator = Evaluator::new(model).with_witnesses(witnesses);
    let mut shown = Vec::new();
    let mut names: Set<String> = Set::default();
    let mut terms = store.subterms_where(formulas, |term| store.has_quantifier(term));
    let mut next = 0;
    while let Some(&quantifier) = terms.keys().get(next) {
        next += 1;
        let Some(constants) = witnesses.get(quantifier) else { continue };
        let instance = store.instantiate(quantifier, constants)?;
        if constants.iter().any(|&constant| names.contains(store.name_of(constant)))
            || evaluator.value(store, instance)? == Some(TermId::TRUE)
        {
            continue;
        }
        store.collect(instance, &mut terms, |term| store.has_quantifier(term));
        for &constant in constants {
            if let Op::Apply(symbol) = store.op(constant)
                && names.insert(store.symbol(symbol).name.clone())
            {
                shown.push(symbol);
            }
        }
    }
    avoid_declared_names(store, &shown, names);
    Ok(shown)
}

fn avoid_declared_names(store: &mut Store, shown: &[SymbolId], own_names: Set<String>) {
    let mut declared: Set<String> = Set::default();
    for symbol in store.symbols().map(|symbol| store.symbol(symbol)) {
        if !symbol.generated && !matches!(symbol.kind, SymbolKind::Variable) {
            declared.insert(symbol.name.clone());
        }
    }
    for &symbol in shown {
        let name = &mut store.symbol_mut(symbol).name;
        if declared.contains(name) {
            while declared.contains(name) || own_names.contains(name) {
                name.push('_');
            }
            declared.insert(name.clone());
        }
    }
}
