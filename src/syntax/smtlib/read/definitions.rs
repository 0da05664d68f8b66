//! Declarations and definitions of functions.

use std::rc::Rc;

use super::scope::Entry;
use super::terms::Operand;
use super::{Checker, Read};
use crate::datatypes::recognize_measures;
use crate::logic::{Definition, Halt, Op, SortId, Store, Symbol, SymbolId, TermId, TermMap};
use crate::syntax::Command;
use crate::syntax::Mistake;
use crate::syntax::smtlib::sexpr::Sexpr;

impl Checker<'_> {
    /// A name that no function with these sorts has yet.
    pub(super) fn new_name<'a>(
        &self,
        text: Sexpr<'a>,
        parameters: &[SortId],
        sort: SortId,
    ) -> Read<&'a str> {
        let name = text.name()?;
        let clashes = |entry: &Entry| {
            self.sorts_of(entry).is_some_and(|(own, result)| *own == *parameters && result == sort)
        };
        if matches!(name, "true" | "false") || self.scope.entries(name).iter().any(clashes) {
            return Err(text
                .error(Mistake::Redeclared(name.to_owned()))
                .hint("choose another name"));
        }
        Ok(name)
    }

    pub(super) fn declare_symbol(
        &mut self,
        name: Sexpr<'_>,
        parameters: Vec<SortId>,
        sort: Sexpr<'_>,
    ) -> Read<SymbolId> {
        let sort = self.sort(sort)?;
        let name = self.new_name(name, &parameters, sort)?;
        let symbol = self.store.declare(Symbol::function(name, parameters, sort));
        self.scope.define(name, Entry::Symbol(symbol));
        Ok(symbol)
    }

    /// Makes and binds the variables of a list such as `((x Int) (y Bool))`.
    pub(super) fn bind_variables(&mut self, list: Sexpr<'_>) -> Read<Vec<TermId>> {
        let mut variables = Vec::new();
        for binding in list.list("a list of sorted variables")? {
            let [name, sort] = binding.shaped("(NAME SORT)")?;
            let sort = self.sort(sort)?;
            variables.push(self.store.fresh_variable(name.name()?, sort));
            self.scope.bind(name.name()?, Operand::Term(variables[variables.len() - 1]));
        }
        Ok(variables)
    }

    fn definition(
        &mut self,
        parameters: Option<Sexpr<'_>>,
        sort: SortId,
        body: Sexpr<'_>,
    ) -> Read<Definition> {
        let parameters = parameters.map_or(Ok(Vec::new()), |list| self.bind_variables(list))?;
        let body = self.term(body, Some(sort))?;
        self.scope.unbind_to(0);
        Ok(Definition { parameters, body })
    }

    pub(super) fn define_function(
        &mut self,
        name: Sexpr<'_>,
        parameters: Option<Sexpr<'_>>,
        sort: Sexpr<'_>,
        body: Sexpr<'_>,
    ) -> Read<()> {
        let sort = self.sort(sort)?;
        let definition = self.definition(parameters, sort, body)?;
        let sorts: Vec<SortId> =
            definition.parameters.iter().map(|&parameter| self.store.sort_of(parameter)).collect();
        let name = self.new_name(name, &sorts, sort)?;
        self.scope.define(name, Entry::Macro(Rc::new(definition)));
        Ok(())
    }

    /// Each function is given as its name, parameters, sort and body.
    pub(super) fn define_recursive(&mut self, functions: &[[Sexpr<'_>; 4]]) -> Read<Command> {
        let mut symbols: Vec<SymbolId> = Vec::new();
        for &[name, parameters, sort, _] in functions {
            let variables: Vec<TermId> = self.bind_variables(parameters)?;
            self.scope.unbind_to(0);
            let sorts: Vec<SortId> =
                variables.iter().map(|&variable| self.store.sort_of(variable)).collect();
            symbols.push(self.declare_symbol(name, sorts, sort)?);
        }
        let mut group: Vec<(SymbolId, Definition)> = Vec::new();
        for (symbol, &[_, parameters, _, body]) in symbols.into_iter().zip(functions) {
            group.push((
                symbol,
                self.definition(Some(parameters), self.store.symbol(symbol).sort, body)?,
            ));
        }
        if let Some(all_cases) = recognize_measures(self.store, &group) {
            for ((symbol, _), cases) in group.into_iter().zip(all_cases) {
                self.store.define_measure(symbol, cases);
            }
            return Ok(Command::Declare);
        }
        let conditions =
            group.iter().map(|(symbol, definition)| solvability(self.store, *symbol, definition));
        let conditions: Vec<TermId> =
            conditions.collect::<Result<_, Halt>>().map_err(|halt| functions[0][0].error(halt))?;
        self.store.definitions.extend(group);
        Ok(match self.store.and(&conditions) {
            TermId::TRUE => Command::Declare,
            condition => Command::Assert(condition),
        })
    }
}

/// A definition is an axiom, and one such as `f(x) = 1 + f(x)` is false even where nothing calls it.
/// So if a result is computed from itself, that equation must have a solution.
fn solvability(
    store: &mut Store,
    function: SymbolId,
    definition: &Definition,
) -> Result<TermId, Halt> {
    let call = store.apply(function, &definition.parameters);
    let uses_result = |&term: &TermId| match store.op(term) {
        Op::Ite => store.args(term)[0] == call,
        _ => store.args(term).contains(&call),
    };
    if !store.subterms(&[definition.body]).keys().iter().any(uses_result) {
        return Ok(TermId::TRUE);
    }
    let result = store.fresh_variable("result", store.sort_of(call));
    let mut replacements: TermMap<TermId> = [(call, result)].into_iter().collect();
    let body =
        store.rewrite(definition.body, &mut replacements, &mut |_: &mut Store, _: TermId| None)?;
    let equation = store.eq(result, body);
    let solvable = store.exists(&[result], equation, &[]);
    Ok(store.forall(&definition.parameters, solvable, &[]))
}
