//! Random values of each sort. The generator is seeded, so every run draws the same ones.

use std::rc::Rc;

use fastrand::Rng;
use num_traits::ToPrimitive;

use super::heap::{Heap, Value};
use crate::induction::program::Program;
use crate::induction::terms::Bank;
use crate::logic::{Map, Op, SortId, SymbolId};

/// A pool holds values of this many sizes, the smallest first.
pub const SIZES: usize = 8;
const VALUES_PER_SIZE: usize = 48;
/// Bounds a value of a datatype whose smallest values are huge.
const MAX_CELLS: u32 = 5000;

struct Constructor {
    symbol: SymbolId,
    /// Its place among all constructors.
    place: u32,
    fields: Vec<Field>,
    /// The depth of its smallest value.
    depth: usize,
}

#[derive(Clone, Copy)]
pub struct Field {
    selector: SymbolId,
    pub sort: SortId,
    pub is_recursive: bool,
}

/// The sort of a symbol's results, and their bounds.
#[derive(Clone, Copy)]
struct Results {
    sort: SortId,
    low: Value,
    high: Value,
}

pub struct Samples {
    pub rng: Rng,
    /// By sort; empty for one that is no datatype.
    constructors: Rc<[Vec<Constructor>]>,
    results: Map<SymbolId, Results>,
    pools: Map<SortId, Vec<Value>>,
    /// Integers and elements are drawn from at most this many.
    pub spread: usize,
    pub has_negatives: bool,
    /// Two bits for each constructor, which make it up to eight times as likely.
    pub favour: u64,
    cells: u32,
}

impl Samples {
    pub fn new(bank: &Bank, program: &Program) -> Self {
        let mut results = Map::default();
        for symbol in bank.symbols() {
            let declared = bank.symbol(symbol);
            let range = declared.range.as_deref();
            let low = range.and_then(|range| range.low.as_ref()?.to_i64()).unwrap_or(Value::MIN);
            let high = range.and_then(|range| range.high.as_ref()?.to_i64()).unwrap_or(Value::MAX);
            results.insert(symbol, Results { sort: declared.sort, low, high });
        }
        Self {
            rng: Rng::with_seed(0),
            constructors: constructors(bank, program).into(),
            results,
            pools: Map::default(),
            spread: 4,
            has_negatives: true,
            favour: 0,
            cells: 0,
        }
    }

    pub fn clear(&mut self) {
        self.pools.clear();
    }

    pub fn constructors_of(&self, sort: SortId) -> impl Iterator<Item = SymbolId> {
        self.constructors.get(sort.index()).into_iter().flatten().map(|own| own.symbol)
    }

    pub fn fields(&self, sort: SortId, constructor: SymbolId) -> &[Field] {
        let found = self.constructors[sort.index()].iter().find(|own| own.symbol == constructor);
        found.map_or(&[], |own| &own.fields)
    }

    /// The value nearest to `value` that `symbol` may give.
    pub fn within_range(&self, symbol: SymbolId, value: Value) -> Value {
        self.results.get(&symbol).map_or(value, |results| value.max(results.low).min(results.high))
    }

    /// The result of `symbol` that `hash` picks.
    pub fn result_of(&mut self, heap: &mut Heap, symbol: SymbolId, hash: u64) -> Value {
        let sort = self.results.get(&symbol).map_or(SortId::BOOL, |results| results.sort);
        let place = Rng::with_seed(hash).usize(..VALUES_PER_SIZE * SIZES / 2);
        let value = self.pool(heap, sort)[place];
        self.within_range(symbol, value)
    }

    /// One of some values that were drawn earlier, of at most this size, which is below `SIZES`.
    pub fn pick(&mut self, heap: &mut Heap, sort: SortId, size: usize) -> Value {
        let place = self.rng.usize(..VALUES_PER_SIZE * (size + 1));
        self.pool(heap, sort)[place]
    }

    fn pool(&mut self, heap: &mut Heap, sort: SortId) -> &[Value] {
        if !self.pools.contains_key(&sort) {
            let sizes = (0..VALUES_PER_SIZE * SIZES).map(|place| place / VALUES_PER_SIZE);
            let values = sizes.map(|size| self.draw(heap, sort, size)).collect();
            self.pools.insert(sort, values);
        }
        &self.pools[&sort]
    }

    /// A new value with about `size` recursive constructors.
    pub fn draw(&mut self, heap: &mut Heap, sort: SortId, size: usize) -> Value {
        self.cells = 0;
        self.part(heap, sort, size)
    }

    fn part(&mut self, heap: &mut Heap, sort: SortId, size: usize) -> Value {
        let all = self.constructors.clone();
        let constructors = all.get(sort.index()).map_or(&[][..], Vec::as_slice);
        self.cells += 1;
        if constructors.is_empty() || self.cells > MAX_CELLS {
            return self.scalar(heap, sort, size);
        }
        let least = constructors.iter().map(|constructor| constructor.depth).min();
        let is_recursive = |own: &Constructor| own.fields.iter().any(|field| field.is_recursive);
        let can_grow = size > 0 && constructors.iter().any(is_recursive);
        let fits = |own: &&Constructor| {
            if can_grow {
                is_recursive(own)
            } else {
                !is_recursive(own) || Some(own.depth) == least
            }
        };
        let favour = self.favour;
        let weight = |own: &Constructor| -> usize {
            1 << (favour.rotate_right(own.place.wrapping_mul(2)) & 3)
        };
        let mut choice =
            self.rng.usize(..constructors.iter().filter(fits).map(weight).sum::<usize>());
        let mut chosen = &constructors[0];
        for constructor in constructors.iter().filter(fits) {
            chosen = constructor;
            let Some(rest) = choice.checked_sub(weight(constructor)) else { break };
            choice = rest;
        }
        let mut left = size.saturating_sub(1);
        let mut recursive = chosen.fields.iter().filter(|field| field.is_recursive).count();
        let mut fields = Vec::new();
        for field in &chosen.fields {
            let share = if field.is_recursive {
                recursive -= 1;
                let share = if recursive == 0 { left } else { self.rng.usize(..=left) };
                left -= share;
                share
            } else if self.constructors[sort.index()].len() == 1 {
                self.rng.usize(..=size)
            } else {
                self.rng.usize(..self.spread)
            };
            let value = self.part(heap, field.sort, share);
            fields.push(self.within_range(field.selector, value));
        }
        heap.cell(Op::Construct(chosen.symbol), &fields)
    }

    fn scalar(&mut self, heap: &mut Heap, sort: SortId, size: usize) -> Value {
        let number = self.rng.usize(..self.spread.min(size + 2)).max(self.rng.usize(..=size));
        match sort {
            SortId::BOOL => self.rng.bool().into(),
            SortId::INT if self.has_negatives && self.rng.usize(..6) == 0 => -(number as Value),
            SortId::INT => number as Value,
            _ => heap.cell(Op::Element(number as u32), &[]),
        }
    }
}

fn constructors(bank: &Bank, program: &Program) -> Vec<Vec<Constructor>> {
    let mut all: Vec<Vec<Constructor>> = Vec::new();
    for sort in bank.sorts_from(0) {
        let field = |&selector: &SymbolId| {
            let own = bank.symbol(selector).sort;
            let is_recursive = own == sort || program.is_recursive_field(sort, own);
            Field { selector, sort: own, is_recursive }
        };
        let constructor = |&symbol: &SymbolId| Constructor {
            symbol,
            place: 0,
            fields: bank.selectors(symbol).iter().map(field).collect(),
            depth: usize::MAX,
        };
        all.push(bank.constructors(sort).iter().map(constructor).collect());
    }
    for (place, constructor) in all.iter_mut().flatten().enumerate() {
        constructor.place = place as u32;
    }
    let mut changed = true;
    while std::mem::take(&mut changed) {
        let depths: Vec<usize> = all
            .iter()
            .map(|own| own.iter().map(|constructor| constructor.depth).min().unwrap_or(0))
            .collect();
        for constructor in all.iter_mut().flatten() {
            let below = constructor.fields.iter().map(|field| depths[field.sort.index()]).max();
            let depth = below.unwrap_or(0).saturating_add(1);
            changed |= depth < constructor.depth;
            constructor.depth = depth;
        }
    }
    all
}
