//! Z3's `:subterm` attribute of a datatype, as a recursive definition.

use super::checker::{Checker, Read};
use crate::logic::{Definition, OrderedMap, SortId, Store, SymbolId, TermId};
use crate::syntax::Mistake;
use crate::syntax::smtlib::sexpr::Sexpr;

impl Checker<'_> {
    /// Defines `(name x y)`: `x` is `y`, or a subterm of one of its fields. The sorts from number
    /// `first` on came with the datatype, and are the only ones that can hold it.
    pub(super) fn define_subterm_relation(
        &mut self,
        name: Sexpr<'_>,
        sort: SortId,
        first: usize,
    ) -> Read<()> {
        let mut relations = OrderedMap::default();
        relations.insert(sort, self.declare_symbol(name, vec![sort, sort], SortId::BOOL)?);
        let mut group = Vec::new();
        while let Some((&holder, &relation)) = relations.get_index(group.len()) {
            for constructor in self.store.constructors(holder).to_vec() {
                for field in self.store.symbol(constructor).parameters.clone() {
                    if field.index() < first || relations.contains_key(&field) {
                        continue;
                    }
                    if self.store.is_datatype(field) {
                        let inner = self.store.fresh(name.name()?, vec![sort, field], SortId::BOOL);
                        relations.insert(field, inner);
                    } else if !self.store.sort_arguments(field).is_empty() {
                        let feature = "`:subterm` of a datatype that holds arrays or sequences";
                        return Err(name.error(Mistake::Unsupported(feature.to_owned())));
                    }
                }
            }
            group.push((relation, subterm_definition(self.store, sort, holder, &relations)));
        }
        self.add_definitions(group).map_err(|halt| name.error(halt))
    }
}

/// Whether a value of `sort` occurs in one of `holder`.
fn subterm_definition(
    store: &mut Store,
    sort: SortId,
    holder: SortId,
    relations: &OrderedMap<SortId, SymbolId>,
) -> Definition {
    let part = store.fresh_variable("part", sort);
    let whole = store.fresh_variable("whole", holder);
    let mut in_a_field = TermId::FALSE;
    for constructor in store.constructors(holder).to_vec() {
        let mut calls = Vec::new();
        for field in store.fields(constructor, whole) {
            if let Some(&relation) = relations.get(&store.sort_of(field)) {
                calls.push(store.apply(relation, &[part, field]));
            }
        }
        if !calls.is_empty() {
            let test = store.test(constructor, whole);
            let in_these = store.or(&calls);
            in_a_field = store.ite(test, in_these, in_a_field);
        }
    }
    let is_whole = if holder == sort { store.eq(part, whole) } else { TermId::FALSE };
    Definition { parameters: vec![part, whole], body: store.or(&[is_whole, in_a_field]) }
}
