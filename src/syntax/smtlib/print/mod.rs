//! Prints terms and scripts.

mod declarations;
mod features;
mod literals;
mod macros;
mod names;
mod operators;
mod reserved;
mod script;
mod term;

pub use features::Features;
#[cfg(feature = "z3")]
pub use features::Numbering;
pub use names::Names;
#[cfg(feature = "z3")]
pub use operators::instance_text;
pub use script::ScriptWriter;

use self::term::{Printer, Spelling};
use crate::logic::{SortId, Store, TermId, TermMap};

/// What stands for the values of a datatype in a reduct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Carrier {
    /// An uninterpreted sort per datatype.
    Sorts,
    /// `Int`, as in the paper, with an enumeration's constructors as their positions.
    Integers,
    /// Bit-vectors of this width, which must tell all terms apart.
    BitVectors(u32),
}

/// Whom a text is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// An answer to the user, in the names that they declared.
    Answer,
    /// A script of its own that still has datatypes.
    Datatypes,
    /// A script in which constructors, selectors, testers and measures are uninterpreted.
    Reduct(Carrier),
    /// A reduct in which strings, floats and rounding modes are integers, for a solver that may
    /// lack their theories. Each literal is its number.
    Numbered(Carrier),
}

impl Dialect {
    /// What stands for datatypes, if they are gone.
    fn carrier(self) -> Option<Carrier> {
        match self {
            Self::Reduct(carrier) | Self::Numbered(carrier) => Some(carrier),
            Self::Answer | Self::Datatypes => None,
        }
    }

    fn is_numbered(self) -> bool {
        matches!(self, Self::Numbered(_))
    }
}

/// A sort as the user would write it.
pub fn sort_text(store: &Store, sort: SortId) -> String {
    let mut text = String::new();
    Printer {
        store,
        names: &mut Names::default(),
        dialect: Dialect::Answer,
        defined: &TermMap::default(),
        spelling: None,
    }
    .sort(&mut text, sort);
    text
}

/// A term as the user would write it. `names` keeps the names of its `let`s apart from the user's.
pub fn term_text(store: &Store, names: &mut Names, term: TermId) -> String {
    term_text_with(store, names, term, &|_| None)
}

/// Like [`term_text`], with another spelling for some operators.
pub fn term_text_with(
    store: &Store,
    names: &mut Names,
    term: TermId,
    spelling: Spelling<'_>,
) -> String {
    let mut text = String::new();
    let defined = &TermMap::default();
    Printer { store, names, dialect: Dialect::Answer, defined, spelling: Some(spelling) }
        .term_with_lets(&mut text, term);
    text
}

/// Any text as a string literal in one line.
pub fn quoted_string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace('\n', " "))
}
