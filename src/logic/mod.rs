//! Sorts, symbols and the hash-consed term arena that every other layer works on.

mod algebraic;
mod backtrack;
mod build;
mod carried;
mod halt;
mod macros;
mod op;
mod signature;
mod stack;
mod stats;
mod store;
mod term_map;
mod walk;

pub use algebraic::Algebraic;
pub(crate) use backtrack::backtrack;
pub use backtrack::{Backtrack, Saved, Scoped, ScopedEntries, Truncate};
pub use carried::{
    CarriedSort, Domain, FloatFormat, Form, Instance, Literal, MAX_CHARACTER, Meaning, Operator,
    RoundingMode, SequenceOp, Shape,
};
pub use halt::{Deadline, Halt};
pub use macros::Macros;
pub use op::{BitOp, Op, SetOp};
pub use signature::{
    Definition, Field, MeasureCase, Range, Signature, Sort, SortId, Symbol, SymbolId, SymbolKind,
};
pub use stack::{Advance, Cursor, LazySubterms, Stack};
pub use stats::Stats;
pub use store::{Store, TermId, Terms};
pub use term_map::{TermMap, TermSet};
pub use walk::{Polarity, Rewrite, Step};

/// A hash map for look-up only: iterating one would make output depend on hashing.
pub type Map<K, V> = rustc_hash::FxHashMap<K, V>;
/// A hash set for look-up only.
pub type Set<K> = rustc_hash::FxHashSet<K>;
/// A map that iterates in insertion order, and can be cut back when a scope ends.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in insertion order.
pub type OrderedSet<K> = indexmap::IndexSet<K, rustc_hash::FxBuildHasher>;
