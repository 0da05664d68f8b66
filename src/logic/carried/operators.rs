//! The table of carried operators. The reader, the printer, the back ends and the evaluator all
//! work from it.

use Shape::{
    Bits, Bool, Element, Float, FloatBits, FloatOfFields, IndexedBits, IndexedFloat, Int, Mode,
    Real, RegLan, Seq, Str,
};

/// What a parameter or a result must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Bool,
    Int,
    Real,
    Str,
    RegLan,
    Mode,
    /// A bit-vector of any width.
    Bits,
    /// A float, of one format throughout the application.
    Float,
    /// A sequence, of one sort throughout the application.
    Seq,
    /// An element of that sequence.
    Element,
    /// A float whose format the two indices give.
    IndexedFloat,
    /// A bit-vector as wide as the sum of the indices.
    IndexedBits,
    /// A float whose sign, exponent and significand are the arguments.
    FloatOfFields,
    /// A bit-vector as wide as the float among the arguments.
    FloatBits,
}

/// What further arguments mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Fixed,
    /// SMT-LIB's `:left-assoc`.
    LeftAssociative,
    /// SMT-LIB's `:chainable`.
    Chainable,
}

/// How the evaluator gets an operator's result on values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// It asks a solver.
    Asked,
    /// The application stands for itself, as a regular expression does.
    Itself,
    /// It works the result out, since the elements may be datatype values.
    Sequence(SequenceOp),
}

/// The operators that sequences and strings share.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SequenceOp {
    Concat,
    Length,
    Extract,
    At,
    Nth,
    Contains,
    PrefixOf,
    SuffixOf,
    IndexOf,
    Replace,
    ReplaceAll,
    Reverse,
    Update,
}

/// The arguments for which the theory fixes the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Total,
    /// An index within the sequence.
    Index,
    /// Any float but NaN.
    Number,
    Finite,
    NoOppositeZeros,
    /// A float that rounds to a value of the result's bit-vector sort.
    FitsUnsigned,
    FitsSigned,
}

/// One row of the table. A name may have several.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub name: &'static str,
    /// How many numerals follow the name in `(_ name ..)`.
    pub indices: usize,
    pub parameters: &'static [Shape],
    pub result: Shape,
    pub form: Form,
    pub meaning: Meaning,
    pub domain: Domain,
}

const fn op(name: &'static str, parameters: &'static [Shape], result: Shape) -> Operator {
    let meaning = if matches!(result, RegLan) { Meaning::Itself } else { Meaning::Asked };
    Operator {
        name,
        indices: 0,
        parameters,
        result,
        form: Form::Fixed,
        meaning,
        domain: Domain::Total,
    }
}

impl Operator {
    /// The rows for a name or for another spelling of it.
    pub fn named(name: &str) -> impl Iterator<Item = &'static Self> {
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, name)| name);
        OPERATORS.iter().filter(move |operator| operator.name == name)
    }

    pub fn all() -> &'static [Self] {
        OPERATORS
    }

    const fn indexed(self, indices: usize) -> Self {
        Self { indices, ..self }
    }

    const fn left_associative(self) -> Self {
        Self { form: Form::LeftAssociative, ..self }
    }

    const fn chainable(self) -> Self {
        Self { form: Form::Chainable, ..self }
    }

    const fn means(self, op: SequenceOp) -> Self {
        Self { meaning: Meaning::Sequence(op), ..self }
    }

    const fn on(self, domain: Domain) -> Self {
        Self { domain, ..self }
    }
}

/// Older spellings that clients still write, each with today's.
const ALIASES: &[(&str, &str)] = &[
    ("str.in.re", "str.in_re"),
    ("seq.in.re", "str.in_re"),
    ("str.to.re", "str.to_re"),
    ("seq.to.re", "str.to_re"),
    ("str.to.int", "str.to_int"),
    ("str.to-int", "str.to_int"),
    ("int.to.str", "str.from_int"),
    ("str.from-int", "str.from_int"),
    ("str.replaceall", "str.replace_all"),
    ("re.nostr", "re.none"),
    ("re.empty", "re.none"),
    ("re.complement", "re.comp"),
    ("to_ieee_bv", "fp.to_ieee_bv"),
];

static OPERATORS: &[Operator] = &[
    // Sequences. `seq.empty` and `seq.unit` are `Op::Sequence`.
    op("seq.++", &[Seq, Seq], Seq).means(SequenceOp::Concat).left_associative(),
    op("seq.len", &[Seq], Int).means(SequenceOp::Length),
    op("seq.extract", &[Seq, Int, Int], Seq).means(SequenceOp::Extract),
    op("seq.at", &[Seq, Int], Seq).means(SequenceOp::At),
    op("seq.nth", &[Seq, Int], Element).means(SequenceOp::Nth).on(Domain::Index),
    op("seq.contains", &[Seq, Seq], Bool).means(SequenceOp::Contains),
    op("seq.prefixof", &[Seq, Seq], Bool).means(SequenceOp::PrefixOf),
    op("seq.suffixof", &[Seq, Seq], Bool).means(SequenceOp::SuffixOf),
    op("seq.indexof", &[Seq, Seq, Int], Int).means(SequenceOp::IndexOf),
    op("seq.replace", &[Seq, Seq, Seq], Seq).means(SequenceOp::Replace),
    op("seq.replace_all", &[Seq, Seq, Seq], Seq).means(SequenceOp::ReplaceAll),
    op("seq.rev", &[Seq], Seq).means(SequenceOp::Reverse),
    op("seq.update", &[Seq, Int, Seq], Seq).means(SequenceOp::Update),
    // Strings.
    op("str.++", &[Str, Str], Str).means(SequenceOp::Concat).left_associative(),
    op("str.len", &[Str], Int).means(SequenceOp::Length),
    op("str.substr", &[Str, Int, Int], Str).means(SequenceOp::Extract),
    op("str.at", &[Str, Int], Str).means(SequenceOp::At),
    op("str.contains", &[Str, Str], Bool).means(SequenceOp::Contains),
    op("str.prefixof", &[Str, Str], Bool).means(SequenceOp::PrefixOf),
    op("str.suffixof", &[Str, Str], Bool).means(SequenceOp::SuffixOf),
    op("str.indexof", &[Str, Str, Int], Int).means(SequenceOp::IndexOf),
    op("str.replace", &[Str, Str, Str], Str).means(SequenceOp::Replace),
    op("str.replace_all", &[Str, Str, Str], Str).means(SequenceOp::ReplaceAll),
    op("str.rev", &[Str], Str).means(SequenceOp::Reverse),
    op("str.update", &[Str, Int, Str], Str).means(SequenceOp::Update),
    op("str.<", &[Str, Str], Bool).chainable(),
    op("str.<=", &[Str, Str], Bool).chainable(),
    op("str.is_digit", &[Str], Bool),
    op("str.to_code", &[Str], Int),
    op("str.from_code", &[Int], Str),
    op("str.to_int", &[Str], Int),
    op("str.from_int", &[Int], Str),
    op("str.to_lower", &[Str], Str),
    op("str.to_upper", &[Str], Str),
    op("seq.last_indexof", &[Str, Str], Int),
    op("str.in_re", &[Str, RegLan], Bool),
    op("str.indexof_re", &[Str, RegLan, Int], Int),
    op("str.replace_re", &[Str, RegLan, Str], Str),
    op("str.replace_re_all", &[Str, RegLan, Str], Str),
    // Regular expressions.
    op("str.to_re", &[Str], RegLan),
    op("re.none", &[], RegLan),
    op("re.all", &[], RegLan),
    op("re.allchar", &[], RegLan),
    op("re.range", &[Str, Str], RegLan),
    op("re.++", &[RegLan, RegLan], RegLan).left_associative(),
    op("re.union", &[RegLan, RegLan], RegLan).left_associative(),
    op("re.inter", &[RegLan, RegLan], RegLan).left_associative(),
    op("re.diff", &[RegLan, RegLan], RegLan).left_associative(),
    op("re.*", &[RegLan], RegLan),
    op("re.+", &[RegLan], RegLan),
    op("re.opt", &[RegLan], RegLan),
    op("re.comp", &[RegLan], RegLan),
    op("re.^", &[RegLan], RegLan).indexed(1),
    op("re.loop", &[RegLan], RegLan).indexed(2),
    op("re.loop", &[RegLan], RegLan).indexed(1),
    // Floats.
    op("fp", &[Bits, Bits, Bits], FloatOfFields),
    op("fp.abs", &[Float], Float),
    op("fp.neg", &[Float], Float),
    op("fp.add", &[Mode, Float, Float], Float),
    op("fp.sub", &[Mode, Float, Float], Float),
    op("fp.mul", &[Mode, Float, Float], Float),
    op("fp.div", &[Mode, Float, Float], Float),
    op("fp.fma", &[Mode, Float, Float, Float], Float),
    op("fp.sqrt", &[Mode, Float], Float),
    op("fp.rem", &[Float, Float], Float),
    op("fp.roundToIntegral", &[Mode, Float], Float),
    op("fp.min", &[Float, Float], Float).on(Domain::NoOppositeZeros),
    op("fp.max", &[Float, Float], Float).on(Domain::NoOppositeZeros),
    op("fp.leq", &[Float, Float], Bool).chainable(),
    op("fp.lt", &[Float, Float], Bool).chainable(),
    op("fp.geq", &[Float, Float], Bool).chainable(),
    op("fp.gt", &[Float, Float], Bool).chainable(),
    op("fp.eq", &[Float, Float], Bool).chainable(),
    op("fp.isNormal", &[Float], Bool),
    op("fp.isSubnormal", &[Float], Bool),
    op("fp.isZero", &[Float], Bool),
    op("fp.isInfinite", &[Float], Bool),
    op("fp.isNaN", &[Float], Bool),
    op("fp.isNegative", &[Float], Bool),
    op("fp.isPositive", &[Float], Bool),
    op("to_fp", &[IndexedBits], IndexedFloat).indexed(2),
    op("to_fp", &[Mode, Float], IndexedFloat).indexed(2),
    op("to_fp", &[Mode, Real], IndexedFloat).indexed(2),
    op("to_fp", &[Mode, Bits], IndexedFloat).indexed(2),
    op("to_fp_unsigned", &[Mode, Bits], IndexedFloat).indexed(2),
    op("fp.to_ubv", &[Mode, Float], IndexedBits).indexed(1).on(Domain::FitsUnsigned),
    op("fp.to_sbv", &[Mode, Float], IndexedBits).indexed(1).on(Domain::FitsSigned),
    op("fp.to_real", &[Float], Real).on(Domain::Finite),
    op("fp.to_ieee_bv", &[Float], FloatBits).on(Domain::Number),
];
