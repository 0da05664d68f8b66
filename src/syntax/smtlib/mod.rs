//! SMT-LIB 2.6.

mod print;
mod read;
mod response;
mod sexpr;
mod tokens;
mod vocabulary;

pub use print::{
    Carrier, Dialect, Features, Names, ScriptWriter, quoted_string, sort_text, term_text,
    term_text_with,
};
pub use read::Reader;
pub use response::{Elements, read_value};
pub use sexpr::{Lexer, Next, Sexpr};
pub use vocabulary::symbol_text;
