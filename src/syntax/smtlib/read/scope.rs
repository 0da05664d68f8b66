//! What the reader remembers from one command to the next.

use super::declared::{Declared, Entry};
use super::sort_expr::{Origin, Template};
use crate::logic::{
    Backtrack, Definition, Map, OrderedMap, Saved, Scoped, Set, SortId, Store, SymbolId, TermId,
    Truncate, backtrack,
};
use crate::syntax::{Labelled, Located, Span};

/// An `assert` command, with the `:named` attribute of its formula.
pub struct Assertion {
    pub formula: TermId,
    pub name: Option<Box<str>>,
    pub span: Span,
}

/// A formula with Z3's attribute `:lblpos` or `:lblneg`.
#[derive(Clone, Debug)]
pub struct Label {
    pub name: String,
    pub term: TermId,
    /// The value at which the label is reported.
    pub positive: bool,
}

/// The instances of parametric sorts. Like the sorts themselves, they outlive a `pop`.
#[derive(Default)]
pub struct Instances {
    pub templates: Vec<Template>,
    /// The sort for a template and its arguments, oldest first.
    pub sorts: OrderedMap<(usize, Vec<SortId>), SortId>,
    pub origins: Map<SortId, Origin>,
    /// The templates of predefined datatypes that have been used, by name and arity.
    pub predefined: Map<(&'static str, usize), usize>,
    /// Their constructors and selectors. These give way to the user's names.
    pub predefined_members: Map<String, Vec<Entry>>,
}

impl Instances {
    /// The template that `sort` is an instance of.
    pub fn template_of(&self, sort: SortId) -> Option<usize> {
        self.origins.get(&sort)?.template
    }

    /// Forgets the datatypes and instances from sort number `first` on.
    pub fn abandon_from(&mut self, store: &mut Store, first: usize) {
        store.abandon_datatypes_from(first);
        while self.sorts.last().is_some_and(|(_, sort)| sort.index() >= first) {
            self.sorts.pop();
        }
    }
}

/// A polymorphic assertion, and the constant that is asserted in its place.
#[derive(Clone, Copy)]
pub struct Schema {
    pub guard: TermId,
    pub formula: TermId,
}

/// What is known of polymorphic functions. It is looked up by symbol, and so needs no scopes.
#[derive(Default)]
pub struct PolymorphicFunctions {
    /// For each of them and each of their instances: the function as it was declared.
    pub bases: Map<SymbolId, SymbolId>,
    /// The recursive ones. A definition is missing while it is being read.
    pub definitions: Map<SymbolId, Option<Definition>>,
}

/// The state before a command, to return to if it fails.
pub struct Savepoint {
    declarations: usize,
    assertions: usize,
    labels: usize,
    warnings: usize,
    sorts: usize,
    features: Features,
}

/// Constructs that a script has used since it began.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub finite_sets: bool,
    pub quantifiers_or_recursion: bool,
    pub sort_parameters: bool,
}

/// The declarations, the assertions and the settings of a script.
#[derive(Default)]
pub struct Scope {
    pub declared: Scoped<Declared>,
    pub assertions: Scoped<Vec<Assertion>>,
    pub labels: Scoped<Vec<Label>>,
    pub schemas: Scoped<Vec<Schema>>,
    /// How many of the axioms have been asserted in the open levels.
    stated_axioms: Saved<usize>,
    pub instances: Instances,
    pub polymorphic: PolymorphicFunctions,
    pub features: Features,
    pub warnings: Vec<Located>,
    /// Whether the logic has no integers, so that `1` is a real.
    pub real_numerals: bool,
    pub horn: bool,
    /// The constants of Z3's `declare-var`, which a rule is closed over.
    pub rule_variables: Set<SymbolId>,
    /// Whether to read as Z3 does where that departs from the standard.
    pub follows_z3: bool,
    /// Whether time has run out, so that assertions are no longer read.
    pub skims: bool,
}

backtrack!(Scope {
    scoped: declared, assertions, labels, schemas, stated_axioms;
    kept: instances, polymorphic, features, warnings, real_numerals, horn, rule_variables, follows_z3,
        skims;
});

impl Scope {
    /// The number of open levels.
    pub fn depth(&self) -> usize {
        self.assertions.lengths().len()
    }

    pub fn reset_assertions(&mut self) {
        for _ in 0..self.depth() {
            self.pop();
        }
        self.declared.cut_to(0);
        self.drop_assertions();
    }

    /// Z3's `reset-assertions`, which keeps the levels and the declarations.
    pub fn drop_assertions(&mut self) {
        let depth = self.depth();
        self.assertions = Scoped::default();
        self.labels = Scoped::default();
        self.schemas = Scoped::default();
        self.stated_axioms = Saved::default();
        for _ in 0..depth {
            self.assertions.push();
            self.labels.push();
            self.schemas.push();
            self.stated_axioms.push();
        }
    }

    pub fn reset(&mut self) {
        *self = Self { follows_z3: self.follows_z3, skims: self.skims, ..Self::default() };
    }

    pub fn global_declarations(&self) -> bool {
        self.declared.is_global
    }

    pub fn set_global_declarations(&mut self, is_global: bool) {
        self.declared.is_global = is_global;
    }

    /// The meanings that the user has given to a name.
    pub fn entries(&self, name: &str) -> &[Entry] {
        self.declared.entries(name)
    }

    /// The meanings of a name as a member of a predefined datatype.
    pub fn predefined_entries(&self, name: &str) -> &[Entry] {
        self.instances.predefined_members.get(name).map_or(&[], Vec::as_slice)
    }

    /// The user's meanings of a name, then the predefined ones.
    pub fn all_entries(&self, name: &str) -> impl Iterator<Item = &Entry> {
        self.entries(name).iter().chain(self.predefined_entries(name))
    }

    pub fn functions(&self) -> &[SymbolId] {
        self.declared.functions()
    }

    /// The terms that have a `:named` attribute.
    pub fn named_terms(&self) -> &[Labelled] {
        self.declared.named_terms()
    }

    /// The formulas that hold although no command asserts them.
    pub fn axioms(&self) -> Vec<TermId> {
        self.declared.axioms().iter().copied().collect()
    }

    /// The axioms that are new, or that a `pop` has dropped while their global declaration stays.
    pub fn take_unstated_axioms(&mut self) -> Vec<TermId> {
        let axioms = self.declared.axioms();
        let stated = std::mem::replace(&mut *self.stated_axioms, axioms.len());
        axioms.iter().skip(stated).copied().collect()
    }

    pub fn savepoint(&self, store: &Store) -> Savepoint {
        Savepoint {
            declarations: self.declared.length(),
            assertions: self.assertions.len(),
            labels: self.labels.len(),
            warnings: self.warnings.len(),
            sorts: store.sort_count(),
            features: self.features,
        }
    }

    pub fn roll_back(&mut self, store: &mut Store, savepoint: Savepoint) {
        self.declared.undo_to(savepoint.declarations);
        self.assertions.truncate(savepoint.assertions);
        self.labels.truncate(savepoint.labels);
        self.warnings.truncate(savepoint.warnings);
        self.instances.abandon_from(store, savepoint.sorts);
        self.features = savepoint.features;
    }
}
