//! The literals by which a model satisfies a formula.

use super::projector::Projector;
use crate::logic::{Halt, Op, SortId, Step, Store, TermId, TermMap, TermSet, Terms};

/// A longer `distinct` is not taken apart.
const MAX_SEPARATED: usize = 24;

impl Projector<'_> {
    /// Literals that are true in the model and imply `formulas`, but for any quantifiers in them.
    /// They hold no `ite`, and no formula as an argument.
    pub(super) fn implicant(
        &mut self,
        formulas: &[TermId],
        keeps_shared: bool,
    ) -> Result<Vec<TermId>, Halt> {
        let mut seen = TermSet::default();
        let mut literals = Vec::new();
        let mut plain = TermMap::default();
        let mut pending: Vec<TermId> = formulas.iter().rev().copied().collect();
        while let Some(formula) = pending.pop() {
            let (atom, _) = self.store.atom_of(formula);
            let Some(holds) = self.value(atom)?.and_then(TermId::as_bool) else { continue };
            if !seen.add(atom) {
                continue;
            }
            let op = self.store.op(atom);
            let args = self.store.owned_args(atom);
            let needs_all = op == if holds { Op::And } else { Op::Or };
            match op {
                _ if needs_all => pending.extend(args.iter().rev()),
                _ if keeps_shared && self.is_shared(atom) => {
                    literals.push(self.store.signed(atom, holds));
                }
                Op::And | Op::Or => {
                    // One argument is reason enough, at best one that is already in the implicant.
                    let mut reasons = Terms::new();
                    for arg in args {
                        if self.value(arg)? == Some(TermId::of_bool(holds)) {
                            reasons.push(arg);
                        }
                    }
                    let is_known = |&&reason: &&TermId| seen.contains(self.store.atom_of(reason).0);
                    if let Some(&reason) = reasons.iter().find(is_known).or(reasons.first()) {
                        pending.push(reason);
                    }
                }
                Op::Ite => {
                    let is_then = self.value(args[0])? == Some(TermId::TRUE);
                    pending.extend([if is_then { args[1] } else { args[2] }, args[0]]);
                }
                Op::Eq if self.store.sort_of(args[0]) == SortId::BOOL => pending.extend(args),
                Op::Distinct if args.len() <= MAX_SEPARATED => {
                    for (place, &left) in args.iter().enumerate() {
                        for &right in &args[..place] {
                            pending.push(self.store.eq(right, left));
                        }
                    }
                }
                Op::Bool(_) | Op::Forall(_) => {}
                _ => {
                    let mut settled = Terms::new();
                    for arg in args {
                        settled.push(self.without_choices(arg, &mut plain, &mut pending)?);
                    }
                    let atom = self.store.with_args(atom, &settled);
                    literals.push(self.store.signed(atom, holds));
                }
            }
        }
        Ok(literals)
    }

    /// Settles each condition inside a term as the model does, and adds it to `conditions`.
    fn without_choices(
        &mut self,
        term: TermId,
        cache: &mut TermMap<TermId>,
        conditions: &mut Vec<TermId>,
    ) -> Result<TermId, Halt> {
        let Projector { store, evaluator, .. } = self;
        store.rewrite(term, cache, &mut |store: &mut Store, part: TermId| {
            let is_formula = store.sort_of(part) == SortId::BOOL;
            let condition = match store.op(part) {
                _ if is_formula => part,
                Op::Ite => store.args(part)[0],
                _ => return None,
            };
            let Some(value) = evaluator.value(store, condition).ok().flatten() else {
                return Some(Step::Done(part));
            };
            conditions.push(condition);
            Some(if is_formula {
                Step::Done(value)
            } else {
                Step::Again(store.args(part)[if value == TermId::TRUE { 1 } else { 2 }])
            })
        })
    }
}
