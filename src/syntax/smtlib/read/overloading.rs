//! Chooses among the meanings of a name, and infers the instance of a parametric datatype.

use std::rc::Rc;

use smallvec::SmallVec;

use super::arguments::{Argument, Call, Operand};
use super::checker::{Checker, Read};
use super::declared::Entry;
use super::settle::ambiguous;
use super::sort_expr::{SortExpr, SortHead, Substitution};
use crate::logic::{SortId, TermId, Terms};
use crate::syntax::smtlib::sort_text;
use crate::syntax::{Located, Mistake, check_growth};

/// The sorts of a function.
pub struct Rank {
    pub parameters: SmallVec<[SortId; 4]>,
    pub result: SortId,
}

/// A meaning of a name that suits the arguments.
pub enum Fit {
    Entry(Entry),
    /// A polymorphic function, with the sort parameters known so far.
    Polymorphic(Rc<Entry>, Substitution),
    /// A constructor of a parametric datatype, with the parameters known so far.
    Instance {
        template: usize,
        constructor: usize,
        arguments: Vec<Option<SortId>>,
    },
}

pub type Fits = SmallVec<[Fit; 1]>;

impl Checker<'_> {
    /// `None` if the sorts depend on an instance.
    pub(super) fn rank_of(&self, entry: &Entry) -> Option<Rank> {
        let sort_of = |term: &TermId| self.store.sort_of(*term);
        Some(match entry {
            Entry::Symbol(symbol) => {
                let symbol = self.store.symbol(*symbol);
                Rank { parameters: SmallVec::from_slice(&symbol.parameters), result: symbol.sort }
            }
            Entry::Macro(definition) => Rank {
                parameters: definition.parameters.iter().map(sort_of).collect(),
                result: sort_of(&definition.body),
            },
            Entry::Named(term) => Rank { parameters: SmallVec::new(), result: sort_of(term) },
            Entry::Polymorphic(general) => return self.rank_of(general),
            Entry::Constructor { .. } | Entry::Selector { .. } => return None,
        })
    }

    /// The entries that suit a call. If some need no conversion of an argument, only those count.
    pub(super) fn fits(&self, entries: &[Entry], call: &Call<'_>) -> Fits {
        let mut fits: Fits = entries.iter().filter_map(|entry| self.fit(entry, call)).collect();
        let is_exact = |fit: &Fit| {
            let Fit::Entry(entry) = fit else { return false };
            let Some(rank) = self.rank_of(entry) else { return false };
            let sorts = call.args.iter().map(|arg| self.known_sort(arg));
            sorts.eq(rank.parameters.into_iter().map(Some))
        };
        if fits.len() > 1 && !call.args.is_empty() && fits.iter().any(is_exact) {
            fits.retain(|fit| is_exact(fit));
        }
        fits
    }

    fn fit(&self, entry: &Entry, call: &Call<'_>) -> Option<Fit> {
        let entry = match (entry, call.args, call.result) {
            (Entry::Selector { .. }, [subject], _) => {
                Entry::Symbol(self.member_of(entry, self.known_sort(subject)?)?)
            }
            (Entry::Constructor { .. }, _, Some(sort)) => {
                Entry::Symbol(self.member_of(entry, sort)?)
            }
            (&Entry::Constructor { template, constructor }, args, None) => {
                return self.fit_constructor(template, constructor, args);
            }
            (Entry::Polymorphic(general), ..) => {
                return Some(Fit::Polymorphic(general.clone(), self.match_call(general, call)?));
            }
            _ => entry.clone(),
        };
        let rank = self.rank_of(&entry)?;
        let suits = |(arg, wanted): (&Argument<'_>, &SortId)| {
            self.known_sort(arg).is_none_or(|sort| self.converts(sort, *wanted))
        };
        let fits = rank.parameters.len() == call.args.len()
            && call.args.iter().zip(&rank.parameters).all(suits)
            && call.result.is_none_or(|result| result == rank.result);
        fits.then_some(Fit::Entry(entry))
    }

    fn fit_constructor(
        &self,
        template: usize,
        constructor: usize,
        args: &[Argument<'_>],
    ) -> Option<Fit> {
        let datatype = &self.scope.instances.templates[template];
        let fields = &datatype.constructors.as_ref()?[constructor].fields;
        if fields.len() != args.len() {
            return None;
        }
        let mut arguments = vec![None; datatype.arity];
        // An instance among the arguments says more than a numeral does, so those go first.
        for instances_now in [true, false] {
            for (field, arg) in fields.iter().zip(args) {
                let is_instance =
                    matches!(field.sort, SortExpr::Apply { head: SortHead::Template(_), .. });
                if is_instance == instances_now
                    && let Some(sort) = self.known_sort(arg)
                {
                    self.infer(&field.sort, sort, &mut arguments);
                }
            }
        }
        Some(Fit::Instance { template, constructor, arguments })
    }

    /// Applies the one meaning that fits, or leaves the choice to the context. `None` if none fits.
    pub(super) fn apply_fits(&mut self, fits: &[Fit], call: &Call<'_>) -> Read<Option<Operand>> {
        let entry = match fits {
            [] => return Ok(None),
            [Fit::Entry(entry)] => entry.clone(),
            [Fit::Instance { template, constructor, arguments }] if !arguments.contains(&None) => {
                let arguments = arguments.iter().flatten().copied().collect();
                let sort = self.complete_instance(*template, arguments, call.whole)?;
                Entry::Symbol(self.store.constructors(sort)[*constructor])
            }
            [Fit::Polymorphic(general, substitution)] if self.settles(substitution, general) => {
                self.specialize(general, substitution, call.whole)?
            }
            _ if call.result.is_some() => return Err(ambiguous(call.head)),
            _ => return self.postpone(call).map(Some),
        };
        Ok(Some(Operand::Term(self.apply_entry(&entry, call)?)))
    }

    pub(super) fn apply_entry(&mut self, entry: &Entry, call: &Call<'_>) -> Read<TermId> {
        let Rank { parameters, .. } = self.rank_of(entry).ok_or_else(|| self.no_meaning(call))?;
        if parameters.len() != call.args.len() {
            let error = call.wrong_arity(parameters.len());
            let hint = "functions as values are not supported";
            return Err(if call.args.is_empty() { error.hint(hint) } else { error });
        }
        if matches!(entry, Entry::Polymorphic(_)) {
            return Err(self.no_meaning(call));
        }
        let mut terms = Terms::with_capacity(parameters.len());
        for (&arg, sort) in call.args.iter().zip(parameters) {
            terms.push(self.settle(arg, Some(sort))?);
        }
        match entry {
            Entry::Symbol(symbol) => Ok(self.store.apply(*symbol, &terms)),
            Entry::Named(term) => Ok(*term),
            Entry::Macro(definition) if terms.is_empty() => Ok(definition.body),
            Entry::Macro(definition) => {
                let span = call.whole.span();
                let expanded =
                    self.store.expand(definition, &terms).map_err(|halt| call.whole.error(halt))?;
                check_growth(self.store, self.terms_before, span.end as usize, span)?;
                Ok(expanded)
            }
            _ => Err(self.no_meaning(call)),
        }
    }

    /// The error for a name that is declared, but not for these arguments.
    pub(super) fn no_meaning(&self, call: &Call<'_>) -> Located {
        let describe = |arg: &Argument<'_>| match self.known_sort(arg) {
            Some(sort) => sort_text(self.store, sort),
            None => "?".to_owned(),
        };
        let sorts: Vec<String> = call.args.iter().map(describe).collect();
        let expected = format!("arguments that suit `{}`", call.head.text());
        let mut found = format!("`({})`", sorts.join(" "));
        if let Some(result) = call.result {
            found += &format!(" for a result of sort `{}`", sort_text(self.store, result));
        }
        call.whole.error(Mistake::SortMismatch { expected, found })
    }
}
