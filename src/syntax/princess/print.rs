//! Prints quantifier-free formulas and values in Princess's syntax.

use num_traits::Signed;

use crate::logic::{BitOp, Op, Sort, SortId, Store, TermId, TermMap, TermSet};

/// Princess has no `let`, so sharing is spelled with `\exists`, and only against a real blow-up.
const MAX_PLAIN_FORMULA: u64 = 100_000;

const NEGATION: u8 = 4;
const RELATION: u8 = 5;
const SUM: u8 = 7;
const PRODUCT: u8 = 8;
const SIGN: u8 = 9;
const ATOM: u8 = 11;

enum Piece {
    Text(String),
    /// A term, in parentheses unless it binds at least this tightly.
    Term(TermId, u8),
}

fn text(text: impl Into<String>) -> Piece {
    Piece::Text(text.into())
}

pub fn sort_text(store: &Store, sort: SortId) -> String {
    match store.sort(sort) {
        Sort::Bool => "bool".to_owned(),
        Sort::Int => "int".to_owned(),
        Sort::BitVec(width) => format!("bv[{width}]"),
        _ => store.sort_name(sort).to_owned(),
    }
}

pub fn formula_text(store: &Store, formula: TermId) -> String {
    let mut names = TermMap::default();
    let mut out = String::new();
    let shared = shared_parts(store, formula);
    if shared.is_empty() {
        write(store, &names, Piece::Term(formula, 0), &mut out);
        return out;
    }
    let mut stem = "t'".to_owned();
    while store.symbols().any(|symbol| store.symbol(symbol).name.starts_with(&stem)) {
        stem.push('\'');
    }
    let declarations = shared
        .iter()
        .enumerate()
        .map(|(place, &term)| format!("{} {stem}{place}", sort_text(store, store.sort_of(term))));
    out += &format!("\\exists ({}) (", declarations.collect::<Vec<String>>().join("; "));
    for (place, &term) in shared.iter().enumerate() {
        out += &format!("{stem}{place} = ");
        write(store, &names, Piece::Term(term, RELATION + 1), &mut out);
        out += " & ";
        names.insert(term, format!("{stem}{place}"));
    }
    write(store, &names, Piece::Term(formula, 3), &mut out);
    out + ")"
}

fn shared_parts(store: &Store, formula: TermId) -> Vec<TermId> {
    let parts = store.subterms(&[formula]);
    let mut sizes = TermMap::default();
    let mut used = TermSet::default();
    let mut shared = TermSet::default();
    for &term in parts.keys() {
        sizes.insert(
            term,
            store.args(term).iter().fold(1, |size: u64, &arg| size.saturating_add(sizes[arg])),
        );
        for &arg in store.args(term).iter().filter(|&&arg| sizes[arg] > 8 && !used.add(arg)) {
            shared.add(arg);
        }
    }
    let blows_up = sizes[formula] > MAX_PLAIN_FORMULA.max(8 * parts.len() as u64);
    parts.keys().iter().copied().filter(|&term| blows_up && shared.contains(term)).collect()
}

fn write(store: &Store, names: &TermMap<String>, first: Piece, out: &mut String) {
    let mut pieces = vec![first];
    while let Some(piece) = pieces.pop() {
        match piece {
            Piece::Text(text) => out.push_str(&text),
            Piece::Term(term, _) if names.contains(term) => out.push_str(&names[term]),
            Piece::Term(term, least) => {
                let (level, parts) = layout(store, term);
                if level < least {
                    out.push('(');
                    pieces.push(text(")"));
                }
                pieces.extend(parts.into_iter().rev());
            }
        }
    }
}

fn joined(args: &[TermId], separator: &str, first_level: u8, level: u8) -> Vec<Piece> {
    let rest = args.iter().skip(1).flat_map(|&arg| [text(separator), Piece::Term(arg, level)]);
    args.first().map(|&first| Piece::Term(first, first_level)).into_iter().chain(rest).collect()
}

fn call(name: &str, args: &[TermId]) -> (u8, Vec<Piece>) {
    if args.is_empty() {
        return (ATOM, vec![text(name)]);
    }
    (
        ATOM,
        [text(format!("{name}("))]
            .into_iter()
            .chain(joined(args, ", ", 0, 0))
            .chain([text(")")])
            .collect(),
    )
}

/// A term's level of binding, and its pieces.
fn layout(store: &Store, term: TermId) -> (u8, Vec<Piece>) {
    let args = store.args(term);
    let sort = store.sort_of(term);
    let infix = |symbol: &str, level: u8| {
        (
            level,
            joined(args, &format!(" {symbol} "), level + u8::from(level == RELATION), level + 1),
        )
    };
    let postfix = |suffix: String| (ATOM, vec![Piece::Term(args[0], ATOM), text(suffix)]);
    let is_bool = |term: TermId| store.sort_of(term) == SortId::BOOL;
    let cast = || format!(".\\as[{}]", sort_text(store, sort));
    match store.op(term) {
        Op::Bool(value) => (ATOM, vec![text(value.to_string())]),
        Op::Integer(_) => {
            let value = store.as_integer(term).cloned().unwrap_or_default();
            (if value.is_negative() { SIGN } else { ATOM }, vec![text(value.to_string())])
        }
        Op::Element(number) => (ATOM, vec![text(format!("{}!{number}", store.sort_name(sort)))]),
        Op::Select(selector) => postfix(format!(".{}", store.symbol(selector).name)),
        Op::Test(constructor) => postfix(format!(".is_{}", store.symbol(constructor).name)),
        Op::Measure(measure) if store.is_size(measure) => call("\\size", args),
        Op::Apply(symbol) | Op::Variable(symbol) | Op::Construct(symbol) | Op::Measure(symbol) => {
            call(&store.symbol(symbol).name, args)
        }
        Op::Not if store.op(args[0]) == Op::Eq && !is_bool(store.args(args[0])[0]) => {
            (RELATION, joined(store.args(args[0]), " != ", RELATION + 1, RELATION + 1))
        }
        Op::Not => (NEGATION, vec![text("!"), Piece::Term(args[0], RELATION + 1)]),
        Op::Eq if is_bool(args[0]) => infix("<->", 0),
        Op::Or => infix("|", 2),
        Op::And => infix("&", 3),
        Op::Bits(BitOp::Or) => infix("|", 2),
        Op::Bits(BitOp::And) => infix("&", 3),
        Op::Eq => infix("=", RELATION),
        Op::Le | Op::Bits(BitOp::Ule) => infix("<=", RELATION),
        Op::Lt | Op::Bits(BitOp::Ult) => infix("<", RELATION),
        Op::Bits(BitOp::Shl) => infix("<<", 6),
        Op::Bits(BitOp::Lshr) => infix(">>", 6),
        Op::Add => {
            let mut pieces = vec![Piece::Term(args[0], SUM)];
            pieces.extend(args[1..].iter().flat_map(|&arg| {
                match (store.op(arg), store.as_integer(arg)) {
                    (Op::Neg, _) => [text(" - "), Piece::Term(store.args(arg)[0], PRODUCT)],
                    (_, Some(value)) if value.is_negative() => {
                        [text(" - "), text(value.abs().to_string())]
                    }
                    _ => [text(" + "), Piece::Term(arg, PRODUCT)],
                }
            }));
            (SUM, pieces)
        }
        Op::Bits(BitOp::Add) => infix("+", SUM),
        Op::Bits(BitOp::Sub) => infix("-", SUM),
        Op::Mul | Op::Bits(BitOp::Mul) => infix("*", PRODUCT),
        Op::Div | Op::Bits(BitOp::Udiv) => infix("/", PRODUCT),
        Op::Mod | Op::Bits(BitOp::Urem) => infix("%", PRODUCT),
        Op::Bits(BitOp::Concat) => infix("++", PRODUCT),
        Op::Neg => (SIGN, vec![text("-"), Piece::Term(args[0], ATOM)]),
        Op::Bits(BitOp::Not) => (SIGN, vec![text("~"), Piece::Term(args[0], ATOM)]),
        Op::Bits(BitOp::ToNat | BitOp::FromInt) => postfix(cast()),
        Op::Bits(BitOp::Ashr) => {
            let signed = format!(".\\as[signed {}] >> ", sort_text(store, sort));
            (
                ATOM,
                vec![
                    text("("),
                    Piece::Term(args[0], ATOM),
                    text(signed),
                    Piece::Term(args[1], SUM),
                    text(format!("){}", cast())),
                ],
            )
        }
        Op::Extract(low) => {
            postfix(format!("[{}:{low}]", low + store.width(sort).unwrap_or(1) - 1))
        }
        Op::Ite => {
            let words = ["\\if (", ") \\then (", ") \\else ("].into_iter();
            (
                ATOM,
                words
                    .zip(args)
                    .flat_map(|(word, &arg)| [text(word), Piece::Term(arg, 0)])
                    .chain([text(")")])
                    .collect(),
            )
        }
        Op::Distinct => call("\\distinct", args),
        // The Princess reader makes no other operator.
        other => call(&format!("{other:?}"), args),
    }
}
