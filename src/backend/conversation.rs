//! The commands and responses that are exchanged with one run of a solver program.

use num_bigint::BigInt;

use super::child::{Child, Silence};
use super::family::Family;
use super::{Answer, SolverOptions, Values, reason};
use crate::logic::{Advance, Cursor, Deadline, Map, Sort, SortId, Stack, Store, TermId};
use crate::syntax::smtlib::{Dialect, Elements, Names, ScriptWriter, Sexpr, read_value};

const MAX_QUOTED_CHARACTERS: usize = 300;
/// Z3 echoes this after the options.
const END_OF_OPTIONS: &str = "end-of-options";

/// What a solver is told at its start, and cannot be told later.
#[derive(Clone, PartialEq)]
pub struct Opening {
    pub family: Family,
    /// The commands that set tuning options.
    pub tuning: String,
    /// Without cores, assumptions are asserted in a scope of their own.
    pub has_cores: bool,
    /// Whether it is kept from the preprocessing for a single check, which leaves no candidate.
    pub is_incremental: bool,
    pub logic: String,
    pub dialect: Dialect,
}

/// A running solver, which follows a stack.
pub struct Conversation {
    child: Child,
    pub opening: Opening,
    writer: ScriptWriter,
    cursor: Cursor,
    has_had_scope: bool,
    /// The commands that last set the limits.
    limits: String,
    /// Whether a response to an option may still come.
    awaits_options: bool,
    /// Whether the scope with the assumptions of the last check is still open.
    holds_assumptions: bool,
    /// Whether the last check gave `sat`, and so must have a model.
    is_sat: bool,
}

fn unexpected(response: Sexpr<'_>) -> Silence {
    let text: String = response
        .tidy_text()
        .chars()
        .take(MAX_QUOTED_CHARACTERS)
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .collect();
    Silence::Broken(if response.head() == "error" {
        format!("reported {text}")
    } else {
        format!("gave the unexpected answer `{text}`")
    })
}

/// False or zero, where the sort has such a value.
fn any_value(store: &mut Store, sort: SortId) -> Option<TermId> {
    match store.sort(sort) {
        Sort::Bool => Some(TermId::FALSE),
        Sort::Int | Sort::BitVec(_) => Some(store.integer_of(BigInt::ZERO, sort)),
        Sort::Real => Some(store.real(BigInt::ZERO.into())),
        _ => None,
    }
}

impl Conversation {
    pub fn new(child: Child, opening: Opening) -> Self {
        let mut writer = ScriptWriter::new(opening.dialect, Names::anonymous());
        writer.out += "(set-option :produce-models true)\n";
        if opening.has_cores {
            writer.out += "(set-option :produce-unsat-assumptions true)\n";
        }
        writer.out += &opening.tuning;
        if opening.family == Family::Z3 && !opening.tuning.is_empty() {
            writer.out += &format!("(echo \"{END_OF_OPTIONS}\")\n");
        }
        writer.out += &format!("(set-logic {})\n", opening.logic);
        if opening.is_incremental {
            writer.push(1);
        }
        Self {
            child,
            limits: opening.family.limits(&SolverOptions::default()),
            opening,
            writer,
            cursor: Cursor::default(),
            has_had_scope: false,
            awaits_options: true,
            holds_assumptions: false,
            is_sat: false,
        }
    }

    /// Whether the solver has certainly seen a scope.
    pub fn is_incremental(&self) -> bool {
        self.opening.is_incremental || self.has_had_scope
    }

    /// To be called after each pop of the stack.
    pub fn follow_pop(&mut self, stack: &Stack) {
        if self.cursor.retreat(stack) {
            self.drop_assumptions();
            self.writer.pop(1);
        }
    }

    fn drop_assumptions(&mut self) {
        if std::mem::take(&mut self.holds_assumptions) {
            self.writer.pop(1);
        }
    }

    /// Sends all that is written, and `command`.
    fn ask(&mut self, command: &str, deadline: Deadline) -> Result<Sexpr<'_>, Silence> {
        self.child.send(std::mem::take(&mut self.writer.out) + command);
        self.child.receive(deadline)?;
        if std::mem::take(&mut self.awaits_options) {
            self.skip_refused_options(deadline)?;
        }
        Ok(self.child.response())
    }

    /// A solver may do without any of the options. Another version of Z3 may know other ones, and
    /// says so by errors.
    fn skip_refused_options(&mut self, deadline: Deadline) -> Result<(), Silence> {
        if self.opening.family == Family::Z3 && !self.opening.tuning.is_empty() {
            while self.child.response().text().trim_matches('"') != END_OF_OPTIONS {
                self.child.receive(deadline)?;
            }
            self.child.receive(deadline)?;
            return Ok(());
        }
        let optional = self.opening.tuning.lines().count() + usize::from(self.opening.has_cores);
        for _ in 0..optional {
            if self.child.response().word() == "unsupported" {
                self.child.receive(deadline)?;
            }
        }
        Ok(())
    }

    /// Writes what the solver has not heard yet.
    pub fn catch_up(&mut self, store: &Store, stack: &Stack, options: &SolverOptions) {
        self.drop_assumptions();
        while let Some(step) = self.cursor.advance(stack) {
            match step {
                Advance::Push => {
                    self.writer.push(1);
                    self.has_had_scope = true;
                }
                Advance::Assert(formulas) => self.writer.assert(store, formulas),
            }
        }
        let limits = self.opening.family.limits(options);
        if limits != self.limits {
            self.writer.out += &limits;
            self.limits = limits;
        }
    }

    pub fn check(
        &mut self,
        store: &Store,
        assumptions: &[TermId],
        observed: &[TermId],
        deadline: Deadline,
    ) -> Result<Answer, Silence> {
        // Declaring anything after the check would cost its model.
        self.writer.name_all(store, observed);
        let mut literals = assumptions;
        if !self.opening.has_cores && !assumptions.is_empty() {
            self.holds_assumptions = true;
            self.writer.push(1);
            self.writer.assert(store, assumptions);
            literals = &[];
        }
        let literals = self.writer.check(store, literals);
        self.is_sat = self.ask("", deadline)?.word() == "sat";
        match self.child.response().word() {
            "sat" => Ok(Answer::Sat),
            "unknown" => Ok(Answer::Unknown(self.reason_unknown(store.deadline)?)),
            "unsat" => {
                // A solver without cores still has its verdict.
                let core = self.core(literals, store.deadline)?;
                Ok(Answer::Unsat(core.unwrap_or_else(|| (0..assumptions.len()).collect())))
            }
            _ => Err(unexpected(self.child.response())),
        }
    }

    fn reason_unknown(&mut self, deadline: Deadline) -> Result<String, Silence> {
        if self.opening.family != Family::Z3 {
            return Ok("the solver answered unknown".to_owned());
        }
        let has_steps = !self.limits.contains(":rlimit 0");
        let response = self.ask("(get-info :reason-unknown)\n", deadline)?;
        let words = response.items().last().map_or("", |words| words.text().trim_matches('"'));
        Ok(reason::from_z3(words, has_steps))
    }

    fn core(
        &mut self,
        literals: Vec<String>,
        deadline: Deadline,
    ) -> Result<Option<Vec<usize>>, Silence> {
        if literals.is_empty() {
            return Ok(None);
        }
        let places: Map<String, usize> = literals.into_iter().zip(0..).collect();
        let core = self.ask("(get-unsat-assumptions)\n", deadline)?;
        if !core.word().is_empty() {
            return Ok(None);
        }
        Ok(core.items().map(|literal| places.get(&literal.tidy_text()).copied()).collect())
    }

    pub fn values(
        &mut self,
        store: &mut Store,
        terms: &[TermId],
        elements: &mut Elements,
    ) -> Result<Values, Silence> {
        let texts: Vec<String> = terms.iter().map(|&term| self.writer.text(store, term)).collect();
        let is_sat = self.is_sat;
        let response = self.ask(&format!("(get-value ({}))\n", texts.join(" ")), store.deadline)?;
        let pairs: Option<Vec<[Sexpr<'_>; 2]>> = response.items().map(Sexpr::exactly).collect();
        let pairs = match pairs {
            Some(pairs) if pairs.len() == terms.len() => pairs,
            _ if is_sat => return Err(unexpected(response)),
            _ => return Ok(Err("the solver has no candidate model".to_owned())),
        };
        let mut values = Vec::with_capacity(terms.len());
        for (&term, [_, text]) in terms.iter().zip(pairs) {
            let sort = store.sort_of(term);
            // Yices says this of a term that its model leaves open.
            let open = if text.word() == "???" { any_value(store, sort) } else { None };
            match open.or_else(|| read_value(store, text, sort, elements)) {
                Some(value) => values.push(value),
                None if !text.head().is_empty() => return Ok(Err(reason::UNREADABLE.to_owned())),
                None => return Err(unexpected(text)),
            }
        }
        Ok(Ok(values))
    }
}
