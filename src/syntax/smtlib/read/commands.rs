//! The commands of a script.

use super::Reader;
use super::annotations::attribute_values;
use super::checker::{Checker, Read};
use super::requests::keyword;
use super::scope::Assertion;
use crate::logic::{Backtrack, SortId, Store};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::unsupported::unsupported_command;
use crate::syntax::{Command, Labelled, Located, Mistake, Request};

const MAX_LEVELS: u64 = 1_000_000;

/// The names that a misspelt command is compared with.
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

impl Reader {
    /// Makes the reader follow Z3 where that departs from the standard.
    pub fn follow_z3(&mut self) {
        self.scope.follows_z3 = true;
    }

    /// Whether the store's deadline has passed in the middle of the script. From then on
    /// declarations and terms are skipped, and only the outline of the script is read.
    pub fn is_skimming(&self) -> bool {
        self.scope.skims
    }

    pub fn stop_skimming(&mut self) {
        self.scope.skims = false;
    }

    /// The outline of the command in which the reader has just started to skim.
    pub fn skim_again(&mut self, store: &mut Store) -> Read<Command> {
        let text = self.lexer.current();
        Checker::attempt(store, &mut self.scope, text, |checker| checker.command(text))
    }
}

impl Checker<'_> {
    pub(super) fn command(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let head =
            command.items().next().ok_or_else(|| command.expected("a command in parentheses"))?;
        let Some(outline) = outline(head.word()) else { return self.dispatch(command, head) };
        if self.scope.skims {
            return Ok(outline);
        }
        let result = match self.store.deadline.check() {
            Ok(()) => self.dispatch(command, head),
            Err(halt) => Err(command.error(halt)),
        };
        self.scope.skims = result.is_err() && self.store.deadline.check().is_err();
        result
    }

    fn dispatch(&mut self, command: Sexpr<'_>, head: Sexpr<'_>) -> Read<Command> {
        match head.word() {
            "assert" => self.assert(command),
            // Z3 takes assumptions here too, and a tactic, which is only advice, in `check-sat-using`.
            "check-sat" => self.check(command.items().skip(1)),
            "check-sat-using" => Ok(Command::Check(Vec::new())),
            "check-sat-assuming" => {
                let [_, assumptions] = command.shaped("(check-sat-assuming (LITERAL ...))")?;
                self.check(assumptions.list("a list of assumptions")?)
            }
            "declare-rel" => self.declare_relation(command),
            "declare-var" => self.declare_variable(command),
            "rule" => self.rule(command),
            "query" => self.query(command),
            "push" => self.push(command),
            "pop" => self.pop(command),
            "reset-assertions" => self.reset_assertions(command),
            "reset" => self.reset(command),
            "exit" => command.shaped::<1>("(exit)").map(|_| Command::Exit),
            "set-logic" => self.set_logic(command),
            "set-option" => self.set_option(command),
            "set-info" | "declare-tactic" | "set-simplifier" => Ok(Command::Inform),
            // With these a solver of z3py prints what it has eliminated.
            "model-add" | "model-del" => Ok(Command::Inform),
            // A tactic changes no assertion, and this is how Boogie has it print nothing either.
            "apply" if command.tidy_text().ends_with(":print false)") => Ok(Command::Inform),
            "echo" => match command.exactly() {
                Some([_, text]) if text.kind() == Kind::String => {
                    Ok(Command::Echo(text.text().to_owned()))
                }
                _ => Err(command.expected("`(echo \"TEXT\")`")),
            },
            _ => {
                if let Some(declaration) = self.declaration(command, head)? {
                    return Ok(declaration);
                }
                match self.request(command, head)? {
                    Some(request) => Ok(Command::Ask(request)),
                    None => self.unknown_command(head),
                }
            }
        }
    }

    fn assert(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let [_, body] = command.shaped("(assert FORMULA)")?;
        let formula = self.term(body, Some(SortId::BOOL))?;
        let name = attribute_values(body, ":named").next().and_then(Sexpr::symbol).map(Box::from);
        self.scope.assertions.add(Assertion { formula, name, span: body.span() });
        Ok(Command::Assert(formula))
    }

    fn check<'a>(&mut self, texts: impl Iterator<Item = Sexpr<'a>>) -> Read<Command> {
        let mut assumptions = Vec::new();
        for text in texts {
            let term = self.term(text, Some(SortId::BOOL))?;
            assumptions.push(Labelled { label: text.tidy_text(), term });
        }
        Ok(Command::Check(assumptions))
    }

    fn push(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let count = level_count(command)?;
        if count > MAX_LEVELS - self.scope.depth() as u64 {
            let limit = format!("more than {MAX_LEVELS} assertion levels");
            return Err(command.error(Mistake::Limit(limit)));
        }
        for _ in 0..count {
            self.scope.push();
        }
        Ok(Command::Push(count as usize))
    }

    fn pop(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let count = level_count(command)?;
        let depth = self.scope.depth();
        if count > depth as u64 {
            let problem = format!("cannot pop {count} of {depth} levels");
            return Err(command.error(Mistake::Invalid(problem)));
        }
        for _ in 0..count {
            self.scope.pop();
        }
        Ok(Command::Pop(count as usize))
    }

    fn reset_assertions(&mut self, command: Sexpr<'_>) -> Read<Command> {
        command.shaped::<1>("(reset-assertions)")?;
        if self.scope.follows_z3 {
            self.scope.drop_assertions();
        } else {
            self.scope.reset_assertions();
        }
        Ok(Command::ResetAssertions)
    }

    fn reset(&mut self, command: Sexpr<'_>) -> Read<Command> {
        command.shaped::<1>("(reset)")?;
        // Z3 keeps the options.
        let stays_global = self.scope.follows_z3 && self.scope.global_declarations();
        self.scope.reset();
        self.scope.set_global_declarations(stays_global);
        Ok(Command::Reset)
    }

    fn set_logic(&mut self, command: Sexpr<'_>) -> Read<Command> {
        let [_, logic] = command.shaped("(set-logic NAME)")?;
        let logic = logic.name()?;
        self.scope.real_numerals = ["LRA", "NRA", "RDL"].iter().any(|reals| logic.ends_with(reals));
        self.scope.horn = logic == "HORN";
        Ok(Command::Inform)
    }

    fn set_option(&mut self, command: Sexpr<'_>) -> Read<Command> {
        if let Some([_, name]) = command.exactly() {
            return Ok(Command::SetOption { name: keyword(name)?, value: String::new() });
        }
        let [_, name, value] = command.shaped("(set-option :NAME VALUE)")?;
        if matches!(name.text(), ":global-declarations" | ":global-decls") {
            let is_global =
                value.word().parse().map_err(|_| value.expected("`true` or `false`"))?;
            self.scope.set_global_declarations(is_global);
        }
        Ok(Command::SetOption { name: keyword(name)?, value: value.tidy_text() })
    }

    fn unknown_command(&self, head: Sexpr<'_>) -> Read<Command> {
        let name = head.symbol().unwrap_or(head.text());
        if let Some(feature) = unsupported_command(name) {
            return Err(head.error(Mistake::Unsupported(format!("{feature} (`{name}`)"))));
        }
        if COMMANDS.iter().any(|known| name.len() < 40 && strsim::osa_distance(known, name) <= 2) {
            return Err(Located::unknown("command", name, head.span(), COMMANDS.into_iter()));
        }
        if self.scope.follows_z3 && !states_something(name) {
            return Ok(Command::Ask(Request::Unsupported));
        }
        let feature = format!("the command `{name}`, which is not part of SMT-LIB 2.6");
        Err(head.error(Mistake::Unsupported(feature)))
    }
}

fn states_something(name: &str) -> bool {
    ["assert", "declare-", "define-", "include"].iter().any(|start| name.starts_with(start))
}

/// What is left of a command without its terms, if it is one that takes time to read.
fn outline(name: &str) -> Option<Command> {
    if name.starts_with("check-sat") || name == "query" {
        Some(Command::Check(Vec::new()))
    } else {
        (states_something(name) || name == "rule").then_some(Command::Declare)
    }
}

/// The numeral of `push` or `pop`, which solvers let one leave out.
fn level_count(command: Sexpr<'_>) -> Read<u64> {
    if command.exactly::<1>().is_some() {
        return Ok(1);
    }
    let [_, count] = command.shaped(&format!("({} NUMERAL)", command.head()))?;
    count.numeral()
}
