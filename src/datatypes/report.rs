//! The text of `--analyze`.

use super::expanding::{Expansion, expansion};
use super::{Facts, Series, Universes, size_function};
use crate::logic::{Halt, SortId, Store, SymbolId};

/// Describes every datatype; `sort_text` spells a sort in the user's language.
pub fn analyze(
    store: &mut Store,
    sort_text: impl Fn(&Store, SortId) -> String,
) -> Result<String, Halt> {
    let facts = Facts::new(store, Universes::default());
    let mut report = String::new();
    for sort in store.sorts_from(0) {
        if store.constructors(sort).is_empty() {
            continue;
        }
        let size = size_function(store, sort);
        let sizes = match Series::of(store, &facts, size, 1)? {
            Some(series) => describe_sizes(&series),
            None => "too irregular to list".to_owned(),
        };
        let expanding = match expansion(store, &facts, size)? {
            Expansion::Expanding => "yes".to_owned(),
            Expansion::Undetermined => "unknown".to_owned(),
            Expansion::Bounded(cycle) => {
                let owner =
                    |constructor: SymbolId| sort_text(store, store.symbol(constructor).sort);
                let step = |&constructor: &SymbolId| {
                    format!("{} -> {} -> ", owner(constructor), store.symbol(constructor).name)
                };
                let end = cycle.first().copied().map(owner).unwrap_or_default();
                format!(
                    "no, because of the cycle {}{end}",
                    cycle.iter().map(step).collect::<String>()
                )
            }
        };
        report += &format!(
            "{}\n  cardinality: {}\n  recursive: {}\n  sizes: {sizes}\n  expanding: {expanding}\n",
            sort_text(store, sort),
            facts.cardinality(sort),
            if facts.is_recursive(sort) { "yes" } else { "no" },
        );
    }
    Ok(report)
}

fn describe_sizes(series: &Series) -> String {
    let (single, starts) = series.image();
    let step =
        if series.cycle.len() == 1 { "k".to_owned() } else { format!("{}k", series.cycle.len()) };
    let parts = single
        .iter()
        .map(usize::to_string)
        .chain(starts.iter().map(|start| format!("{start} + {step}")));
    parts.collect::<Vec<String>>().join(", ") + if starts.is_empty() { "" } else { " (k >= 0)" }
}
