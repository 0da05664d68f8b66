//! Operators on whole arrays, where a solver may see indices that do not exist.
//!
//! Take a real model and add such phantom indices, at which every array holds one and the same
//! *padding* element. That keeps all equations between arrays as they were. Only a constant array
//! or a pointwise operator can put something else there, and so make equal arrays differ. Where
//! that could happen, an uninterpreted function stands in for the operator.

use crate::datatypes::Facts;
use crate::logic::{
    Halt, Map, Op, OrderedMap, Rewrite, Scoped, Set, SetOp, SortId, Step, Store, SymbolId, TermId,
    TermMap, Terms, backtrack,
};

/// When the operators of an array sort get stand-ins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    Never,
    /// If some use of an array could show what it holds at a phantom index.
    IfObservable,
    /// Unless they keep the padding. Z3 compares arrays of its own accord, and a quantifier may
    /// deny it the phantom index that tells them apart.
    UnlessPadded,
    Always,
}

/// What an array holds at the phantom indices.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Phantom {
    Padding,
    Element(TermId),
    Unknown,
}

/// The padding of each array sort, and the functions that stand for its operators.
#[derive(Default)]
pub struct StandIns {
    paddings: Scoped<OrderedMap<SortId, TermId>>,
    functions: Map<(Op, SortId), SymbolId>,
    meanings: Map<SymbolId, Op>,
}

backtrack!(StandIns { scoped: paddings; kept: functions, meanings });

pub fn is_whole_array_operator(op: Op) -> bool {
    matches!(op, Op::ConstArray | Op::Pointwise(_))
}

impl StandIns {
    pub fn padding(&self, sort: SortId) -> Option<TermId> {
        self.paddings.get(&sort).copied()
    }

    pub fn is_stand_in(&self, op: Op) -> bool {
        matches!(op, Op::Apply(function) if self.meanings.contains_key(&function))
    }

    /// What `array` holds at `index`: for a stand-in, by the operator that it stands for.
    pub fn element(&self, store: &mut Store, array: TermId, index: TermId) -> TermId {
        let meaning = store.op(array).symbol().and_then(|symbol| self.meanings.get(&symbol));
        match meaning {
            Some(&Op::Pointwise(op)) => {
                let sets = store.owned_args(array);
                let members: Terms = sets.into_iter().map(|set| store.read(set, index)).collect();
                match op {
                    SetOp::Not => store.not(members[0]),
                    SetOp::And => store.and(&members),
                    SetOp::Or => store.or(&members),
                }
            }
            Some(_) => store.args(array)[0],
            None => store.read(array, index),
        }
    }

    /// `formulas` with stand-ins, as `policy` has it for each array sort.
    pub fn replace(
        &mut self,
        store: &mut Store,
        facts: &Facts,
        formulas: &[TermId],
        policy: impl Fn(&Store, &Facts, SortId) -> Policy,
    ) -> Result<Vec<TermId>, Halt> {
        let terms = store.subterms(formulas);
        let mut policies = Map::default();
        for &term in terms.keys().iter().filter(|&&term| is_whole_array_operator(store.op(term))) {
            let sort = store.sort_of(term);
            let policy = *policies.entry(sort).or_insert_with(|| policy(store, facts, sort));
            if policy == Policy::IfObservable || policy == Policy::UnlessPadded {
                self.choose_padding(store, term);
            }
        }
        if policies.values().all(|&policy| policy == Policy::Never) {
            return Ok(formulas.to_vec());
        }
        let observable = self.observable_sorts(store, terms.keys());
        let mut replacement = Replacement { stand_ins: self, policies, observable };
        store.rewrite_all(formulas, &mut replacement)
    }

    /// Sets are padded with `false`, and other arrays like the first constant one of their sort.
    fn choose_padding(&mut self, store: &Store, array: TermId) {
        let first = store.args(array)[0];
        let is_set = store.op(array) != Op::ConstArray || store.sort_of(first) == SortId::BOOL;
        if is_set || !store.has_variable(first) {
            let padding = if is_set { TermId::FALSE } else { first };
            self.paddings.entry(store.sort_of(array)).or_insert(padding);
        }
    }

    /// The sorts in which the truth of some formula may depend on a phantom index.
    fn observable_sorts(&self, store: &Store, terms: &[TermId]) -> Set<SortId> {
        let mut observable = Set::default();
        let mut unpadded: TermMap<Phantom> = TermMap::default();
        for &term in terms {
            let args = store.args(term);
            let phantom = |arg: &TermId| unpadded.get(*arg).copied().unwrap_or(Phantom::Padding);
            // The arguments that may hold anything there, and what the term itself then holds.
            let (exempt, own) = match store.op(term) {
                Op::Read => (1, Phantom::Padding),
                Op::Write => (1, phantom(&args[0])),
                Op::ConstArray => (0, self.phantom_of(store.sort_of(term), args[0])),
                Op::Pointwise(op) => (args.len(), pointwise(op, args.iter().map(phantom))),
                Op::Eq | Op::Distinct => {
                    let first = phantom(&args[0]);
                    let agree =
                        first != Phantom::Unknown && args.iter().all(|arg| phantom(arg) == first);
                    (if agree { args.len() } else { 0 }, Phantom::Padding)
                }
                _ => (0, Phantom::Padding),
            };
            for arg in &args[exempt..] {
                if phantom(arg) != Phantom::Padding {
                    observable.insert(store.sort_of(*arg));
                }
            }
            if own != Phantom::Padding {
                unpadded.insert(term, own);
            }
        }
        observable
    }

    fn phantom_of(&self, sort: SortId, element: TermId) -> Phantom {
        if self.padding(sort) == Some(element) {
            Phantom::Padding
        } else {
            Phantom::Element(element)
        }
    }
}

fn pointwise(op: SetOp, sets: impl Iterator<Item = Phantom>) -> Phantom {
    let is_member = |set: Phantom| match set {
        Phantom::Padding => Some(false),
        Phantom::Element(element) => element.as_bool(),
        Phantom::Unknown => None,
    };
    let Some(members) = sets.map(is_member).collect::<Option<Vec<bool>>>() else {
        return Phantom::Unknown;
    };
    let holds = match op {
        SetOp::Not => !members[0],
        SetOp::And => !members.contains(&false),
        SetOp::Or => members.contains(&true),
    };
    if holds { Phantom::Element(TermId::TRUE) } else { Phantom::Padding }
}

struct Replacement<'a> {
    stand_ins: &'a mut StandIns,
    policies: Map<SortId, Policy>,
    observable: Set<SortId>,
}

impl Replacement<'_> {
    fn needs_stand_in(&self, store: &Store, term: TermId) -> bool {
        let sort = store.sort_of(term);
        let keeps_padding = match store.op(term) {
            Op::ConstArray => self.stand_ins.padding(sort) == Some(store.args(term)[0]),
            Op::Pointwise(op) => op != SetOp::Not,
            _ => return false,
        };
        match self.policies[&sort] {
            Policy::Never => false,
            Policy::IfObservable => !keeps_padding && self.observable.contains(&sort),
            Policy::UnlessPadded => !keeps_padding,
            Policy::Always => true,
        }
    }
}

impl Rewrite for Replacement<'_> {
    fn leave(&mut self, store: &mut Store, term: TermId, args: &[TermId]) -> Result<Step, Halt> {
        if !self.needs_stand_in(store, term) {
            return Ok(Step::Done(store.with_args(term, args)));
        }
        let (op, sort) = (store.op(term), store.sort_of(term));
        let function = *self.stand_ins.functions.entry((op, sort)).or_insert_with(|| {
            let name = if op == Op::ConstArray { "filled" } else { "pointwise" };
            let parameters = args.iter().map(|&arg| store.sort_of(arg)).collect();
            store.fresh(name, parameters, sort)
        });
        self.stand_ins.meanings.insert(function, op);
        Ok(Step::Done(store.apply(function, args)))
    }
}
