//! Prints formulas and values in Princess's syntax.
//!
//! Princess tells by the sorts of its operands whether an operation wraps, while our operators say
//! so themselves. So a modular symbol under an integer operator is cast to `int`, and a literal
//! under a bit-vector operator to its `bv` sort.

use num_traits::Signed;

use super::variables::Namer;
use crate::logic::{BitOp, Op, Range, Sort, SortId, Store, TermId, TermMap, TermSet};

/// Princess has no `let`, so sharing is spelled with `\exists`, and only against a real blow-up.
const MAX_PLAIN_FORMULA: u64 = 100_000;
/// A term up to this size is never given a name.
const MAX_REPEATED_TERM: u64 = 8;

/// Binding strengths, as in Princess's grammar: higher binds tighter.
const EQUIVALENCE: u8 = 0;
const IMPLICATION: u8 = 1;
const DISJUNCTION: u8 = 2;
const CONJUNCTION: u8 = 3;
const NEGATION: u8 = 4;
const RELATION: u8 = 5;
const SHIFT: u8 = 6;
const SUM: u8 = 7;
const PRODUCT: u8 = 8;
const SIGN: u8 = 9;
const ATOM: u8 = 11;

/// Something that is yet to be written.
enum Piece {
    Text(String),
    /// A term, in parentheses unless it binds at least this tightly.
    Term(TermId, u8),
    /// Likewise, in a place where it needs no cast.
    Uncast(TermId, u8),
}

/// How a term is written, and how tightly that binds.
struct Layout {
    level: u8,
    pieces: Vec<Piece>,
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
    let terms = store.subterms(&[formula]);
    let mut namer = Namer::new(store, terms.keys());
    let mut printer =
        Printer { store, names: namer.variables(store, terms.keys()), out: String::new() };
    let shared = shared_parts(store, formula, &terms);
    if shared.is_empty() {
        printer.write(Piece::Uncast(formula, EQUIVALENCE));
        return printer.out;
    }
    let mut declarations = Vec::new();
    for (place, &term) in shared.iter().enumerate() {
        let name = namer.fresh(&format!("t'{place}"));
        declarations.push(format!("{} {name}", sort_text(store, store.sort_of(term))));
        printer.out += &format!("{name} = ");
        printer.write(Piece::Term(term, RELATION + 1));
        printer.out += " & ";
        printer.names.insert(term, name);
    }
    printer.write(Piece::Term(formula, CONJUNCTION));
    format!("\\exists ({}) ({})", declarations.join("; "), printer.out)
}

/// The terms to be named, children first; none unless the formula blows up without names.
fn shared_parts(store: &Store, formula: TermId, terms: &TermSet) -> Vec<TermId> {
    if store.tree_size(&[formula]) <= MAX_PLAIN_FORMULA.max(8 * terms.len() as u64) {
        return Vec::new();
    }
    let mut sizes = TermMap::default();
    let mut used = TermSet::default();
    let mut shared = TermSet::default();
    for &term in terms.keys() {
        let mut size: u64 = 1;
        for &arg in store.args(term) {
            size = size.saturating_add(sizes[arg]);
            let is_repeated = !used.add(arg);
            if is_repeated && sizes[arg] > MAX_REPEATED_TERM && !store.has_variable(arg) {
                shared.add(arg);
            }
        }
        sizes.insert(term, size);
    }
    terms.keys().iter().copied().filter(|&term| shared.contains(term)).collect()
}

/// `pieces` with `separator` between them.
fn joined(pieces: impl IntoIterator<Item = Piece>, separator: &str) -> Vec<Piece> {
    let mut result = Vec::new();
    for piece in pieces {
        if !result.is_empty() {
            result.push(text(separator));
        }
        result.push(piece);
    }
    result
}

fn atom(pieces: Vec<Piece>) -> Layout {
    Layout { level: ATOM, pieces }
}

/// Writes terms, with a stack of pieces in place of recursion.
struct Printer<'a> {
    store: &'a Store,
    /// The variables, and the shared terms that have been written.
    names: TermMap<String>,
    out: String,
}

impl Printer<'_> {
    fn write(&mut self, first: Piece) {
        let mut stack = vec![first];
        while let Some(piece) = stack.pop() {
            match piece {
                Piece::Text(text) => self.out += &text,
                Piece::Term(term, _) | Piece::Uncast(term, _) if self.names.contains(term) => {
                    self.out += &self.names[term];
                }
                Piece::Term(term, _) if self.is_bits(term) || self.modulus(term).is_some() => {
                    stack.push(text(self.cast_to(term)));
                    stack.push(Piece::Uncast(term, ATOM));
                }
                Piece::Term(term, least) | Piece::Uncast(term, least) => {
                    let Layout { level, pieces } = self.layout(term);
                    if level < least {
                        self.out.push('(');
                        stack.push(text(")"));
                    }
                    stack.extend(pieces.into_iter().rev());
                }
            }
        }
    }

    /// Whether `term` is a bit-vector literal, which Princess would take for an `int`.
    fn is_bits(&self, term: TermId) -> bool {
        self.store.as_integer(term).is_some() && self.store.sort_of(term) != SortId::INT
    }

    /// The range of an integer that Princess would take for a modular term.
    fn modulus(&self, term: TermId) -> Option<&Range> {
        let symbol = self.store.symbol(self.store.op(term).symbol()?);
        symbol.range.as_deref().filter(|_| symbol.is_modular)
    }

    /// The cast to the sort that `term` has for us.
    fn cast_to(&self, term: TermId) -> String {
        format!(".\\as[{}]", sort_text(self.store, self.store.sort_of(term)))
    }

    fn call(&self, name: &str, args: &[TermId]) -> Layout {
        if args.is_empty() {
            return atom(vec![text(name)]);
        }
        // An `int` suits a parameter of any modular sort.
        let argument = |&arg: &TermId| {
            if self.is_bits(arg) { Piece::Uncast(arg, 0) } else { Piece::Term(arg, 0) }
        };
        let mut pieces = vec![text(format!("{name}("))];
        pieces.extend(joined(args.iter().map(argument), ", "));
        pieces.push(text(")"));
        atom(pieces)
    }

    /// A comparison wraps nothing, and needs casts only between different modular sorts.
    fn relation(&self, symbol: &str, sides: &[TermId]) -> Layout {
        let piece = match (self.modulus(sides[0]), self.modulus(sides[1])) {
            (Some(left), Some(right)) if left != right => Piece::Term,
            _ => Piece::Uncast,
        };
        let sides = sides.iter().map(|&side| piece(side, RELATION + 1));
        Layout { level: RELATION, pieces: joined(sides, &format!(" {symbol} ")) }
    }

    /// An operator that groups to the left.
    fn infix(&self, symbol: &str, level: u8, args: &[TermId]) -> Layout {
        // In arithmetic and shifts, the first operand's sort is enough to make the result wrap.
        let takes_integers = level >= SHIFT && symbol != "++";
        let operand = |(place, &arg): (usize, &TermId)| match place {
            0 => Piece::Term(arg, level),
            _ if takes_integers && self.is_bits(arg) => Piece::Uncast(arg, level + 1),
            _ => Piece::Term(arg, level + 1),
        };
        let operands = args.iter().enumerate().map(operand);
        Layout { level, pieces: joined(operands, &format!(" {symbol} ")) }
    }

    fn sum(&self, args: &[TermId]) -> Layout {
        let mut pieces = vec![Piece::Term(args[0], SUM)];
        for &arg in &args[1..] {
            pieces.extend(match (self.store.op(arg), self.store.as_integer(arg)) {
                (Op::Neg, _) => [text(" - "), Piece::Term(self.store.args(arg)[0], PRODUCT)],
                (_, Some(value)) if value.is_negative() => {
                    [text(" - "), text(value.abs().to_string())]
                }
                _ => [text(" + "), Piece::Term(arg, PRODUCT)],
            });
        }
        Layout { level: SUM, pieces }
    }

    /// A universal quantifier, or the existential one that its negation is. Patterns are left out.
    fn quantifier(&self, term: TermId, is_universal: bool) -> Layout {
        let store = self.store;
        let Some((variables, body, _)) = store.quantifier(term) else { return atom(Vec::new()) };
        let mut groups = Vec::new();
        for group in variables.chunk_by(|&one, &next| store.sort_of(one) == store.sort_of(next)) {
            let names: Vec<&str> = group.iter().map(|&name| self.names[name].as_str()).collect();
            let sort = sort_text(store, store.sort_of(group[0]));
            groups.push(format!("{sort} {}", names.join(", ")));
        }
        let word = if is_universal { "\\forall" } else { "\\exists" };
        let mut pieces = vec![match &groups[..] {
            [only] => text(format!("{word} {only}; ")),
            _ => text(format!("{word} ({}) ", groups.join("; "))),
        }];
        match store.atom_of(body) {
            _ if is_universal => pieces.push(Piece::Term(body, NEGATION)),
            (atom, false) => pieces.push(Piece::Term(atom, NEGATION)),
            (atom, true) => pieces.extend([text("!"), Piece::Term(atom, RELATION + 1)]),
        }
        Layout { level: NEGATION, pieces }
    }

    fn negation(&self, formula: TermId) -> Layout {
        let args = self.store.args(formula);
        match self.store.op(formula) {
            Op::Eq if self.store.sort_of(args[0]) != SortId::BOOL => self.relation("!=", args),
            Op::Forall(_) => self.quantifier(formula, false),
            _ => Layout {
                level: NEGATION,
                pieces: vec![text("!"), Piece::Term(formula, RELATION + 1)],
            },
        }
    }

    fn layout(&self, term: TermId) -> Layout {
        let store = self.store;
        let args = store.args(term);
        let sort = store.sort_of(term);
        let prefix = |symbol: &str| Layout {
            level: SIGN,
            pieces: vec![text(symbol), Piece::Term(args[0], ATOM)],
        };
        let postfix = |suffix: String| atom(vec![Piece::Uncast(args[0], ATOM), text(suffix)]);
        match store.op(term) {
            Op::Bool(value) => atom(vec![text(value.to_string())]),
            Op::Integer(_) => {
                let value = store.as_integer(term).cloned().unwrap_or_default();
                let level = if value.is_negative() { SIGN } else { ATOM };
                Layout { level, pieces: vec![text(value.to_string())] }
            }
            Op::Element(number) => atom(vec![text(format!("{}!{number}", store.sort_name(sort)))]),
            Op::Select(selector) => postfix(format!(".{}", store.symbol(selector).name)),
            Op::Test(constructor) => postfix(format!(".is_{}", store.symbol(constructor).name)),
            Op::Measure(measure) if store.is_size(measure) => self.call("\\size", args),
            Op::Apply(symbol) | Op::Construct(symbol) | Op::Measure(symbol) => {
                self.call(&store.symbol(symbol).name, args)
            }
            Op::Not => self.negation(args[0]),
            Op::Forall(_) => self.quantifier(term, true),
            Op::Eq if store.sort_of(args[0]) == SortId::BOOL => {
                self.infix("<->", EQUIVALENCE, args)
            }
            // A lemma reads best as an implication; other disjunctions stay as they are.
            Op::Or
                if store.has_variable(term) && args.len() == 2 && store.op(args[0]) == Op::Not =>
            {
                let premise = Piece::Term(store.args(args[0])[0], DISJUNCTION);
                let pieces = vec![premise, text(" -> "), Piece::Term(args[1], IMPLICATION)];
                Layout { level: IMPLICATION, pieces }
            }
            Op::Or | Op::Bits(BitOp::Or) => self.infix("|", DISJUNCTION, args),
            Op::And | Op::Bits(BitOp::And) => self.infix("&", CONJUNCTION, args),
            Op::Eq => self.relation("=", args),
            Op::Le | Op::Bits(BitOp::Ule) => self.relation("<=", args),
            Op::Lt | Op::Bits(BitOp::Ult) => self.relation("<", args),
            Op::Bits(BitOp::Shl) => self.infix("<<", SHIFT, args),
            Op::Bits(BitOp::Lshr) => self.infix(">>", SHIFT, args),
            Op::Add => self.sum(args),
            Op::Bits(BitOp::Add) => self.infix("+", SUM, args),
            Op::Bits(BitOp::Sub) => self.infix("-", SUM, args),
            Op::Mul | Op::Bits(BitOp::Mul) => self.infix("*", PRODUCT, args),
            Op::Div | Op::Bits(BitOp::Udiv) => self.infix("/", PRODUCT, args),
            Op::Mod | Op::Bits(BitOp::Urem) => self.infix("%", PRODUCT, args),
            Op::Bits(BitOp::Concat) => self.infix("++", PRODUCT, args),
            Op::Neg | Op::Bits(BitOp::Neg) => prefix("-"),
            Op::Bits(BitOp::Not) => prefix("~"),
            Op::Bits(BitOp::ToNat | BitOp::FromInt | BitOp::ZeroExtend) => {
                postfix(self.cast_to(term))
            }
            Op::Bits(BitOp::Ashr) => atom(vec![
                text("("),
                Piece::Uncast(args[0], ATOM),
                text(format!(".\\as[signed {}] >> ", sort_text(store, sort))),
                Piece::Uncast(args[1], SUM),
                text(format!("){}", self.cast_to(term))),
            ]),
            Op::Extract(low) => {
                postfix(format!("[{}:{low}]", low + store.width(sort).unwrap_or(1) - 1))
            }
            Op::Ite => atom(vec![
                text("\\if ("),
                Piece::Term(args[0], 0),
                text(") \\then ("),
                Piece::Term(args[1], 0),
                text(") \\else ("),
                Piece::Term(args[2], 0),
                text(")"),
            ]),
            Op::Distinct => self.call("\\distinct", args),
            // Princess has no such operator, and no formula that was read from it holds one.
            other => self.call(&format!("{other:?}"), args),
        }
    }
}
