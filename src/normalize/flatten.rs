//! Flattening: constructors, selectors and measures end up only in positive equations
//! `g(x1, .., xn) = x0` between variables.

use crate::logic::{
    Halt, Op, Polarity, Rewrite, Scoped, SortId, Step, Store, TermId, TermMap, Terms, backtrack,
};

#[derive(Default)]
pub struct Flattener {
    /// The flat form of each term, which for a named one is its variable.
    flat: Scoped<TermMap<TermId>>,
    /// The variables for formulas and integers that stand as arguments.
    names: Scoped<TermMap<TermId>>,
}

backtrack!(Flattener { scoped: flat, names });

struct Pass<'a> {
    names: &'a mut TermMap<TermId>,
    definitions: Vec<TermId>,
}

fn is_datatype_function(op: Op) -> bool {
    matches!(op, Op::Construct(_) | Op::Select(_) | Op::Measure(_))
}

impl Pass<'_> {
    /// A variable for a flat term. Functions are total, so its definition can stand at the top.
    fn variable(&mut self, store: &mut Store, term: TermId) -> TermId {
        let is_literal = store.is_value(term) && !store.is_datatype(store.sort_of(term));
        if store.is_constant(term) || is_literal {
            return term;
        }
        if !self.names.contains(term) {
            let variable = store.fresh_constant("t", store.sort_of(term));
            self.definitions.push(store.eq(term, variable));
            self.names.insert(term, variable);
        }
        self.names[term]
    }

    fn application(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> TermId {
        let op = store.op(term);
        let is_connective = matches!(op, Op::Not | Op::And | Op::Or | Op::Eq | Op::Ite)
            && store.sort_of(term) == SortId::BOOL;
        let flat = args.iter().map(|&arg| {
            let is_nested_formula = store.sort_of(arg) == SortId::BOOL && !is_connective;
            if is_datatype_function(op) || is_nested_formula {
                self.variable(store, arg)
            } else {
                arg
            }
        });
        let flat: Terms = flat.collect();
        store.with_args(term, &flat)
    }
}

impl Rewrite for Pass<'_> {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let flat = self.application(store, term, args);
        let needs_name =
            is_datatype_function(store.op(term)) || store.is_datatype(store.sort_of(term));
        Ok(Step::Done(if needs_name { self.variable(store, flat) } else { flat }))
    }
}

impl Flattener {
    /// The definitions of the new variables, then the flat formulas.
    pub fn run(&mut self, store: &mut Store, formulas: &[TermId]) -> Result<Vec<TermId>, Halt> {
        let mut pass = Pass { names: &mut self.names, definitions: Vec::new() };
        // An equation in positive position keeps its outermost function. Whether it is in one
        // depends on the batch, so such formulas are cached for this batch only.
        let polarities = store.polarities(formulas, |term| store.sort_of(term) == SortId::BOOL);
        let mut skeleton = TermMap::default();
        for &formula in store.subterms_where(formulas, |term| polarities.contains(term)).keys() {
            let mut args = store.owned_args(formula);
            let kept = args.iter().position(|&side| {
                is_datatype_function(store.op(side)) && store.sort_of(side) != SortId::BOOL
            });
            let flat = match (store.op(formula), kept, polarities[formula]) {
                (Op::Eq, Some(side), Polarity::Positive) => {
                    let inner = store
                        .owned_args(args[side])
                        .into_iter()
                        .map(|arg| store.rewrite(arg, &mut self.flat, &mut pass));
                    let inner: Terms = inner.collect::<Result<_, Halt>>()?;
                    let other = store.rewrite(args[1 - side], &mut self.flat, &mut pass)?;
                    let application = pass.application(store, args[side], &inner);
                    let result = pass.variable(store, other);
                    store.eq(application, result)
                }
                (Op::Not | Op::And | Op::Or | Op::Ite, ..) => {
                    for arg in &mut args {
                        *arg = skeleton[*arg];
                    }
                    store.with_args(formula, &args)
                }
                _ => store.rewrite(formula, &mut self.flat, &mut pass)?,
            };
            skeleton.insert(formula, flat);
        }
        pass.definitions.extend(formulas.iter().map(|&formula| skeleton[formula]));
        Ok(pass.definitions)
    }
}
