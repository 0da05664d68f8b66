//! The sizes by which structural induction descends.

use super::{Function, Program, Rule};
use crate::datatypes::{Facts, Universes};
use crate::induction::terms::Bank;
use crate::logic::{MeasureCase, OrderedSet, SortId, SymbolId, TermId, Terms};

impl Program {
    /// Gives a size to each recursive datatype that the goal involves. It counts the constructors
    /// with a recursive field, across mutual and nested datatypes, so such a field is smaller than
    /// the whole.
    pub(super) fn add_sizes(&mut self, bank: &mut Bank, goal: &[TermId]) {
        let facts = Facts::new(bank, Universes::default());
        for sort in self.sorts(bank, goal) {
            if bank.is_datatype(sort) && facts.is_recursive(sort) {
                let name = format!("size_{}", bank.sort_word(sort));
                self.sizes.insert(sort, bank.fresh(&name, vec![sort], SortId::INT));
                self.components.insert(sort, facts.component(sort));
            }
        }
        for (sort, size) in self.sizes.clone() {
            let mut cases = Vec::new();
            for &constructor in bank.constructors(sort) {
                let sorts = bank.symbol(constructor).parameters.iter();
                let fields: Vec<Option<SymbolId>> = sorts
                    .map(|&field| self.is_recursive_field(sort, field).then(|| self.sizes[&field]))
                    .collect();
                let weight = u64::from(fields.iter().any(Option::is_some));
                cases.push(MeasureCase { weight, fields });
            }
            // The problem's own length function is as good, and its lemmas then apply.
            match self.relevant.iter().find(|&&own| is_same_measure(bank, own, size, &cases)) {
                Some(&own)
                    if self
                        .components
                        .values()
                        .filter(|&&other| other == self.components[&sort])
                        .count()
                        == 1 =>
                {
                    self.sizes[&sort] = own;
                }
                _ => bank.define_measure(size, cases),
            }
        }
        for &size in self.sizes.values() {
            let equations = equations(bank, size);
            self.functions.insert(size, Function { equations, ..Function::default() });
        }
    }

    /// Whether values of the sort `field` can in turn contain values of `sort`.
    pub fn is_recursive_field(&self, sort: SortId, field: SortId) -> bool {
        self.components.get(&sort).is_some_and(|own| self.components.get(&field) == Some(own))
    }

    pub fn size_of(&self, bank: &mut Bank, term: TermId) -> Option<TermId> {
        let size = *self.sizes.get(&bank.sort_of(term))?;
        Some(bank.apply(size, &[term]))
    }

    /// The sorts of the goal's terms and of the relevant functions, and those of their fields.
    fn sorts(&self, bank: &Bank, goal: &[TermId]) -> OrderedSet<SortId> {
        let mut sorts: OrderedSet<SortId> =
            bank.subterms(goal).keys().iter().map(|&term| bank.sort_of(term)).collect();
        for &symbol in &self.relevant {
            sorts.extend(&bank.symbol(symbol).parameters);
            sorts.insert(bank.symbol(symbol).sort);
        }
        let mut next = 0;
        while let Some(&sort) = sorts.get_index(next) {
            next += 1;
            for &constructor in bank.constructors(sort) {
                sorts.extend(&bank.symbol(constructor).parameters);
            }
        }
        sorts
    }
}

/// A measure's equation for each constructor.
pub fn equations(bank: &mut Bank, measure: SymbolId) -> Vec<Rule> {
    let mut equations = Vec::new();
    for constructor in bank.constructors(bank.symbol(measure).parameters[0]).to_vec() {
        let sorts = bank.symbol(constructor).parameters.clone();
        let fields: Terms = sorts.into_iter().map(|sort| bank.fresh_variable("x", sort)).collect();
        let pattern = bank.apply(constructor, &fields);
        equations.push(Rule {
            left: bank.apply(measure, &[pattern]),
            right: bank.measure_sum(measure, constructor, &fields),
            conditions: Vec::new(),
            source: None,
            arguments: Terms::new(),
        });
    }
    equations
}

/// Whether `own` is a measure with the cases that `size` is to have.
fn is_same_measure(bank: &Bank, own: SymbolId, size: SymbolId, cases: &[MeasureCase]) -> bool {
    let agree = |(known, wanted): (&MeasureCase, &MeasureCase)| {
        let fields = wanted.fields.iter().map(|field| field.map(|_| own));
        known.weight == wanted.weight && fields.eq(known.fields.iter().copied())
    };
    let known = bank.measure_cases(own);
    !known.is_empty()
        && bank.symbol(own).parameters == bank.symbol(size).parameters
        && known.iter().zip(cases).all(agree)
}
