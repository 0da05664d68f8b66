//! The layout of a datatype: its folds, then its tag, then the fields that are kept.

use super::folds::{Case, Feature, is_step};
use super::layout::{Coding, Equality, Layout, Layouts};
use crate::datatypes::Facts;
use crate::horn::clause::all_equal;
use crate::horn::solution::by_constructor;
use crate::logic::{Halt, SortId, Store, SymbolId, TermId};

/// The components of each field of a constructor, where they are known.
pub type Fields = Vec<Option<Vec<TermId>>>;

/// What a tag is for a constructor: a truth value where there are two, and otherwise its place.
fn tag_of(store: &mut Store, constructor: SymbolId) -> TermId {
    let place = store.position(constructor);
    match store.constructors(store.symbol(constructor).sort).len() {
        2 => TermId::of_bool(place == 1),
        _ => store.int(place),
    }
}

/// Whether a sort is the natural numbers: one constant, and one constructor that wraps the sort.
fn is_peano(store: &Store, sort: SortId) -> bool {
    let &[first, second] = store.constructors(sort) else { return false };
    [&store.symbol(first).parameters[..], &store.symbol(second).parameters].concat() == [sort]
}

impl Layouts {
    pub(super) fn datatype(
        &self,
        store: &mut Store,
        facts: &Facts,
        sort: SortId,
        features: &[Feature],
    ) -> Result<Layout, Halt> {
        let mut layout = Layout::empty(store, sort);
        let zero = store.int(0);
        let mut valid = Vec::new();
        for (fold, _) in self.folds.of(sort) {
            let view = store.apply(fold, &[layout.subject]);
            let place = layout.push(store, view, zero);
            if !store.measure_cases(fold).is_empty() {
                valid.push(store.le(zero, layout.slots[place]));
            }
        }
        valid.extend(add_tag(store, facts, sort, &mut layout));
        let mut equal = vec![all_equal(store, &layout.slots, &layout.twins)];
        if !layout.slots.is_empty() && !valid.is_empty() {
            layout.coding = Coding::Redundant;
        }
        if facts.is_recursive(sort) && !(is_peano(store, sort) && layout.len() == 1) {
            layout.coding = Coding::Lossy;
            layout.equality = Equality::Necessary;
        }
        let keeps_fields = !facts.is_recursive(sort) || features.contains(&Feature::Head);
        for (place, constructor) in store.constructors(sort).to_vec().into_iter().enumerate() {
            let mut ranges = Vec::new();
            let mut holds = Vec::new();
            let mut same = Vec::new();
            for selector in store.selectors(constructor).to_vec() {
                let field = store.symbol(selector).sort;
                if !keeps_fields || facts.component(field) == facts.component(sort) {
                    ranges.push(None);
                    continue;
                }
                let range = add_field(store, &mut layout, selector, &self[field])?;
                let (own, twins) = (&layout.slots[range.clone()], &layout.twins[range.clone()]);
                holds.push(self[field].valid(store, own)?);
                if field == SortId::INT {
                    holds.push(store.in_range_of(own[0], selector));
                }
                same.push(self[field].equal(store, own, twins)?);
                ranges.push(Some(range));
            }
            layout.fields.push(ranges);
            let mut parts = layout.slots.clone();
            if layout.tag.is_none()
                && facts.is_recursive(sort)
                && !is_step(store, facts, constructor)
            {
                // The test has already said that the length is zero.
                parts[0] = zero;
            }
            let fields = layout.kept_fields(place, &layout.slots);
            holds.push(self.folds_agree(store, constructor, &parts, &fields));
            for (formulas, parts) in [(&mut valid, holds), (&mut equal, same)] {
                let all = store.and(&parts);
                formulas.push(store.implies(layout.tests[place], all));
            }
        }
        layout.valid = store.and(&valid);
        layout.equal = store.and(&equal);
        layout.decoded = self.decoded(store, sort, &layout)?;
        Ok(layout)
    }

    /// The value whose components are the layout's slots.
    fn decoded(
        &self,
        store: &mut Store,
        sort: SortId,
        layout: &Layout,
    ) -> Result<Option<TermId>, Halt> {
        let mut result = None;
        for (place, constructor) in store.constructors(sort).to_vec().into_iter().enumerate() {
            let mut values = Vec::new();
            let sorts = store.symbol(constructor).parameters.clone();
            for (parts, sort) in layout.kept_fields(place, &layout.slots).into_iter().zip(sorts) {
                let Some(parts) = parts else { return Ok(None) };
                let Some(value) = self[sort].decoded(store, &parts)? else { return Ok(None) };
                values.push(value);
            }
            let value = store.apply(constructor, &values);
            result =
                Some(result.map_or(value, |other| store.ite(layout.tests[place], value, other)));
        }
        Ok(result)
    }

    /// A fold of a constructor term, if the fields that it needs are known.
    fn fold(
        &self,
        store: &mut Store,
        constructor: SymbolId,
        case: &Case,
        fields: &Fields,
    ) -> Option<TermId> {
        let mut terms = Vec::new();
        for part in &case.parts {
            let sort = store.symbol(constructor).parameters[part.field];
            let place = part.fold.map_or(Some(0), |fold| self.folds.position(sort, fold))?;
            terms.push(fields[part.field].as_ref()?[place]);
        }
        if case.weight > 0 {
            terms.push(store.int(case.weight));
        }
        Some(store.sum(&terms))
    }

    /// That the folds among `parts` are those of `constructor` over `fields`, as far as known.
    pub fn folds_agree(
        &self,
        store: &mut Store,
        constructor: SymbolId,
        parts: &[TermId],
        fields: &Fields,
    ) -> TermId {
        let mut equations = Vec::new();
        for ((_, cases), &part) in self.folds.of(store.symbol(constructor).sort).zip(parts) {
            let case = &cases[store.position(constructor)];
            if let Some(value) = self.fold(store, constructor, case, fields) {
                equations.push(store.eq(part, value));
            }
        }
        store.and(&equations)
    }

    /// The components of a constructor term, from those of all its fields.
    pub fn construct(
        &self,
        store: &mut Store,
        constructor: SymbolId,
        fields: &Fields,
    ) -> Vec<TermId> {
        let sort = store.symbol(constructor).sort;
        let place = store.position(constructor);
        let layout = &self[sort];
        let mut parts = layout.defaults.clone();
        for ((_, cases), part) in self.folds.of(sort).zip(&mut parts) {
            *part = self.fold(store, constructor, &cases[place], fields).unwrap_or(*part);
        }
        if let Some(tag) = layout.tag {
            parts[tag] = tag_of(store, constructor);
        }
        for (range, field) in layout.fields[place].iter().zip(fields) {
            if let (Some(range), Some(field)) = (range, field) {
                parts[range.clone()].copy_from_slice(field);
            }
        }
        parts
    }
}

impl Layout {
    /// The fields among `parts` of the constructor at `place`.
    pub fn kept_fields(&self, place: usize, parts: &[TermId]) -> Fields {
        self.fields[place].iter().map(|range| Some(parts[range.clone()?].to_vec())).collect()
    }
}

/// Sets the tests, with a tag unless the length tells the constructors apart. Gives what then
/// holds for every value.
fn add_tag(store: &mut Store, facts: &Facts, sort: SortId, layout: &mut Layout) -> Vec<TermId> {
    let constructors = store.constructors(sort).to_vec();
    let steps: Vec<_> = constructors.iter().map(|&own| is_step(store, facts, own)).collect();
    let zero = store.int(0);
    let mut valid = Vec::new();
    if let [_] = constructors[..] {
        layout.tests.push(TermId::TRUE);
    } else if let [true, false] | [false, true] = steps[..] {
        let is_step = store.lt(zero, layout.slots[0]);
        layout.tests = steps.iter().map(|&step| store.signed(is_step, step)).collect();
        return valid;
    } else {
        let view = by_constructor(store, layout.subject, tag_of);
        let first = tag_of(store, constructors[0]);
        let place = layout.push(store, view, first);
        let tag = layout.slots[place];
        layout.tag = Some(place);
        for &constructor in &constructors {
            let own = tag_of(store, constructor);
            layout.tests.push(match own.as_bool() {
                Some(value) => store.signed(tag, value),
                None => store.eq(tag, own),
            });
        }
        if store.sort_of(tag) == SortId::INT {
            let count = store.int(constructors.len());
            valid.extend([store.le(zero, tag), store.lt(tag, count)]);
        }
    }
    for (&test, _) in layout.tests.iter().zip(steps).filter(|&(_, step)| step) {
        let is_long = store.lt(zero, layout.slots[0]);
        valid.push(store.implies(test, is_long));
    }
    valid
}

/// Adds the components of a field, which have their defaults under other constructors.
fn add_field(
    store: &mut Store,
    layout: &mut Layout,
    selector: SymbolId,
    field: &Layout,
) -> Result<std::ops::Range<usize>, Halt> {
    let constructor = store.owner(selector);
    let is_record = layout.tests.len() == 1;
    let is_own = if is_record { TermId::TRUE } else { store.test(constructor, layout.subject) };
    let selected = store.apply(selector, &[layout.subject]);
    let first = layout.len();
    for (view, &default) in field.views(store, selected)?.into_iter().zip(&field.defaults) {
        let view = store.ite(is_own, view, default);
        layout.push(store, view, default);
    }
    let normal = field.normal(store, &layout.slots[first..])?;
    let test = layout.tests[store.position(constructor)];
    for (place, (part, &default)) in normal.into_iter().zip(&field.defaults).enumerate() {
        layout.normal[first + place] = store.ite(test, part, default);
    }
    let is_bijective = is_record && store.symbol(selector).range.is_none();
    let own = if is_bijective { Coding::Bijective } else { Coding::Redundant };
    layout.coding = layout.coding.max(field.coding).max(own);
    layout.equality = layout.equality.max(field.equality);
    Ok(first..layout.len())
}
