//! Prints one term, with `let` for what it shares.

use std::fmt::Write;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};

use super::Dialect;
use super::names::{Names, is_unfit};
use crate::logic::{Op, Store, TermId, TermMap, TermSet};
use crate::syntax::smtlib::vocabulary::symbol_text;

/// A repeated term with fewer parts than this reads better written out.
const MIN_NAMED_SIZE: u8 = 8;
/// Answers are for people and simple parsers, so they use `let` only against a real blow-up.
const MAX_PLAIN_ANSWER: u64 = 10_000;

/// Writes sorts and terms in one dialect.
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

/// Something that is still to be written.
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

/// A stack: what is pushed last is written first.
type Pieces = SmallVec<[Piece; 16]>;

/// Of `terms`, which are listed children first, those that are shared and large enough to name.
/// `is_shared` is asked by the place in that list.
pub fn worth_naming(
    store: &Store,
    terms: &TermSet,
    is_shared: impl Fn(usize) -> bool,
) -> Vec<TermId> {
    let mut sizes: Vec<u8> = Vec::with_capacity(terms.len());
    let mut named = Vec::new();
    for (place, &term) in terms.keys().iter().enumerate() {
        let mut size: u8 = 1;
        for &arg in store.args(term) {
            let known = terms.position(arg).and_then(|place| sizes.get(place));
            size = size.saturating_add(known.copied().unwrap_or(1));
        }
        if size >= MIN_NAMED_SIZE && is_shared(place) && store.op(term) != Op::Pattern {
            named.push(term);
            size = 1;
        }
        sizes.push(size);
    }
    named
}

/// Whether an answer may be written out in full; its root is the last of `parts`.
fn is_short_enough(store: &Store, parts: &TermSet) -> bool {
    let mut sizes: Vec<u64> = Vec::with_capacity(parts.len());
    for &term in parts.keys() {
        let size_of = |&arg: &TermId| parts.position(arg).map_or(1, |place| sizes[place]);
        sizes.push(store.args(term).iter().map(size_of).fold(1, u64::saturating_add));
    }
    sizes.last().is_none_or(|&size| size <= MAX_PLAIN_ANSWER.max(8 * parts.len() as u64))
}

impl Printer<'_> {
    pub fn term_with_lets(&mut self, out: &mut String, term: TermId) {
        self.print(out, Piece::Scope(term));
    }

    /// Writes `term` out, for a caller that has named what it shares.
    pub fn term(&mut self, out: &mut String, term: TermId) {
        self.print(out, Piece::Term(term));
    }

    fn print(&mut self, out: &mut String, first: Piece) {
        let mut bound: TermMap<Rc<str>> = TermMap::default();
        let mut pieces: Pieces = smallvec![first];
        while let Some(piece) = pieces.pop() {
            match piece {
                Piece::Text(text) => out.push_str(text),
                Piece::Term(term) => match self.defined.get(term).or(bound.get(term)) {
                    Some(name) => out.push_str(name),
                    None => self.open(out, term, &mut pieces),
                },
                Piece::Arguments(term, first) => self.arguments(out, term, first, &mut pieces),
                Piece::Scope(term) => {
                    let shared = self.shared_parts(term, &bound);
                    pieces.push(Piece::UnbindTo(bound.len()));
                    pieces.extend(shared.iter().map(|_| Piece::Text(")")));
                    pieces.push(Piece::Term(term));
                    pieces.extend(shared.into_iter().rev().map(Piece::Let));
                }
                Piece::Attributes(quantifier) => write_attributes(out, self.store, quantifier),
                Piece::Let(term) => {
                    self.names.reserve(self.store);
                    let name = self.names.numbered("t");
                    let _ = write!(out, "(let (({name} ");
                    pieces.extend([Piece::Bind(term, name), Piece::Text(")) "), Piece::Term(term)]);
                }
                Piece::Bind(term, name) => {
                    bound.insert(term, name);
                }
                Piece::UnbindTo(count) => bound.truncate(count),
            }
        }
    }

    /// Writes the start of a term, and leaves the rest in `pieces`.
    fn open(&mut self, out: &mut String, term: TermId, pieces: &mut Pieces) {
        match (self.store.op(term), self.store.args(term)) {
            (_, []) => self.head(out, term),
            (Op::Code, &[inner]) => pieces.push(Piece::Term(inner)),
            (Op::Forall(_), _) => self.open_quantifier(out, term, pieces),
            (Op::Pattern, [first, rest @ ..]) => {
                out.push('(');
                pieces.push(Piece::Text(")"));
                for &trigger in rest.iter().rev() {
                    pieces.extend([Piece::Scope(trigger), Piece::Text(" ")]);
                }
                pieces.push(Piece::Scope(*first));
            }
            (Op::Sequence, elements @ [_, _, ..]) => {
                out.push_str("(seq.++");
                pieces.push(Piece::Text(")"));
                for &element in elements.iter().rev() {
                    pieces.extend([
                        Piece::Text(")"),
                        Piece::Term(element),
                        Piece::Text(" (seq.unit "),
                    ]);
                }
            }
            _ => {
                out.push('(');
                self.head(out, term);
                self.arguments(out, term, 0, pieces);
            }
        }
    }

    /// Writes arguments up to the first that has arguments of its own.
    fn arguments(&mut self, out: &mut String, term: TermId, first: usize, pieces: &mut Pieces) {
        for (place, &arg) in self.store.args(term).iter().enumerate().skip(first) {
            out.push(' ');
            if !self.store.args(arg).is_empty() {
                pieces.push(Piece::Arguments(term, place + 1));
                pieces.push(Piece::Term(arg));
                return;
            }
            self.head(out, arg);
        }
        out.push(')');
    }

    fn open_quantifier(&mut self, out: &mut String, term: TermId, pieces: &mut Pieces) {
        let store = self.store;
        let Some((variables, body, patterns)) = store.quantifier(term) else { return };
        self.names.reserve(store);
        out.push_str("(forall (");
        for (place, &variable) in variables.iter().enumerate() {
            out.push_str(if place == 0 { "(" } else { " (" });
            self.head(out, variable);
            out.push(' ');
            self.sort(out, store.sort_of(variable));
            out.push(')');
        }
        out.push_str(") ");
        pieces.push(Piece::Text(")"));
        if !patterns.is_empty() || store.attributes(variables).is_some() {
            out.push_str("(! ");
            pieces.extend([Piece::Text(")"), Piece::Attributes(term)]);
            for &pattern in patterns.iter().rev() {
                pieces.extend([Piece::Term(pattern), Piece::Text(" :pattern ")]);
            }
        }
        pieces.push(Piece::Scope(body));
    }

    /// The parts of `root` to bind. Those inside a further quantifier wait for that one's scope.
    fn shared_parts(&self, root: TermId, bound: &TermMap<Rc<str>>) -> Vec<TermId> {
        let store = self.store;
        let is_new = |term: TermId| !self.defined.contains(term) && !bound.contains(term);
        let parts =
            store.subterms_where(&[root], |term| is_new(term) && store.quantifier(term).is_none());
        if self.dialect == Dialect::Answer && is_short_enough(store, &parts) {
            return Vec::new();
        }
        let mut order = TermSet::default();
        let mut uses: Vec<u8> = Vec::with_capacity(parts.len());
        for &term in parts.keys() {
            for &arg in store.args(term) {
                if let Some(place) = order.position(arg) {
                    uses[place] = uses[place].saturating_add(1);
                } else if is_new(arg) {
                    // A quantifier is not among the parts, but may be named as a whole.
                    order.add(arg);
                    uses.push(1);
                }
            }
            order.add(term);
            uses.push(0);
        }
        worth_naming(store, &order, |place| uses[place] > 1)
    }
}

fn write_attributes(out: &mut String, store: &Store, quantifier: TermId) {
    let Some((variables, ..)) = store.quantifier(quantifier) else { return };
    let Some(attributes) = store.attributes(variables) else { return };
    if let Some(id) = &attributes.id {
        let _ = write!(out, " :qid {}", symbol_text(&id.replace(is_unfit, "_")));
    }
    if let Some(weight) = attributes.weight {
        let _ = write!(out, " :weight {weight}");
    }
}
