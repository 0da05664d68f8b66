//! Folds: the functions from a datatype to the integers that an abstraction keeps track of.

use crate::datatypes::Facts;
use crate::horn::solution::by_constructor;
use crate::logic::{
    Definition, Map, MeasureCase, OrderedMap, OrderedSet, SortId, Store, SymbolId, TermId,
};

/// What an abstraction may keep of recursive values beyond their length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// The sum of the integers in a value, and of the lengths of its recursive elements.
    Sum,
    /// The fields of the top constructor that do not lead back to its own sort.
    Head,
    /// How often each constructor occurs.
    Counts,
}

impl Feature {
    pub const ALL: [Self; 3] = [Self::Sum, Self::Head, Self::Counts];
}

/// A fold's value on one constructor: `weight` plus its parts.
#[derive(Clone, Debug)]
pub struct Case {
    pub weight: u64,
    pub parts: Vec<Part>,
}

/// What one field adds to a fold.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub field: usize,
    /// `None` for a field that is an integer itself.
    pub fold: Option<SymbolId>,
}

/// The folds of each sort, with a case per constructor. A recursive sort has its length first.
#[derive(Default)]
pub struct Folds(Map<SortId, OrderedMap<SymbolId, Vec<Case>>>);

/// Whether a constructor has a field that leads back to its own sort.
pub fn is_step(store: &Store, facts: &Facts, constructor: SymbolId) -> bool {
    let symbol = store.symbol(constructor);
    symbol.parameters.iter().any(|&field| facts.component(field) == facts.component(symbol.sort))
}

impl Folds {
    pub fn of(&self, sort: SortId) -> impl Iterator<Item = (SymbolId, &[Case])> {
        self.0.get(&sort).into_iter().flatten().map(|(&fold, cases)| (fold, &cases[..]))
    }

    pub fn position(&self, sort: SortId, fold: SymbolId) -> Option<usize> {
        self.0.get(&sort)?.get_index_of(&fold)
    }

    /// Adds the folds of mutually recursive datatypes. Those of their elements must be there.
    pub fn add_group(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        group: &[SortId],
        features: &[Feature],
    ) {
        let constructors: Vec<_> =
            group.iter().flat_map(|&sort| store.constructors(sort)).copied().collect();
        let steps: Vec<_> =
            constructors.iter().copied().filter(|&own| is_step(store, facts, own)).collect();
        self.add(store, group, "length", |own| steps.contains(&own), &Map::default());
        if features.contains(&Feature::Counts) {
            let bases: Vec<_> =
                constructors.iter().copied().filter(|own| !steps.contains(own)).collect();
            // The length and these counts determine the remaining two.
            for &counted in steps.iter().skip(1).chain(bases.iter().skip(1)) {
                let name = format!("count_{}", store.symbol(counted).name);
                self.add(store, group, &name, |own| own == counted, &Map::default());
            }
        }
        let mut elements = Map::default();
        for &constructor in &constructors {
            for &sort in &store.symbol(constructor).parameters {
                if sort == SortId::INT {
                    elements.insert(sort, None);
                } else if facts.is_recursive(sort) && !group.contains(&sort) {
                    elements.extend(self.of(sort).next().map(|(length, _)| (sort, Some(length))));
                }
            }
        }
        if features.contains(&Feature::Sum) && !elements.is_empty() {
            self.add(store, group, "sum", |_| false, &elements);
        }
    }

    /// Adds a fold to each sort of `group`: it counts some constructors, and adds up `elements`.
    fn add(
        &mut self,
        store: &mut Store,
        group: &[SortId],
        name: &str,
        counts: impl Fn(SymbolId) -> bool,
        elements: &Map<SortId, Option<SymbolId>>,
    ) {
        let mut folds = elements.clone();
        let mut symbols = Vec::new();
        for &sort in group {
            let name = format!("{name}_{}", store.sort_word(sort));
            let symbol = store.fresh(&name, vec![sort], SortId::INT);
            folds.insert(sort, Some(symbol));
            symbols.push(symbol);
        }
        for (&sort, &symbol) in group.iter().zip(&symbols) {
            let mut cases = Vec::new();
            for &constructor in store.constructors(sort) {
                let fields = store.symbol(constructor).parameters.iter().enumerate();
                let parts = fields
                    .filter_map(|(field, sort)| Some(Part { field, fold: *folds.get(sort)? }));
                cases.push(Case { weight: counts(constructor).into(), parts: parts.collect() });
            }
            if elements.contains_key(&SortId::INT) {
                define_function(store, symbol, &cases);
            } else {
                define_measure(store, symbol, &cases);
            }
            self.0.entry(sort).or_default().insert(symbol, cases);
        }
    }

    /// Adds the measures that the clauses mention, with those that they rely on.
    pub fn add_measures(&mut self, store: &Store, measures: &OrderedSet<SymbolId>, sort: SortId) {
        for &measure in measures.iter().filter(|&&own| store.symbol(own).parameters[0] == sort) {
            let mut cases = Vec::new();
            for case in store.measure_cases(measure) {
                let fields = case.fields.iter().enumerate().filter(|(_, fold)| fold.is_some());
                let parts = fields.map(|(field, &fold)| Part { field, fold }).collect();
                cases.push(Case { weight: case.weight, parts });
            }
            self.0.entry(sort).or_default().insert(measure, cases);
        }
    }
}

/// As a measure, the solver knows which values a fold can take, and needs no induction for that.
fn define_measure(store: &mut Store, fold: SymbolId, cases: &[Case]) {
    let sort = store.symbol(fold).parameters[0];
    let mut measure_cases = Vec::new();
    for (&constructor, case) in store.constructors(sort).iter().zip(cases) {
        let mut fields = vec![None; store.selectors(constructor).len()];
        for part in &case.parts {
            fields[part.field] = part.fold;
        }
        measure_cases.push(MeasureCase { weight: case.weight, fields });
    }
    store.define_measure(fold, measure_cases);
}

/// The recursion is structural, so the definition has exactly one model.
fn define_function(store: &mut Store, fold: SymbolId, cases: &[Case]) {
    let subject = store.fresh_variable("x", store.symbol(fold).parameters[0]);
    let body = by_constructor(store, subject, |store, constructor| {
        let fields = store.fields(constructor, subject);
        let mut terms: Vec<TermId> = Vec::new();
        for &Part { field, fold } in &cases[store.position(constructor)].parts {
            terms.push(fold.map_or(fields[field], |fold| store.apply(fold, &[fields[field]])));
        }
        store.sum(&terms)
    });
    store.definitions.insert(fold, Definition { parameters: vec![subject], body });
}
