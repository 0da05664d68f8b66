//! The names that a script may not declare, even between bars. Z3 skips a declaration that it
//! rejects, with every assertion that uses it, and may then answer `sat`.
//!
//! The lists are those of Z3 5.5, cvc5 1.4 and Yices 2.6.

use std::sync::LazyLock;

use crate::logic::Map;

/// Words of the grammar, commands, and the sorts and operators of the common theories.
const IN_ANY_LOGIC: &str = "
    _ ! as let exists forall lambda match par choice case-def root-obj
    BINARY DECIMAL HEXADECIMAL NUMERAL STRING assert echo exit pop push reset reset-assertions
    true false not and or xor => = distinct ite if iff implies
    + - * / ** ^ ~ < <= > >= div mod rem abs divisible to_real to_int is_int
    /_total div_total mod_total int.log2 int.pow2 piand pi euler exp sin cos tan sqrt
    select store const default map union intersection complement subset setminus eqrange ->
    concat extract repeat zero_extend sign_extend rotate_left rotate_right
    int2bv nat2bv int_to_bv ubv_to_int sbv_to_int
    fp RNE RNA RTP RTN RTZ roundNearestTiesToAway roundNearestTiesToEven
    roundTowardNegative roundTowardPositive roundTowardZero
    Bool Int Real Array BitVec String RegLan Seq Set FloatingPoint RoundingMode
    Float16 Float32 Float64 Float128 Complex bool Proof";

const PREFIXES: [&str; 12] = [
    "@",
    ".",
    "bv",
    "str.",
    "re.",
    "seq.",
    "fp.",
    "check-sat",
    "declare-",
    "define-",
    "get-",
    "set-",
];

const SORTS_IN_ANY_LOGIC: &str = "Relation Table";

/// The solvers' own theories, which only the logic `ALL` has.
const IN_ALL: &str = "
    arccos arccot arccsc arcsec arcsin arctan cot csc sec real.pi
    char.is_digit char.to_int sep pto wand tuple
    bag bag.all bag.card bag.choose bag.count bag.difference_remove bag.difference_subtract
    bag.empty bag.filter bag.fold bag.inter_min bag.map bag.member bag.partition bag.setof
    bag.some bag.subbag bag.union_disjoint bag.union_max
    nullable.is_null nullable.is_some nullable.lift nullable.some nullable.val
    rel.aggr rel.group rel.iden rel.join rel.join_image rel.product rel.project rel.table_join
    rel.tclosure rel.transpose table.aggr table.group table.join table.product table.project
    set.all set.card set.choose set.complement set.comprehension set.difference set.empty
    set.filter set.fold set.in set.insert set.inter set.intersect set.is_empty set.is_singleton
    set.map set.member set.minus set.range set.singleton set.size set.some set.subset set.union
    set.universe";

/// Z3 accepts most declarations of these in `ALL`, and then applies its own function instead.
const FUNCTIONS_IN_ALL: &str = "
    acos acosh arctan2 asin asinh atan atan2 atanh cosh sinh tanh ln log /0
    array-ext ext_rotate_left ext_rotate_right mkbv int.to.str partial-order tree-order
    complex.imag complex.make complex.real";

const SORTS_IN_ALL: &str = "FiniteSet RegEx StringSequence Unicode UnitTuple";

/// Whether a constructor or a selector may have this name, though a function may not.
pub fn is_free_for_members(name: &str) -> bool {
    name == "tuple"
}

/// The names that are not to be declared in one namespace. cvc5 keeps its operators' names from
/// sorts too.
#[derive(Clone, Copy, Default)]
pub struct Reserved {
    pub is_for_sorts: bool,
    /// The script's logic is `ALL`.
    pub has_all_theories: bool,
}

/// Each list's words, with the list.
static WORDS: LazyLock<Map<&str, List>> = LazyLock::new(|| {
    let lists = [
        (IN_ANY_LOGIC, List::InAnyLogic),
        (SORTS_IN_ANY_LOGIC, List::SortsInAnyLogic),
        (IN_ALL, List::InAll),
        (FUNCTIONS_IN_ALL, List::FunctionsInAll),
        (SORTS_IN_ALL, List::SortsInAll),
    ];
    lists
        .into_iter()
        .flat_map(|(text, list)| text.split_whitespace().map(move |word| (word, list)))
        .collect()
});

#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    InAnyLogic,
    SortsInAnyLogic,
    InAll,
    FunctionsInAll,
    SortsInAll,
}

impl Reserved {
    pub fn contains(self, name: &str) -> bool {
        match WORDS.get(name) {
            Some(List::InAnyLogic) => true,
            Some(List::SortsInAnyLogic) => self.is_for_sorts,
            Some(List::InAll) => self.has_all_theories,
            Some(List::SortsInAll) => self.has_all_theories && self.is_for_sorts,
            Some(List::FunctionsInAll) => false,
            None => {
                let looks_negative = matches!(name.as_bytes(), [b'-', b'0'..=b'9', ..]);
                looks_negative || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
            }
        }
    }

    /// Whether a name that a constant may have is kept from functions.
    pub fn contains_function(self, name: &str) -> bool {
        self.has_all_theories && WORDS.get(name) == Some(&List::FunctionsInAll)
    }
}
