//! The names in scope, and the assertion levels that they belong to.

use std::rc::Rc;

use smallvec::SmallVec;

use super::datatypes::Template;
use super::sorts::SortExpr;
use super::terms::Operand;
use crate::logic::{Definition, OrderedMap, SortId, Store, SymbolId, TermId};
use crate::syntax::{Labelled, Span};

/// One meaning of a function name. Names may be overloaded.
#[derive(Clone)]
pub enum Entry {
    Symbol(SymbolId),
    Macro(Rc<Definition>),
    /// A constructor of a parametric datatype.
    Constructor {
        template: usize,
        constructor: usize,
    },
    Selector {
        template: usize,
        constructor: usize,
        field: usize,
    },
}

#[derive(Clone)]
pub enum SortDefinition {
    Plain(SortId),
    /// A parametric datatype or uninterpreted sort.
    Template(usize),
    Alias {
        arity: usize,
        body: Rc<SortExpr>,
    },
}

#[derive(Default)]
pub struct Meanings {
    pub local: Option<Operand>,
    pub entries: SmallVec<[Entry; 1]>,
}

pub struct Assertion {
    pub formula: TermId,
    pub name: Option<Box<str>>,
    pub span: Span,
}

#[derive(Clone, Copy, Default)]
pub struct Mark {
    entries: usize,
    sorts: usize,
    functions: usize,
    labels: usize,
    assertions: usize,
}

#[derive(Default)]
pub struct Scope {
    names: OrderedMap<Box<str>, Meanings>,
    /// The name that got each entry, oldest first.
    entries: Vec<usize>,
    /// What each local binding hides.
    hidden: Vec<(usize, Option<Operand>)>,
    pub sorts: OrderedMap<Box<str>, SortDefinition>,
    pub templates: Vec<Template>,
    pub instances: OrderedMap<(usize, Vec<SortId>), SortId>,
    /// For an instance or array sort: its template, and its depth and length when written out.
    pub origins: OrderedMap<SortId, (Option<usize>, usize, usize)>,
    pub functions: Vec<SymbolId>,
    /// The terms that have a `:named` attribute.
    pub labels: Vec<Labelled>,
    pub assertions: Vec<Assertion>,
    pub levels: Vec<Mark>,
    pub global_declarations: bool,
    pub real_numerals: bool,
    pub horn: bool,
}

impl Scope {
    pub fn meanings(&self, name: &str) -> Option<&Meanings> {
        self.names.get(name)
    }

    pub fn entries(&self, name: &str) -> &[Entry] {
        self.meanings(name).map_or(&[], |meanings| &meanings.entries)
    }

    pub fn known_names(&self) -> impl Iterator<Item = &str> {
        let known = self
            .names
            .iter()
            .filter(|(_, meanings)| meanings.local.is_some() || !meanings.entries.is_empty());
        known.map(|(name, _)| &**name)
    }

    fn slot(&mut self, name: &str) -> usize {
        self.names
            .get_index_of(name)
            .unwrap_or_else(|| self.names.insert_full(name.into(), Meanings::default()).0)
    }

    pub fn define(&mut self, name: &str, entry: Entry) {
        let slot = self.slot(name);
        self.names[slot].entries.push(entry);
        self.entries.push(slot);
    }

    pub fn define_sort(&mut self, name: &str, definition: SortDefinition) {
        self.sorts.insert(name.into(), definition);
    }

    /// Names the constructors and selectors of a datatype without parameters.
    pub fn define_constructors(&mut self, store: &Store, sort: SortId) {
        for &constructor in store.constructors(sort) {
            for &symbol in [constructor].iter().chain(store.selectors(constructor)) {
                self.define(&store.symbol(symbol).name, Entry::Symbol(symbol));
            }
        }
    }

    pub fn bind(&mut self, name: &str, value: Operand) {
        let slot = self.slot(name);
        self.hidden.push((slot, self.names[slot].local.replace(value)));
    }

    pub fn binding_count(&self) -> usize {
        self.hidden.len()
    }

    /// Ends all local bindings but the first `count`.
    pub fn unbind_to(&mut self, count: usize) {
        for (slot, hidden) in self.hidden.drain(count..).rev() {
            self.names[slot].local = hidden;
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            entries: self.entries.len(),
            sorts: self.sorts.len(),
            functions: self.functions.len(),
            labels: self.labels.len(),
            assertions: self.assertions.len(),
        }
    }

    pub fn undo(&mut self, mark: Mark, with_declarations: bool) {
        self.unbind_to(0);
        self.assertions.truncate(mark.assertions);
        if with_declarations {
            for slot in self.entries.drain(mark.entries.min(self.entries.len())..) {
                self.names[slot].entries.pop();
            }
            self.sorts.truncate(mark.sorts);
            self.functions.truncate(mark.functions);
            self.labels.truncate(mark.labels);
        }
    }

    /// Forgets the datatypes and instances from sort number `first` on.
    pub fn abandon_sorts_from(&mut self, store: &mut Store, first: usize) {
        store.abandon_datatypes_from(first);
        while self.instances.last().is_some_and(|(_, sort)| sort.index() >= first) {
            self.instances.pop();
        }
    }
}
