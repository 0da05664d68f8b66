//! Makes the instances of parametric sorts.

use std::rc::Rc;

use super::checker::{Checker, Read};
use super::declared::Entry;
use super::sort_expr::{
    ConstructorTemplate, MAX_DEPTH, MAX_LENGTH, Origin, SortExpr, SortHead, Template, too_deep,
};
use crate::datatypes::{check_datatypes, sort_components};
use crate::logic::{Field, Map, Sort, SortId};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::smtlib::sort_text;
use crate::syntax::{Located, Mistake};

const MAX_NEW_INSTANCES: usize = 10_000;

/// Remembers expansions, since aliases that build on each other would otherwise take exponential time.
type Expansions = Map<(*const SortExpr, Vec<SortId>), SortId>;

impl Checker<'_> {
    /// A parametric sort without constructors, and in a declaration of its own.
    pub(super) fn new_template(&mut self, name: &str, arity: usize) -> usize {
        let number = self.scope.instances.templates.len();
        self.scope.instances.templates.push(Template {
            name: name.to_owned(),
            arity,
            constructors: None,
            declaration: number,
            shares_parameters: false,
        });
        number
    }

    /// Makes a template a datatype, and gives the meanings of its constructors and selectors.
    pub(super) fn define_template(
        &mut self,
        template: usize,
        constructors: Rc<[ConstructorTemplate]>,
    ) -> Vec<(String, Entry)> {
        let mut members = Vec::new();
        for (constructor, body) in constructors.iter().enumerate() {
            members.push((body.name.clone(), Entry::Constructor { template, constructor }));
            for (field, own) in body.fields.iter().enumerate() {
                members.push((own.name.clone(), Entry::Selector { template, constructor, field }));
            }
        }
        let template = &mut self.scope.instances.templates[template];
        template.constructors = Some(constructors);
        template.shares_parameters = false;
        members
    }

    /// New instances of datatypes lack their constructors until `complete_instances` has run.
    pub(super) fn evaluate(
        &mut self,
        expression: &SortExpr,
        arguments: &[SortId],
    ) -> Result<SortId, Mistake> {
        self.evaluate_with(expression, arguments, &mut Expansions::default())
    }

    fn evaluate_with(
        &mut self,
        expression: &SortExpr,
        arguments: &[SortId],
        known: &mut Expansions,
    ) -> Result<SortId, Mistake> {
        let (head, args) = match expression {
            SortExpr::Plain(sort) => return Ok(*sort),
            SortExpr::Parameter(place) => return Ok(arguments[*place]),
            SortExpr::Apply { head, args, .. } => (head, args),
        };
        let args = args.iter().map(|arg| self.evaluate_with(arg, arguments, known));
        let args = args.collect::<Result<Vec<SortId>, Mistake>>()?;
        match head {
            SortHead::Array => self.theory_sort(Sort::Array(args[0], args[1])),
            SortHead::Seq => self.theory_sort(Sort::Seq(args[0])),
            SortHead::Template(template) => self.instance(*template, args),
            SortHead::Alias(body) => {
                let key = (Rc::as_ptr(body), args);
                if let Some(&sort) = known.get(&key) {
                    return Ok(sort);
                }
                if known.len() > MAX_LENGTH {
                    return Err(too_deep());
                }
                let sort = self.evaluate_with(body, &key.1, known)?;
                known.insert(key, sort);
                Ok(sort)
            }
        }
    }

    /// A sort of a theory that has other sorts as arguments.
    pub(super) fn theory_sort(&mut self, sort: Sort) -> Result<SortId, Mistake> {
        let sort = self.store.built_in_sort(sort);
        self.record_origin(sort, None)
    }

    pub(super) fn instance(
        &mut self,
        template: usize,
        arguments: Vec<SortId>,
    ) -> Result<SortId, Mistake> {
        let key = (template, arguments);
        if let Some(&sort) = self.scope.instances.sorts.get(&key) {
            return Ok(sort);
        }
        let Template { name, constructors, .. } = &self.scope.instances.templates[template];
        let kind = match constructors {
            Some(_) => self
                .sibling_kind(template, &key.1)
                .unwrap_or(Sort::Datatype { group: self.store.sort_count() }),
            None => Sort::Uninterpreted { infinite: false },
        };
        let sort = self.store.declare_sort(name, key.1.clone(), kind);
        self.scope.instances.sorts.insert(key, sort);
        self.record_origin(sort, Some(template))
    }

    /// Datatypes of one declaration with the same arguments are one group for `_size`.
    fn sibling_kind(&self, template: usize, arguments: &[SortId]) -> Option<Sort> {
        let instances = &self.scope.instances;
        let declaration = instances.templates[template].declaration;
        let sibling = (declaration..instances.templates.len())
            .take_while(|&other| instances.templates[other].declaration == declaration)
            .find_map(|other| instances.sorts.get(&(other, arguments.to_vec())))?;
        Some(self.store.sort(*sibling))
    }

    fn declaration_of(&self, sort: SortId) -> Option<usize> {
        let instances = &self.scope.instances;
        Some(instances.templates[instances.template_of(sort)?].declaration)
    }

    /// So are those that are mutually recursive, whatever their arguments.
    fn join_recursive_instances(&mut self, first: usize) {
        for component in sort_components(self.store, first) {
            let mut leaders = Map::default();
            for sort in component {
                if let Some(declaration) = self.declaration_of(sort) {
                    let leader = *leaders.entry(declaration).or_insert(sort);
                    self.store.join_group(sort, leader);
                }
            }
        }
    }

    /// And so are a datatype without parameters, and the instances that it needs of the
    /// parametric ones declared with it, of which `template` is one.
    pub(super) fn join_instances_to(&mut self, leader: SortId, template: usize) {
        let declaration = self.scope.instances.templates[template].declaration;
        for sort in self.store.sorts_from(leader.index()) {
            if self.declaration_of(sort) == Some(declaration) {
                self.store.join_group(sort, leader);
            }
        }
    }

    fn record_origin(&mut self, sort: SortId, template: Option<usize>) -> Result<SortId, Mistake> {
        let origins = &mut self.scope.instances.origins;
        let mut origin = Origin { template, depth: 1, length: 1, is_polymorphic: false };
        for argument in self.store.sort_arguments(sort) {
            let inner = origins.get(argument);
            origin.depth = origin.depth.max(inner.map_or(0, |inner| inner.depth) + 1);
            origin.length += inner.map_or(1, |inner| inner.length);
            origin.is_polymorphic |= inner.is_some_and(|inner| inner.is_polymorphic);
        }
        origins.insert(sort, origin);
        if origin.depth > MAX_DEPTH || origin.length > MAX_LENGTH {
            return Err(too_deep());
        }
        Ok(sort)
    }

    pub(super) fn add_constructors(
        &mut self,
        sort: SortId,
        constructors: &[ConstructorTemplate],
    ) -> Result<(), Mistake> {
        let arguments = self.store.sort_arguments(sort).to_vec();
        for constructor in constructors {
            let mut fields = Vec::new();
            for field in &constructor.fields {
                let field_sort = self.evaluate(&field.sort, &arguments)?;
                if self.is_polymorphic(field_sort) && !self.is_polymorphic(sort) {
                    let problem = format!(
                        "the field `{}` has a sort parameter that no `par` lists",
                        field.name
                    );
                    return Err(Mistake::Invalid(problem));
                }
                fields.push(Field { name: field.name.clone(), sort: field_sort, range: None });
            }
            let symbol = self.store.add_constructor(sort, &constructor.name, fields);
            let is_inferred =
                |place| constructor.fields.iter().any(|field| field.sort.mentions(place));
            if !(0..arguments.len()).all(is_inferred) {
                self.store.mark_ambiguous(symbol);
            }
        }
        Ok(())
    }

    /// An instance that is ready for use.
    pub(super) fn complete_instance(
        &mut self,
        template: usize,
        arguments: Vec<SortId>,
        place: Sexpr<'_>,
    ) -> Read<SortId> {
        let first = self.store.sort_count();
        let sort = self.instance(template, arguments).map_err(|error| place.error(error))?;
        self.complete_instances(first, place)?;
        Ok(sort)
    }

    /// Gives the instances from sort number `first` on their constructors, and checks the new sorts.
    pub(super) fn complete_instances(&mut self, first: usize, place: Sexpr<'_>) -> Read<()> {
        self.complete_instances_at(first, |_| place)
    }

    /// `place` tells where to report a fault of the sort with some name.
    pub(super) fn complete_instances_at<'a>(
        &mut self,
        first: usize,
        place: impl Fn(&str) -> Sexpr<'a>,
    ) -> Read<()> {
        if first == self.store.sort_count() {
            return Ok(());
        }
        let oldest = self.scope.instances.sorts.partition_point(|_, sort| sort.index() < first);
        let mut next = oldest;
        while let Some((&(template, _), &sort)) = self.scope.instances.sorts.get_index(next) {
            next += 1;
            let result = match self.scope.instances.templates[template].constructors.clone() {
                _ if next - oldest > MAX_NEW_INSTANCES => {
                    Err(Mistake::Limit("a parametric sort instantiates for ever".to_owned()))
                }
                Some(constructors) => self.add_constructors(sort, &constructors),
                None => Ok(()),
            };
            result.map_err(|error| place(self.store.sort_name(sort)).error(error))?;
        }
        if next > oldest + 1 {
            self.join_recursive_instances(first);
        }
        check_datatypes(self.store, first).map_err(|flaw| {
            Located::of_flaw(flaw, |sort| {
                (sort_text(self.store, sort), place(self.store.sort_name(sort)).span())
            })
        })
    }
}
