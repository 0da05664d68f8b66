//! When a term's value is fixed by the theories alone.
//!
//! SMT-LIB leaves open what a selector gives on another constructor, division by zero, and some
//! results on sequences and floats. A solution may choose those, so a derivation of `false` must
//! not depend on them.

use super::clause::{Clause, is_call};
use crate::logic::{Definition, Map, Op, SortId, Store, SymbolId, TermId, TermMap};

/// Builds the conditions, and for each recursive function one that says where it is defined.
#[derive(Default)]
pub struct Definedness {
    domains: Map<SymbolId, SymbolId>,
    /// The functions whose domain has no definition yet.
    pending: Vec<SymbolId>,
}

impl Definedness {
    /// A formula under which the constraint and the atoms of `clause` are fixed.
    pub fn of(&mut self, store: &mut Store, clause: &Clause) -> TermId {
        let mut parts = store.conjuncts(&[clause.constraint]);
        parts.extend(clause.atoms());
        let condition = self.condition(store, &parts, false);
        while let Some(function) = self.pending.pop() {
            let Definition { parameters, body } = store.definitions[&function].clone();
            let body = self.condition(store, &[body], true);
            store.definitions.insert(self.domains[&function], Definition { parameters, body });
        }
        condition
    }

    /// With `in_order`, connectives are read from left to right, as a recursive function needs.
    fn condition(&mut self, store: &mut Store, roots: &[TermId], in_order: bool) -> TermId {
        let mut known: TermMap<TermId> = TermMap::default();
        for &term in store.subterms(roots).keys() {
            let args = store.owned_args(term);
            let below: Vec<_> = args.iter().map(|&arg| known[arg]).collect();
            let all = store.and(&below);
            let condition = match store.op(term) {
                Op::Select(selector) if store.constructors(store.sort_of(args[0])).len() > 1 => {
                    let fits = store.test(store.owner(selector), args[0]);
                    store.and(&[all, fits])
                }
                Op::Div | Op::Mod | Op::RealDiv => {
                    let zero = store.number(num_bigint::BigInt::ZERO.into(), store.sort_of(term));
                    let is_nonzero = store.is_value(args[1]) && args[1] != zero;
                    let fits = if is_nonzero { TermId::TRUE } else { store.ne(args[1], zero) };
                    store.and(&[all, fits])
                }
                Op::Apply(function) if is_call(store, term) => {
                    let domain = self.domain(store, function);
                    let fits = store.apply(domain, &args);
                    store.and(&[all, fits])
                }
                Op::Carried(_) => {
                    let fits = store.in_domain(term);
                    store.and(&[all, fits])
                }
                Op::Ite | Op::And | Op::Or | Op::Forall(_) if all == TermId::TRUE => all,
                Op::Ite => {
                    let branch = store.ite(args[0], below[1], below[2]);
                    store.and(&[below[0], branch])
                }
                op @ (Op::And | Op::Or) => {
                    // One argument that is fixed and decisive fixes the result.
                    let mut rest = if in_order { TermId::TRUE } else { all };
                    for (&arg, &is_fixed) in args.iter().zip(&below).rev() {
                        let decides = store.signed(arg, op == Op::Or);
                        rest = if in_order {
                            let further = store.or(&[decides, rest]);
                            store.and(&[is_fixed, further])
                        } else {
                            let suffices = store.and(&[is_fixed, decides]);
                            store.or(&[suffices, rest])
                        };
                    }
                    rest
                }
                Op::Forall(count) => {
                    store.forall(&args[..count as usize], below[count as usize], &[])
                }
                // These are total. They are listed so that a new operator needs a decision.
                Op::Bool(_)
                | Op::Integer(_)
                | Op::Rational(_)
                | Op::Algebraic(_)
                | Op::Literal(_)
                | Op::Element(_)
                | Op::Apply(_)
                | Op::Variable(_)
                | Op::Construct(_)
                | Op::Select(_)
                | Op::Test(_)
                | Op::Measure(_)
                | Op::Code
                | Op::Not
                | Op::Eq
                | Op::Distinct
                | Op::Pattern
                | Op::Add
                | Op::Neg
                | Op::Mul
                | Op::Le
                | Op::Lt
                | Op::ToReal
                | Op::ToInt
                | Op::Read
                | Op::Write
                | Op::ConstArray
                | Op::Pointwise(_)
                | Op::Bits(_)
                | Op::Extract(_)
                | Op::Sequence => all,
            };
            known.insert(term, condition);
        }
        let conditions: Vec<_> = roots.iter().map(|&root| known[root]).collect();
        store.and(&conditions)
    }

    fn domain(&mut self, store: &mut Store, function: SymbolId) -> SymbolId {
        *self.domains.entry(function).or_insert_with(|| {
            self.pending.push(function);
            let parameters = store.symbol(function).parameters.clone();
            store.fresh("defined", parameters, SortId::BOOL)
        })
    }
}
