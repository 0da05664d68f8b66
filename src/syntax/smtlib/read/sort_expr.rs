//! Sorts with parameters, as declarations hold them until they are instantiated.

use std::rc::Rc;

use crate::logic::{OrderedMap, SortId};
use crate::syntax::Mistake;

/// Unlike terms, sorts have a small depth limit, which is what makes recursion on them safe.
pub const MAX_DEPTH: usize = 100;
/// The most parts that a sort may have when it is written out.
pub const MAX_LENGTH: usize = 10_000;

pub fn too_deep() -> Mistake {
    Mistake::Limit(format!(
        "a sort nests over {MAX_DEPTH} deep or has over {MAX_LENGTH} parts, perhaps by instantiating for ever"
    ))
}

/// A sort that may mention the parameters of a declaration.
pub enum SortExpr {
    Plain(SortId),
    Parameter(usize),
    Apply { head: SortHead, args: Vec<SortExpr>, depth: usize },
}

impl SortExpr {
    pub fn apply(head: SortHead, args: Vec<Self>) -> Result<Self, Mistake> {
        let alias_depth = if let SortHead::Alias(body) = &head { body.depth() } else { 0 };
        match args.iter().map(Self::depth).fold(alias_depth, usize::max) + 1 {
            depth @ ..=MAX_DEPTH => Ok(Self::Apply { head, args, depth }),
            _ => Err(too_deep()),
        }
    }

    /// Whether the sort is sure to depend on this parameter. An alias may drop its arguments.
    pub fn mentions(&self, parameter: usize) -> bool {
        match self {
            Self::Parameter(place) => *place == parameter,
            Self::Plain(_) | Self::Apply { head: SortHead::Alias(_), .. } => false,
            Self::Apply { args, .. } => args.iter().any(|arg| arg.mentions(parameter)),
        }
    }

    pub fn depth(&self) -> usize {
        if let Self::Apply { depth, .. } = self { *depth } else { 0 }
    }
}

/// A sort constructor.
#[derive(Clone)]
pub enum SortHead {
    Array,
    Seq,
    Template(usize),
    Alias(Rc<SortExpr>),
}

/// What the name of a sort stands for.
#[derive(Clone)]
pub enum SortDefinition {
    Plain(SortId),
    /// A parametric datatype or uninterpreted sort.
    Template(usize),
    Alias {
        arity: usize,
        body: Rc<SortExpr>,
    },
    /// A sort constructor of a theory.
    Theory {
        arity: usize,
        head: SortHead,
    },
}

/// A parametric sort; an uninterpreted one has no constructors.
pub struct Template {
    pub name: String,
    pub arity: usize,
    pub constructors: Option<Rc<[ConstructorTemplate]>>,
    /// Identifies the command that declared it.
    pub declaration: usize,
    /// Set while it is being declared in the older syntax, with one parameter list for the group.
    pub shares_parameters: bool,
}

/// A constructor whose fields may mention the parameters of its datatype.
pub struct ConstructorTemplate {
    pub name: String,
    pub fields: Vec<FieldTemplate>,
}

/// A selector and its sort.
pub struct FieldTemplate {
    pub name: String,
    pub sort: SortExpr,
}

/// How a sort with arguments came about.
#[derive(Clone, Copy)]
pub struct Origin {
    /// `None` for the sorts of theories, such as arrays.
    pub template: Option<usize>,
    pub depth: usize,
    /// The number of its parts when it is written out.
    pub length: usize,
    /// Whether it is, or holds, a sort of `declare-sort-parameter`.
    pub is_polymorphic: bool,
}

/// A sort for each of some sort parameters.
pub type Substitution = OrderedMap<SortId, SortId>;
