//! Unfolds recursive functions on demand.
//!
//! Each call gets a flag that holds wherever a run of the program would make that call. A model in
//! which only unfolded calls are flagged relies on nothing else, so it is a real one.

use crate::logic::{
    Definition, Halt, Op, OrderedMap, Scoped, SortId, Store, SymbolId, TermId, TermMap, TermSet,
    Terms, backtrack,
};
use crate::simplify::rewrite_plainly;

/// How many calls a round unfolds beyond those that a model relied on.
const MAX_UNASKED: usize = 2000;

/// A call of a recursive function, with the Boolean that holds wherever it is made.
pub struct Call {
    pub term: TermId,
    pub flag: TermId,
}

/// The recursive functions in scope, and the calls of them that have come up.
#[derive(Default)]
pub struct Recursion {
    /// The functions that axioms define, and those axioms.
    pub definitions: Scoped<OrderedMap<SymbolId, Definition>>,
    pub axioms: Scoped<TermSet>,
    /// For those that are measures, the body that says so.
    pub shortcuts: Scoped<OrderedMap<SymbolId, Definition>>,
    flags: Scoped<TermMap<TermId>>,
    unfolded: Scoped<TermSet>,
}

backtrack!(Recursion { scoped: definitions, axioms, shortcuts, flags, unfolded });

/// Each call in `root` for which `is_call` holds, with the condition under which evaluating `root`
/// makes it. Evaluation goes from left to right and stops early, as in the evaluator.
pub fn calls_with_conditions(
    store: &mut Store,
    root: TermId,
    is_call: impl Fn(&Store, TermId) -> bool,
) -> Vec<(TermId, TermId)> {
    let mut leading = TermSet::default();
    for &term in store.subterms_where(&[root], |term| store.quantifier(term).is_none()).keys() {
        if is_call(store, term) || store.args(term).iter().any(|&arg| leading.contains(arg)) {
            leading.add(term);
        }
    }
    // For each term that leads to a call, the conditions under which its parents evaluate it.
    let mut ways: TermMap<Terms> =
        leading.keys().iter().map(|&term| (term, Terms::new())).collect();
    if let Some(ways) = ways.get_mut(root) {
        ways.push(TermId::TRUE);
    }
    let mut calls = Vec::new();
    for &term in leading.keys().iter().rev() {
        let reached = store.or(&ways[term]);
        let args = store.owned_args(term);
        if is_call(store, term) {
            calls.push((term, reached));
        }
        let mut condition = reached;
        for (place, &arg) in args.iter().enumerate() {
            if let Some(ways) = ways.get_mut(arg) {
                ways.push(condition);
            }
            let (before, further) = match store.op(term) {
                Op::Ite => (reached, store.signed(args[0], place == 0)),
                op @ (Op::And | Op::Or) => (condition, store.signed(arg, op == Op::And)),
                _ => continue,
            };
            condition = store.and(&[before, further]);
        }
    }
    calls
}

impl Recursion {
    pub fn definition(&self, store: &Store, function: SymbolId) -> Option<Definition> {
        self.definitions.get(&function).or_else(|| store.definitions.get(&function)).cloned()
    }

    fn is_call(&self, store: &Store, term: TermId) -> bool {
        let Op::Apply(function) = store.op(term) else { return false };
        self.definitions.contains_key(&function) || store.definitions.contains_key(&function)
    }

    /// Whether there is any recursive function.
    pub fn applies(&self, store: &Store) -> bool {
        !(self.definitions.is_empty() && store.definitions.is_empty())
    }

    /// The formulas that flag the calls in `term`, given that `term` is evaluated under `premise`.
    /// Gives the calls that are then certain.
    fn flag_calls(
        &mut self,
        store: &mut Store,
        term: TermId,
        premise: TermId,
        out: &mut Vec<TermId>,
    ) -> Terms {
        let mut certain = Terms::new();
        for (call, condition) in
            calls_with_conditions(store, term, |store, term| self.is_call(store, term))
        {
            if !self.flags.contains(call) {
                self.flags.insert(call, store.fresh_constant("called", SortId::BOOL));
            }
            let reached = store.and(&[premise, condition]);
            out.push(store.implies(reached, self.flags[call]));
            if condition == TermId::TRUE {
                certain.push(call);
            }
        }
        certain
    }

    pub fn flag_all(&mut self, store: &mut Store, formulas: &[TermId]) -> Vec<TermId> {
        let mut out = Vec::new();
        if self.applies(store) {
            for &formula in formulas {
                self.flag_calls(store, formula, TermId::TRUE, &mut out);
            }
        }
        out
    }

    /// The calls that are not yet unfolded.
    pub fn frontier(&self) -> Vec<Call> {
        self.flags
            .iter()
            .filter(|&(call, _)| !self.unfolded.contains(call))
            .map(|(term, &flag)| Call { term, flag })
            .collect()
    }

    /// The equations of these calls, and the formulas that flag the calls in their bodies. Calls
    /// that those make in any case are unfolded along with them.
    pub fn unfold(
        &mut self,
        store: &mut Store,
        mut calls: Vec<TermId>,
    ) -> Result<Vec<TermId>, Halt> {
        let mut out = Vec::new();
        let limit = calls.len() + MAX_UNASKED;
        let mut next = 0;
        while next < limit
            && let Some(&call) = calls.get(next)
        {
            next += 1;
            if !self.unfolded.add(call) {
                continue;
            }
            let definition = store.op(call).symbol().and_then(|function| {
                self.shortcuts.get(&function).cloned().or_else(|| self.definition(store, function))
            });
            let Some(definition) = definition else { continue };
            let body = store.expand(&definition, &store.owned_args(call))?;
            let body = rewrite_plainly(store, body)?;
            // A definition is an axiom for all arguments, so this holds whether or not the call is made.
            out.push(store.eq(call, body));
            calls.extend(self.flag_calls(store, body, self.flags[call], &mut out));
        }
        Ok(out)
    }
}
