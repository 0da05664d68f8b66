//! Reads sorts, and infers the parameters of a sort expression.

use super::checker::{Checker, Read};
use super::sort_expr::{MAX_DEPTH, SortDefinition, SortExpr, SortHead, too_deep};
use crate::logic::{Sort, SortId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::unsupported::unsupported_sort;
use crate::syntax::{Located, Mistake, numerals};

/// Offered as corrections of unknown sorts.
const COMMON_SORTS: [&str; 4] = ["Bool", "Int", "Real", "Array"];

/// Inference follows an alias along every path, which is cheap only for shallow ones.
const MAX_INFERRED_ALIAS_DEPTH: usize = 8;

impl Checker<'_> {
    pub(super) fn sort(&mut self, text: Sexpr<'_>) -> Read<SortId> {
        let expression = self.sort_expression(text, &[], 0)?;
        let first = self.store.sort_count();
        let sort = self.evaluate(&expression, &[]).map_err(|error| text.error(error))?;
        self.complete_instances(first, text)?;
        Ok(sort)
    }

    /// Reads a sort that may mention `parameters`, and that lies `depth` deep in another.
    pub(super) fn sort_expression(
        &mut self,
        text: Sexpr<'_>,
        parameters: &[&str],
        depth: usize,
    ) -> Read<SortExpr> {
        if depth > MAX_DEPTH {
            return Err(text.error(too_deep()));
        }
        let mut items = text.items();
        let head = match text.kind() {
            Kind::List => items.next().ok_or_else(|| text.expected("a sort"))?,
            _ => text,
        };
        if head.word() == "_" {
            return self.indexed_sort(text).map(SortExpr::Plain);
        }
        let name = head.symbol().ok_or_else(|| head.expected("a sort"))?;
        let given = items.clone().count();
        let check_arity = |arity: usize| {
            if arity == given {
                Ok(())
            } else {
                Err(text.error(Mistake::arity(name, arity, given)))
            }
        };
        if let Some(place) = parameters.iter().position(|&parameter| parameter == name) {
            check_arity(0)?;
            return Ok(SortExpr::Parameter(place));
        }
        let definition = match self.scope.declared.sort(name) {
            Some(definition) => Some(definition.clone()),
            None => self.predefined_sort(name, given, head)?,
        };
        let (applied, arity) = match definition.ok_or_else(|| self.unknown_sort(head, name))? {
            SortDefinition::Plain(sort) => {
                check_arity(0)?;
                return Ok(SortExpr::Plain(sort));
            }
            SortDefinition::Template(number) => {
                let template = &self.scope.instances.templates[number];
                if given == 0 && template.shares_parameters {
                    // The older syntax leaves out the parameters of the sorts that it is declaring.
                    let args = (0..template.arity).map(SortExpr::Parameter).collect();
                    return SortExpr::apply(SortHead::Template(number), args)
                        .map_err(|error| text.error(error));
                }
                (SortHead::Template(number), template.arity)
            }
            SortDefinition::Alias { arity, body } => (SortHead::Alias(body), arity),
            SortDefinition::Theory { arity, head } => (head, arity),
        };
        let args = items.map(|item| self.sort_expression(item, parameters, depth + 1));
        let args = args.collect::<Read<Vec<SortExpr>>>()?;
        check_arity(arity)?;
        SortExpr::apply(applied, args).map_err(|error| text.error(error))
    }

    /// A sort of the form `(_ NAME INDEX ...)`.
    fn indexed_sort(&mut self, text: Sexpr<'_>) -> Read<SortId> {
        let head = text.items().nth(1).ok_or_else(|| text.expected("a sort"))?;
        let name = head.name()?;
        if name == "FloatingPoint" {
            return self.float_sort(text);
        }
        if name != "BitVec" {
            return Err(self.unknown_sort(head, name));
        }
        let [_, _, width] = text.shaped("(_ BitVec WIDTH)")?;
        let bits = numerals::width(width.numeral()?).map_err(|error| width.error(error))?;
        Ok(self.store.built_in_sort(Sort::BitVec(bits)))
    }

    fn unknown_sort(&self, head: Sexpr<'_>, name: &str) -> Located {
        if let Some(feature) = unsupported_sort(name) {
            return head.error(Mistake::Unsupported(format!("{feature} (`{name}`)")));
        }
        if name == "BitVec" {
            return head.expected("`(_ BitVec WIDTH)`");
        }
        if name == "FloatingPoint" {
            return head.expected("`(_ FloatingPoint EXPONENT SIGNIFICAND)`");
        }
        let known = self.scope.declared.sort_names().chain(COMMON_SORTS);
        Located::unknown("sort", name, head.span(), known)
    }

    pub(super) fn new_sort_name<'a>(&self, text: Sexpr<'a>) -> Read<&'a str> {
        let name = text.name()?;
        if self.scope.declared.sort(name).is_some() || name == "Bool" {
            return Err(Located::redeclared(name, text.span()));
        }
        Ok(name)
    }

    /// Learns parameters from the fact that `expression` stands for `sort`.
    pub(super) fn infer(
        &self,
        expression: &SortExpr,
        sort: SortId,
        arguments: &mut [Option<SortId>],
    ) {
        let (head, args) = match expression {
            SortExpr::Plain(_) => return,
            SortExpr::Parameter(place) => {
                // An integer argument can be read as a real one, but not the other way round.
                let known = &mut arguments[*place];
                if known.is_none_or(|known| known == SortId::INT && sort == SortId::REAL) {
                    *known = Some(sort);
                }
                return;
            }
            SortExpr::Apply { head, args, .. } => (head, args),
        };
        let own_arguments = || self.store.sort_arguments(sort).iter().copied().map(Some).collect();
        let inner: Vec<Option<SortId>> = match head {
            SortHead::Alias(body) if body.depth() < MAX_INFERRED_ALIAS_DEPTH => {
                let mut inner = vec![None; args.len()];
                self.infer(body, sort, &mut inner);
                inner
            }
            SortHead::Array if self.store.array_sorts(sort).is_some() => own_arguments(),
            SortHead::Seq if self.store.sequence_element(sort).is_some() => own_arguments(),
            SortHead::Template(template)
                if self.scope.instances.template_of(sort) == Some(*template) =>
            {
                own_arguments()
            }
            _ => return,
        };
        for (arg, sort) in args.iter().zip(inner) {
            if let Some(sort) = sort {
                self.infer(arg, sort, arguments);
            }
        }
    }
}
