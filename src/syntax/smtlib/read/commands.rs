//! The commands of a script.

use std::rc::Rc;

use super::datatypes::names;
use super::scope::{Assertion, Mark, Scope, SortDefinition};
use super::{Checker, Read};
use crate::logic::SortId;
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::symbol_text;
use crate::syntax::{Command, Labelled, Located, Mistake, Request, Span};

const MAX_LEVELS: u64 = 1_000_000;

const COMMANDS: [&str; 31] = [
    "assert",
    "check-sat",
    "check-sat-assuming",
    "declare-const",
    "declare-datatype",
    "declare-datatypes",
    "declare-fun",
    "declare-sort",
    "define-const",
    "define-fun",
    "define-fun-rec",
    "define-funs-rec",
    "define-sort",
    "echo",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-interpolants",
    "get-model",
    "get-option",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "pop",
    "push",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
];

/// Commands of other solvers that only report something, so that skipping them changes no verdict.
const IGNORED_QUESTIONS: [&str; 6] =
    ["get-proof", "get-statistics", "get-learned-literals", "get-difficulty", "display", "help"];

fn keyword(text: Sexpr<'_>) -> Read<String> {
    if text.kind() == Kind::Keyword {
        Ok(text.text().to_owned())
    } else {
        Err(text.expected("a keyword such as `:name`"))
    }
}

impl Checker<'_> {
    pub(super) fn command(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let head =
            command.items().next().ok_or_else(|| command.expected("a command in parentheses"))?;
        let alone =
            |result: Command| command.shaped::<1>(&format!("({})", head.word())).map(|_| result);
        match head.word() {
            "assert" => self.assert(command),
            // Z3 takes assumptions here too, and a tactic, which is only advice, in `check-sat-using`.
            "check-sat" => {
                self.labelled(command.items().skip(1), Some(SortId::BOOL)).map(Command::Check)
            }
            "check-sat-using" => Ok(Command::Check(Vec::new())),
            "check-sat-assuming" => {
                let [_, assumptions] = command.shaped("(check-sat-assuming (LITERAL ...))")?;
                self.labelled(assumptions.list("a list of assumptions")?, Some(SortId::BOOL))
                    .map(Command::Check)
            }
            "push" | "pop" => self.change_level(command),
            "reset-assertions" => alone(Command::ResetAssertions).inspect(|_| {
                self.scope.levels.clear();
                self.scope.undo(Mark::default(), !self.scope.global_declarations);
            }),
            "reset" => alone(Command::Reset).inspect(|_| *self.scope = Scope::default()),
            "exit" => alone(Command::Exit),
            "set-info" => Ok(Command::Inform),
            "set-logic" => {
                let logic = command.shaped::<2>("(set-logic NAME)")?[1].name()?;
                self.scope.real_numerals =
                    ["LRA", "NRA", "RDL"].iter().any(|reals| logic.ends_with(reals));
                self.scope.horn = logic == "HORN";
                Ok(Command::Inform)
            }
            "set-option" => {
                let [_, name, value] = command.shaped("(set-option :NAME VALUE)")?;
                if matches!(name.text(), ":global-declarations" | ":global-decls") {
                    self.scope.global_declarations =
                        value.word().parse().map_err(|_| value.expected("`true` or `false`"))?;
                }
                Ok(Command::SetOption { name: keyword(name)?, value: value.tidy_text() })
            }
            "echo" => match command.exactly() {
                Some([_, text]) if text.kind() == Kind::String => {
                    Ok(Command::Echo(text.text().to_owned()))
                }
                _ => Err(command.expected("`(echo \"TEXT\")`")),
            },
            "define-fun-rec" => {
                let [_, function @ ..] =
                    command.shaped::<5>("(define-fun-rec NAME ((NAME SORT) ...) SORT TERM)")?;
                self.define_recursive(&[function])
            }
            "define-funs-rec" => {
                let [_, heads, bodies] = command
                    .shaped("(define-funs-rec ((NAME ((NAME SORT) ...) SORT) ...) (TERM ...))")?;
                if heads.list("a list of functions")?.count()
                    != bodies.list("a list of bodies")?.count()
                {
                    return Err(bodies.expected("one body for each function"));
                }
                let functions = heads.items().zip(bodies.items()).map(|(head, body)| {
                    head.shaped("(NAME ((NAME SORT) ...) SORT)")
                        .map(|[name, parameters, sort]| [name, parameters, sort, body])
                });
                self.define_recursive(&functions.collect::<Read<Vec<_>>>()?)
            }
            word if word.starts_with("declare-") || word.starts_with("define-") => {
                self.declaration(command, head).map(|()| Command::Declare)
            }
            _ => self.request(command, head).map(Command::Ask),
        }
    }

    fn assert(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let [_, body] = command.shaped("(assert FORMULA)")?;
        let formula = self.term(body, Some(SortId::BOOL))?;
        let attributes = body.items().filter(|_| body.head() == "!");
        let name =
            attributes.skip_while(|item| item.text() != ":named").nth(1).and_then(Sexpr::symbol);
        self.scope.assertions.push(Assertion {
            formula,
            name: name.map(Box::from),
            span: body.span(),
        });
        Ok(Command::Assert(formula))
    }

    fn labelled<'a>(
        &mut self,
        terms: impl Iterator<Item = Sexpr<'a>>,
        sort: Option<SortId>,
    ) -> Read<Vec<Labelled>> {
        terms
            .map(|text| Ok(Labelled { term: self.term(text, sort)?, label: text.tidy_text() }))
            .collect()
    }

    fn change_level(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let count: u64 = match command.exactly::<1>() {
            Some(_) => 1,
            None => command.shaped::<2>(&format!("({} NUMERAL)", command.head()))?[1].numeral()?,
        };
        let depth = self.scope.levels.len();
        if command.head() == "push" {
            if count > MAX_LEVELS - depth as u64 {
                return Err(command
                    .error(Mistake::Limit(format!("more than {MAX_LEVELS} assertion levels"))));
            }
            self.scope.levels.resize(depth + count as usize, self.scope.mark());
            return Ok(Command::Push(count as usize));
        }
        let too_many =
            || command.error(Mistake::Invalid(format!("cannot pop {count} of {depth} levels")));
        let kept = (depth as u64).checked_sub(count).ok_or_else(too_many)?;
        if let Some(&mark) = self.scope.levels.split_off(kept as usize).first() {
            self.scope.undo(mark, !self.scope.global_declarations);
        }
        Ok(Command::Pop(count as usize))
    }

    fn declaration(&mut self, command: Sexpr<'_>, head: Sexpr<'_>) -> Read<()> {
        match head.word() {
            "declare-const" | "declare-fun" => {
                let (name, parameters, sort) = if head.word() == "declare-const" {
                    let [_, name, sort] = command.shaped("(declare-const NAME SORT)")?;
                    (name, Vec::new(), sort)
                } else {
                    let [_, name, parameters, sort] =
                        command.shaped("(declare-fun NAME (SORT ...) SORT)")?;
                    let sorts = parameters.list("a list of sorts")?.map(|sort| self.sort(sort));
                    (name, sorts.collect::<Read<_>>()?, sort)
                };
                let symbol = self.declare_symbol(name, parameters, sort)?;
                self.scope.functions.push(symbol);
                Ok(())
            }
            "declare-sort" => match command.exactly() {
                Some([_, name]) => self.declare_sort(name, None),
                None => {
                    let [_, name, arity] = command.shaped("(declare-sort NAME ARITY)")?;
                    self.declare_sort(name, Some(arity))
                }
            },
            "declare-datatype" => self.declare_datatype(command),
            "declare-datatypes" => self.declare_datatypes(command),
            "declare-codatatype" | "declare-codatatypes" => {
                Err(head.error(Mistake::Unsupported("codatatypes".to_owned())))
            }
            "define-sort" => {
                let [_, name, parameters, body] =
                    command.shaped("(define-sort NAME (NAME ...) SORT)")?;
                let definition = match &names(parameters)?[..] {
                    [] => SortDefinition::Plain(self.sort(body)?),
                    names => SortDefinition::Alias {
                        arity: names.len(),
                        body: Rc::new(self.sort_expression(body, names, 0)?),
                    },
                };
                self.new_sort_name(name).map(|name| self.scope.define_sort(name, definition))
            }
            "define-const" => {
                let [_, name, sort, body] = command.shaped("(define-const NAME SORT TERM)")?;
                self.define_function(name, None, sort, body)
            }
            "define-fun" => {
                let [_, name, parameters, sort, body] =
                    command.shaped("(define-fun NAME ((NAME SORT) ...) SORT TERM)")?;
                self.define_function(name, Some(parameters), sort, body)
            }
            _ => Err(unknown_command(head)),
        }
    }

    fn request(&mut self, command: Sexpr<'_>, head: Sexpr<'_>) -> Read<Request> {
        let assertions = self.scope.assertions.iter();
        Ok(match head.word() {
            "get-model" => Request::Model(self.scope.functions.clone()),
            "get-value" => {
                let [_, terms] = command.shaped("(get-value (TERM ...))")?;
                Request::Values(self.labelled(terms.list("a list of terms")?, None)?)
            }
            "get-assignment" => {
                let formulas = self
                    .scope
                    .labels
                    .iter()
                    .filter(|named| self.store.sort_of(named.term) == SortId::BOOL);
                Request::Values(formulas.cloned().collect())
            }
            "get-unsat-core" => {
                let unnamed = assertions.clone().filter(|assertion| assertion.name.is_none());
                let named = assertions.filter_map(|assertion| {
                    Some(Labelled {
                        label: symbol_text(assertion.name.as_ref()?).into_owned(),
                        term: assertion.formula,
                    })
                });
                Request::UnsatCore(
                    unnamed.map(|assertion| assertion.formula).collect(),
                    named.collect(),
                )
            }
            "get-unsat-assumptions" => Request::UnsatAssumptions,
            "get-assertions" => {
                let source = |span: Span| command.source(span).to_owned();
                Request::Assertions(assertions.map(|assertion| source(assertion.span)).collect())
            }
            "get-interpolants" => Request::Interpolants(self.partitions(command)?),
            "get-info" => Request::Info(keyword(command.shaped::<2>("(get-info :NAME)")?[1])?),
            "get-option" => {
                Request::Option(keyword(command.shaped::<2>("(get-option :NAME)")?[1])?)
            }
            word if IGNORED_QUESTIONS.contains(&word) => Request::Unsupported,
            _ => return Err(unknown_command(head)),
        })
    }
}

fn unknown_command(head: Sexpr<'_>) -> Located {
    let name = head.symbol().unwrap_or(head.text());
    if COMMANDS.iter().any(|known| name.len() < 40 && strsim::osa_distance(known, name) <= 2) {
        return Located::unknown("command", name, head.span(), COMMANDS.into_iter());
    }
    head.error(Mistake::Unsupported(format!(
        "the command `{name}`, which is not part of SMT-LIB 2.6"
    )))
}
