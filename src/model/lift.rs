//! Lifts a reduct's model to constructor terms, as in the proof of Theorem 1.
//!
//! Terms with the same value in the solver's model form a class. A class that holds a constructor
//! term is built from its fields' classes, and an array or a sequence from its elements' classes.
//! Any other gets a value that no class has or contains, and is picked only when nothing more can
//! be built, so that different classes stay different.

use std::rc::Rc;

use super::arrays::Table;
use super::classes::{Class, Content, classes};
use super::observe::{Observed, is_unspecified};
use super::{Evaluator, Model, is_open_point};
use crate::datatypes::{Facts, Measures, Values, Weight};
use crate::logic::{Halt, Map, OrderedMap, SortId, Store, TermId, TermMap, TermSet, Terms};

/// More classes have the same measures than there are values with them.
pub struct CardinalityConflict {
    pub weight: Weight,
    pub available: u64,
    /// A term for each of these classes, and one for each other measured class of the sort.
    pub competing: Vec<TermId>,
    pub others: Vec<TermId>,
}

/// A reason why the lifted model may fail.
pub enum Conflict {
    /// A class of this component of the sort graph contains itself.
    Cycle(usize),
    TooFewValues(CardinalityConflict),
    /// This term's class got no value of its own.
    Collision(TermId),
    /// Arrays that differ only at indices or in elements that do not exist.
    SameArrays(TermId, TermId),
}

/// The values of one sort, or those of them with given measures.
#[derive(PartialEq, Eq, Hash)]
struct Pool {
    sort: SortId,
    weight: Option<Weight>,
}

/// The state of one lifting. A raw value is one of the solver's.
struct Lifter<'a> {
    observed: &'a Observed,
    facts: &'a Facts,
    measures: &'a Measures,
    values: Values,
    canonical: Evaluator<'a>,
    /// By raw value, as is `lifted`.
    classes: &'a TermMap<Class>,
    lifted: TermMap<TermId>,
    /// For each lifted value, a term that has it.
    owners: TermMap<TermId>,
    /// The parts of the values that were picked.
    contained: TermSet,
    /// The number of the next value to try in each pool.
    next_numbers: Map<Pool, u64>,
    conflicts: Vec<Conflict>,
}

/// There is no model if a class is on a cycle or is left without a value.
pub fn lift(
    store: &mut Store,
    facts: &Rc<Facts>,
    measures: &Measures,
    observed: &Observed,
) -> Result<(Option<Model>, Vec<Conflict>), Halt> {
    let blank = Model::new(facts.clone());
    let classes = classes(store, facts, measures, observed)?;
    let mut components: OrderedMap<usize, Vec<TermId>> = OrderedMap::default();
    for &raw in classes.keys() {
        components.entry(facts.component(store.sort_of(raw))).or_default().push(raw);
    }
    components.sort_unstable_keys();
    let mut lifter = Lifter {
        observed,
        facts,
        measures,
        values: Values::new(classes.len() as u64 + 1),
        canonical: Evaluator::by_tables(&blank),
        classes: &classes,
        lifted: TermMap::default(),
        owners: TermMap::default(),
        contained: TermSet::default(),
        next_numbers: Map::default(),
        conflicts: Vec::new(),
    };
    for (component, members) in components {
        lifter.lift_component(store, component, &members)?;
    }
    lifter.report_elements(store);
    let is_fatal =
        |conflict: &Conflict| matches!(conflict, Conflict::Cycle(_) | Conflict::TooFewValues(_));
    if lifter.conflicts.iter().any(is_fatal) {
        return Ok((None, lifter.conflicts));
    }
    let model = Model { points: lifter.points(store), ..blank.clone() };
    Ok((Some(model), lifter.conflicts))
}

impl Lifter<'_> {
    /// The lifted form of a raw value. A literal is its own.
    fn value(&self, store: &Store, raw: TermId) -> Option<TermId> {
        if self.classes.contains(raw) {
            self.lifted.get(raw).copied()
        } else {
            (!is_unspecified(store, raw)).then_some(raw)
        }
    }

    /// The lifted values of the arguments of `term`.
    fn arguments(&self, store: &Store, term: TermId) -> Option<Terms> {
        store
            .args(term)
            .iter()
            .map(|&arg| self.value(store, self.observed.raw_value(arg)))
            .collect()
    }

    /// The lifted form of a container's element, or any value if it has none.
    fn element(&mut self, store: &mut Store, raw: TermId) -> Result<TermId, Halt> {
        match self.value(store, raw) {
            Some(value) => Ok(value),
            None => self.values.of_sort(store, self.facts, store.sort_of(raw), 0),
        }
    }

    fn assign(&mut self, store: &Store, raw: TermId, value: TermId) {
        self.lifted.insert(raw, value);
        let Some(term) = self.classes[raw].term else {
            self.contained.add(value);
            return;
        };
        match self.owners.get(value) {
            Some(&other) if store.array_sorts(store.sort_of(term)).is_some() => {
                self.conflicts.push(Conflict::SameArrays(other, term));
            }
            Some(&other) => self.conflicts.push(Conflict::Collision(other)),
            None => {
                self.owners.insert(value, term);
            }
        }
    }

    fn lift_component(
        &mut self,
        store: &mut Store,
        component: usize,
        members: &[TermId],
    ) -> Result<(), Halt> {
        // For each class, how many of its parts are still to come, and the classes that it is in.
        let mut missing: TermMap<usize> = members.iter().map(|&raw| (raw, 0)).collect();
        let mut containers: TermMap<Vec<TermId>> =
            members.iter().map(|&raw| (raw, Vec::new())).collect();
        let (mut picked, built): (Vec<TermId>, Vec<TermId>) =
            members.iter().partition(|&&raw| matches!(self.classes[raw].content, Content::Free));
        for &raw in &built {
            for part in self.classes[raw].parts(store, self.observed) {
                if let Some(containers) = containers.get_mut(part) {
                    containers.push(raw);
                    missing.insert(raw, missing[raw] + 1);
                }
            }
        }
        // Light values first: whatever is built later is then heavier than all that were picked.
        picked.sort_by_key(|&raw| {
            let Class { term, weight, .. } = &self.classes[raw];
            (term.is_none(), weight.is_none(), weight)
        });
        picked.reverse();
        let mut ready: Vec<TermId> =
            built.iter().rev().copied().filter(|&raw| missing[raw] == 0).collect();
        while let Some(raw) = ready.pop().or_else(|| picked.pop()) {
            store.checkpoint()?;
            if let Some(value) = self.lift_class(store, raw, members)? {
                self.assign(store, raw, value);
            }
            for &container in &containers[raw] {
                missing.insert(container, missing[container] - 1);
                if missing[container] == 0 {
                    ready.push(container);
                }
            }
        }
        if built.iter().any(|&raw| missing[raw] > 0) {
            self.conflicts.push(Conflict::Cycle(component));
        }
        Ok(())
    }

    fn lift_class(
        &mut self,
        store: &mut Store,
        raw: TermId,
        members: &[TermId],
    ) -> Result<Option<TermId>, Halt> {
        match &self.classes[raw].content {
            Content::Free => self.pick(store, raw, members),
            Content::Term(term) => {
                Ok(self.arguments(store, *term).map(|fields| store.with_args(*term, &fields)))
            }
            Content::Sequence(elements) => {
                let elements = elements.iter().map(|&element| self.element(store, element));
                let elements: Terms = elements.collect::<Result<_, Halt>>()?;
                Ok(Some(store.with_args(raw, &elements)))
            }
            Content::Array(table) => {
                let default = self.element(store, table.default)?;
                let mut entries = OrderedMap::default();
                for (&index, &element) in &table.entries {
                    if let Some(index) = self.value(store, index) {
                        entries.insert(index, self.element(store, element)?);
                    }
                }
                let sort = store.sort_of(raw);
                Table { default, entries }
                    .canonical(store, self.facts, &mut self.values, sort)
                    .map(Some)
            }
        }
    }

    /// A value for a class that has no content.
    fn pick(
        &mut self,
        store: &mut Store,
        raw: TermId,
        members: &[TermId],
    ) -> Result<Option<TermId>, Halt> {
        let sort = store.sort_of(raw);
        let Class { term, weight, .. } = &self.classes[raw];
        let measured = weight.as_ref().map(|weight| {
            let measures = self.measures.on(sort);
            (self.values.counter.grammar.measured(store, self.facts, &measures), weight)
        });
        let available = match measured {
            Some((node, weight)) => self.values.count(store, node, weight.clone())?,
            None => self.facts.max_values(sort),
        };
        let pool = Pool { sort, weight: weight.clone() };
        let first = self.next_numbers.get(&pool).copied().unwrap_or(0);
        for number in first..available {
            let value = match measured {
                Some((node, weight)) => {
                    self.values.weighing(store, self.facts, node, weight.clone(), number)?
                }
                None => self.values.of_sort(store, self.facts, sort, number)?,
            };
            let value = self.canonical.canonical(store, value)?;
            if !self.owners.contains(value) && (weight.is_some() || !self.contained.contains(value))
            {
                let component = self.facts.component(sort);
                store.collect(value, &mut self.contained, |part| {
                    self.facts.component(store.sort_of(part)) == component
                });
                self.next_numbers.insert(pool, number + 1);
                return Ok(Some(value));
            }
        }
        self.next_numbers.insert(pool, u64::MAX);
        match (weight, term) {
            // One conflict speaks for all classes of this weight.
            (Some(weight), _) if first != u64::MAX => {
                let conflict = self.cardinality_conflict(store, sort, weight, available, members);
                self.conflicts.push(Conflict::TooFewValues(conflict));
            }
            (None, Some(term)) => self.conflicts.push(Conflict::Collision(*term)),
            _ => {}
        }
        Ok(None)
    }

    fn cardinality_conflict(
        &self,
        store: &Store,
        sort: SortId,
        weight: &Weight,
        available: u64,
        members: &[TermId],
    ) -> CardinalityConflict {
        let mut competing = Vec::new();
        let mut others = Vec::new();
        for &raw in members.iter().filter(|&&raw| store.sort_of(raw) == sort) {
            if let Class { term: Some(term), weight: Some(own), .. } = &self.classes[raw] {
                if own == weight { competing.push(*term) } else { others.push(*term) }
            }
        }
        CardinalityConflict { weight: weight.clone(), available, competing, others }
    }

    /// Reports each element of a sequence that got no value, being on a cycle or one too many for
    /// its sort. Axioms speak only of terms, and the report makes `(seq.nth s i)` one.
    fn report_elements(&mut self, store: &mut Store) {
        if self.lifted.len() == self.classes.len() {
            return;
        }
        let mut pending: Vec<(TermId, TermId)> =
            self.classes.iter().filter_map(|(raw, class)| Some((raw, class.term?))).collect();
        while let Some((raw, sequence)) = pending.pop() {
            let Content::Sequence(elements) = &self.classes[raw].content else { continue };
            for (index, &element) in elements.iter().enumerate() {
                let Some(class) = self.classes.get(element) else { continue };
                let index = store.int(index);
                let term = store.seq_nth(sequence, index);
                if class.term.is_none() {
                    pending.push((element, term));
                }
                if !self.lifted.contains(element) {
                    self.conflicts.push(Conflict::Collision(term));
                }
            }
        }
    }

    /// The results that the constructors do not dictate.
    fn points(&self, store: &mut Store) -> TermMap<TermId> {
        let mut points = TermMap::default();
        for &term in self.observed.terms.keys() {
            let Some(args) = self.arguments(store, term) else { continue };
            let Some(result) = self.value(store, self.observed.raw_value(term)) else { continue };
            let point = store.with_args(term, &args);
            if is_open_point(store, point) || store.needs_reported_value(point) {
                points.insert(point, result);
            }
        }
        points
    }
}
