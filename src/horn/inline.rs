//! Shrinks a system: drops the predicates that cannot matter, and resolves away those that are
//! not recursive.

use std::time::Duration;

use super::clause::{Clause, System, fresh_copy, predicate_of};
use super::simplify::simplified;
use crate::datatypes::Facts;
use crate::logic::{Deadline, Halt, Map, OrderedMap, OrderedSet, Set, Store, SymbolId};

/// Inlining stops where a clause would get more atoms than this, or stand for more given clauses.
const MAX_BODY: usize = 10;
const MAX_SOURCES: usize = 300;
const MAX_SMALL_SYSTEM: usize = 20;
/// Inlining is quadratic, and the methods can do without it.
const MAX_TIME: Duration = Duration::from_secs(1);

/// Clauses that have a solution exactly if the given ones have.
#[derive(Clone, Default)]
pub struct Program {
    pub clauses: Vec<Clause>,
    /// The predicates that were resolved away. The given clauses have no cycle through these alone.
    pub inlined: OrderedSet<SymbolId>,
    /// The predicates that no derivation reaches.
    pub empty: Set<SymbolId>,
}

/// The predicates that occur in `clauses`.
pub fn predicates(store: &Store, clauses: &[Clause]) -> OrderedSet<SymbolId> {
    clauses.iter().flat_map(Clause::atoms).map(|atom| predicate_of(store, atom)).collect()
}

/// The places of the clauses of each predicate, and under `None` those of the queries.
pub fn by_head(store: &Store, clauses: &[Clause]) -> OrderedMap<Option<SymbolId>, Vec<usize>> {
    let mut places: OrderedMap<_, Vec<_>> = OrderedMap::default();
    for (place, clause) in clauses.iter().enumerate() {
        places.entry(clause.head_predicate(store)).or_default().push(place);
    }
    places
}

/// The predicates that have a derivation if all constraints are ignored.
fn derivable(store: &Store, clauses: &[Clause]) -> Set<SymbolId> {
    let mut users: Map<SymbolId, Vec<&Clause>> = Map::default();
    for clause in clauses {
        for premise in clause.body_predicates(store) {
            users.entry(premise).or_default().push(clause);
        }
    }
    let mut derivable = Set::default();
    let mut pending: Vec<_> = clauses.iter().collect();
    while let Some(clause) = pending.pop() {
        if let Some(head) = clause.head_predicate(store)
            && clause.body_predicates(store).all(|premise| derivable.contains(&premise))
            && derivable.insert(head)
        {
            pending.extend(users.remove(&head).unwrap_or_default());
        }
    }
    derivable
}

impl Program {
    pub fn new(store: &mut Store, facts: &Facts, system: &System) -> Result<Self, Halt> {
        let mut program = Self::default();
        for clause in &system.clauses {
            program.clauses.extend(simplified(store, facts, clause)?);
        }
        program.prune(store);
        Ok(program)
    }

    /// The clauses much as they were written: only predicates without arguments are resolved away.
    pub fn as_written(store: &mut Store, facts: &Facts, system: &System) -> Result<Self, Halt> {
        let mut program = Self::new(store, facts, system)?;
        let is_flag = |store: &Store, predicate| store.symbol(predicate).parameters.is_empty();
        program.inline(store, facts, system, is_flag)?;
        Ok(program)
    }

    /// Drops the clauses that can never fire, and those that no query depends on.
    fn prune(&mut self, store: &Store) {
        let derivable = derivable(store, &self.clauses);
        for predicate in predicates(store, &self.clauses) {
            if !derivable.contains(&predicate) {
                self.empty.insert(predicate);
            }
        }
        self.clauses.retain(|clause| clause.body_predicates(store).all(|p| derivable.contains(&p)));

        let places = by_head(store, &self.clauses);
        let mut needed = Set::default();
        let mut pending = vec![None];
        while let Some(head) = pending.pop() {
            if needed.insert(head) {
                for &place in places.get(&head).into_iter().flatten() {
                    pending.extend(self.clauses[place].body_predicates(store).map(Some));
                }
            }
        }
        self.clauses.retain(|clause| needed.contains(&clause.head_predicate(store)));
    }

    /// Resolves away each of the `eligible` predicates where that hardly enlarges the system.
    pub fn inline(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        system: &System,
        eligible: impl Fn(&Store, SymbolId) -> bool,
    ) -> Result<(), Halt> {
        let mut premises: Map<SymbolId, Vec<SymbolId>> = Map::default();
        for clause in &system.clauses {
            if let Some(head) = clause.head_predicate(store) {
                premises.entry(head).or_default().extend(clause.body_predicates(store));
            }
        }
        let budget = Deadline::after(Some(MAX_TIME));
        loop {
            let known = self.inlined.len();
            for predicate in predicates(store, &self.clauses) {
                store.deadline.check()?;
                if budget.check().is_ok()
                    && eligible(store, predicate)
                    && self.pays_to_inline(store, predicate)
                    && !self.closes_cycle(&premises, predicate)
                {
                    self.resolve_away(store, facts, predicate)?;
                }
            }
            self.prune(store);
            if self.inlined.len() == known {
                return Ok(());
            }
        }
    }

    fn closes_cycle(&self, premises: &Map<SymbolId, Vec<SymbolId>>, predicate: SymbolId) -> bool {
        let mut seen = Set::default();
        let mut pending = premises.get(&predicate).cloned().unwrap_or_default();
        while let Some(next) = pending.pop() {
            if seen.insert(next) && self.inlined.contains(&next) {
                pending.extend(premises.get(&next).into_iter().flatten());
            }
        }
        seen.contains(&predicate)
    }

    fn pays_to_inline(&self, store: &Store, predicate: SymbolId) -> bool {
        let own = || self.clauses.iter().filter(|c| c.head_predicate(store) == Some(predicate));
        let count = own().count();
        let body = own().map(|clause| clause.body.len()).max().unwrap_or(0);
        let sources = own().map(|clause| clause.sources.len()).max().unwrap_or(0);
        let mut before = count;
        let mut after: usize = 0;
        for user in &self.clauses {
            let uses = user.body_predicates(store).filter(|&other| other == predicate).count();
            if uses == 0 {
                continue;
            }
            let atoms = user.body.len() - uses + uses * body;
            if atoms > MAX_BODY.max(user.body.len())
                || user.sources.len() + uses * sources > MAX_SOURCES
            {
                return false;
            }
            before += 1;
            after = after.saturating_add(count.saturating_pow(uses as u32));
        }
        // Plain facts are worth a few more clauses, since they then need no invariant.
        let is_worth_more = body == 0 && self.clauses.len() < MAX_SMALL_SYSTEM;
        after <= before + if is_worth_more { 2 } else { 0 }
    }

    fn resolve_away(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        predicate: SymbolId,
    ) -> Result<(), Halt> {
        let (own, mut pending): (Vec<_>, Vec<_>) = std::mem::take(&mut self.clauses)
            .into_iter()
            .partition(|clause| clause.head_predicate(store) == Some(predicate));
        pending.reverse();
        while let Some(user) = pending.pop() {
            let Some(place) = user.body_predicates(store).position(|other| other == predicate)
            else {
                self.clauses.push(user);
                continue;
            };
            for clause in own.iter().rev() {
                let resolvent = resolvent(store, &user, place, clause)?;
                pending.extend(simplified(store, facts, &resolvent)?);
            }
        }
        self.inlined.insert(predicate);
        Ok(())
    }
}

/// `user` with its atom at `place` derived by `clause`.
pub fn resolvent(
    store: &mut Store,
    user: &Clause,
    place: usize,
    clause: &Clause,
) -> Result<Clause, Halt> {
    let arguments = store.owned_args(user.body[place]);
    let (values, variables) = clause.match_head(store, &arguments, fresh_copy);
    let applied = clause.applied(store, &values, &arguments)?;
    let mut resolvent = user.clone();
    resolvent.variables.extend(variables);
    resolvent.constraint = store.and(&[applied.constraint, user.constraint]);
    resolvent.body.splice(place..=place, applied.body);
    resolvent.sources.extend(applied.sources);
    Ok(resolvent)
}
