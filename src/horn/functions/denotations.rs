//! The function that each predicate stands for.

use std::rc::Rc;

use super::closed_forms::{as_comparison, as_linear};
use super::rows::{Row, TreeBuilder};
use super::termination::{Graph, all_end};
use crate::datatypes::{Facts, Values};
use crate::horn::clause::{Clause, fresh_parameters, predicate_of};
use crate::horn::modes::Modes;
use crate::horn::simplify::{rewritten, truth_values};
use crate::logic::{Definition, Halt, Map, Op, SortId, Store, SymbolId, TermId};

/// A body without recursion stands in place of its calls if it is no larger than this.
const MAX_MACRO_SIZE: u64 = 8;

/// What a predicate stands for, over variables for its inputs.
#[derive(Clone)]
pub struct Denotation {
    pub inputs: Vec<TermId>,
    /// The result, or for a test whether it holds.
    pub value: TermId,
    /// Where there is a result.
    pub domain: TermId,
}

/// The denotations of the predicates, found a group at a time.
pub struct Denotations {
    pub modes: Modes,
    facts: Rc<Facts>,
    of: Map<SymbolId, Denotation>,
    /// Whether a function has no result where none of its clauses applies.
    has_domains: bool,
}

/// A term as a formula if its sort is `Bool` in disguise, which provers handle better.
fn undisguised(store: &mut Store, term: TermId) -> TermId {
    truth_values(store, store.sort_of(term)).map_or(term, |[_, yes]| store.eq(term, yes))
}

/// The inverse of [`undisguised`].
fn disguised(store: &mut Store, term: TermId, sort: SortId) -> TermId {
    truth_values(store, sort).map_or(term, |[no, yes]| store.ite(term, yes, no))
}

/// A call of a new function on `inputs`, with a result like `model`.
fn new_call(store: &mut Store, name: &str, inputs: &[TermId], model: TermId) -> TermId {
    let arguments: Vec<_> = inputs.iter().map(|&input| undisguised(store, input)).collect();
    let sorts = arguments.iter().map(|&argument| store.sort_of(argument)).collect();
    let result = undisguised(store, model);
    let result = store.sort_of(result);
    let function = store.fresh(name, sorts, result);
    let call = store.apply(function, &arguments);
    disguised(store, call, store.sort_of(model))
}

/// The function in a term that [`new_call`] made.
fn function_of(store: &Store, call: TermId) -> Option<SymbolId> {
    store.op(if store.op(call) == Op::Ite { store.args(call)[0] } else { call }).symbol()
}

/// Makes `call` equal to `body`. Gives the term that best stands for both.
fn set_body(
    store: &mut Store,
    inputs: &[TermId],
    call: TermId,
    body: TermId,
    is_recursive: bool,
) -> Result<TermId, Halt> {
    let Some(function) = function_of(store, call) else { return Ok(call) };
    let parameters = fresh_parameters(store, function);
    let mut values = Vec::new();
    for (&parameter, &input) in parameters.iter().zip(inputs) {
        values.push(disguised(store, parameter, store.sort_of(input)));
    }
    let own = store.substitute(body, inputs, &values)?;
    let own = undisguised(store, own);
    let own = rewritten(store, own)?;
    store.definitions.insert(function, Definition { parameters, body: own });
    if is_recursive || store.tree_size(&[own]) > MAX_MACRO_SIZE {
        return Ok(call);
    }
    let plain = undisguised(store, body);
    let plain = rewritten(store, plain)?;
    Ok(disguised(store, plain, store.sort_of(body)))
}

impl Denotations {
    pub fn new(modes: Modes, facts: Rc<Facts>, has_domains: bool) -> Self {
        Self { modes, facts, of: Map::default(), has_domains }
    }

    /// The value and the domain of an atom's predicate, for these inputs.
    pub fn applied(
        &self,
        store: &mut Store,
        atom: TermId,
        arguments: &[TermId],
    ) -> Result<(TermId, TermId), Halt> {
        let Denotation { inputs, value, domain } = &self.of[&predicate_of(store, atom)];
        let domain = store.substitute(*domain, inputs, arguments)?;
        let value = store.substitute(*value, inputs, arguments)?;
        Ok((rewritten(store, value)?, domain))
    }

    /// The predicate as the graph of its function.
    pub fn graph(&self, store: &mut Store, predicate: SymbolId) -> Result<Definition, Halt> {
        let parameters = fresh_parameters(store, predicate);
        let atom = store.apply(predicate, &parameters);
        let (inputs, result) = self.modes.split(store, atom);
        let (value, domain) = self.applied(store, atom, &inputs)?;
        let holds = result.map_or(value, |result| store.eq(result, value));
        Ok(Definition { parameters, body: store.and(&[domain, holds]) })
    }

    /// Finds the denotations of mutually recursive predicates. `false` if they may not end.
    pub fn define(
        &mut self,
        store: &mut Store,
        clauses: &[Clause],
        group: &[SymbolId],
    ) -> Result<bool, Halt> {
        let functions: Vec<_> =
            group.iter().map(|&predicate| self.declare(store, predicate)).collect();
        let mut tables = Vec::new();
        let mut calls = Vec::new();
        for (caller, predicate) in group.iter().enumerate() {
            let inputs = &self.of[predicate].inputs;
            let mut rows = Vec::new();
            for clause in clauses {
                if clause.head_predicate(store) != Some(*predicate) {
                    continue;
                }
                let mut row = Row::new(store, self, clause, inputs)?;
                for &call in store.subterms(&row.calls).keys() {
                    if let Some(callee) = functions
                        .iter()
                        .position(|&own| store.op(call).symbol() == own && own.is_some())
                    {
                        calls.push(Graph::new(store, &mut row, inputs, call, [caller, callee]));
                    }
                }
                rows.push(row);
            }
            // A row with no conditions would hide all later ones.
            rows.sort_by_key(|row| row.conditions.is_empty());
            tables.push(rows);
        }
        for (&predicate, rows) in group.iter().zip(tables) {
            self.complete(store, predicate, rows, !calls.is_empty())?;
        }
        let ends = all_end(store, &calls)?;
        let &[predicate] = group else { return Ok(ends) };
        // A closed form mentions no function of the group, so then it does not matter if they end.
        let denotation = &self.of[&predicate];
        let closed = if ends { as_comparison } else { as_linear }(store, &self.facts, denotation)?;
        if let Some(value) = closed {
            let inputs = denotation.inputs.clone();
            self.of.insert(predicate, Denotation { inputs, value, domain: TermId::TRUE });
        }
        Ok(ends || closed.is_some())
    }

    /// Makes a predicate stand for a new function that has no definition yet.
    fn declare(&mut self, store: &mut Store, predicate: SymbolId) -> Option<SymbolId> {
        let parameters = fresh_parameters(store, predicate);
        let atom = store.apply(predicate, &parameters);
        let (inputs, result) = self.modes.split(store, atom);
        let name = store.symbol(predicate).name.clone();
        let mut domain = TermId::TRUE;
        if self.has_domains && result.is_some() {
            domain = new_call(store, &format!("{name}_domain"), &inputs, TermId::TRUE);
        }
        let value =
            new_call(store, &format!("{name}_function"), &inputs, result.unwrap_or(TermId::TRUE));
        self.of.insert(predicate, Denotation { inputs, value, domain });
        function_of(store, value)
    }

    /// Gives the function of a predicate and its domain their bodies.
    fn complete(
        &mut self,
        store: &mut Store,
        predicate: SymbolId,
        rows: Vec<Row>,
        is_recursive: bool,
    ) -> Result<(), Halt> {
        let Denotation { inputs, mut value, mut domain } = self.of[&predicate].clone();
        let mut tests = rows.clone();
        for row in &mut tests {
            row.result = store.and(&row.domains);
        }
        let some_row_applies = TreeBuilder::new(TermId::FALSE, false).build(store, tests, 0);
        if self.modes.result_place(predicate).is_none() {
            value = set_body(store, &inputs, value, some_row_applies?, is_recursive)?;
        } else {
            let default = Values::default().of_sort(store, &self.facts, store.sort_of(value), 0)?;
            let body = TreeBuilder::new(default, true).build(store, rows, 0)?;
            value = set_body(store, &inputs, value, body, is_recursive)?;
            if domain != TermId::TRUE {
                domain = set_body(store, &inputs, domain, some_row_applies?, is_recursive)?;
            }
        }
        self.of.insert(predicate, Denotation { inputs, value, domain });
        Ok(())
    }
}
