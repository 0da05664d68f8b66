//! E-matching in a model: two terms count as equal if they have the same value.

use crate::logic::{Halt, Map, Op, Store, TermId, TermMap, TermSet, Terms};

/// A pattern with more matches than this loses the rest.
const MAX_MATCHES: usize = 10_000;

/// The values of the ground terms, and the terms that the model's choices rest on.
pub struct Assignment {
    values: TermMap<TermId>,
    relevant: TermSet,
    by_operator: Map<Op, Vec<TermId>>,
    by_value: Map<(Op, TermId), Vec<TermId>>,
}

/// One way in which a pattern matches.
#[derive(Clone)]
pub struct Match {
    /// A term for each variable.
    pub terms: Terms,
    /// The ground terms that parts of the pattern have matched.
    pub involved: Terms,
}

/// A part of a pattern that has yet to match this term, or any term.
#[derive(Clone, Copy)]
struct Goal {
    pattern: TermId,
    term: Option<TermId>,
}

impl Assignment {
    /// For a model of `formulas`. As in Z3, a term is relevant unless it is only in a branch that
    /// the model does not take.
    pub fn new(store: &Store, values: TermMap<TermId>, formulas: &[TermId]) -> Self {
        let mut assignment = Self {
            values,
            relevant: TermSet::default(),
            by_operator: Map::default(),
            by_value: Map::default(),
        };
        let mut pending = formulas.to_vec();
        while let Some(term) = pending.pop() {
            if !assignment.relevant.add(term) {
                continue;
            }
            let (op, args, value) = (store.op(term), store.args(term), assignment.value(term));
            assignment.by_operator.entry(op).or_default().push(term);
            assignment.by_value.entry((op, value)).or_default().push(term);
            match (op, value) {
                (Op::Or, TermId::TRUE) | (Op::And, TermId::FALSE) => {
                    pending.extend(args.iter().find(|&&arg| assignment.value(arg) == value));
                }
                (Op::Ite, _) => {
                    let holds = assignment.value(args[0]) == TermId::TRUE;
                    pending.extend([args[0], args[if holds { 1 } else { 2 }]]);
                }
                _ => pending.extend(args),
            }
        }
        assignment
    }

    pub fn value(&self, term: TermId) -> TermId {
        self.values.get(term).copied().unwrap_or(term)
    }

    /// Whether the model needs this formula to be true.
    pub fn is_asserted(&self, formula: TermId) -> bool {
        self.relevant.contains(formula) && self.value(formula) == TermId::TRUE
    }

    /// The matches of a multi-pattern that has all variables of `quantifier`.
    pub fn matches(
        &self,
        store: &Store,
        quantifier: TermId,
        pattern: &[TermId],
    ) -> Result<Vec<Match>, Halt> {
        let Some((variables, ..)) = store.quantifier(quantifier) else { return Ok(Vec::new()) };
        // A variable stands for itself until it is bound.
        let start = Match { terms: variables.into(), involved: Terms::new() };
        let goals: Vec<Goal> =
            pattern.iter().map(|&pattern| Goal { pattern, term: None }).collect();
        let mut pending = vec![(start, goals)];
        let mut matches = Vec::new();
        while matches.len() < MAX_MATCHES
            && let Some((mut partial, mut goals)) = pending.pop()
        {
            store.checkpoint()?;
            let Some(Goal { pattern, term }) = goals.pop() else {
                matches.push(partial);
                continue;
            };
            let place = variables.iter().position(|&variable| variable == pattern);
            let known = place.map_or(pattern, |place| partial.terms[place]);
            match (term, place) {
                (Some(term), _) if !store.has_variable(known) => {
                    if self.value(known) == self.value(term) {
                        pending.push((partial, goals));
                    }
                }
                (Some(term), Some(place)) => {
                    partial.terms[place] = term;
                    pending.push((partial, goals));
                }
                _ => {
                    for &candidate in self.candidates(store.op(pattern), term) {
                        if let Some(inner) = argument_goals(store, pattern, candidate) {
                            let mut longer = partial.clone();
                            longer.involved.push(candidate);
                            pending.push((longer, [&goals[..], &inner].concat()));
                        }
                    }
                }
            }
        }
        Ok(matches)
    }

    /// The relevant terms with this operator that equal `term`, if one is given.
    fn candidates(&self, op: Op, term: Option<TermId>) -> &[TermId] {
        let found = match term {
            Some(term) => self.by_value.get(&(op, self.value(term))),
            None => self.by_operator.get(&op),
        };
        found.map_or(&[], Vec::as_slice)
    }
}

/// What it takes for `pattern` to match a term with its operator, if their sorts agree.
fn argument_goals(store: &Store, pattern: TermId, term: TermId) -> Option<Vec<Goal>> {
    let sorts = |term: TermId| store.args(term).iter().map(|&arg| store.sort_of(arg));
    let pairs = store.args(pattern).iter().zip(store.args(term));
    let goals = pairs.map(|(&pattern, &term)| Goal { pattern, term: Some(term) });
    sorts(pattern).eq(sorts(term)).then(|| goals.collect())
}

/// Patterns for a quantifier that has none: each smallest application with all its variables, or
/// else one multi-pattern of applications that have them together.
pub fn infer_patterns(store: &Store, quantifier: TermId) -> Vec<Terms> {
    let Some((variables, body, _)) = store.quantifier(quantifier) else { return Vec::new() };
    if variables.len() >= u64::BITS as usize {
        return Vec::new();
    }
    let all = (1u64 << variables.len()) - 1;
    // The variables in each term that can be part of a pattern, as a bit mask.
    let mut masks: TermMap<u64> =
        variables.iter().enumerate().map(|(place, &variable)| (variable, 1 << place)).collect();
    let mut single = Vec::new();
    let mut multiple = Terms::new();
    let mut covered = 0;
    for &term in store.subterms_where(&[body], |term| store.has_variable(term)).keys() {
        let mask_of =
            |&arg: &TermId| if store.has_variable(arg) { masks.get(arg).copied() } else { Some(0) };
        let is_application = store.op(term).symbol().is_some() || store.op(term) == Op::Read;
        let parts: Option<Vec<u64>> = store.args(term).iter().map(mask_of).collect();
        let Some(parts) = parts.filter(|_| is_application) else { continue };
        let mask = parts.iter().fold(0, |mask, part| mask | part);
        if mask == all {
            single.push(Terms::from_slice(&[term]));
            continue;
        }
        if mask & !covered != 0 {
            multiple.push(term);
            covered |= mask;
        }
        masks.insert(term, mask);
    }
    if single.is_empty() && covered == all { vec![multiple] } else { single }
}
