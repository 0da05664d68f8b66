//! Chooses the folds for a run. These are guesses, which bear on success only.

use super::folds::{Folds, Kind};
use super::run::{Run, renamed};
use crate::datatypes::Facts;
use crate::logic::{Definition, Halt, Map, Op, OrderedSet, SortId, Store, SymbolId, TermId};
use crate::simplify::normal_test;

pub const MAX_CONSTRUCTORS: usize = 6;
const MAX_ELEMENT_TESTS: usize = 4;
const MAX_LISTED_VALUES: usize = 6;

/// How much of a state the invariants describe. Each level is tried on its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Counters, sizes, and the elements that pass the program's own tests.
    Sizes,
    /// Counters and sizes modulo two.
    Parities,
    /// Also sums, extremes and the order of elements, and clauses of two literals.
    Elements,
    /// Counters and sizes, with equations and bounds that change from step to step.
    Trends,
}

/// The folds for the states of a run.
pub fn choose_folds(
    store: &mut Store,
    facts: &Facts,
    run: &Run,
    detail: Detail,
) -> Result<Folds, Halt> {
    let mut folds = Folds::over(store, run.steps.iter().flat_map(|step| step.sorts(store)));
    let all = folds.constructors(store);
    let is_recursive = |&own: &SymbolId| facts.is_recursive(store.symbol(own).sort);
    let recursive: Vec<SymbolId> = all.iter().copied().filter(is_recursive).collect();
    let one = |store: &mut Store, _: &[TermId]| Ok(store.int(1));
    if recursive.len() > 1 {
        folds.add(store, Kind::Size, &recursive, one)?;
    }
    let tests = element_tests(store, &run.last_step)?;
    for &constructor in all.iter().take(MAX_CONSTRUCTORS) {
        let size = folds.add(store, Kind::Size, &[constructor], one)?;
        if matches!(detail, Detail::Parities | Detail::Trends) {
            continue;
        }
        for selector in store.selectors(constructor).to_vec() {
            let sort = store.symbol(selector).sort;
            let fits = |test: &&Definition| store.sort_of(test.parameters[0]) == sort;
            let mut own: Vec<Definition> =
                tests.iter().filter(fits).take(MAX_ELEMENT_TESTS).cloned().collect();
            if detail == Detail::Elements {
                own.extend(value_tests(store, sort));
            }
            for test in own {
                add_count(store, &mut folds, selector, &test)?;
            }
            if detail == Detail::Elements && sort == SortId::INT {
                add_integer_folds(store, &mut folds, selector, size)?;
            }
        }
    }
    Ok(folds)
}

pub fn indicator(store: &mut Store, formula: TermId) -> TermId {
    let (one, zero) = (store.int(1), store.int(0));
    store.ite(formula, one, zero)
}

/// Counts the nodes whose field passes a test.
fn add_count(
    store: &mut Store,
    folds: &mut Folds,
    selector: SymbolId,
    test: &Definition,
) -> Result<(), Halt> {
    let (constructor, place) = (store.owner(selector), store.position(selector));
    folds.add(store, Kind::Count, &[constructor], |store, fields| {
        let passes = store.expand(test, &[fields[place]])?;
        Ok(indicator(store, passes))
    })?;
    Ok(())
}

/// The sum, maximum and minimum of a field, and how often it rises or falls to the next node.
fn add_integer_folds(
    store: &mut Store,
    folds: &mut Folds,
    selector: SymbolId,
    size: usize,
) -> Result<(), Halt> {
    let (constructor, place) = (store.owner(selector), store.position(selector));
    folds.add(store, Kind::Sum, &[constructor], |_, fields| Ok(fields[place]))?;
    for is_negated in [false, true] {
        folds.add(store, Kind::Maximum { size, is_negated }, &[constructor], |store, fields| {
            Ok(if is_negated { store.neg(fields[place]) } else { fields[place] })
        })?;
    }
    let own = store.symbol(constructor);
    let Some(next) = own.parameters.iter().position(|&field| field == own.sort) else {
        return Ok(());
    };
    for compare in [Store::lt, Store::eq, |store: &mut Store, a, b| store.lt(b, a)] {
        folds.add(store, Kind::Count, &[constructor], |store, fields| {
            let has_next = normal_test(store, constructor, fields[next]);
            let following = store.apply(selector, &[fields[next]]);
            let comparison = compare(store, fields[place], following);
            let counts = store.and(&[has_next, comparison]);
            Ok(indicator(store, counts))
        })?;
    }
    Ok(())
}

/// The atoms of `formulas`, the latest first.
pub fn atoms_of(store: &Store, formulas: &[TermId]) -> Vec<TermId> {
    let is_atom = |&term: &TermId| {
        store.sort_of(term) == SortId::BOOL
            && !matches!(store.op(term), Op::Bool(_) | Op::Not | Op::And | Op::Or | Op::Ite)
    };
    store.subterms(formulas).keys().iter().rev().copied().filter(is_atom).collect()
}

/// The atoms that speak of a single field or constant, and their negations, as tests on a variable.
fn element_tests(store: &mut Store, formulas: &[TermId]) -> Result<Vec<Definition>, Halt> {
    let mut variables: Map<SortId, TermId> = Map::default();
    let mut tests = OrderedSet::default();
    for atom in atoms_of(store, formulas) {
        let is_subject =
            |term: TermId| store.is_constant(term) || matches!(store.op(term), Op::Select(_));
        let above = store.subterms_where(&[atom], |term| !is_subject(term));
        let below = above.keys().iter().flat_map(|&term| store.args(term)).copied();
        let subjects: OrderedSet<TermId> = below.filter(|&term| is_subject(term)).collect();
        let (Some(&subject), 1) = (subjects.first(), subjects.len()) else { continue };
        let sort = store.sort_of(subject);
        if store.is_datatype(sort) && !store.is_enumeration(sort) {
            continue;
        }
        let variable = *variables.entry(sort).or_insert_with(|| store.fresh_variable("x", sort));
        let body = renamed(store, atom, &[(subject, variable)].into_iter().collect())?;
        tests.insert((store.is_constant(subject), variable, body));
    }
    // A test on a field says more of the elements than one on a counter or an input.
    tests.sort_by_key(|&(is_on_constant, ..)| is_on_constant);
    let mut definitions = Vec::new();
    for (_, variable, atom) in tests {
        for body in [atom, store.not(atom)] {
            definitions.push(Definition { parameters: vec![variable], body });
        }
    }
    Ok(definitions)
}

/// A test for each value of a sort that has few.
fn value_tests(store: &mut Store, sort: SortId) -> Vec<Definition> {
    let variable = store.fresh_variable("x", sort);
    let bodies = if sort == SortId::BOOL {
        vec![variable, store.not(variable)]
    } else if store.is_enumeration(sort) {
        testers(store, variable)
    } else {
        Vec::new()
    };
    bodies.into_iter().map(|body| Definition { parameters: vec![variable], body }).collect()
}

/// A tester for each constructor, if there are few.
pub fn testers(store: &mut Store, term: TermId) -> Vec<TermId> {
    let mut constructors = store.constructors(store.sort_of(term)).to_vec();
    if constructors.len() > MAX_LISTED_VALUES {
        constructors.clear();
    }
    constructors.into_iter().map(|own| normal_test(store, own, term)).collect()
}
