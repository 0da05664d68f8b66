//! Prints a script, declaring sorts and symbols as they are first needed in each scope.

use std::fmt::Write;
use std::io;
use std::rc::Rc;

use super::Dialect;
use super::names::{Named, Names};
use super::term::{Printer, worth_naming};
use crate::logic::{
    Backtrack, Op, OrderedSet, Scoped, Sort, Store, TermId, TermMap, TermSet, backtrack,
};

/// What the script has in scope.
#[derive(Default)]
pub(super) struct Scope {
    pub declared: Scoped<OrderedSet<Named>>,
    /// The terms that have been written, and so have their declarations.
    seen: Scoped<TermSet>,
    defined: Scoped<TermMap<Rc<str>>>,
}

backtrack!(Scope { scoped: declared, seen, defined });

/// Writes the commands of a script one at a time.
pub struct ScriptWriter {
    pub(super) dialect: Dialect,
    pub(super) names: Names,
    pub(super) scope: Scope,
    /// The text that is not yet taken.
    pub out: String,
}

impl ScriptWriter {
    pub fn new(dialect: Dialect, names: Names) -> Self {
        Self { dialect, names, scope: Scope::default(), out: String::new() }
    }

    pub(super) fn printer<'a>(&'a mut self, store: &'a Store) -> (Printer<'a>, &'a mut String) {
        let printer = Printer {
            store,
            names: &mut self.names,
            dialect: self.dialect,
            defined: &self.scope.defined,
            spelling: None,
        };
        (printer, &mut self.out)
    }

    pub fn push(&mut self, count: usize) {
        for _ in 0..count {
            self.scope.push();
        }
        let _ = writeln!(self.out, "(push {count})");
    }

    pub fn pop(&mut self, count: usize) {
        for _ in 0..count {
            self.scope.pop();
        }
        let _ = writeln!(self.out, "(pop {count})");
    }

    pub fn assert(&mut self, store: &Store, formulas: &[TermId]) {
        self.prepare(store, formulas);
        for &formula in formulas {
            self.write_assertion(store, formula);
        }
    }

    /// Like [`Self::assert`], but moves the text on to `sink` whenever enough has gathered.
    pub fn assert_to(
        &mut self,
        store: &Store,
        formulas: &[TermId],
        sink: &mut dyn io::Write,
    ) -> io::Result<()> {
        const PIECE: usize = 1 << 16;
        self.prepare(store, formulas);
        for &formula in formulas {
            self.write_assertion(store, formula);
            if self.out.len() >= PIECE {
                sink.write_all(self.out.as_bytes())?;
                self.out.clear();
            }
        }
        Ok(())
    }

    fn write_assertion(&mut self, store: &Store, formula: TermId) {
        let (mut printer, out) = self.printer(store);
        out.push_str("(assert ");
        printer.term(out, formula);
        out.push_str(")\n");
    }

    pub fn reset(&mut self) {
        self.scope = Scope::default();
        self.out.push_str("(reset)\n");
    }

    /// Writes a check under assumptions that are literals, and gives the text of each.
    pub fn check(&mut self, store: &Store, assumptions: &[TermId]) -> Vec<String> {
        self.prepare(store, assumptions);
        let literals: Vec<String> =
            assumptions.iter().map(|&assumption| self.text(store, assumption)).collect();
        if literals.is_empty() {
            self.out.push_str("(check-sat)\n");
        } else {
            let _ = writeln!(self.out, "(check-sat-assuming ({}))", literals.join(" "));
        }
        literals
    }

    /// The text of a term whose symbols are declared.
    pub fn text(&mut self, store: &Store, term: TermId) -> String {
        let mut text = String::new();
        self.printer(store).0.term(&mut text, term);
        text
    }

    /// Gives each of `terms` a name where that saves text, so that mentioning them all stays linear.
    pub fn name_all(&mut self, store: &Store, terms: &[TermId]) {
        self.prepare(store, &[terms, terms].concat());
    }

    /// Declares what `roots` need, and defines the terms that they share with each other or with
    /// earlier commands.
    fn prepare(&mut self, store: &Store, roots: &[TermId]) {
        self.names.reserve(store);
        let terms = store.subterms_where(roots, |term| !self.scope.defined.contains(term));
        self.define_macros(store, terms.keys());
        let mut uses: Vec<u8> =
            terms.keys().iter().map(|&term| u8::from(self.scope.seen.contains(term))).collect();
        for &used in terms.keys().iter().flat_map(|&term| store.args(term)).chain(roots) {
            if let Some(place) = terms.position(used) {
                uses[place] = uses[place].saturating_add(1);
            }
        }
        let mut numbered = Vec::new();
        for (place, &term) in terms.keys().iter().enumerate() {
            if !self.scope.seen.contains(term) {
                self.declare_for(store, term);
                if self.dialect.is_numbered() && is_open_carried(store, term) {
                    numbered.push(term);
                    uses[place] = uses[place].saturating_add(1);
                }
            }
        }
        // What lies outside all quantifiers has no free variable.
        let closed = store.polarities(roots, |term| store.has_quantifier(term));
        let is_shared = |place: usize| {
            let term = terms.keys()[place];
            uses[place] > 1 && (!store.has_variable(term) || closed.contains(term))
        };
        let named = worth_naming(store, &terms, is_shared);
        if self.scope.seen.is_empty() {
            // The first batch is often the whole script, and too large to copy.
            *self.scope.seen = terms;
        } else {
            for &term in terms.keys() {
                self.scope.seen.add(term);
            }
        }
        for term in named {
            self.define(store, term);
        }
        for term in numbered {
            self.bound_number(store, term);
        }
    }

    fn define(&mut self, store: &Store, term: TermId) {
        let name = self.names.numbered("t");
        let (mut printer, out) = self.printer(store);
        let _ = write!(out, "(define-fun {name} () ");
        printer.sort(out, store.sort_of(term));
        out.push(' ');
        printer.term(out, term);
        out.push_str(")\n");
        self.scope.defined.insert(term, name);
    }

    /// Asserts that the integer for `term` is the number of some value.
    fn bound_number(&mut self, store: &Store, term: TermId) {
        let Sort::Carried(sort) = store.sort(store.sort_of(term)) else { return };
        let text = self.text(store, term);
        let _ = match sort.cardinality() {
            Some(count) => writeln!(self.out, "(assert (and (<= 0 {text}) (< {text} {count})))"),
            None => writeln!(self.out, "(assert (<= 0 {text}))"),
        };
    }
}

/// Whether `term` has a carried sort, and a value that is the solver's to choose.
fn is_open_carried(store: &Store, term: TermId) -> bool {
    matches!(store.sort(store.sort_of(term)), Sort::Carried(_))
        && !matches!(store.op(term), Op::Literal(_) | Op::Ite)
}
