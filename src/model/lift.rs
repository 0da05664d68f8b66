//! Lifts a reduct's model to constructor terms, as in the proof of Theorem 1.
//!
//! Terms with the same value in the solver's model form a class. A class that holds a constructor
//! term is built from its fields' classes. Any other gets a value that no class has or contains,
//! and is picked only when nothing more can be built, so that different classes stay different.

use std::rc::Rc;

use num_traits::ToPrimitive;

use super::arrays::Table;
use super::nested::nested_arrays;
use super::observe::{Observed, is_unspecified};
use super::{Evaluator, Model, is_open_point};
use crate::datatypes::{Facts, Measures, Values, Weight};
use crate::logic::{Halt, Map, Op, OrderedMap, SortId, Store, TermId, TermMap, TermSet, Terms};

/// More classes have the same measures than there are values with them.
pub struct CardinalityConflict {
    pub weight: Weight,
    pub available: u64,
    /// A term for each of these classes, and one for each other measured class of the sort.
    pub crowd: Vec<TermId>,
    pub others: Vec<TermId>,
}

/// A reason why the lifted model may fail.
pub enum Conflict {
    /// A class of this component of the sort graph contains itself.
    Cycle(usize),
    TooFewValues(CardinalityConflict),
    /// The value picked for this term's class is another class's too.
    Collision(TermId),
    /// Arrays that differ only at indices or in elements that do not exist.
    SameArrays(TermId, TermId),
}

#[derive(Default)]
struct Class {
    /// `None` for a value that occurs only inside an array.
    term: Option<TermId>,
    shape: Option<TermId>,
    /// For an array that a datatype recurs through, its reads, in the solver's values.
    reads: Option<Table>,
    weight: Option<Weight>,
}

struct Lifter<'a> {
    observed: &'a Observed,
    facts: &'a Facts,
    measures: &'a Measures,
    values: Values,
    canonical: Evaluator<'a>,
    /// Keyed by the solver's value.
    classes: TermMap<Class>,
    lifted: TermMap<TermId>,
    owners: TermMap<TermId>,
    /// The parts of the values that were picked.
    contained: TermSet,
    next_numbers: Map<(SortId, Option<Weight>), u64>,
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
    let values = Values::new(classes.len() as u64 + 1);
    let canonical = Evaluator::by_tables(&blank);
    let (lifted, owners, contained, next_numbers, conflicts) = Default::default();
    let mut lifter = Lifter {
        observed,
        facts,
        measures,
        values,
        canonical,
        classes,
        lifted,
        owners,
        contained,
        next_numbers,
        conflicts,
    };
    for (component, members) in components {
        let sort = store.sort_of(members[0]);
        if store.array_sorts(sort).is_some() && !facts.is_recursive(sort) {
            members.into_iter().try_for_each(|raw| lifter.lift_array(store, raw))?;
        } else {
            lifter.lift_component(store, component, &members)?;
        }
    }
    let is_hopeless = lifter
        .conflicts
        .iter()
        .any(|conflict| matches!(conflict, Conflict::Cycle(_) | Conflict::TooFewValues(_)));
    Ok((
        (!is_hopeless).then(|| Model { points: lifter.points(store), ..blank.clone() }),
        lifter.conflicts,
    ))
}

fn classes(
    store: &mut Store,
    facts: &Facts,
    measures: &Measures,
    observed: &Observed,
) -> Result<TermMap<Class>, Halt> {
    let mut classes = TermMap::default();
    let has_class = |store: &Store, raw: TermId| {
        store.is_opaque(store.sort_of(raw)) || store.array_sorts(store.sort_of(raw)).is_some()
    };
    for (term, &raw) in observed.raw.iter().filter(|&(_, &raw)| has_class(store, raw)) {
        if !classes.contains(raw) {
            classes.insert(raw, Class { term: Some(term), ..Class::default() });
        }
    }
    for &array in classes.keys().to_vec().iter().filter(|&&raw| !store.args(raw).is_empty()) {
        let mut pending = vec![array];
        while let Some(array) = pending.pop() {
            if facts.is_recursive(store.sort_of(array)) {
                continue;
            }
            let (writes, base) = store.writes(array);
            for &part in writes.iter().flatten().chain(store.args(base)) {
                if has_class(store, part) && !is_unspecified(store, part) && !classes.contains(part)
                {
                    classes.insert(part, Class::default());
                    pending.extend((!store.args(part).is_empty()).then_some(part));
                }
            }
        }
    }
    for &term in observed.terms.keys() {
        let subject = if let Op::Measure(_) = store.op(term) { store.args(term)[0] } else { term };
        let Some(class) = classes.get_mut(observed.raw_value(subject)) else { continue };
        match store.op(term) {
            Op::Construct(_) | Op::Element(_) => class.shape = class.shape.or(Some(term)),
            Op::Measure(_) if class.weight.is_none() => {
                let weight = measures.on(store.sort_of(subject)).into_iter().map(|measure| {
                    let value = observed.raw_value(store.apply(measure, &[subject]));
                    store
                        .as_integer(value)
                        .and_then(ToPrimitive::to_u64)
                        .ok_or(Halt::Limit("the model needs a value with a size beyond 2^64"))
                });
                (class.term, class.weight) =
                    (Some(subject), Some(weight.collect::<Result<_, Halt>>()?));
            }
            _ => {}
        }
    }
    for (raw, reads) in nested_arrays(store, facts, observed) {
        if let Some(class) = classes.get_mut(raw) {
            class.reads = Some(reads);
        }
    }
    Ok(classes)
}

impl Lifter<'_> {
    /// The lifted form of a solver's value. A literal is its own.
    fn value(&self, store: &Store, raw: TermId) -> Option<TermId> {
        if self.classes.contains(raw) {
            self.lifted.get(raw).copied()
        } else {
            (!is_unspecified(store, raw)).then_some(raw)
        }
    }

    fn assign(&mut self, store: &Store, raw: TermId, value: TermId) {
        self.lifted.insert(raw, value);
        let Some(term) = self.classes[raw].term else {
            self.contained.add(value);
            return;
        };
        match self.owners.get(value) {
            None => drop(self.owners.insert(value, term)),
            Some(&other) if store.array_sorts(store.sort_of(term)).is_some() => {
                self.conflicts.push(Conflict::SameArrays(other, term));
            }
            Some(&other) => self.conflicts.push(Conflict::Collision(other)),
        }
    }

    fn lift_array(&mut self, store: &mut Store, raw: TermId) -> Result<(), Halt> {
        let sort = store.sort_of(raw);
        let spelled = self
            .classes
            .get_mut(raw)
            .and_then(|class| class.reads.take())
            .unwrap_or_else(|| Table::of(store, raw));
        let any = self.values.of_sort(store, self.facts, store.sort_of(spelled.default), 0)?;
        let element = |raw: TermId| self.value(store, raw).unwrap_or(any);
        let entries = spelled
            .entries
            .iter()
            .filter_map(|(&index, &raw)| Some((self.value(store, index)?, element(raw))));
        let table = Table { default: element(spelled.default), entries: entries.collect() };
        let value = table.canonical(store, self.facts, &mut self.values, sort)?;
        self.assign(store, raw, value);
        Ok(())
    }

    /// The solver's values for what a class is built from.
    fn parts(&self, store: &Store, raw: TermId) -> Terms {
        match &self.classes[raw] {
            Class { shape: Some(shape), .. } => {
                store.args(*shape).iter().map(|&field| self.observed.raw_value(field)).collect()
            }
            Class { reads: Some(reads), .. } => reads.entries.values().copied().collect(),
            _ => Terms::new(),
        }
    }

    fn lift_component(
        &mut self,
        store: &mut Store,
        component: usize,
        members: &[TermId],
    ) -> Result<(), Halt> {
        let mut missing: TermMap<usize> = members.iter().map(|&raw| (raw, 0)).collect();
        let mut containers: TermMap<Vec<TermId>> =
            members.iter().map(|&raw| (raw, Vec::new())).collect();
        let (built, mut picked): (Vec<TermId>, Vec<TermId>) = members.iter().partition(|&&raw| {
            self.classes[raw].shape.is_some() || self.classes[raw].reads.is_some()
        });
        for &raw in &built {
            for part in self.parts(store, raw) {
                if let Some(containers) = containers.get_mut(part) {
                    containers.push(raw);
                    missing.insert(raw, missing[raw] + 1);
                }
            }
        }
        // Light values first: whatever is built later is then heavier than all that were picked.
        picked.sort_by_key(|&raw| {
            let Class { term, weight, .. } = &self.classes[raw];
            (term.is_none(), weight.is_none(), weight.clone())
        });
        picked.reverse();
        let mut ready: Vec<TermId> =
            built.iter().rev().copied().filter(|&raw| missing[raw] == 0).collect();
        while let Some(raw) = ready.pop().or_else(|| picked.pop()) {
            store.checkpoint()?;
            let value = match self.classes[raw].shape {
                Some(shape) => {
                    let fields: Option<Terms> = store
                        .args(shape)
                        .iter()
                        .map(|&field| self.value(store, self.observed.raw_value(field)))
                        .collect();
                    fields.map(|fields| store.with_args(shape, &fields))
                }
                None if self.classes[raw].reads.is_some() => {
                    self.lift_array(store, raw)?;
                    None
                }
                None => self.pick(store, raw, members)?,
            };
            if let Some(value) = value {
                self.assign(store, raw, value);
            }
            for &container in &containers[raw] {
                missing.insert(container, missing[container] - 1);
                ready.extend((missing[container] == 0).then_some(container));
            }
        }
        if built.iter().any(|&raw| missing[raw] > 0) {
            self.conflicts.push(Conflict::Cycle(component));
        }
        Ok(())
    }

    /// A value for a class that holds no constructor term.
    fn pick(
        &mut self,
        store: &mut Store,
        raw: TermId,
        members: &[TermId],
    ) -> Result<Option<TermId>, Halt> {
        let sort = store.sort_of(raw);
        let weight = self.classes[raw].weight.clone();
        let measures = self.measures.on(sort);
        let node = weight
            .as_ref()
            .map(|_| self.values.counter.grammar.measured(store, self.facts, &measures));
        let available = match node.zip(weight.clone()) {
            Some((node, weight)) => self.values.count(store, node, weight)?,
            None => self.facts.max_values(sort),
        };
        let first: u64 = self.next_numbers.get(&(sort, weight.clone())).copied().unwrap_or(0);
        for number in first..available {
            let value = match node.zip(weight.clone()) {
                Some((node, weight)) => {
                    self.values.weighing(store, self.facts, node, weight, number)?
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
                self.next_numbers.insert((sort, weight), number + 1);
                return Ok(Some(value));
            }
        }
        // One conflict speaks for all classes of this weight.
        let is_first_failure =
            self.next_numbers.insert((sort, weight.clone()), u64::MAX) != Some(u64::MAX);
        match (weight, self.classes[raw].term) {
            (Some(weight), _) if is_first_failure => {
                let measured = members
                    .iter()
                    .map(|&raw| (raw, &self.classes[raw]))
                    .filter(|(raw, class)| store.sort_of(*raw) == sort && class.weight.is_some());
                let terms = |same: bool| {
                    measured
                        .clone()
                        .filter(|(_, class)| (class.weight.as_ref() == Some(&weight)) == same)
                        .filter_map(|(_, class)| class.term)
                        .collect()
                };
                let crowd = terms(true);
                let others = terms(false);
                self.conflicts.push(Conflict::TooFewValues(CardinalityConflict {
                    weight,
                    available,
                    crowd,
                    others,
                }));
            }
            (None, Some(term)) => self.conflicts.push(Conflict::Collision(term)),
            _ => {}
        }
        Ok(None)
    }

    /// The results that the constructors do not dictate.
    fn points(&self, store: &mut Store) -> TermMap<TermId> {
        let mut points = TermMap::default();
        for &term in self.observed.terms.keys() {
            let value = |term: TermId| self.value(store, self.observed.raw_value(term));
            let args: Option<Terms> = store.args(term).iter().map(|&arg| value(arg)).collect();
            let Some((args, result)) = args.zip(value(term)) else { continue };
            let point = store.with_args(term, &args);
            if is_open_point(store, point) {
                points.insert(point, result);
            }
        }
        points
    }
}
