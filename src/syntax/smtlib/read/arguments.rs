//! The parts of a term while it is being read.

use std::ops::{Bound, RangeBounds};

use crate::logic::{Map, SortId, TermId};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{Located, Mistake};

/// A term, or an application such as `nil` whose sort must come from its context.
#[derive(Clone, Copy)]
pub enum Operand {
    Term(TermId),
    /// The number of an [`OpenApplication`].
    Open(u32),
}

/// An operand, with its text for error messages.
#[derive(Clone, Copy)]
pub struct Argument<'a> {
    pub operand: Operand,
    pub text: Sexpr<'a>,
}

/// An application whose arguments do not determine its sort.
#[derive(Clone)]
pub struct OpenApplication<'a> {
    pub head: Sexpr<'a>,
    pub whole: Sexpr<'a>,
    pub args: Vec<Argument<'a>>,
    /// How deep open applications nest in this one.
    pub depth: usize,
    /// Its readings so far. One that is bound by `let` may be used at several sorts.
    pub settled: Vec<TermId>,
}

/// An application as it is written: `((as (_ NAME INDEX ...) RESULT) ARG ...)` at its fullest.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub name: &'a str,
    /// The text of the name.
    pub head: Sexpr<'a>,
    pub whole: Sexpr<'a>,
    pub indices: &'a [Sexpr<'a>],
    pub args: &'a [Argument<'a>],
    pub result: Option<SortId>,
}

impl<'a> Call<'a> {
    /// Checks the number of arguments.
    pub fn arity(&self, allowed: impl RangeBounds<usize>) -> Result<(), Located> {
        let found = self.args.len();
        if allowed.contains(&found) {
            return Ok(());
        }
        let least = if let Bound::Included(&least) = allowed.start_bound() { least } else { 0 };
        if allowed.end_bound() != Bound::Unbounded {
            return Err(self.wrong_arity(least));
        }
        let expected = format!("{least} or more arguments");
        Err(self.whole.error(Mistake::Arity { name: self.name.to_owned(), expected, found }))
    }

    /// The arguments, of which there must be `N`.
    pub fn exactly<const N: usize>(&self) -> Result<[Argument<'a>; N], Located> {
        self.args.try_into().map_err(|_| self.wrong_arity(N))
    }

    pub fn wrong_arity(&self, expected: usize) -> Located {
        self.whole.error(Mistake::arity(self.name, expected, self.args.len()))
    }

    /// The only index; `form` says what it should be.
    pub fn index(&self, form: &str) -> Result<Sexpr<'a>, Located> {
        match *self.indices {
            [index] => Ok(index),
            _ => Err(self.head.expected(&format!("`(_ {} {form})`", self.name))),
        }
    }
}

/// The variables that the binders around a term have introduced.
#[derive(Default)]
pub struct Locals<'a> {
    values: Map<&'a str, Operand>,
    /// Each binding, oldest first, with what it hides.
    bindings: Vec<(&'a str, Option<Operand>)>,
    /// The number of the oldest binding that is a variable, and no `let`.
    first_variable: Option<usize>,
}

impl<'a> Locals<'a> {
    pub fn get(&self, name: &str) -> Option<Operand> {
        self.values.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.bindings.iter().map(|&(name, _)| name)
    }

    pub fn bind(&mut self, name: &'a str, value: Operand) {
        self.bindings.push((name, self.values.insert(name, value)));
    }

    pub fn bind_variable(&mut self, name: &'a str, variable: TermId) {
        self.first_variable.get_or_insert(self.count());
        self.bind(name, Operand::Term(variable));
    }

    /// Whether a term that is read now can have a free variable.
    pub fn has_variables(&self) -> bool {
        self.first_variable.is_some()
    }

    pub fn count(&self) -> usize {
        self.bindings.len()
    }

    /// Ends all bindings but the first `count`.
    pub fn unbind_to(&mut self, count: usize) {
        if self.first_variable >= Some(count) {
            self.first_variable = None;
        }
        for (name, hidden) in self.bindings.drain(count..).rev() {
            match hidden {
                Some(value) => self.values.insert(name, value),
                None => self.values.remove(name),
            };
        }
    }
}
