//! Looks for values that satisfy the top-level disequalities: most constrained term first, then a
//! tabu search. The result is only a suggestion, which the rest of the problem may refuse.

use crate::datatypes::{Facts, Values};
use crate::logic::{Halt, Op, SortId, Store, TermId};
use crate::simplify::{DisequalityGraph, Pigeonholes};

const MAX_COLOURS: u64 = 4096;
const MAX_CELLS: usize = 20_000_000;
/// Solvers need no help with fewer terms.
const MIN_VERTICES: usize = 8;
/// Moves examined, per edge and at most.
const SEARCH_BUDGET: (usize, usize) = (20_000, 150_000_000);
const SEED: u64 = 1;

impl Pigeonholes {
    /// An equation for each term that must differ from others, if a search finds values for them.
    pub fn suggest_values(&self, store: &mut Store, facts: &Facts) -> Result<Vec<TermId>, Halt> {
        let mut equations = Vec::new();
        for (sort, graph) in &self.graphs {
            for (&term, value) in graph.terms.keys().iter().zip(colour(store, facts, *sort, graph)?)
            {
                equations.push(store.eq(term, value));
            }
        }
        Ok(equations)
    }
}

fn colour(
    store: &mut Store,
    facts: &Facts,
    sort: SortId,
    graph: &DisequalityGraph,
) -> Result<Vec<TermId>, Halt> {
    let vertices = graph.terms.len();
    let colours = facts.max_values(sort);
    let applies = vertices >= MIN_VERTICES
        && colours <= MAX_COLOURS
        && vertices * colours as usize <= MAX_CELLS;
    let Some(rows) = applies.then(|| graph.adjacency()).flatten() else { return Ok(Vec::new()) };
    let values = Values::default().all(store, facts, sort)?;
    let allowed = graph.terms.keys().iter().zip(&graph.domains).map(|(&term, domain)| {
        let suits = |&colour: &usize| match (store.op(values[colour]), domain) {
            _ if store.is_value(term) => values[colour] == term,
            (Op::Construct(constructor), Some(domain)) => {
                domain.binary_search(&store.position(constructor)).is_ok()
            }
            _ => true,
        };
        (0..values.len()).filter(suits).map(|colour| colour as u32).collect()
    });
    let mut search = Search {
        neighbours: rows
            .iter()
            .map(|row| row.ones().map(|vertex| vertex as u32).collect())
            .collect(),
        allowed: allowed.collect(),
        colours: values.len(),
        colouring: vec![usize::MAX; vertices],
        rivals: vec![0; vertices * values.len()],
    };
    let found = search.allowed.iter().all(|colours| !colours.is_empty()) && search.run(store)?;
    Ok(if found {
        search.colouring.iter().map(|&colour| values[colour]).collect()
    } else {
        Vec::new()
    })
}

struct Search {
    neighbours: Vec<Vec<u32>>,
    allowed: Vec<Vec<u32>>,
    colours: usize,
    colouring: Vec<usize>,
    /// For each vertex and colour, the number of neighbours that have it.
    rivals: Vec<u32>,
}

impl Search {
    fn rivals(&self, vertex: usize, colour: usize) -> i64 {
        self.rivals[vertex * self.colours + colour].into()
    }

    fn paint(&mut self, vertex: usize, colour: usize) {
        let old = std::mem::replace(&mut self.colouring[vertex], colour);
        for &neighbour in &self.neighbours[vertex] {
            self.rivals[neighbour as usize * self.colours + colour] += 1;
            if old != usize::MAX {
                self.rivals[neighbour as usize * self.colours + old] -= 1;
            }
        }
    }

    fn run(&mut self, store: &Store) -> Result<bool, Halt> {
        let mut free: Vec<usize> = self.allowed.iter().map(Vec::len).collect();
        let mut unpainted: Vec<usize> = (0..self.colouring.len()).collect();
        let urgency = |search: &Self, free: &[usize], vertex: usize| {
            (free[vertex], std::cmp::Reverse(search.neighbours[vertex].len()), vertex)
        };
        while let Some(place) =
            (0..unpainted.len()).min_by_key(|&place| urgency(self, &free, unpainted[place]))
        {
            store.deadline.check()?;
            let vertex = unpainted.swap_remove(place);
            let colour: u32 = self.allowed[vertex]
                .iter()
                .copied()
                .min_by_key(|&colour| self.rivals(vertex, colour as usize))
                .unwrap_or(0);
            self.paint(vertex, colour as usize);
            for neighbour in self.neighbours[vertex].iter().map(|&neighbour| neighbour as usize) {
                let is_lost = self.rivals(neighbour, colour as usize) == 1
                    && self.allowed[neighbour].binary_search(&colour).is_ok();
                free[neighbour] -= usize::from(is_lost);
            }
        }
        self.repair(store)
    }

    /// Makes the best move that was not undone lately, again and again.
    fn repair(&mut self, store: &Store) -> Result<bool, Halt> {
        let edges = self.neighbours.iter().map(Vec::len).sum::<usize>() / 2;
        let mut budget = edges.saturating_mul(SEARCH_BUDGET.0).min(SEARCH_BUDGET.1);
        let mut random = fastrand::Rng::with_seed(SEED);
        let mut banned_until: Vec<u32> = vec![0; self.rivals.len()];
        let mut fewest = i64::MAX;
        for step in 1..u32::MAX {
            store.checkpoint()?;
            let troubled: Vec<usize> = (0..self.colouring.len())
                .filter(|&vertex| self.rivals(vertex, self.colouring[vertex]) > 0)
                .collect();
            if troubled.is_empty() || budget == 0 {
                return Ok(troubled.is_empty());
            }
            let conflicts = troubled
                .iter()
                .map(|&vertex| self.rivals(vertex, self.colouring[vertex]))
                .sum::<i64>()
                / 2;
            fewest = fewest.min(conflicts);
            let mut best_gain = i64::MIN;
            let mut best = None;
            let mut ties: u32 = 0;
            for &vertex in &troubled {
                let own = self.colouring[vertex];
                budget = budget.saturating_sub(self.allowed[vertex].len());
                for colour in self.allowed[vertex]
                    .iter()
                    .map(|&colour| colour as usize)
                    .filter(|&colour| colour != own)
                {
                    let gain = self.rivals(vertex, own) - self.rivals(vertex, colour);
                    if gain >= best_gain
                        && (banned_until[vertex * self.colours + colour] < step
                            || conflicts - gain < fewest)
                    {
                        ties = if gain > best_gain { 1 } else { ties + 1 };
                        best_gain = gain;
                        best = if random.u32(..ties) == 0 { Some((vertex, colour)) } else { best };
                    }
                }
            }
            budget = budget.saturating_sub(2 * self.colouring.len());
            if let Some((vertex, colour)) = best {
                banned_until[vertex * self.colours + self.colouring[vertex]] =
                    step + random.u32(..10) + (troubled.len() * 3 / 5) as u32;
                self.paint(vertex, colour);
            }
        }
        Ok(false)
    }
}
