//! The blocks that declare sorts and symbols.

use std::rc::Rc;

use super::existential::Prefix;
use super::grammar::{Piece, Rule};
use super::reader::{Function, Global, Macro, Read, Reader, Type, Typed};
use crate::datatypes::check_datatypes;
use crate::logic::{Definition, Field, Map, Sort, SortId, Symbol, SymbolId};
use crate::syntax::{Located, Mistake, Span};

/// A definition whose body is read once every name is known.
struct Pending<'a> {
    function: Rc<Function>,
    declaration: Piece<'a>,
}

/// The declarations in a block, without its punctuation.
fn contents<'a>(block: &Piece<'a>) -> impl Iterator<Item = Piece<'a>> + use<'a> {
    block.parts().filter(|piece| {
        !matches!(piece.rule(), Rule::semicolon | Rule::brace_open | Rule::brace_close)
    })
}

impl<'a> Reader<'a> {
    pub(super) fn declarations(&mut self, blocks: &[Piece<'a>]) -> Read<Prefix> {
        let sorts = blocks.iter().filter(|block| block.rule() == Rule::sorts).flat_map(contents);
        self.declare_sorts(&sorts.collect::<Vec<_>>())?;
        let mut prefix = Prefix::default();
        let mut pending = Vec::new();
        for block in blocks {
            let level = match block.rule() {
                Rule::universal => &mut prefix.universal,
                Rule::existential => &mut prefix.existential,
                Rule::functions | Rule::predicates => &mut prefix.functions,
                _ => continue,
            };
            for declaration in contents(block) {
                self.store.checkpoint().map_err(|halt| declaration.error(halt))?;
                level.extend(self.declare_symbols(&declaration, &mut pending)?);
            }
        }
        for definition in pending {
            self.read_definition(&definition)?;
        }
        Ok(prefix)
    }

    fn define(&mut self, name: String, span: Span, global: Global) -> Read<()> {
        if self.scope.globals.contains_key(&name) {
            return Err(Mistake::Redeclared(name)
                .at(span)
                .hint("all names but those of sorts share one namespace"));
        }
        self.scope.globals.insert(name, global);
        Ok(())
    }

    fn define_function(&mut self, name: &Piece<'a>, function: Function) -> Read<Rc<Function>> {
        self.store.symbol_mut(function.symbol).is_modular =
            function.result.wraps && function.result.range.is_some();
        let function = Rc::new(function);
        self.define(name.text().to_owned(), name.span(), Global::Function(function.clone()))?;
        Ok(function)
    }

    /// All datatypes of a file form one group.
    fn declare_sorts(&mut self, declarations: &[Piece<'a>]) -> Read<()> {
        let mut singletons = Map::default();
        for declaration in declarations {
            if self.scope.mode.has_singletons
                && declaration.rule() == Rule::plain_sort
                && declaration.optional(Rule::infinite).is_none()
            {
                let name = declaration.part(Rule::name).text();
                singletons.insert(name, self.declare_singleton(name));
            }
        }
        let group = self.store.sort_count();
        let mut places = Map::default();
        for declaration in declarations {
            let name = declaration.part(Rule::name);
            let kind = match declaration.rule() {
                Rule::datatype => Sort::Datatype { group },
                _ => {
                    Sort::Uninterpreted { infinite: declaration.optional(Rule::infinite).is_some() }
                }
            };
            let sort = match singletons.get(name.text()) {
                Some(&singleton) => singleton,
                None => self.store.declare_sort(name.text(), Vec::new(), kind),
            };
            places.insert(sort, name.span());
            if self.scope.sorts.insert(name.text().to_owned(), sort).is_some() {
                return Err(name
                    .error(Mistake::Redeclared(name.text().to_owned()))
                    .hint("choose another name"));
            }
        }
        for datatype in
            declarations.iter().filter(|declaration| declaration.rule() == Rule::datatype)
        {
            let name = datatype.part(Rule::name);
            let sort = self.scope.sorts[name.text()];
            self.define(format!("{}_ctor", name.text()), name.span(), Global::Position(sort))?;
            for constructor in datatype.all(Rule::constructor) {
                self.declare_constructor(sort, &constructor)?;
            }
        }
        check_datatypes(self.store, group).map_err(|flaw| {
            Located::of_flaw(flaw, |sort| (self.store.sort_name(sort).to_owned(), places[&sort]))
        })
    }

    /// A datatype with one value, which is named like an element. It is a group of its own, so that
    /// it adds nothing to a size.
    fn declare_singleton(&mut self, name: &str) -> SortId {
        let group = self.store.sort_count();
        let sort = self.store.declare_sort(name, Vec::new(), Sort::Datatype { group });
        self.store.add_constructor(sort, &format!("{name}!0"), Vec::new());
        sort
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
        let symbol = self.store.add_constructor(sort, name.text(), fields.collect());
        let datatype = Type::plain(sort);
        let parameters = types.clone();
        let constructor =
            Function { symbol, parameters, result: datatype.clone(), is_defined: false };
        self.define_function(&name, constructor)?;
        self.define(format!("is_{}", name.text()), name.span(), Global::Tester(symbol))?;
        let selectors = self.store.selectors(symbol).to_vec();
        for ((symbol, name), result) in selectors.into_iter().zip(names).zip(types) {
            let parameters = vec![datatype.clone()];
            self.define_function(
                &name,
                Function { symbol, parameters, result, is_defined: false },
            )?;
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
    ///
    /// A `\partial` function is taken as total. Princess also takes each application in the
    /// formula to have a result, and leaves out only the axiom for all other arguments.
    fn declare_symbols(
        &mut self,
        declaration: &Piece<'a>,
        pending: &mut Vec<Pending<'a>>,
    ) -> Read<Vec<SymbolId>> {
        let result = match declaration.optional(Rule::sort) {
            Some(sort) => self.read_type(&sort)?,
            None => Type::plain(SortId::BOOL),
        };
        let parameters = self.parameter_types(declaration)?;
        let sorts: Vec<SortId> = parameters.iter().map(|of| self.passed_sort(of)).collect();
        let is_defined = declaration.optional(Rule::body).is_some();
        let mut declared = Vec::new();
        for name in declaration.all(Rule::name) {
            let mut symbol = Symbol::function(name.text(), sorts.clone(), result.sort);
            // Nothing holds a body to the range that is declared for its result.
            if is_defined {
                symbol.sort = self.passed_sort(&result);
            } else {
                symbol.range = result.boxed_range();
            }
            let symbol = self.store.declare(symbol);
            let function = Function {
                symbol,
                parameters: parameters.clone(),
                result: result.clone(),
                is_defined,
            };
            let function = self.define_function(&name, function)?;
            if is_defined {
                pending.push(Pending { function, declaration: declaration.clone() });
                continue;
            }
            if declaration.optional(Rule::relational).is_some() {
                self.scope.relational.insert(symbol);
            }
            declared.push(symbol);
        }
        Ok(declared)
    }

    fn read_definition(&mut self, Pending { function, declaration }: &Pending<'a>) -> Read<()> {
        let mut parameters = Vec::new();
        for (name, of) in parameter_names(declaration)?.iter().zip(&function.parameters) {
            parameters.push(self.bind_as(name, of.clone(), self.passed_sort(of)).term);
        }
        let mut body = self.expression(declaration.part(Rule::body).span())?;
        if body.of.wraps && function.result.wraps && body.of != function.result {
            // Unlike an argument, a body may even be of another modular sort.
            let integer = self.as_int(&body)?;
            body = self.typed(integer, body.span);
        }
        let definition = Definition { parameters, body: self.passed(&body, &function.result)? };
        self.locals.clear();
        let name = declaration.part(Rule::name).span();
        self.macros.insert(function.symbol, Macro { definition, name });
        Ok(())
    }

    /// Brings a bound variable into scope.
    pub(super) fn bind(&mut self, name: &Piece<'a>, of: &Type) -> Typed {
        self.bind_as(name, of.clone(), of.sort)
    }

    fn bind_as(&mut self, name: &Piece<'a>, of: Type, sort: SortId) -> Typed {
        let term = self.store.fresh_variable(name.text(), sort);
        let variable = Typed { term, of, span: name.span() };
        self.locals.entry(name.text()).or_default().push(variable.clone());
        variable
    }

    pub(super) fn unbind(&mut self, variable: &Typed) {
        if let Some(variables) = self.locals.get_mut(variable.span.of(self.text)) {
            variables.pop();
        }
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
