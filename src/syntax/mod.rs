//! The two input languages: for each a reader that checks sorts, and a printer.

mod command;
mod decode;
mod diagnostic;
mod format;
mod numerals;
pub mod princess;
pub mod smtlib;

pub use command::{Command, Labelled, Partition, Request, Subject, ValueQuery};
pub use decode::{Decoder, decode};
pub use diagnostic::{InputError, Located, Mistake, Span};
pub use format::Format;
pub use smtlib::Label;

use crate::logic::Store;

/// How deep parentheses and operators may nest.
const MAX_NESTING: usize = 2_000_000;
/// The widest bit-vector, and the most bits that a power or shift may produce.
const MAX_BITS: u32 = 1 << 20;
/// Offsets into the text are 32 bits wide, and the text stays in memory.
pub const MAX_INPUT_BYTES: usize = 1 << 30;

/// Refuses definitions that multiply each other up beyond any use.
fn check_growth(
    store: &Store,
    terms_before: usize,
    bytes_read: usize,
    span: Span,
) -> Result<(), Located> {
    const ALLOWANCE: usize = 4_000_000;
    if store.term_count() - terms_before > ALLOWANCE + bytes_read {
        return Err(
            Mistake::Limit("the definitions expand to over 4 million terms".to_owned()).at(span)
        );
    }
    Ok(())
}
