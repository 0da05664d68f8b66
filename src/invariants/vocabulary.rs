//! Chooses what an invariant may speak of. These are guesses, which bear on success only.

use super::features::{Detail, MAX_CONSTRUCTORS, atoms_of, indicator, testers};
use super::folds::{Folds, Kind};
use super::run::{Run, Step, constants_of, renamed};
use crate::logic::{Halt, OrderedSet, SortId, Store, TermId, TermMap};
use crate::simplify::{normal_test, rewrite_plainly};

const MAX_NUMERALS: usize = 5;
const MAX_ATOMS: usize = 16;
const MAX_COMPARED: usize = 8;

/// Names for some terms over a state, and the candidate facts over those names.
pub struct Vocabulary {
    /// The state that `meanings` speak of.
    state: Vec<TermId>,
    meanings: TermMap<TermId>,
    /// The numbers among which equations are sought.
    pub coordinates: Vec<TermId>,

    /// The counters and sizes among them.
    pub scalars: Vec<TermId>,
    pub predicates: Vec<TermId>,
}

/// A number that means something only under a condition, such as the head of a list.
#[derive(Clone, Copy)]
struct Partial {
    is_undefined: TermId,
    name: TermId,
}

/// The goal's conjuncts as they would read if the run ended with `step`.
fn goal_at(store: &mut Store, run: &Run, step: &Step) -> Result<Vec<TermId>, Halt> {
    let mut renaming = TermMap::default();
    let mut unmatched = step.introduced.clone();
    for &constant in run.last_introduced.iter().rev() {
        let has_sort = |&other: &TermId| store.sort_of(other) == store.sort_of(constant);
        if let Some(place) = unmatched.iter().rposition(has_sort) {
            renaming.insert(constant, unmatched.remove(place));
        }
    }
    // A constant that lives through the whole run keeps its name.
    let lasts = |constant: &TermId| !step.introduced.contains(constant);
    let mut goal = Vec::new();
    for &conjunct in run.last_step.iter().chain(&run.spanning) {
        let constants = constants_of(store, conjunct);
        if run.spanning.contains(&conjunct) {
            goal.push(conjunct);
        } else if constants.iter().all(|own| renaming.contains(*own) || lasts(own)) {
            goal.push(renamed(store, conjunct, &renaming)?);
        }
    }
    Ok(goal)
}

/// Formulas over the state after the step at `place`: from the goal, from the guards of the next
/// step, and from the sorts.
fn state_atoms(store: &mut Store, run: &Run, place: usize) -> Result<Vec<TermId>, Halt> {
    let step = &run.steps[place];
    let is_on_state = |store: &Store, formula: TermId| {
        constants_of(store, formula).iter().all(|constant| step.state.contains(constant))
    };
    let goal = goal_at(store, run, step)?;
    let whole: Vec<TermId> = goal.iter().copied().filter(|&own| is_on_state(store, own)).collect();
    let mut candidates = vec![store.and(&whole)];
    candidates.extend(atoms_of(store, &goal));
    for (index, &constant) in step.state.iter().enumerate() {
        let sort = store.sort_of(constant);
        if sort == SortId::BOOL {
            candidates.push(constant);
        }
        candidates.extend(testers(store, constant));
        for &other in &step.state[..index] {
            if store.sort_of(other) == sort && sort != SortId::INT {
                candidates.push(store.eq(other, constant));
            }
        }
    }
    let next = run.steps.get(place + 1).map_or(&run.last_step, |next| &next.conjuncts);
    candidates.extend(atoms_of(store, next));
    let mut atoms = OrderedSet::default();
    for candidate in candidates {
        let formula = rewrite_plainly(store, candidate)?;
        if atoms.len() < MAX_ATOMS && formula.as_bool().is_none() && is_on_state(store, formula) {
            atoms.insert(store.atom_of(formula).0);
        }
    }
    Ok(atoms.into_iter().collect())
}

fn numerals(store: &mut Store, run: &Run) -> Vec<TermId> {
    let mut numerals: OrderedSet<TermId> = [store.int(0)].into_iter().collect();
    let ends = [&run.last_step[..], &run.steps[0].conjuncts].concat();
    let is_numeral = |&term: &TermId| store.sort_of(term) == SortId::INT && store.is_value(term);
    numerals.extend(store.subterms(&ends).keys().iter().copied().filter(is_numeral));
    numerals.into_iter().take(MAX_NUMERALS).collect()
}

impl Vocabulary {
    /// For the states of a run that have these sorts.
    pub fn of(
        store: &mut Store,
        run: &Run,
        sorts: &[SortId],
        folds: &Folds,
        detail: Detail,
    ) -> Result<Self, Halt> {
        let place = run.steps.iter().rposition(|step| step.sorts(store) == sorts).unwrap_or(0);
        let mut vocabulary = Self {
            state: run.steps[place].state.clone(),
            meanings: TermMap::default(),
            coordinates: Vec::new(),
            scalars: Vec::new(),
            predicates: Vec::new(),
        };
        let (scalars, partials) = vocabulary.name_numbers(store, folds, detail);
        if detail == Detail::Parities {
            return Ok(vocabulary);
        }
        if detail == Detail::Trends {
            vocabulary.scalars = scalars;
            return Ok(vocabulary);
        }
        let numerals = numerals(store, run);
        vocabulary.compare(
            store,
            &scalars[..scalars.len().min(MAX_COMPARED)],
            &partials,
            &numerals,
        );
        let mut literals = Vec::new();
        for atom in state_atoms(store, run, place)? {
            let name = vocabulary.name(store, atom);
            let own = [name, store.not(name)];
            vocabulary.predicates.extend(own);
            if detail == Detail::Elements {
                for &earlier in &literals {
                    vocabulary.predicates.extend(own.map(|literal| store.or(&[earlier, literal])));
                }
            }
            literals.extend(own);
        }
        Ok(vocabulary)
    }

    fn name(&mut self, store: &mut Store, meaning: TermId) -> TermId {
        let name = store.fresh_constant("feature", store.sort_of(meaning));
        self.meanings.insert(name, meaning);
        name
    }

    /// Fills in `coordinates`. Gives the counters and sizes, and the numbers that only some states have.
    fn name_numbers(
        &mut self,
        store: &mut Store,
        folds: &Folds,
        detail: Detail,
    ) -> (Vec<TermId>, Vec<Partial>) {
        let zero = store.int(0);
        let mut scalars = Vec::new();
        let mut partials = Vec::new();
        for constant in self.state.clone() {
            let sort = store.sort_of(constant);
            if sort == SortId::INT {
                let name = self.name(store, constant);
                self.coordinates.push(name);
                scalars.push(name);
            } else if sort == SortId::BOOL {
                let number = indicator(store, constant);
                let name = self.name(store, number);
                self.coordinates.push(name);
            }
            let mut names = Vec::new();
            for fold in &folds.folds {
                let value = fold.apply(store, constant);
                let name = value.map(|value| self.name(store, value));
                names.push(name);
                let Some(name) = name else { continue };
                if let Kind::Maximum { size, is_negated } = fold.kind {
                    let is_undefined = store.le(names[size].unwrap_or(zero), zero);
                    let name = if is_negated { store.neg(name) } else { name };
                    partials.push(Partial { is_undefined, name });
                } else {
                    self.coordinates.push(name);
                }
                if fold.kind == Kind::Size {
                    scalars.push(name);
                }
            }
            if detail == Detail::Elements {
                partials.extend(self.name_fields(store, constant));
            }
        }
        (scalars, partials)
    }

    fn name_fields(&mut self, store: &mut Store, constant: TermId) -> Vec<Partial> {
        let mut partials = Vec::new();
        let constructors = store.constructors(store.sort_of(constant)).to_vec();
        for constructor in constructors.into_iter().take(MAX_CONSTRUCTORS) {
            for field in store.fields(constructor, constant) {
                if store.sort_of(field) == SortId::INT {
                    let test = normal_test(store, constructor, constant);
                    let fits = self.name(store, test);
                    let name = self.name(store, field);
                    partials.push(Partial { is_undefined: store.not(fits), name });
                }
            }
        }
        partials
    }

    /// Adds the predicates that say how two numbers compare.
    fn compare(
        &mut self,
        store: &mut Store,
        scalars: &[TermId],
        partials: &[Partial],
        numerals: &[TermId],
    ) {
        let total = |&name: &TermId| Partial { is_undefined: TermId::FALSE, name };
        let mut numbers: Vec<Partial> = numerals.iter().chain(scalars).map(total).collect();
        numbers.extend(partials.iter().take(MAX_COMPARED));
        for (place, one) in numbers.iter().enumerate().skip(numerals.len()) {
            for other in &numbers[..place] {
                for (left, right) in [(one.name, other.name), (other.name, one.name)] {
                    for comparison in [store.le(left, right), store.lt(left, right)] {
                        let cases = [one.is_undefined, other.is_undefined, comparison];
                        self.predicates.push(store.or(&cases));
                    }
                }
            }
        }
    }

    /// What each name stands for in another state with the same sorts.
    pub fn meanings(&self, store: &mut Store, state: &[TermId]) -> Result<TermMap<TermId>, Halt> {
        let renaming = self.state.iter().copied().zip(state.iter().copied()).collect();
        let mut meanings = TermMap::default();
        for (name, &meaning) in self.meanings.iter() {
            meanings.insert(name, renamed(store, meaning, &renaming)?);
        }
        Ok(meanings)
    }
}
