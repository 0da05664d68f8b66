//! Turns predicates that are functions in disguise back into functions.
//!
//! If the clauses of `p(x, y)` compute `y` from `x`, then `y = f(x)` is a candidate for `p`, with
//! `f` defined by those clauses. Its queries are then theorems about `f`, for the induction prover.

mod rows;
mod termination;

use self::rows::{Row, TreeBuilder};
use self::termination::{Graph, all_end};
use super::clause::{Clause, fresh_parameters, predicate_of};
use super::inline::Program;
use super::modes::Modes;
use super::solution::{Interpretation, Solution};
use super::strategy::{Context, Method, Progress};
use crate::datatypes::Values;
use crate::logic::{Definition, Halt, Map, Op, SortId, Store, SymbolId, TermId};
use crate::model::{Evaluator, Model};
use crate::simplify::rewrite_plainly;
use crate::solve::Stop;

/// A function is compared with equality on all pairs of this many values.
const SAMPLES: u64 = 12;

/// Proposes the functions as total ones. Where that fails, it keeps them to their domains.
#[derive(Default)]
pub struct Functions {
    attempts: usize,
}

/// What a predicate stands for, over variables for its inputs.
#[derive(Clone)]
struct Denotation {
    /// The result, or for a test whether it holds.
    value: Definition,
    /// Where there is a result.
    domain: TermId,
}

struct Denotations {
    modes: Modes,
    of: Map<SymbolId, Denotation>,
    has_domains: bool,
}

impl Method for Functions {
    fn run(&mut self, store: &mut Store, context: &Context<'_>) -> Result<Progress, Stop> {
        if self.attempts == 2 {
            return Ok(Progress::Exhausted);
        }
        let mut program = Program::new(store, &context.facts, context.system)?;
        let is_flag = |store: &Store, predicate| store.symbol(predicate).parameters.is_empty();
        program.inline(store, &context.facts, context.system, is_flag)?;
        let modes = Modes::infer(store, &program.clauses)?;
        let mut denotations =
            Denotations { modes, of: Map::default(), has_domains: self.attempts > 0 };
        let mut found = Interpretation::default();
        for group in denotations.modes.groups.clone() {
            if !denotations.define(store, context, &program.clauses, &group)? {
                return Ok(Progress::Exhausted);
            }
            for predicate in group {
                found.insert(predicate, denotations.graph(store, predicate)?);
            }
        }
        let solution = Solution::new(store, context.system, &program, &found)?;
        self.attempts += 1;
        Ok(Progress::Conjecture(solution))
    }
}

impl Denotations {
    /// The value and the domain of an atom's predicate, for these inputs.
    fn applied(
        &self,
        store: &mut Store,
        atom: TermId,
        inputs: &[TermId],
    ) -> Result<(TermId, TermId), Halt> {
        let Denotation { value, domain } = &self.of[&predicate_of(store, atom)];
        let domain = store.substitute(*domain, &value.parameters, inputs)?;
        let value = store.expand(value, inputs)?;
        Ok((rewrite_plainly(store, value)?, domain))
    }

    /// The predicate as the graph of its function.
    fn graph(&self, store: &mut Store, predicate: SymbolId) -> Result<Definition, Halt> {
        let parameters = fresh_parameters(store, predicate);
        let atom = store.apply(predicate, &parameters);
        let (inputs, result) = self.modes.split(store, atom);
        let (value, domain) = self.applied(store, atom, &inputs)?;
        let holds = result.map_or(value, |result| store.eq(result, value));
        Ok(Definition { parameters, body: store.and(&[domain, holds]) })
    }

    /// Defines the functions of mutually recursive predicates, if they have modes and surely end.
    fn define(
        &mut self,
        store: &mut Store,
        context: &Context<'_>,
        clauses: &[Clause],
        group: &[SymbolId],
    ) -> Result<bool, Halt> {
        if !group.iter().all(|predicate| self.modes.modes.contains_key(predicate)) {
            return Ok(false);
        }
        let functions: Vec<_> =
            group.iter().map(|&predicate| self.declare(store, predicate)).collect();
        let mut tables = Vec::new();
        let mut calls = Vec::new();
        for (caller, predicate) in group.iter().enumerate() {
            let parameters = &self.of[predicate].value.parameters;
            let mut rows = Vec::new();
            for clause in clauses {
                if clause.head_predicate(store) != Some(*predicate) {
                    continue;
                }
                let mut row = Row::new(store, self, clause, parameters)?;
                for call in row.calls.clone() {
                    if let Some(callee) =
                        functions.iter().position(|&own| store.op(call) == Op::Apply(own))
                    {
                        calls.push(Graph::new(store, &mut row, parameters, call, [caller, callee]));
                    }
                }
                rows.push(row);
            }
            tables.push(rows);
        }
        if !all_end(store, &calls)? {
            return Ok(false);
        }
        for ((&predicate, function), rows) in group.iter().zip(functions).zip(tables) {
            let is_macro = calls.is_empty() && rows.len() == 1;
            self.complete(store, context, predicate, function, rows, is_macro)?;
        }
        if let &[predicate] = group {
            self.recognize_equality(store, context, predicate)?;
        }
        Ok(true)
    }

    /// Makes a predicate stand for a new function that has no definition yet.
    fn declare(&mut self, store: &mut Store, predicate: SymbolId) -> SymbolId {
        let all = fresh_parameters(store, predicate);
        let atom = store.apply(predicate, &all);
        let (parameters, result) = self.modes.split(store, atom);
        let sorts: Vec<_> = parameters.iter().map(|&own| store.sort_of(own)).collect();
        let name = store.symbol(predicate).name.clone();
        let mut domain = TermId::TRUE;
        if self.has_domains && result.is_some() {
            let symbol = store.fresh(&format!("{name}_domain"), sorts.clone(), SortId::BOOL);
            domain = store.apply(symbol, &parameters);
        }
        let sort = result.map_or(SortId::BOOL, |result| store.sort_of(result));
        let function = store.fresh(&format!("{name}_function"), sorts, sort);
        let body = store.apply(function, &parameters);
        self.of.insert(predicate, Denotation { value: Definition { parameters, body }, domain });
        function
    }

    /// Gives a function and its domain their bodies. A macro's body stands in place of its calls.
    fn complete(
        &mut self,
        store: &mut Store,
        context: &Context<'_>,
        predicate: SymbolId,
        function: SymbolId,
        rows: Vec<Row>,
        is_macro: bool,
    ) -> Result<(), Halt> {
        let Denotation { mut value, mut domain } = self.of[&predicate].clone();
        let is_test = self.modes.result_place(predicate).is_none();
        let mut domain_rows = rows.clone();
        for row in &mut domain_rows {
            row.result = store.and(&row.domains);
        }
        let define = |store: &mut Store, call: &mut TermId, default, rows, assumes_totality| {
            let body =
                TreeBuilder { default, assumes_totality, decisions: 0 }.build(store, rows, 0)?;
            let body = rewrite_plainly(store, body)?;
            let definition = Definition { parameters: value.parameters.clone(), body };
            if let Op::Apply(symbol) = store.op(*call) {
                store.definitions.insert(symbol, definition);
            }
            if is_macro {
                *call = body;
            }
            Ok::<(), Halt>(())
        };
        let mut call = value.body;
        if is_test {
            define(store, &mut call, TermId::FALSE, domain_rows, false)?;
        } else {
            let default = Values::default().result_of(store, &context.facts, function, 0)?;
            define(store, &mut call, default, rows, true)?;
            if domain != TermId::TRUE {
                define(store, &mut domain, TermId::FALSE, domain_rows, false)?;
            }
        }
        value.body = call;
        self.of.insert(predicate, Denotation { value, domain });
        Ok(())
    }

    /// Replaces a function that seems only to compare its two inputs by that comparison.
    fn recognize_equality(
        &mut self,
        store: &mut Store,
        context: &Context<'_>,
        predicate: SymbolId,
    ) -> Result<(), Halt> {
        let Denotation { value, domain } = self.of[&predicate].clone();
        let &[left, right] = &value.parameters[..] else { return Ok(()) };
        let sort = store.sort_of(left);
        if store.sort_of(right) != sort || !store.is_datatype(sort) {
            return Ok(());
        }
        let mut values = Values::default();
        let numbers = 0..context.facts.max_values(sort).min(SAMPLES);
        let samples = numbers.map(|number| values.of_sort(store, &context.facts, sort, number));
        let samples = samples.collect::<Result<Vec<_>, Halt>>()?;
        let model = Model::new(context.facts.clone());
        let mut evaluator = Evaluator::new(&model);
        // The result for different inputs, and for equal ones.
        let mut results = [None; 2];
        for &first in &samples {
            for &second in &samples {
                let call = store.expand(&value, &[first, second])?;
                let is_inside = store.substitute(domain, &value.parameters, &[first, second])?;
                let Some(result) = evaluator.value(store, call)? else { return Ok(()) };
                if *results[usize::from(first == second)].get_or_insert(result) != result
                    || evaluator.value(store, is_inside)? != Some(TermId::TRUE)
                {
                    return Ok(());
                }
            }
        }
        if let [Some(different), Some(same)] = results
            && different != same
        {
            let equal = store.eq(left, right);
            let body = store.ite(equal, same, different);
            let value = Definition { body: rewrite_plainly(store, body)?, ..value };
            self.of.insert(predicate, Denotation { value, domain: TermId::TRUE });
        }
        Ok(())
    }
}
