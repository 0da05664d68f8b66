//! Horn clauses without datatypes, for a solver such as Spacer.

mod concretize;
mod datatype;
mod folds;
mod layout;
mod slice;
mod translate;

pub use folds::Feature;

use self::layout::Layouts;
use super::clause::{Clause, fresh_parameters, predicate_of};
use super::inline::predicates;
use super::simplify::simplified;
use super::solution::Interpretation;
use crate::datatypes::Facts;
use crate::logic::{Definition, Halt, Map, OrderedMap, SortId, Store, Symbol, SymbolId, TermId};
use crate::simplify::rewrite_plainly;

/// Why an abstraction may derive `false` where its clauses do not, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    Nothing,
    /// A selector that may meet another constructor gives any value there.
    OpenSelectors,
    /// Some constraint is weakened.
    Constraints,
    /// Some values are known only by their folds.
    Values,
}

/// Clauses without datatypes whose solutions are solutions of those that they were made from.
pub struct Abstraction {
    pub clauses: Vec<Clause>,
    pub loss: Loss,
    /// The predicate that stands for each original one.
    pub counterparts: OrderedMap<SymbolId, SymbolId>,
    /// For a predicate that was sliced, the places of the components that it kept.
    kept: Map<SymbolId, Vec<usize>>,
    layouts: Layouts,
}

impl Abstraction {
    pub fn new(
        store: &mut Store,
        facts: &Facts,
        clauses: &[Clause],
        features: &[Feature],
    ) -> Result<Self, Halt> {
        let parts: Vec<_> = clauses.iter().flat_map(Clause::parts).collect();
        let layouts = Layouts::new(store, facts, &store.subterms(&parts), features)?;
        let mut counterparts = OrderedMap::default();
        for predicate in predicates(store, clauses) {
            let parameters = store.symbol(predicate).parameters.iter();
            let slots = parameters.flat_map(|&sort| &layouts[sort].slots);
            let sorts = slots.map(|&slot| store.sort_of(slot)).collect();
            counterparts.insert(predicate, counterpart(store, predicate, sorts));
        }
        let mut abstraction = Self {
            clauses: Vec::new(),
            loss: Loss::Nothing,
            counterparts,
            kept: Map::default(),
            layouts,
        };
        for clause in clauses {
            let (clause, loss) = translate::translate(
                store,
                &abstraction.layouts,
                &abstraction.counterparts,
                clause,
            )?;
            abstraction.loss = abstraction.loss.max(loss);
            abstraction.clauses.extend(simplified(store, facts, &clause)?);
        }
        Ok(abstraction)
    }

    pub fn original(&self, counterpart: SymbolId) -> Option<SymbolId> {
        self.counterparts
            .iter()
            .find(|&(_, &own)| own == counterpart)
            .map(|(&original, _)| original)
    }

    /// Drops the arguments that nothing depends on.
    pub fn slice(&mut self, store: &mut Store, facts: &Facts) -> Result<(), Halt> {
        let needed = slice::needed_arguments(store, &self.clauses)?;
        let mut originals = Map::default();
        for (&original, whole) in &mut self.counterparts {
            let sorts = &store.symbol(*whole).parameters;
            let kept: Vec<_> =
                (0..sorts.len()).filter(|&i| needed.contains(&(*whole, i))).collect();
            let sorts = kept.iter().map(|&place| sorts[place]).collect();
            originals.insert(*whole, original);
            *whole = counterpart(store, original, sorts);
            self.kept.insert(original, kept);
        }
        for mut clause in std::mem::take(&mut self.clauses) {
            for atom in clause.body.iter_mut().chain(&mut clause.head) {
                let original = originals[&predicate_of(store, *atom)];
                let arguments: Vec<_> =
                    self.kept[&original].iter().map(|&i| store.args(*atom)[i]).collect();
                *atom = store.apply(self.counterparts[&original], &arguments);
            }
            self.clauses.extend(simplified(store, facts, &clause)?);
        }
        Ok(())
    }

    /// What a solution of the abstraction says about the original predicates.
    pub fn concretize(
        &self,
        store: &mut Store,
        solution: &Interpretation,
    ) -> Result<Interpretation, Halt> {
        let mut concrete = Interpretation::default();
        for (&original, counterpart) in &self.counterparts {
            let parameters = fresh_parameters(store, original);
            let mut views = Vec::new();
            for &parameter in &parameters {
                views.extend(self.layouts[store.sort_of(parameter)].views(store, parameter)?);
            }
            if let Some(kept) = self.kept.get(&original) {
                views = kept.iter().map(|&place| views[place]).collect();
            }
            let body = match solution.get(counterpart) {
                Some(definition) => store.expand(definition, &views)?,
                None => TermId::FALSE,
            };
            let body = concretize::without_array_views(store, &self.layouts, body)?;
            concrete
                .insert(original, Definition { parameters, body: rewrite_plainly(store, body)? });
        }
        Ok(concrete)
    }
}

/// A predicate with the name of `original`, for a script that does not mention the original.
fn counterpart(store: &mut Store, original: SymbolId, parameters: Vec<SortId>) -> SymbolId {
    let name = store.symbol(original).name.clone();
    store.declare(Symbol { generated: true, ..Symbol::function(&name, parameters, SortId::BOOL) })
}
