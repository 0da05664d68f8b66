//! The theories that are only carried from the input to a solver: strings, regular expressions,
//! floats and sequences. No pass looks into their operators.
//!
//! A further theory of this kind needs its sorts here, their values in `literals`, and its rows
//! in `operators`.

mod literals;
mod operators;

use num_bigint::{BigInt, BigUint};

pub use literals::{FloatFormat, Literal, MAX_CHARACTER, RoundingMode};
pub use operators::{Domain, Form, Meaning, Operator, SequenceOp, Shape};

use super::{Op, OrderedSet, Sort, SortId, Store, TermId};

/// A carried sort that has no other sort inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CarriedSort {
    String,
    RegLan,
    RoundingMode,
    Float(FloatFormat),
}

impl CarriedSort {
    /// The sort that a plain name stands for.
    pub fn named(name: &str) -> Option<Self> {
        let float = |exponent, significand| Self::Float(FloatFormat { exponent, significand });
        Some(match name {
            "String" => Self::String,
            "RegLan" => Self::RegLan,
            "RoundingMode" => Self::RoundingMode,
            "Float16" => float(5, 11),
            "Float32" => float(8, 24),
            "Float64" => float(11, 53),
            "Float128" => float(15, 113),
            _ => return None,
        })
    }

    /// The number of values, if it is finite.
    pub fn cardinality(self) -> Option<BigUint> {
        match self {
            Self::String | Self::RegLan => None,
            Self::RoundingMode => Some(RoundingMode::ALL.len().into()),
            Self::Float(format) => Some(format.cardinality()),
        }
    }
}

/// An operator as a term uses it: with its indices, and at one choice of sorts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub operator: &'static Operator,
    pub indices: Vec<u32>,
    parameters: Vec<SortId>,
}

/// What the numbers in `Op::Literal` and `Op::Carried` refer to.
#[derive(Clone, Default)]
pub struct Tables {
    literals: OrderedSet<Literal>,
    instances: OrderedSet<Instance>,
}

impl Store {
    pub fn literal(&mut self, literal: Literal) -> TermId {
        let sort = self.built_in_sort(Sort::Carried(literal.sort()));
        let place = self.carried.literals.insert_full(literal).0;
        self.intern(Op::Literal(place as u32), &[], sort)
    }

    pub fn as_literal(&self, term: TermId) -> Option<&Literal> {
        let Op::Literal(place) = self.op(term) else { return None };
        Some(&self.carried.literals[place as usize])
    }

    /// Value number `number` of a sort. Numbers below its cardinality give different values.
    pub fn carried_value(&mut self, sort: CarriedSort, number: &BigUint) -> TermId {
        let literal = self.literal(Literal::numbered(sort, number));
        if sort != CarriedSort::RegLan {
            return literal;
        }
        let language = self.built_in_sort(Sort::Carried(sort));
        self.call("str.to_re", &[literal], language)
    }

    /// Applies a carried operator to arguments that the caller has checked against it.
    pub fn carry(
        &mut self,
        operator: &'static Operator,
        indices: &[u32],
        args: &[TermId],
        sort: SortId,
    ) -> TermId {
        let parameters = args.iter().map(|&arg| self.sort_of(arg)).collect();
        let instance = Instance { operator, indices: indices.to_vec(), parameters };
        let place = self.carried.instances.insert_full(instance).0;
        self.intern(Op::Carried(place as u32), args, sort)
    }

    /// Applies the operator of this name, which the table must have.
    fn call(&mut self, name: &str, args: &[TermId], sort: SortId) -> TermId {
        let operator = Operator::named(name).next().expect("the table has this operator");
        self.carry(operator, &[], args, sort)
    }

    /// The carried operator that `term` applies.
    pub fn instance(&self, term: TermId) -> Option<&Instance> {
        let Op::Carried(place) = self.op(term) else { return None };
        Some(&self.carried.instances[place as usize])
    }

    /// Whether evaluating `term` may need its value in the solver's model, so that a reduction
    /// has to observe it.
    pub fn needs_reported_value(&self, term: TermId) -> bool {
        self.instance(term).is_some_and(|Instance { operator, .. }| {
            operator.domain != Domain::Total || operator.meaning == Meaning::Asked
        })
    }

    /// The sequence of just these elements.
    pub fn sequence(&mut self, elements: &[TermId], element: SortId) -> TermId {
        let sort = self.built_in_sort(Sort::Seq(element));
        self.intern(Op::Sequence, elements, sort)
    }

    /// `(seq.len sequence)`.
    pub fn seq_len(&mut self, sequence: TermId) -> TermId {
        self.call("seq.len", &[sequence], SortId::INT)
    }

    /// `(seq.nth sequence index)`.
    pub fn seq_nth(&mut self, sequence: TermId, index: TermId) -> TermId {
        let sort = self.sort_of(sequence);
        let element = self.sequence_element(sort).unwrap_or(sort);
        self.call("seq.nth", &[sequence, index], element)
    }

    /// The condition under which the theory fixes the result of a carried application. Elsewhere
    /// the result is a function of the arguments that a model chooses.
    pub fn in_domain(&mut self, term: TermId) -> TermId {
        let Some(instance) = self.instance(term) else { return TermId::TRUE };
        let domain = instance.operator.domain;
        match (domain, &self.owned_args(term)[..]) {
            (Domain::Index, &[sequence, index]) => {
                let zero = self.int(0);
                let length = self.seq_len(sequence);
                let bounds = [self.le(zero, index), self.lt(index, length)];
                self.and(&bounds)
            }
            (Domain::Number, &[float]) => self.is_not("fp.isNaN", float),
            (Domain::Finite, &[float]) => self.is_finite(float),
            (Domain::NoOppositeZeros, &[left, right]) => {
                let cases = [
                    self.is_not("fp.isZero", left),
                    self.is_not("fp.isZero", right),
                    self.eq(left, right),
                ];
                self.or(&cases)
            }
            (Domain::FitsUnsigned | Domain::FitsSigned, &[mode, float]) => {
                let count = BigInt::from(1) << self.width(self.sort_of(term)).unwrap_or(1);
                let low: BigInt =
                    if domain == Domain::FitsSigned { -(&count >> 1u8) } else { BigInt::ZERO };
                let end = self.real((&low + count).into());
                let low = self.real(low.into());
                let rounded = self.call("fp.roundToIntegral", &[mode, float], self.sort_of(float));
                let value = self.call("fp.to_real", &[rounded], SortId::REAL);
                let conditions =
                    [self.is_finite(rounded), self.le(low, value), self.lt(value, end)];
                self.and(&conditions)
            }
            _ => TermId::TRUE,
        }
    }

    fn is_not(&mut self, predicate: &str, term: TermId) -> TermId {
        let holds = self.call(predicate, &[term], SortId::BOOL);
        self.not(holds)
    }

    fn is_finite(&mut self, float: TermId) -> TermId {
        let conditions = [self.is_not("fp.isNaN", float), self.is_not("fp.isInfinite", float)];
        self.and(&conditions)
    }
}
