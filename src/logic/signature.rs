//! Sorts and symbols.

use num_bigint::BigInt;

use super::carried::{CarriedSort, FloatFormat, Tables};
use super::{Map, Set, TermId};

/// A sort of one [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(u32);

impl SortId {
    pub const BOOL: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const REAL: Self = Self(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A symbol of one [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(u32);

/// What kind of sort an id stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Bool,
    Int,
    Real,
    BitVec(u32),
    Array(SortId, SortId),
    Seq(SortId),
    Carried(CarriedSort),
    Uninterpreted {
        infinite: bool,
    },
    /// `group` identifies the declaration: size counts only constructors of one group.
    Datatype {
        group: usize,
    },
}

/// Inclusive bounds on an integer; `None` is unbounded.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub low: Option<BigInt>,
    pub high: Option<BigInt>,
}

impl Range {
    pub fn contains(&self, value: &BigInt) -> bool {
        self.low.as_ref().is_none_or(|low| low <= value)
            && self.high.as_ref().is_none_or(|high| value <= high)
    }
}

/// A function, a constant or a variable.
#[derive(Clone, Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub parameters: Vec<SortId>,
    pub sort: SortId,
    /// Bounds that every result obeys.
    pub range: Option<Box<Range>>,
    /// Whether Princess's arithmetic on a result wraps around in `range`. Only its printer cares.
    pub is_modular: bool,
    /// Our name is only a suggestion, and gives way to the user's.
    pub generated: bool,
}

impl Symbol {
    /// An uninterpreted function that the user named.
    pub fn function(name: &str, parameters: Vec<SortId>, sort: SortId) -> Self {
        let kind = SymbolKind::Function;
        Self {
            name: name.to_owned(),
            kind,
            parameters,
            sort,
            range: None,
            is_modular: false,
            generated: false,
        }
    }
}

/// What a symbol means.
#[derive(Clone, Debug)]
pub enum SymbolKind {
    Function,
    Variable,
    Constructor {
        index: usize,
        selectors: Vec<SymbolId>,
    },
    Selector {
        constructor: SymbolId,
        index: usize,
    },
    /// An additive function on a datatype, with one case per constructor.
    Measure(Vec<MeasureCase>),
}

/// A measure's value on one constructor: `weight` plus a measure of some fields.
#[derive(Clone, Debug)]
pub struct MeasureCase {
    pub weight: u64,
    pub fields: Vec<Option<SymbolId>>,
}

/// A constructor's field, as it is declared.
pub struct Field {
    pub name: String,
    pub sort: SortId,
    pub range: Option<Box<Range>>,
}

/// A function's body, over variables for its parameters.
#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<TermId>,
    pub body: TermId,
}

/// A quantifier's `:qid` and `:weight`. They steer a solver, and leave the meaning alone.
#[derive(Clone, Debug, Default)]
pub struct QuantifierAttributes {
    pub id: Option<String>,
    pub weight: Option<u32>,
}

/// A sort with its name and its constructors.
#[derive(Clone)]
struct SortEntry {
    sort: Sort,
    name: String,
    arguments: Vec<SortId>,
    constructors: Vec<SymbolId>,
    has_fields: bool,
}

/// All sorts and symbols. Nothing is ever removed; the readers keep track of what is in scope.
#[derive(Clone)]
pub struct Signature {
    sorts: Vec<SortEntry>,
    built_in: Map<Sort, SortId>,
    symbols: Vec<Symbol>,
    has_measures: bool,
    has_carried: bool,
    has_regexes: bool,
    ambiguous: Set<SymbolId>,
    /// Princess's size function for each sort that has needed one.
    pub sizes: Map<SortId, SymbolId>,
    /// The recursive functions that are not measures.
    pub definitions: Map<SymbolId, Definition>,
    /// Constants that stand for a formula of which only some consequences are asserted, each with
    /// the reason why a model of those is no proof of `sat`.
    pub omissions: Map<TermId, &'static str>,
    /// Kept by bound variable, so that they outlast any rewriting of the quantifier.
    pub(super) attributes: Map<TermId, QuantifierAttributes>,
    pub(super) carried: Tables,
    /// What a solver has said about carried operators on literals.
    pub calculated: Map<TermId, Option<TermId>>,
}

impl Default for Signature {
    fn default() -> Self {
        let mut signature = Self {
            sorts: Vec::new(),
            built_in: Map::default(),
            symbols: Vec::new(),
            has_measures: false,
            has_carried: false,
            has_regexes: false,
            ambiguous: Set::default(),
            sizes: Map::default(),
            definitions: Map::default(),
            omissions: Map::default(),
            attributes: Map::default(),
            carried: Tables::default(),
            calculated: Map::default(),
        };
        for sort in [Sort::Bool, Sort::Int, Sort::Real] {
            signature.built_in_sort(sort);
        }
        signature
    }
}

impl Signature {
    /// The one id of a theory's sort.
    pub fn built_in_sort(&mut self, sort: Sort) -> SortId {
        if let Some(&id) = self.built_in.get(&sort) {
            return id;
        }
        let (name, arguments) = match sort {
            Sort::Array(index, element) => ("Array".to_owned(), vec![index, element]),
            Sort::Seq(element) => ("Seq".to_owned(), vec![element]),
            Sort::BitVec(width) => (format!("BitVec{width}"), Vec::new()),
            Sort::Carried(CarriedSort::Float(FloatFormat { exponent, significand })) => {
                (format!("Float{exponent}_{significand}"), Vec::new())
            }
            Sort::Carried(plain) => (format!("{plain:?}"), Vec::new()),
            _ => (format!("{sort:?}"), Vec::new()),
        };
        let id = self.declare_sort(&name, arguments, sort);
        self.built_in.insert(sort, id);
        self.has_carried |= matches!(sort, Sort::Carried(_));
        self.has_regexes |= sort == Sort::Carried(CarriedSort::RegLan);
        id
    }

    /// A new sort; `arguments` are those of a parametric sort's instance.
    pub fn declare_sort(&mut self, name: &str, arguments: Vec<SortId>, sort: Sort) -> SortId {
        let name = name.to_owned();
        self.sorts.push(SortEntry {
            sort,
            name,
            arguments,
            constructors: Vec::new(),
            has_fields: false,
        });
        SortId(self.sorts.len() as u32 - 1)
    }

    pub fn declare(&mut self, symbol: Symbol) -> SymbolId {
        self.symbols.push(symbol);
        SymbolId(self.symbols.len() as u32 - 1)
    }

    /// A new uninterpreted function of our own.
    pub fn fresh(&mut self, name: &str, parameters: Vec<SortId>, sort: SortId) -> SymbolId {
        self.declare(Symbol { generated: true, ..Symbol::function(name, parameters, sort) })
    }

    pub fn add_constructor(&mut self, sort: SortId, name: &str, fields: Vec<Field>) -> SymbolId {
        let parameters: Vec<SortId> = fields.iter().map(|field| field.sort).collect();
        let constructor = self.declare(Symbol::function(name, parameters, sort));
        let mut selectors = Vec::new();
        for (index, field) in fields.into_iter().enumerate() {
            selectors.push(self.declare(Symbol {
                kind: SymbolKind::Selector { constructor, index },
                range: field.range,
                ..Symbol::function(&field.name, vec![sort], field.sort)
            }));
        }
        let index = self.constructors(sort).len();
        self.sorts[sort.index()].has_fields |= !selectors.is_empty();
        self.symbol_mut(constructor).kind = SymbolKind::Constructor { index, selectors };
        self.sorts[sort.index()].constructors.push(constructor);
        constructor
    }

    /// Puts a new datatype into the group of `leader`.
    pub fn join_group(&mut self, datatype: SortId, leader: SortId) {
        self.sorts[datatype.index()].sort = self.sort(leader);
    }

    /// Notes that a constructor's name and arguments do not settle its sort.
    pub fn mark_ambiguous(&mut self, constructor: SymbolId) {
        self.ambiguous.insert(constructor);
    }

    pub fn is_ambiguous(&self, constructor: SymbolId) -> bool {
        self.ambiguous.contains(&constructor)
    }

    /// Empties the datatypes of a declaration that did not take effect.
    pub fn abandon_datatypes_from(&mut self, first: usize) {
        for entry in &mut self.sorts[first..] {
            entry.constructors.clear();
        }
    }

    pub fn sort_count(&self) -> usize {
        self.sorts.len()
    }

    pub fn sorts_from(&self, first: usize) -> impl Iterator<Item = SortId> + use<> {
        (first as u32..self.sorts.len() as u32).map(SortId)
    }

    pub fn symbols(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.symbols.len() as u32).map(SymbolId)
    }

    pub fn sort(&self, id: SortId) -> Sort {
        self.sorts[id.index()].sort
    }

    pub fn sort_name(&self, id: SortId) -> &str {
        &self.sorts[id.index()].name
    }

    pub fn sort_arguments(&self, id: SortId) -> &[SortId] {
        &self.sorts[id.index()].arguments
    }

    /// One word for a sort and its arguments, such as `List_Int`, to build names from.
    pub fn sort_word(&self, id: SortId) -> String {
        const MAX_PARTS: usize = 6;
        let mut parts = Vec::new();
        let mut stack = vec![id];
        while parts.len() < MAX_PARTS
            && let Some(sort) = stack.pop()
        {
            parts.push(self.sort_name(sort));
            stack.extend(self.sort_arguments(sort).iter().rev());
        }
        parts.join("_")
    }

    pub fn is_datatype(&self, id: SortId) -> bool {
        matches!(self.sort(id), Sort::Datatype { .. })
    }

    pub fn is_enumeration(&self, id: SortId) -> bool {
        self.is_datatype(id) && !self.sorts[id.index()].has_fields
    }

    /// Whether `symbol` is Princess's size function of some sort.
    pub fn is_size(&self, symbol: SymbolId) -> bool {
        self.symbol(symbol)
            .parameters
            .first()
            .is_some_and(|sort| self.sizes.get(sort) == Some(&symbol))
    }

    /// Whether a solver knows this sort's values only as nameless elements.
    pub fn is_opaque(&self, id: SortId) -> bool {
        matches!(self.sort(id), Sort::Datatype { .. } | Sort::Uninterpreted { .. })
    }

    /// The width of a bit-vector sort.
    pub fn width(&self, id: SortId) -> Option<u32> {
        if let Sort::BitVec(width) = self.sort(id) { Some(width) } else { None }
    }

    /// The index and element sorts of an array sort.
    pub fn array_sorts(&self, id: SortId) -> Option<(SortId, SortId)> {
        if let Sort::Array(index, element) = self.sort(id) { Some((index, element)) } else { None }
    }

    /// The element sort of a sequence sort.
    pub fn sequence_element(&self, id: SortId) -> Option<SortId> {
        if let Sort::Seq(element) = self.sort(id) { Some(element) } else { None }
    }

    /// Whether the sort is that of arrays or of sequences. Its parts are its `sort_arguments`.
    pub fn is_container(&self, id: SortId) -> bool {
        matches!(self.sort(id), Sort::Array(..) | Sort::Seq(_))
    }

    /// Whether any string, float or other carried sort has been named.
    #[cfg(feature = "z3")]
    pub fn has_carried(&self) -> bool {
        self.has_carried
    }

    pub fn has_regexes(&self) -> bool {
        self.has_regexes
    }

    pub fn constructors(&self, id: SortId) -> &[SymbolId] {
        &self.sorts[id.index()].constructors
    }

    pub fn symbol(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub fn symbol_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.symbols[id.0 as usize]
    }

    pub fn selectors(&self, constructor: SymbolId) -> &[SymbolId] {
        match &self.symbol(constructor).kind {
            SymbolKind::Constructor { selectors, .. } => selectors,
            _ => &[],
        }
    }

    /// The place of a constructor in its datatype, or of a selector in its constructor.
    pub fn position(&self, id: SymbolId) -> usize {
        match self.symbol(id).kind {
            SymbolKind::Constructor { index, .. } | SymbolKind::Selector { index, .. } => index,
            _ => 0,
        }
    }

    /// The constructor that a selector belongs to.
    pub fn owner(&self, selector: SymbolId) -> SymbolId {
        match self.symbol(selector).kind {
            SymbolKind::Selector { constructor, .. } => constructor,
            _ => selector,
        }
    }

    pub fn has_measures(&self) -> bool {
        self.has_measures
    }

    pub fn define_measure(&mut self, function: SymbolId, cases: Vec<MeasureCase>) {
        self.symbol_mut(function).kind = SymbolKind::Measure(cases);
        self.has_measures = true;
    }

    pub fn measure_cases(&self, measure: SymbolId) -> &[MeasureCase] {
        match &self.symbol(measure).kind {
            SymbolKind::Measure(cases) => cases,
            _ => &[],
        }
    }
}
