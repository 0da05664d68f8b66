//! Makes total definitions of the functions that axioms give by cases, for use in a model.
//!
//! A `sat` rests on this file for one thing: that each definition ends, and so has a solution.
//! That the axioms then hold is proved afterwards.

use super::premises::Premise;
use super::program::{Function, Program, Rule};
use super::terms::{Bank, Binding, called};
use crate::logic::{Definition, Halt, Op, OrderedMap, Store, SymbolId, TermId, Terms};
use crate::model::{Evaluator, Model};

pub type Definitions = OrderedMap<SymbolId, Definition>;

/// A definition for each function that the premises give cases for, if all of them evidently end.
/// Where no case applies, the result is the one in `model`.
pub fn total_definitions(
    store: &mut Store,
    premises: &[Premise],
    model: &Model,
) -> Result<Option<Definitions>, Halt> {
    let mut bank = Bank::new(std::mem::take(store));
    let result = definitions_in(&mut bank, premises, model);
    *store = bank.store;
    result
}

fn definitions_in(
    bank: &mut Bank,
    premises: &[Premise],
    model: &Model,
) -> Result<Option<Definitions>, Halt> {
    let mut definitions = Definitions::default();
    for (symbol, function) in Program::as_given(bank, premises)?.functions {
        let call = bank.generic_call(symbol);
        if bank.definitions.contains_key(&symbol) || bank.op(call) != Op::Apply(symbol) {
            continue;
        } else if bank.symbol(symbol).range.is_some() || !descends(bank, symbol, &function) {
            return Ok(None);
        }
        let Some(definition) = definition_of(bank, symbol, &function, model)? else {
            return Ok(None);
        };
        definitions.insert(symbol, definition);
    }
    // Each function descends on its own calls, so none may come back to itself through another.
    for (&symbol, definition) in &definitions {
        let lookup = |other: SymbolId| {
            let known = definitions.get(&other).or_else(|| bank.definitions.get(&other));
            known.filter(|_| other != symbol).cloned()
        };
        let others = bank.called_definitions(&[definition.body], lookup);
        let bodies: Vec<TermId> = others.values().map(|other| other.body).collect();
        if bank.calls_in(&bodies).into_iter().any(|call| called(bank, call) == Some(symbol)) {
            return Ok(None);
        }
    }
    Ok(Some(definitions))
}

/// Whether the arguments can be put in an order in which each call of `symbol` to itself keeps some
/// of them, and then passes a proper part of the next one's pattern.
fn descends(bank: &mut Bank, symbol: SymbolId, function: &Function) -> bool {
    let mut calls: Vec<(Terms, Terms)> = Vec::new();
    for Rule { left, right, conditions, .. } in &function.equations {
        for call in bank.calls_in(&[&conditions[..], &[*right]].concat()) {
            if called(bank, call) == Some(symbol) {
                calls.push((bank.owned_args(*left), bank.owned_args(call)));
            }
        }
    }
    let arity = bank.symbol(symbol).parameters.len();
    for place in (0..arity).cycle().take(arity * arity) {
        let is_part =
            |(patterns, args): &(Terms, Terms)| bank.contains(patterns[place], args[place]);
        if calls.iter().all(is_part) {
            calls.retain(|(patterns, args)| patterns[place] == args[place]);
        }
    }
    calls.is_empty()
}

/// The first case that matches decides. `None` if a pattern has anything but constructors in it.
fn definition_of(
    bank: &mut Bank,
    symbol: SymbolId,
    function: &Function,
    model: &Model,
) -> Result<Option<Definition>, Halt> {
    let sorts = bank.symbol(symbol).parameters.clone();
    let parameters: Vec<TermId> =
        sorts.into_iter().map(|sort| bank.fresh_variable("x", sort)).collect();
    let default = Evaluator::new(model).default(bank, symbol)?;
    let mut body = model.specializer(bank).lookup(bank, Op::Apply(symbol), &parameters, default);
    for rule in function.equations.iter().rev() {
        let mut pending: Binding =
            bank.owned_args(rule.left).into_iter().zip(parameters.clone()).collect();
        let mut binding = Binding::new();
        let mut tests = Vec::new();
        while let Some((pattern, subject)) = pending.pop() {
            match bank.op(pattern) {
                Op::Variable(_) => binding.push((pattern, subject)),
                Op::Construct(constructor) => {
                    tests.push(bank.test(constructor, subject));
                    let fields = bank.fields(constructor, subject);
                    pending.extend(bank.owned_args(pattern).into_iter().zip(fields));
                }
                _ => return Ok(None),
            }
        }
        tests.extend(bank.replace_all(&rule.conditions, &binding));
        let (applies, result) = (bank.and(&tests), bank.replace(rule.right, &binding));
        body = bank.ite(applies, result, body);
    }
    // A solver would read an element as a constant that differs from the others.
    let has_element =
        bank.subterms(&[body]).keys().iter().any(|&part| matches!(bank.op(part), Op::Element(_)));
    Ok((!has_element).then_some(Definition { parameters, body }))
}
