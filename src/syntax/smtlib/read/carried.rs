//! Sorts and operators of the carried theories, checked against their table.

use super::arguments::{Argument, Call, Operand};
use super::carried_literals::{characters, checked_format, constant, float_format, float_literal};
use super::checker::{Checker, Read};
use crate::logic::{
    CarriedSort, Form, Literal, Meaning, Operator, SequenceOp, Shape, Sort, SortId, TermId, Terms,
};
use crate::syntax::smtlib::sexpr::Sexpr;
use crate::syntax::{Mistake, numerals};

impl Checker<'_> {
    /// `None` if no carried theory has a sort of this name.
    pub(super) fn carried_sort(&mut self, name: &str) -> Option<SortId> {
        CarriedSort::named(name).map(|sort| self.store.built_in_sort(Sort::Carried(sort)))
    }

    pub(super) fn float_sort(&mut self, text: Sexpr<'_>) -> Read<SortId> {
        let [_, _, exponent, significand] =
            text.shaped("(_ FloatingPoint EXPONENT SIGNIFICAND)")?;
        let format = float_format(exponent, significand)?;
        Ok(self.store.built_in_sort(Sort::Carried(CarriedSort::Float(format))))
    }

    pub(super) fn string_literal(&mut self, text: Sexpr<'_>) -> TermId {
        self.store.literal(Literal::String(characters(text.text())))
    }

    /// `None` if no carried theory has this name.
    pub(super) fn apply_carried(&mut self, call: &Call<'_>) -> Read<Option<Operand>> {
        let term = if let Some(literal) = constant(call.name, call.indices)? {
            call.arity(0..=0)?;
            self.store.literal(literal)
        } else if matches!(call.name, "seq.empty" | "seq.unit") && call.indices.is_empty() {
            return self.sequence(call).map(Some);
        } else if let Some(operator) = self.choose_operator(call) {
            self.carry(operator, call)?
        } else {
            return Ok(None);
        };
        Ok(Some(Operand::Term(term)))
    }

    /// `seq.empty` or `seq.unit`, whose sort may have to come from the context.
    fn sequence(&mut self, call: &Call<'_>) -> Read<Operand> {
        let length = usize::from(call.name == "seq.unit");
        call.arity(length..=length)?;
        let given = call.args.first().and_then(|element| self.known_sort(element));
        let element = match (call.result.map(|sort| self.store.sort(sort)), given) {
            (Some(Sort::Seq(element)), _) | (_, Some(element)) => element,
            (Some(Sort::Carried(CarriedSort::String)), _) if length == 0 => {
                return Ok(Operand::Term(self.store.literal(Literal::String(Vec::new()))));
            }
            (None, None) => return self.postpone(call),
            (Some(_), None) => return Err(call.whole.expected("a term that is no sequence")),
        };
        self.theory_sort(Sort::Seq(element)).map_err(|error| call.whole.error(error))?;
        let elements = self.settle_all(call.args, element)?;
        Ok(Operand::Term(self.store.sequence(&elements, element)))
    }

    /// The row that suits the arguments, or else the nearest, which will give the error.
    fn choose_operator(&self, call: &Call<'_>) -> Option<&'static Operator> {
        let mut rows: Vec<&Operator> = Operator::named(call.name).collect();
        let meaning = rows.first()?.meaning;
        if let Meaning::Sequence(_) = meaning {
            // Z3 takes a string for a sequence, and either name for both.
            rows.extend(Operator::all().iter().filter(|row| row.meaning == meaning));
        }
        let suits = |(&shape, arg): (&Shape, &Argument<'_>)| {
            self.known_sort(arg).is_none_or(|sort| admits(shape, self.store.sort(sort)))
        };
        rows.into_iter().min_by_key(|row| {
            let has_arity = row.form != Form::Fixed || row.parameters.len() == call.args.len();
            let has_sorts = row.parameters.iter().zip(call.args).all(suits);
            (row.indices != call.indices.len(), !has_arity, !has_sorts)
        })
    }

    fn carry(&mut self, operator: &'static Operator, call: &Call<'_>) -> Read<TermId> {
        let lacks_offset =
            operator.meaning == Meaning::Sequence(SequenceOp::IndexOf) && call.args.len() == 2;
        check_counts(operator, call, lacks_offset)?;
        let shape_at = |place: usize| operator.parameters[place.min(operator.parameters.len() - 1)];
        let mut subject = None;
        for (place, arg) in call.args.iter().enumerate() {
            if subject.is_none() && matches!(shape_at(place), Shape::Float | Shape::Seq) {
                subject = self.known_sort(arg);
            }
        }
        let mut terms = Terms::new();
        for (place, &arg) in call.args.iter().enumerate() {
            terms.push(self.carried_argument(shape_at(place), arg, call, &mut subject)?);
        }
        if lacks_offset {
            terms.push(self.store.int(0));
        }
        let sort = match self.sort_for(operator.result, call, subject)? {
            Some(sort) => sort,
            None => self.float_of_fields(call.whole, &terms)?,
        };
        if let Some(literal) = float_literal(self.store, operator, &terms, sort) {
            return Ok(self.store.literal(literal));
        }
        let indices: Vec<u32> =
            call.indices.iter().map(|&text| index(text)).collect::<Read<_>>()?;
        Ok(match (operator.form, &terms[..]) {
            (Form::LeftAssociative, &[only]) => only,
            (Form::Chainable, _) => {
                let links =
                    terms.windows(2).map(|pair| self.store.carry(operator, &[], pair, sort));
                let links: Terms = links.collect();
                self.store.and(&links)
            }
            _ => self.store.carry(operator, &indices, &terms, sort),
        })
    }

    /// `subject` is the sort of the floats or sequences among the arguments, once it is known.
    fn carried_argument(
        &mut self,
        shape: Shape,
        arg: Argument<'_>,
        call: &Call<'_>,
        subject: &mut Option<SortId>,
    ) -> Read<TermId> {
        let wanted = self.sort_for(shape, call, *subject)?;
        let term = self.settle(arg, wanted)?;
        let sort = self.store.sort_of(term);
        if !admits(shape, self.store.sort(sort)) {
            let expected = match shape {
                Shape::Float => "a floating-point sort",
                Shape::Seq => "a sequence sort",
                _ => "a bit-vector sort",
            };
            return Err(self.mismatch(arg.text, expected, sort));
        }
        if matches!(shape, Shape::Float | Shape::Seq) {
            *subject = Some(sort);
        }
        Ok(term)
    }

    /// The sort that a shape stands for, if the indices and the subject settle it.
    fn sort_for(
        &mut self,
        shape: Shape,
        call: &Call<'_>,
        subject: Option<SortId>,
    ) -> Read<Option<SortId>> {
        let Call { whole, indices, .. } = *call;
        let sort = match (shape, subject.map(|sort| self.store.sort(sort))) {
            (Shape::Bool, _) => Sort::Bool,
            (Shape::Int, _) => Sort::Int,
            (Shape::Real, _) => Sort::Real,
            (Shape::Str, _) => Sort::Carried(CarriedSort::String),
            (Shape::RegLan, _) => Sort::Carried(CarriedSort::RegLan),
            (Shape::Mode, _) => Sort::Carried(CarriedSort::RoundingMode),
            (Shape::Float | Shape::Seq, _) => return Ok(subject),
            (Shape::Element, Some(Sort::Seq(element))) => return Ok(Some(element)),
            (Shape::FloatBits, Some(Sort::Carried(CarriedSort::Float(format)))) => {
                Sort::BitVec(format.width())
            }
            (Shape::IndexedFloat, _) => {
                Sort::Carried(CarriedSort::Float(float_format(indices[0], indices[1])?))
            }
            (Shape::IndexedBits, _) => {
                let widths = indices.iter().map(|&text| index(text).map(u64::from));
                let width = numerals::width(widths.sum::<Read<u64>>()?);
                Sort::BitVec(width.map_err(|error| whole.error(error))?)
            }
            (Shape::Bits | Shape::FloatOfFields | Shape::Element | Shape::FloatBits, _) => {
                return Ok(None);
            }
        };
        Ok(Some(self.store.built_in_sort(sort)))
    }

    /// The sort of `(fp sign exponent significand)`.
    fn float_of_fields(&mut self, whole: Sexpr<'_>, fields: &[TermId]) -> Read<SortId> {
        let width = |place: usize| self.store.width(self.store.sort_of(fields[place])).unwrap_or(0);
        if width(0) != 1 {
            return Err(whole.error(Mistake::Invalid("a float's sign has one bit".to_owned())));
        }
        let format = checked_format(width(1).into(), u64::from(width(2)) + 1)
            .map_err(|error| whole.error(error))?;
        Ok(self.store.built_in_sort(Sort::Carried(CarriedSort::Float(format))))
    }
}

fn admits(shape: Shape, sort: Sort) -> bool {
    match shape {
        Shape::Bool => sort == Sort::Bool,
        Shape::Int => sort == Sort::Int,
        Shape::Real => matches!(sort, Sort::Int | Sort::Real),
        Shape::Str => sort == Sort::Carried(CarriedSort::String),
        Shape::RegLan => sort == Sort::Carried(CarriedSort::RegLan),
        Shape::Mode => sort == Sort::Carried(CarriedSort::RoundingMode),
        Shape::Bits | Shape::IndexedBits | Shape::FloatBits => matches!(sort, Sort::BitVec(_)),
        Shape::Float | Shape::IndexedFloat | Shape::FloatOfFields => {
            matches!(sort, Sort::Carried(CarriedSort::Float(_)))
        }
        Shape::Seq => matches!(sort, Sort::Seq(_)),
        Shape::Element => true,
    }
}

fn check_counts(operator: &Operator, call: &Call<'_>, lacks_offset: bool) -> Read<()> {
    let name = operator.name;
    if call.indices.len() != operator.indices {
        return Err(call.head.expected(&match operator.indices {
            0 => format!("`{name}` without indices"),
            count => format!("`(_ {name}{})`", " NUMERAL".repeat(count)),
        }));
    }
    let count = operator.parameters.len() - usize::from(lacks_offset);
    match operator.form {
        Form::Fixed => call.arity(count..=count),
        Form::LeftAssociative => call.arity(1..),
        Form::Chainable => call.arity(2..),
    }
}

fn index(text: Sexpr<'_>) -> Read<u32> {
    // Z3 reads an index as a signed 32-bit number.
    let too_large = |_| text.error(Mistake::Limit("an index must be below 2^31".to_owned()));
    i32::try_from(text.numeral()?).map(i32::unsigned_abs).map_err(too_large)
}
