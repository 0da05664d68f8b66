//! Terms that may have no value or several: `\eps`, division by zero, and fields out of range.
//!
//! The reader marks them with private symbols, which survive the expansion of definitions. Each
//! literal that holds one then becomes "there is a value for which the literal holds".

use crate::logic::{
    Halt, Map, Op, OrderedMap, SortId, Store, SymbolId, TermId, TermMap, TermSet, Terms,
};
use crate::syntax::Span;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Marker {
    /// Arguments: the condition under which there is a value, and that value.
    Guarded(SortId),
    /// Arguments: a variable, and what it must satisfy.
    Choice(SortId),
    Part(String),
}

#[derive(Default)]
pub struct Markers {
    symbols: OrderedMap<Marker, SymbolId>,
    meanings: Map<SymbolId, (Marker, Span)>,
}

/// A term once its markers are gone.
#[derive(Clone)]
struct Resolved {
    /// For a formula, what stands for it in positive and in negative position.
    positive: TermId,
    negative: TermId,
    /// For any other term, the variables that it chooses and the condition on them.
    choices: Terms,
    defined: TermId,
}

impl Resolved {
    fn formula(positive: TermId, negative: TermId) -> Self {
        Self { positive, negative, choices: Terms::new(), defined: TermId::TRUE }
    }

    fn is_exact(&self) -> bool {
        self.positive == self.negative
    }
}

impl Markers {
    fn mark(
        &mut self,
        store: &mut Store,
        marker: Marker,
        span: Span,
        args: &[TermId],
        sort: SortId,
    ) -> TermId {
        let symbol = *self
            .symbols
            .entry(marker.clone())
            .or_insert_with(|| store.fresh("marker", Vec::new(), sort));
        self.meanings.entry(symbol).or_insert((marker, span));
        store.apply(symbol, args)
    }

    pub fn guarded(&mut self, store: &mut Store, condition: TermId, value: TermId) -> TermId {
        let sort = store.sort_of(value);
        self.mark(store, Marker::Guarded(sort), Span::default(), &[condition, value], sort)
    }

    pub fn choice(&mut self, store: &mut Store, variable: TermId, condition: TermId) -> TermId {
        let sort = store.sort_of(variable);
        self.mark(store, Marker::Choice(sort), Span::default(), &[variable, condition], sort)
    }

    pub fn part(&mut self, store: &mut Store, name: &str, span: Span, formula: TermId) -> TermId {
        self.mark(store, Marker::Part(name.to_owned()), span, &[formula], SortId::BOOL)
    }

    pub fn has_part(&self, name: &str) -> bool {
        self.symbols.contains_key(&Marker::Part(name.to_owned()))
    }

    fn of(&self, store: &Store, term: TermId) -> Option<&(Marker, Span)> {
        self.meanings.get(&store.op(term).symbol()?)
    }

    /// The name on a `\part`, and where that name was first used.
    pub fn label(&self, store: &Store, term: TermId) -> Option<(&str, Span)> {
        if let (Marker::Part(name), span) = self.of(store, term)? {
            Some((name, *span))
        } else {
            None
        }
    }

    /// Removes all markers from formulas that stand in positive position.
    pub fn resolve(&self, store: &mut Store, formulas: &[TermId]) -> Result<Vec<TermId>, Halt> {
        if self.symbols.is_empty() {
            return Ok(formulas.to_vec());
        }
        let mut resolved: TermMap<Resolved> = TermMap::default();
        for &term in store.subterms(formulas).keys() {
            store.checkpoint()?;
            let args: Vec<Resolved> =
                store.args(term).iter().map(|&arg| resolved[arg].clone()).collect();
            let result = match connective(store, term, &args) {
                _ if self.label(store, term).is_some() => args[0].clone(),
                Some(result) => result,
                None => self.operation(store, term, args)?,
            };
            resolved.insert(term, result);
        }
        Ok(formulas.iter().map(|&formula| resolved[formula].positive).collect())
    }

    fn operation(
        &self,
        store: &mut Store,
        term: TermId,
        mut args: Vec<Resolved>,
    ) -> Result<Resolved, Halt> {
        let marker = self.of(store, term).map(|(marker, _)| marker);
        let condition = marker.map(|marker| usize::from(matches!(marker, Marker::Choice(_))));
        for (place, arg) in args.iter_mut().enumerate().filter(|(_, arg)| !arg.is_exact()) {
            let value = if Some(place) == condition {
                TermId::TRUE
            } else {
                store.fresh_variable("truth", SortId::BOOL)
            };
            let fails = store.not(arg.negative);
            let choices: Terms =
                Some(value).filter(|&value| value != TermId::TRUE).into_iter().collect();
            *arg = Resolved {
                defined: store.ite(value, arg.positive, fails),
                choices,
                ..Resolved::formula(value, value)
            };
        }
        let values: Terms = args.iter().map(|arg| arg.positive).collect();
        let mut conditions: Terms = args.iter().map(|arg| arg.defined).collect();
        let mut choices: TermSet = args.iter().flat_map(|arg| &arg.choices).copied().collect();
        let value = match condition {
            Some(place) => {
                conditions.push(values[place]);
                if place == 1 {
                    choices.add(values[0]);
                }
                values[1 - place]
            }
            None if store.op(term) == Op::Ite => {
                conditions =
                    [conditions[0], store.ite(values[0], conditions[1], conditions[2])][..].into();
                store.with_args(term, &values)
            }
            None => store.with_args(term, &values),
        };
        let defined = store.and(&conditions);
        if store.sort_of(term) != SortId::BOOL || store.op(term) == Op::Pattern {
            return Ok(Resolved {
                defined,
                choices: choices.keys().into(),
                ..Resolved::formula(value, value)
            });
        }
        let mut holds_for_some = |literal: bool| -> Result<TermId, Halt> {
            let literal = store.signed(value, literal);
            let body = store.and(&[defined, literal]);
            let own: Terms = choices
                .keys()
                .iter()
                .map(|&choice| store.fresh_variable("choice", store.sort_of(choice)))
                .collect();
            let body =
                if own.is_empty() { body } else { store.substitute(body, choices.keys(), &own)? };
            Ok(store.exists(&own, body, &[]))
        };
        let positive = holds_for_some(true)?;
        let refuted = holds_for_some(false)?;
        Ok(Resolved::formula(positive, store.not(refuted)))
    }
}

/// Passes the two readings of formulas through a connective.
fn connective(store: &mut Store, term: TermId, args: &[Resolved]) -> Option<Resolved> {
    let positives: Terms = args.iter().map(|arg| arg.positive).collect();
    let negatives: Terms = args.iter().map(|arg| arg.negative).collect();
    let on_formulas =
        store.args(term).last().is_some_and(|&arg| store.sort_of(arg) == SortId::BOOL);
    let (condition, then, otherwise) = match (store.op(term), args) {
        (Op::Not, _) => {
            return Some(Resolved::formula(store.not(negatives[0]), store.not(positives[0])));
        }
        (Op::And | Op::Or | Op::Forall(_), _) => {
            return Some(Resolved::formula(
                store.with_args(term, &positives),
                store.with_args(term, &negatives),
            ));
        }
        _ if positives == negatives => return None,
        (Op::Eq, [left, right]) if on_formulas => {
            (left, right, Resolved::formula(store.not(right.negative), store.not(right.positive)))
        }
        (Op::Ite, [condition, then, otherwise]) if on_formulas => {
            (condition, then, otherwise.clone())
        }
        _ => return None,
    };
    let fails = store.not(condition.negative);
    let [not_then, not_otherwise] =
        [then.negative, otherwise.negative].map(|branch| store.not(branch));
    let mut by_cases = |then: TermId, otherwise: TermId| -> TermId {
        let cases = [store.and(&[condition.positive, then]), store.and(&[fails, otherwise])];
        store.or(&cases)
    };
    let positive = by_cases(then.positive, otherwise.positive);
    let refuted = by_cases(not_then, not_otherwise);
    Some(Resolved::formula(positive, store.not(refuted)))
}
