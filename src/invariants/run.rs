//! Reads a list of conjuncts as a run: steps that share only a few constants, the states.
//!
//! Any way to cut the conjuncts is sound. The guess is that they come in the order of the steps,
//! apart from conditions on the start, on the inputs and on the end.

use crate::datatypes::Facts;
use crate::logic::{self, Halt, OrderedMap, OrderedSet, SortId, Store, TermId, TermMap};
use crate::simplify::unpack_records;

const MIN_STEPS: usize = 4;
const MAX_STATE: usize = 24;
/// A condition on more constants than this is taken to be about all states.
const MAX_CONSTANTS_OF_CONDITION: usize = 12;
/// The most terms to visit; a shared term counts for each conjunct.
const MAX_TERMS: usize = 2_000_000;

/// Consecutive conjuncts.
pub struct Step {
    pub conjuncts: Vec<TermId>,
    /// The constants that both it or earlier steps and later ones mention, in order of declaration.
    pub state: Vec<TermId>,
    /// The constants that no earlier step mentions, likewise.
    pub introduced: Vec<TermId>,
}

/// All conjuncts, each in one place.
pub struct Run {
    pub(super) steps: Vec<Step>,
    /// The step that has no state after it, with the goal.
    pub(super) last_step: Vec<TermId>,
    pub(super) last_introduced: Vec<TermId>,
    /// Conditions on many states, such as that one of them is bad.
    pub(super) spanning: Vec<TermId>,
}

/// A conjunct with its constants.
struct Entry {
    conjunct: TermId,
    constants: Vec<TermId>,
    /// The place of the conjunct that introduces the youngest of them.
    place: usize,
    introduces: bool,
}

impl Step {
    pub fn sorts(&self, store: &Store) -> Vec<SortId> {
        self.state.iter().map(|&constant| store.sort_of(constant)).collect()
    }
}

pub fn constants_of(store: &Store, term: TermId) -> Vec<TermId> {
    store.subterms(&[term]).keys().iter().copied().filter(|&part| store.is_constant(part)).collect()
}

pub fn renamed(
    store: &mut Store,
    term: TermId,
    renaming: &TermMap<TermId>,
) -> Result<TermId, Halt> {
    let mut rule = |_: &mut Store, part: TermId| renaming.get(part).copied().map(logic::Step::Done);
    store.rewrite(term, &mut TermMap::default(), &mut rule)
}

impl Run {
    /// The steps of quantifier-free formulas, if they seem to be a run.
    pub fn of(store: &mut Store, facts: &Facts, formulas: &[TermId]) -> Result<Option<Self>, Halt> {
        let conjuncts = unpack_records(store, facts, formulas)?;
        Ok(Self::cut(store, &conjuncts))
    }

    pub(super) fn conjuncts(&self) -> Vec<TermId> {
        let steps = self.steps.iter().flat_map(|step| &step.conjuncts);
        steps.chain(&self.last_step).chain(&self.spanning).copied().collect()
    }

    fn cut(store: &Store, conjuncts: &[TermId]) -> Option<Self> {
        let (mut entries, spanning): (Vec<Entry>, Vec<Entry>) =
            entries(store, conjuncts)?.into_iter().partition(|entry| {
                entry.introduces || entry.constants.len() <= MAX_CONSTANTS_OF_CONDITION
            });
        entries.sort_by_key(|entry| (entry.place, !entry.introduces));
        let mut states = states(&entries);
        let width = usual_width(&states)?;
        states.retain(|_, state| state.len() <= width);
        drop_short_steps(&entries, &mut states);
        let in_order = |mut constants: Vec<TermId>| {
            constants
                .sort_by_key(|&constant| (store.sort_of(constant), store.op(constant).symbol()));
            constants
        };
        let mut steps = Vec::new();
        let mut seen = TermMap::default();
        let mut conjuncts = Vec::new();
        let mut introduced = Vec::new();
        for (place, entry) in entries.iter().enumerate() {
            if let Some(state) = states.get(&place) {
                steps.push(Step {
                    conjuncts: std::mem::take(&mut conjuncts),
                    state: in_order(state.clone()),
                    introduced: in_order(std::mem::take(&mut introduced)),
                });
            }
            conjuncts.push(entry.conjunct);
            for &constant in &entry.constants {
                if seen.add(constant) {
                    introduced.push(constant);
                }
            }
        }
        Some(Self {
            steps,
            last_step: conjuncts,
            last_introduced: in_order(introduced),
            spanning: spanning.into_iter().map(|entry| entry.conjunct).collect(),
        })
    }
}

fn entries(store: &Store, conjuncts: &[TermId]) -> Option<Vec<Entry>> {
    let mut entries = Vec::new();
    let mut births: TermMap<usize> = TermMap::default();
    let mut visited = 0;
    for (place, &conjunct) in conjuncts.iter().enumerate() {
        let terms = store.subterms(&[conjunct]);
        visited += terms.len();
        if visited > MAX_TERMS {
            return None;
        }
        let constants: Vec<TermId> =
            terms.keys().iter().copied().filter(|&term| store.is_constant(term)).collect();
        let mut introduces = false;
        // A condition on one constant can stand anywhere, so it says nothing of the order.
        if constants.len() > 1 {
            for &constant in &constants {
                if !births.contains(constant) {
                    births.insert(constant, place);
                    introduces = true;
                }
            }
        }
        entries.push(Entry { conjunct, constants, place, introduces });
    }
    for entry in &mut entries {
        let born = entry.constants.iter().filter_map(|&constant| births.get(constant).copied());
        entry.place = born.max().unwrap_or(0);
    }
    Some(entries)
}

/// For each entry that could start a step, the constants that it or later ones share with earlier ones.
fn states(entries: &[Entry]) -> OrderedMap<usize, Vec<TermId>> {
    let mut last_use = TermMap::default();
    for (place, entry) in entries.iter().enumerate() {
        for &constant in &entry.constants {
            last_use.insert(constant, place);
        }
    }
    let mut states = OrderedMap::default();
    let mut live = OrderedSet::default();
    for (place, entry) in entries.iter().enumerate() {
        if entry.introduces && (1..=MAX_STATE).contains(&live.len()) {
            states.insert(place, live.iter().copied().collect());
        }
        for &constant in &entry.constants {
            if last_use[constant] == place {
                live.swap_remove(&constant);
            } else {
                live.insert(constant);
            }
        }
    }
    states
}

/// The least size of a state that recurs. Within a step, old and new values are both live.
fn usual_width(states: &OrderedMap<usize, Vec<TermId>>) -> Option<usize> {
    let mut widths: Vec<usize> = states.values().map(Vec::len).collect();
    widths.sort_unstable();
    widths.get(MIN_STEPS.max(widths.len() / MAX_STATE)).copied()
}

/// Near both ends few constants are live even within a step, so a cut there needs the usual distance.
fn drop_short_steps(entries: &[Entry], states: &mut OrderedMap<usize, Vec<TermId>>) {
    let length =
        |start: usize, end: usize| entries[start..end].iter().filter(|own| own.introduces).count();
    let places = states.keys();
    let mut lengths: Vec<usize> =
        places.clone().zip(places.skip(1)).map(|(&start, &end)| length(start, end)).collect();
    lengths.sort_unstable();
    let usual = lengths[lengths.len() / 3];
    let mut start = 0;
    for (place, state) in std::mem::take(states) {
        if length(start, place) >= usual {
            states.insert(place, state);
            start = place;
        }
    }
}
