//! The lists of built-in operators, and those of the core theory.

use super::arguments::Call;
use super::checker::{Checker, Read};
use crate::logic::{SortId, Store, TermId, Terms};

/// The operators of one theory: a term, or `None` if the name is not among them.
type Theory<'a> = fn(&mut Checker<'a>, &Call<'_>) -> Read<Option<TermId>>;

/// Applies `relation` to each pair of neighbours.
pub fn chain(
    store: &mut Store,
    terms: &[TermId],
    relation: fn(&mut Store, TermId, TermId) -> TermId,
) -> TermId {
    if let [left, right] = *terms {
        return relation(store, left, right);
    }
    let links: Terms = terms.windows(2).map(|pair| relation(store, pair[0], pair[1])).collect();
    store.and(&links)
}

pub fn fold_left(terms: &[TermId], mut combine: impl FnMut(TermId, TermId) -> TermId) -> TermId {
    terms[1..].iter().fold(terms[0], |left, &right| combine(left, right))
}

impl<'a> Checker<'a> {
    /// `None` if no theory has this name.
    pub(super) fn apply_operator(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        let theories: &[Theory<'a>] = &[
            Self::apply_core,
            Self::apply_arithmetic,
            Self::apply_array,
            Self::apply_bit_vector,
            Self::apply_datatype_shorthand,
            Self::apply_set,
            Self::literal_symbol,
        ];
        for theory in theories {
            if let Some(term) = theory(self, call)? {
                return Ok(Some(term));
            }
        }
        Ok(None)
    }

    /// Likewise for `(_ NAME INDEX ...)`.
    pub(super) fn apply_indexed_operator(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        Ok(Some(match call.name {
            "is" => self.apply_tester(call)?,
            "update-field" | "update" => self.apply_update(call)?,
            "tuple.select" | "tupSel" | "tuple.update" | "tuple.project" => {
                self.apply_to_tuple(call)?
            }
            "divisible" => self.apply_divisible(call)?,
            "at-most" | "at-least" | "pble" | "pbge" | "pbeq" => self.apply_pseudo_boolean(call)?,
            "map" => self.apply_map(call)?,
            "array-ext" => self.apply_array_difference(call)?,
            "partial-order" | "linear-order" | "tree-order" | "piecewise-linear-order" => {
                self.apply_order(call)?
            }
            _ => return self.apply_indexed_bit_vector(call),
        }))
    }

    fn apply_core(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        Ok(Some(match call.name {
            "true" | "false" => {
                call.arity(0..=0)?;
                TermId::of_bool(call.name == "true")
            }
            "not" => {
                let [formula] = call.exactly()?;
                let formula = self.settle(formula, Some(SortId::BOOL))?;
                self.store.not(formula)
            }
            "and" | "&&" => {
                let formulas = self.settle_all(call.args, SortId::BOOL)?;
                self.store.and(&formulas)
            }
            "or" => {
                let formulas = self.settle_all(call.args, SortId::BOOL)?;
                self.store.or(&formulas)
            }
            "=>" | "implies" => {
                call.arity(1..)?;
                let mut formulas = self.settle_all(call.args, SortId::BOOL)?;
                for premise in &mut formulas[..call.args.len() - 1] {
                    *premise = self.store.not(*premise);
                }
                self.store.or(&formulas)
            }
            "xor" => {
                call.arity(1..)?;
                let formulas = self.settle_all(call.args, SortId::BOOL)?;
                fold_left(&formulas, |left, right| self.store.ne(left, right))
            }
            "iff" | "equiv" => {
                call.arity(2..)?;
                let formulas = self.settle_all(call.args, SortId::BOOL)?;
                chain(self.store, &formulas, Store::eq)
            }
            "=" | "equals" => {
                call.arity(2..)?;
                let terms = self.settle_alike(call.args)?;
                chain(self.store, &terms, Store::eq)
            }
            "distinct" => {
                call.arity(1..)?;
                let terms = self.settle_alike(call.args)?;
                self.store.distinct(&terms)
            }
            "ite" | "if" | "if_then_else" => {
                let [condition, branches @ ..] = call.exactly::<3>()?;
                let condition = self.settle(condition, Some(SortId::BOOL))?;
                let branches = self.settle_alike(&branches)?;
                self.store.ite(condition, branches[0], branches[1])
            }
            _ => return Ok(None),
        }))
    }
}
