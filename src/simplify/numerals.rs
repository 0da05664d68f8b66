//! Turns a comparison of choices between a few integers into a formula over their conditions.

use smallvec::SmallVec;

use crate::logic::{Op, SortId, Store, TermId, TermMap, Terms};

const MAX_VALUES: usize = 12;

/// A numeral, and the condition under which a term has that value.
#[derive(Clone, Copy)]
struct Case {
    value: TermId,
    condition: TermId,
}

/// The cases of the terms so far. Exactly one of a term's conditions holds.
#[derive(Default)]
pub struct NumeralChoices {
    /// `None` for a term that is no such choice.
    cases: TermMap<Option<SmallVec<[Case; 4]>>>,
}

impl NumeralChoices {
    /// A formula that equals `atom`, if that compares two such terms.
    pub fn decide(&mut self, store: &mut Store, atom: TermId) -> Option<TermId> {
        let (op @ (Op::Eq | Op::Le | Op::Lt), &[left, right]) = (store.op(atom), store.args(atom))
        else {
            return None;
        };
        let is_new =
            |term: TermId| store.sort_of(term) == SortId::INT && !self.cases.contains(term);
        for &term in store.subterms_where(&[left, right], is_new).keys() {
            let cases = self.cases_of(store, term);
            self.cases.insert(term, cases);
        }
        let (left, right) = (self.cases.get(left)?.as_ref()?, self.cases.get(right)?.as_ref()?);
        let mut disjuncts = Terms::new();
        for one in left {
            let fits = |other: &&Case| {
                let order = store.as_integer(one.value).cmp(&store.as_integer(other.value));
                (order.is_eq() && op != Op::Lt) || (order.is_lt() && op != Op::Eq)
            };
            let others: Terms = right.iter().filter(fits).map(|other| other.condition).collect();
            let any = store.or(&others);
            disjuncts.push(store.and(&[one.condition, any]));
        }
        Some(store.or(&disjuncts))
    }

    fn cases_of(&self, store: &mut Store, term: TermId) -> Option<SmallVec<[Case; 4]>> {
        if store.as_integer(term).is_some() {
            return Some(smallvec::smallvec![Case { value: term, condition: TermId::TRUE }]);
        }
        let (Op::Ite, &[test, then, otherwise]) = (store.op(term), store.args(term)) else {
            return None;
        };
        let branches = [self.cases[then].as_ref()?, self.cases[otherwise].as_ref()?];
        let mut values: Terms = branches.into_iter().flatten().map(|case| case.value).collect();
        values.sort_unstable();
        values.dedup();
        let case = |&value: &TermId| {
            let [then, otherwise] = branches.map(|cases| {
                let own = cases.iter().find(|case| case.value == value);
                own.map_or(TermId::FALSE, |case| case.condition)
            });
            Case { value, condition: store.ite(test, then, otherwise) }
        };
        (values.len() <= MAX_VALUES).then(|| values.iter().map(case).collect())
    }
}
