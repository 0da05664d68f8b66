//! Arrays whose indices or elements are datatypes or uninterpreted, for both encodings.
//!
//! A solver sees more values in such a sort than there are, or fewer. These axioms keep it from
//! telling arrays apart, or from equating them, through values that do not exist.

mod nesting;
mod open_sorts;
mod stand_ins;

use self::nesting::{Nesting, mention};
use self::open_sorts::OpenSorts;
use self::stand_ins::{Policy, StandIns, is_whole_array_operator};
use super::fidelity::has_datatype;
use super::{Encoding, Purpose};
use crate::datatypes::{Facts, Values};
use crate::logic::{
    Halt, Map, Op, Saved, Scoped, ScopedEntries, Set, Sort, SortId, Store, TermId, TermSet,
    backtrack,
};

/// An index sort with up to this many values can be spelled out. A larger one counts as infinite,
/// which is right as long as there are fewer array terms than indices.
const MAX_SPELLED_OUT: u64 = 1024;
const TOO_MANY_INDICES: Halt = Halt::Limit(
    "an array is accessed at nearly every value of a finite datatype with over 1024 values",
);

/// The terms of one array sort whose index sort is finite.
#[derive(Default)]
struct Usage {
    /// The arrays that are no writes, and how many of them are spelled out.
    arrays: Scoped<Vec<TermId>>,
    spelled_out: Saved<usize>,
    writes: Saved<usize>,
    indices: Scoped<TermSet>,
    is_padded: Saved<bool>,
}

backtrack!(Usage { scoped: arrays, spelled_out, writes, indices, is_padded });

impl Usage {
    /// It takes fewer indices than there are arrays to tell them all apart. While that many are
    /// left over, any model of the reduct can put its differences there, with real elements.
    fn has_spare_indices(&self, count: u64) -> bool {
        (self.arrays.len() + *self.writes + self.indices.len()) as u64 <= count
    }
}

/// What has been said about the arrays in scope.
#[derive(Default)]
pub struct Arrays {
    encoding: Encoding,
    purpose: Purpose,
    has_operators: bool,
    stand_ins: StandIns,
    open_sorts: OpenSorts,
    nesting: Nesting,
    usages: ScopedEntries<SortId, Usage>,
    /// Per sort: the array that all agree with outside the real indices, an index that no write
    /// touches, or the only array.
    anchors: Map<SortId, TermId>,
    /// The writes through large finite datatypes.
    large_writes: Scoped<TermSet>,
    /// The sorts that have run out of spare indices and are too large to spell out.
    exhausted: Set<SortId>,
}

backtrack!(Arrays {
    scoped: stand_ins, open_sorts, nesting, usages, large_writes;
    kept: encoding, purpose, has_operators, anchors, exhausted;
});

/// Whether `sort` is finite, or made of a finite sort, in a way that a solver does not know of.
fn hides_cardinality(store: &Store, facts: &Facts, sort: SortId) -> bool {
    match store.array_sorts(sort) {
        // Sorts nest only as deep as the reader allows.
        Some((index, element)) => {
            hides_cardinality(store, facts, index) || hides_cardinality(store, facts, element)
        }
        // Z3's arrays do not count rounding modes or floats either.
        None if matches!(store.sort(sort), Sort::Carried(_)) => {
            facts.max_values(sort) <= MAX_SPELLED_OUT
        }
        None => store.is_opaque(sort) && facts.max_values(sort) < u64::MAX,
    }
}

/// Whether writes may cover all of `index`, though nobody can list its values.
fn may_be_small(facts: &Facts, index: SortId) -> bool {
    facts.min_values(index) <= MAX_SPELLED_OUT && !facts.cardinality(index).is_known()
}

impl Arrays {
    pub fn new(encoding: Encoding, purpose: Purpose) -> Self {
        Self { encoding, purpose, ..Self::default() }
    }

    /// Whether formulas with these new terms have to go through `with_stand_ins`.
    pub fn may_need_stand_ins(&mut self, store: &Store, terms: &[TermId]) -> bool {
        self.has_operators =
            self.has_operators || terms.iter().any(|&term| is_whole_array_operator(store.op(term)));
        self.has_operators
    }

    pub fn with_stand_ins(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
    ) -> Result<Vec<TermId>, Halt> {
        let is_paper = self.encoding == Encoding::Paper;
        let is_printed = self.purpose == Purpose::Printing;
        let is_quantified = self.purpose == Purpose::SolvingQuantified
            || formulas.iter().any(|&formula| store.has_quantifier(formula));
        self.stand_ins.replace(store, facts, formulas, |store, facts, sort| {
            let Some((index, _)) = store.array_sorts(sort) else { return Policy::Never };
            let is_listed = facts.max_values(index) <= MAX_SPELLED_OUT;
            let has_phantoms = if is_listed {
                hides_cardinality(store, facts, index)
            } else {
                // The paper's reduct leaves an uninterpreted sort as it is, which the standard
                // reads rightly unless a datatype depends on its size. Z3 does not: it takes the
                // sort to have an index that no write touches.
                let depends = |sort| store.is_datatype(sort) && !facts.cardinality(sort).is_known();
                may_be_small(facts, index)
                    && (!(is_paper && is_printed)
                        || has_datatype(store, index)
                        || store.sorts_from(0).any(depends))
            };
            if !has_phantoms {
                Policy::Never
            } else if is_paper && is_listed {
                Policy::Always
            } else if is_quantified {
                Policy::UnlessPadded
            } else {
                Policy::IfObservable
            }
        })
    }

    /// Whether the axioms leave a solver only models that real arrays can match, at this term.
    pub fn is_exact(&self, store: &Store, facts: &Facts, array: TermId) -> bool {
        let sort = store.sort_of(array);
        let Some((index, _)) = store.array_sorts(sort) else { return true };
        !self.exhausted.contains(&sort)
            && (facts.max_values(index) <= MAX_SPELLED_OUT
                || !self.stand_ins.is_stand_in(store.op(array)))
    }

    /// Adds the axioms for a term with a bound variable.
    pub fn describe_bound(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) {
        self.open_sorts.note_bound(store, facts, &self.stand_ins, term);
        self.open_sorts.emit(store, facts, &self.stand_ins, out);
    }

    /// Adds the axioms for a ground term. Their own terms need axioms in turn.
    pub fn describe(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        term: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        if self.open_sorts.note(store, facts, &self.stand_ins, term) {
            self.open_sorts.emit(store, facts, &self.stand_ins, out);
        }
        self.nesting.describe(store, facts, term, out);
        if store.op(term) == Op::Read {
            self.count_use(store, facts, store.sort_of(store.args(term)[0]), term, out)?;
        }
        let sort = store.sort_of(term);
        let Some((index, element)) = store.array_sorts(sort) else { return Ok(()) };
        if self.anchors.get(&sort) == Some(&term) || store.op(term) == Op::Ite {
            return Ok(());
        }
        let is_listed = facts.max_values(index) <= MAX_SPELLED_OUT;
        let hides_element = hides_cardinality(store, facts, element);
        if self.encoding == Encoding::Paper && is_listed {
            if store.op(term) != Op::Write && hides_cardinality(store, facts, sort) {
                self.spell_out(store, facts, term, out)?;
            }
        } else if hides_element && facts.max_values(element) == 1 && !is_listed {
            let only = self.anchor(store, sort, "only_array", sort);
            out.push(store.eq(term, only));
        } else {
            self.count_use(store, facts, sort, term, out)?;
            if let (Op::Write, &[base, place, _]) = (store.op(term), store.args(term)) {
                self.leave_an_index_untouched(store, facts, term, out)?;
                if hides_element && !self.is_spelled_out(sort) {
                    // Whether the write changes anything depends on the old element, so that must be real.
                    out.push(mention(store, base, place));
                }
            }
        }
        Ok(())
    }

    fn is_spelled_out(&self, sort: SortId) -> bool {
        self.usages.get(&sort).is_some_and(|usage| *usage.spelled_out > 0)
    }

    fn anchor(&mut self, store: &mut Store, array: SortId, name: &str, sort: SortId) -> TermId {
        *self.anchors.entry(array).or_insert_with(|| store.fresh_constant(name, sort))
    }

    /// Keeps a solver from covering a large datatype with a few writes. There is such an index
    /// only if the sort has more values than there are writes in *every* model.
    fn leave_an_index_untouched(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        write: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let place = store.args(write)[1];
        let index = store.sort_of(place);
        let (applies, count) = match self.encoding {
            Encoding::Compact => (has_datatype(store, index), facts.min_values(index)),
            // Among the integers of the paper's reduct, the index may be one that stands for no value.
            Encoding::Paper => (store.is_datatype(index), facts.max_values(index)),
        };
        if !applies || count <= MAX_SPELLED_OUT {
            return Ok(());
        }
        if count < u64::MAX
            && self.large_writes.add(write)
            && 2 * self.large_writes.len() as u64 > count
        {
            return Err(TOO_MANY_INDICES);
        }
        let untouched = self.anchor(store, store.sort_of(write), "untouched_index", index);
        self.open_sorts.ignore(untouched);
        out.push(store.ne(place, untouched));
        Ok(())
    }

    /// Counts a read of an array of `sort`, or such an array itself. The arrays are spelled out
    /// once they run out of spare indices.
    fn count_use(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        sort: SortId,
        term: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let Some((index, element)) = store.array_sorts(sort) else { return Ok(()) };
        let count = facts.max_values(index);
        let is_listed = count <= MAX_SPELLED_OUT;
        if count == u64::MAX
            || (is_listed && self.encoding == Encoding::Paper)
            || !hides_cardinality(store, facts, sort)
        {
            return Ok(());
        }
        let op = store.op(term);
        let usage = self.usages.entry(sort).or_default();
        if store.sort_of(term) != sort || op == Op::Write {
            usage.indices.add(store.args(term)[1]);
        }
        if store.sort_of(term) == sort {
            // An operator that is left to the solver has real elements at all real indices, and
            // need not hold the padding at the others.
            if op == Op::Write || is_whole_array_operator(op) {
                *usage.writes += 1;
            } else {
                usage.arrays.add(term);
            }
        }
        let needs_spelling = !usage.has_spare_indices(count)
            || *usage.spelled_out > 0
            || self.stand_ins.is_stand_in(op) && store.sort_of(term) == sort
            || facts.max_values(element) == 1;
        if !needs_spelling {
            return Ok(());
        }
        if !is_listed {
            self.exhausted.insert(sort);
            return Ok(());
        }
        let due = usage.arrays[*usage.spelled_out..].to_vec();
        *usage.spelled_out = usage.arrays.len();
        let padding = if *usage.is_padded { None } else { self.stand_ins.padding(sort) };
        *usage.is_padded |= padding.is_some();
        for array in due {
            self.spell_out(store, facts, array, out)?;
        }
        if let Some(padding) = padding {
            let outside = self.anchor(store, sort, "outside_indices", sort);
            let padding = self.with_stand_ins(store, facts, &[padding])?[0];
            let padded = store.intern(Op::ConstArray, &[padding], sort);
            out.push(store.eq(outside, padded));
        }
        Ok(())
    }

    /// States that `array` is its elements at the real indices, and nothing more.
    fn spell_out(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        array: TermId,
        out: &mut Vec<TermId>,
    ) -> Result<(), Halt> {
        let sort = store.sort_of(array);
        let Some((index, _)) = store.array_sorts(sort) else { return Ok(()) };
        let mut places = Values::default().all(store, facts, index)?;
        if places.iter().any(|&place| !store.is_value(place)) {
            // As parts of one term, so that they count as compared.
            let all = store.pattern(&places);
            let all = self.with_stand_ins(store, facts, &[all])?[0];
            places = store.args(all).to_vec();
        }
        let mut spelled = self.anchor(store, sort, "outside_indices", sort);
        for place in places {
            let element = self.stand_ins.element(store, array, place);
            spelled = store.operation(Op::Write, &[spelled, place, element]);
        }
        out.push(store.eq(array, spelled));
        Ok(())
    }
}
