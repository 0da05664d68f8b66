//! Prints one term, with `let` for what it shares.

use std::fmt::Write;
use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::Signed;

use super::names::{Named, Names, is_unfit};
use super::{Carrier, Dialect};
use crate::logic::{BitOp, Op, SetOp, Sort, SortId, Store, SymbolId, TermId, TermMap};
use crate::syntax::smtlib::vocabulary::{BIT_OPERATORS, symbol_text};

/// A repeated term with fewer parts than this reads better written out.
pub const MIN_NAMED_SIZE: u32 = 8;
/// Answers are for people and simple parsers, so they use `let` only against a real blow-up.
const MAX_PLAIN_ANSWER: u64 = 10_000;

pub struct Printer<'a> {
    pub store: &'a Store,
    pub names: &'a mut Names,
    pub dialect: Dialect,
    /// Terms that the script has already given a name.
    pub defined: &'a TermMap<Rc<str>>,
    pub spelling: Option<Spelling<'a>>,
}

/// May give other text for a term's operator, which for a constant is all of it.
pub type Spelling<'a> = &'a dyn Fn(TermId) -> Option<String>;

enum Piece {
    Text(&'static str),
    Term(TermId),
    /// The arguments of a term from this place on, and its `)`.
    Arguments(TermId, usize),
    /// A term that gets `let`s of its own, inside a quantifier's scope or at the top.
    Scope(TermId),
    /// The `:qid` and `:weight` of a quantifier.
    Attributes(TermId),
    Let(TermId),
    Bind(TermId, Rc<str>),
    UnbindTo(usize),
}

/// Of `terms`, which are listed children first, those that are used often and large enough to name.
pub fn worth_naming(store: &Store, terms: &[TermId], uses: impl Fn(TermId) -> u32) -> Vec<TermId> {
    let mut sizes = TermMap::default();
    let mut named = Vec::new();
    for &term in terms.iter().filter(|&&term| !store.args(term).is_empty()) {
        let size: u32 = store
            .args(term)
            .iter()
            .fold(1, |size: u32, &arg| size.saturating_add(sizes.get(arg).copied().unwrap_or(1)));
        if size >= MIN_NAMED_SIZE && uses(term) > 1 && store.op(term) != Op::Pattern {
            named.push(term);
        } else {
            sizes.insert(term, size);
        }
    }
    named
}

impl Printer<'_> {
    /// Sorts nest only as deep as the reader allows.
    pub fn sort(&mut self, out: &mut String, sort: SortId) {
        let store = self.store;
        match (store.sort(sort), self.dialect) {
            (Sort::Bool | Sort::Int | Sort::Real, _) => out.push_str(store.sort_name(sort)),
            (Sort::Datatype { .. }, Dialect::Reduct(Carrier::Integers)) => out.push_str("Int"),
            (Sort::BitVec(width), _)
            | (Sort::Datatype { .. }, Dialect::Reduct(Carrier::BitVectors(width))) => {
                let _ = write!(out, "(_ BitVec {width})");
            }
            (Sort::Array(..), _) | (_, Dialect::Answer) => {
                let arguments = store.sort_arguments(sort);
                out.push_str(if arguments.is_empty() { "" } else { "(" });
                out.push_str(&symbol_text(store.sort_name(sort)));
                for &argument in arguments {
                    out.push(' ');
                    self.sort(out, argument);
                }
                out.push_str(if arguments.is_empty() { "" } else { ")" });
            }
            _ => out.push_str(&self.names.of(store, Named::Sort(sort))),
        }
    }

    pub fn symbol(&mut self, out: &mut String, symbol: SymbolId) {
        if self.dialect == Dialect::Answer && !self.store.symbol(symbol).generated {
            out.push_str(&symbol_text(&self.store.symbol(symbol).name));
        } else {
            self.names.write(self.store, Named::Symbol(symbol), out);
        }
    }

    /// A list such as `((x Int) (y Bool))`.
    pub fn sorted_variables(&mut self, out: &mut String, variables: &[TermId]) {
        out.push('(');
        for (place, &variable) in variables.iter().enumerate() {
            out.push_str(if place == 0 { "(" } else { " (" });
            self.head(out, variable);
            out.push(' ');
            self.sort(out, self.store.sort_of(variable));
            out.push(')');
        }
        out.push(')');
    }

    pub fn term_with_lets(&mut self, out: &mut String, term: TermId) {
        self.print(out, Piece::Scope(term));
    }

    /// Writes `term` out, for a caller that has named what it shares.
    pub fn term(&mut self, out: &mut String, term: TermId) {
        self.print(out, Piece::Term(term));
    }

    fn print(&mut self, out: &mut String, first: Piece) {
        let store = self.store;
        let mut bound = TermMap::default();
        let mut pieces: smallvec::SmallVec<[Piece; 16]> = smallvec::smallvec![first];
        'pieces: while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Arguments(term, first) => {
                    for (place, &arg) in store.args(term).iter().enumerate().skip(first) {
                        out.push(' ');
                        if !store.args(arg).is_empty() {
                            pieces.push(Piece::Arguments(term, place + 1));
                            pieces.push(Piece::Term(arg));
                            continue 'pieces;
                        }
                        self.head(out, arg);
                    }
                    out.push(')');
                }
                Piece::Text(text) => out.push_str(text),
                Piece::Attributes(quantifier) => attributes(out, store, quantifier),
                Piece::Bind(term, name) => drop(bound.insert(term, name)),
                Piece::UnbindTo(count) => bound.truncate(count),
                Piece::Scope(term) => {
                    let shared = self.shared_parts(term, &bound);
                    pieces.push(Piece::UnbindTo(bound.len()));
                    pieces.extend(shared.iter().map(|_| Piece::Text(")")));
                    pieces.push(Piece::Term(term));
                    pieces.extend(shared.into_iter().rev().map(Piece::Let));
                }
                Piece::Let(term) => {
                    self.names.reserve(store);
                    let name = self.names.numbered("t");
                    let _ = write!(out, "(let (({name} ");
                    pieces.extend([Piece::Bind(term, name), Piece::Text(")) "), Piece::Term(term)]);
                }
                Piece::Term(term) => match (
                    self.defined.get(term).or(bound.get(term)),
                    store.quantifier(term),
                    store.args(term),
                ) {
                    (Some(name), ..) => out.push_str(name),
                    (None, _, []) => self.head(out, term),
                    (None, _, &[inner]) if store.op(term) == Op::Code => {
                        pieces.push(Piece::Term(inner));
                    }
                    (None, Some((variables, body, patterns)), _) => {
                        self.names.reserve(store);
                        out.push_str("(forall ");
                        self.sorted_variables(out, variables);
                        let is_plain = patterns.is_empty() && store.attributes(variables).is_none();
                        out.push_str(if is_plain { " " } else { " (! " });
                        pieces.push(Piece::Text(if is_plain { ")" } else { "))" }));
                        pieces.push(Piece::Attributes(term));
                        pieces.extend(patterns.iter().rev().flat_map(|&pattern| {
                            [Piece::Term(pattern), Piece::Text(" :pattern ")]
                        }));
                        pieces.push(Piece::Scope(body));
                    }
                    (None, None, args) if store.op(term) == Op::Pattern => {
                        out.push('(');
                        pieces.push(Piece::Text(")"));
                        pieces.extend(
                            args.iter()
                                .rev()
                                .flat_map(|&arg| [Piece::Text(" "), Piece::Scope(arg)])
                                .skip(1),
                        );
                    }
                    (None, None, _) => {
                        out.push('(');
                        self.head(out, term);
                        pieces.push(Piece::Arguments(term, 0));
                    }
                },
            }
        }
    }

    /// The parts of `root` to bind. Those inside a further quantifier wait for that one's scope.
    fn shared_parts(&self, root: TermId, bound: &TermMap<Rc<str>>) -> Vec<TermId> {
        let store = self.store;
        let is_new = |term: TermId| !self.defined.contains(term) && !bound.contains(term);
        let parts =
            store.subterms_where(&[root], |term| is_new(term) && store.quantifier(term).is_none());
        let mut uses = TermMap::default();
        let mut sizes = TermMap::default();
        let mut order = Vec::with_capacity(parts.len());
        for &term in parts.keys() {
            let mut size: u64 = 1;
            for &arg in store.args(term) {
                size = size.saturating_add(sizes.get(arg).copied().unwrap_or(1));
                if uses.insert(arg, uses.get(arg).map_or(1, |count| count + 1))
                    && is_new(arg)
                    && !parts.contains(arg)
                {
                    order.push(arg);
                }
            }
            sizes.insert(term, size);
            order.push(term);
        }
        let size: u64 = sizes.get(root).copied().unwrap_or(1);
        if self.dialect == Dialect::Answer && size <= MAX_PLAIN_ANSWER.max(8 * parts.len() as u64) {
            return Vec::new();
        }
        worth_naming(store, &order, |term| uses.get(term).copied().unwrap_or(0))
    }

    /// Writes a term's operator, which for a constant is all of it.
    fn head(&mut self, out: &mut String, term: TermId) {
        if let Some(text) = self.spelling.and_then(|spell| spell(term)) {
            return out.push_str(&text);
        }
        let store = self.store;
        let sort = store.sort_of(term);
        let width: u32 = store.width(sort).unwrap_or(0);
        let text = match store.op(term) {
            Op::Integer(_) | Op::Rational(_) => return literal(out, store, term),
            Op::Construct(symbol)
                if self.dialect == Dialect::Reduct(Carrier::Integers)
                    && store.is_enumeration(sort) =>
            {
                return out.push_str(&store.position(symbol).to_string());
            }
            Op::Construct(symbol)
                if self.dialect == Dialect::Answer && needs_ascription(store, symbol) =>
            {
                return self.ascribed(out, &symbol_text(&store.symbol(symbol).name), sort);
            }
            Op::Element(number) if self.dialect == Dialect::Answer => {
                return self.ascribed(
                    out,
                    &symbol_text(&format!("@{}_{number}", store.sort_word(sort))),
                    sort,
                );
            }
            Op::Element(number) => {
                return out.push_str(&self.names.of(store, Named::Element(sort, number)));
            }
            Op::ConstArray => return self.ascribed(out, "const", sort),
            Op::Measure(symbol)
                if !matches!(self.dialect, Dialect::Reduct(_)) && store.is_size(symbol) =>
            {
                "_size"
            }
            Op::Apply(symbol)
            | Op::Variable(symbol)
            | Op::Construct(symbol)
            | Op::Select(symbol)
            | Op::Measure(symbol) => {
                return self.symbol(out, symbol);
            }
            Op::Test(symbol) if matches!(self.dialect, Dialect::Reduct(_)) => {
                return out.push_str(&self.names.of(store, Named::Tester(symbol)));
            }
            Op::Test(symbol) => {
                out.push_str("(_ is ");
                self.symbol(out, symbol);
                ")"
            }
            Op::Extract(low) => &format!("(_ extract {} {low})", low + width - 1),
            Op::Bits(BitOp::FromInt) => &format!("(_ int2bv {width})"),
            Op::Bits(op @ (BitOp::ZeroExtend | BitOp::SignExtend)) => {
                let added: u32 =
                    width - store.width(store.sort_of(store.args(term)[0])).unwrap_or(0);
                &format!(
                    "(_ {}_extend {added})",
                    if op == BitOp::ZeroExtend { "zero" } else { "sign" }
                )
            }
            op => operator(op),
        };
        out.push_str(text);
    }

    fn ascribed(&mut self, out: &mut String, name: &str, sort: SortId) {
        let _ = write!(out, "(as {name} ");
        self.sort(out, sort);
        out.push(')');
    }
}

fn attributes(out: &mut String, store: &Store, quantifier: TermId) {
    let Some((variables, ..)) = store.quantifier(quantifier) else { return };
    let Some(attributes) = store.attributes(variables) else { return };
    if let Some(id) = &attributes.id {
        let _ = write!(out, " :qid {}", symbol_text(&id.replace(is_unfit, "_")));
    }
    if let Some(weight) = attributes.weight {
        let _ = write!(out, " :weight {weight}");
    }
}

/// Whether a constructor's arguments may leave its instance open.
fn needs_ascription(store: &Store, constructor: SymbolId) -> bool {
    let sort = store.symbol(constructor).sort;
    let fields = &store.symbol(constructor).parameters;
    let arguments = store.sort_arguments(sort);
    let repeated =
        arguments.iter().enumerate().any(|(place, argument)| arguments[..place].contains(argument));
    let looks_open = repeated || arguments.iter().any(|argument| !fields.contains(argument));
    store.is_ambiguous(constructor) || (looks_open && !fields.contains(&sort))
}

fn literal(out: &mut String, store: &Store, term: TermId) {
    let signed = |value: &BigInt, magnitude: String| {
        if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
    };
    let _ = match (store.as_integer(term), store.width(store.sort_of(term))) {
        // The formatter pads to 65535 places at most.
        (Some(value), Some(width)) => write!(
            out,
            "#b{}{value:b}",
            "0".repeat((u64::from(width) - value.bits().max(1)) as usize)
        ),
        (Some(value), None) => out.write_str(&signed(value, value.abs().to_string())),
        (None, _) => {
            let (top, bottom) = store.as_rational(term).unwrap_or_default().into_raw();
            let whole = format!("{}.0", top.abs());
            out.write_str(&signed(
                &top,
                if bottom == 1.into() { whole } else { format!("(/ {whole} {bottom}.0)") },
            ))
        }
    };
}

fn operator(op: Op) -> &'static str {
    match op {
        Op::Bool(true) => "true",
        Op::Bool(false) => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Ite => "ite",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Add => "+",
        Op::Neg => "-",
        Op::Mul => "*",
        Op::Div => "div",
        Op::Mod => "mod",
        Op::RealDiv => "/",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::ToReal => "to_real",
        Op::ToInt => "to_int",
        Op::Read => "select",
        Op::Write => "store",
        Op::Pointwise(SetOp::Not) => "(_ map not)",
        Op::Pointwise(SetOp::And) => "(_ map and)",
        Op::Pointwise(SetOp::Or) => "(_ map or)",
        Op::Bits(op) => {
            BIT_OPERATORS.iter().find(|(_, known)| *known == op).map_or("", |(name, _)| name)
        }
        _ => "",
    }
}
