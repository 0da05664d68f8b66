//! Walks a term with a stack of tasks, and deals with binders.

use super::annotations::attribute_values;
use super::arguments::{Argument, Operand};
use super::checker::{Checker, Read};
use super::declared::Entry;
use super::matching::{pattern_and_body, subject_and_cases};
use crate::logic::{SortId, TermId, Terms};
use crate::syntax::smtlib::sexpr::{Kind, Place, Sexpr};

/// Work that waits for some subterms to be read. A deep term has one per level, so tasks are
/// small: they hold places in the text, and `base` is where their operands start in the results.
#[derive(Clone, Copy)]
enum Task {
    Read(Place),
    /// Reads the arguments from `next` on, then applies the head.
    Apply {
        whole: Place,
        next: Place,
        base: u32,
    },
    Ascribe(SortId),
    /// Reads the values of the bindings from `next` on, then binds them for the body.
    Let {
        whole: Place,
        next: Place,
        base: u32,
    },
    UnbindTo(u32),
    /// The operands are the variables, the body, and the terms of the patterns.
    Quantify {
        whole: Place,
        base: u32,
    },
    Annotate(Place),
    /// Binds the variables of a pattern; the subject is at `base`.
    Case {
        case: Place,
        base: u32,
    },
    Match {
        whole: Place,
        base: u32,
    },
}

/// The state of reading one term.
struct Walk<'a> {
    tasks: Vec<Task>,
    results: Vec<Argument<'a>>,
}

impl<'a> Walk<'a> {
    /// Replaces the operands from `base` on by their result.
    fn finish(&mut self, base: u32, operand: Operand, text: Sexpr<'a>) {
        self.results.truncate(base as usize);
        self.results.push(Argument { operand, text });
    }

    fn operands(&self, base: u32) -> &[Argument<'a>] {
        &self.results[base as usize..]
    }

    fn last(&self) -> Argument<'a> {
        self.results[self.results.len() - 1]
    }
}

impl<'a> Checker<'a> {
    /// Reads a term, of `sort` if that is given.
    pub(super) fn term(&mut self, text: Sexpr<'_>, sort: Option<SortId>) -> Read<TermId> {
        let mut walk = Walk { tasks: Vec::with_capacity(16), results: Vec::with_capacity(16) };
        self.start(self.at(text.place()), &mut walk)?;
        while let Some(task) = walk.tasks.pop() {
            self.store.checkpoint().map_err(|halt| text.error(halt))?;
            self.resume(task, &mut walk)?;
        }
        self.settle(walk.last(), sort)
    }

    /// Reads an atom, or adds the tasks for a list.
    fn start(&mut self, text: Sexpr<'a>, walk: &mut Walk<'a>) -> Read<()> {
        if text.kind() != Kind::List {
            walk.results.push(Argument { operand: self.atom(text)?, text });
            return Ok(());
        }
        let whole = text.place();
        let base = walk.results.len() as u32;
        let mut items = text.items();
        let head = items.next().ok_or_else(|| text.expected("a term"))?;
        match head.word() {
            "let" => {
                let [_, bindings, _] = text.shaped("(let ((NAME TERM) ...) TERM)")?;
                let next = bindings.list("a list of bindings")?.place();
                walk.tasks.push(Task::Let { whole, next, base });
            }
            "forall" | "exists" => self.start_quantifier(text, walk)?,
            "!" => {
                let inner = items.next().ok_or_else(|| text.expected("`(! TERM :KEY VALUE)`"))?;
                walk.tasks.extend([Task::Annotate(whole), Task::Read(inner.place())]);
            }
            "match" => {
                let (subject, cases) = subject_and_cases(text)?;
                walk.tasks.push(Task::Match { whole, base });
                for case in cases.iter().rev() {
                    walk.tasks.push(Task::Case { case: case.place(), base });
                }
                walk.tasks.push(Task::Read(subject.place()));
            }
            "as" => {
                let [_, inner, sort] = text.shaped("(as NAME SORT)")?;
                let is_function = match inner.symbol() {
                    Some(name) => self.locals.get(name).is_none(),
                    None => inner.head() == "_",
                };
                if is_function {
                    walk.results.push(Argument { operand: self.apply(text, text, &[])?, text });
                } else {
                    walk.tasks.extend([Task::Ascribe(self.sort(sort)?), Task::Read(inner.place())]);
                }
            }
            "_" => walk.results.push(Argument { operand: self.apply(text, text, &[])?, text }),
            name @ ("lambda" | "choice" | "witness" | "set.comprehension" | "par" | "root-obj")
                if self.scope.entries(name).is_empty() =>
            {
                return Err(self.unknown_name(head, name));
            }
            _ => walk.tasks.push(Task::Apply { whole, next: items.place(), base }),
        }
        Ok(())
    }

    fn resume(&mut self, task: Task, walk: &mut Walk<'a>) -> Read<()> {
        match task {
            Task::Read(place) => self.start(self.at(place), walk)?,
            Task::Apply { whole, next, base } => {
                let text = self.at(whole);
                let mut items = text.items_from(next);
                while let Some(item) = items.next() {
                    if item.kind() == Kind::List {
                        walk.tasks.push(Task::Apply { whole, next: items.place(), base });
                        return self.start(item, walk);
                    }
                    walk.results.push(Argument { operand: self.atom(item)?, text: item });
                }
                let head = text.items().next().unwrap_or(text);
                let operand = self.apply(head, text, walk.operands(base))?;
                walk.finish(base, operand, text);
            }
            Task::Ascribe(sort) => {
                let inner = walk.last();
                let term = self.settle(inner, Some(sort))?;
                walk.finish(walk.results.len() as u32 - 1, Operand::Term(term), inner.text);
            }
            Task::Let { whole, next, base } => self.resume_let(self.at(whole), next, base, walk)?,
            Task::UnbindTo(count) => self.locals.unbind_to(count as usize),
            Task::Quantify { whole, base } => {
                let text = self.at(whole);
                let formula = self.finish_quantifier(text, walk.operands(base))?;
                walk.finish(base, Operand::Term(formula), text);
            }
            Task::Annotate(whole) => self.annotate(self.at(whole), walk.last())?,
            Task::Case { case, base } => {
                let [pattern, body] = pattern_and_body(self.at(case))?;
                self.start_binder(walk);
                walk.tasks.push(Task::Read(body.place()));
                self.bind_pattern(pattern, walk.results[base as usize])?;
            }
            Task::Match { whole, base } => {
                let text = self.at(whole);
                let term = self.finish_match(text, walk.operands(base))?;
                walk.finish(base, Operand::Term(term), text);
            }
        }
        Ok(())
    }

    /// Sees to it that the next bindings end after the tasks that are added from now on.
    fn start_binder(&self, walk: &mut Walk<'a>) {
        // In a chain of `let`s, the outermost task does it for all.
        if !matches!(walk.tasks.last(), Some(Task::UnbindTo(_))) {
            walk.tasks.push(Task::UnbindTo(self.locals.count() as u32));
        }
    }

    fn resume_let(
        &mut self,
        text: Sexpr<'a>,
        next: Place,
        base: u32,
        walk: &mut Walk<'a>,
    ) -> Read<()> {
        let [_, bindings, body] = text.shaped("(let ((NAME TERM) ...) TERM)")?;
        let mut rest = bindings.items_from(next);
        if let Some(binding) = rest.next() {
            let [_, value] = binding.shaped("(NAME TERM)")?;
            walk.tasks.push(Task::Let { whole: text.place(), next: rest.place(), base });
            return self.start(value, walk);
        }
        self.start_binder(walk);
        for (binding, value) in bindings.items().zip(walk.results.drain(base as usize..)) {
            let [name, _] = binding.shaped("(NAME TERM)")?;
            self.locals.bind(name.name()?, value.operand);
        }
        self.start(body, walk)
    }

    fn start_quantifier(&mut self, text: Sexpr<'a>, walk: &mut Walk<'a>) -> Read<()> {
        let [_, list, body] = quantifier_parts(text)?;
        self.note_quantifier_or_recursion(text)?;
        self.start_binder(walk);
        walk.tasks.push(Task::Quantify { whole: text.place(), base: walk.results.len() as u32 });
        for variable in self.bind_variables(list)? {
            walk.results.push(Argument { operand: Operand::Term(variable), text: list });
        }
        for term in self.pattern_terms(body).iter().rev() {
            walk.tasks.push(Task::Read(term.place()));
        }
        walk.tasks.push(Task::Read(body.place()));
        Ok(())
    }

    /// The terms of all patterns of a quantifier's body.
    fn pattern_terms(&self, body: Sexpr<'a>) -> Vec<Sexpr<'a>> {
        let mut terms = Vec::new();
        for list in attribute_values(body, ":pattern") {
            match list.items().next().and_then(Sexpr::symbol) {
                // Z3 takes `:pattern (f x)` for `:pattern ((f x))`.
                Some(name) if !self.is_constant(name) => terms.push(list),
                _ => terms.extend(list.items()),
            }
        }
        terms
    }

    fn is_constant(&self, name: &str) -> bool {
        let takes_nothing =
            |entry: &Entry| self.rank_of(entry).is_some_and(|rank| rank.parameters.is_empty());
        self.locals.get(name).is_some() || self.scope.entries(name).iter().any(takes_nothing)
    }

    fn finish_quantifier(&mut self, text: Sexpr<'a>, operands: &[Argument<'a>]) -> Read<TermId> {
        let [binder, list, body] = quantifier_parts(text)?;
        let (variables, rest) = operands.split_at(list.items().count());
        let variables = self.settle_each(variables)?;
        let formula = self.settle(rest[0], Some(SortId::BOOL))?;
        let mut rest = &rest[1..];
        let mut patterns = Terms::new();
        for list in attribute_values(body, ":pattern") {
            let (own, later) =
                rest.split_at(rest.partition_point(|term| term.text.span().end <= list.span().end));
            if !own.is_empty() {
                let terms = self.settle_each(own)?;
                patterns.push(self.store.pattern(&terms));
            }
            rest = later;
        }
        self.keep_quantifier_attributes(body, &variables);
        Ok(match binder.word() {
            "forall" => self.store.forall(&variables, formula, &patterns),
            _ => self.store.exists(&variables, formula, &patterns),
        })
    }

    fn settle_each(&mut self, args: &[Argument<'a>]) -> Read<Terms> {
        args.iter().map(|&arg| self.settle(arg, None)).collect()
    }
}

fn quantifier_parts(text: Sexpr<'_>) -> Read<[Sexpr<'_>; 3]> {
    let form = || format!("`({} ((NAME SORT) ...) FORMULA)`", text.head());
    text.exactly().ok_or_else(|| text.expected(&form()))
}
