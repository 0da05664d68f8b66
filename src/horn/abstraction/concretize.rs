//! Removes the components of whole arrays from a solution: a read of one becomes a component of
//! the array's element, and an equation between two holds at every index.

use super::layout::Layouts;
use crate::logic::{Halt, Op, Rewrite, Step, Store, TermId, TermMap, TermSet};

const INEXPRESSIBLE: Halt = Halt::Limit("an invariant has no counterpart over the datatypes");

/// The rewrite that does it.
struct Concretizer<'a> {
    layouts: &'a Layouts,
    /// The arrays that are built from a component of an array.
    tainted: TermSet,
}

pub fn without_array_views(
    store: &mut Store,
    layouts: &Layouts,
    formula: TermId,
) -> Result<TermId, Halt> {
    let mut concretizer = Concretizer { layouts, tainted: TermSet::default() };
    let result = store.rewrite(formula, &mut TermMap::default(), &mut concretizer)?;
    let terms = store.subterms(&[result]);
    let is_clean = terms.keys().iter().all(|&term| !concretizer.tainted.contains(term));
    if is_clean { Ok(result) } else { Err(INEXPRESSIBLE) }
}

impl Rewrite for Concretizer<'_> {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let term = store.with_args(term, args);
        let is_view =
            matches!(store.op(term), Op::Apply(f) if self.layouts.array_views.contains_key(&f));
        if !is_view && !args.iter().any(|&arg| self.tainted.contains(arg)) {
            return Ok(Step::Done(term));
        }
        let replacement = match (store.op(term), args) {
            (Op::Read, &[array, index]) => self.read(store, array, index)?,
            (Op::Eq, &[left, right]) => store.array_sorts(store.sort_of(left)).map(|(sort, _)| {
                let index = store.fresh_variable("i", sort);
                let cells = [store.read(left, index), store.read(right, index)];
                let equal = store.eq(cells[0], cells[1]);
                store.forall(&[index], equal, &[])
            }),
            _ => None,
        };
        Ok(replacement.map_or_else(
            || {
                self.tainted.add(term);
                Step::Done(term)
            },
            Step::Again,
        ))
    }
}

impl Concretizer<'_> {
    /// `None` if the read has to wait for further indices.
    fn read(
        &self,
        store: &mut Store,
        array: TermId,
        index: TermId,
    ) -> Result<Option<TermId>, Halt> {
        match (store.op(array), &store.owned_args(array)[..]) {
            (Op::ConstArray, &[value]) => return Ok(Some(value)),
            (Op::Write, &[inner, written, value]) => {
                let (is_hit, other) = (store.eq(index, written), store.read(inner, index));
                return Ok(Some(store.ite(is_hit, value, other)));
            }
            (Op::Ite, &[condition, then, otherwise]) => {
                let (then, otherwise) = (store.read(then, index), store.read(otherwise, index));
                return Ok(Some(store.ite(condition, then, otherwise)));
            }
            _ => {}
        }
        let mut indices = vec![index];
        let mut base = array;
        while let (Op::Read, &[inner, index]) = (store.op(base), store.args(base)) {
            indices.insert(0, index);
            base = inner;
        }
        let view = store.op(base).symbol().and_then(|view| self.layouts.array_views.get(&view));
        let (Some(view), &[whole]) = (view, store.args(base)) else { return Ok(None) };
        let (index, element) = store.array_sorts(store.sort_of(whole)).ok_or(INEXPRESSIBLE)?;
        if indices.len() < self.layouts[index].len() {
            return Ok(None);
        }
        let index = self.layouts[index].decoded(store, &indices)?.ok_or(INEXPRESSIBLE)?;
        let cell = store.read(whole, index);
        Ok(Some(self.layouts[element].views(store, cell)?[view.component]))
    }
}
