//! The compact encoding's statements about one term. The term may be a bound variable.

use super::depth::Depths;
use super::sizes::Sizes;
use crate::logic::{Map, Op, Sort, SortId, Store, SymbolId, TermId, Terms};
use crate::simplify::normal_test;

/// Up to this many constructors, testers exclude each other pair by pair; beyond, through a tag.
const MAX_PAIRWISE: usize = 6;

/// The helper functions of the encoding.
#[derive(Default)]
pub struct Axioms {
    pub depths: Depths,
    tags: Map<SortId, SymbolId>,
}

/// The one function of this kind on `sort`, made on first use.
pub fn helper(
    store: &mut Store,
    known: &mut Map<SortId, SymbolId>,
    kind: &str,
    sort: SortId,
) -> SymbolId {
    *known.entry(sort).or_insert_with(|| {
        let name = format!("{kind}_{}", store.sort_word(sort));
        store.fresh(&name, vec![sort], SortId::INT)
    })
}

impl Axioms {
    fn is_tagged(store: &Store, sort: SortId) -> bool {
        store.constructors(sort).len() > MAX_PAIRWISE && !store.is_enumeration(sort)
    }

    /// The function to a new enumeration that has one constant per constructor.
    fn tag(&mut self, store: &mut Store, sort: SortId) -> SymbolId {
        *self.tags.entry(sort).or_insert_with(|| {
            let name = format!("tag_{}", store.sort_word(sort));
            let group = store.sort_count();
            let tags = store.declare_sort(
                &format!("Tag_{}", &name[4..]),
                Vec::new(),
                Sort::Datatype { group },
            );
            for constructor in store.constructors(sort).to_vec() {
                let name = format!("tag_{}", store.symbol(constructor).name);
                let constant = store.add_constructor(tags, &name, Vec::new());
                store.symbol_mut(constant).generated = true;
            }
            store.fresh(&name, vec![sort], tags)
        })
    }

    /// That the tags of `sort` differ, if it has tags.
    pub fn distinct_tags(&mut self, store: &mut Store, sort: SortId) -> TermId {
        if !Self::is_tagged(store, sort) {
            return TermId::TRUE;
        }
        let tag = self.tag(store, sort);
        let constants = store.constructors(store.symbol(tag).sort).to_vec();
        let constants: Vec<TermId> =
            constants.into_iter().map(|constant| store.apply(constant, &[])).collect();
        store.distinct(&constants)
    }

    /// How the reduct says that `term` starts with `constructor`.
    pub fn test(&mut self, store: &mut Store, constructor: SymbolId, term: TermId) -> TermId {
        let sort = store.sort_of(term);
        if !Self::is_tagged(store, sort) {
            return normal_test(store, constructor, term);
        }
        let tag = self.tag(store, sort);
        let own = store.constructors(store.symbol(tag).sort)[store.position(constructor)];
        let tag = store.apply(tag, &[term]);
        let own = store.apply(own, &[]);
        store.eq(tag, own)
    }

    /// For `c(a1..an)`: it starts with `c` and with nothing else, and each selector gives its `ai`.
    pub fn of_constructor_term(&mut self, store: &mut Store, term: TermId, out: &mut Vec<TermId>) {
        let (Op::Construct(own), sort) = (store.op(term), store.sort_of(term)) else { return };
        if store.is_enumeration(sort) {
            return;
        }
        let others = if Self::is_tagged(store, sort) {
            vec![own]
        } else {
            store.constructors(sort).to_vec()
        };
        for constructor in others {
            let test = self.test(store, constructor, term);
            let literal = store.signed(test, constructor == own);
            let atom = store.atom_of(test).0;
            let is_trivial = store.op(atom) == Op::Eq && store.args(atom)[0] == store.args(atom)[1];
            if !is_trivial && out.last() != Some(&literal) {
                out.push(literal);
            }
        }
        for (field, arg) in store.fields(own, term).into_iter().zip(store.owned_args(term)) {
            out.push(store.eq(field, arg));
        }
    }

    /// For a term under a selector or tester: it starts with exactly one constructor, and is then
    /// that constructor applied to its fields. Gives each such test with the rebuilt term.
    pub fn of_unfolded_term(
        &mut self,
        store: &mut Store,
        sizes: &Sizes,
        term: TermId,
        out: &mut Vec<TermId>,
    ) -> Vec<(TermId, TermId)> {
        let sort = store.sort_of(term);
        let constructors = store.constructors(sort).to_vec();
        let tests: Vec<TermId> =
            constructors.iter().map(|&constructor| self.test(store, constructor, term)).collect();
        let mut cases = Vec::new();
        let mut predicates = Vec::new();
        if constructors.len() > 2 || store.is_enumeration(sort) {
            out.push(store.or(&tests));
        }
        for (&constructor, &test) in constructors.iter().zip(&tests) {
            let rebuilt = store.rebuilt(constructor, term);
            cases.push((test, rebuilt));
            if store.args(rebuilt).is_empty()
                && !Self::is_tagged(store, sort)
                && constructors.len() > 1
            {
                continue;
            }
            let mut consequences: Terms = smallvec::smallvec![store.eq(term, rebuilt)];
            consequences.extend(sizes.equations(store, term, rebuilt));
            if constructors.len() > 2 && !Self::is_tagged(store, sort) {
                consequences.extend(predicates.iter().map(|&earlier| store.not(earlier)));
                predicates.push(test);
            }
            let consequences = store.and(&consequences);
            out.push(store.implies(test, consequences));
        }
        cases
    }
}
