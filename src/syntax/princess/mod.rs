//! The native language of the Princess prover.

mod atoms;
mod declarations;
mod expression;
mod grammar;
mod operators;
mod partial;
mod print;
mod query;
mod types;

pub use print::{formula_text, sort_text};
pub use query::{Goal, Query, read};

use self::declarations::Global;
use self::partial::Markers;
use self::types::{Type, Typed};
use crate::logic::{Definition, Map, OrderedMap, Set, SortId, Store, SymbolId};
use crate::syntax::{Located, Span};

type Read<T> = Result<T, Located>;

/// The state of reading one file.
struct Reader<'a> {
    store: &'a mut Store,
    text: &'a str,
    sorts: OrderedMap<&'a str, (SortId, Span)>,
    globals: OrderedMap<String, Global>,
    /// Bound variables and parameters; the innermost of a name is last.
    locals: Map<&'a str, Vec<Typed>>,
    /// The result types that the signature alone does not tell.
    wrapping: Map<SymbolId, Type>,
    macros: OrderedMap<SymbolId, (Definition, Span)>,
    relational: Set<SymbolId>,
    markers: Markers,
}
