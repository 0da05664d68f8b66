//! Z3's `simplify`.

use std::rc::Rc;

use crate::datatypes::{Facts, Universes};
use crate::logic::{Halt, Op, Store, TermId, TermMap, Terms};
use crate::model::{Evaluator, Model, is_open_point};
use crate::simplify::rewrite_plainly;

/// A term that is equal to `term` in every model.
pub fn simplified(store: &mut Store, term: TermId) -> Result<TermId, Halt> {
    let term = rewrite_plainly(store, term)?;
    let mut values = fixed_values(store, term)?;
    let folded = store.rewrite(term, &mut values, &mut |_: &mut Store, _: TermId| None)?;
    rewrite_plainly(store, folded)
}

/// The values of the parts of `root` that no model has a say in.
fn fixed_values(store: &mut Store, root: TermId) -> Result<TermMap<TermId>, Halt> {
    let blank = Model::new(Rc::new(Facts::new(store, Universes::default())));
    let mut evaluator = Evaluator::by_tables(&blank);
    let mut values = TermMap::default();
    for &term in store.subterms(&[root]).keys() {
        let args: Option<Terms> =
            store.args(term).iter().map(|&arg| values.get(arg).copied()).collect();
        let Some(args) = args else { continue };
        let point = store.with_args(term, &args);
        if !is_open_point(store, point)
            && !matches!(store.op(term), Op::Element(_))
            && let Some(value) = evaluator.value(store, point)?
        {
            values.insert(term, value);
        }
    }
    Ok(values)
}
