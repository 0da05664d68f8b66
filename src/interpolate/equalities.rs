//! Gives local terms shared names, by the equations that they are in.

use super::Scene;
use crate::logic::{Halt, Map, Op, SortId, TermId, TermMap, Terms};
use crate::simplify::Closure;

/// The number of local symbols in a term, and then its size.
type Cost = (u64, u64);

#[derive(Default)]
struct Naming {
    class_of: TermMap<usize>,
    best: Map<usize, (Cost, TermId)>,
}

impl Naming {
    fn of(&self, term: TermId) -> Option<(Cost, TermId)> {
        self.best.get(&self.class_of[term]).copied()
    }

    /// Tells whether the name is better than the one known for `term`'s class.
    fn offer(&mut self, term: TermId, cost: Cost, name: TermId) -> bool {
        let is_better = self.of(term).is_none_or(|(known, _)| cost < known);
        self.best.extend(is_better.then_some((self.class_of[term], (cost, name))));
        is_better
    }
}

impl Scene<'_> {
    /// Restates the literals over the cheapest name of each class of equal terms. A field of a
    /// constructor term can be named through the selector.
    pub(super) fn rename_by_equalities(
        &mut self,
        literals: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let Some(closure) = Closure::of(self.store, literals)? else {
            return Ok(literals.to_vec());
        };
        let mut naming =
            Naming { class_of: closure.classes().into_iter().collect(), ..Naming::default() };
        let terms = naming.class_of.keys().to_vec();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &term in &terms {
                self.store.checkpoint()?;
                if let Some((cost, name)) = self.renamed(&naming, term) {
                    changed |= naming.offer(term, cost, name);
                }
                if let (Op::Construct(constructor), Some(((0, size), name))) =
                    (self.store.op(term), naming.of(term))
                {
                    for (field, arg) in self
                        .store
                        .fields(constructor, name)
                        .into_iter()
                        .zip(self.store.owned_args(term))
                    {
                        changed |= naming.offer(arg, (0, size.saturating_add(1)), field);
                    }
                }
            }
        }
        let mut result: Vec<TermId> =
            literals.iter().copied().filter(|&literal| self.is_shared(literal)).collect();
        for term in terms {
            let (Some((_, name)), Some((_, own))) = (naming.of(term), self.renamed(&naming, term))
            else {
                continue;
            };
            match (name.as_bool(), self.store.op(term)) {
                (Some(holds), _) => result.push(self.store.signed(own, holds)),
                _ if own == name || self.store.sort_of(term) == SortId::BOOL => {}
                (_, op) => {
                    result.push(self.store.eq(name, own));
                    if let Op::Construct(constructor) = op {
                        result.push(self.store.test(constructor, name));
                        let fields = self
                            .store
                            .fields(constructor, name)
                            .into_iter()
                            .zip(self.store.owned_args(own));
                        result.extend(
                            fields
                                .filter(|(field, arg)| field != arg)
                                .map(|(field, arg)| self.store.eq(field, arg)),
                        );
                    }
                }
            }
        }
        result.retain(|&literal| !matches!((self.store.op(literal), self.store.args(literal)), (Op::Eq, [left, right]) if left == right));
        Ok(self.store.conjuncts(&result))
    }

    /// `term`'s own operator on the names of its arguments.
    fn renamed(&mut self, naming: &Naming, term: TermId) -> Option<(Cost, TermId)> {
        // A value is the best name of all, since the rest can be worked out from it.
        let mut cost = (
            u64::from(!self.vocabulary.allows(self.store.op(term))),
            u64::from(!self.store.is_value(term)),
        );
        let mut args = Terms::new();
        for &arg in self.store.args(term) {
            let ((locals, size), name) = naming.of(arg)?;
            cost = (cost.0.saturating_add(locals), cost.1.saturating_add(size));
            args.push(name);
        }
        Some((cost, self.store.with_args(term, &args)))
    }
}
