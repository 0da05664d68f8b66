//! Applications of declared names: overloading, and inferring the instance of a parametric datatype.

use smallvec::SmallVec;

use super::arguments::{Argument, Unresolved, ambiguous, postpone};
use super::scope::Entry;
use super::sorts::SortHead;
use super::terms::Operand;
use super::{Checker, Read};
use crate::datatypes::size_function;
use crate::logic::{Op, SortId, TermId, Terms};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::sort_text;
use crate::syntax::smtlib::vocabulary::unsupported_feature;
use crate::syntax::{Located, Mistake, check_growth};

/// How well one meaning of a name suits the arguments.
enum Fit {
    No,
    Yes(Entry),
    /// A constructor of a parametric datatype, with the parameters known so far.
    Instance {
        template: usize,
        constructor: usize,
        arguments: Vec<Option<SortId>>,
    },
}

impl Checker<'_> {
    /// The parameter and result sorts, unless they depend on an instance.
    pub(super) fn sorts_of(&self, entry: &Entry) -> Option<(SmallVec<[SortId; 4]>, SortId)> {
        match entry {
            Entry::Symbol(symbol) => Some((
                self.store.symbol(*symbol).parameters[..].into(),
                self.store.symbol(*symbol).sort,
            )),
            Entry::Macro(definition) => {
                let parameters =
                    definition.parameters.iter().map(|&parameter| self.store.sort_of(parameter));
                Some((parameters.collect(), self.store.sort_of(definition.body)))
            }
            Entry::Constructor { .. } | Entry::Selector { .. } => None,
        }
    }

    pub(super) fn apply_to_terms(&mut self, head: Sexpr<'_>, terms: &[TermId]) -> Read<TermId> {
        if terms.is_empty() {
            return self.term(head, None);
        }
        let args: Vec<Argument<'_>> = terms
            .iter()
            .map(|&term| Argument { operand: Operand::Term(term), text: head })
            .collect();
        let mut unresolved = Vec::new();
        let operand = self.apply(head, head, &args, &mut unresolved)?;
        self.settle(Argument { operand, text: head }, None, &mut unresolved)
    }

    pub(super) fn apply<'a>(
        &mut self,
        head: Sexpr<'a>,
        whole: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<Operand> {
        let term = match head.head() {
            "_" => self.apply_indexed(head, args, unresolved)?,
            "as" => {
                let [_, name, sort] = head.shaped("(as NAME SORT)")?;
                let sort = self.sort(sort)?;
                match (self.store.array_sorts(sort), name.word(), args) {
                    (Some((_, element)), "const", &[default]) => {
                        let default = self.settle(default, Some(element), unresolved)?;
                        self.store.intern(Op::ConstArray, &[default], sort)
                    }
                    _ => {
                        let operand = self.apply_name(name, whole, args, Some(sort), unresolved)?;
                        self.settle(Argument { operand, text: whole }, Some(sort), unresolved)?
                    }
                }
            }
            _ => return self.apply_name(head, whole, args, None, unresolved),
        };
        Ok(Operand::Term(term))
    }

    fn fit(&self, entry: &Entry, args: &[Argument<'_>], result: Option<SortId>) -> Fit {
        let member = match (entry, args, result) {
            (Entry::Selector { .. }, [subject], _) => {
                self.known_sort(subject).and_then(|sort| self.member_of(entry, sort))
            }
            (Entry::Constructor { .. }, _, Some(sort)) => self.member_of(entry, sort),
            (&Entry::Constructor { template, constructor }, _, None) => {
                let Some(constructors) = &self.scope.templates[template].constructors else {
                    return Fit::No;
                };
                let mut arguments = vec![None; self.scope.templates[template].arity];
                let fields = &constructors[constructor].fields;
                let mut known: Vec<_> = fields
                    .iter()
                    .zip(args)
                    .filter_map(|((_, field), arg)| Some((field, self.known_sort(arg)?)))
                    .collect();
                // An instance among the arguments says more than a numeral does.
                known.sort_by_key(|(field, _)| {
                    !matches!(
                        field,
                        super::sorts::SortExpr::Apply { head: SortHead::Template(_), .. }
                    )
                });
                for (field, sort) in known {
                    self.infer(field, sort, &mut arguments);
                }
                return if fields.len() == args.len() {
                    Fit::Instance { template, constructor, arguments }
                } else {
                    Fit::No
                };
            }
            _ => None,
        };
        let entry = member.map_or_else(|| entry.clone(), Entry::Symbol);
        let Some((parameters, sort)) = self.sorts_of(&entry) else { return Fit::No };
        let suits = |(arg, &wanted): (&Argument<'_>, &SortId)| {
            self.known_sort(arg)
                .is_none_or(|sort| sort == wanted || (sort, wanted) == (SortId::INT, SortId::REAL))
        };
        let fits = parameters.len() == args.len() && args.iter().zip(&parameters).all(suits);
        if fits && result.is_none_or(|result| result == sort) { Fit::Yes(entry) } else { Fit::No }
    }

    pub(super) fn apply_name<'a>(
        &mut self,
        head: Sexpr<'a>,
        whole: Sexpr<'a>,
        args: &[Argument<'a>],
        result: Option<SortId>,
        unresolved: &mut Unresolved<'a>,
    ) -> Read<Operand> {
        let name = head.symbol().ok_or_else(|| head.expected("the name of a function"))?;
        let entries = self.scope.entries(name);
        if entries.is_empty() {
            return self.apply_other(head, whole, args, unresolved).map(Operand::Term);
        }
        let fits = entries.iter().map(|entry| self.fit(entry, args, result));
        let mut fits: SmallVec<[Fit; 1]> = fits.filter(|fit| !matches!(fit, Fit::No)).collect();
        if fits.len() > 1 {
            // Of several, those that need no conversion of an argument come first.
            let exact = |fit: &Fit| match fit {
                Fit::Yes(entry) => self.sorts_of(entry).is_some_and(|(sorts, _)| {
                    args.iter().zip(sorts).all(|(arg, sort)| self.known_sort(arg) == Some(sort))
                }),
                _ => false,
            };
            if !args.is_empty() && fits.iter().any(exact) {
                fits.retain(|fit| exact(fit));
            }
        }
        let entry = match &fits[..] {
            [] => return self.apply_other(head, whole, args, unresolved).map(Operand::Term),
            [Fit::Yes(entry)] => entry.clone(),
            &[Fit::Instance { template, constructor, ref arguments }]
                if !arguments.contains(&None) =>
            {
                let first = self.store.sort_count();
                let sort = self
                    .instance(template, arguments.iter().flatten().copied().collect())
                    .map_err(|error| whole.error(error))?;
                self.complete_instances(first, whole)?;
                Entry::Symbol(self.store.constructors(sort)[constructor])
            }
            _ if result.is_some() => return Err(ambiguous(head)),
            _ => return postpone(head, whole, args, unresolved),
        };
        self.apply_entry(&entry, head, whole, args, unresolved).map(Operand::Term)
    }

    fn apply_entry<'a>(
        &mut self,
        entry: &Entry,
        head: Sexpr<'a>,
        whole: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let (parameters, _) =
            self.sorts_of(entry).ok_or_else(|| self.no_meaning(head, whole, args))?;
        if parameters.len() != args.len() {
            let error = whole.error(Mistake::arity(head.name()?, parameters.len(), args.len()));
            return Err(if args.is_empty() {
                error.hint("functions as values are not supported")
            } else {
                error
            });
        }
        let terms: Terms = args
            .iter()
            .zip(parameters)
            .map(|(&arg, sort)| self.settle(arg, Some(sort), unresolved))
            .collect::<Read<_>>()?;
        match entry {
            Entry::Macro(definition) if terms.is_empty() => Ok(definition.body),
            Entry::Macro(definition) => {
                let expanded =
                    self.store.expand(definition, &terms).map_err(|halt| whole.error(halt))?;
                check_growth(self.store, self.terms_before, whole.span().end as usize, whole.span())
                    .map(|()| expanded)
            }
            Entry::Symbol(symbol) => Ok(self.store.apply(*symbol, &terms)),
            Entry::Constructor { .. } | Entry::Selector { .. } => {
                Err(self.no_meaning(head, whole, args))
            }
        }
    }

    /// A name for which no declaration fits: one of a theory, a shorthand, or a mistake.
    fn apply_other<'a>(
        &mut self,
        head: Sexpr<'a>,
        whole: Sexpr<'a>,
        args: &[Argument<'a>],
        unresolved: &mut Unresolved<'a>,
    ) -> Read<TermId> {
        let name = head.name()?;
        if let Some(term) = self.apply_theory(name, whole, args, unresolved)? {
            return Ok(term);
        }
        let is_declared = |name: &&str| !self.scope.entries(name).is_empty();
        match (self.scope.entries(name), args) {
            ([entry], _) => self.apply_entry(&entry.clone(), head, whole, args, unresolved),
            ([_, ..], _) => Err(self.no_meaning(head, whole, args)),
            (_, &[subject]) if name == "_size" => {
                let subject = self.datatype_term(subject, unresolved)?;
                let sort = self.store.sort_of(subject);
                let size = size_function(self.store, sort);
                Ok(self.store.apply(size, &[subject]))
            }
            (_, &[subject]) if name.strip_prefix("is-").filter(is_declared).is_some() => {
                self.tester(&name[3..], head, subject, unresolved)
            }
            (_, &[subject, value])
                if name.strip_prefix("update-").filter(is_declared).is_some() =>
            {
                self.updated(&name[7..], head, [subject, value], unresolved)
                    .map(|(updated, ..)| updated)
            }
            (_, [])
                if head.kind() == Kind::Symbol
                    && name.starts_with('-')
                    && name[1..].starts_with(|first: char| first.is_ascii_digit()) =>
            {
                self.number(&name[1..])
                    .map(|magnitude| self.store.neg(magnitude))
                    .map_err(|error| head.error(error))
            }
            _ => Err(self.unknown_name(head, name)),
        }
    }

    pub(super) fn unknown_name(&self, place: Sexpr<'_>, name: &str) -> Located {
        match unsupported_feature(name) {
            Some(feature) => place.error(Mistake::Unsupported(format!("{feature} (`{name}`)"))),
            None if self.scope.meanings(name).is_some_and(|meanings| meanings.local.is_some()) => {
                place.error(Mistake::Invalid(format!(
                    "`{name}` is a variable, and takes no arguments"
                )))
            }
            None => Located::unknown(
                "name",
                name,
                place.span(),
                self.scope.known_names().chain(super::theories::COMMON_NAMES),
            ),
        }
    }

    fn no_meaning(&self, head: Sexpr<'_>, whole: Sexpr<'_>, args: &[Argument<'_>]) -> Located {
        let sorts = args.iter().map(|arg| {
            self.known_sort(arg).map_or("?".to_owned(), |sort| sort_text(self.store, sort))
        });
        let expected = format!("arguments that suit `{}`", head.text());
        let found = format!("`({})`", sorts.collect::<Vec<String>>().join(" "));
        whole.error(Mistake::SortMismatch { expected, found })
    }
}
