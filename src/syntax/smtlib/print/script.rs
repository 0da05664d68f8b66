//! Prints a script, declaring sorts and symbols as they are first needed in each scope.

use std::fmt::Write;
use std::rc::Rc;

use super::Dialect;
use super::names::{Named, Names};
use super::term::{Printer, worth_naming};
use crate::logic::{OrderedSet, Store, TermId, TermMap, TermSet};

pub struct ScriptWriter {
    pub(super) dialect: Dialect,
    pub(super) names: Names,
    /// The text that is not yet taken.
    pub out: String,
    pub(super) declared: OrderedSet<Named>,
    seen: TermSet,
    pub(super) defined: TermMap<Rc<str>>,
    levels: Vec<[usize; 3]>,
}

impl ScriptWriter {
    pub fn new(dialect: Dialect, names: Names) -> Self {
        let (declared, seen, defined) = Default::default();
        Self { dialect, names, out: String::new(), declared, seen, defined, levels: Vec::new() }
    }

    pub(super) fn printer<'a>(&'a mut self, store: &'a Store) -> (Printer<'a>, &'a mut String) {
        (
            Printer {
                store,
                names: &mut self.names,
                dialect: self.dialect,
                defined: &self.defined,
                spelling: None,
            },
            &mut self.out,
        )
    }

    pub fn push(&mut self, count: usize) {
        let level = [self.declared.len(), self.seen.len(), self.defined.len()];
        self.levels.resize(self.levels.len() + count, level);
        let _ = writeln!(self.out, "(push {count})");
    }

    pub fn pop(&mut self, count: usize) {
        if let Some(&[declared, seen, defined]) =
            self.levels.split_off(self.levels.len() - count).first()
        {
            self.declared.truncate(declared);
            self.seen.truncate(seen);
            self.defined.truncate(defined);
        }
        let _ = writeln!(self.out, "(pop {count})");
    }

    pub fn assert(&mut self, store: &Store, formulas: &[TermId]) {
        self.prepare(store, formulas);
        let (mut printer, out) = self.printer(store);
        for &formula in formulas {
            out.push_str("(assert ");
            printer.term(out, formula);
            out.push_str(")\n");
        }
    }

    pub fn reset(&mut self) {
        *self = Self {
            out: std::mem::take(&mut self.out) + "(reset)\n",
            ..Self::new(self.dialect, std::mem::take(&mut self.names))
        };
    }

    /// Writes a check under assumptions that are literals, and gives the text of each.
    pub fn check(&mut self, store: &Store, assumptions: &[TermId]) -> Vec<String> {
        self.prepare(store, assumptions);
        let literals: Vec<String> =
            assumptions.iter().map(|&assumption| self.text(store, assumption)).collect();
        match literals[..] {
            [] => self.out.push_str("(check-sat)\n"),
            _ => self.out.push_str(&format!("(check-sat-assuming ({}))\n", literals.join(" "))),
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
        let terms = store.subterms_where(roots, |term| !self.defined.contains(term));
        let mut uses: Vec<u8> =
            terms.keys().iter().map(|&term| u8::from(self.seen.contains(term))).collect();
        for &used in terms.keys().iter().flat_map(|&term| store.args(term)).chain(roots) {
            if let Some(place) = terms.position(used) {
                uses[place] = uses[place].saturating_add(1);
            }
        }
        for &term in terms.keys() {
            if self.seen.add(term) {
                self.declare_for(store, term);
            }
        }
        let closed: TermSet = store
            .polarities(roots, |term| store.has_quantifier(term))
            .keys()
            .iter()
            .copied()
            .collect();
        let nameable = |term: TermId| !store.has_variable(term) || closed.contains(term);
        let uses_of = |term: TermId| {
            terms.position(term).filter(|_| nameable(term)).map_or(0, |place| uses[place].into())
        };
        for term in worth_naming(store, terms.keys(), uses_of) {
            let name = self.names.numbered("t");
            let (mut printer, out) = self.printer(store);
            let _ = write!(out, "(define-fun {name} () ");
            printer.sort(out, store.sort_of(term));
            out.push(' ');
            printer.term(out, term);
            out.push_str(")\n");
            self.defined.insert(term, name);
        }
    }
}
