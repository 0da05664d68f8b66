//! Declarations of datatypes.

use std::rc::Rc;

use super::checker::{Checker, Read};
use super::sort_expr::{ConstructorTemplate, FieldTemplate, SortDefinition};
use crate::logic::{Set, Sort, SortId};
use crate::syntax::smtlib::sexpr::{Items, Kind, Sexpr};
use crate::syntax::{Located, Mistake};

/// One datatype of a declaration, in any of the three syntaxes.
struct Draft<'a> {
    name: Sexpr<'a>,
    parameters: Vec<&'a str>,
    constructors: Items<'a>,
    /// Whether it is in the syntax from before SMT-LIB 2.6, with one parameter list for the group.
    is_older: bool,
}

impl<'a> Draft<'a> {
    fn new(name: Sexpr<'a>, mut body: Sexpr<'a>) -> Read<Self> {
        let mut parameters = Vec::new();
        if body.head() == "par" {
            let [_, list, inner] = body.shaped("(par (NAME ...) (CONSTRUCTOR ...))")?;
            parameters = list.names()?;
            body = inner;
        }
        let constructors = body.list("a list of constructors")?;
        Ok(Self { name, parameters, constructors, is_older: false })
    }

    fn older(parameters: Sexpr<'a>, body: Sexpr<'a>) -> Read<Self> {
        let mut constructors = body.items();
        let name = constructors.next().ok_or_else(|| body.expected("`(NAME CONSTRUCTOR ...)`"))?;
        Ok(Self { name, parameters: parameters.names()?, constructors, is_older: true })
    }

    /// The older syntax repeats the name of the sort before its constructors. In the current
    /// one, that name is read as a further constructor.
    fn accidental_constructor(&self) -> Option<Located> {
        let mut constructors = self.constructors.clone();
        let first = constructors.next()?;
        let name = first.symbol()?;
        if self.is_older || self.name.symbol() != Some(name) || constructors.next().is_none() {
            return None;
        }
        let warning = Mistake::Invalid(format!("`{name}` is read as a constructor of `{name}`"));
        let hint = format!("remove it, or write `({name})` if a constructor is meant");
        Some(first.error(warning).hint(hint))
    }
}

impl Checker<'_> {
    pub(super) fn declare_datatype(&mut self, command: Sexpr<'_>) -> Read<()> {
        let first = self.store.sort_count();
        if let Some([_, name, body, attribute, relation]) = command.exactly()
            && attribute.text() == ":subterm"
        {
            self.declare_group(&[Draft::new(name, body)?], command)?;
            let sort = self.sort(name)?;
            return self.define_subterm_relation(relation, sort, first);
        }
        if let Some(attribute) = command.items().find(|item| item.kind() == Kind::Keyword) {
            let feature = format!("the datatype attribute `{}`", attribute.text());
            return Err(attribute.error(Mistake::Unsupported(feature)));
        }
        let [_, name, body] = command.shaped("(declare-datatype NAME (CONSTRUCTOR ...))")?;
        self.declare_group(&[Draft::new(name, body)?], command)
    }

    pub(super) fn declare_datatypes(&mut self, command: Sexpr<'_>) -> Read<()> {
        let [_, heads, bodies] =
            command.shaped("(declare-datatypes ((NAME ARITY) ...) ((CONSTRUCTOR ...) ...))")?;
        let mut drafts = Vec::new();
        if heads.list("a list of sorts")?.all(|head| head.kind() != Kind::List) {
            for body in bodies.list("a list of datatypes")? {
                drafts.push(Draft::older(heads, body)?);
            }
            return self.declare_group(&drafts, command);
        }
        if heads.items().count() != bodies.items().count() {
            return Err(bodies.expected("one list of constructors for each sort"));
        }
        for (head, body) in heads.items().zip(bodies.items()) {
            let [name, arity] = head.shaped("(NAME ARITY)")?;
            let draft = Draft::new(name, body)?;
            let count = draft.parameters.len();
            if arity.numeral()? != count as u64 {
                return Err(arity.expected(&format!("{count}, the number of parameters")));
            }
            drafts.push(draft);
        }
        self.declare_group(&drafts, command)
    }

    fn declare_group(&mut self, drafts: &[Draft<'_>], command: Sexpr<'_>) -> Read<()> {
        let first = self.store.sort_count();
        let definitions = self.declare_sort_names(drafts)?;
        let mut bodies = Vec::new();
        for draft in drafts {
            self.scope.warnings.extend(draft.accidental_constructor());
            bodies.push(self.constructors(draft)?);
        }
        // The templates come first, since the plain datatypes may hold instances of them.
        let mut templates = Vec::new();
        for (definition, body) in definitions.iter().zip(&bodies) {
            if let SortDefinition::Template(template) = *definition {
                for (name, entry) in self.define_template(template, body.clone()) {
                    self.scope.declared.define(&name, entry);
                }
                templates.push(template);
            }
        }
        let mut plain_sorts = Vec::new();
        for (definition, body) in definitions.iter().zip(bodies) {
            if let SortDefinition::Plain(sort) = *definition {
                self.add_constructors(sort, &body).map_err(|error| command.error(error))?;
                drop(body);
                self.scope.declared.define_constructors(self.store, sort);
                plain_sorts.push(sort);
            }
        }
        let place = |name: &str| {
            let mut names = drafts.iter().map(|draft| draft.name);
            names.find(|own| own.symbol() == Some(name)).unwrap_or(command)
        };
        self.complete_instances_at(first, place)?;
        if let (Some(&template), Some(&sort)) = (templates.first(), plain_sorts.first()) {
            self.join_instances_to(sort, template);
        }
        // Any instance shows whether a parametric datatype is well-founded.
        let trial = self.store.sort_count();
        for template in templates {
            let arguments = vec![SortId::BOOL; self.scope.instances.templates[template].arity];
            self.instance(template, arguments).map_err(|error| command.error(error))?;
        }
        self.complete_instances_at(trial, place)?;
        self.scope.instances.abandon_from(self.store, trial);
        Ok(())
    }

    /// Brings the sorts of a group into scope, as yet without constructors.
    fn declare_sort_names(&mut self, drafts: &[Draft<'_>]) -> Read<Vec<SortDefinition>> {
        let kind = Sort::Datatype { group: self.store.sort_count() };
        let declaration = self.scope.instances.templates.len();
        let mut definitions = Vec::new();
        for draft in drafts {
            let name = self.new_sort_name(draft.name)?;
            let definition = if draft.parameters.is_empty() {
                SortDefinition::Plain(self.store.declare_sort(name, Vec::new(), kind))
            } else {
                let number = self.new_template(name, draft.parameters.len());
                let template = &mut self.scope.instances.templates[number];
                template.declaration = declaration;
                template.shares_parameters = draft.is_older;
                SortDefinition::Template(number)
            };
            self.scope.declared.define_sort(name, definition.clone());
            definitions.push(definition);
        }
        Ok(definitions)
    }

    fn constructors(&mut self, draft: &Draft<'_>) -> Read<Rc<[ConstructorTemplate]>> {
        // A selector may share its name with a constructor, since their sorts differ.
        let mut constructor_names = Set::default();
        let mut selector_names = Set::default();
        let mut constructors = Vec::new();
        for constructor in draft.constructors.clone() {
            let mut items = constructor.items();
            let name = claim(&mut constructor_names, items.next().unwrap_or(constructor))?;
            let mut fields = Vec::new();
            for field in items {
                let [selector, sort] = field.shaped("(SELECTOR SORT)")?;
                fields.push(FieldTemplate {
                    name: claim(&mut selector_names, selector)?,
                    sort: self.sort_expression(sort, &draft.parameters, 0)?,
                });
            }
            constructors.push(ConstructorTemplate { name, fields });
        }
        Ok(constructors.into())
    }
}

/// A name that is not yet `taken`, and is so from now on.
fn claim<'a>(taken: &mut Set<&'a str>, text: Sexpr<'a>) -> Read<String> {
    let name = text.name()?;
    if taken.insert(name) {
        Ok(name.to_owned())
    } else {
        Err(Located::redeclared(name, text.span()))
    }
}
