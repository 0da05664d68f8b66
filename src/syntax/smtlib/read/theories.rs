//! The operators of the core, arithmetic and array theories.

use num_bigint::BigInt;
use num_traits::{ToPrimitive, Zero};

use super::arguments::{Argument, Unresolved};
use super::{Checker, Read};
use crate::logic::{Op, SetOp, SortId, Store, TermId, Terms};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::{Mistake, numerals};

/// Offered as corrections of unknown names.
pub const COMMON_NAMES: [&str; 10] =
    ["true", "false", "not", "and", "ite", "distinct", "div", "mod", "select", "store"];

const MAX_EXPONENT: u32 = 1000;

/// Applies `relation` to each pair of neighbours.
fn chain(
    store: &mut Store,
    terms: &[TermId],
    relation: fn(&mut Store, TermId, TermId) -> TermId,
) -> TermId {
    let links: Terms = terms.windows(2).map(|pair| relation(store, pair[0], pair[1])).collect();
    store.and(&links)
}

pub(super) fn fold_left(
    terms: &[TermId],
    mut combine: impl FnMut(TermId, TermId) -> TermId,
) -> TermId {
    terms[1..].iter().fold(terms[0], |left, &right| combine(left, right))
}

pub(super) fn check_arity(
    name: &str,
    whole: Sexpr<'_>,
    given: usize,
    allowed: std::ops::RangeInclusive<usize>,
) -> Read<()> {
    match (*allowed.start(), *allowed.end()) {
        _ if allowed.contains(&given) => Ok(()),
        (least, most) if least == most => Err(whole.error(Mistake::arity(name, least, given))),
        (least, _) => Err(whole.error(Mistake::Arity {
            name: name.to_owned(),
            expected: format!("{least} or more arguments"),
            found: given,
        })),
    }
}

impl Checker<'_> {
    /// `None` if no theory has this name.
    pub(super) fn apply_theory<'a>(
        &mut self,
        name: &str,
        whole: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<Option<TermId>> {
        let arity = |least: usize, most: usize| check_arity(name, whole, args.len(), least..=most);
        let any = usize::MAX;
        Ok(Some(match name {
            "true" | "false" => arity(0, 0).map(|()| TermId::of_bool(name == "true"))?,
            "not" | "and" | "or" | "=>" | "implies" | "xor" | "iff" => {
                match name {
                    "not" => arity(1, 1)?,
                    "and" | "or" => {}
                    _ => arity(1, any)?,
                }
                let formulas = self.settle_all(args, SortId::BOOL, unresolved)?;
                self.connective(name, formulas)
            }
            "=" | "distinct" => {
                arity(if name == "=" { 2 } else { 1 }, any)?;
                let terms = self.settle_alike(args, unresolved)?;
                if name == "=" {
                    chain(self.store, &terms, Store::eq)
                } else {
                    self.store.distinct(&terms)
                }
            }
            "ite" | "if" => {
                arity(3, 3)?;
                let condition = self.settle(args[0], Some(SortId::BOOL), unresolved)?;
                let branches = self.settle_alike(&args[1..], unresolved)?;
                self.store.ite(condition, branches[0], branches[1])
            }
            "+" | "-" | "*" | "<" | "<=" | ">" | ">=" | "abs" | "^" => {
                match name {
                    "abs" => arity(1, 1)?,
                    "^" => arity(2, 2)?,
                    "+" | "-" | "*" => arity(1, any)?,
                    _ => arity(2, any)?,
                }
                let terms = self.settle_alike(args, unresolved)?;
                if !matches!(self.store.sort_of(terms[0]), SortId::INT | SortId::REAL) {
                    return Err(self.mismatch(
                        args[0].text,
                        "sort `Int` or `Real`",
                        self.store.sort_of(terms[0]),
                    ));
                }
                self.arithmetic(name, terms).map_err(|error| whole.error(error))?
            }
            "div" | "mod" | "/" => {
                arity(2, if name == "mod" { 2 } else { any })?;
                let terms = self.settle_all(
                    args,
                    if name == "/" { SortId::REAL } else { SortId::INT },
                    unresolved,
                )?;
                fold_left(&terms, |left, right| self.quotient(name, left, right))
            }
            "to_real" | "to_int" | "is_int" => {
                arity(1, 1)?;
                let real = self.settle(args[0], Some(SortId::REAL), unresolved)?;
                let floor = self.store.intern(Op::ToInt, &[real], SortId::INT);
                match name {
                    "to_real" => real,
                    "to_int" => floor,
                    _ => {
                        let floor = self.as_real(floor);
                        self.store.eq(floor, real)
                    }
                }
            }
            "select" | "store" => {
                if name == "select" {
                    arity(2, 2)?;
                } else {
                    arity(3, 3)?;
                }
                let array = self.settle(args[0], None, unresolved)?;
                let sort = self.store.sort_of(array);
                let (index, element) = self
                    .store
                    .array_sorts(sort)
                    .ok_or_else(|| self.mismatch(args[0].text, "an array sort", sort))?;
                let index = self.settle(args[1], Some(index), unresolved)?;
                match args.get(2).map(|&value| self.settle(value, Some(element), unresolved)) {
                    Some(value) => self.store.operation(Op::Write, &[array, index, value?]),
                    None => self.store.read(array, index),
                }
            }
            _ => return self.apply_bit_vector(name, whole, args, unresolved),
        }))
    }

    fn settle_all<'a>(
        &mut self,
        args: &[Argument<'a>],
        sort: SortId,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<Terms> {
        args.iter().map(|&arg| self.settle(arg, Some(sort), unresolved)).collect()
    }

    fn connective(&mut self, name: &str, mut formulas: Terms) -> TermId {
        match name {
            "not" => self.store.not(formulas[0]),
            "and" => self.store.and(&formulas),
            "or" => self.store.or(&formulas),
            "iff" => chain(self.store, &formulas, Store::eq),
            "xor" => fold_left(&formulas, |left, right| self.store.ne(left, right)),
            _ => {
                let premises = formulas.len() - 1;
                for premise in &mut formulas[..premises] {
                    *premise = self.store.not(*premise);
                }
                self.store.or(&formulas)
            }
        }
    }

    fn arithmetic(&mut self, name: &str, mut terms: Terms) -> Result<TermId, Mistake> {
        Ok(match (name, terms.len()) {
            ("-", 1) => self.store.neg(terms[0]),
            ("-", _) => {
                for term in &mut terms[1..] {
                    *term = self.store.neg(*term);
                }
                self.store.sum(&terms)
            }
            ("+", _) | ("*", 1) => self.store.sum(&terms),
            ("*", _) => self.store.operation(Op::Mul, &terms),
            ("abs", _) => self.store.abs(terms[0]),
            ("<", _) => chain(self.store, &terms, Store::lt),
            ("<=", _) => chain(self.store, &terms, Store::le),
            (">", _) => chain(self.store, &terms, |store, left, right| store.lt(right, left)),
            (">=", _) => chain(self.store, &terms, |store, left, right| store.le(right, left)),
            _ => {
                let exponent =
                    self.store.as_rational(terms[1]).filter(|exponent| exponent.is_integer());
                match exponent.and_then(|exponent| exponent.to_integer().to_u32()) {
                    Some(1) => terms[0],
                    Some(exponent @ 2..=MAX_EXPONENT) => {
                        self.store.operation(Op::Mul, &vec![terms[0]; exponent as usize])
                    }
                    _ => {
                        return Err(Mistake::Unsupported(format!(
                            "`^` with an exponent other than a numeral from 1 to {MAX_EXPONENT}"
                        )));
                    }
                }
            }
        })
    }

    fn quotient(&mut self, name: &str, left: TermId, right: TermId) -> TermId {
        match (name, self.store.as_rational(left), self.store.as_rational(right)) {
            ("/", Some(top), Some(bottom)) if !bottom.is_zero() => self.store.real(top / bottom),
            ("/", ..) => self.store.operation(Op::RealDiv, &[left, right]),
            ("div", ..) => self.store.operation(Op::Div, &[left, right]),
            _ => self.store.operation(Op::Mod, &[left, right]),
        }
    }

    pub(super) fn as_real(&mut self, integer: TermId) -> TermId {
        match self.store.as_rational(integer) {
            Some(value) => self.store.real(value),
            None => self.store.intern(Op::ToReal, &[integer], SortId::REAL),
        }
    }

    /// Applies an identifier of the form `(_ NAME INDEX ...)`.
    pub(super) fn apply_indexed<'a>(
        &mut self,
        head: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let (Some(operator), Some(index)) = (head.items().nth(1), head.items().nth(2)) else {
            return Err(head.expected("`(_ NAME INDEX ...)`"));
        };
        let name = operator.name()?;
        let arity = |count: usize| check_arity(name, head, args.len(), count..=count);
        // Z3 may spell a function with its sorts, as in `(_ is (cons (Int List) List))`.
        let function =
            if index.kind() == Kind::List { index.items().next().unwrap_or(index) } else { index };
        match name {
            "is" => {
                arity(1).and_then(|()| self.tester(function.name()?, function, args[0], unresolved))
            }
            "update-field" | "update" => {
                arity(2)?;
                let (updated, constructor, subject) =
                    self.updated(function.name()?, function, [args[0], args[1]], unresolved)?;
                let applies = self.store.test(constructor, subject);
                Ok(self.store.ite(applies, updated, subject))
            }
            "divisible" => {
                arity(1)?;
                let modulus =
                    numerals::integer(index.text(), 10).map_err(|error| index.error(error))?;
                let term = self.settle(args[0], Some(SortId::INT), unresolved)?;
                if modulus.is_zero() {
                    Err(index.expected("a positive numeral"))
                } else {
                    Ok(self.store.congruent(term, BigInt::ZERO, modulus))
                }
            }
            "map" => self.pointwise(function, head, args, unresolved),
            _ => self.apply_indexed_bit_vector(head, operator, args, unresolved),
        }
    }

    /// Z3's `(_ map ..)` of a connective, by which verifiers write the operations on sets.
    fn pointwise<'a>(
        &mut self,
        function: Sexpr<'a>,
        head: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let name = function.name()?;
        let allowed = match name {
            "not" => 1..=1,
            "and" | "or" => 2..=usize::MAX,
            "=>" | "implies" => 2..=2,
            _ => {
                return Err(head.error(Mistake::Unsupported(format!(
                    "`map` of `{name}`; only Boolean connectives are mapped"
                ))));
            }
        };
        check_arity(name, head, args.len(), allowed)?;
        let mut sets = self.settle_alike(args, unresolved)?;
        let sort = self.store.sort_of(sets[0]);
        if !matches!(self.store.array_sorts(sort), Some((_, SortId::BOOL))) {
            return Err(self.mismatch(args[0].text, "an array of `Bool`", sort));
        }
        if !matches!(name, "and" | "or") {
            sets[0] = self.store.operation(Op::Pointwise(SetOp::Not), &sets[..1]);
        }
        let op = Op::Pointwise(if name == "and" { SetOp::And } else { SetOp::Or });
        Ok(fold_left(&sets, |left, right| self.store.operation(op, &[left, right])))
    }
}
