//! Evaluates terms in a model of the linked Z3.

use std::collections::hash_map::Entry;

use z3::FuncDecl;
use z3::ast::{Ast, Bool, Dynamic};

use crate::logic::{Map, Set};

/// The value of each term. Z3 forgets all subterms between two evaluations, so one term is made to
/// hold them all.
pub fn evaluate_all(model: &z3::Model, terms: Vec<Dynamic>) -> Option<Vec<Dynamic>> {
    let sorts: Vec<z3::Sort> = terms.iter().map(Ast::get_sort).collect();
    let domain: Vec<&z3::Sort> = sorts.iter().collect();
    let args: Vec<&dyn Ast> = terms.iter().map(|term| term as &dyn Ast).collect();
    let tuple = FuncDecl::new("tuple", &domain, &z3::Sort::bool()).apply(&args);
    let parts = match model.eval(&tuple, false) {
        Some(tuple) if tuple.is_app() && tuple.num_children() == terms.len() => tuple.children(),
        _ => terms,
    };
    // What the model does not constrain is still open, and gets its value now.
    let mut completed: Map<Dynamic, Dynamic> = Map::default();
    let mut values = Vec::with_capacity(parts.len());
    for part in parts {
        values.push(match completed.entry(part) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                let value = evaluate(model, new.key())?;
                new.insert(value).clone()
            }
        });
    }
    Some(values)
}

/// Z3 may leave a comparison of two array values standing. They are then taken to differ, which
/// the model check puts to the test like the rest.
fn evaluate(model: &z3::Model, term: &Dynamic) -> Option<Dynamic> {
    let value = model.eval(term, true)?;
    if !value.is_app() || value.num_children() == 0 {
        return Some(value);
    }
    let mut pending = vec![value.clone()];
    let mut seen = Set::default();
    let mut comparisons = Vec::new();
    while let Some(part) = pending.pop() {
        if !part.is_app() || !seen.insert(part.clone()) {
            continue;
        }
        let on_arrays = part.nth_child(0).is_some_and(|first| first.as_array().is_some());
        match part.decl().name().as_str() {
            name @ ("=" | "distinct") if on_arrays => {
                comparisons.push((part, Bool::from_bool(name != "=").into()));
            }
            _ => pending.extend(part.children()),
        }
    }
    let pairs: Vec<(&Dynamic, &Dynamic)> =
        comparisons.iter().map(|(old, new)| (old, new)).collect();
    if pairs.is_empty() { Some(value) } else { model.eval(&value.substitute(&pairs), true) }
}
