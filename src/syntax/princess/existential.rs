//! Problems with existential constants: "for all U there is E such that for all F".
//!
//! U holds the universal constants and the sizes of the uninterpreted sorts, and F the functions
//! and predicates. As in Princess, a witness for a problem that has nothing in U or F may choose
//! what a selector gives on the wrong constructor; in any other problem that belongs to U.

use super::definitions::replace_applications;
use super::ranges::clamped;
use crate::logic::{
    Halt, Map, Op, OrderedMap, OrderedSet, Rewrite, Set, Sort, SortId, Step, Store, Symbol,
    SymbolId, TermId, Terms,
};

/// The uninterpreted symbols, from the outermost to the innermost.
#[derive(Default)]
pub struct Prefix {
    pub universal: Vec<SymbolId>,
    pub existential: Vec<SymbolId>,
    pub functions: Vec<SymbolId>,
}

/// How to decide a problem in which an existential constant occurs.
pub enum Method {
    /// Any model of the problem's formula is a witness.
    Witness,
    /// A witness must do for every size of the uninterpreted sorts. One for a single element in
    /// each does, since a formula without quantifiers stays true when elements are added.
    WitnessOverSingletons,
    /// By [`for_all_existentials`].
    Quantifiers,
}

pub fn method(store: &Store, formula: TermId, prefix: &Prefix) -> Method {
    let existential: Set<SymbolId> = prefix.existential.iter().copied().collect();
    let terms = store.subterms(&[formula]);
    let is_universal = |&term: &TermId| match store.op(term) {
        Op::Apply(symbol) => !existential.contains(&symbol),
        _ => false,
    };
    if terms.keys().iter().any(is_universal) {
        Method::Quantifiers
    } else if !has_sort_of_unknown_size(store, terms.keys()) {
        Method::Witness
    } else if store.has_quantifier(formula) {
        Method::Quantifiers
    } else {
        Method::WitnessOverSingletons
    }
}

/// Whether one of `terms`, or a field in it, has an uninterpreted sort that is not `\infinite`.
fn has_sort_of_unknown_size(store: &Store, terms: &[TermId]) -> bool {
    let mut sorts: OrderedSet<SortId> = terms.iter().map(|&term| store.sort_of(term)).collect();
    let mut next = 0;
    while let Some(&sort) = sorts.get_index(next) {
        next += 1;
        for &constructor in store.constructors(sort) {
            sorts.extend(&store.symbol(constructor).parameters);
        }
    }
    sorts.into_iter().any(|sort| store.sort(sort) == Sort::Uninterpreted { infinite: false })
}

/// "For all E there is F such that `negated`". The constants of F are bound inside, and its
/// functions take the existential constants as further arguments.
pub fn for_all_existentials(
    store: &mut Store,
    negated: TermId,
    prefix: &Prefix,
) -> Result<TermId, Halt> {
    let mut variables = OrderedMap::default();
    let mut bind = |store: &mut Store, constant: SymbolId| {
        let Symbol { name, sort, .. } = store.symbol(constant).clone();
        let variable = store.fresh_variable(&name, sort);
        variables.insert(constant, variable);
        variable
    };
    let mut outer = Terms::new();
    let mut disjuncts = Terms::new();
    for &constant in &prefix.existential {
        let variable = bind(store, constant);
        let inside = store.in_range_of(variable, constant);
        outer.push(variable);
        disjuncts.push(store.not(inside));
    }
    let mut inner = Terms::new();
    let mut conjuncts = Terms::new();
    for &constant in &prefix.functions {
        if store.symbol(constant).parameters.is_empty() {
            let variable = bind(store, constant);
            inner.push(variable);
            conjuncts.push(store.in_range_of(variable, constant));
        }
    }
    let universal: Set<SymbolId> = prefix.universal.iter().copied().collect();
    let mut widened = Map::default();
    let matrix = replace_applications(store, negated, |store, symbol, args| {
        if universal.contains(&symbol) || variables.contains_key(&symbol) {
            return Ok(variables.get(&symbol).copied());
        }
        let args = [&outer[..], args].concat();
        let wide = *widened.entry(symbol).or_insert_with(|| {
            let parameters = args.iter().map(|&arg| store.sort_of(arg)).collect();
            let wide = Symbol { parameters, ..store.symbol(symbol).clone() };
            store.declare(wide)
        });
        Ok(Some(store.apply(wide, &args)))
    })?;
    conjuncts.extend(store.rewrite_all(&[matrix], &mut ClampVariables)?);
    let refuted = store.and(&conjuncts);
    disjuncts.push(store.exists(&inner, refuted, &[]));
    let body = store.or(&disjuncts);
    Ok(store.forall(&outer, body, &[]))
}

/// A constant is in its range by its declaration, but the variable that takes its place may be
/// instantiated with any integer, and so must not be a bare argument for a ranged field.
struct ClampVariables;

impl Rewrite for ClampVariables {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let mut args = Terms::from_slice(args);
        if let Op::Construct(constructor) = store.op(term) {
            for (selector, arg) in store.selectors(constructor).to_vec().into_iter().zip(&mut args)
            {
                if let Some(range) = store.symbol(selector).range.clone()
                    && matches!(store.op(*arg), Op::Variable(_))
                {
                    *arg = clamped(store, *arg, &range);
                }
            }
        }
        Ok(Step::Done(store.with_args(term, &args)))
    }
}
