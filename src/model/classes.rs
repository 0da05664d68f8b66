//! The classes of a solver's model: the terms that share a value there.

use num_traits::ToPrimitive;

use super::arrays::Table;
use super::nested::nested_arrays;
use super::observe::{Observed, is_unspecified};
use crate::datatypes::{Facts, Measures, Weight};
use crate::logic::{Halt, Op, Store, TermId, TermMap, Terms};

/// One of the solver's values that lifting has to replace.
#[derive(Default)]
pub(super) struct Class {
    /// `None` for a value that occurs only inside an array or a sequence.
    pub term: Option<TermId>,
    pub content: Content,
    /// Its measures, if any is applied to it.
    pub weight: Option<Weight>,
}

/// What a class is built from.
#[derive(Default)]
pub(super) enum Content {
    /// Nothing, so its value is picked.
    #[default]
    Free,
    /// A constructor term or an element that is in the class.
    Term(TermId),
    /// In the solver's values.
    Array(Table),
    Sequence(Terms),
}

impl Class {
    /// The solver's values for the parts of its content.
    pub fn parts(&self, store: &Store, observed: &Observed) -> Terms {
        match &self.content {
            Content::Free => Terms::new(),
            Content::Term(term) => {
                store.args(*term).iter().map(|&field| observed.raw_value(field)).collect()
            }
            Content::Array(Table { default, entries }) => {
                let entries = entries.iter().rev().flat_map(|(&index, &element)| [index, element]);
                entries.chain([*default]).collect()
            }
            Content::Sequence(elements) => elements.clone(),
        }
    }
}

fn has_class(store: &Store, raw: TermId) -> bool {
    let sort = store.sort_of(raw);
    (store.is_opaque(sort) || store.is_container(sort)) && !is_unspecified(store, raw)
}

/// The classes, keyed by the solver's values.
pub(super) fn classes(
    store: &mut Store,
    facts: &Facts,
    measures: &Measures,
    observed: &Observed,
) -> Result<TermMap<Class>, Halt> {
    let mut classes = TermMap::default();
    for (term, &raw) in observed.raw.iter() {
        if has_class(store, raw) && !classes.contains(raw) {
            classes.insert(raw, Class { term: Some(term), ..Class::default() });
        }
    }
    fill_containers(store, facts, observed, &mut classes);
    for &term in observed.terms.keys() {
        let subject = if let Op::Measure(_) = store.op(term) { store.args(term)[0] } else { term };
        let Some(class) = classes.get_mut(observed.raw_value(subject)) else { continue };
        match (store.op(term), &class.content) {
            (Op::Construct(_) | Op::Element(_), Content::Free) => {
                class.content = Content::Term(term);
            }
            (Op::Measure(_), _) if class.weight.is_none() => {
                class.term = Some(subject);
                class.weight = Some(weight(store, measures, observed, subject)?);
            }
            _ => {}
        }
    }
    Ok(classes)
}

/// Gives arrays and sequences their content, and the values inside them a class.
fn fill_containers(
    store: &Store,
    facts: &Facts,
    observed: &Observed,
    classes: &mut TermMap<Class>,
) {
    let mut nested = nested_arrays(store, facts, observed);
    let mut next = 0;
    while let Some(&raw) = classes.keys().get(next) {
        next += 1;
        let content = match store.op(raw) {
            Op::Sequence => Content::Sequence(store.owned_args(raw)),
            _ if facts.is_recursive(store.sort_of(raw)) => {
                nested.swap_remove(&raw).map_or(Content::Free, Content::Array)
            }
            Op::ConstArray | Op::Write => Content::Array(Table::of(store, raw)),
            _ => continue,
        };
        let Some(class) = classes.get_mut(raw) else { continue };
        class.content = content;
        for part in class.parts(store, observed) {
            if has_class(store, part) && !classes.contains(part) {
                classes.insert(part, Class::default());
            }
        }
    }
}

fn weight(
    store: &mut Store,
    measures: &Measures,
    observed: &Observed,
    term: TermId,
) -> Result<Weight, Halt> {
    const TOO_HEAVY: Halt = Halt::Limit("the model needs a value with a size beyond 2^64");
    let mut weight = Weight::new();
    for measure in measures.on(store.sort_of(term)) {
        let value = observed.raw_value(store.apply(measure, &[term]));
        weight.push(store.as_integer(value).and_then(ToPrimitive::to_u64).ok_or(TOO_HEAVY)?);
    }
    Ok(weight)
}
