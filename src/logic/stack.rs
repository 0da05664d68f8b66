//! A stack of assertion levels, and a cursor by which a later stage follows it when it is needed.

use super::TermId;

#[derive(Clone, Default)]
pub struct Stack {
    formulas: Vec<TermId>,
    /// The number of formulas below each level.
    levels: Vec<usize>,
}

impl Stack {
    pub fn formulas(&self) -> &[TermId] {
        &self.formulas
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    pub fn assert(&mut self, formulas: &[TermId]) {
        self.formulas.extend_from_slice(formulas);
    }

    pub fn push(&mut self) {
        self.levels.push(self.formulas.len());
    }

    pub fn pop(&mut self) {
        self.formulas.truncate(self.levels.pop().unwrap_or(self.formulas.len()));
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
        let level = stack.levels.get(self.depth).copied();
        let end = level.unwrap_or(stack.formulas.len());
        if self.formulas < end {
            return Some(Advance::Assert(
                &stack.formulas[std::mem::replace(&mut self.formulas, end)..end],
            ));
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
