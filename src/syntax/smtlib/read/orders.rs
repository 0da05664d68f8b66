//! Z3's special relations, such as `(_ partial-order 0)`, as predicates with axioms.
//!
//! Every trigger is an atom of the relation, and no axiom makes a term other than such an atom
//! over the same elements. So instantiating by patterns alone ends, and misses nothing.
//!
//! While a relation is applied to ground terms only, it is made reflexive on just those. A model
//! can then leave it false everywhere else, and be finite. That is enough for `sat`: the other
//! elements can be added as unrelated ones or, in a linear order, above all that are there.

use super::arguments::Call;
use super::checker::{Checker, Read};
use super::declared::AuxiliaryKey;
use crate::logic::{SortId, SymbolId, TermId};
use crate::syntax::numerals;

/// Two variables of an axiom, by their places, that the relation is applied to.
type Pair = [usize; 2];

/// What an axiom says where its trigger matches.
#[derive(Clone, Copy)]
enum Law {
    /// `x = y` implies the trigger. Said this way, it also covers an equality that only
    /// arithmetic knows.
    Reflexive,
    /// The trigger holds one way or the other, if the relation is reflexive on both elements.
    Total,
    /// The trigger's atoms imply `x = y`.
    Antisymmetric,
    /// They imply `x <= z`.
    Transitive,
    /// They imply that `y` and `z` are comparable.
    Comparable,
}

/// An axiom over the variables `x`, `y` and perhaps `z`.
struct Axiom {
    law: Law,
    trigger: &'static [Pair],
}

const REFLEXIVE: Axiom = Axiom { law: Law::Reflexive, trigger: &[[0, 1]] };
const ANTISYMMETRIC: Axiom = Axiom { law: Law::Antisymmetric, trigger: &[[0, 1], [1, 0]] };
const TRANSITIVE: Axiom = Axiom { law: Law::Transitive, trigger: &[[0, 1], [1, 2]] };
const LINEAR_BELOW: Axiom = Axiom { law: Law::Comparable, trigger: &[[1, 0], [2, 0]] };
const LINEAR_ABOVE: Axiom = Axiom { law: Law::Comparable, trigger: &[[0, 1], [0, 2]] };
const TOTAL: Axiom = Axiom { law: Law::Total, trigger: &[[0, 1]] };

impl Checker<'_> {
    pub(super) fn apply_order(&mut self, call: &Call<'_>) -> Read<TermId> {
        let terms = self.settle_alike(&call.exactly::<2>()?)?;
        self.refuse_sort_parameters(&terms, call.head)?;
        let index = call.index("NUMERAL")?;
        let number = numerals::integer(index.text(), 10).map_err(|error| index.error(error))?;
        let sort = self.store.sort_of(terms[0]);
        let name = format!("{}_{number}", call.name.replace('-', "_"));
        let (relation, is_new) = self.auxiliary(&name, &[sort, sort], SortId::BOOL);
        if is_new {
            let further: &[Axiom] = match call.name {
                "linear-order" => &[TOTAL],
                "tree-order" => &[LINEAR_BELOW],
                "piecewise-linear-order" => &[LINEAR_BELOW, LINEAR_ABOVE],
                _ => &[],
            };
            for axiom in [ANTISYMMETRIC, TRANSITIVE].iter().chain(further) {
                self.add_order_axiom(relation, sort, axiom);
            }
        }
        let everywhere = AuxiliaryKey::Operator(format!("{name} is reflexive"), vec![sort]);
        if self.scope.declared.auxiliary(&everywhere).is_none() {
            if terms.iter().any(|&term| self.store.has_variable(term)) {
                self.scope.declared.add_auxiliary(everywhere, relation);
                self.add_order_axiom(relation, sort, &REFLEXIVE);
            } else {
                for &term in &terms {
                    self.scope.declared.add_axiom(self.store.apply(relation, &[term, term]));
                }
            }
        }
        Ok(self.store.apply(relation, &terms))
    }

    fn add_order_axiom(&mut self, relation: SymbolId, sort: SortId, axiom: &Axiom) {
        let store = &mut *self.store;
        let [x, y, z] = ["x", "y", "z"].map(|name| store.fresh_variable(name, sort));
        let variables: &[TermId] = match axiom.law {
            Law::Transitive | Law::Comparable => &[x, y, z],
            _ => &[x, y],
        };
        let atom = |pair: &Pair| store.apply(relation, &pair.map(|place| variables[place]));
        let trigger: Vec<TermId> = axiom.trigger.iter().map(atom).collect();
        let matched = store.and(&trigger);
        let (premise, alternatives) = match axiom.law {
            Law::Reflexive => (store.eq(x, y), vec![matched]),
            Law::Total => {
                let in_use = [x, y].map(|element| store.apply(relation, &[element, element]));
                (store.and(&in_use), vec![matched, store.apply(relation, &[y, x])])
            }
            Law::Antisymmetric => (matched, vec![store.eq(x, y)]),
            Law::Transitive => (matched, vec![store.apply(relation, &[x, z])]),
            Law::Comparable => {
                (matched, vec![store.apply(relation, &[y, z]), store.apply(relation, &[z, y])])
            }
        };
        let conclusion = store.or(&alternatives);
        let body = store.implies(premise, conclusion);
        self.add_axiom(variables, body, &[&trigger]);
    }
}
