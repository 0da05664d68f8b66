//! How the values of each sort are laid out as components, which are values without datatypes.
//!
//! A record is its fields. Other datatypes add a tag, and recursive ones have folds in place of
//! their recursive fields. An array is one array per component of its elements, nested once per
//! component of its indices.

use std::ops::Range;
use std::rc::Rc;

use super::folds::{Feature, Folds};
use crate::datatypes::{Facts, Values};
use crate::logic::{
    Halt, Map, Op, OrderedMap, OrderedSet, Sort, SortId, Store, SymbolId, TermId, TermMap,
};

/// Nested records multiply their components.
const MAX_COMPONENTS: usize = 5000;

/// How values and their components correspond, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Coding {
    /// Any components are those of exactly one value.
    Bijective,
    /// The components determine the value, but some are of none, or are a second spelling of one.
    Redundant,
    /// Different values may have the same components.
    Lossy,
}

/// What [`Layout::equal`] says about two values, from best to worst. It always follows from their
/// equality when both have the components that [`Layout::views`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Equality {
    Exact,
    /// It implies equality, but fails on two spellings of one value.
    Sufficient,
    /// It does not imply equality.
    Necessary,
}

/// The components of one sort. Its terms are templates over `subject`, `slots` and `twins`.
pub struct Layout {
    /// Whether the sort holds no datatype, and so is its own only component.
    pub is_plain: bool,
    pub coding: Coding,
    pub equality: Equality,
    /// A variable per component, and a second one for comparisons.
    pub slots: Vec<TermId>,
    pub(super) twins: Vec<TermId>,
    pub(super) subject: TermId,
    /// The components of `subject`.
    pub(super) views: Vec<TermId>,
    /// What stands in the place of a field of another constructor.
    pub defaults: Vec<TermId>,
    /// Holds for the components of every value.
    pub(super) valid: TermId,
    pub(super) equal: TermId,
    /// The spelling that `views` would give.
    pub(super) normal: Vec<TermId>,
    /// The value, where a term can say it.
    pub(super) decoded: Option<TermId>,
    /// For each constructor, that the value starts with it.
    pub(super) tests: Vec<TermId>,
    pub tag: Option<usize>,
    /// For each constructor and field, its components if they are kept.
    pub fields: Vec<Vec<Option<Range<usize>>>>,
}

/// A function that stands for one component of a whole array, which SMT-LIB has no term for.
#[derive(Clone, Copy)]
pub struct ArrayView {
    pub component: usize,
}

/// The layouts of some sorts and of all their parts.
pub struct Layouts {
    layouts: Map<SortId, Rc<Layout>>,
    pub folds: Folds,
    pub array_views: Map<SymbolId, ArrayView>,
}

impl std::ops::Index<SortId> for Layouts {
    type Output = Rc<Layout>;

    fn index(&self, sort: SortId) -> &Rc<Layout> {
        &self.layouts[&sort]
    }
}

fn fill(
    store: &mut Store,
    templates: &[TermId],
    variables: &[TermId],
    values: &[TermId],
) -> Result<Vec<TermId>, Halt> {
    crate::horn::clause::Substitution::new(variables, values).apply_all(store, templates)
}

impl Layout {
    /// A layout with no components yet.
    pub(super) fn empty(store: &mut Store, sort: SortId) -> Self {
        Self {
            is_plain: false,
            coding: Coding::Bijective,
            equality: Equality::Exact,
            slots: Vec::new(),
            twins: Vec::new(),
            subject: store.fresh_variable("x", sort),
            views: Vec::new(),
            defaults: Vec::new(),
            valid: TermId::TRUE,
            equal: TermId::TRUE,
            normal: Vec::new(),
            decoded: None,
            tests: Vec::new(),
            tag: None,
            fields: Vec::new(),
        }
    }

    /// Adds a component, and gives its place.
    pub(super) fn push(&mut self, store: &mut Store, view: TermId, default: TermId) -> usize {
        let slot = store.fresh_variable("x", store.sort_of(view));
        self.slots.push(slot);
        self.normal.push(slot);
        self.twins.push(store.fresh_variable("y", store.sort_of(view)));
        self.views.push(view);
        self.defaults.push(default);
        self.slots.len() - 1
    }

    pub fn len(&self) -> usize {
        self.slots.len()
    }

    /// The components of a term, as terms about it.
    pub fn views(&self, store: &mut Store, term: TermId) -> Result<Vec<TermId>, Halt> {
        fill(store, &self.views, &[self.subject], &[term])
    }

    pub fn valid(&self, store: &mut Store, parts: &[TermId]) -> Result<TermId, Halt> {
        store.substitute(self.valid, &self.slots, parts)
    }

    pub fn equal(
        &self,
        store: &mut Store,
        left: &[TermId],
        right: &[TermId],
    ) -> Result<TermId, Halt> {
        let variables = [&self.slots[..], &self.twins].concat();
        store.substitute(self.equal, &variables, &[left, right].concat())
    }

    pub fn normal(&self, store: &mut Store, parts: &[TermId]) -> Result<Vec<TermId>, Halt> {
        fill(store, &self.normal, &self.slots, parts)
    }

    pub fn decoded(&self, store: &mut Store, parts: &[TermId]) -> Result<Option<TermId>, Halt> {
        self.decoded.map(|value| store.substitute(value, &self.slots, parts)).transpose()
    }

    pub fn test(
        &self,
        store: &mut Store,
        constructor: SymbolId,
        parts: &[TermId],
    ) -> Result<TermId, Halt> {
        store.substitute(self.tests[store.position(constructor)], &self.slots, parts)
    }
}

impl Layouts {
    /// Lays out the sorts of `terms`.
    pub fn new(
        store: &mut Store,
        facts: &Facts,
        terms: &TermMap<()>,
        features: &[Feature],
    ) -> Result<Self, Halt> {
        let mut sorts: OrderedSet<SortId> =
            terms.keys().iter().map(|&t| store.sort_of(t)).collect();
        let mut next = 0;
        while let Some(&sort) = sorts.get_index(next) {
            next += 1;
            sorts.extend(store.array_sorts(sort).into_iter().flat_map(<[SortId; 2]>::from));
            sorts.extend(store.sequence_element(sort));
            for &constructor in store.constructors(sort) {
                sorts.extend(&store.symbol(constructor).parameters);
            }
        }
        let mut groups: OrderedMap<usize, Vec<SortId>> = OrderedMap::default();
        for sort in sorts {
            groups.entry(facts.component(sort)).or_default().push(sort);
        }
        groups.sort_keys();

        let measures = measures_in(store, terms);
        let mut layouts =
            Self { layouts: Map::default(), folds: Folds::default(), array_views: Map::default() };
        for group in groups.values() {
            let datatypes: Vec<_> =
                group.iter().copied().filter(|&s| store.is_datatype(s)).collect();
            if facts.is_recursive(group[0]) {
                layouts.folds.add_group(store, facts, &datatypes, features);
            }
            for &sort in &datatypes {
                layouts.folds.add_measures(store, &measures, sort);
            }
            for &sort in group {
                let layout = match store.array_sorts(sort) {
                    _ if store.is_datatype(sort) => {
                        layouts.datatype(store, facts, sort, features)?
                    }
                    _ if facts.is_recursive(sort) => dropped(store, sort),
                    // The logic `HORN` lacks these sorts, and Z3 would skip the clauses with them.
                    None if matches!(store.sort(sort), Sort::Seq(_) | Sort::Carried(_)) => {
                        dropped(store, sort)
                    }
                    Some((index, element))
                        if !(layouts[index].is_plain && layouts[element].is_plain) =>
                    {
                        layouts.array(store, sort, index, element)?
                    }
                    _ => plain(store, facts, sort)?,
                };
                if layout.len() > MAX_COMPONENTS {
                    return Err(Halt::Limit("a datatype has more than 5000 fields in all"));
                }
                layouts.layouts.insert(sort, Rc::new(layout));
            }
        }
        Ok(layouts)
    }

    fn array(
        &mut self,
        store: &mut Store,
        sort: SortId,
        index: SortId,
        element: SortId,
    ) -> Result<Layout, Halt> {
        let (index, element) = (self[index].clone(), self[element].clone());
        if index.equality != Equality::Exact {
            // Two spellings of an index would name two cells, or two indices the same.
            return Ok(dropped(store, sort));
        }
        let mut layout = Layout::empty(store, sort);
        for (component, &default) in element.defaults.iter().enumerate() {
            let default = index.constant_array(store, default);
            let view = match index.decoded {
                Some(only) if index.slots.is_empty() => {
                    let cell = store.read(layout.subject, only);
                    element.views(store, cell)?[component]
                }
                _ => {
                    let result = store.sort_of(default);
                    let view = store.fresh("component", vec![sort], result);
                    self.array_views.insert(view, ArrayView { component });
                    store.apply(view, &[layout.subject])
                }
            };
            layout.push(store, view, default);
        }
        layout.coding = index.coding.max(element.coding);
        if index.coding == Coding::Bijective {
            layout.equal = crate::horn::clause::all_equal(store, &layout.slots, &layout.twins);
            let is_exact = element.coding == Coding::Bijective;
            layout.equality =
                if is_exact { Equality::Exact } else { element.equality.max(Equality::Sufficient) };
        } else {
            // Equal arrays may differ at components that are no index.
            layout.equality = Equality::Necessary;
        }
        Ok(layout)
    }
}

impl Layout {
    /// The array that has `value` at all indices of this layout.
    pub fn constant_array(&self, store: &mut Store, mut value: TermId) -> TermId {
        for &slot in self.slots.iter().rev() {
            let sort = Sort::Array(store.sort_of(slot), store.sort_of(value));
            let sort = store.built_in_sort(sort);
            value = store.intern(Op::ConstArray, &[value], sort);
        }
        value
    }
}

/// The measures among `terms`, and those that they rely on.
fn measures_in(store: &Store, terms: &TermMap<()>) -> OrderedSet<SymbolId> {
    let mut measures = OrderedSet::default();
    for &term in terms.keys() {
        if let Op::Measure(measure) = store.op(term) {
            measures.insert(measure);
        }
    }
    let mut next = 0;
    while let Some(&measure) = measures.get_index(next) {
        next += 1;
        measures
            .extend(store.measure_cases(measure).iter().flat_map(|case| &case.fields).flatten());
    }
    measures
}

fn plain(store: &mut Store, facts: &Facts, sort: SortId) -> Result<Layout, Halt> {
    let mut layout = Layout::empty(store, sort);
    let default = Values::default().of_sort(store, facts, sort, 0)?;
    layout.push(store, layout.subject, default);
    layout.is_plain = true;
    layout.equal = store.eq(layout.slots[0], layout.twins[0]);
    layout.decoded = Some(layout.slots[0]);
    Ok(layout)
}

/// The layout that keeps nothing.
fn dropped(store: &mut Store, sort: SortId) -> Layout {
    Layout { coding: Coding::Lossy, equality: Equality::Necessary, ..Layout::empty(store, sort) }
}
