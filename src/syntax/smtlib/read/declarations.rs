//! The commands that declare or define something.

use std::rc::Rc;

use super::checker::{Checker, Read};
use super::definitions::FunctionText;
use super::sort_expr::SortDefinition;
use crate::logic::{Sort, SortId};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{Command, Mistake};

const MAX_PARAMETERS: u64 = 1000;

impl Checker<'_> {
    /// `None` if the command is no declaration.
    pub(super) fn declaration(
        &mut self,
        command: Sexpr<'_>,
        head: Sexpr<'_>,
    ) -> Read<Option<Command>> {
        match head.word() {
            "declare-const" => {
                let [_, name, sort] = command.shaped("(declare-const NAME SORT)")?;
                self.declare_function(name, Vec::new(), sort)?;
            }
            "declare-fun" => {
                let [_, name, parameters, sort] =
                    command.shaped("(declare-fun NAME (SORT ...) SORT)")?;
                let parameters = parameters.list("a list of sorts")?.map(|sort| self.sort(sort));
                let parameters = parameters.collect::<Read<Vec<SortId>>>()?;
                self.declare_function(name, parameters, sort)?;
            }
            "define-const" => {
                let [_, name, sort, body] = command.shaped("(define-const NAME SORT TERM)")?;
                self.define_function(FunctionText { name, parameters: None, sort, body })?;
            }
            "define-fun" => {
                let [_, name, parameters, sort, body] =
                    command.shaped("(define-fun NAME ((NAME SORT) ...) SORT TERM)")?;
                let parameters = Some(parameters);
                self.define_function(FunctionText { name, parameters, sort, body })?;
            }
            "define-fun-rec" => {
                let [_, name, parameters, sort, body] =
                    command.shaped("(define-fun-rec NAME ((NAME SORT) ...) SORT TERM)")?;
                let parameters = Some(parameters);
                self.define_recursive(&[FunctionText { name, parameters, sort, body }], command)?;
            }
            "define-funs-rec" => self.define_recursive(&recursive_functions(command)?, command)?,
            "declare-sort" => self.declare_sort(command)?,
            "declare-sort-parameter" | "declare-type-var" => {
                let [_, name] = command.shaped("(declare-sort-parameter NAME)")?;
                self.declare_sort_parameter(name)?;
            }
            "define-sort" => self.define_sort(command)?,
            "declare-datatype" => self.declare_datatype(command)?,
            "declare-datatypes" => self.declare_datatypes(command)?,
            "declare-codatatype" | "declare-codatatypes" => {
                return Err(head.error(Mistake::Unsupported("codatatypes".to_owned())));
            }
            _ => return Ok(None),
        }
        Ok(Some(Command::Declare))
    }

    fn declare_sort(&mut self, command: Sexpr<'_>) -> Read<()> {
        let (name, arity) = match command.exactly() {
            Some([_, name]) => (name, 0),
            None => {
                let [_, name, arity] = command.shaped("(declare-sort NAME ARITY)")?;
                (name, arity.numeral()?)
            }
        };
        if arity > MAX_PARAMETERS {
            let limit = format!("a sort may have at most {MAX_PARAMETERS} parameters");
            return Err(name.error(Mistake::Limit(limit)));
        }
        let name = self.new_sort_name(name)?;
        let definition = if arity == 0 {
            let kind = Sort::Uninterpreted { infinite: false };
            SortDefinition::Plain(self.store.declare_sort(name, Vec::new(), kind))
        } else {
            SortDefinition::Template(self.new_template(name, arity as usize))
        };
        self.scope.declared.define_sort(name, definition);
        Ok(())
    }

    fn define_sort(&mut self, command: Sexpr<'_>) -> Read<()> {
        let [_, name, parameters, body] = command.shaped("(define-sort NAME (NAME ...) SORT)")?;
        let parameters = parameters.names()?;
        let definition = if parameters.is_empty() {
            SortDefinition::Plain(self.sort(body)?)
        } else {
            let body = Rc::new(self.sort_expression(body, &parameters, 0)?);
            SortDefinition::Alias { arity: parameters.len(), body }
        };
        let name = self.new_sort_name(name)?;
        self.scope.declared.define_sort(name, definition);
        Ok(())
    }
}

fn recursive_functions(command: Sexpr<'_>) -> Read<Vec<FunctionText<'_>>> {
    let [_, heads, bodies] =
        command.shaped("(define-funs-rec ((NAME ((NAME SORT) ...) SORT) ...) (TERM ...))")?;
    if heads.list("a list of functions")?.count() != bodies.list("a list of bodies")?.count() {
        return Err(bodies.expected("one body for each function"));
    }
    let mut functions = Vec::new();
    for (head, body) in heads.items().zip(bodies.items()) {
        let [name, parameters, sort] = head.shaped("(NAME ((NAME SORT) ...) SORT)")?;
        functions.push(FunctionText { name, parameters: Some(parameters), sort, body });
    }
    Ok(functions)
}
