//! The state of reading one file. The neighbouring files each add a group of methods to it.

use std::rc::Rc;

use super::partial::Markers;
use crate::logic::{Definition, Map, OrderedMap, Range, Set, SortId, Store, SymbolId, TermId};
use crate::syntax::{Located, Span};

pub type Read<T> = Result<T, Located>;

/// One of Princess's sorts, which are finer than ours.
#[derive(Clone, PartialEq, Eq)]
pub struct Type {
    pub sort: SortId,
    /// The bounds of an interval, or of a modular sort that is no bit-vector.
    pub range: Option<Rc<Range>>,
    /// Whether this is a modular sort.
    pub wraps: bool,
}

impl Type {
    pub fn plain(sort: SortId) -> Self {
        Self { sort, range: None, wraps: false }
    }

    pub fn boxed_range(&self) -> Option<Box<Range>> {
        self.range.as_deref().cloned().map(Box::new)
    }
}

/// An expression that has been read. Under [`Passing::AsIntegers`] a modular type says only how
/// operations wrap: the term may be an integer outside its range.
#[derive(Clone)]
pub struct Typed {
    pub term: TermId,
    pub of: Type,
    pub span: Span,
}

/// How parameters, and the results of definitions, hold the values of modular sorts. Princess casts
/// neither an argument nor a body, so any integer can get there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Passing {
    /// In their own sort, which solvers handle best. Right only if every value is in its range.
    #[default]
    InRange,
    AsIntegers,
}

/// How a file is read. That depends on all of it, so a reader that finds its mode wrong asks for
/// another, and the file is read again.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mode {
    pub passing: Passing,
    /// Whether each uninterpreted sort that is not `\infinite` has one element.
    pub has_singletons: bool,
}

/// What a name other than a sort's or a variable's stands for.
#[derive(Clone)]
pub enum Global {
    Function(Rc<Function>),
    Tester(SymbolId),
    /// `D_ctor`, the position of a value's constructor.
    Position(SortId),
}

/// A constant, function, predicate, constructor or selector, with its declared types.
pub struct Function {
    pub symbol: SymbolId,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub is_defined: bool,
}

/// The declarations of a file.
#[derive(Clone, Default)]
pub struct Scope {
    pub sorts: OrderedMap<String, SortId>,
    pub globals: OrderedMap<String, Global>,
    /// The `\relational` functions, and the copies that stand for their occurrences.
    pub relational: Set<SymbolId>,
    pub mode: Mode,
}

/// A defined function or predicate.
pub struct Macro {
    pub definition: Definition,
    pub name: Span,
}

/// Reads a text into a store.
pub struct Reader<'a> {
    pub store: &'a mut Store,
    pub text: &'a str,
    pub scope: Scope,
    /// Bound variables and parameters; the innermost of a name is last.
    pub locals: Map<&'a str, Vec<Typed>>,
    pub macros: OrderedMap<SymbolId, Macro>,
    pub markers: Markers,
    /// The mode that the text calls for. If it is not the scope's, what was read is void.
    pub needed_mode: Mode,
}

impl<'a> Reader<'a> {
    pub fn new(store: &'a mut Store, text: &'a str, scope: Scope) -> Self {
        Self {
            store,
            text,
            needed_mode: scope.mode,
            scope,
            locals: Map::default(),
            macros: OrderedMap::default(),
            markers: Markers::default(),
        }
    }
}
