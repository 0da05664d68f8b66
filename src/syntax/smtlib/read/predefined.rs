//! The sorts that need no declaration. Each counts only where the user has none of that name.

use std::rc::Rc;

use super::arguments::{Call, Operand};
use super::checker::{Checker, Read};
use super::sort_expr::{ConstructorTemplate, FieldTemplate, SortDefinition, SortExpr, SortHead};
use crate::logic::{CarriedSort, Sort, SortId, TermId, Terms};
use crate::syntax::Mistake;
use crate::syntax::smtlib::sexpr::Sexpr;

/// The datatypes that Z3 or cvc5 declare by themselves.
#[derive(Clone, Copy)]
enum Datatype {
    List,
    Nullable,
    Tuple(usize),
}

fn constructor(name: &str, fields: Vec<FieldTemplate>) -> ConstructorTemplate {
    ConstructorTemplate { name: name.to_owned(), fields }
}

fn field(name: &str, sort: SortExpr) -> FieldTemplate {
    FieldTemplate { name: name.to_owned(), sort }
}

impl Datatype {
    fn name_and_arity(self) -> (&'static str, usize) {
        match self {
            Self::List => ("List", 1),
            Self::Nullable => ("Nullable", 1),
            Self::Tuple(0) => ("UnitTuple", 0),
            Self::Tuple(arity) => ("Tuple", arity),
        }
    }

    fn constructors(self, template: usize) -> Vec<ConstructorTemplate> {
        let element = || SortExpr::Parameter(0);
        match self {
            Self::List => {
                let head = SortHead::Template(template);
                let list = SortExpr::Apply { head, args: vec![element()], depth: 1 };
                let fields = vec![field("head", element()), field("tail", list)];
                vec![constructor("nil", Vec::new()), constructor("insert", fields)]
            }
            Self::Nullable => vec![
                constructor("nullable.null", Vec::new()),
                constructor("nullable.some", vec![field("nullable.val", element())]),
            ],
            Self::Tuple(0) => vec![constructor("tuple.unit", Vec::new())],
            Self::Tuple(arity) => {
                let component =
                    |place| field(&format!("tuple.{place}"), SortExpr::Parameter(place));
                vec![constructor("tuple", (0..arity).map(component).collect())]
            }
        }
    }
}

/// `(Array I J E)` is `(Array I (Array J E))`, and a set is an array of `Bool`.
fn nested_array(
    indices: usize,
    element: SortExpr,
    arity: usize,
) -> Result<SortDefinition, Mistake> {
    let mut body = element;
    for index in (0..indices).rev() {
        body = SortExpr::apply(SortHead::Array, vec![SortExpr::Parameter(index), body])?;
    }
    Ok(SortDefinition::Alias { arity, body: Rc::new(body) })
}

impl Checker<'_> {
    /// The meaning of `name` when it is given this many arguments.
    pub(super) fn predefined_sort(
        &mut self,
        name: &str,
        given: usize,
        place: Sexpr<'_>,
    ) -> Read<Option<SortDefinition>> {
        let located = |error: Mistake| place.error(error);
        Ok(Some(match name {
            "Bool" => SortDefinition::Plain(SortId::BOOL),
            "Int" => SortDefinition::Plain(SortId::INT),
            "Real" => SortDefinition::Plain(SortId::REAL),
            "Array" if given > 2 => {
                nested_array(given - 1, SortExpr::Parameter(given - 1), given).map_err(located)?
            }
            "Array" => SortDefinition::Theory { arity: 2, head: SortHead::Array },
            "Seq" => SortDefinition::Theory { arity: 1, head: SortHead::Seq },
            // Z3's `(RegEx String)`.
            "RegEx" if given == 1 => {
                let sort = self.store.built_in_sort(Sort::Carried(CarriedSort::RegLan));
                SortDefinition::Alias { arity: 1, body: Rc::new(SortExpr::Plain(sort)) }
            }
            "Set" | "FiniteSet" if given > 0 => {
                if name == "FiniteSet" {
                    self.note_finite_sets(place)?;
                }
                nested_array(1, SortExpr::Plain(SortId::BOOL), 1).map_err(located)?
            }
            // Without arguments, these names are more likely a forgotten declaration.
            "List" if given > 0 => self.predefined_definition(Datatype::List),
            "Nullable" if given > 0 => self.predefined_definition(Datatype::Nullable),
            "Tuple" => self.predefined_definition(Datatype::Tuple(given)),
            "UnitTuple" => self.predefined_definition(Datatype::Tuple(0)),
            _ => return Ok(self.carried_sort(name).map(SortDefinition::Plain)),
        }))
    }

    fn predefined_definition(&mut self, datatype: Datatype) -> SortDefinition {
        SortDefinition::Template(self.predefined_template(datatype))
    }

    fn predefined_template(&mut self, datatype: Datatype) -> usize {
        let key = datatype.name_and_arity();
        if let Some(&template) = self.scope.instances.predefined.get(&key) {
            return template;
        }
        let template = self.new_template(key.0, key.1);
        self.scope.instances.predefined.insert(key, template);
        for (name, entry) in self.define_template(template, datatype.constructors(template).into())
        {
            self.scope.instances.predefined_members.entry(name).or_default().push(entry);
        }
        template
    }

    /// The constructors of cvc5's datatypes, which can be used before any sort names them.
    pub(super) fn apply_predefined(&mut self, call: &Call<'_>) -> Read<Option<Operand>> {
        let datatype = match call.name {
            "tuple" | "mkTuple" | "tuple.unit" if call.args.is_empty() => {
                return self.tuple(&[], call.whole).map(|unit| Some(Operand::Term(unit)));
            }
            "tuple" | "mkTuple" => Datatype::Tuple(call.args.len()),
            "nullable.null" | "nullable.some" => Datatype::Nullable,
            "nullable.is_null" | "nullable.is_some" => {
                let [subject] = call.exactly()?;
                let name = call.name.replace("is_", "");
                return self
                    .tester(&name, call.head, subject)
                    .map(|test| Some(Operand::Term(test)));
            }
            _ => return Ok(None),
        };
        self.predefined_template(datatype);
        let name = if call.name == "mkTuple" { "tuple" } else { call.name };
        let entries = self.scope.predefined_entries(name);
        let fits = self.fits(entries, call);
        self.apply_fits(&fits, call)
    }

    fn tuple(&mut self, components: &[TermId], place: Sexpr<'_>) -> Read<TermId> {
        let template = self.predefined_template(Datatype::Tuple(components.len()));
        let sort = self.complete_instance(template, self.sorts_of(components), place)?;
        Ok(self.store.apply(self.store.constructors(sort)[0], components))
    }

    /// `(_ tuple.select i)`, `(_ tuple.update i)` and `(_ tuple.project i ...)`.
    pub(super) fn apply_to_tuple(&mut self, call: &Call<'_>) -> Read<TermId> {
        call.arity(if call.name == "tuple.update" { 2..=2 } else { 1..=1 })?;
        let tuple = self.settle(call.args[0], None)?;
        let sort = self.store.sort_of(tuple);
        let key = Datatype::Tuple(self.store.sort_arguments(sort).len()).name_and_arity();
        let template = self.scope.instances.template_of(sort);
        if template.is_none() || template != self.scope.instances.predefined.get(&key).copied() {
            return Err(self.mismatch(call.args[0].text, "a tuple sort", sort));
        }
        let constructor = self.store.constructors(sort)[0];
        let mut components = self.store.fields(constructor, tuple);
        let count = components.len();
        let position = |index: Sexpr<'_>| match index.numeral()? {
            place if place < count as u64 => Ok(place as usize),
            _ => Err(index.expected(&format!("a position below {count}"))),
        };
        match call.name {
            "tuple.project" => {
                let chosen = call.indices.iter().map(|&index| Ok(components[position(index)?]));
                self.tuple(&chosen.collect::<Read<Terms>>()?, call.whole)
            }
            "tuple.update" => {
                let component = &mut components[position(call.index("NUMERAL")?)?];
                *component = self.settle(call.args[1], Some(self.store.sort_of(*component)))?;
                Ok(self.store.apply(constructor, &components))
            }
            _ => Ok(components[position(call.index("NUMERAL")?)?]),
        }
    }
}
