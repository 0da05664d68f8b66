//! Sort expressions and their instances. Unlike terms, sorts have a small depth limit, which is
//! what makes recursion on them safe.

use std::rc::Rc;

use super::scope::SortDefinition;
use super::{Checker, Read};
use crate::logic::{Map, Sort, SortId};
use crate::syntax::smtlib::sexpr::{Kind, Sexpr};
use crate::syntax::smtlib::vocabulary::unsupported_feature;
use crate::syntax::{Located, Mistake, numerals};

const MAX_DEPTH: usize = 100;
const MAX_LENGTH: usize = 10_000;
const BUILT_IN: [&str; 4] = ["Bool", "Int", "Real", "Array"];

/// A sort that may mention the parameters of a declaration.
pub enum SortExpr {
    Plain(SortId),
    Parameter(usize),
    Apply { head: SortHead, args: Vec<SortExpr>, depth: usize },
}

#[derive(Clone)]
pub enum SortHead {
    Array,
    Template(usize),
    Alias(Rc<SortExpr>),
}

/// Remembers expansions, since aliases that build on each other would otherwise take exponential time.
pub type Expansions = Map<(*const SortExpr, Vec<SortId>), SortId>;

impl SortExpr {
    fn depth(&self) -> usize {
        if let Self::Apply { depth, .. } = self { *depth } else { 0 }
    }
}

fn too_deep() -> Mistake {
    Mistake::Limit(format!(
        "a sort nests over {MAX_DEPTH} deep or has over {MAX_LENGTH} parts, perhaps by instantiating for ever"
    ))
}

impl Checker<'_> {
    pub(super) fn sort(&mut self, text: Sexpr<'_>) -> Read<SortId> {
        let expression = self.sort_expression(text, &[], 0)?;
        let first = self.store.sort_count();
        let sort = self
            .evaluate(&expression, &[], &mut Expansions::default())
            .map_err(|error| text.error(error))?;
        self.complete_instances(first, text)?;
        Ok(sort)
    }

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
        let mut head = if text.kind() == Kind::List {
            items.next().ok_or_else(|| text.expected("a sort"))?
        } else {
            text
        };
        if head.word() == "_" {
            head = items.next().ok_or_else(|| text.expected("a sort"))?;
            if head.word() != "BitVec" {
                return Err(self.unknown_sort(head)?);
            }
            let [_, _, width] = text.shaped("(_ BitVec WIDTH)")?;
            let bits = numerals::width(width.numeral()?).map_err(|error| width.error(error))?;
            return Ok(SortExpr::Plain(self.store.built_in_sort(Sort::BitVec(bits))));
        }
        let name = head.symbol().ok_or_else(|| head.expected("a sort"))?;
        let given = items.clone().count();
        let wrong_arity = |arity: usize| text.error(Mistake::arity(name, arity, given));
        let plain =
            |expression: SortExpr| if given == 0 { Ok(expression) } else { Err(wrong_arity(0)) };
        if let Some(place) = parameters.iter().position(|&parameter| parameter == name) {
            return plain(SortExpr::Parameter(place));
        }
        let (applied, arity): (SortHead, usize) = match (self.scope.sorts.get(name), name) {
            (Some(SortDefinition::Plain(sort)), _) => return plain(SortExpr::Plain(*sort)),
            (Some(SortDefinition::Template(template)), _) => {
                (SortHead::Template(*template), self.scope.templates[*template].arity)
            }
            (Some(SortDefinition::Alias { arity, body }), _) => {
                (SortHead::Alias(body.clone()), *arity)
            }
            (None, "Bool") => return plain(SortExpr::Plain(SortId::BOOL)),
            (None, "Int") => return plain(SortExpr::Plain(SortId::INT)),
            (None, "Real") => return plain(SortExpr::Plain(SortId::REAL)),
            (None, "Array") if given > 2 => {
                return Err(
                    text.error(Mistake::Unsupported("arrays with several indices".to_owned()))
                );
            }
            (None, "Array") => (SortHead::Array, 2),
            (None, _) => return Err(self.unknown_sort(head)?),
        };
        let mut args: Vec<SortExpr> = items
            .map(|item| self.sort_expression(item, parameters, depth + 1))
            .collect::<Read<_>>()?;
        if given == 0
            && matches!(applied, SortHead::Template(template) if self.scope.templates[template].shares_parameters)
        {
            // The older syntax leaves out the parameters of the sorts that it is declaring.
            args = (0..arity).map(SortExpr::Parameter).collect();
        }
        if args.len() != arity {
            return Err(wrong_arity(arity));
        }
        let alias_depth: usize =
            if let SortHead::Alias(body) = &applied { body.depth() } else { 0 };
        match args.iter().map(SortExpr::depth).max().unwrap_or(0).max(alias_depth) + 1 {
            depth @ ..=MAX_DEPTH => Ok(SortExpr::Apply { head: applied, args, depth }),
            _ => Err(text.error(too_deep())),
        }
    }

    fn unknown_sort(&self, head: Sexpr<'_>) -> Read<Located> {
        let name = head.name()?;
        Ok(match unsupported_feature(name) {
            Some(feature) => head.error(Mistake::Unsupported(format!("{feature} (`{name}`)"))),
            None => Located::unknown(
                "sort",
                name,
                head.span(),
                self.scope.sorts.keys().map(|name| &**name).chain(BUILT_IN),
            ),
        })
    }

    pub(super) fn new_sort_name<'a>(&self, text: Sexpr<'a>) -> Read<&'a str> {
        let name = text.name()?;
        if self.scope.sorts.contains_key(name) || name == "Bool" {
            return Err(text
                .error(Mistake::Redeclared(name.to_owned()))
                .hint("choose another name"));
        }
        Ok(name)
    }

    /// New instances of datatypes lack their constructors until `complete_instances` has run.
    pub(super) fn evaluate(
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
        let args: Vec<SortId> = args
            .iter()
            .map(|arg| self.evaluate(arg, arguments, known))
            .collect::<Result<_, _>>()?;
        match head {
            SortHead::Array => {
                let sort = self.store.built_in_sort(Sort::Array(args[0], args[1]));
                self.record_origin(sort, None)
            }
            SortHead::Template(template) => self.instance(*template, args),
            SortHead::Alias(body) => {
                let key = (Rc::as_ptr(body), args);
                if let Some(&sort) = known.get(&key) {
                    return Ok(sort);
                } else if known.len() > MAX_LENGTH {
                    return Err(too_deep());
                }
                let sort = self.evaluate(body, &key.1, known)?;
                known.insert(key, sort);
                Ok(sort)
            }
        }
    }

    pub(super) fn record_origin(
        &mut self,
        sort: SortId,
        template: Option<usize>,
    ) -> Result<SortId, Mistake> {
        let mut depth: usize = 1;
        let mut length: usize = 1;
        for argument in self.store.sort_arguments(sort) {
            let (_, inner_depth, inner_length) =
                self.scope.origins.get(argument).copied().unwrap_or((None, 0, 1));
            (depth, length) = (depth.max(inner_depth + 1), length + inner_length);
        }
        self.scope.origins.insert(sort, (template, depth, length));
        if depth > MAX_DEPTH || length > MAX_LENGTH { Err(too_deep()) } else { Ok(sort) }
    }

    /// The template that `sort` is an instance of.
    pub(super) fn template_of(&self, sort: SortId) -> Option<usize> {
        self.scope.origins.get(&sort)?.0
    }

    /// Learns parameters from the fact that `expression` stands for `sort`.
    pub(super) fn infer(
        &self,
        expression: &SortExpr,
        sort: SortId,
        arguments: &mut [Option<SortId>],
    ) {
        match expression {
            SortExpr::Plain(_) => {}
            SortExpr::Parameter(place) => {
                // An integer argument can be read as a real one, but not the other way round.
                if arguments[*place]
                    .is_none_or(|known| known == SortId::INT && sort == SortId::REAL)
                {
                    arguments[*place] = Some(sort);
                }
            }
            SortExpr::Apply { head, args, .. } => {
                let mut inner = vec![None; args.len()];
                match head {
                    SortHead::Alias(body) if body.depth() < 8 => self.infer(body, sort, &mut inner),
                    SortHead::Alias(_) => return,
                    SortHead::Array if self.store.array_sorts(sort).is_none() => return,
                    SortHead::Template(template) if self.template_of(sort) != Some(*template) => {
                        return;
                    }
                    _ => {
                        inner = self.store.sort_arguments(sort).iter().copied().map(Some).collect();
                    }
                }
                for (arg, sort) in args.iter().zip(inner) {
                    if let Some(sort) = sort {
                        self.infer(arg, sort, arguments);
                    }
                }
            }
        }
    }
}
