//! Arrays whose indices or elements are datatypes, for both encodings.
//!
//! A solver sees more values in such a sort than there are, or fewer. These axioms keep it from
//! telling arrays apart, or from equating them, through values that do not exist.

use crate::datatypes::{Facts, Values};
use crate::logic::{
    Halt, Map, Op, Rewrite, Scoped, SetOp, SortId, Step, Store, SymbolId, TermId, TermSet, Terms,
    backtrack,
};

/// An index sort with up to this many values is spelled out. A larger one counts as infinite,
/// which is right as long as there are fewer array terms than indices.
const MAX_SPELLED_OUT: u64 = 1024;
const TOO_MANY_INDICES: Halt = Halt::Limit(
    "an array is accessed at nearly every value of a finite datatype with over 1024 values",
);

#[derive(Default)]
pub struct Arrays {
    /// Per sort: the array that all agree with outside the real indices, an index that no write
    /// touches, or the only array.
    anchors: Map<SortId, TermId>,
    /// Functions that stand for operators on whole arrays.
    stand_ins: Map<(Op, SortId), SymbolId>,
    meanings: Map<SymbolId, Op>,
    /// The accesses through large finite datatypes.
    accesses: Scoped<TermSet>,
}

backtrack!(Arrays { scoped: accesses; kept: anchors, stand_ins, meanings });

/// Whether a solver's idea of the number of values in `sort` may be wrong.
fn hides_cardinality(store: &Store, facts: &Facts, sort: SortId) -> bool {
    match store.array_sorts(sort) {
        // Sorts nest only as deep as the reader allows.
        Some((index, element)) => {
            [index, element].iter().any(|&part| hides_cardinality(store, facts, part))
        }
        None => store.is_opaque(sort) && facts.value_count(sort) < u64::MAX,
    }
}

fn has_small_hidden_index(store: &Store, facts: &Facts, sort: SortId) -> bool {
    store.array_sorts(sort).is_some_and(|(index, _)| {
        facts.value_count(index) <= MAX_SPELLED_OUT && hides_cardinality(store, facts, index)
    })
}

struct Replacement<'a>(&'a mut Arrays, &'a Facts);

impl Rewrite for Replacement<'_> {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        if !Arrays::must_replace(store, self.1, term) {
            return Ok(Step::Done(store.with_args(term, args)));
        }
        let op = store.op(term);
        let sort = store.sort_of(term);
        let parameters: Vec<SortId> = args.iter().map(|&arg| store.sort_of(arg)).collect();
        let name = if op == Op::ConstArray { "filled" } else { "pointwise" };
        let symbol = *self
            .0
            .stand_ins
            .entry((op, sort))
            .or_insert_with(|| store.fresh(name, parameters, sort));
        self.0.meanings.insert(symbol, op);
        Ok(Step::Done(store.apply(symbol, args)))
    }
}

impl Arrays {
    /// Whether `term` would also set the indices that do not exist.
    pub fn must_replace(store: &Store, facts: &Facts, term: TermId) -> bool {
        matches!(store.op(term), Op::ConstArray | Op::Pointwise(_))
            && has_small_hidden_index(store, facts, store.sort_of(term))
    }

    pub fn replace_whole_array_operators(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        store.rewrite_all(formulas, &mut Replacement(self, facts))
    }

    fn anchor(&mut self, store: &mut Store, array: SortId, name: &str, sort: SortId) -> TermId {
        *self.anchors.entry(array).or_insert_with(|| store.fresh_constant(name, sort))
    }

    /// Adds the axioms for one term. Their own terms need axioms in turn.
    pub fn describe(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let op = store.op(term);
        let sort = store.sort_of(term);
        let Some((index, element)) = store.array_sorts(sort) else { return Ok(()) };
        let indices = facts.value_count(index);
        let hidden_element = hides_cardinality(store, facts, element);
        if self.anchors.get(&sort) == Some(&term) || op == Op::Ite {
            return Ok(());
        }
        if indices <= MAX_SPELLED_OUT {
            if op != Op::Write && (hidden_element || hides_cardinality(store, facts, index)) {
                self.spell_out(store, facts, term, out)?;
            }
        } else if facts.value_count(element) == 1 && hidden_element {
            let only = self.anchor(store, sort, "only_array", sort);
            out.push(store.eq(term, only));
        } else if op == Op::Write {
            let base = store.args(term)[0];
            let place = store.args(term)[1];
            if store.is_datatype(index) {
                if indices < u64::MAX
                    && self.accesses.add(term)
                    && 2 * self.accesses.len() as u64 > indices
                {
                    return Err(TOO_MANY_INDICES);
                }
                let untouched = self.anchor(store, sort, "untouched_index", index);
                out.push(store.ne(place, untouched));
            }
            if hidden_element {
                // Whether the write changes anything depends on the old element, so that must be real.
                out.push(mention(store, base, place));
            }
        }
        Ok(())
    }

    fn spell_out(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        array: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let sort = store.sort_of(array);
        let Some((index, _)) = store.array_sorts(sort) else { return Ok(()) };
        let places = Values::default().all(store, facts, index)?;
        let places = self.replace_whole_array_operators(store, facts, &places)?;
        let meaning =
            store.op(array).symbol().and_then(|symbol| self.meanings.get(&symbol).copied());
        let mut spelled = self.anchor(store, sort, "outside_indices", sort);
        for place in places {
            let element = match meaning {
                Some(Op::Pointwise(op)) => {
                    let members: Terms = store
                        .owned_args(array)
                        .into_iter()
                        .map(|set| store.read(set, place))
                        .collect();
                    match op {
                        SetOp::Not => store.not(members[0]),
                        SetOp::And => store.and(&members),
                        SetOp::Or => store.or(&members),
                    }
                }
                Some(_) => store.args(array)[0],
                None => store.read(array, place),
            };
            spelled = store.operation(Op::Write, &[spelled, place, element]);
        }
        out.push(store.eq(array, spelled));
        Ok(())
    }
}

/// A formula that holds anyway, and brings in the term `array[index]`.
fn mention(store: &mut Store, array: TermId, index: TermId) -> TermId {
    let element = store.read(array, index);
    store.eq(element, element)
}
