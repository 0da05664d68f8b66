//! Finds the literals of a flat formula, and the guards that hold around each.

use super::Paper;
use crate::datatypes::Facts;
use crate::logic::{Halt, Op, Store, SymbolId, TermId, TermMap, TermSet};

/// The left-hand sides of the paper's rules, with its names for the variables.
#[derive(Clone, Copy)]
pub enum Literal {
    /// `f(x1, .., xn) = x0`
    Constructor { application: TermId, x0: TermId },
    /// `f^j(x) = y`
    Selector { application: TermId, x: TermId },
    /// `is_f(x)`, or its negation
    Tester { f: SymbolId, x: TermId, positive: bool },
    /// `|x| = y`
    Size { measure: SymbolId, x: TermId, y: TermId },
    /// `x = y`, its negation, or a literal of another theory
    Other,
}

impl Literal {
    pub fn of(store: &Store, literal: TermId) -> Self {
        let (atom, positive) = store.atom_of(literal);
        match (store.op(atom), store.args(atom)) {
            (Op::Test(f), &[x]) => Self::Tester { f, x, positive },
            (Op::Eq, &[application, result]) if positive => {
                match (store.op(application), store.args(application)) {
                    (Op::Construct(_), _) => Self::Constructor { application, x0: result },
                    (Op::Select(_), &[x]) => Self::Selector { application, x },
                    (Op::Measure(measure), &[x]) => Self::Size { measure, x, y: result },
                    _ => Self::Other,
                }
            }
            _ => Self::Other,
        }
    }
}

/// The variables whose constructor one of these conjuncts makes explicit. The reduct of that
/// conjunct already unfolds the variable, so a selector beside it need not.
fn guarded_variables(store: &Store, conjuncts: &[TermId]) -> TermSet {
    let guarded = |&conjunct: &TermId| match Literal::of(store, conjunct) {
        Literal::Tester { x, .. } | Literal::Constructor { x0: x, .. } => Some(x),
        _ => None,
    };
    conjuncts.iter().filter_map(guarded).collect()
}

impl Paper {
    /// Rewrites the literals of flat conjuncts in negation normal form.
    pub(super) fn apply_rules(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        conjuncts: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let everywhere = guarded_variables(store, conjuncts);
        let is_junction = |term: TermId| matches!(store.op(term), Op::And | Op::Or);
        let mut reducts = TermMap::default();
        for &junction in store.subterms_where(conjuncts, is_junction).keys() {
            let parts = store.owned_args(junction);
            let siblings = if store.op(junction) == Op::And { &parts[..] } else { &[] };
            let here = guarded_variables(store, siblings);
            let is_guarded = |x: TermId| here.contains(x) || everywhere.contains(x);
            let parts = self.reduce_parts(store, facts, &parts, &reducts, is_guarded)?;
            reducts.insert(junction, store.with_args(junction, &parts));
        }
        self.reduce_parts(store, facts, conjuncts, &reducts, |x| everywhere.contains(x))
    }

    /// Each part is a literal, or a junction that `reducts` has.
    fn reduce_parts(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        parts: &[TermId],
        reducts: &TermMap<TermId>,
        is_guarded: impl Fn(TermId) -> bool,
    ) -> Result<Vec<TermId>, Halt> {
        let mut reduced = Vec::with_capacity(parts.len());
        for &part in parts {
            store.checkpoint()?;
            reduced.push(match reducts.get(part) {
                Some(&reduct) => reduct,
                None => self.rule(store, facts, part, &is_guarded)?,
            });
        }
        Ok(reduced)
    }
}
