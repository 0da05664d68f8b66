//! Reads the premises as a functional program, some facts about it, and a goal.

mod axioms;
mod cases;
mod precedence;
mod ranges;
mod sizes;

use std::rc::Rc;

pub use axioms::clauses;
pub use ranges::with_plain_fields;

use super::premises::Premise;
use super::proof::Source;
use super::terms::{Bank, Claim, Order, called, is_shallow};
use crate::logic::{
    Halt, Map, Op, OrderedMap, OrderedSet, Set, SortId, SymbolId, TermId, TermSet, Terms,
};

/// `left = right` if all conditions hold, by an instance of `source`.
#[derive(Clone, Debug)]
pub struct Rule {
    pub left: TermId,
    pub right: TermId,
    pub conditions: Vec<TermId>,
    /// `None` for what solving knows by itself, such as the equations of a measure.
    pub source: Option<Source>,
    /// What the source's variables stand for.
    pub arguments: Terms,
}

/// A function that a definition or some axioms say how to compute, if only for some arguments.
#[derive(Default)]
pub struct Function {
    /// As they were given. The arguments on the left are patterns, with no variable twice.
    pub equations: Vec<Rule>,
    /// The same, with a rule for each case that the right side tells apart.
    pub cases: Vec<Rule>,
    /// The functions that it calls and that call it, itself included if it is recursive.
    pub cycle: Rc<[SymbolId]>,
}

/// A premise that is no part of a definition.
pub struct Fact {
    pub source: Source,
    pub claim: Claim,
}

/// What the search makes of the premises.
#[derive(Default)]
pub struct Program {
    pub functions: OrderedMap<SymbolId, Function>,
    /// Uninterpreted functions that stand in patterns, as those for lambda terms do.
    pub closures: Set<SymbolId>,
    pub facts: Vec<Fact>,
    /// The ground premises that are to be refuted, by their places.
    pub goal: Vec<usize>,
    /// The constants of the goal that nothing else mentions, so that it speaks of any values.
    pub unknowns: Vec<TermId>,
    /// The functions and constants that the goal depends on.
    pub relevant: OrderedSet<SymbolId>,
    /// For each recursive datatype, the function that counts a value's recursive constructors.
    pub sizes: OrderedMap<SortId, SymbolId>,
    pub order: Order,
    /// Datatypes that contain each other have the same number.
    pub components: Map<SortId, usize>,
}

impl Program {
    pub fn of(bank: &mut Bank, premises: &[Premise]) -> Result<Self, Halt> {
        let mut program = Self::as_given(bank, premises)?;
        let goal: Vec<TermId> = program.goal.iter().map(|&place| premises[place].body).collect();
        program.relevant = program.reachable(bank, &goal);
        program.add_sizes(bank, &goal);
        program.find_cycles(bank);
        for place in 0..program.functions.len() {
            program.functions[place].cases = cases::of(bank, &program.functions[place])?;
        }
        program.order = precedence::of(bank, &program);
        Ok(program)
    }

    /// Only the equations, the facts and the goal, with nothing derived from them.
    pub fn as_given(bank: &mut Bank, premises: &[Premise]) -> Result<Self, Halt> {
        let mut program = Self::default();
        let bodies: Vec<TermId> = premises.iter().map(|premise| premise.body).collect();
        program.add_definitions(bank, &bodies);
        program.add_premises(bank, premises)?;
        Ok(program)
    }

    pub fn function(&self, bank: &Bank, call: TermId) -> Option<&Function> {
        self.functions.get(&called(bank, call)?)
    }

    /// Whether the goal depends on a recursive function.
    pub fn is_recursive(&self) -> bool {
        let mut functions = self.relevant.iter().filter_map(|symbol| self.functions.get(symbol));
        functions.any(|function| !function.cycle.is_empty())
    }

    /// The functions that `roots` call, directly or through others.
    pub fn reachable(&self, bank: &Bank, roots: &[TermId]) -> OrderedSet<SymbolId> {
        let mut found = OrderedSet::default();
        let mut terms = bank.subterms(roots);
        let mut next = 0;
        while let Some(&term) = terms.keys().get(next) {
            next += 1;
            if let Some(symbol) = called(bank, term)
                && found.insert(symbol)
                && let Some(function) = self.functions.get(&symbol)
            {
                for part in function.bodies() {
                    bank.collect(part, &mut terms, |_| true);
                }
            }
        }
        found
    }

    /// Adds the recursive definitions and the measures that `roots` lead to.
    fn add_definitions(&mut self, bank: &mut Bank, roots: &[TermId]) {
        let mut terms = bank.subterms(roots);
        let mut next = 0;
        while let Some(&term) = terms.keys().get(next) {
            next += 1;
            let Some(symbol) = called(bank, term) else { continue };
            if self.functions.contains_key(&symbol) {
                continue;
            }
            let equations = match (bank.op(term), bank.definitions.get(&symbol).cloned()) {
                (Op::Measure(_), _) => sizes::equations(bank, symbol),
                (_, Some(definition)) if is_usable(bank, definition.body) => vec![Rule {
                    left: bank.apply(symbol, &definition.parameters),
                    right: definition.body,
                    conditions: Vec::new(),
                    source: Some(Source::Definition(symbol)),
                    arguments: definition.parameters.into(),
                }],
                _ => continue,
            };
            for equation in &equations {
                bank.collect(equation.right, &mut terms, |_| true);
            }
            self.functions.insert(symbol, Function { equations, ..Function::default() });
        }
    }

    fn add_premises(&mut self, bank: &mut Bank, premises: &[Premise]) -> Result<(), Halt> {
        let mut elsewhere: Vec<TermId> = Vec::new();
        for function in self.functions.values() {
            elsewhere.extend(function.bodies());
        }
        for premise in premises.iter().filter(|premise| bank.has_variable(premise.body)) {
            elsewhere.push(premise.body);
        }
        let fixed: TermSet = bank.subterms(&elsewhere);
        for (place, premise) in premises.iter().enumerate() {
            bank.checkpoint()?;
            if !is_usable(bank, premise.body) {
                continue;
            }
            let mut unknowns = bank.calls_in(&[premise.body]);
            unknowns.retain(|&call| {
                bank.is_constant(call)
                    && !fixed.contains(call)
                    && self.function(bank, call).is_none()
            });
            let is_fact = bank.has_variable(premise.body);
            if unknowns.is_empty() && self.add_axiom(bank, place, premise, is_fact) {
                continue;
            }
            self.goal.push(place);
            unknowns.retain(|unknown| !self.unknowns.contains(unknown));
            self.unknowns.extend(unknowns);
        }
        Ok(())
    }
}

impl Function {
    /// The terms that a call may go on to evaluate.
    pub fn bodies(&self) -> Vec<TermId> {
        let mut bodies = Vec::new();
        for equation in &self.equations {
            bodies.extend(&equation.conditions);
            bodies.push(equation.right);
        }
        bodies
    }

    /// The calls in `rule` that may lead back to this function.
    pub fn recursive_calls(&self, bank: &Bank, rule: &Rule) -> Vec<TermId> {
        let mut calls = bank.calls_in(&[&rule.conditions[..], &[rule.right]].concat());
        calls.retain(|&call| called(bank, call).is_some_and(|own| self.cycle.contains(&own)));
        calls
    }

    /// Whether each recursive call takes a proper part of a pattern, so that unfolding by `rule`
    /// ends even where its conditions are left open.
    pub fn is_structural(&self, bank: &mut Bank, rule: &Rule) -> bool {
        let patterns = bank.owned_args(rule.left);
        self.recursive_calls(bank, rule).into_iter().all(|call| {
            bank.owned_args(call).into_iter().any(|arg| {
                bank.is_datatype(bank.sort_of(arg))
                    && bank.has_variable(arg)
                    && patterns.iter().any(|&pattern| pattern != arg && bank.contains(pattern, arg))
            })
        })
    }
}

/// The search leaves out what has a quantifier inside, or is too deep to recurse on.
fn is_usable(bank: &Bank, term: TermId) -> bool {
    !bank.has_quantifier(term) && is_shallow(bank, &[term])
}
