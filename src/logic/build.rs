//! Shorthands for making well-sorted terms. They fold only what is plain at a glance.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;

use super::signature::QuantifierAttributes;
use super::{BitOp, Op, Range, Sort, SortId, Store, SymbolId, SymbolKind, TermId, Terms};

/// A quantifier's variables, body and patterns.
type QuantifierParts<'a> = (&'a [TermId], TermId, &'a [TermId]);

impl Store {
    pub fn int(&mut self, value: impl Into<BigInt>) -> TermId {
        self.integer_of(value.into(), SortId::INT)
    }

    /// A literal of sort `Int` or `Real`.
    pub fn number(&mut self, value: BigRational, sort: SortId) -> TermId {
        if sort == SortId::REAL { self.real(value) } else { self.int(value.to_integer()) }
    }

    /// The bit-vector literal for `value` modulo two to the `width`.
    pub fn bit_vector(&mut self, value: &BigInt, width: u32) -> TermId {
        let sort = self.built_in_sort(Sort::BitVec(width));
        self.integer_of(value.mod_floor(&(BigInt::from(1) << width)), sort)
    }

    /// Applies a symbol of any kind.
    pub fn apply(&mut self, symbol: SymbolId, args: &[TermId]) -> TermId {
        let op = match self.symbol(symbol).kind {
            SymbolKind::Function => Op::Apply(symbol),
            SymbolKind::Variable => Op::Variable(symbol),
            SymbolKind::Constructor { .. } => Op::Construct(symbol),
            SymbolKind::Selector { .. } => Op::Select(symbol),
            SymbolKind::Measure(_) => Op::Measure(symbol),
        };
        self.intern(op, args, self.symbol(symbol).sort)
    }

    pub fn fresh_constant(&mut self, name: &str, sort: SortId) -> TermId {
        let symbol = self.fresh(name, Vec::new(), sort);
        self.apply(symbol, &[])
    }

    /// A new constant with the sort and the range of `selector`'s results.
    pub fn fresh_field(&mut self, name: &str, selector: SymbolId) -> TermId {
        let sort = self.symbol(selector).sort;
        let symbol = self.fresh(name, Vec::new(), sort);
        self.symbol_mut(symbol).range = self.symbol(selector).range.clone();
        self.apply(symbol, &[])
    }

    pub fn fresh_variable(&mut self, name: &str, sort: SortId) -> TermId {
        let symbol = self.fresh(name, Vec::new(), sort);
        self.symbol_mut(symbol).kind = SymbolKind::Variable;
        self.apply(symbol, &[])
    }

    /// The name of a constant or variable.
    pub fn name_of(&self, term: TermId) -> &str {
        match self.op(term) {
            Op::Apply(symbol) | Op::Variable(symbol) => &self.symbol(symbol).name,
            _ => "t",
        }
    }

    pub fn test(&mut self, constructor: SymbolId, term: TermId) -> TermId {
        self.intern(Op::Test(constructor), &[term], SortId::BOOL)
    }

    /// Each selector of `constructor`, applied to `term`.
    pub fn fields(&mut self, constructor: SymbolId, term: TermId) -> Terms {
        let selectors = self.selectors(constructor).to_vec();
        selectors.into_iter().map(|selector| self.apply(selector, &[term])).collect()
    }

    /// `c(sel_1(term), .., sel_n(term))`, which equals `term` if that starts with `c`.
    pub fn rebuilt(&mut self, constructor: SymbolId, term: TermId) -> TermId {
        let fields = self.fields(constructor, term);
        self.apply(constructor, &fields)
    }

    /// What a measure's definition gives for `constructor` applied to `fields`.
    pub fn measure_sum(
        &mut self,
        measure: SymbolId,
        constructor: SymbolId,
        fields: &[TermId],
    ) -> TermId {
        let case = self.measure_cases(measure)[self.position(constructor)].clone();
        let mut parts = Terms::new();
        for (&part, &field) in case.fields.iter().zip(fields) {
            if let Some(part) = part {
                parts.push(self.apply(part, &[field]));
            }
        }
        if case.weight > 0 {
            parts.insert(0, self.int(case.weight));
        }
        self.sum(&parts)
    }

    pub fn not(&mut self, formula: TermId) -> TermId {
        match self.op(formula) {
            Op::Bool(value) => TermId::of_bool(!value),
            Op::Not => self.args(formula)[0],
            _ => self.intern(Op::Not, &[formula], SortId::BOOL),
        }
    }

    /// `formula` if `positive`, or else its negation.
    pub fn signed(&mut self, formula: TermId, positive: bool) -> TermId {
        if positive { formula } else { self.not(formula) }
    }

    /// A literal's atom, and whether it is positive.
    pub fn atom_of(&self, literal: TermId) -> (TermId, bool) {
        if self.op(literal) == Op::Not { (self.args(literal)[0], false) } else { (literal, true) }
    }

    pub fn and(&mut self, formulas: &[TermId]) -> TermId {
        self.junction(Op::And, formulas)
    }

    pub fn or(&mut self, formulas: &[TermId]) -> TermId {
        self.junction(Op::Or, formulas)
    }

    /// `And` or `Or`, without the arguments that are `true` or `false`.
    pub fn junction(&mut self, op: Op, formulas: &[TermId]) -> TermId {
        if formulas.len() > 1 && formulas.iter().all(|formula| formula.as_bool().is_none()) {
            return self.intern(op, formulas, SortId::BOOL);
        }
        let neutral = TermId::of_bool(op == Op::And);
        let decisive = TermId::of_bool(op != Op::And);
        if formulas.contains(&decisive) {
            return decisive;
        }
        let rest: Terms = formulas.iter().copied().filter(|&formula| formula != neutral).collect();
        match rest[..] {
            [] => neutral,
            [only] => only,
            _ => self.intern(op, &rest, SortId::BOOL),
        }
    }

    pub fn implies(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let negated = self.not(premise);
        self.or(&[negated, conclusion])
    }

    pub fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        match condition.as_bool() {
            Some(true) => then,
            Some(false) => otherwise,
            None if then == otherwise => then,
            None => self.intern(Op::Ite, &[condition, then, otherwise], self.sort_of(then)),
        }
    }

    pub fn eq(&mut self, left: TermId, right: TermId) -> TermId {
        self.intern(Op::Eq, &[left, right], SortId::BOOL)
    }

    pub fn ne(&mut self, left: TermId, right: TermId) -> TermId {
        let equal = self.eq(left, right);
        self.not(equal)
    }

    pub fn distinct(&mut self, terms: &[TermId]) -> TermId {
        match *terms {
            [] | [_] => TermId::TRUE,
            [left, right] => self.ne(left, right),
            _ => self.intern(Op::Distinct, terms, SortId::BOOL),
        }
    }

    pub fn forall(&mut self, variables: &[TermId], body: TermId, patterns: &[TermId]) -> TermId {
        if variables.is_empty() || body.as_bool().is_some() {
            return body;
        }
        let args = [variables, &[body], patterns].concat();
        self.intern(Op::Forall(variables.len() as u32), &args, SortId::BOOL)
    }

    pub fn exists(&mut self, variables: &[TermId], body: TermId, patterns: &[TermId]) -> TermId {
        let negated = self.not(body);
        let universal = self.forall(variables, negated, patterns);
        self.not(universal)
    }

    pub fn pattern(&mut self, terms: &[TermId]) -> TermId {
        self.intern(Op::Pattern, terms, SortId::BOOL)
    }

    pub fn quantifier(&self, term: TermId) -> Option<QuantifierParts<'_>> {
        let Op::Forall(count) = self.op(term) else { return None };
        let (variables, rest) = self.args(term).split_at(count as usize);
        Some((variables, rest[0], &rest[1..]))
    }

    /// Gives a `:qid` and a `:weight` to the quantifier that binds `variables`.
    pub fn set_attributes(&mut self, variables: &[TermId], id: Option<&str>, weight: Option<u32>) {
        if id.is_none() && weight.is_none() {
            return;
        }
        for &variable in variables {
            let attributes = QuantifierAttributes { id: id.map(str::to_owned), weight };
            self.attributes.insert(variable, attributes);
        }
    }

    /// The attributes of the quantifier that binds `variables`.
    pub fn attributes(&self, variables: &[TermId]) -> Option<&QuantifierAttributes> {
        variables.iter().find_map(|variable| self.attributes.get(variable))
    }

    /// An operator whose result has the sort of its first argument.
    pub fn operation(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.intern(op, args, self.sort_of(args[0]))
    }

    /// The sum of any number of terms; 0 for none.
    pub fn sum(&mut self, terms: &[TermId]) -> TermId {
        match *terms {
            [] => self.int(0),
            [only] => only,
            _ => self.operation(Op::Add, terms),
        }
    }

    pub fn neg(&mut self, term: TermId) -> TermId {
        match self.as_rational(term) {
            Some(value) => self.number(-value, self.sort_of(term)),
            None => self.operation(Op::Neg, &[term]),
        }
    }

    pub fn sub(&mut self, left: TermId, right: TermId) -> TermId {
        let negated = self.neg(right);
        self.sum(&[left, negated])
    }

    pub fn scaled(&mut self, factor: impl Into<BigInt>, term: TermId) -> TermId {
        let factor: BigInt = factor.into();
        if factor == BigInt::from(1) {
            return term;
        }
        let factor = self.number(factor.into(), self.sort_of(term));
        self.operation(Op::Mul, &[factor, term])
    }

    pub fn abs(&mut self, term: TermId) -> TermId {
        let zero = self.number(BigInt::ZERO.into(), self.sort_of(term));
        let positive = self.le(zero, term);
        let negated = self.neg(term);
        self.ite(positive, term, negated)
    }

    pub fn le(&mut self, left: TermId, right: TermId) -> TermId {
        self.intern(Op::Le, &[left, right], SortId::BOOL)
    }

    pub fn lt(&mut self, left: TermId, right: TermId) -> TermId {
        self.intern(Op::Lt, &[left, right], SortId::BOOL)
    }

    /// `term mod modulus = residue`.
    pub fn congruent(&mut self, term: TermId, residue: BigInt, modulus: BigInt) -> TermId {
        if modulus == BigInt::from(1) {
            return TermId::TRUE;
        }
        let residue = self.int(residue.mod_floor(&modulus));
        let modulus = self.int(modulus);
        let remainder = self.operation(Op::Mod, &[term, modulus]);
        self.eq(remainder, residue)
    }

    pub fn in_range(&mut self, term: TermId, range: &Range) -> TermId {
        let mut bounds = Terms::new();
        if let Some(low) = &range.low {
            let low = self.int(low.clone());
            bounds.push(self.le(low, term));
        }
        if let Some(high) = &range.high {
            let high = self.int(high.clone());
            bounds.push(self.le(term, high));
        }
        self.and(&bounds)
    }

    /// That `term` is within the bounds declared for `symbol`'s results.
    pub fn in_range_of(&mut self, term: TermId, symbol: SymbolId) -> TermId {
        match self.symbol(symbol).range.clone() {
            Some(range) => self.in_range(term, &range),
            None => TermId::TRUE,
        }
    }

    pub fn read(&mut self, array: TermId, index: TermId) -> TermId {
        let sort = self.sort_of(array);
        let element = self.array_sorts(sort).map_or(sort, |(_, element)| element);
        self.intern(Op::Read, &[array, index], element)
    }

    /// A constant array after these writes of index and element, the earliest first.
    pub fn filled_array(
        &mut self,
        sort: SortId,
        default: TermId,
        writes: impl IntoIterator<Item = [TermId; 2]>,
    ) -> TermId {
        let mut array = self.intern(Op::ConstArray, &[default], sort);
        for [index, element] in writes {
            array = self.operation(Op::Write, &[array, index, element]);
        }
        array
    }

    /// The writes that `array` consists of, the latest first, and the array below them.
    pub fn writes(&self, mut array: TermId) -> (Vec<[TermId; 2]>, TermId) {
        let mut writes = Vec::new();
        while let (Op::Write, &[inner, index, element]) = (self.op(array), self.args(array)) {
            writes.push([index, element]);
            array = inner;
        }
        (writes, array)
    }

    /// A bit-vector operator whose result has `width` bits.
    pub fn bits(&mut self, op: Op, args: &[TermId], width: u32) -> TermId {
        let sort = self.built_in_sort(Sort::BitVec(width));
        self.intern(op, args, sort)
    }

    /// The unsigned value of a bit-vector.
    pub fn natural(&mut self, bits: TermId) -> TermId {
        match self.as_integer(bits).cloned() {
            Some(value) => self.int(value),
            None => self.intern(Op::Bits(BitOp::ToNat), &[bits], SortId::INT),
        }
    }
}
