//! Statements in the one form in which the search tests, proves and uses them.

use super::{Bank, Binding};
use crate::logic::{Op, Store, TermId, Terms};

/// That no values of the variables make all the literals true. A literal may be any formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Claim {
    pub variables: Terms,
    pub literals: Vec<TermId>,
}

impl Claim {
    /// The claim with its variables renamed in order of occurrence, so that variants are equal,
    /// and the terms of `literals` that its variables stand for.
    pub fn canonical(bank: &mut Bank, literals: &[TermId]) -> (Self, Terms) {
        let originals = bank.variables_of(literals);
        let mut renaming = Binding::new();
        for (number, &original) in originals.iter().enumerate() {
            let sort = bank.sort_of(original);
            renaming.push((original, bank.variable(sort, number)));
        }
        let mut literals = bank.replace_all(literals, &renaming);
        for bound in field_bounds(bank, &literals) {
            if !literals.contains(&bound) {
                literals.insert(0, bound);
            }
        }
        let variables = renaming.iter().map(|&(_, variable)| variable).collect();
        (Self { variables, literals }, originals)
    }

    /// The claim as a disjunction over its variables.
    pub fn formula(&self, store: &mut Store) -> TermId {
        let negated: Terms = self.literals.iter().map(|&literal| store.not(literal)).collect();
        store.or(&negated)
    }

    /// Whether each of our literals is the same instance of one of `general`.
    pub fn is_instance_of(&self, bank: &Bank, general: &Self) -> bool {
        covers(bank, &general.literals, &self.literals, &Binding::new())
    }
}

fn covers(bank: &Bank, patterns: &[TermId], literals: &[TermId], binding: &Binding) -> bool {
    let Some((&pattern, rest)) = patterns.split_last() else { return true };
    literals.iter().any(|&literal| {
        let mut extended = binding.clone();
        bank.matches(pattern, literal, &mut extended) && covers(bank, rest, literals, &extended)
    })
}

/// The bounds of the variables that stand in fields with a range, outside which there is no value.
fn field_bounds(bank: &mut Bank, literals: &[TermId]) -> Vec<TermId> {
    let mut bounds = Vec::new();
    for &term in bank.subterms(literals).keys() {
        let Op::Construct(constructor) = bank.op(term) else { continue };
        for (place, field) in bank.owned_args(term).into_iter().enumerate() {
            let selector = bank.selectors(constructor)[place];
            if bank.is_variable(field) && bank.symbol(selector).range.is_some() {
                bounds.push(bank.in_range_of(field, selector));
            }
        }
    }
    bounds
}
