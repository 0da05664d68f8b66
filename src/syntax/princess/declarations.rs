//! The blocks that declare sorts and symbols.

use super::grammar::{Piece, Rule};
use super::types::{Type, Typed};
use super::{Read, Reader};
use crate::datatypes::check_datatypes;
use crate::logic::{Definition, Field, Sort, SortId, Symbol, SymbolId, TermId};
use crate::syntax::{Located, Mistake, Span};

#[derive(Clone)]
pub enum Global {
    Symbol(SymbolId, Vec<Type>),
    Tester(SymbolId),
    /// `D_ctor`, the position of a value's constructor.
    Position(SortId),
}

/// A definition whose body is read once every name is known.
pub struct Pending<'a> {
    symbol: SymbolId,
    declaration: Piece<'a>,
    result: Type,
}

fn redeclared(name: &str, span: Span) -> Located {
    Mistake::Redeclared(name.to_owned())
        .at(span)
        .hint("all names but those of sorts share one namespace")
}

impl<'a> Reader<'a> {
    fn define(&mut self, name: String, span: Span, global: Global) -> Read<()> {
        if self.globals.contains_key(&name) {
            return Err(redeclared(&name, span));
        }
        self.globals.insert(name, global);
        Ok(())
    }

    /// All datatypes of a file form one group.
    pub(super) fn declare_sorts(&mut self, declarations: &[Piece<'a>]) -> Read<()> {
        let group = self.store.sort_count();
        for declaration in declarations {
            let name = declaration.part(Rule::name);
            let kind = match declaration.rule() {
                Rule::datatype => Sort::Datatype { group },
                _ => {
                    Sort::Uninterpreted { infinite: declaration.optional(Rule::infinite).is_some() }
                }
            };
            let sort = self.store.declare_sort(name.text(), Vec::new(), kind);
            if self.sorts.insert(name.text(), (sort, name.span())).is_some() {
                return Err(name
                    .error(Mistake::Redeclared(name.text().to_owned()))
                    .hint("choose another name"));
            }
        }
        for datatype in
            declarations.iter().filter(|declaration| declaration.rule() == Rule::datatype)
        {
            let name = datatype.part(Rule::name);
            let sort = self.sorts[name.text()].0;
            self.define(format!("{}_ctor", name.text()), name.span(), Global::Position(sort))?;
            datatype
                .all(Rule::constructor)
                .try_for_each(|constructor| self.declare_constructor(sort, &constructor))?;
        }
        check_datatypes(self.store, group).map_err(|flaw| {
            Located::of_flaw(flaw, |sort| {
                (self.store.sort_name(sort).to_owned(), self.sorts[self.store.sort_name(sort)].1)
            })
        })
    }

    fn declare_constructor(&mut self, sort: SortId, declaration: &Piece<'a>) -> Read<()> {
        let name = declaration.part(Rule::name);
        let types = self.parameter_types(declaration)?;
        let names = parameter_names(declaration)?;
        let fields = names.iter().zip(&types).map(|(name, of)| Field {
            name: name.text().to_owned(),
            sort: of.sort,
            range: of.boxed_range(),
        });
        let constructor = self.store.add_constructor(sort, name.text(), fields.collect());
        self.define(
            name.text().to_owned(),
            name.span(),
            Global::Symbol(constructor, types.clone()),
        )?;
        self.define(format!("is_{}", name.text()), name.span(), Global::Tester(constructor))?;
        for ((selector, name), of) in
            self.store.selectors(constructor).to_vec().into_iter().zip(names).zip(types)
        {
            self.define(
                name.text().to_owned(),
                name.span(),
                Global::Symbol(selector, vec![Type::plain(sort)]),
            )?;
            self.wrapping.extend(of.wraps.then_some((selector, of)));
        }
        Ok(())
    }

    fn parameter_types(&mut self, declaration: &Piece<'a>) -> Read<Vec<Type>> {
        declaration
            .all(Rule::parameter)
            .map(|parameter| self.read_type(&parameter.part(Rule::sort)))
            .collect()
    }

    /// Declares a line of constants, a function or a predicate. Defined ones go to `pending`,
    /// and the others are returned.
    pub(super) fn declare_symbols(
        &mut self,
        declaration: &Piece<'a>,
        pending: &mut Vec<Pending<'a>>,
    ) -> Read<Vec<SymbolId>> {
        let result = match declaration.optional(Rule::sort) {
            Some(sort) => self.read_type(&sort)?,
            None => Type::plain(SortId::BOOL),
        };
        let types = self.parameter_types(declaration)?;
        let is_defined = declaration.optional(Rule::body).is_some();
        let is_relational = declaration.optional(Rule::relational).is_some() && !is_defined;
        let mut declared = Vec::new();
        for name in declaration.all(Rule::name) {
            let function = Symbol::function(
                name.text(),
                types.iter().map(|of| of.sort).collect(),
                result.sort,
            );
            let symbol = self.store.declare(Symbol {
                range: result.boxed_range().filter(|_| !is_defined),
                ..function
            });
            self.define(
                name.text().to_owned(),
                name.span(),
                Global::Symbol(symbol, types.clone()),
            )?;
            self.wrapping.extend(result.wraps.then(|| (symbol, result.clone())));
            self.relational.extend(is_relational.then_some(symbol));
            if is_defined {
                pending.push(Pending {
                    symbol,
                    declaration: declaration.clone(),
                    result: result.clone(),
                });
            } else {
                declared.push(symbol);
            }
        }
        Ok(declared)
    }

    pub(super) fn read_definition(
        &mut self,
        Pending { symbol, declaration, result }: Pending<'a>,
    ) -> Read<()> {
        let names = parameter_names(&declaration)?;
        let types = self.parameter_types(&declaration)?;
        let parameters: Vec<TermId> =
            names.iter().zip(types).map(|(name, of)| self.bind(name, of).term).collect();
        let body = self.expression(declaration.part(Rule::body).span())?;
        let body = self.converted(&body, &result)?;
        self.locals.clear();
        self.macros
            .insert(symbol, (Definition { parameters, body }, declaration.part(Rule::name).span()));
        Ok(())
    }

    pub(super) fn bind(&mut self, name: &Piece<'a>, of: Type) -> Typed {
        let variable =
            Typed { term: self.store.fresh_variable(name.text(), of.sort), of, span: name.span() };
        self.locals.entry(name.text()).or_default().push(variable.clone());
        variable
    }

    pub(super) fn unbind(&mut self, variable: &Typed) {
        self.locals.get_mut(variable.span.of(self.text)).and_then(Vec::pop);
    }
}

fn parameter_names<'a>(declaration: &Piece<'a>) -> Read<Vec<Piece<'a>>> {
    let name = |parameter: Piece<'a>| {
        parameter.optional(Rule::name).ok_or_else(|| {
            parameter.error(Mistake::Syntax("expected a name after this sort".to_owned()))
        })
    };
    declaration.all(Rule::parameter).map(name).collect()
}
