//! Constrained Horn clauses.

use crate::logic::{Halt, Op, OrderedSet, Step, Store, SymbolId, TermId, TermMap};

/// `constraint` and the atoms of `body` imply `head`, for all values of `variables`.
#[derive(Clone, Debug)]
pub struct Clause {
    /// These are constants of the store, so that a clause's parts can go to a solver as they are.
    pub variables: Vec<TermId>,
    pub constraint: TermId,
    pub body: Vec<TermId>,
    /// `None` stands for `false`, and makes the clause a query.
    pub head: Option<TermId>,
    /// The instances of given clauses that one use of this clause comes to.
    pub sources: Vec<Instance>,
}

/// A clause, by its place in a list, with a term for each of its variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub clause: usize,
    pub values: Vec<TermId>,
}

/// The clauses that the user gave.
#[derive(Clone, Debug, Default)]
pub struct System {
    pub predicates: OrderedSet<SymbolId>,
    pub clauses: Vec<Clause>,
    /// For each clause, the place of the assertion that it comes from.
    pub assertions: Vec<usize>,
}

/// Replaces terms, usually variables, by others. It remembers its results.
pub struct Substitution(TermMap<TermId>);

impl Substitution {
    pub fn new(from: &[TermId], to: &[TermId]) -> Self {
        Self(from.iter().copied().zip(to.iter().copied()).collect())
    }

    pub fn apply(&mut self, store: &mut Store, term: TermId) -> Result<TermId, Halt> {
        store.rewrite(term, &mut self.0, &mut |_: &mut Store, _: TermId| None::<Step>)
    }

    pub fn apply_all(&mut self, store: &mut Store, terms: &[TermId]) -> Result<Vec<TermId>, Halt> {
        terms.iter().map(|&term| self.apply(store, term)).collect()
    }
}

pub fn predicate_of(store: &Store, atom: TermId) -> SymbolId {
    store.op(atom).symbol().expect("an atom applies a predicate")
}

/// A new constant with the name and the sort of a constant or variable.
pub fn fresh_copy(store: &mut Store, variable: TermId) -> TermId {
    let name = store.name_of(variable).to_owned();
    store.fresh_constant(&name, store.sort_of(variable))
}

/// A new bound variable with the name and the sort of a constant.
pub fn bound_copy(store: &mut Store, constant: TermId) -> TermId {
    let name = store.name_of(constant).to_owned();
    store.fresh_variable(&name, store.sort_of(constant))
}

/// A new bound variable for each argument of a predicate.
pub fn fresh_parameters(store: &mut Store, predicate: SymbolId) -> Vec<TermId> {
    let sorts = store.symbol(predicate).parameters.clone();
    sorts.into_iter().map(|sort| store.fresh_variable("x", sort)).collect()
}

/// That two lists of terms are equal, place by place.
pub fn all_equal(store: &mut Store, left: &[TermId], right: &[TermId]) -> TermId {
    let mut equations = Vec::new();
    for (&left, &right) in left.iter().zip(right) {
        if left != right {
            equations.push(store.eq(left, right));
        }
    }
    store.and(&equations)
}

/// That `formula` holds for some values of these constants.
pub fn exists(store: &mut Store, constants: &[TermId], formula: TermId) -> Result<TermId, Halt> {
    let bound: Vec<_> = constants.iter().map(|&constant| bound_copy(store, constant)).collect();
    let body = Substitution::new(constants, &bound).apply(store, formula)?;
    Ok(store.exists(&bound, body, &[]))
}

/// Whether `term` calls a function that has a definition.
pub fn is_call(store: &Store, term: TermId) -> bool {
    matches!(store.op(term), Op::Apply(function) if store.definitions.contains_key(&function))
}

impl Clause {
    pub fn head_predicate(&self, store: &Store) -> Option<SymbolId> {
        self.head.map(|head| predicate_of(store, head))
    }

    pub fn body_predicates<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = SymbolId> + 'a {
        self.body.iter().map(|&atom| predicate_of(store, atom))
    }

    /// The atoms of the body, then the head.
    pub fn atoms(&self) -> impl Iterator<Item = TermId> + '_ {
        self.body.iter().copied().chain(self.head)
    }

    /// The constraint, then the atoms.
    pub fn parts(&self) -> Vec<TermId> {
        [self.constraint].into_iter().chain(self.atoms()).collect()
    }

    /// The clause with `change` applied to all its terms, and with the same variables.
    pub fn map(
        &self,
        mut change: impl FnMut(TermId) -> Result<TermId, Halt>,
    ) -> Result<Self, Halt> {
        let mut changed = self.clone();
        changed.constraint = change(self.constraint)?;
        let values = changed.sources.iter_mut().flat_map(|source| &mut source.values);
        for term in changed.body.iter_mut().chain(&mut changed.head).chain(values) {
            *term = change(*term)?;
        }
        Ok(changed)
    }

    /// A term for each variable under which the head has these arguments wherever it has a
    /// variable. The other variables get what `fresh` makes of them, and are listed second.
    pub fn match_head(
        &self,
        store: &mut Store,
        arguments: &[TermId],
        mut fresh: impl FnMut(&mut Store, TermId) -> TermId,
    ) -> (Vec<TermId>, Vec<TermId>) {
        let own = self.head.map(|head| store.owned_args(head)).unwrap_or_default();
        let matched: TermMap<TermId> = own.into_iter().zip(arguments.iter().copied()).collect();
        let mut values = Vec::new();
        let mut unmatched = Vec::new();
        for &variable in &self.variables {
            match matched.get(variable) {
                Some(&argument) => values.push(argument),
                None => {
                    let copy = fresh(store, variable);
                    unmatched.push(copy);
                    values.push(copy);
                }
            }
        }
        (values, unmatched)
    }

    /// The clause for these values of its variables, with the head's `arguments` in its constraint.
    /// It has no variables of its own.
    pub fn applied(
        &self,
        store: &mut Store,
        values: &[TermId],
        arguments: &[TermId],
    ) -> Result<Self, Halt> {
        let mut substitution = Substitution::new(&self.variables, values);
        let mut applied = self.map(|term| substitution.apply(store, term))?;
        applied.variables.clear();
        if let Some(head) = applied.head {
            let equal = all_equal(store, arguments, &store.owned_args(head));
            applied.constraint = store.and(&[equal, applied.constraint]);
        }
        Ok(applied)
    }

    /// The instances of given clauses behind one use of this clause.
    pub fn sources_for(&self, store: &mut Store, values: &[TermId]) -> Result<Vec<Instance>, Halt> {
        let mut substitution = Substitution::new(&self.variables, values);
        let mut sources = Vec::new();
        for source in &self.sources {
            let values = substitution.apply_all(store, &source.values)?;
            sources.push(Instance { clause: source.clause, values });
        }
        Ok(sources)
    }
}
