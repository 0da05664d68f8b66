//! The time and the formula sizes of each pass.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::{Halt, OrderedMap, Store, TermId};

#[derive(Default)]
struct Pass {
    runs: u64,
    time: Duration,
    /// Distinct subterms, and subterms when written out.
    sizes: Option<(u64, u64)>,
}

type Record = OrderedMap<&'static str, Pass>;

/// Clones share one record. The default records nothing.
#[derive(Clone, Default)]
pub struct Stats {
    passes: Option<Rc<RefCell<Record>>>,
    has_sizes: bool,
}

impl Stats {
    pub fn recording() -> Self {
        Self { has_sizes: true, ..Self::timing() }
    }

    /// Records only times, which costs next to nothing.
    pub fn timing() -> Self {
        Self { passes: Some(Rc::default()), has_sizes: false }
    }

    fn update(&self, pass: &'static str, change: impl FnOnce(&mut Pass)) {
        if let Some(passes) = &self.passes {
            change(passes.borrow_mut().entry(pass).or_default());
        }
    }

    pub fn time<T>(&self, pass: &'static str, work: impl FnOnce() -> T) -> T {
        let start = self.passes.as_ref().map(|_| Instant::now());
        let result = work();
        self.update(pass, |pass| {
            pass.runs += 1;
            pass.time += start.map(|start| start.elapsed()).unwrap_or_default();
        });
        result
    }

    /// Times a pass, and adds to the size of what it has produced.
    pub fn pass(
        &self,
        name: &'static str,
        store: &mut Store,
        work: impl FnOnce(&mut Store) -> Result<Vec<TermId>, Halt>,
    ) -> Result<Vec<TermId>, Halt> {
        let formulas = self.time(name, || work(store))?;
        self.produced(name, store, &formulas);
        Ok(formulas)
    }

    /// Adds to the size of what a pass has produced.
    pub fn produced(&self, pass: &'static str, store: &Store, formulas: &[TermId]) {
        if !self.has_sizes {
            return;
        }
        self.update(pass, |pass| {
            let (shared, written) = pass.sizes.get_or_insert_default();
            *shared += store.subterms(formulas).len() as u64;
            *written = written.saturating_add(store.tree_size(formulas));
        });
    }

    /// The milliseconds spent in each pass.
    pub fn times(&self) -> Vec<(&'static str, f64)> {
        let times = |passes: &OrderedMap<&'static str, Pass>| -> Vec<(&'static str, f64)> {
            passes.iter().map(|(&name, pass)| (name, pass.time.as_secs_f64() * 1e3)).collect()
        };
        self.passes.as_ref().map(|passes| times(&passes.borrow())).unwrap_or_default()
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(passes) = &self.passes else { return Ok(()) };
        writeln!(
            out,
            "{:<12}{:>8}{:>12}{:>12}{:>14}",
            "pass", "runs", "ms", "terms", "written out"
        )?;
        for (name, pass) in passes.borrow().iter() {
            write!(out, "{name:<12}{:>8}{:>12.2}", pass.runs, pass.time.as_secs_f64() * 1e3)?;
            match pass.sizes {
                Some((shared, written)) => writeln!(out, "{shared:>12}{written:>14}")?,
                None => writeln!(out)?,
            }
        }
        Ok(())
    }
}
