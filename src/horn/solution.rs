//! Solutions: a definition of each predicate, and the formulas that confirm one.

use std::fmt::Write;

use super::clause::{Clause, System, bound_copy, fresh_parameters};
use super::inline::{Program, by_head};
use crate::datatypes::components;
use crate::logic::{
    Definition, Halt, Op, OrderedMap, OrderedSet, Set, SortId, Step, Store, SymbolId, TermId,
    TermMap,
};
use crate::syntax::smtlib::{Names, sort_text, term_text};

/// A formula for each of some predicates.
pub type Interpretation = OrderedMap<SymbolId, Definition>;

/// A definition of each predicate of a system, with no recursion among them.
#[derive(Clone, Debug)]
pub struct Solution {
    pub definitions: Interpretation,
    /// The predicates that are defined as the disjunction of their own clauses.
    completed: Set<SymbolId>,
}

/// What is to be proved for one clause.
#[derive(Clone, Copy)]
pub struct Obligation {
    /// The place of the clause.
    pub clause: usize,
    /// A formula without predicates that is unsatisfiable exactly if the clause holds.
    pub violation: TermId,
    /// Whether the clause concludes `false`, or a predicate that is defined as `false`.
    pub is_query: bool,
}

/// `formula` with the predicates of `interpretation` replaced by their definitions.
pub fn interpreted(
    store: &mut Store,
    interpretation: &Interpretation,
    formula: TermId,
) -> Result<TermId, Halt> {
    let mut failure = None;
    let mut expand = |store: &mut Store, term: TermId| {
        let Op::Apply(predicate) = store.op(term) else { return None };
        let expanded = store.expand(interpretation.get(&predicate)?, &store.owned_args(term));
        expanded.map_err(|halt| failure = Some(halt)).ok().map(Step::Again)
    };
    let result = store.rewrite(formula, &mut TermMap::default(), &mut expand);
    failure.map_or(result, Err)
}

/// A formula whose models are the instances of `clause` that are false.
pub fn violation(store: &mut Store, clause: &Clause) -> TermId {
    let mut parts = [&[clause.constraint], &clause.body[..]].concat();
    parts.extend(clause.head.map(|head| store.not(head)));
    store.and(&parts)
}

impl Solution {
    /// Extends what was found for the predicates of `program` to all those of `system`.
    pub fn new(
        store: &mut Store,
        system: &System,
        program: &Program,
        found: &Interpretation,
    ) -> Result<Self, Halt> {
        let places = by_head(store, &system.clauses);
        let mut refuted = Set::default();
        for &place in places.get(&None).into_iter().flatten() {
            let query = &system.clauses[place];
            if let (TermId::TRUE, &[atom]) = (query.constraint, &query.body[..])
                && store.args(atom).is_empty()
            {
                refuted.extend(query.body_predicates(store));
            }
        }
        let mut solution =
            Self { definitions: Interpretation::default(), completed: Set::default() };
        for &predicate in &system.predicates {
            if let Some(definition) = found.get(&predicate) {
                solution.definitions.insert(predicate, definition.clone());
                continue;
            }
            let parameters = fresh_parameters(store, predicate);
            let own = places.get(&Some(predicate));
            let body = match own {
                _ if refuted.contains(&predicate) || program.empty.contains(&predicate) => {
                    TermId::FALSE
                }
                None => TermId::FALSE,
                Some(own) if program.inlined.contains(&predicate) => {
                    solution.completed.insert(predicate);
                    completion(store, own.iter().map(|&place| &system.clauses[place]), &parameters)?
                }
                Some(_) => TermId::TRUE,
            };
            solution.definitions.insert(predicate, Definition { parameters, body });
        }
        Ok(solution)
    }

    /// The clauses of a completed predicate need no proof: each is a disjunct of its definition.
    pub fn obligations(&self, store: &mut Store, system: &System) -> Result<Vec<Obligation>, Halt> {
        let mut obligations = Vec::new();
        for (place, clause) in system.clauses.iter().enumerate() {
            let head = clause.head_predicate(store);
            if !head.is_some_and(|head| self.completed.contains(&head)) {
                let violated = violation(store, clause);
                obligations.push(Obligation {
                    clause: place,
                    violation: interpreted(store, &self.definitions, violated)?,
                    is_query: head.is_none_or(|head| self.definitions[&head].body == TermId::FALSE),
                });
            }
        }
        Ok(obligations)
    }

    /// The response to `get-model`: each of `declared` after the functions that it uses.
    pub fn text(&self, store: &mut Store, declared: &[SymbolId]) -> String {
        let mut functions: OrderedSet<SymbolId> = declared.iter().copied().collect();
        let mut definitions = Vec::new();
        let mut calls = Vec::new();
        while let Some(&function) = functions.get_index(definitions.len()) {
            let definition = self.definition(store, function);
            for &term in store.subterms(&[definition.body]).keys() {
                if let Op::Apply(callee) | Op::Measure(callee) = store.op(term)
                    && (store.symbol(callee).generated || self.definitions.contains_key(&callee))
                    && !store.is_size(callee)
                {
                    calls.push((definitions.len(), functions.insert_full(callee).0));
                }
            }
            definitions.push(definition);
        }
        let mut names = Names::default();
        names.reserve(store);
        let mut text = "(\n".to_owned();
        for group in callees_first(functions.len(), &calls) {
            let mut heads = Vec::new();
            let mut bodies = Vec::new();
            for &place in &group {
                heads.push(head_text(store, &mut names, functions[place], &definitions[place]));
                bodies.push(term_text(store, &mut names, definitions[place].body));
            }
            let _ = match group[..] {
                [only] if !calls.contains(&(only, only)) => {
                    writeln!(text, "  (define-fun {} {})", heads[0], bodies[0])
                }
                [_] => writeln!(text, "  (define-fun-rec {} {})", heads[0], bodies[0]),
                _ => writeln!(
                    text,
                    "  (define-funs-rec (({})) ({}))",
                    heads.join(") ("),
                    bodies.join(" ")
                ),
            };
        }
        text + ")"
    }

    /// A function that the clauses do not mention is given any value.
    fn definition(&self, store: &mut Store, function: SymbolId) -> Definition {
        if let Some(known) = self.definitions.get(&function).or(store.definitions.get(&function)) {
            return known.clone();
        }
        let parameters = fresh_parameters(store, function);
        let body = if store.measure_cases(function).is_empty() {
            any_value(store, store.symbol(function).sort)
        } else {
            measure_body(store, function, parameters[0])
        };
        Definition { parameters, body }
    }
}

/// That one of `clauses` derives their predicate for `parameters`.
fn completion<'a>(
    store: &mut Store,
    clauses: impl Iterator<Item = &'a Clause>,
    parameters: &[TermId],
) -> Result<TermId, Halt> {
    let mut cases = Vec::new();
    for clause in clauses {
        let (values, bound) = clause.match_head(store, parameters, bound_copy);
        let applied = clause.applied(store, &values, parameters)?;
        let body = store.and(&[&[applied.constraint], &applied.body[..]].concat());
        cases.push(store.exists(&bound, body, &[]));
    }
    Ok(store.or(&cases))
}

/// The groups of mutually recursive functions, each after those it calls and otherwise in order.
fn callees_first(count: usize, calls: &[(usize, usize)]) -> Vec<Vec<usize>> {
    let mut groups = components(count, calls.iter().copied());
    let mut depths = vec![0; count];
    let mut callees = vec![Vec::new(); count];
    for &(caller, callee) in calls {
        callees[caller].push(callee);
    }
    for group in &mut groups {
        group.sort_unstable();
        let below = group.iter().flat_map(|&member| &callees[member]);
        let depth = below.map(|&callee| depths[callee] + 1).max().unwrap_or(1);
        for &member in group.iter() {
            depths[member] = depth;
        }
    }
    groups.sort_by_key(|group| (depths[group[0]], group[0]));
    groups
}

fn any_value(store: &mut Store, sort: SortId) -> TermId {
    let facts = crate::datatypes::Facts::new(store, crate::datatypes::Universes::default());
    crate::datatypes::Values::default().of_sort(store, &facts, sort, 0).unwrap_or(TermId::FALSE)
}

fn measure_body(store: &mut Store, measure: SymbolId, subject: TermId) -> TermId {
    by_constructor(store, subject, |store, constructor| {
        let fields = store.fields(constructor, subject);
        store.measure_sum(measure, constructor, &fields)
    })
}

/// A term that is `case(c)` where `subject` starts with `c`.
pub fn by_constructor(
    store: &mut Store,
    subject: TermId,
    mut case: impl FnMut(&mut Store, SymbolId) -> TermId,
) -> TermId {
    let mut result = None;
    for constructor in store.constructors(store.sort_of(subject)).to_vec().into_iter().rev() {
        let value = case(store, constructor);
        let is_it = store.test(constructor, subject);
        result = Some(result.map_or(value, |otherwise| store.ite(is_it, value, otherwise)));
    }
    result.unwrap_or(subject)
}

/// `name ((x Sort) ...) Sort`.
fn head_text(
    store: &mut Store,
    names: &mut Names,
    function: SymbolId,
    definition: &Definition,
) -> String {
    let parameters = sorted_variables(store, names, &definition.parameters);
    let sort = sort_text(store, store.symbol(function).sort);
    format!("{} {parameters} {sort}", function_name(store, names, function))
}

/// The name under which `term_text` writes a function.
pub fn function_name(store: &mut Store, names: &mut Names, function: SymbolId) -> String {
    let bare = store.apply(function, &[]);
    term_text(store, names, bare)
}

/// A list such as `((x Int) (y Bool))`.
pub fn sorted_variables(store: &Store, names: &mut Names, variables: &[TermId]) -> String {
    let mut pairs = Vec::new();
    for &variable in variables {
        let sort = sort_text(store, store.sort_of(variable));
        pairs.push(format!("({} {sort})", term_text(store, names, variable)));
    }
    format!("({})", pairs.join(" "))
}
