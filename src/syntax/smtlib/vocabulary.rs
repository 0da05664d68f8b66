//! The words that SMT-LIB and its solvers keep for themselves.

use std::borrow::Cow;

use crate::logic::BitOp;

/// Bit-vector operators that take only terms.
pub const BIT_OPERATORS: [(&str, BitOp); 22] = [
    ("bvnot", BitOp::Not),
    ("bvneg", BitOp::Neg),
    ("bvand", BitOp::And),
    ("bvor", BitOp::Or),
    ("bvxor", BitOp::Xor),
    ("bvadd", BitOp::Add),
    ("bvsub", BitOp::Sub),
    ("bvmul", BitOp::Mul),
    ("bvudiv", BitOp::Udiv),
    ("bvurem", BitOp::Urem),
    ("bvsdiv", BitOp::Sdiv),
    ("bvsrem", BitOp::Srem),
    ("bvsmod", BitOp::Smod),
    ("bvshl", BitOp::Shl),
    ("bvlshr", BitOp::Lshr),
    ("bvashr", BitOp::Ashr),
    ("bvult", BitOp::Ult),
    ("bvule", BitOp::Ule),
    ("bvslt", BitOp::Slt),
    ("bvsle", BitOp::Sle),
    ("concat", BitOp::Concat),
    ("bv2nat", BitOp::ToNat),
];

/// Words of the grammar, which are names only between bars.
fn is_reserved(name: &str) -> bool {
    matches!(
        name,
        "_" | "!"
            | "as"
            | "let"
            | "exists"
            | "forall"
            | "lambda"
            | "match"
            | "par"
            | "assert"
            | "BINARY"
            | "DECIMAL"
            | "HEXADECIMAL"
            | "NUMERAL"
            | "STRING"
            | "echo"
            | "exit"
            | "pop"
            | "push"
            | "reset"
            | "reset-assertions"
    ) || ["check-sat", "declare-", "define-", "get-", "set-"]
        .iter()
        .any(|start| name.starts_with(start))
}

/// A name as a symbol, between bars if it needs them.
pub fn symbol_text(name: &str) -> Cow<'_, str> {
    let is_simple = |byte: u8| byte.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&byte);
    let starts_well = name.bytes().next().is_some_and(|first| !first.is_ascii_digit());
    if starts_well && name.bytes().all(is_simple) && !is_reserved(name) {
        Cow::Borrowed(name)
    } else {
        Cow::Owned(format!("|{name}|"))
    }
}
