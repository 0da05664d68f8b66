//! The polymorphic functions of SMT-LIB 2.7.
//!
//! A sort parameter is read as an uninterpreted sort, so a polymorphic declaration is checked
//! like any other. Each use then matches its sorts against the arguments, and gets a copy of the
//! function for those sorts. No sort with a parameter in it leaves the reader.

use std::rc::Rc;

use super::arguments::Call;
use super::checker::{Checker, Read};
use super::declared::{AuxiliaryKey, Entry};
use super::sort_expr::{Origin, SortDefinition, Substitution};
use crate::datatypes::size_function;
use crate::logic::{
    Definition, Op, OrderedSet, Sort, SortId, Symbol, SymbolId, TermId, TermMap, Terms,
};
use crate::syntax::Mistake;
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::smtlib::sort_text;

/// Polymorphic recursion may ask for ever new instances.
const MAX_NEW_INSTANCES: usize = 10_000;

impl Checker<'_> {
    pub(super) fn declare_sort_parameter(&mut self, name: Sexpr<'_>) -> Read<()> {
        let name = self.new_sort_name(name)?;
        let sort =
            self.store.declare_sort(name, Vec::new(), Sort::Uninterpreted { infinite: false });
        let origin = Origin { template: None, depth: 0, length: 1, is_polymorphic: true };
        self.scope.instances.origins.insert(sort, origin);
        self.scope.declared.define_sort(name, SortDefinition::Plain(sort));
        self.scope.features.sort_parameters = true;
        Ok(())
    }

    pub(super) fn is_polymorphic(&self, sort: SortId) -> bool {
        self.scope.features.sort_parameters
            && self.scope.instances.origins.get(&sort).is_some_and(|origin| origin.is_polymorphic)
    }

    /// The sorts of a function's parameters, then that of its result.
    pub(super) fn signature(&self, function: SymbolId) -> Vec<SortId> {
        let symbol = self.store.symbol(function);
        [&symbol.parameters[..], &[symbol.sort]].concat()
    }

    /// The sort parameters that occur in `sorts`.
    pub(super) fn sort_parameters(&self, sorts: &[SortId]) -> Vec<SortId> {
        let mut parts: OrderedSet<SortId> = sorts.iter().copied().collect();
        let mut parameters = Vec::new();
        let mut next = 0;
        while let Some(&sort) = parts.get_index(next) {
            next += 1;
            match self.store.sort_arguments(sort) {
                _ if !self.is_polymorphic(sort) => {}
                [] => parameters.push(sort),
                arguments => parts.extend(arguments),
            }
        }
        parameters
    }

    /// The sort parameters that occur anywhere in `term`.
    pub(super) fn sort_parameters_of(&self, term: TermId) -> Vec<SortId> {
        if !self.scope.features.sort_parameters {
            return Vec::new();
        }
        self.sort_parameters(&self.sorts_of(self.store.subterms(&[term]).keys()))
    }

    /// Refuses a body that depends on a parameter which no use of the function could settle.
    pub(super) fn check_sort_parameters(
        &self,
        definition: &Definition,
        place: Sexpr<'_>,
    ) -> Read<()> {
        let used = self.sort_parameters_of(definition.body);
        if used.is_empty() {
            return Ok(());
        }
        let signature = self.sorts_of(&[&definition.parameters[..], &[definition.body]].concat());
        let settled = self.sort_parameters(&signature);
        let Some(&stray) = used.iter().find(|used| !settled.contains(used)) else { return Ok(()) };
        let name = sort_text(self.store, stray);
        let problem = format!("the sort parameter `{name}` is not among the function's sorts");
        Err(place.error(Mistake::Invalid(problem)))
    }

    /// Extends `substitution` so that it turns `pattern` into `sort`, and tells whether it can.
    pub(super) fn match_sort(
        &self,
        pattern: SortId,
        sort: SortId,
        substitution: &mut Substitution,
    ) -> bool {
        if !self.is_polymorphic(pattern) {
            return self.converts(sort, pattern);
        }
        let patterns = self.store.sort_arguments(pattern);
        if patterns.is_empty() {
            let known = substitution.entry(pattern).or_insert(sort);
            if (*known, sort) == (SortId::INT, SortId::REAL) {
                *known = sort;
            }
            return self.converts(sort, *known);
        }
        let instances = &self.scope.instances;
        let sorts = self.store.sort_arguments(sort);
        // The sorts of theories have no template, and differ in their number of arguments.
        instances.template_of(pattern) == instances.template_of(sort)
            && patterns.len() == sorts.len()
            && patterns
                .iter()
                .zip(sorts)
                .all(|(&part, &own)| self.match_sort(part, own, substitution))
    }

    /// What a call tells about the sort parameters of a function, unless it does not fit.
    pub(super) fn match_call(&self, entry: &Entry, call: &Call<'_>) -> Option<Substitution> {
        let rank = self.rank_of(entry)?;
        let mut substitution = Substitution::default();
        let given = call.args.iter().map(|arg| self.known_sort(arg)).chain([call.result]);
        for (&pattern, sort) in rank.parameters.iter().chain([&rank.result]).zip(given) {
            if sort.is_some_and(|sort| !self.match_sort(pattern, sort, &mut substitution)) {
                return None;
            }
        }
        (rank.parameters.len() == call.args.len()).then_some(substitution)
    }

    /// Whether `substitution` has a sort for each parameter of the function.
    pub(super) fn settles(&self, substitution: &Substitution, entry: &Entry) -> bool {
        self.rank_of(entry).is_some_and(|rank| {
            let signature = [&rank.parameters[..], &[rank.result]].concat();
            self.sort_parameters(&signature).len() == substitution.len()
        })
    }

    /// The copy of a polymorphic function for these sorts.
    pub(super) fn specialize(
        &mut self,
        entry: &Entry,
        substitution: &Substitution,
        place: Sexpr<'_>,
    ) -> Read<Entry> {
        match entry {
            Entry::Symbol(symbol) => {
                let mut undefined = Vec::new();
                let instance = self.copy_symbol(*symbol, substitution, &mut undefined, place)?;
                self.define_instances(undefined, place)?;
                Ok(Entry::Symbol(instance))
            }
            Entry::Macro(definition) => {
                let copy = self.specialize_definition(definition, substitution, place)?;
                Ok(Entry::Macro(Rc::new(copy)))
            }
            _ => Ok(entry.clone()),
        }
    }

    pub(super) fn specialize_definition(
        &mut self,
        definition: &Definition,
        substitution: &Substitution,
        place: Sexpr<'_>,
    ) -> Read<Definition> {
        let mut undefined = Vec::new();
        let copy = self.copy_definition(definition, substitution, &mut undefined, place)?;
        if undefined.is_empty() {
            return Ok(copy);
        }
        // A new instance may turn out to be a measure, whose calls are other terms.
        self.define_instances(undefined, place)?;
        self.copy_definition(definition, substitution, &mut Vec::new(), place)
    }

    /// Defines new instances of recursive functions, and those that they call.
    fn define_instances(&mut self, mut instances: Vec<SymbolId>, place: Sexpr<'_>) -> Read<()> {
        let mut group = Vec::new();
        while let Some(&instance) = instances.get(group.len()) {
            if group.len() > MAX_NEW_INSTANCES {
                let limit = "a polymorphic function instantiates for ever".to_owned();
                return Err(place.error(Mistake::Limit(limit)));
            }
            let base = self.scope.polymorphic.bases[&instance];
            let Some(definition) = self.scope.polymorphic.definitions[&base].clone() else {
                let feature = "a polymorphic function that calls itself at a fixed sort".to_owned();
                return Err(place.error(Mistake::Unsupported(feature)));
            };
            let substitution = self.match_signature(base, instance);
            let copy = self.copy_definition(&definition, &substitution, &mut instances, place)?;
            group.push((instance, copy));
        }
        self.add_definitions(group).map_err(|halt| place.error(halt))
    }

    /// What turns the sorts of `general` into those of `instance`, as far as anything does.
    pub(super) fn match_signature(&self, general: SymbolId, instance: SymbolId) -> Substitution {
        let mut substitution = Substitution::default();
        for (pattern, sort) in self.signature(general).into_iter().zip(self.signature(instance)) {
            self.match_sort(pattern, sort, &mut substitution);
        }
        substitution
    }

    fn copy_sort(
        &mut self,
        sort: SortId,
        substitution: &Substitution,
        place: Sexpr<'_>,
    ) -> Read<SortId> {
        if !self.is_polymorphic(sort) {
            return Ok(sort);
        }
        let mut arguments = self.store.sort_arguments(sort).to_vec();
        for argument in &mut arguments {
            *argument = self.copy_sort(*argument, substitution, place)?;
        }
        let copy = match (self.scope.instances.template_of(sort), self.store.sort(sort)) {
            (Some(template), _) => return self.complete_instance(template, arguments, place),
            (None, Sort::Array(..)) => Sort::Array(arguments[0], arguments[1]),
            (None, Sort::Seq(_)) => Sort::Seq(arguments[0]),
            (None, _) => return Ok(substitution.get(&sort).copied().unwrap_or(sort)),
        };
        self.theory_sort(copy).map_err(|error| place.error(error))
    }

    /// The one instance of `symbol` for these sorts. A new one that is recursive joins `undefined`.
    fn copy_symbol(
        &mut self,
        symbol: SymbolId,
        substitution: &Substitution,
        undefined: &mut Vec<SymbolId>,
        place: Sexpr<'_>,
    ) -> Read<SymbolId> {
        let Some(&base) = self.scope.polymorphic.bases.get(&symbol) else { return Ok(symbol) };
        let mut signature = self.signature(symbol);
        for sort in &mut signature {
            *sort = self.copy_sort(*sort, substitution, place)?;
        }
        let is_ground = !signature.iter().any(|&sort| self.is_polymorphic(sort));
        let key = AuxiliaryKey::Instance(base, signature.clone());
        if let Some(instance) = self.scope.declared.auxiliary(&key) {
            return Ok(instance);
        }
        let sort = signature.pop().unwrap_or(SortId::BOOL);
        let name = self.store.symbol(base).name.clone();
        let instance = self.store.declare(Symbol::function(&name, signature, sort));
        self.scope.declared.add_auxiliary(key, instance);
        self.scope.polymorphic.bases.insert(instance, base);
        if is_ground && self.scope.polymorphic.definitions.contains_key(&base) {
            undefined.push(instance);
        } else if is_ground {
            self.scope.declared.add_function(instance);
        }
        Ok(instance)
    }

    fn copy_definition(
        &mut self,
        definition: &Definition,
        substitution: &Substitution,
        undefined: &mut Vec<SymbolId>,
        place: Sexpr<'_>,
    ) -> Read<Definition> {
        let roots = [&definition.parameters[..], &[definition.body]].concat();
        let mut copies: TermMap<TermId> = TermMap::default();
        for &term in self.store.subterms(&roots).keys() {
            self.store.checkpoint().map_err(|halt| place.error(halt))?;
            let args: Terms = self.store.args(term).iter().map(|&arg| copies[arg]).collect();
            let sort = self.copy_sort(self.store.sort_of(term), substitution, place)?;
            let subject = args.first().map_or(sort, |&first| self.store.sort_of(first));
            let copy = match self.store.op(term) {
                Op::Variable(_) => {
                    let name = self.store.name_of(term).to_owned();
                    self.store.fresh_variable(&name, sort)
                }
                Op::Apply(function) => {
                    let function = self.copy_symbol(function, substitution, undefined, place)?;
                    self.store.apply(function, &args)
                }
                Op::Measure(measure) if self.store.is_size(measure) => {
                    let size = size_function(self.store, subject);
                    self.store.apply(size, &args)
                }
                Op::Construct(constructor) => {
                    self.store.apply(self.constructor_like(constructor, sort), &args)
                }
                Op::Test(constructor) => {
                    self.store.test(self.constructor_like(constructor, subject), args[0])
                }
                Op::Select(selector) => {
                    let constructor = self.constructor_like(self.store.owner(selector), subject);
                    let selector = self.store.selectors(constructor)[self.store.position(selector)];
                    self.store.apply(selector, &args)
                }
                op => self.store.intern(op, &args, sort),
            };
            copies.insert(term, copy);
        }
        let parameters = definition.parameters.iter().map(|&parameter| copies[parameter]).collect();
        Ok(Definition { parameters, body: copies[definition.body] })
    }

    /// The same constructor in another instance of its datatype.
    fn constructor_like(&self, constructor: SymbolId, sort: SortId) -> SymbolId {
        self.store.constructors(sort)[self.store.position(constructor)]
    }
}
