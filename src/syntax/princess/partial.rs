//! Terms that may have no value or several: `\eps`, division by zero, and fields out of range.
//!
//! The reader marks them with private symbols, which survive the expansion of definitions. Each
//! literal that holds one then becomes "there is a value for which the literal holds".

use crate::logic::{
    Halt, Map, Op, OrderedMap, SortId, Store, SymbolId, TermId, TermMap, TermSet, Terms,
};
use crate::syntax::Span;

/// What a private symbol says about its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Marker {
    /// Arguments: the condition under which there is a value, and that value.
    Guarded(SortId),
    /// Arguments: a variable, and what it must satisfy.
    Choice(SortId),
    Part(String),
    /// One place in the text, by its number. These are gone before the others are resolved.
    Occurrence(usize),
}

/// The private symbols of one file.
#[derive(Default)]
pub struct Markers {
    symbols: OrderedMap<Marker, SymbolId>,
    /// Each symbol's meaning, and where it was first used.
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

    fn term(value: TermId, choices: Terms, defined: TermId) -> Self {
        Self { positive: value, negative: value, choices, defined }
    }

    /// This as an argument of a function. A formula with two readings becomes a choice of truth.
    fn as_argument(&self, store: &mut Store) -> Self {
        if self.positive == self.negative {
            return self.clone();
        }
        let truth = store.fresh_variable("truth", SortId::BOOL);
        let fails = store.not(self.negative);
        Self::term(truth, Terms::from_slice(&[truth]), store.ite(truth, self.positive, fails))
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

    pub fn occurrence(&mut self, store: &mut Store, term: TermId) -> TermId {
        let marker = Marker::Occurrence(self.symbols.len());
        self.mark(store, marker, Span::default(), &[term], store.sort_of(term))
    }

    pub fn is_occurrence(&self, symbol: SymbolId) -> bool {
        matches!(self.meanings.get(&symbol), Some((Marker::Occurrence(_), _)))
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

    /// Removes all markers from a formula that stands in positive position.
    pub fn resolve(&self, store: &mut Store, formula: TermId) -> Result<TermId, Halt> {
        if self.symbols.is_empty() {
            return Ok(formula);
        }
        let mut resolved: TermMap<Resolved> = TermMap::default();
        let mut epsilons = Epsilons::default();
        for &term in store.subterms(&[formula]).keys() {
            store.checkpoint()?;
            let args: Vec<Resolved> =
                store.args(term).iter().map(|&arg| resolved[arg].clone()).collect();
            let result = match self.of(store, term) {
                Some((Marker::Part(_) | Marker::Occurrence(_), _)) => args[0].clone(),
                Some((Marker::Choice(_), _)) => {
                    epsilons.choose(store, args[0].positive, args[1].positive)?
                }
                Some((Marker::Guarded(_), _)) => {
                    let value = args[1].as_argument(store);
                    let defined = store.and(&[value.defined, args[0].positive]);
                    Resolved { defined, ..value }
                }
                None => {
                    connective(store, term, &args).unwrap_or_else(|| operation(store, term, &args))
                }
            };
            let is_formula = store.sort_of(term) == SortId::BOOL && store.op(term) != Op::Pattern;
            resolved.insert(term, if is_formula { literal(store, result)? } else { result });
        }
        Ok(resolved[formula].positive)
    }
}

/// The variables that stand for the values of `\eps` terms.
///
/// As in Princess, terms that differ only in the name of their variable have one value within an
/// atom, and all others are independent, even two expansions of one definition. Terms that hold
/// further binders may look alike and still be taken as independent.
#[derive(Default)]
struct Epsilons {
    /// One variable per sort, by which conditions are compared.
    placeholders: Map<SortId, TermId>,
    by_condition: Map<(SortId, TermId), Resolved>,
}

impl Epsilons {
    fn choose(
        &mut self,
        store: &mut Store,
        variable: TermId,
        condition: TermId,
    ) -> Result<Resolved, Halt> {
        let sort = store.sort_of(variable);
        let placeholder =
            *self.placeholders.entry(sort).or_insert_with(|| store.fresh_variable("eps", sort));
        let key = (sort, store.substitute(condition, &[variable], &[placeholder])?);
        if let Some(known) = self.by_condition.get(&key) {
            return Ok(known.clone());
        }
        let value = store.fresh_variable("eps", sort);
        let defined = store.substitute(condition, &[variable], &[value])?;
        let choice = Resolved::term(value, Terms::from_slice(&[value]), defined);
        self.by_condition.insert(key, choice.clone());
        Ok(choice)
    }
}

/// A term has a value where its arguments have; an `ite` needs only the branch that it takes.
fn operation(store: &mut Store, term: TermId, args: &[Resolved]) -> Resolved {
    let args: Vec<Resolved> = args.iter().map(|arg| arg.as_argument(store)).collect();
    let values: Terms = args.iter().map(|arg| arg.positive).collect();
    let choices: TermSet = args.iter().flat_map(|arg| &arg.choices).copied().collect();
    let mut conditions: Terms = args.iter().map(|arg| arg.defined).collect();
    if store.op(term) == Op::Ite {
        let branch = store.ite(values[0], conditions[1], conditions[2]);
        conditions = Terms::from_slice(&[conditions[0], branch]);
    }
    let value = store.with_args(term, &values);
    Resolved::term(value, choices.keys().into(), store.and(&conditions))
}

/// An atom holds if it is true for some value of its terms, and fails if it is false for some.
fn literal(store: &mut Store, atom: Resolved) -> Result<Resolved, Halt> {
    if atom.choices.is_empty() && atom.defined == TermId::TRUE {
        return Ok(atom);
    }
    let mut for_some_value = |truth: bool| -> Result<TermId, Halt> {
        let literal = store.signed(atom.positive, truth);
        let mut body = store.and(&[atom.defined, literal]);
        let mut own = Terms::new();
        for &choice in &atom.choices {
            own.push(store.fresh_variable("choice", store.sort_of(choice)));
        }
        if !own.is_empty() {
            body = store.substitute(body, &atom.choices, &own)?;
        }
        Ok(store.exists(&own, body, &[]))
    };
    let holds = for_some_value(true)?;
    let fails = for_some_value(false)?;
    Ok(Resolved::formula(holds, store.not(fails)))
}

/// Passes the two readings of formulas through a connective.
fn connective(store: &mut Store, term: TermId, args: &[Resolved]) -> Option<Resolved> {
    // Only a pattern can have choices here. Their variables are not bound in it, so it is dropped.
    let is_quantifier = store.quantifier(term).is_some();
    let kept = args.iter().filter(|arg| !is_quantifier || arg.choices.is_empty());
    let positives: Terms = kept.clone().map(|arg| arg.positive).collect();
    let negatives: Terms = kept.map(|arg| arg.negative).collect();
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
