//! Walks a term with a stack of tasks, and deals with binders and literals.

use std::rc::Rc;

use smallvec::SmallVec;

use super::arguments::{Argument, Unresolved};
use super::scope::Entry;
use super::{Checker, Read};
use crate::logic::{Definition, SortId, TermId, TermSet, Terms};
use crate::syntax::smtlib::sexpr::{Items, Kind, Sexpr};
use crate::syntax::smtlib::symbol_text;
use crate::syntax::smtlib::vocabulary::unsupported_feature;
use crate::syntax::{Labelled, Mistake, numerals};

/// A term, or an application such as `nil` whose sort must come from its context.
#[derive(Clone, Copy)]
pub enum Operand {
    Term(TermId),
    Unresolved(usize),
}

enum Task<'a> {
    /// Reads each of these, leaving one result per item.
    Each(Items<'a>),
    One(Sexpr<'a>),
    Apply {
        head: Sexpr<'a>,
        whole: Sexpr<'a>,
        base: usize,
    },
    Ascribe(SortId),
    Let {
        bindings: Sexpr<'a>,
        body: Sexpr<'a>,
        base: usize,
    },
    UnbindTo(usize),
    Quantify {
        whole: Sexpr<'a>,
        variables: Vec<TermId>,
        patterns: Vec<usize>,
        base: usize,
    },
    Annotate(Sexpr<'a>),
    Case {
        case: Sexpr<'a>,
        base: usize,
    },
    Match {
        whole: Sexpr<'a>,
        base: usize,
    },
}

struct Walk<'a> {
    tasks: SmallVec<[Task<'a>; 8]>,
    results: SmallVec<[Argument<'a>; 8]>,
    unresolved: Unresolved<'a>,
}

/// The values of the attributes of `(! TERM ...)` that have this keyword.
fn attributes<'a>(annotated: Sexpr<'a>, keyword: &str) -> impl Iterator<Item = Sexpr<'a>> {
    let pairs =
        annotated.items().zip(annotated.items().skip(1)).filter(move |_| annotated.head() == "!");
    pairs.filter_map(move |(key, value)| {
        (key.kind() == Kind::Keyword && key.text() == keyword).then_some(value)
    })
}

impl Checker<'_> {
    pub(super) fn term(&mut self, text: Sexpr<'_>, sort: Option<SortId>) -> Read<TermId> {
        let mut walk =
            Walk { tasks: SmallVec::new(), results: SmallVec::new(), unresolved: Vec::new() };
        self.start(text, &mut walk)?;
        while let Some(task) = walk.tasks.last_mut() {
            let next = if let Task::Each(items) = task { items.next() } else { None };
            match next {
                Some(item) => self.start(item, &mut walk)?,
                None => walk.tasks.pop().map_or(Ok(()), |task| self.resume(task, &mut walk))?,
            }
        }
        self.settle(walk.results[0], sort, &mut walk.unresolved)
    }

    fn start<'a>(&mut self, text: Sexpr<'a>, walk: &mut Walk<'a>) -> Read<()> {
        if text.kind() != Kind::List {
            let operand = self.atom(text, &mut walk.unresolved)?;
            walk.results.push(Argument { operand, text });
            return Ok(());
        }
        let mut items = text.items();
        let base = walk.results.len();
        let head = items.next().ok_or_else(|| text.expected("a term"))?;
        match head.word() {
            "let" => {
                let [_, bindings, body] = text.shaped("(let ((NAME TERM) ...) TERM)")?;
                walk.tasks.push(Task::Let { bindings, body, base });
                let first = walk.tasks.len();
                for binding in bindings.list("a list of bindings")? {
                    walk.tasks.push(Task::One(binding.shaped::<2>("(NAME TERM)")?[1]));
                }
                walk.tasks[first..].reverse();
            }
            "forall" | "exists" => {
                let [_, variables, body] =
                    text.shaped(&format!("({} ((NAME SORT) ...) FORMULA)", head.word()))?;
                walk.tasks.push(Task::UnbindTo(self.scope.binding_count()));
                let lists: Vec<Sexpr<'a>> = attributes(body, ":pattern").collect();
                let patterns: Vec<usize> = lists.iter().map(|list| list.items().count()).collect();
                walk.tasks.push(Task::Quantify {
                    whole: text,
                    variables: self.bind_variables(variables)?,
                    patterns,
                    base,
                });
                walk.tasks.extend(lists.iter().rev().map(|list| Task::Each(list.items())));
                walk.tasks.push(Task::One(body));
            }
            "!" => walk.tasks.extend([
                Task::Annotate(text),
                Task::One(items.next().ok_or_else(|| text.expected("`(! TERM :KEY VALUE)`"))?),
            ]),
            "match" => {
                let [_, subject, cases] = text.shaped("(match TERM ((PATTERN TERM) ...))")?;
                walk.tasks.push(Task::Match { whole: text, base });
                let cases: Vec<Sexpr<'a>> = cases.list("a list of cases")?.collect();
                walk.tasks.extend(cases.into_iter().rev().map(|case| Task::Case { case, base }));
                walk.tasks.push(Task::One(subject));
            }
            "as" => {
                let [_, inner, sort] = text.shaped("(as NAME SORT)")?;
                walk.tasks.extend([Task::Ascribe(self.sort(sort)?), Task::One(inner)]);
            }
            "_" => walk.tasks.push(Task::Apply { head: text, whole: text, base }),
            "lambda" if self.scope.entries("lambda").is_empty() => {
                return Err(head.error(Mistake::Unsupported(
                    unsupported_feature("lambda").unwrap_or_default().to_owned(),
                )));
            }
            _ => walk.tasks.extend([Task::Apply { head, whole: text, base }, Task::Each(items)]),
        }
        Ok(())
    }

    fn resume<'a>(&mut self, task: Task<'a>, walk: &mut Walk<'a>) -> Read<()> {
        let Walk { tasks, results, unresolved } = walk;
        let last: usize = results.len().saturating_sub(1);
        let (operand, text, base): (Operand, Sexpr<'a>, usize) = match task {
            Task::Each(_) => return Ok(()),
            Task::One(text) => return self.start(text, walk),
            Task::UnbindTo(count) => {
                self.scope.unbind_to(count);
                return Ok(());
            }
            Task::Apply { head, whole, base } => {
                (self.apply(head, whole, &results[base..], unresolved)?, whole, base)
            }
            Task::Ascribe(sort) => (
                Operand::Term(self.settle(results[last], Some(sort), unresolved)?),
                results[last].text,
                last,
            ),
            Task::Let { bindings, body, base } => {
                tasks.extend([Task::UnbindTo(self.scope.binding_count()), Task::One(body)]);
                for (binding, value) in bindings.items().zip(results.drain(base..)) {
                    self.scope.bind(binding.shaped::<2>("(NAME TERM)")?[0].name()?, value.operand);
                }
                return Ok(());
            }
            Task::Quantify { whole, variables, patterns, base } => {
                let body: TermId = self.settle(results[base], Some(SortId::BOOL), unresolved)?;
                let mut parts = results[base + 1..].iter();
                let mut triggers: Terms = Terms::new();
                for length in patterns.into_iter().filter(|&length| length > 0) {
                    let terms = parts
                        .by_ref()
                        .take(length)
                        .map(|&part| self.settle(part, None, unresolved));
                    let terms: Terms = terms.collect::<Read<_>>()?;
                    triggers.push(self.store.pattern(&terms));
                }
                let formula = match whole.head() {
                    "forall" => self.store.forall(&variables, body, &triggers),
                    _ => self.store.exists(&variables, body, &triggers),
                };
                (Operand::Term(formula), whole, base)
            }
            Task::Annotate(whole) => {
                for name in attributes(whole, ":named") {
                    let term = self.settle(results[last], None, unresolved)?;
                    self.name_term(name, term)?;
                }
                return Ok(());
            }
            Task::Case { case, base } => {
                let [pattern, body] = case.shaped("(PATTERN TERM)")?;
                let subject = self.settle(results[base], None, unresolved)?;
                tasks.extend([Task::UnbindTo(self.scope.binding_count()), Task::One(body)]);
                return self.bind_pattern(pattern, subject, results[base].text);
            }
            Task::Match { whole, base } => (
                Operand::Term(self.finish_match(whole, &results[base..], unresolved)?),
                whole,
                base,
            ),
        };
        results.truncate(base);
        results.push(Argument { operand, text });
        Ok(())
    }

    fn name_term(&mut self, name: Sexpr<'_>, term: TermId) -> Read<()> {
        let variables = self.store.subterms_where(&[term], |part| self.store.has_variable(part));
        let binders = variables.keys().iter().filter_map(|&part| self.store.quantifier(part));
        let bound: TermSet = binders.flat_map(|(variables, ..)| variables).copied().collect();
        if variables
            .keys()
            .iter()
            .any(|&part| self.store.args(part).is_empty() && !bound.contains(part))
        {
            return Err(name
                .error(Mistake::Invalid("a named term may not hold a bound variable".to_owned())));
        }
        // Princess gives one name to several assertions to make them one partition.
        let text = name.name()?;
        if !matches!(self.scope.entries(text), [.., Entry::Macro(_)]) {
            self.new_name(name, &[], self.store.sort_of(term))?;
            self.scope.define(
                text,
                Entry::Macro(Rc::new(Definition { parameters: Vec::new(), body: term })),
            );
        }
        self.scope.labels.push(Labelled { label: symbol_text(text).into_owned(), term });
        Ok(())
    }

    fn atom<'a>(&mut self, text: Sexpr<'a>, unresolved: &mut Unresolved<'a>) -> Read<Operand> {
        let literal = match text.kind() {
            Kind::Symbol | Kind::Quoted => {
                let meanings = self.scope.meanings(text.name()?);
                return match meanings.map(|meanings| (meanings.local, &meanings.entries[..])) {
                    Some((Some(local), _)) => Ok(local),
                    Some((None, &[Entry::Symbol(symbol)]))
                        if self.store.symbol(symbol).parameters.is_empty() =>
                    {
                        Ok(Operand::Term(self.store.apply(symbol, &[])))
                    }
                    _ => self.apply(text, text, &[], unresolved),
                };
            }
            Kind::Number => self.number(text.text()),
            Kind::Bits => numerals::bits(text.text())
                .map(|(value, width)| self.store.bit_vector(&value, width)),
            Kind::String => Err(Mistake::Unsupported("strings".to_owned())),
            Kind::Keyword | Kind::List => return Err(text.expected("a term")),
        };
        literal.map(Operand::Term).map_err(|error| text.error(error))
    }

    pub(super) fn number(&mut self, digits: &str) -> Result<TermId, Mistake> {
        if self.scope.real_numerals || digits.contains('.') {
            numerals::decimal(digits).map(|value| self.store.real(value))
        } else {
            numerals::integer(digits, 10).map(|value| self.store.int(value))
        }
    }
}
