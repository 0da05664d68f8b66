//! Declarations of datatypes, and the instances of parametric sorts.

use std::rc::Rc;

use super::scope::{Entry, SortDefinition};
use super::sorts::{Expansions, SortExpr};
use super::{Checker, Read};
use crate::datatypes::check_datatypes;
use crate::logic::{Field, Set, Sort, SortId};
use crate::syntax::smtlib::sexpr::{Items, Kind, Sexpr};
use crate::syntax::smtlib::sort_text;
use crate::syntax::{Located, Mistake};

const MAX_NEW_INSTANCES: usize = 10_000;
const MAX_PARAMETERS: u64 = 1000;

pub struct ConstructorTemplate {
    pub name: String,
    pub fields: Vec<(String, SortExpr)>,
}

/// A parametric sort; an uninterpreted one has no constructors.
pub struct Template {
    name: String,
    pub arity: usize,
    pub constructors: Option<Rc<[ConstructorTemplate]>>,
    /// Set while it is being declared in the older syntax, with one parameter list for the group.
    pub shares_parameters: bool,
}

/// One datatype of a declaration, in any of the three syntaxes.
struct Draft<'a> {
    name: Sexpr<'a>,
    parameters: Vec<&'a str>,
    constructors: Items<'a>,
}

pub(super) fn names<'a>(list: Sexpr<'a>) -> Read<Vec<&'a str>> {
    list.list("a list of names")?.map(Sexpr::name).collect()
}

fn draft<'a>(name: Sexpr<'a>, mut body: Sexpr<'a>) -> Read<Draft<'a>> {
    let mut parameters = Vec::new();
    if body.head() == "par" {
        let [_, list, inner] = body.shaped("(par (NAME ...) (CONSTRUCTOR ...))")?;
        (parameters, body) = (names(list)?, inner);
    }
    Ok(Draft { name, parameters, constructors: body.list("a list of constructors")? })
}

impl Checker<'_> {
    pub(super) fn declare_sort(&mut self, name: Sexpr<'_>, arity: Option<Sexpr<'_>>) -> Read<()> {
        let text = self.new_sort_name(name)?;
        let definition = match arity.map_or(Ok(0), Sexpr::numeral)? {
            0 => SortDefinition::Plain(self.store.declare_sort(
                text,
                Vec::new(),
                Sort::Uninterpreted { infinite: false },
            )),
            arity @ ..=MAX_PARAMETERS => self.new_template(text, arity as usize, false),
            _ => {
                return Err(name.error(Mistake::Limit(format!(
                    "a sort may have at most {MAX_PARAMETERS} parameters"
                ))));
            }
        };
        self.scope.define_sort(text, definition);
        Ok(())
    }

    fn new_template(
        &mut self,
        name: &str,
        arity: usize,
        shares_parameters: bool,
    ) -> SortDefinition {
        self.scope.templates.push(Template {
            name: name.to_owned(),
            arity,
            constructors: None,
            shares_parameters,
        });
        SortDefinition::Template(self.scope.templates.len() - 1)
    }

    pub(super) fn declare_datatype(&mut self, command: Sexpr<'_>) -> Read<()> {
        if let Some(attribute) = command.items().find(|item| item.kind() == Kind::Keyword) {
            return Err(attribute.error(Mistake::Unsupported(format!(
                "the datatype attribute `{}`",
                attribute.text()
            ))));
        }
        let [_, name, body] = command.shaped("(declare-datatype NAME (CONSTRUCTOR ...))")?;
        self.declare_group(&[draft(name, body)?], false, command)
    }

    pub(super) fn declare_datatypes(&mut self, command: Sexpr<'_>) -> Read<()> {
        let [_, heads, bodies] =
            command.shaped("(declare-datatypes ((NAME ARITY) ...) ((CONSTRUCTOR ...) ...))")?;
        let is_older = heads.list("a list of sorts")?.all(|head| head.kind() != Kind::List);
        let mut drafts = Vec::new();
        if is_older {
            for body in bodies.list("a list of datatypes")? {
                let mut constructors = body.items();
                let name =
                    constructors.next().ok_or_else(|| body.expected("`(NAME CONSTRUCTOR ...)`"))?;
                drafts.push(Draft { name, parameters: names(heads)?, constructors });
            }
        } else if heads.items().count() != bodies.items().count() {
            return Err(bodies.expected("one list of constructors for each sort"));
        }
        for (head, body) in heads.items().zip(bodies.items()).filter(|_| !is_older) {
            let [name, arity] = head.shaped("(NAME ARITY)")?;
            let draft = draft(name, body)?;
            if arity.numeral()? != draft.parameters.len() as u64 {
                return Err(arity
                    .expected(&format!("{}, the number of parameters", draft.parameters.len())));
            }
            drafts.push(draft);
        }
        self.declare_group(&drafts, is_older, command)
    }

    fn declare_group(
        &mut self,
        drafts: &[Draft<'_>],
        is_older: bool,
        command: Sexpr<'_>,
    ) -> Read<()> {
        let first = self.store.sort_count();
        let mut definitions = Vec::new();
        for draft in drafts {
            let name = self.new_sort_name(draft.name)?;
            let definition = match draft.parameters.len() {
                0 => SortDefinition::Plain(self.store.declare_sort(
                    name,
                    Vec::new(),
                    Sort::Datatype { group: first },
                )),
                arity => self.new_template(name, arity, is_older),
            };
            self.scope.define_sort(name, definition.clone());
            definitions.push(definition);
        }
        let bodies: Vec<Rc<[ConstructorTemplate]>> =
            drafts.iter().map(|draft| self.constructors(draft)).collect::<Read<_>>()?;
        for (definition, body) in definitions.iter().zip(&bodies) {
            if let SortDefinition::Template(template) = *definition {
                self.define_template(template, body.clone());
            }
        }
        for (definition, body) in definitions.iter().zip(&bodies) {
            if let SortDefinition::Plain(sort) = *definition {
                self.add_constructors(sort, body).map_err(|error| command.error(error))?;
                self.scope.define_constructors(self.store, sort);
            }
        }
        let place = |name: &str| {
            drafts
                .iter()
                .map(|draft| draft.name)
                .find(|own| own.symbol() == Some(name))
                .unwrap_or(command)
        };
        self.complete_instances_at(first, place)?;
        // Any instance shows whether a parametric datatype is well-founded.
        let trial = self.store.sort_count();
        for definition in &definitions {
            if let SortDefinition::Template(template) = *definition {
                let arguments = vec![SortId::BOOL; self.scope.templates[template].arity];
                self.instance(template, arguments).map_err(|error| command.error(error))?;
            }
        }
        self.complete_instances_at(trial, place)?;
        self.scope.abandon_sorts_from(self.store, trial);
        Ok(())
    }

    fn constructors(&mut self, draft: &Draft<'_>) -> Read<Rc<[ConstructorTemplate]>> {
        // A selector may share its name with a constructor, since their sorts differ.
        let mut taken = Set::default();
        let mut claim = |is_field: bool, name| -> Read<String> {
            let text = Sexpr::name(name)?;
            if !taken.insert((is_field, text)) {
                return Err(name
                    .error(Mistake::Redeclared(text.to_owned()))
                    .hint("choose another name"));
            }
            Ok(text.to_owned())
        };
        let mut constructors = Vec::new();
        for constructor in draft.constructors.clone() {
            let mut items = constructor.items();
            let name = claim(false, items.next().unwrap_or(constructor))?;
            let mut fields = Vec::new();
            for field in items {
                let [selector, sort] = field.shaped("(SELECTOR SORT)")?;
                fields.push((
                    claim(true, selector)?,
                    self.sort_expression(sort, &draft.parameters, 0)?,
                ));
            }
            constructors.push(ConstructorTemplate { name, fields });
        }
        Ok(constructors.into())
    }

    fn define_template(&mut self, template: usize, constructors: Rc<[ConstructorTemplate]>) {
        for (constructor, body) in constructors.iter().enumerate() {
            self.scope.define(&body.name, Entry::Constructor { template, constructor });
            for (field, (name, _)) in body.fields.iter().enumerate() {
                self.scope.define(name, Entry::Selector { template, constructor, field });
            }
        }
        self.scope.templates[template].constructors = Some(constructors);
        self.scope.templates[template].shares_parameters = false;
    }

    fn add_constructors(
        &mut self,
        sort: SortId,
        constructors: &[ConstructorTemplate],
    ) -> Result<(), Mistake> {
        let arguments = self.store.sort_arguments(sort).to_vec();
        for constructor in constructors {
            let mut fields = Vec::new();
            for (name, expression) in &constructor.fields {
                let sort = self.evaluate(expression, &arguments, &mut Expansions::default())?;
                fields.push(Field { name: name.clone(), sort, range: None });
            }
            self.store.add_constructor(sort, &constructor.name, fields);
        }
        Ok(())
    }

    pub(super) fn instance(
        &mut self,
        template: usize,
        arguments: Vec<SortId>,
    ) -> Result<SortId, Mistake> {
        let key = (template, arguments);
        if let Some(&sort) = self.scope.instances.get(&key) {
            return Ok(sort);
        }
        let Template { name, constructors, .. } = &self.scope.templates[template];
        let kind = match constructors {
            Some(_) => Sort::Datatype { group: self.store.sort_count() },
            None => Sort::Uninterpreted { infinite: false },
        };
        let sort = self.store.declare_sort(name, key.1.clone(), kind);
        self.scope.instances.insert(key, sort);
        self.record_origin(sort, Some(template))
    }

    /// Gives the instances from sort number `first` on their constructors, and checks the new sorts.
    pub(super) fn complete_instances(&mut self, first: usize, place: Sexpr<'_>) -> Read<()> {
        self.complete_instances_at(first, |_| place)
    }

    fn complete_instances_at<'a>(
        &mut self,
        first: usize,
        place: impl Fn(&str) -> Sexpr<'a>,
    ) -> Read<()> {
        if first == self.store.sort_count() {
            return Ok(());
        }
        let oldest = self.scope.instances.partition_point(|_, sort| sort.index() < first);
        let mut next = oldest;
        while let Some((&(template, _), &sort)) = self.scope.instances.get_index(next) {
            next += 1;
            let result = match self.scope.templates[template].constructors.clone() {
                _ if next - oldest > MAX_NEW_INSTANCES => {
                    Err(Mistake::Limit("a parametric sort instantiates for ever".to_owned()))
                }
                Some(constructors) => self.add_constructors(sort, &constructors),
                None => Ok(()),
            };
            result.map_err(|error| place(self.store.sort_name(sort)).error(error))?;
        }
        check_datatypes(self.store, first).map_err(|flaw| {
            Located::of_flaw(flaw, |sort| {
                (sort_text(self.store, sort), place(self.store.sort_name(sort)).span())
            })
        })
    }
}
