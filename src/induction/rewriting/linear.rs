//! Refutes small systems of linear integer constraints, by Fourier-Motzkin elimination.

use crate::induction::terms::Polynomial;
use crate::logic::TermId;

const MAX_ROWS: usize = 150;
const MAX_DISEQUATIONS: usize = 4;

#[derive(Clone, Default)]
pub struct System {
    /// Each is at least zero.
    pub inequalities: Vec<Polynomial>,
    /// None is zero.
    pub disequations: Vec<Polynomial>,
}

impl System {
    /// Whether there is evidently no solution once `extra` is at least zero too.
    pub fn excludes(&self, extra: &[Polynomial]) -> bool {
        let mut rows = [&self.inequalities, extra].concat();
        if is_infeasible(rows.clone()) {
            return true;
        }
        for nonzero in self.disequations.iter().take(MAX_DISEQUATIONS) {
            let above = Polynomial::constant(-1).plus(1, nonzero);
            let (Some(above), Some(below)) = (above, nonzero.complement()) else { continue };
            let is_open = |side: &Polynomial| {
                !is_infeasible([&rows[..], std::slice::from_ref(side)].concat())
            };
            match (is_open(&above), is_open(&below)) {
                (false, false) => return true,
                (true, false) => rows.push(above),
                (false, true) => rows.push(below),
                (true, true) => {}
            }
        }
        false
    }
}

fn is_infeasible(mut rows: Vec<Polynomial>) -> bool {
    loop {
        if rows.iter().any(|row| row.monomials.is_empty() && row.constant < 0) {
            return true;
        }
        let Some(atom) = cheapest_atom(&rows).filter(|_| rows.len() <= MAX_ROWS) else {
            return false;
        };
        let (involved, mut rest): (Vec<Polynomial>, Vec<Polynomial>) =
            rows.into_iter().partition(|row| row.coefficient(atom) != 0);
        for lower in involved.iter().filter(|row| row.coefficient(atom) > 0) {
            for upper in involved.iter().filter(|row| row.coefficient(atom) < 0) {
                let sum = Polynomial::default()
                    .plus(-upper.coefficient(atom), lower)
                    .and_then(|scaled| scaled.plus(lower.coefficient(atom), upper));
                if let Some(row) = sum.map(Polynomial::tightened)
                    && !rest.contains(&row)
                {
                    rest.push(row);
                }
            }
        }
        rows = rest;
    }
}

/// The atom whose elimination makes the fewest rows.
fn cheapest_atom(rows: &[Polynomial]) -> Option<TermId> {
    let mut best: Option<(usize, TermId)> = None;
    for atom in rows.iter().flat_map(Polynomial::atoms) {
        let lower = rows.iter().filter(|row| row.coefficient(atom) > 0).count();
        let upper = rows.iter().filter(|row| row.coefficient(atom) < 0).count();
        if lower * upper <= 1 {
            return Some(atom);
        } else if best.is_none_or(|(cost, _)| lower * upper < cost) {
            best = Some((lower * upper, atom));
        }
    }
    best.map(|(_, atom)| atom)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::logic::{SortId, Store};

    #[test]
    fn a_disequation_makes_a_bound_strict() {
        let mut store = Store::default();
        let [x, y] =
            ["x", "y"].map(|name| Polynomial::atom(store.fresh_constant(name, SortId::INT)));
        let gap = y.clone().plus(-1, &x).unwrap();
        let y_at_most_zero = [Polynomial::default().plus(-1, &y).unwrap()];
        let mut system = System { inequalities: vec![x, gap.clone()], disequations: Vec::new() };
        assert!(!system.excludes(&y_at_most_zero));
        system.disequations.push(gap);
        assert!(system.excludes(&y_at_most_zero));
    }
}
