//! Declarations and definitions of functions.

use std::rc::Rc;

use super::checker::{Checker, Read};
use super::declared::Entry;
use crate::datatypes::recognize_measures;
use crate::logic::{Definition, Halt, Op, SortId, Store, Symbol, SymbolId, TermId, TermMap};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{Located, Mistake};

/// The parts of a function's definition; a constant needs no list of parameters.
#[derive(Clone, Copy)]
pub struct FunctionText<'a> {
    pub name: Sexpr<'a>,
    pub parameters: Option<Sexpr<'a>>,
    pub sort: Sexpr<'a>,
    pub body: Sexpr<'a>,
}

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
            self.rank_of(entry)
                .is_some_and(|rank| *rank.parameters == *parameters && rank.result == sort)
        };
        if matches!(name, "true" | "false") || self.scope.entries(name).iter().any(clashes) {
            return Err(Located::redeclared(name, text.span()));
        }
        Ok(name)
    }

    pub(super) fn declare_symbol(
        &mut self,
        name: Sexpr<'_>,
        parameters: Vec<SortId>,
        sort: SortId,
    ) -> Read<SymbolId> {
        let name = self.new_name(name, &parameters, sort)?;
        let symbol = self.store.declare(Symbol::function(name, parameters, sort));
        if self.has_sort_parameters(symbol) {
            self.scope.polymorphic.bases.insert(symbol, symbol);
            self.scope.declared.define(name, Entry::Polymorphic(Rc::new(Entry::Symbol(symbol))));
        } else {
            self.scope.declared.define_symbol(self.store, symbol);
        }
        Ok(symbol)
    }

    fn has_sort_parameters(&self, function: SymbolId) -> bool {
        let symbol = self.store.symbol(function);
        self.is_polymorphic(symbol.sort)
            || symbol.parameters.iter().any(|&sort| self.is_polymorphic(sort))
    }

    pub(super) fn declare_function(
        &mut self,
        name: Sexpr<'_>,
        parameters: Vec<SortId>,
        sort: Sexpr<'_>,
    ) -> Read<()> {
        let sort = self.sort(sort)?;
        let symbol = self.declare_symbol(name, parameters, sort)?;
        if !self.has_sort_parameters(symbol) {
            self.scope.declared.add_function(symbol);
        }
        Ok(())
    }

    /// Makes and binds the variables of a list such as `((x Int) (y Bool))`.
    pub(super) fn bind_variables(&mut self, list: Sexpr<'_>) -> Read<Vec<TermId>> {
        let mut variables = Vec::new();
        for binding in list.list("a list of sorted variables")? {
            let [name, sort] = binding.shaped("(NAME SORT)")?;
            let sort = self.sort(sort)?;
            let name = self.at(name.place()).name()?;
            let variable = self.store.fresh_variable(name, sort);
            self.locals.bind_variable(name, variable);
            variables.push(variable);
        }
        Ok(variables)
    }

    fn definition(&mut self, function: FunctionText<'_>, sort: SortId) -> Read<Definition> {
        let parameters = match function.parameters {
            Some(list) => self.bind_variables(list)?,
            None => Vec::new(),
        };
        let body = self.term(function.body, Some(sort))?;
        self.locals.unbind_to(0);
        let definition = Definition { parameters, body };
        self.check_sort_parameters(&definition, function.body)?;
        Ok(definition)
    }

    pub(super) fn define_function(&mut self, function: FunctionText<'_>) -> Read<()> {
        let sort = self.sort(function.sort)?;
        let definition = self.definition(function, sort)?;
        let parameters = self.sorts_of(&definition.parameters);
        let name = self.new_name(function.name, &parameters, sort)?;
        let entry = if parameters.into_iter().chain([sort]).any(|sort| self.is_polymorphic(sort)) {
            Entry::Polymorphic(Rc::new(Entry::Macro(Rc::new(definition))))
        } else {
            Entry::Macro(Rc::new(self.store.keep_as_macro(name, definition)))
        };
        self.scope.declared.define(name, entry);
        Ok(())
    }

    pub(super) fn sorts_of(&self, terms: &[TermId]) -> Vec<SortId> {
        terms.iter().map(|&term| self.store.sort_of(term)).collect()
    }

    pub(super) fn define_recursive(
        &mut self,
        functions: &[FunctionText<'_>],
        command: Sexpr<'_>,
    ) -> Read<()> {
        self.note_quantifier_or_recursion(command)?;
        let mut symbols = Vec::new();
        for function in functions {
            let mut parameters = Vec::new();
            for binding in function.parameters.into_iter().flat_map(Sexpr::items) {
                let [_, sort] = binding.shaped("(NAME SORT)")?;
                parameters.push(self.sort(sort)?);
            }
            let sort = self.sort(function.sort)?;
            symbols.push(self.declare_symbol(function.name, parameters, sort)?);
        }
        if symbols.iter().any(|&symbol| self.has_sort_parameters(symbol)) {
            return self.define_polymorphic_group(&symbols, functions, command);
        }
        let mut group = Vec::new();
        for (symbol, &function) in symbols.into_iter().zip(functions) {
            group.push((symbol, self.definition(function, self.store.symbol(symbol).sort)?));
        }
        self.add_definitions(group).map_err(|halt| command.error(halt))
    }

    /// The definitions are kept aside, to be copied for each instance.
    fn define_polymorphic_group(
        &mut self,
        symbols: &[SymbolId],
        functions: &[FunctionText<'_>],
        command: Sexpr<'_>,
    ) -> Read<()> {
        for &symbol in symbols {
            if !self.has_sort_parameters(symbol) {
                let feature = "polymorphic and other functions in one `define-funs-rec`";
                return Err(command.error(Mistake::Unsupported(feature.to_owned())));
            }
            self.scope.polymorphic.definitions.insert(symbol, None);
        }
        for (&symbol, &function) in symbols.iter().zip(functions) {
            let definition = self.definition(function, self.store.symbol(symbol).sort)?;
            self.scope.polymorphic.definitions.insert(symbol, Some(definition));
        }
        Ok(())
    }

    /// Gives mutually recursive functions their meaning.
    pub(super) fn add_definitions(
        &mut self,
        mut group: Vec<(SymbolId, Definition)>,
    ) -> Result<(), Halt> {
        for (_, definition) in &mut group {
            definition.body = self.store.expand_macros(&[definition.body])?[0];
        }
        if let Some(all_cases) = recognize_measures(self.store, &group) {
            for ((symbol, _), cases) in group.into_iter().zip(all_cases) {
                self.store.define_measure(symbol, cases);
            }
            return Ok(());
        }
        let mut conditions = Vec::new();
        for (symbol, definition) in &group {
            conditions.push(solvability(self.store, *symbol, definition)?);
        }
        self.store.definitions.extend(group);
        self.scope.declared.add_axiom(self.store.and(&conditions));
        Ok(())
    }
}

/// A definition is an axiom, and one such as `f(x) = 1 + f(x)` is false even where nothing calls it.
/// So if a result is computed from itself, that equation must have a solution. The condition
/// follows from the definition, since `f(x)` is such a solution, so it cannot cause a wrong `unsat`.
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
