//! SMT-LIB 2.6.

mod print;
mod read;
mod response;
mod sexpr;
mod tokens;
mod unsupported;
mod vocabulary;

pub use print::*;
pub use read::{Label, Reader};
pub use response::{Elements, read_value};
pub use sexpr::{Lexer, Next, Sexpr};
pub use vocabulary::symbol_text;
