//! Expands definitions, and tells the occurrences of `\relational` functions apart.

use super::reader::{Macro, Read, Reader};
use crate::datatypes::components;
use crate::logic::{Definition, Halt, Map, Op, Rewrite, Set, Step, Store, SymbolId, TermId};
use crate::syntax::{Mistake, Span, check_growth};

/// Rebuilds each application of a function through `replace`, which sees the new arguments.
pub fn replace_applications(
    store: &mut Store,
    term: TermId,
    replace: impl FnMut(&mut Store, SymbolId, &[TermId]) -> Result<Option<TermId>, Halt>,
) -> Result<TermId, Halt> {
    Ok(store.rewrite_all(&[term], &mut Applications(replace))?[0])
}

/// The rewrite behind [`replace_applications`].
struct Applications<F>(F);

impl<F: FnMut(&mut Store, SymbolId, &[TermId]) -> Result<Option<TermId>, Halt>> Rewrite
    for Applications<F>
{
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        let replaced = match store.op(term) {
            Op::Apply(symbol) => self.0(store, symbol, args)?,
            _ => None,
        };
        Ok(Step::Done(replaced.unwrap_or_else(|| store.with_args(term, args))))
    }
}

/// The point from which the growth of the store is measured.
#[derive(Clone, Copy)]
struct Budget {
    terms_before: usize,
    bytes_read: usize,
}

impl Budget {
    /// Like [`replace_applications`], but an error at `place` once the store has grown too much.
    fn replace(
        self,
        store: &mut Store,
        term: TermId,
        place: Span,
        mut replace: impl FnMut(&mut Store, SymbolId, &[TermId]) -> Result<Option<TermId>, Halt>,
    ) -> Read<TermId> {
        let check = |store: &Store| check_growth(store, self.terms_before, self.bytes_read, place);
        let result = replace_applications(store, term, |store, symbol, args| {
            if check(store).is_ok() { replace(store, symbol, args) } else { Ok(None) }
        });
        check(store)?;
        result.map_err(|halt| Mistake::from(halt).at(place))
    }
}

impl Reader<'_> {
    fn budget(&self) -> Budget {
        Budget { terms_before: self.store.term_count(), bytes_read: self.text.len() }
    }

    pub(super) fn expand_definitions(&mut self, formula: TermId, place: Span) -> Read<TermId> {
        if self.macros.is_empty() {
            return Ok(formula);
        }
        let budget = self.budget();
        let mut expanded: Map<SymbolId, Definition> = Map::default();
        let expand = |store: &mut Store, expanded: &Map<SymbolId, Definition>, term, place| {
            budget.replace(store, term, place, |store, symbol, args| {
                expanded.get(&symbol).map(|definition| store.expand(definition, args)).transpose()
            })
        };
        for symbol in self.callees_first()? {
            let Macro { definition, name } = &self.macros[&symbol];
            let body = expand(self.store, &expanded, definition.body, *name)?;
            expanded.insert(symbol, Definition { parameters: definition.parameters.clone(), body });
        }
        expand(self.store, &expanded, formula, place)
    }

    /// The defined symbols, each after those that it calls.
    fn callees_first(&self) -> Read<Vec<SymbolId>> {
        let mut calls = Vec::new();
        let mut self_calling = Set::default();
        for (caller, Macro { definition, .. }) in self.macros.values().enumerate() {
            for &term in self.store.subterms(&[definition.body]).keys() {
                if let Op::Apply(symbol) = self.store.op(term)
                    && let Some(callee) = self.macros.get_index_of(&symbol)
                {
                    calls.push((caller, callee));
                    if caller == callee {
                        self_calling.insert(caller);
                    }
                }
            }
        }
        let mut order = Vec::new();
        for members in components(self.macros.len(), calls) {
            let Some((&symbol, Macro { name, .. })) = self.macros.get_index(members[0]) else {
                continue;
            };
            if members.len() > 1 || self_calling.contains(&members[0]) {
                let message = format!("the definition of `{}` is recursive", name.of(self.text));
                return Err(Mistake::Invalid(message)
                    .at(*name)
                    .hint("declare it without a body, and state the recursion with `\\forall`"));
            }
            order.push(symbol);
        }
        Ok(order)
    }

    /// Marks one occurrence in the text of something that is, or may expand to, an application of a
    /// `\relational` function. The store would otherwise merge it with those that look alike.
    pub(super) fn occurrence(&mut self, term: TermId) -> TermId {
        if self.scope.relational.is_empty() {
            term
        } else {
            self.markers.occurrence(self.store, term)
        }
    }

    /// A `\relational` function has no congruence, so each occurrence gets a symbol of its own.
    /// Princess expands definitions as text, so that holds for each use of a parameter too.
    pub(super) fn separate_relational(&mut self, formula: TermId, place: Span) -> Read<TermId> {
        if self.scope.relational.is_empty() {
            return Ok(formula);
        }
        let budget = self.budget();
        let relational = &mut self.scope.relational;
        let mut is_quantified = false;
        let mut copy = |store: &mut Store, symbol: SymbolId, args: &[TermId]| {
            if !relational.contains(&symbol) {
                return Ok(None);
            }
            is_quantified |= args.iter().any(|&arg| store.has_variable(arg));
            let copy = store.symbol(symbol).clone();
            let copy = store.declare(copy);
            relational.insert(copy);
            Ok(Some(store.apply(copy, args)))
        };
        let result = budget.replace(self.store, formula, place, |store, symbol, args| {
            if self.markers.is_occurrence(symbol) {
                replace_applications(store, args[0], &mut copy).map(Some)
            } else {
                Ok(None)
            }
        })?;
        // There Princess speaks of all results of the relation, or of some, as its triggers decide.
        if is_quantified {
            let what = "a `\\relational` function of a bound variable".to_owned();
            return Err(Mistake::Unsupported(what).at(place));
        }
        Ok(result)
    }
}
