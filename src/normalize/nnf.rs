//! Negation normal form. Each subformula is converted once per sign, so sharing survives.

use crate::logic::{Halt, Op, SortId, Store, TermId, TermMap, Terms};

pub fn negation_normal_form(store: &mut Store, formulas: &[TermId]) -> Result<Vec<TermId>, Halt> {
    // For each formula, its normal form and that of its negation.
    let mut forms: TermMap<[TermId; 2]> = TermMap::default();
    for &formula in
        store.subterms_where(formulas, |term| store.sort_of(term) == SortId::BOOL).keys()
    {
        store.checkpoint()?;
        let args = store.owned_args(formula);
        let signed = |sign: usize| -> Terms { args.iter().map(|&arg| forms[arg][sign]).collect() };
        let both = match (store.op(formula), &args[..]) {
            (Op::Not, &[inner]) => [forms[inner][1], forms[inner][0]],
            (Op::And, _) => [store.and(&signed(0)), store.or(&signed(1))],
            (Op::Or, _) => [store.or(&signed(0)), store.and(&signed(1))],
            (Op::Ite, &[condition, then, otherwise]) => {
                by_cases(store, forms[condition], forms[then], forms[otherwise])
            }
            // A selector of sort `Bool` is a function here, and its flat equation stays whole.
            (Op::Eq, &[left, right])
                if forms.contains(left) && !matches!(store.op(left), Op::Select(_)) =>
            {
                by_cases(store, forms[left], forms[right], [forms[right][1], forms[right][0]])
            }
            _ => [formula, store.not(formula)],
        };
        forms.insert(formula, both);
    }
    Ok(formulas.iter().map(|&formula| forms[formula][0]).collect())
}

fn by_cases(
    store: &mut Store,
    condition: [TermId; 2],
    then: [TermId; 2],
    otherwise: [TermId; 2],
) -> [TermId; 2] {
    [0, 1].map(|sign| {
        let cases =
            [store.or(&[condition[1], then[sign]]), store.or(&[condition[0], otherwise[sign]])];
        store.and(&cases)
    })
}
