//! Z3's commands for Horn clauses: `declare-rel`, `declare-var`, `rule` and `query`.

use super::checker::{Checker, Read};
use super::declared::Entry;
use super::scope::Assertion;
use crate::logic::{Op, SortId, Step, Store, SymbolId, TermId, TermMap};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{Command, Labelled};

impl Checker<'_> {
    /// Z3 takes the names of representations after the sorts, which are only advice.
    pub(super) fn declare_relation(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let (Some(name), Some(sorts)) = (command.items().nth(1), command.items().nth(2)) else {
            return Err(command.expected("`(declare-rel NAME (SORT ...))`"));
        };
        let sorts = sorts.list("a list of sorts")?.map(|sort| self.sort(sort));
        let sorts = sorts.collect::<Read<Vec<SortId>>>()?;
        let relation = self.declare_symbol(name, sorts, SortId::BOOL)?;
        self.scope.declared.add_function(relation);
        self.scope.horn = true;
        Ok(Command::Declare)
    }

    /// Outside rules and queries, such a variable is a constant.
    pub(super) fn declare_variable(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let [_, name, sort] = command.shaped("(declare-var NAME SORT)")?;
        let sort = self.sort(sort)?;
        let variable = self.declare_symbol(name, Vec::new(), sort)?;
        self.scope.rule_variables.insert(variable);
        Ok(Command::Declare)
    }

    pub(super) fn rule(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let body = match command.exactly() {
            Some([_, body, name]) => name.name().map(|_| body)?,
            None => command.shaped::<2>("(rule FORMULA)")?[1],
        };
        let open = self.term(body, Some(SortId::BOOL))?;
        let formula = self.closed(open, body)?;
        self.scope.assertions.add(Assertion { formula, name: None, span: body.span() });
        self.scope.horn = true;
        Ok(Command::Assert(formula))
    }

    /// Asks for any fact of a relation, or for any instance of a formula.
    pub(super) fn query(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let mut items = command.items().skip(1);
        let goal = items.next().ok_or_else(|| command.expected("`(query RELATION)`"))?;
        let mut shows_evidence = false;
        while let Some(option) = items.next() {
            let value = items.next().filter(|_| option.text().starts_with(':'));
            let value = value.ok_or_else(|| option.expected("an option and its value"))?;
            if matches!(&*option.text().replace('_', "-"), ":print-answer" | ":print-certificate") {
                shows_evidence |= value.word() == "true";
            }
        }
        let term = match self.relation(goal) {
            Some(relation) => {
                let sorts = self.store.symbol(relation).parameters.clone();
                let variables: Vec<_> =
                    sorts.into_iter().map(|sort| self.store.fresh_variable("x", sort)).collect();
                let fact = self.store.apply(relation, &variables);
                let never = self.store.not(fact);
                self.store.forall(&variables, never, &[])
            }
            None => {
                let open = self.term(goal, Some(SortId::BOOL))?;
                let never = self.store.not(open);
                self.closed(never, goal)?
            }
        };
        self.scope.horn = true;
        Ok(Command::Query { clause: Labelled { label: goal.tidy_text(), term }, shows_evidence })
    }

    /// The relation with parameters that `text` names.
    fn relation(&self, text: Sexpr<'_>) -> Option<SymbolId> {
        let &[Entry::Symbol(symbol)] = self.scope.entries(text.symbol()?) else { return None };
        let own = self.store.symbol(symbol);
        (own.sort == SortId::BOOL && !own.parameters.is_empty()).then_some(symbol)
    }

    /// `formula` for all values of the declared variables in it.
    fn closed(&mut self, formula: TermId, text: Sexpr<'_>) -> Read<TermId> {
        let mut renaming = TermMap::default();
        let mut variables = Vec::new();
        for &term in self.store.subterms(&[formula]).keys() {
            if matches!(self.store.op(term), Op::Apply(own) if self.scope.rule_variables.contains(&own))
            {
                let name = self.store.name_of(term).to_owned();
                let variable = self.store.fresh_variable(&name, self.store.sort_of(term));
                renaming.insert(term, variable);
                variables.push(variable);
            }
        }
        let mut keep = |_: &mut Store, _: TermId| None::<Step>;
        let body = self.store.rewrite(formula, &mut renaming, &mut keep);
        Ok(self.store.forall(&variables, body.map_err(|halt| text.error(halt))?, &[]))
    }
}
