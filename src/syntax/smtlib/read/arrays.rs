//! The operators on arrays. One with several indices is an array of arrays.

use super::arguments::{Argument, Call, Operand};
use super::checker::{Checker, Read};
use super::members::function_index;
use super::operators::fold_left;
use crate::logic::{Op, SetOp, Sort, SortId, TermId, Terms};

/// An array, with the sorts of its indices and elements.
#[derive(Clone, Copy)]
pub struct Array {
    pub term: TermId,
    pub index: SortId,
    pub element: SortId,
}

impl Checker<'_> {
    pub(super) fn array(&mut self, arg: Argument<'_>) -> Read<Array> {
        let term = self.settle(arg, None)?;
        let sort = self.store.sort_of(term);
        match self.store.array_sorts(sort) {
            Some((index, element)) => Ok(Array { term, index, element }),
            None => Err(self.mismatch(arg.text, "an array sort", sort)),
        }
    }

    pub(super) fn apply_array(&mut self, call: &Call<'_>) -> Read<Option<TermId>> {
        Ok(Some(match (call.name, call.result) {
            ("select", _) => self.select(call)?,
            ("store", _) => self.update_array(call)?,
            ("const", Some(sort)) if self.store.array_sorts(sort).is_some() => {
                let [default] = call.exactly()?;
                self.constant_array(sort, default)?
            }
            _ => return Ok(None),
        }))
    }

    /// The array inside one with several indices; `arity` is what the call takes for one index.
    fn inner_array(&self, term: TermId, call: &Call<'_>, arity: usize) -> Read<Array> {
        let Some((index, element)) = self.store.array_sorts(self.store.sort_of(term)) else {
            return Err(call.wrong_arity(arity));
        };
        Ok(Array { term, index, element })
    }

    fn select(&mut self, call: &Call<'_>) -> Read<TermId> {
        let [array, outer @ .., last] = call.args else { return Err(call.wrong_arity(2)) };
        let mut array = self.array(*array)?;
        for (done, &index) in outer.iter().enumerate() {
            let index = self.settle(index, Some(array.index))?;
            let inner = self.store.read(array.term, index);
            array = self.inner_array(inner, call, done + 2)?;
        }
        let index = self.settle(*last, Some(array.index))?;
        Ok(self.store.read(array.term, index))
    }

    /// `a[i, j := v]` is `a[i := a[i][j := v]]`.
    fn update_array(&mut self, call: &Call<'_>) -> Read<TermId> {
        let [array, outer @ .., last, value] = call.args else { return Err(call.wrong_arity(3)) };
        let mut array = self.array(*array)?;
        let mut path = Vec::new();
        for &index in outer {
            let index = self.settle(index, Some(array.index))?;
            let inner = self.store.read(array.term, index);
            path.push((array.term, index));
            array = self.inner_array(inner, call, path.len() + 2)?;
        }
        let index = self.settle(*last, Some(array.index))?;
        let value = self.settle(*value, Some(array.element))?;
        let mut updated = self.store.operation(Op::Write, &[array.term, index, value]);
        for (array, index) in path.into_iter().rev() {
            updated = self.store.operation(Op::Write, &[array, index, updated]);
        }
        Ok(updated)
    }

    /// The default fills as many levels of `sort` as it takes to reach its own sort.
    fn constant_array(&mut self, sort: SortId, default: Argument<'_>) -> Read<TermId> {
        let mut levels = Vec::new();
        let mut element = sort;
        while let Some((_, inner)) = self.store.array_sorts(element) {
            levels.push(element);
            element = inner;
            if self.known_sort(&default) == Some(element) {
                break;
            }
        }
        let mut array = self.settle(default, Some(element))?;
        for level in levels.into_iter().rev() {
            array = self.store.intern(Op::ConstArray, &[array], level);
        }
        Ok(array)
    }

    /// Z3's `(_ array-ext 0)`: an index at which two arrays differ, if there is one.
    pub(super) fn apply_array_difference(&mut self, call: &Call<'_>) -> Read<TermId> {
        let args = call.exactly::<2>()?;
        let index = call.index("0")?;
        if index.text() != "0" {
            return Err(index.expected("0"));
        }
        let sort = self.array(args[0])?.index;
        let arrays = self.settle_alike(&args)?;
        self.refuse_sort_parameters(&arrays, call.head)?;
        let (function, _) = self.auxiliary("difference", &self.sorts_of(&arrays), sort);
        let (variables, general) = self.axiom_arguments(&arrays);
        let witness = self.store.apply(function, &general);
        let [left, right] = [0, 1].map(|side| self.store.read(general[side], witness));
        let agree = self.store.eq(left, right);
        let are_equal = self.store.eq(general[0], general[1]);
        let axiom = self.store.implies(agree, are_equal);
        self.add_axiom(&variables, axiom, &[&[witness]]);
        Ok(self.store.apply(function, &arrays))
    }

    /// Z3's `(_ map f)`, which applies `f` at every index.
    pub(super) fn apply_map(&mut self, call: &Call<'_>) -> Read<TermId> {
        call.arity(1..)?;
        let head = function_index(call)?;
        let function = Call { name: head.name()?, head, indices: &[], result: None, ..*call };
        match function.name {
            "not" => function.arity(1..=1)?,
            "and" | "or" => {}
            "=>" | "implies" => function.arity(2..=2)?,
            _ => return self.map_by_axiom(&function),
        }
        // Connectives are how verifiers write the operations on sets, and have operators of their own.
        let mut sets = self.sets(call.args)?;
        if !matches!(function.name, "and" | "or") {
            sets[0] = self.store.operation(Op::Pointwise(SetOp::Not), &sets[..1]);
        }
        let op = Op::Pointwise(if function.name == "and" { SetOp::And } else { SetOp::Or });
        Ok(fold_left(&sets, |left, right| self.store.operation(op, &[left, right])))
    }

    /// A function of the arrays whose result holds, at each index, `function` of their elements.
    fn map_by_axiom(&mut self, function: &Call<'_>) -> Read<TermId> {
        self.note_quantifier_or_recursion(function.head)?;
        let index_sort = self.array(function.args[0])?.index;
        let mut arrays = Terms::new();
        for &arg in function.args {
            let array = self.array(arg)?;
            if array.index != index_sort {
                let found = self.store.sort_of(array.term);
                return Err(self.mismatch(arg.text, "the index sort of the first array", found));
            }
            arrays.push(array.term);
        }
        let (mut variables, general) = self.axiom_arguments(&arrays);
        let index = self.store.fresh_variable("i", index_sort);
        variables.push(index);
        let mut elements = Vec::new();
        for (&array, &arg) in general.iter().zip(function.args) {
            elements
                .push(Argument { operand: Operand::Term(self.store.read(array, index)), ..arg });
        }
        let operand = self.apply_name(&Call { args: &elements, ..*function })?;
        let element = self.settle(Argument { operand, text: function.head }, None)?;
        self.refuse_sort_parameters(&[&arrays[..], &[element]].concat(), function.head)?;
        let sort = self
            .theory_sort(Sort::Array(index_sort, self.store.sort_of(element)))
            .map_err(|error| function.head.error(error))?;
        // Each use has its own function, since the name may mean something else at the next.
        let parameters = self.sorts_of(&arrays);
        let map = self.store.fresh("map", parameters, sort);
        let mapped = self.store.apply(map, &general);
        let read = self.store.read(mapped, index);
        let axiom = self.store.eq(read, element);
        self.add_axiom(&variables, axiom, &[&[read]]);
        Ok(self.store.apply(map, &arrays))
    }
}
