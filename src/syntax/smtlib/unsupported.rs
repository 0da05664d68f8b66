//! The sorts, operators and commands of Z3 and cvc5 that the reader refuses, so that it can say
//! what they are. It asks only about names that have no other meaning.

/// The theory or extension that a sort belongs to.
pub fn unsupported_sort(name: &str) -> Option<&'static str> {
    Some(match name {
        "Char" | "Unicode" => "characters",
        "Bag" => "bags",
        "Relation" | "Table" => "relations and tables",
        "FiniteField" => "finite fields",
        "FiniteDomain" => "Z3's finite domains",
        "->" => "higher-order functions",
        "Complex" => "complex numbers",
        "Proof" => "proof terms",
        _ => return None,
    })
}

/// The theory or extension that a function or binder belongs to.
pub fn unsupported_function(name: &str) -> Option<&'static str> {
    Some(match name {
        "@" | "lambda" | "as-array" | "nullable.lift" => "higher-order functions",
        "seq.map" | "seq.mapi" | "seq.foldl" | "seq.foldli" | "seq.fold_left" | "set.map"
        | "set.filter" | "set.fold" | "set.all" | "set.some" => "higher-order functions",
        "choice" | "witness" => "choice terms",
        "par" => "`par` outside the declaration of a datatype",
        "char" | "Char" => "characters",
        "to_fp_bv" | "to_fp_fp" | "to_fp_real" | "to_fp_signed" => {
            "this operator on floating-point numbers"
        }
        "bag" => "bags",
        "pto" | "sep" | "wand" => "separation logic",
        "exp" | "sqrt" | "sin" | "cos" | "tan" | "csc" | "sec" | "cot" | "asin" | "acos"
        | "atan" | "atan2" | "arctan2" | "arcsin" | "arccos" | "arctan" | "arccsc" | "arcsec"
        | "arccot" | "sinh" | "cosh" | "tanh" | "asinh" | "acosh" | "atanh" | "pi" | "real.pi"
        | "euler" => "transcendental functions",
        "root-obj" | "real_algebraic_number" => "algebraic numbers as literals",
        "transitive-closure" => "transitive closures",
        "default" | "eqrange" | "card" | "set-has-size" => "this operator on arrays",
        "int.log2" | "int.ispow2" | "piand" | "band" | "shl" | "ashr" | "lshr" => {
            "this operator on integers"
        }
        "div0" | "mod0" | "rem0" | "/0" | "^0" | "bvudiv0" | "bvurem0" | "bvsdiv0" | "bvsrem0"
        | "bvsmod0" => "Z3's functions for undefined results",
        "bit0" | "bit1" | "bvcarry" | "bvxor3" | "carry" | "xor3" | "@bit" | "@bvsize" => {
            "this operator on bit-vectors"
        }
        "dt.size" | "dt.height_bound" => "cvc5's measures; `_size` counts constructors",
        "fmf.card" => "bounds on the size of a sort",
        _ => match name.split_once('.')?.0 {
            "str" | "re" => "this operator on strings",
            "char" => "characters",
            "seq" => "this operator on sequences",
            "fp" => "this operator on floating-point numbers",
            "set" => "this operator on sets",
            "bag" => "bags",
            "rel" | "table" => "relations and tables",
            "complex" => "complex numbers",
            "ff" => "finite fields",
            "sep" => "separation logic",
            _ => return None,
        },
    })
}

/// How to write an operator that means nothing without its indices or its sort.
pub fn misused_operator(name: &str) -> Option<String> {
    let indices = match name {
        "const" => return Some("((as const (Array INDEX ELEMENT)) VALUE)".to_owned()),
        "is" => "CONSTRUCTOR",
        "update" | "update-field" => "SELECTOR",
        "map" => "FUNCTION",
        "extract" => "HIGH LOW",
        "+zero" | "-zero" | "+oo" | "-oo" | "NaN" => "EXPONENT SIGNIFICAND",
        "pble" | "pbge" | "pbeq" => "BOUND WEIGHT ...",
        "zero_extend"
        | "sign_extend"
        | "repeat"
        | "rotate_left"
        | "rotate_right"
        | "int2bv"
        | "nat2bv"
        | "int_to_bv"
        | "bit2bool"
        | "iand"
        | "divisible"
        | "at-most"
        | "at-least"
        | "array-ext"
        | "tuple.select"
        | "tuple.update"
        | "tuple.project"
        | "partial-order"
        | "linear-order"
        | "tree-order"
        | "piecewise-linear-order" => "NUMERAL",
        _ => return None,
    };
    Some(format!("(_ {name} {indices})"))
}

/// The extension that a command belongs to.
pub fn unsupported_command(name: &str) -> Option<&'static str> {
    Some(match name {
        "minimize" | "maximize" | "assert-soft" | "get-objectives" | "set-initial-value" => {
            "optimisation"
        }
        "synth-fun" | "synth-inv" | "constraint" | "inv-constraint" | "assume" | "check-synth"
        | "check-synth-next" | "find-synth" | "find-synth-next" | "set-feature" => "SyGuS",
        "declare-heap" => "separation logic",
        "declare-oracle-fun" => "oracles",
        "declare-pool" => "instantiation pools",
        _ => return None,
    })
}
