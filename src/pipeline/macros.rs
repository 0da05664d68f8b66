//! What the passes must know of the definitions that a printed reduct keeps.

use std::borrow::Cow;

use crate::logic::{
    Definition, Halt, OrderedSet, Scoped, Store, SymbolId, TermId, TermMap, backtrack,
};
use crate::syntax::Command;

/// The largest parts of a body that do not depend on the parameters.
pub fn ground_parts(store: &Store, definition: &Definition) -> Vec<TermId> {
    let open = store.subterms_where(&[definition.body], |term| store.has_variable(term));
    let parts = open.keys().iter().flat_map(|&term| store.args(term)).chain([&definition.body]);
    parts.copied().filter(|&part| !store.has_variable(part)).collect()
}

/// `commands` with all macros expanded, if a pass has to see through them: patterns match their
/// bodies, and so do the axioms of quantifiers, of recursive functions and of measures.
pub fn expand_if_needed<'a>(
    store: &mut Store,
    commands: &'a [Command],
    formulas: &[TermId],
) -> Result<Cow<'a, [Command]>, Halt> {
    let is_needed = store.has_measures()
        || !store.definitions.is_empty()
        || formulas.iter().any(|&formula| store.has_quantifier(formula));
    if store.macros.definitions.is_empty() || !is_needed {
        return Ok(Cow::Borrowed(commands));
    }
    let expanded = store.expand_macros(formulas)?;
    let expanded: TermMap<TermId> = formulas.iter().copied().zip(expanded).collect();
    let mut commands = commands.to_vec();
    for command in &mut commands {
        match command {
            Command::Assert(formula) => *formula = expanded[*formula],
            Command::Check(assumptions) => {
                for assumption in assumptions {
                    assumption.term = expanded[assumption.term];
                }
            }
            _ => {}
        }
    }
    store.macros.definitions.clear();
    Ok(Cow::Owned(commands))
}

/// The macros in scope whose ground parts have their axioms.
#[derive(Default)]
pub struct CalledMacros {
    called: Scoped<OrderedSet<SymbolId>>,
}

backtrack!(CalledMacros { scoped: called });

impl CalledMacros {
    /// Formulas that hold anyway, and show the reducer the ground parts of the macros that
    /// `formulas` are the first to call.
    pub fn mentions(&mut self, store: &mut Store, formulas: &[TermId]) -> Vec<TermId> {
        if store.macros.definitions.is_empty() {
            return Vec::new();
        }
        let terms = store.subterms(formulas);
        let mut mentions = Vec::new();
        for (symbol, definition) in
            store.called_macros(terms.keys(), |symbol| self.called.contains(&symbol))
        {
            self.called.insert(symbol);
            for part in ground_parts(store, &definition) {
                mentions.push(store.eq(part, part));
            }
        }
        mentions
    }
}
