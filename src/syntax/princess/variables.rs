//! Names for the variables of a printed formula.

use crate::logic::{Op, Set, Store, TermId, TermMap};

const RESERVED: [&str; 9] = ["int", "nat", "bool", "mod", "bv", "signed", "inf", "true", "false"];

/// Hands out identifiers that hide neither each other nor a symbol of the formula.
pub struct Namer {
    taken: Set<String>,
}

impl Namer {
    pub fn new(store: &Store, terms: &[TermId]) -> Self {
        let mut taken: Set<String> = RESERVED.into_iter().map(str::to_owned).collect();
        for &term in terms {
            if let Some(symbol) = store.op(term).symbol() {
                let name = &store.symbol(symbol).name;
                let is_tester = matches!(store.op(term), Op::Test(_));
                taken.insert(if is_tester { format!("is_{name}") } else { name.clone() });
            }
        }
        Self { taken }
    }

    /// A new identifier that resembles `wish`.
    pub fn fresh(&mut self, wish: &str) -> String {
        let is_legal = |letter: &char| letter.is_alphanumeric() || matches!(letter, '_' | '\'');
        let mut stem: String = wish.chars().take_while(is_legal).collect();
        if !stem.starts_with(char::is_alphabetic) {
            stem = "x".to_owned();
        }
        let mut name = stem.clone();
        let mut number = 0;
        while !self.taken.insert(name.clone()) {
            number += 1;
            name = format!("{stem}{number}");
        }
        name
    }

    /// A name for each variable among `terms`.
    pub fn variables(&mut self, store: &Store, terms: &[TermId]) -> TermMap<String> {
        let variables = terms.iter().filter(|&&term| matches!(store.op(term), Op::Variable(_)));
        variables.map(|&variable| (variable, self.fresh(store.name_of(variable)))).collect()
    }
}
