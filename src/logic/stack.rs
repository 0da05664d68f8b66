//! A stack of assertion levels, and a cursor by which a later stage follows it when it is needed.

use super::{Backtrack, Scoped, Store, TermId, TermSet, backtrack};

#[derive(Clone, Default)]
pub struct Stack {
    formulas: Scoped<Vec<TermId>>,
}

backtrack!(Stack { scoped: formulas });

impl Stack {
    pub fn formulas(&self) -> &[TermId] {
        &self.formulas
    }

    pub fn depth(&self) -> usize {
        self.formulas.lengths().len()
    }

    pub fn assert(&mut self, formulas: &[TermId]) {
        self.formulas.extend_from_slice(formulas);
    }
}

/// The next thing that a follower of a stack has to do.
pub enum Advance<'a> {
    Assert(&'a [TermId]),
    Push,
}

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    formulas: usize,
    depth: usize,
}

impl Cursor {
    pub fn advance<'a>(&mut self, stack: &'a Stack) -> Option<Advance<'a>> {
        let level = stack.formulas.lengths().get(self.depth).copied();
        let end = level.unwrap_or(stack.formulas.len());
        if self.formulas < end {
            let new = &stack.formulas[self.formulas..end];
            self.formulas = end;
            return Some(Advance::Assert(new));
        }
        self.depth += usize::from(level.is_some());
        level.map(|_| Advance::Push)
    }

    /// To be called after each pop of the stack. Tells whether the follower must pop too.
    pub fn retreat(&mut self, stack: &Stack) -> bool {
        let was_inside = self.depth > stack.depth();
        if was_inside {
            *self = Self { formulas: stack.formulas.len(), depth: stack.depth() };
        }
        was_inside
    }
}

/// The subterms of a stack of formulas. They are gathered only on request, so a script with one
/// batch of assertions never pays for them.
#[derive(Default)]
pub struct LazySubterms {
    stack: Stack,
    cursor: Cursor,
    terms: Scoped<TermSet>,
}

impl LazySubterms {
    pub fn add(&mut self, formulas: &[TermId]) {
        self.stack.assert(formulas);
    }

    pub fn update(&mut self, store: &Store) {
        while let Some(step) = self.cursor.advance(&self.stack) {
            match step {
                Advance::Assert(formulas) => {
                    for &formula in formulas {
                        store.collect(formula, &mut self.terms, |_| true);
                    }
                }
                Advance::Push => self.terms.push(),
            }
        }
    }

    /// The subterms as of the last `update`.
    pub fn terms(&self) -> &TermSet {
        &self.terms
    }
}

impl Backtrack for LazySubterms {
    fn push(&mut self) {
        self.stack.push();
    }

    fn pop(&mut self) {
        self.stack.pop();
        if self.cursor.retreat(&self.stack) {
            self.terms.pop();
        }
    }
}
