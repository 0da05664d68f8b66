//! A problem, and what can be done with it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::{fmt, io};

use super::{Error, Model, Options};
use crate::datatypes::analyze;
use crate::horn;
use crate::induction;
use crate::logic::{Deadline, SortId, Stack, Stats, Store, TermId};
use crate::pipeline::{Stage, Translation, translate};
use crate::quantified::Session;
use crate::solve::{Outcome, Setup};
use crate::syntax::princess::{self, Goal};
use crate::syntax::smtlib::{self, Names, Next, Reader};
use crate::syntax::{Command, Format};

/// A term of one [`Problem`]. Equal terms compare equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub(super) problem: u64,
    pub(super) id: TermId,
}

/// Whether the assertions of a problem are satisfiable.
#[derive(Debug)]
pub enum Verdict {
    /// They are, and they have been evaluated to true in this model.
    Sat(Model),
    /// They are not.
    Unsat,
    /// No verdict, for this reason.
    Unknown(String),
}

/// An SMT-LIB script without datatypes. It displays as its text.
#[derive(Clone, Debug)]
pub struct Reduct {
    text: String,
    caveat: Option<&'static str>,
}

impl Reduct {
    /// The script.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Why `sat` for the script may not mean `sat` for the problem. `unsat` always carries over.
    /// For [`Stage::Horn`] the two verdicts trade places.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat
    }
}

impl fmt::Display for Reduct {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.text())
    }
}

/// Declarations and assertions.
pub struct Problem {
    pub(super) identity: u64,
    pub(super) store: Store,
    pub(super) reader: Reader,
    pub(super) commands: Vec<Command>,
    pub(super) format: Format,
    goal: Goal,
    /// The clause that Z3's `query` stands for, if the script has any.
    query: Option<TermId>,
    /// What the reader found legal but probably not meant, as it is shown to the user.
    pub(crate) warnings: Vec<String>,
}

impl Default for Problem {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Problem").field("format", &self.format).finish_non_exhaustive()
    }
}

impl Problem {
    /// An empty problem.
    pub fn new() -> Self {
        static CREATED: AtomicU64 = AtomicU64::new(0);
        Self {
            identity: CREATED.fetch_add(1, Ordering::Relaxed),
            store: Store::default(),
            reader: Reader::default(),
            commands: Vec::new(),
            format: Format::SmtLib,
            goal: Goal::Model,
            query: None,
            warnings: Vec::new(),
        }
    }

    /// Reads a script or a Princess file. A Princess `\problem` is negated, unless it has only
    /// existential constants; [`Problem::is_valid`] turns the verdict back.
    pub fn parse(text: &str, format: Format) -> Result<Self, Error> {
        Self::read(crate::syntax::decode(text.into()), format, "<input>", false)
    }

    /// A problem that `keeps_macros` is fit only for printing its compact reduct.
    pub(crate) fn read(
        text: String,
        format: Format,
        file: &str,
        keeps_macros: bool,
    ) -> Result<Self, Error> {
        let mut problem = Self { format, ..Self::new() };
        problem.store.macros.is_enabled = keeps_macros;
        if format == Format::Princess {
            let query = princess::read(&mut problem.store, &text)
                .map_err(|error| error.resolve(file, &text))?;
            problem.reader.adopt(&problem.store, &query.symbols);
            problem.commands = query
                .assertions
                .into_iter()
                .map(Command::Assert)
                .chain([Command::Check(Vec::new())])
                .collect();
            problem.goal = query.goal;
            return Ok(problem);
        }
        problem.reader = Reader::of(text);
        loop {
            let next = problem.reader.next(&mut problem.store);
            for warning in problem.reader.take_warnings() {
                problem.warnings.push(warning.warning(file, problem.reader.input().text()));
            }
            match next.map_err(|error| error.resolve(file, problem.reader.input().text()))? {
                Next::Item(Command::Exit) | Next::End | Next::NeedsInput => return Ok(problem),
                Next::Item(Command::Declare | Command::Inform | Command::Ask(_)) => {}
                Next::Item(Command::Query { clause, .. }) => {
                    problem.query = Some(clause.term);
                    problem.commands.push(Command::Check(vec![clause]));
                }
                Next::Item(command) => problem.commands.push(command),
            }
        }
    }

    /// The problem without datatypes, with its checks and scopes. A problem whose last
    /// assertions have no check gets one.
    pub fn reduce(&mut self, options: &Options) -> Result<Reduct, Error> {
        let count = self.commands.len();
        if matches!(self.commands.last(), None | Some(Command::Assert(_))) {
            self.commands.push(Command::Check(Vec::new()));
        }
        let translation = self.translate(options, Stats::default());
        self.commands.truncate(count);
        let translation = translation?;
        let mut text = Vec::new();
        self.write(&translation, &mut text).expect("writing to memory cannot fail");
        let text = String::from_utf8(text).expect("the printer writes whole strings");
        Ok(Reduct { text, caveat: translation.caveat })
    }

    pub(crate) fn write(
        &self,
        translation: &Translation,
        out: &mut dyn io::Write,
    ) -> io::Result<()> {
        translation.write(&self.store, out)
    }

    pub(crate) fn translate(
        &mut self,
        options: &Options,
        stats: Stats,
    ) -> Result<Translation, Error> {
        let settings = options.settings(stats);
        let commands = std::mem::take(&mut self.commands);
        let translation = self.timed(options, |store| match options.stage {
            Stage::Horn => Ok(horn::emit(store, &commands)?),
            _ => Ok::<_, Error>(translate(store, &commands, &settings)?),
        });
        self.commands = commands;
        let mut translation = translation?;
        let polarity = match self.goal {
            Goal::Countermodel => {
                "; The problem is negated: unsat means VALID, and sat means INVALID.\n"
            }
            Goal::Witness => {
                "; The problem asks for a witness: sat means VALID, and unsat means INVALID.\n"
            }
            Goal::Model if self.query.is_some() => {
                "; Each query is negated: unsat means that it is derivable, and sat that it is not.\n"
            }
            Goal::Model => "",
        };
        translation.text.insert_str(0, polarity);
        Ok(translation)
    }

    pub(super) fn timed<T>(&mut self, options: &Options, work: impl FnOnce(&mut Store) -> T) -> T {
        self.store.deadline = Deadline::after(options.timeout);
        let result = work(&mut self.store);
        self.store.deadline = Deadline::default();
        result
    }

    /// How to solve, with the options that a parsed script sets for the solver.
    pub(super) fn setup(&self, options: &Options) -> Setup {
        let setup = options.setup(Stats::default());
        for command in &self.commands {
            if let Command::SetOption { name, value } = command {
                // The others are about a dialogue, which a library call does not have.
                let _ = setup.solver.options.set(name, value);
            }
        }
        setup
    }

    /// Solves the assertions that are in scope at the end of the problem.
    pub fn solve(&mut self, options: &Options) -> Result<Verdict, Error> {
        self.solve_assuming(&[], options)
    }

    /// Solves the assertions together with further formulas, which are not kept.
    pub fn solve_assuming(
        &mut self,
        assumptions: &[Term],
        options: &Options,
    ) -> Result<Verdict, Error> {
        let formulas = [self.assertions().formulas(), &self.formulas(assumptions)?].concat();
        let mut session = Session::of(self.setup(options), &formulas);
        let is_horn = self.is_horn();
        let answer = self.timed(options, |store| {
            store.deadline = session.setup().solver.options.deadline(store.deadline);
            if is_horn {
                horn::check(store, &mut session, &[]).map(|(answer, _)| answer)
            } else {
                induction::check(store, &mut session, &[])
            }
        })?;
        Ok(match answer.outcome {
            Outcome::Sat(model) => Verdict::Sat(Model::new(self, *model, formulas)),
            Outcome::Unsat(_) => Verdict::Unsat,
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
        })
    }

    /// What a verdict says about a Princess `\problem`: `None` if it is unknown, or if there is
    /// no such problem.
    pub fn is_valid(&self, verdict: &Verdict) -> Option<bool> {
        match (self.goal, verdict) {
            (Goal::Model, _) | (_, Verdict::Unknown(_)) => None,
            (Goal::Witness, _) => Some(matches!(verdict, Verdict::Sat(_))),
            (Goal::Countermodel, _) => Some(matches!(verdict, Verdict::Unsat)),
        }
    }

    /// For each datatype: its cardinality, whether it is recursive, its sizes, and whether it is expanding.
    pub fn analyze(&mut self) -> Result<String, Error> {
        Ok(analyze(
            &mut self.store,
            if self.format == Format::Princess { princess::sort_text } else { smtlib::sort_text },
        )?)
    }

    /// A term in SMT-LIB syntax.
    pub fn display(&self, term: Term) -> Result<String, Error> {
        Ok(smtlib::term_text(&self.store, &mut Names::default(), self.term_id(term)?))
    }

    pub(crate) fn is_horn(&self) -> bool {
        self.reader.is_horn()
    }

    /// The assertions that are in scope at the end, and the clause of the last `query`.
    pub(super) fn assertions(&self) -> Stack {
        let mut stack = Stack::default();
        for command in &self.commands {
            command.apply_to(&mut stack);
        }
        stack.assert(self.query.as_slice());
        stack
    }

    pub(super) fn handle(&self, id: TermId) -> Term {
        Term { problem: self.identity, id }
    }

    pub(super) fn term_id(&self, term: Term) -> Result<TermId, Error> {
        if term.problem != self.identity {
            return Err(Error::Misuse("the term belongs to another problem".to_owned()));
        }
        Ok(term.id)
    }

    pub(super) fn terms(&self, terms: &[Term]) -> Result<Vec<TermId>, Error> {
        terms.iter().map(|&term| self.term_id(term)).collect()
    }

    pub(super) fn formulas(&self, terms: &[Term]) -> Result<Vec<TermId>, Error> {
        let formulas = self.terms(terms)?;
        match formulas
            .iter()
            .map(|&formula| self.store.sort_of(formula))
            .find(|&sort| sort != SortId::BOOL)
        {
            Some(sort) => Err(Error::Misuse(format!(
                "expected a formula, found a term of sort {}",
                smtlib::sort_text(&self.store, sort)
            ))),
            None => Ok(formulas),
        }
    }
}
