//! Gives local terms shared names, by the equations that they are in.

use super::projector::Projector;
use crate::logic::{Halt, Map, Op, SortId, TermId, TermMap, Terms};
use crate::simplify::Closure;

/// What makes a name worse than another: first its local symbols, and then its size.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    locals: u64,
    size: u64,
}

/// A term that stands for a class of equal terms.
#[derive(Clone, Copy)]
struct Name {
    term: TermId,
    cost: Cost,
}

/// The cheapest name that is known for each class.
struct Naming {
    class_of: TermMap<usize>,
    best: Map<usize, Name>,
}

impl Naming {
    fn of(&self, term: TermId) -> Option<Name> {
        self.best.get(&self.class_of[term]).copied()
    }

    /// Tells whether the name is better than the one known for `term`'s class.
    fn offer(&mut self, term: TermId, name: Name) -> bool {
        let is_better = self.of(term).is_none_or(|known| name.cost < known.cost);
        if is_better {
            self.best.insert(self.class_of[term], name);
        }
        is_better
    }
}

impl Projector<'_> {
    /// Restates the literals over the cheapest name of each class of equal terms.
    pub(super) fn rename_by_equalities(
        &mut self,
        literals: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let Some(closure) = Closure::of(self.store, literals)? else {
            return Ok(literals.to_vec());
        };
        let naming = self.cheapest_names(closure.classes().into_iter().collect())?;
        let mut result: Vec<TermId> =
            literals.iter().copied().filter(|&literal| self.is_shared(literal)).collect();
        for &term in naming.class_of.keys() {
            if let (Some(name), Some(own)) = (naming.of(term), self.renamed(&naming, term)) {
                self.equate(name.term, own.term, &mut result);
            }
        }
        result.retain(|&literal| match (self.store.op(literal), self.store.args(literal)) {
            (Op::Eq, [left, right]) => left != right,
            _ => true,
        });
        Ok(self.store.conjuncts(&result))
    }

    /// A field of a constructor term can also be named through the selector.
    fn cheapest_names(&mut self, class_of: TermMap<usize>) -> Result<Naming, Halt> {
        let terms = class_of.keys().to_vec();
        let mut naming = Naming { class_of, best: Map::default() };
        let mut changed = true;
        while changed {
            changed = false;
            for &term in &terms {
                self.store.checkpoint()?;
                if let Some(name) = self.renamed(&naming, term) {
                    changed |= naming.offer(term, name);
                }
                if let Op::Construct(constructor) = self.store.op(term)
                    && let Some(whole) = naming.of(term)
                    && whole.cost.locals == 0
                {
                    let cost = Cost { locals: 0, size: whole.cost.size.saturating_add(1) };
                    let fields = self.store.fields(constructor, whole.term);
                    for (field, &arg) in fields.into_iter().zip(self.store.args(term)) {
                        changed |= naming.offer(arg, Name { term: field, cost });
                    }
                }
            }
        }
        Ok(naming)
    }

    /// States that `term` equals the `name` of its class; a constructor term also field by field.
    fn equate(&mut self, name: TermId, term: TermId, literals: &mut Vec<TermId>) {
        if let Some(holds) = name.as_bool() {
            literals.push(self.store.signed(term, holds));
            return;
        }
        if term == name || self.store.sort_of(term) == SortId::BOOL {
            return;
        }
        literals.push(self.store.eq(name, term));
        if let Op::Construct(constructor) = self.store.op(term) {
            literals.push(self.store.test(constructor, name));
            let fields = self.store.fields(constructor, name);
            for (field, arg) in fields.into_iter().zip(self.store.owned_args(term)) {
                if field != arg {
                    literals.push(self.store.eq(field, arg));
                }
            }
        }
    }

    /// `term`'s own operator on the names of its arguments.
    fn renamed(&mut self, naming: &Naming, term: TermId) -> Option<Name> {
        // A value is the best name of all, since the rest can be worked out from it.
        let mut cost = Cost {
            locals: u64::from(!self.vocabulary.allows(self.store.op(term))),
            size: u64::from(!self.store.is_value(term)),
        };
        let mut args = Terms::new();
        for &arg in self.store.args(term) {
            let name = naming.of(arg)?;
            cost.locals = cost.locals.saturating_add(name.cost.locals);
            cost.size = cost.size.saturating_add(name.cost.size);
            args.push(name.term);
        }
        Some(Name { term: self.store.with_args(term, &args), cost })
    }
}
