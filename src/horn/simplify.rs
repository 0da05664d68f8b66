//! Simplifies one clause: records become their fields, and solved equations are substituted.
//! The result has the same ground instances.

use super::clause::Clause;
use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Rewrite, SortId, Step, Store, SymbolId, TermId, TermMap, TermSet};
use crate::simplify::rewrite_plainly;

/// Nested records multiply. Beyond this many variables, the further ones stay whole.
const MAX_VARIABLES: usize = 20_000;

/// Equations between variables and terms, with no cycle among them.
struct Bindings {
    variables: TermSet,
    terms: TermMap<TermId>,
}

/// `None` if the clause holds trivially.
pub fn simplified(
    store: &mut Store,
    facts: &Facts,
    clause: &Clause,
) -> Result<Option<Clause>, Halt> {
    let mut clause = clause.clone();
    let mut bindings = Bindings {
        variables: clause.variables.iter().copied().collect(),
        terms: TermMap::default(),
    };
    let mut opened = 0;
    loop {
        clause.constraint = rewritten(store, clause.constraint)?;
        if clause.constraint == TermId::FALSE {
            return Ok(None);
        }
        let mut conjuncts = store.conjuncts(&[clause.constraint]);
        // Solving many equations is quadratic, so it also stops at the deadline.
        conjuncts.retain(|&own| store.deadline.check().is_err() || !bindings.solve(store, own));
        clause.constraint = store.and(&conjuncts);
        if bindings.terms.is_empty() {
            opened = bindings.open_records(store, facts, &clause, opened);
        }
        if bindings.terms.is_empty() {
            break;
        }
        let terms = std::mem::take(&mut bindings.terms);
        let mut cache = TermMap::default();
        let mut resolve = |_: &mut Store, term: TermId| terms.get(term).copied().map(Step::Again);
        clause = clause.map(|term| store.rewrite(term, &mut cache, &mut resolve))?;
    }
    for atom in clause.body.iter_mut().chain(&mut clause.head) {
        *atom = rewritten(store, *atom)?;
    }
    let body: TermSet = clause.body.iter().copied().collect();
    if clause.head.is_some_and(|head| body.contains(head)) {
        return Ok(None);
    }
    clause.body = body.keys().to_vec();
    let used = store.subterms(&clause.parts());
    clause.variables = bindings.variables.keys().to_vec();
    clause.variables.retain(|&variable| used.contains(variable));
    Ok(Some(clause))
}

/// The constants of an enumeration that has just two, and so is `Bool` in disguise.
pub fn truth_values(store: &mut Store, sort: SortId) -> Option<[TermId; 2]> {
    let &[no, yes] = store.constructors(sort) else { return None };
    store.is_enumeration(sort).then(|| [store.apply(no, &[]), store.apply(yes, &[])])
}

/// Turns an equation with a conditional of such an enumeration into connectives.
struct Connectives;

impl Rewrite for Connectives {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        if let (Op::Eq, &[left, right]) = (store.op(term), args)
            && (store.op(left) == Op::Ite || store.op(right) == Op::Ite)
            && let Some([_, yes]) = truth_values(store, store.sort_of(left))
        {
            return Ok(Step::Again(match (store.op(left), &store.owned_args(left)[..]) {
                (Op::Ite, &[condition, then, otherwise]) if store.is_value(right) => {
                    let (then, otherwise) = (store.eq(then, right), store.eq(otherwise, right));
                    store.ite(condition, then, otherwise)
                }
                _ => {
                    let (left, right) = (store.eq(left, yes), store.eq(right, yes));
                    store.eq(left, right)
                }
            }));
        }
        Ok(Step::Done(store.with_args(term, args)))
    }
}

/// An equivalent term, by local rules.
pub fn rewritten(store: &mut Store, term: TermId) -> Result<TermId, Halt> {
    let plain = rewrite_plainly(store, term)?;
    let lifted = store.rewrite(plain, &mut TermMap::default(), &mut Connectives)?;
    if lifted == plain { Ok(plain) } else { rewrite_plainly(store, lifted) }
}

/// The constructor that a literal says its subject starts with, and that subject.
fn tested(store: &Store, literal: TermId) -> Option<(SymbolId, TermId)> {
    let (atom, positive) = store.atom_of(literal);
    let (constructor, subject) = match (store.op(atom), store.args(atom)) {
        (Op::Test(constructor), &[subject]) => (constructor, subject),
        (Op::Eq, &[subject, constant]) if store.args(constant).is_empty() => {
            let Op::Construct(constructor) = store.op(constant) else { return None };
            (constructor, subject)
        }
        _ => return None,
    };
    match *store.constructors(store.sort_of(subject)) {
        _ if positive => Some((constructor, subject)),
        [first, second] => Some((if constructor == first { second } else { first }, subject)),
        _ => None,
    }
}

impl Bindings {
    fn is_free(&self, term: TermId) -> bool {
        self.variables.contains(term) && !self.terms.contains(term)
    }

    /// Turns a conjunct into a binding, if it can.
    fn solve(&mut self, store: &mut Store, conjunct: TermId) -> bool {
        let (atom, positive) = store.atom_of(conjunct);
        if self.is_free(atom) {
            return self.terms.insert(atom, TermId::of_bool(positive));
        }
        if let (Op::Eq, &[left, right]) = (store.op(atom), store.args(atom))
            && (positive || store.sort_of(left) == SortId::BOOL)
        {
            for (variable, term) in [(right, left), (left, right)] {
                if self.is_free(variable) && !self.occurs(store, variable, term) {
                    return self.terms.insert(variable, store.signed(term, positive));
                }
            }
        }
        match tested(store, conjunct) {
            Some((constructor, subject)) if self.is_free(subject) => {
                self.open(store, subject, constructor);
                true
            }
            _ => false,
        }
    }

    /// Whether `variable` occurs in `term` once the bindings are substituted.
    fn occurs(&self, store: &Store, variable: TermId, term: TermId) -> bool {
        let mut seen = TermSet::default();
        let mut pending = vec![term];
        while let Some(part) = pending.pop() {
            if seen.add(part) {
                pending.extend(store.args(part));
                pending.extend(self.terms.get(part));
            }
        }
        seen.contains(variable)
    }

    /// Binds a variable to `constructor` over new variables.
    fn open(&mut self, store: &mut Store, variable: TermId, constructor: SymbolId) {
        let mut fields = Vec::new();
        for selector in store.selectors(constructor).to_vec() {
            let name = store.symbol(selector).name.clone();
            let field = store.fresh_field(&name, selector);
            self.variables.add(field);
            fields.push(field);
        }
        self.terms.insert(variable, store.apply(constructor, &fields));
    }

    /// Opens the records among the variables of `clause`, from the one at place `first` on. Gives
    /// the place to go on from.
    fn open_records(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        clause: &Clause,
        first: usize,
    ) -> usize {
        let used = store.subterms(&clause.parts());
        let known = self.variables.len();
        let mut next = first;
        while next < self.variables.len() && self.variables.len() < MAX_VARIABLES {
            let variable = self.variables.keys()[next];
            let sort = store.sort_of(variable);
            if let &[constructor] = store.constructors(sort)
                && !facts.is_recursive(sort)
                && (next >= known || used.contains(variable))
            {
                self.open(store, variable, constructor);
            }
            next += 1;
        }
        next
    }
}
