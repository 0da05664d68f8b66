//! A problem, and what can be done with it.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{Error, Model, Options};
use crate::datatypes::analyze;
use crate::interpolate::{Failure, interpolate};
use crate::logic::{Backtrack, Deadline, SortId, Stack, Stats, Store, TermId};
use crate::pipeline::{Translation, translate};
use crate::quantified::Session;
use crate::solve::Outcome;
use crate::syntax::princess::{self, Goal};
use crate::syntax::smtlib::{self, Names, Next, Reader};
use crate::syntax::{Command, Format, Partition};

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
pub struct Reduct(pub(crate) Translation);

impl Reduct {
    /// The script.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// Why `sat` for the script may not mean `sat` for the problem. `unsat` always carries over.
    pub fn caveat(&self) -> Option<&str> {
        self.0.caveat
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
        let (store, reader, commands) = Default::default();
        Self {
            identity: CREATED.fetch_add(1, Ordering::Relaxed),
            store,
            reader,
            commands,
            format: Format::SmtLib,
            goal: Goal::Model,
        }
    }

    /// Reads a script or a Princess file. A Princess `\problem` is negated, unless it has only
    /// existential constants; [`Problem::is_valid`] turns the verdict back.
    pub fn parse(text: &str, format: Format) -> Result<Self, Error> {
        Self::read(crate::syntax::decode(text.into()), format, "<input>")
    }

    pub(crate) fn read(text: String, format: Format, file: &str) -> Result<Self, Error> {
        let mut problem = Self { format, ..Self::new() };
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
            match problem.reader.next(&mut problem.store) {
                Ok(Next::Item(Command::Exit) | Next::End | Next::NeedsInput) => return Ok(problem),
                Ok(Next::Item(Command::Declare | Command::Inform | Command::Ask(_))) => {}
                Ok(Next::Item(command)) => problem.commands.push(command),
                Err(error) => {
                    return Err(error.resolve(file, problem.reader.input().text()).into());
                }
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
        let reduct = self.translate(options, Stats::default());
        self.commands.truncate(count);
        reduct
    }

    pub(crate) fn translate(&mut self, options: &Options, stats: Stats) -> Result<Reduct, Error> {
        let settings = options.settings(stats);
        let mut translation = self.timed(options, |problem| {
            translate(&mut problem.store, &problem.commands, &settings)
        })?;
        let polarity = match self.goal {
            Goal::Countermodel => {
                "; The problem is negated: unsat means VALID, and sat means INVALID.\n"
            }
            Goal::Witness => {
                "; The problem asks for a witness: sat means VALID, and unsat means INVALID.\n"
            }
            Goal::Model => "",
        };
        translation.text.insert_str(0, polarity);
        Ok(Reduct(translation))
    }

    fn timed<T>(&mut self, options: &Options, work: impl FnOnce(&mut Self) -> T) -> T {
        self.store.deadline = Deadline::after(options.timeout);
        let result = work(self);
        self.store.deadline = Deadline::default();
        result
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
        let mut session = Session::of(options.setup(Stats::default()), &formulas);
        Ok(match self.timed(options, |problem| session.check(&mut problem.store, &[]))? {
            Outcome::Sat(model) => Verdict::Sat(Model::new(self, *model, formulas)),
            Outcome::Unsat(_) => Verdict::Unsat,
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
        })
    }

    /// What a verdict says about a Princess `\problem`: `None` if it is unknown, or if there is
    /// no such problem.
    pub fn is_valid(&self, verdict: &Verdict) -> Option<bool> {
        let is_known = self.goal != Goal::Model && !matches!(verdict, Verdict::Unknown(_));
        is_known.then_some(matches!(verdict, Verdict::Sat(_)) == (self.goal == Goal::Witness))
    }

    /// A checked interpolant after each of `parts` but the last, or `None` if the parts are
    /// satisfiable together. Each interpolant and the next part imply the next interpolant. The
    /// problem's assertions are background, which all parts may use.
    pub fn interpolate(
        &mut self,
        parts: &[Term],
        options: &Options,
    ) -> Result<Option<Vec<Term>>, Error> {
        let tree = Partition::sequence(self.formulas(parts)?.into_iter().map(|part| vec![part]));
        self.interpolate_partitions(&tree, options)
    }

    /// Like [`Problem::interpolate`] for a tree. Each node is a formula and its number of
    /// children, and comes right after its subtrees; the last is the root and gets no interpolant.
    pub fn interpolate_tree(
        &mut self,
        nodes: &[(Term, usize)],
        options: &Options,
    ) -> Result<Option<Vec<Term>>, Error> {
        let mut tree = Vec::new();
        let mut roots = Vec::new();
        let not_a_tree = || Error::Misuse("the nodes do not form one tree".to_owned());
        for &(formula, children) in nodes {
            let children =
                roots.split_off(roots.len().checked_sub(children).ok_or_else(not_a_tree)?);
            roots.push(tree.len());
            tree.push(Partition { formulas: self.formulas(&[formula])?, children });
        }
        if roots.len() == 1 {
            self.interpolate_partitions(&tree, options)
        } else {
            Err(not_a_tree())
        }
    }

    fn interpolate_partitions(
        &mut self,
        tree: &[Partition],
        options: &Options,
    ) -> Result<Option<Vec<Term>>, Error> {
        let setup = options.setup(Stats::default());
        let background = self.assertions();
        match self.timed(options, |problem| {
            interpolate(&mut problem.store, &setup, tree, background.formulas())
        }) {
            Ok(interpolants) => {
                Ok(Some(interpolants.into_iter().map(|id| self.handle(id)).collect()))
            }
            Err(Failure::Satisfiable) => Ok(None),
            Err(Failure::Solver(error)) => Err(error.into()),
            Err(failure) => Err(Error::GaveUp(failure.to_string())),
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
        Ok(smtlib::term_text(&self.store, &mut Names::default(), self.terms(&[term])?[0]))
    }

    pub(crate) fn is_horn(&self) -> bool {
        self.reader.is_horn()
    }

    fn assertions(&self) -> Stack {
        let mut stack = Stack::default();
        for command in &self.commands {
            match *command {
                Command::Assert(formula) => stack.assert(&[formula]),
                Command::Push(count) => {
                    for _ in 0..count {
                        stack.push();
                    }
                }
                Command::Pop(count) => {
                    for _ in 0..count {
                        stack.pop();
                    }
                }
                Command::Reset | Command::ResetAssertions => stack = Stack::default(),
                _ => {}
            }
        }
        stack
    }

    pub(super) fn handle(&self, id: TermId) -> Term {
        Term { problem: self.identity, id }
    }

    pub(super) fn terms(&self, terms: &[Term]) -> Result<Vec<TermId>, Error> {
        let foreign = || Error::Misuse("the term belongs to another problem".to_owned());
        terms
            .iter()
            .map(|term| (term.problem == self.identity).then_some(term.id).ok_or_else(foreign))
            .collect()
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
