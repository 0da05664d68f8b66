//! Traversals. They keep their own stacks and visit a shared term once.

use smallvec::SmallVec;

use super::{
    Definition, Halt, Op, OrderedMap, Set, SortId, Store, SymbolId, TermId, TermMap, TermSet, Terms,
};

/// What a rewrite makes of a term.
#[derive(Clone, Copy)]
pub enum Step {
    Done(TermId),
    /// Whatever this other term is rewritten to.
    Again(TermId),
}

/// A bottom-up transformation of terms.
pub trait Rewrite {
    /// Settles `term` without looking at its arguments.
    fn enter(&mut self, _store: &mut Store, _term: TermId) -> Option<Step> {
        None
    }

    /// Rebuilds `term` from its rewritten arguments.
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        Ok(Step::Done(store.with_args(term, args)))
    }
}

/// A closure is a rewrite that replaces whole subterms.
impl<F: FnMut(&mut Store, TermId) -> Option<Step>> Rewrite for F {
    fn enter(&mut self, store: &mut Store, term: TermId) -> Option<Step> {
        self(store, term)
    }
}

/// The signs under which a subformula occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    Positive,
    Negative,
    Both,
}

impl Polarity {
    fn flipped(self) -> Self {
        match self {
            Self::Positive => Self::Negative,
            Self::Negative => Self::Positive,
            Self::Both => Self::Both,
        }
    }
}

enum Task {
    Enter(TermId),
    Leave(TermId),
    Copy { from: TermId, to: TermId },
}

impl Store {
    /// Adds the subterms of `root` to `seen`, children first. A term that `admit` rejects is
    /// left out with everything below it.
    pub fn collect(&self, root: TermId, seen: &mut TermSet, admit: impl Fn(TermId) -> bool) {
        if seen.contains(root) || !admit(root) {
            return;
        }
        let mut stack: SmallVec<[(TermId, std::slice::Iter<'_, TermId>); 8]> = SmallVec::new();
        let (mut term, mut rest) = (root, self.args(root).iter());
        loop {
            if let Some(&arg) = rest.find(|&&arg| !seen.contains(arg) && admit(arg)) {
                stack.push((term, rest));
                (term, rest) = (arg, self.args(arg).iter());
            } else {
                seen.add(term);
                let Some(parent) = stack.pop() else { return };
                (term, rest) = parent;
            }
        }
    }

    /// The subterms of `roots` that can be reached through admitted terms, children first.
    pub fn subterms_where(&self, roots: &[TermId], admit: impl Fn(TermId) -> bool) -> TermSet {
        let mut seen = TermSet::default();
        for &root in roots {
            self.collect(root, &mut seen, &admit);
        }
        seen
    }

    /// All subterms of `roots`, children first.
    pub fn subterms(&self, roots: &[TermId]) -> TermSet {
        self.subterms_where(roots, |_| true)
    }

    /// Why a model of `formulas` proves nothing, if they hold one of the signature's `omissions`.
    pub fn omission_in<'a>(
        &self,
        formulas: impl IntoIterator<Item = &'a TermId>,
    ) -> Option<&'static str> {
        if self.omissions.is_empty() {
            return None;
        }
        let roots: Vec<TermId> = formulas.into_iter().copied().collect();
        self.subterms(&roots).keys().iter().find_map(|term| self.omissions.get(term).copied())
    }

    /// The definitions of the functions that `roots` call, directly or through each other.
    /// `lookup` is asked once per function; the walk ends where it has nothing.
    pub fn called_definitions(
        &self,
        roots: &[TermId],
        mut lookup: impl FnMut(SymbolId) -> Option<Definition>,
    ) -> OrderedMap<SymbolId, Definition> {
        let mut called = OrderedMap::default();
        let mut asked = Set::default();
        let mut terms = self.subterms(roots);
        let mut next = 0;
        while let Some(&term) = terms.keys().get(next) {
            next += 1;
            if let Op::Apply(function) = self.op(term)
                && asked.insert(function)
                && let Some(definition) = lookup(function)
            {
                self.collect(definition.body, &mut terms, |_| true);
                called.insert(function, definition);
            }
        }
        called
    }

    pub fn rewrite(
        &mut self,
        root: TermId,
        cache: &mut TermMap<TermId>,
        rules: &mut impl Rewrite,
    ) -> Result<TermId, Halt> {
        let mut stack: SmallVec<[Task; 16]> = SmallVec::new();
        let mut args = Terms::new();
        stack.push(Task::Enter(root));
        while let Some(task) = stack.pop() {
            let (term, step) = match task {
                Task::Enter(term) if cache.contains(term) => continue,
                Task::Enter(term) => match rules.enter(self, term) {
                    Some(step) => (term, step),
                    None => {
                        stack.push(Task::Leave(term));
                        for &arg in self.args(term).iter().rev() {
                            if !cache.contains(arg) {
                                stack.push(Task::Enter(arg));
                            }
                        }
                        continue;
                    }
                },
                Task::Leave(term) => {
                    self.checkpoint()?;
                    args.clear();
                    for &arg in self.args(term) {
                        args.push(cache[arg]);
                    }
                    (term, rules.leave(self, term, &args)?)
                }
                Task::Copy { from, to } => (to, Step::Done(cache[from])),
            };
            match step {
                Step::Done(result) => {
                    cache.insert(term, result);
                }
                Step::Again(from) => {
                    stack.extend([Task::Copy { from, to: term }, Task::Enter(from)]);
                }
            }
        }
        Ok(cache[root])
    }

    /// Rewrites several terms with one cache.
    pub fn rewrite_all(
        &mut self,
        roots: &[TermId],
        rules: &mut impl Rewrite,
    ) -> Result<Vec<TermId>, Halt> {
        let mut cache = TermMap::default();
        roots.iter().map(|&root| self.rewrite(root, &mut cache, rules)).collect()
    }

    /// Replaces `variables` by `values` in `term`.
    pub fn substitute(
        &mut self,
        term: TermId,
        variables: &[TermId],
        values: &[TermId],
    ) -> Result<TermId, Halt> {
        let mut cache: TermMap<TermId> =
            variables.iter().copied().zip(values.iter().copied()).collect();
        let mut skip_ground = |store: &mut Store, term: TermId| -> Option<Step> {
            (!store.has_variable(term)).then_some(Step::Done(term))
        };
        self.rewrite(term, &mut cache, &mut skip_ground)
    }

    /// A definition's body for these arguments. Where a quantifier could come to lie inside a
    /// copy of itself, the outer one gets new variables.
    pub fn expand(&mut self, definition: &Definition, args: &[TermId]) -> Result<TermId, Halt> {
        let mut from = definition.parameters.clone();
        let mut to = args.to_vec();
        if args.iter().any(|&arg| self.has_variable(arg)) {
            let nested = self.subterms_where(&[definition.body], |term| self.has_quantifier(term));
            let binders = nested.keys().iter().filter_map(|&term| self.quantifier(term));
            let bound: TermSet = binders.flat_map(|(variables, ..)| variables).copied().collect();
            for &variable in bound.keys() {
                let name = self.name_of(variable).to_owned();
                from.push(variable);
                to.push(self.fresh_variable(&name, self.sort_of(variable)));
            }
        }
        self.substitute(definition.body, &from, &to)
    }

    /// The body of a quantifier, for these values of its variables.
    pub fn instantiate(&mut self, quantifier: TermId, values: &[TermId]) -> Result<TermId, Halt> {
        let Some((variables, body, _)) = self.quantifier(quantifier) else { return Ok(quantifier) };
        self.substitute(body, &Terms::from_slice(variables), values)
    }

    /// The number of parts of `roots` when they are written out, or `u64::MAX` if it is more.
    pub fn tree_size(&self, roots: &[TermId]) -> u64 {
        let mut sizes = TermMap::default();
        for &term in self.subterms(roots).keys() {
            sizes.insert(
                term,
                self.args(term).iter().fold(1, |size: u64, &arg| size.saturating_add(sizes[arg])),
            );
        }
        roots.iter().fold(0, |size, &root| size.saturating_add(sizes[root]))
    }

    /// Whether `roots` have at most `limit` distinct subterms. Looks at no more than that many.
    pub fn is_small(&self, roots: &[TermId], limit: usize) -> bool {
        let left: std::cell::Cell<Option<usize>> = Some(limit).into();
        roots.len() <= limit && {
            self.subterms_where(roots, |_| {
                left.set(left.get().and_then(|left| left.checked_sub(1)));
                left.get().is_some()
            });
            left.get().is_some()
        }
    }

    /// The top-level conjuncts of `formulas`, each once, in order, with `true` left out.
    pub fn conjuncts(&mut self, formulas: &[TermId]) -> Vec<TermId> {
        let mut conjuncts = Vec::with_capacity(formulas.len());
        let mut seen = TermSet::default();
        let mut stack: Vec<TermId> = formulas.iter().rev().copied().collect();
        while let Some(formula) = stack.pop() {
            if formula == TermId::TRUE || !seen.add(formula) {
                continue;
            }
            let (atom, positive) = self.atom_of(formula);
            if self.op(atom) == if positive { Op::And } else { Op::Or } {
                for &arg in self.owned_args(atom).iter().rev() {
                    stack.push(self.signed(arg, positive));
                }
            } else {
                conjuncts.push(formula);
            }
        }
        conjuncts
    }

    /// The polarity of each admitted subterm of `formulas` that is outside all quantifiers.
    pub fn polarities(
        &self,
        formulas: &[TermId],
        admit: impl Fn(TermId) -> bool,
    ) -> TermMap<Polarity> {
        let mut found = TermMap::default();
        let mut stack: Vec<(TermId, Polarity)> =
            formulas.iter().rev().map(|&formula| (formula, Polarity::Positive)).collect();
        while let Some((term, polarity)) = stack.pop() {
            let polarity = match found.get(term) {
                Some(&known) if known == polarity || known == Polarity::Both => continue,
                Some(_) => Polarity::Both,
                None if admit(term) => polarity,
                None => continue,
            };
            found.insert(term, polarity);
            for (place, &arg) in self.args(term).iter().enumerate().rev() {
                stack.push(match self.op(term) {
                    Op::Forall(_) => break,
                    Op::Not => (arg, polarity.flipped()),
                    Op::And | Op::Or => (arg, polarity),
                    Op::Ite if place > 0 && self.sort_of(term) == SortId::BOOL => (arg, polarity),
                    _ => (arg, Polarity::Both),
                });
            }
        }
        found
    }
}
