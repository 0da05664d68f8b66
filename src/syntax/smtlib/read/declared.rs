//! Everything that a script has declared, with a trail by which it is taken back.

use std::rc::Rc;

use smallvec::SmallVec;

use super::sort_expr::SortDefinition;
use crate::logic::{Definition, OrderedMap, OrderedSet, SortId, Store, SymbolId, TermId, Truncate};
use crate::syntax::Labelled;

/// One meaning of a function name. Names may be overloaded.
#[derive(Clone)]
pub enum Entry {
    Symbol(SymbolId),
    Macro(Rc<Definition>),
    /// A term with a `:named` attribute.
    Named(TermId),
    /// A symbol or macro with sort parameters.
    Polymorphic(Rc<Entry>),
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

/// Identifies a function that the reader makes on demand, with the sorts of its parameters and
/// its result.
#[derive(PartialEq, Eq, Hash)]
pub enum AuxiliaryKey {
    Operator(String, Vec<SortId>),
    /// An instance of this polymorphic function.
    Instance(SymbolId, Vec<SortId>),
}

/// The guard of a polymorphic assertion, and a sort for each of its parameters.
pub type SchemaKey = (TermId, Vec<SortId>);

/// A step of the trail: which table has grown.
enum Addition {
    /// A meaning of the name at this place of `names`.
    Entry(u32),
    Sort,
    Function,
    NamedTerm,
    Auxiliary,
    SchemaInstance,
    Axiom,
}

/// The names of sorts and functions, and what belongs to them.
#[derive(Default)]
pub struct Declared {
    names: OrderedMap<Box<str>, SmallVec<[Entry; 1]>>,
    sorts: OrderedMap<Box<str>, SortDefinition>,
    functions: Vec<SymbolId>,
    named_terms: Vec<Labelled>,
    auxiliaries: OrderedMap<AuxiliaryKey, SymbolId>,
    schema_instances: OrderedMap<SchemaKey, TermId>,
    axioms: OrderedSet<TermId>,
    trail: Vec<Addition>,
    /// Whether declarations outlive a `pop`.
    pub is_global: bool,
}

impl Declared {
    pub fn entries(&self, name: &str) -> &[Entry] {
        self.names.get(name).map_or(&[], |entries| entries)
    }

    pub fn function_names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().filter(|(_, entries)| !entries.is_empty()).map(|(name, _)| &**name)
    }

    pub fn define(&mut self, name: &str, entry: Entry) {
        let slot = self.names.entry(name.into());
        self.trail.push(Addition::Entry(slot.index() as u32));
        slot.or_default().push(entry);
    }

    /// Gives a symbol its own name. If only the sort of the result tells it from another
    /// meaning of that name, an answer has to show that sort.
    pub fn define_symbol(&mut self, store: &mut Store, symbol: SymbolId) {
        self.define(&store.symbol(symbol).name, Entry::Symbol(symbol));
        let Some(&Addition::Entry(slot)) = self.trail.last() else { return };
        let [earlier @ .., _] = &self.names[slot as usize][..] else { return };
        for entry in earlier {
            match *entry {
                Entry::Symbol(other)
                    if store.symbol(other).parameters != store.symbol(symbol).parameters =>
                {
                    continue;
                }
                Entry::Symbol(other) => store.mark_ambiguous(other),
                _ => {}
            }
            store.mark_ambiguous(symbol);
        }
    }

    /// Names the constructors and selectors of a datatype without parameters.
    pub fn define_constructors(&mut self, store: &mut Store, sort: SortId) {
        self.names.reserve(store.constructors(sort).len());
        for constructor in store.constructors(sort).to_vec() {
            self.define_symbol(store, constructor);
            for &selector in store.selectors(constructor) {
                self.define(&store.symbol(selector).name, Entry::Symbol(selector));
            }
        }
    }

    pub fn sort(&self, name: &str) -> Option<&SortDefinition> {
        self.sorts.get(name)
    }

    pub fn sort_names(&self) -> impl Iterator<Item = &str> {
        self.sorts.keys().map(|name| &**name)
    }

    pub fn define_sort(&mut self, name: &str, definition: SortDefinition) {
        if self.sorts.insert(name.into(), definition).is_none() {
            self.trail.push(Addition::Sort);
        }
    }

    /// The uninterpreted functions and constants, which a model shows.
    pub fn functions(&self) -> &[SymbolId] {
        &self.functions
    }

    pub fn add_function(&mut self, function: SymbolId) {
        self.functions.push(function);
        self.trail.push(Addition::Function);
    }

    pub fn named_terms(&self) -> &[Labelled] {
        &self.named_terms
    }

    pub fn add_named_term(&mut self, named: Labelled) {
        self.named_terms.push(named);
        self.trail.push(Addition::NamedTerm);
    }

    pub fn auxiliary(&self, key: &AuxiliaryKey) -> Option<SymbolId> {
        self.auxiliaries.get(key).copied()
    }

    pub fn add_auxiliary(&mut self, key: AuxiliaryKey, function: SymbolId) {
        if self.auxiliaries.insert(key, function).is_none() {
            self.trail.push(Addition::Auxiliary);
        }
    }

    pub fn schema_instance(&self, key: &SchemaKey) -> Option<TermId> {
        self.schema_instances.get(key).copied()
    }

    pub fn add_schema_instance(&mut self, key: SchemaKey, instance: TermId) {
        if self.schema_instances.insert(key, instance).is_none() {
            self.trail.push(Addition::SchemaInstance);
        }
    }

    /// The formulas that hold for as long as the declarations do.
    pub fn axioms(&self) -> &OrderedSet<TermId> {
        &self.axioms
    }

    pub fn add_axiom(&mut self, axiom: TermId) {
        if axiom != TermId::TRUE && self.axioms.insert(axiom) {
            self.trail.push(Addition::Axiom);
        }
    }

    /// Takes back all additions but the first `length`, global or not.
    pub fn undo_to(&mut self, length: usize) {
        for addition in self.trail.drain(length.min(self.trail.len())..).rev() {
            match addition {
                Addition::Entry(slot) => drop(self.names[slot as usize].pop()),
                Addition::Sort => drop(self.sorts.pop()),
                Addition::Function => drop(self.functions.pop()),
                Addition::NamedTerm => drop(self.named_terms.pop()),
                Addition::Auxiliary => drop(self.auxiliaries.pop()),
                Addition::SchemaInstance => drop(self.schema_instances.pop()),
                Addition::Axiom => drop(self.axioms.pop()),
            }
        }
    }
}

impl Truncate for Declared {
    fn length(&self) -> usize {
        self.trail.len()
    }

    fn cut_to(&mut self, length: usize) {
        if !self.is_global {
            self.undo_to(length);
        }
    }
}
