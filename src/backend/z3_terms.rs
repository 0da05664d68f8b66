//! Converts terms to Z3's, and its values back.

use std::str::FromStr;

use num_bigint::BigInt;
use z3::ast::{self, Array, Ast, BV, Bool, Dynamic, Int, Real};
use z3::{FuncDecl, Pattern};

use crate::logic::{BitOp, Map, Op, SetOp, Sort, SortId, Store, TermId, TermMap};
use crate::syntax::smtlib::{Carrier, Elements, Lexer, read_value};

/// The weight that Z3 gives a quantifier that it reads from a script.
const DEFAULT_WEIGHT: u32 = 1;

pub struct Converter {
    carrier: Carrier,
    sorts: Map<SortId, z3::Sort>,
    functions: Map<(Op, SortId), FuncDecl>,
    terms: TermMap<Dynamic>,
    elements: Elements,
    values: Map<(Dynamic, SortId), TermId>,
}

fn all<T>(args: &[&Dynamic], cast: impl Fn(&Dynamic) -> Option<T>) -> Option<Vec<T>> {
    args.iter().map(|&arg| cast(arg)).collect()
}

impl Converter {
    pub fn new(carrier: Carrier) -> Self {
        let (sorts, functions, terms, elements, values) = Default::default();
        Self { carrier, sorts, functions, terms, elements, values }
    }

    /// Sorts nest only as deep as the reader allows.
    fn sort(&mut self, store: &Store, id: SortId) -> z3::Sort {
        if let Some(sort) = self.sorts.get(&id) {
            return sort.clone();
        }
        let sort = match store.sort(id) {
            Sort::Bool => z3::Sort::bool(),
            Sort::Int => z3::Sort::int(),
            Sort::Real => z3::Sort::real(),
            Sort::BitVec(width) => z3::Sort::bitvector(width),
            Sort::Array(index, element) => {
                z3::Sort::array(&self.sort(store, index), &self.sort(store, element))
            }
            Sort::Datatype { .. } if self.carrier == Carrier::Integers => z3::Sort::int(),
            Sort::Datatype { .. } | Sort::Uninterpreted { .. } => {
                z3::Sort::uninterpreted(format!("S{}", id.index()).into())
            }
        };
        self.sorts.insert(id, sort.clone());
        sort
    }

    /// `None` if Z3 rejects a part, which a well-sorted term should never bring about.
    pub fn term(&mut self, store: &Store, root: TermId) -> Option<&Dynamic> {
        if !self.terms.contains(root) {
            let new = store.subterms_where(&[root], |term| !self.terms.contains(term));
            for &term in new.keys().iter().filter(|&&term| store.op(term) != Op::Pattern) {
                let converted = self.convert(store, term)?;
                self.terms.insert(term, converted);
            }
        }
        self.terms.get(root)
    }

    fn convert(&mut self, store: &Store, term: TermId) -> Option<Dynamic> {
        let op = store.op(term);
        let sort = store.sort_of(term);
        match op {
            Op::Construct(constant)
                if self.carrier == Carrier::Integers && store.is_enumeration(sort) =>
            {
                Some(Int::from_u64(store.position(constant) as u64).into())
            }
            _ if op.symbol().is_some() || matches!(op, Op::Variable(_) | Op::Element(_)) => {
                if !self.functions.contains_key(&(op, sort)) {
                    let domain: Vec<z3::Sort> = store
                        .args(term)
                        .iter()
                        .map(|&arg| self.sort(store, store.sort_of(arg)))
                        .collect();
                    let name = format!("f{}", self.functions.len());
                    let range = self.sort(store, sort);
                    self.functions.insert(
                        (op, sort),
                        FuncDecl::new(name, &domain.iter().collect::<Vec<&z3::Sort>>(), &range),
                    );
                }
                let args: Vec<&dyn Ast> =
                    store.args(term).iter().map(|&arg| &self.terms[arg] as &dyn Ast).collect();
                Some(self.functions[&(op, sort)].apply(&args))
            }
            Op::ConstArray => {
                let index = self.sort(store, store.array_sorts(sort)?.0);
                Some(Array::const_array(&index, &self.terms[store.args(term)[0]]).into())
            }
            Op::Forall(_) => self.quantifier(store, term).map(Dynamic::from),
            _ => interpreted(
                store,
                term,
                &store
                    .args(term)
                    .iter()
                    .map(|&arg| &self.terms[arg])
                    .collect::<smallvec::SmallVec<[&Dynamic; 4]>>(),
            ),
        }
    }

    fn quantifier(&self, store: &Store, term: TermId) -> Option<Bool> {
        let (variables, body, patterns) = store.quantifier(term)?;
        let converted = |terms: &[TermId]| -> Vec<&dyn Ast> {
            terms.iter().map(|&term| &self.terms[term] as &dyn Ast).collect()
        };
        let patterns: Vec<Pattern> =
            patterns.iter().map(|&pattern| Pattern::new(&converted(store.args(pattern)))).collect();
        let attributes = store.attributes(variables).cloned().unwrap_or_default();
        // Z3 has no symbol for the empty name.
        let id = match attributes.id.filter(|id| !id.is_empty()) {
            Some(id) => z3::Symbol::String(id.replace('\0', "_")),
            None => z3::Symbol::Int(0),
        };
        Some(ast::quantifier_const(
            true,
            attributes.weight.unwrap_or(DEFAULT_WEIGHT),
            id,
            z3::Symbol::Int(0),
            &converted(variables),
            &patterns.iter().collect::<Vec<&Pattern>>(),
            &[],
            &self.terms[body].as_bool()?,
        ))
    }

    /// `None` for an irrational number. Recurses on the nesting of array sorts only.
    pub fn value(&mut self, store: &mut Store, value: Dynamic, sort: SortId) -> Option<TermId> {
        if sort == SortId::BOOL {
            return value.as_bool()?.as_bool().map(TermId::of_bool);
        }
        let key = (value, sort);
        if let Some(&known) = self.values.get(&key) {
            return Some(known);
        }
        let small = match store.sort(sort) {
            Sort::Int => key.0.as_int()?.as_i64().map(BigInt::from),
            Sort::BitVec(_) => key.0.as_bv()?.as_u64().map(BigInt::from),
            _ => None,
        };
        let term = match (small, store.array_sorts(sort)) {
            (Some(integer), _) => store.integer_of(integer, sort),
            (_, Some(parts)) => self.array(store, key.0.clone(), sort, parts)?,
            _ if store.is_opaque(sort) => {
                self.elements.named(store, self.values.len().to_string(), sort)
            }
            _ => {
                let mut lexer = Lexer::default();
                lexer.append(key.0.to_string());
                lexer.finish();
                lexer.advance().ok()?;
                read_value(store, lexer.current(), sort, &mut self.elements)?
            }
        };
        self.values.insert(key, term);
        Some(term)
    }

    fn array(
        &mut self,
        store: &mut Store,
        mut array: Dynamic,
        sort: SortId,
        (index, element): (SortId, SortId),
    ) -> Option<TermId> {
        // By name, because the numbers of `DeclKind` differ between versions of Z3.
        let is = |array: &Dynamic, name: &str| {
            array.safe_decl().is_ok_and(|function| function.name() == name)
        };
        let mut writes = Vec::new();
        while is(&array, "store") {
            writes.push([
                self.value(store, array.nth_child(1)?, index)?,
                self.value(store, array.nth_child(2)?, element)?,
            ]);
            array = array.nth_child(0)?;
        }
        if !is(&array, "const") {
            return Some(self.elements.named(store, self.values.len().to_string(), sort));
        }
        let default = self.value(store, array.nth_child(0)?, element)?;
        Some(store.filled_array(sort, default, writes.into_iter().rev()))
    }
}

fn interpreted(store: &Store, term: TermId, args: &[&Dynamic]) -> Option<Dynamic> {
    let width = store.width(store.sort_of(term));
    let on_reals = store.args(term).first().is_some_and(|&arg| store.sort_of(arg) == SortId::REAL);
    Some(match store.op(term) {
        Op::Bool(value) => Bool::from_bool(value).into(),
        Op::Integer(_) => match (store.as_integer(term)?.to_string(), width) {
            (digits, Some(width)) => BV::from_str(width, &digits)?.into(),
            (digits, None) => Int::from_str(&digits).ok()?.into(),
        },
        Op::Rational(_) => {
            let (top, bottom) = store.as_rational(term)?.into_raw();
            Real::from_rational_str(&top.to_string(), &bottom.to_string())?.into()
        }
        Op::Code => args[0].clone(),
        Op::Not => args[0].as_bool()?.not().into(),
        Op::And => Bool::and(&all(args, Dynamic::as_bool)?).into(),
        Op::Or => Bool::or(&all(args, Dynamic::as_bool)?).into(),
        Op::Ite => args[0].as_bool()?.ite(args[1], args[2]),
        Op::Eq => args[0].eq(args[1]).into(),
        Op::Distinct => Dynamic::distinct(args).into(),
        Op::Read => args[0].as_array()?.select(args[1]),
        Op::Write => args[0].as_array()?.store(args[1], args[2]).into(),
        Op::Pointwise(op) => {
            let sets = all(args, Dynamic::as_set)?;
            match op {
                SetOp::Not => sets[0].complement().into(),
                SetOp::And => ast::Set::intersect(&sets).into(),
                SetOp::Or => ast::Set::set_union(&sets).into(),
            }
        }
        Op::Extract(low) => args[0].as_bv()?.extract(low + width? - 1, low).into(),
        Op::Bits(BitOp::FromInt) => BV::from_int(&args[0].as_int()?, width?).into(),
        Op::Bits(op) => bit_vector(op, &all(args, Dynamic::as_bv)?, width)?,
        op if on_reals => real(op, &all(args, Dynamic::as_real)?)?,
        op => integer(op, &all(args, Dynamic::as_int)?)?,
    })
}

fn integer(op: Op, args: &[Int]) -> Option<Dynamic> {
    Some(match op {
        Op::Add => Int::add(args).into(),
        Op::Mul => Int::mul(args).into(),
        Op::Neg => args[0].unary_minus().into(),
        Op::Div => args[0].div(&args[1]).into(),
        Op::Mod => args[0].modulo(&args[1]).into(),
        Op::Le => args[0].le(&args[1]).into(),
        Op::Lt => args[0].lt(&args[1]).into(),
        Op::ToReal => args[0].to_real().into(),
        _ => return None,
    })
}

fn real(op: Op, args: &[Real]) -> Option<Dynamic> {
    Some(match op {
        Op::Add => Real::add(args).into(),
        Op::Mul => Real::mul(args).into(),
        Op::Neg => args[0].unary_minus().into(),
        Op::RealDiv => args[0].div(&args[1]).into(),
        Op::Le => args[0].le(&args[1]).into(),
        Op::Lt => args[0].lt(&args[1]).into(),
        Op::ToInt => args[0].to_int().into(),
        _ => return None,
    })
}

fn bit_vector(op: BitOp, args: &[BV], width: Option<u32>) -> Option<Dynamic> {
    let left = args.first()?;
    let right = args.last()?;
    Some(match op {
        BitOp::Not => left.bvnot().into(),
        BitOp::Neg => left.bvneg().into(),
        BitOp::And => left.bvand(right).into(),
        BitOp::Or => left.bvor(right).into(),
        BitOp::Xor => left.bvxor(right).into(),
        BitOp::Add => left.bvadd(right).into(),
        BitOp::Sub => left.bvsub(right).into(),
        BitOp::Mul => left.bvmul(right).into(),
        BitOp::Udiv => left.bvudiv(right).into(),
        BitOp::Urem => left.bvurem(right).into(),
        BitOp::Sdiv => left.bvsdiv(right).into(),
        BitOp::Srem => left.bvsrem(right).into(),
        BitOp::Smod => left.bvsmod(right).into(),
        BitOp::Shl => left.bvshl(right).into(),
        BitOp::Lshr => left.bvlshr(right).into(),
        BitOp::Ashr => left.bvashr(right).into(),
        BitOp::Ult => left.bvult(right).into(),
        BitOp::Ule => left.bvule(right).into(),
        BitOp::Slt => left.bvslt(right).into(),
        BitOp::Sle => left.bvsle(right).into(),
        BitOp::Concat => left.concat(right).into(),
        BitOp::ZeroExtend => left.zero_ext(width? - left.get_size()).into(),
        BitOp::SignExtend => left.sign_ext(width? - left.get_size()).into(),
        BitOp::ToNat => left.to_int(false).into(),
        BitOp::FromInt => return None,
    })
}
