//! PDST's binary partition of a projection, and the samples in its cells.

use super::NodeId;
use std::ops::Range;

/// A stretch of one trajectory segment that lies within one cell and one period.
#[derive(Clone, Debug)]
pub struct Sample {
    pub nodes: Range<NodeId>,
    pub priority: f64,
    pub cell: usize,
}

struct Cell {
    depth: usize,
    parent: usize,
    /// Its extent on the axis that it is, or would be, halved along.
    extent: (f32, f32),
    /// The cell of its lower half; the upper half follows it.
    halves: Option<usize>,
    samples: Vec<usize>,
}

/// Covers the unit cube; a point outside belongs to the cell nearest to it.
#[derive(Default)]
pub struct Subdivision {
    dimensions: usize,
    /// The projection of each tree node, one after another.
    points: Vec<f32>,
    cells: Vec<Cell>,
    pub samples: Vec<Sample>,
}

impl Subdivision {
    /// Beyond this many halvings of an axis, its points no longer differ.
    const MOST_HALVINGS: usize = 20;

    pub fn new(dimensions: usize) -> Self {
        let whole = Cell { depth: 0, parent: 0, extent: (0.0, 1.0), halves: None, samples: Vec::new() };
        Self { dimensions, cells: vec![whole], ..Self::default() }
    }

    /// Records the projection of the next tree node.
    pub fn add_point(&mut self, point: impl IntoIterator<Item = f32>) {
        self.points.extend(point);
    }

    pub fn volume(&self, cell: usize) -> f64 {
        0.5_f64.powi(self.cells[cell].depth as i32)
    }

    /// Adds a segment as one sample for each stretch of it that stays in a cell, and returns them.
    pub fn insert(&mut self, nodes: Range<NodeId>, priority: f64) -> Range<usize> {
        let first = self.samples.len();
        self.samples.push(Sample { nodes, priority, cell: 0 });
        self.place(first, 0);
        first..self.samples.len()
    }

    /// Halves a cell, and returns the samples whose cell or extent that has changed.
    pub fn subdivide(&mut self, cell: usize) -> Vec<usize> {
        let depth = self.cells[cell].depth + 1;
        if depth > Self::MOST_HALVINGS * self.dimensions {
            return self.cells[cell].samples.clone();
        }
        let halves = self.cells.len();
        self.cells[cell].halves = Some(halves);
        for half in [halves, halves + 1] {
            self.cells.push(Cell { depth, parent: cell, extent: (0.0, 1.0), halves: None, samples: Vec::new() });
            self.cells[half].extent = self.extent(half);
        }
        for sample in std::mem::take(&mut self.cells[cell].samples) {
            self.place(sample, cell);
        }
        self.cells[halves..].iter().flat_map(|half| half.samples.clone()).collect()
    }

    /// The axes take turns, so a cell's extent is half that of its last ancestor on the same axis.
    fn extent(&self, cell: usize) -> (f32, f32) {
        if self.cells[cell].depth < self.dimensions {
            return (0.0, 1.0);
        }
        let half = (1..self.dimensions).fold(cell, |cell, _| self.cells[cell].parent);
        let whole = &self.cells[self.cells[half].parent];
        let (low, high) = whole.extent;
        if whole.halves == Some(half) { (low, (low + high) / 2.0) } else { ((low + high) / 2.0, high) }
    }

    /// Files a sample under the cells within `within`, splitting it wherever it crosses a border.
    fn place(&mut self, mut sample: usize, within: usize) {
        loop {
            let nodes = self.samples[sample].nodes.clone();
            let cell = self.locate(nodes.start, within);
            let end = nodes.clone().skip(1).find(|&node| self.locate(node, within) != cell).unwrap_or(nodes.end);
            (self.samples[sample].cell, self.samples[sample].nodes.end) = (cell, end);
            self.cells[cell].samples.push(sample);
            if end == nodes.end {
                return;
            }
            self.samples.push(Sample { nodes: end..nodes.end, ..self.samples[sample] });
            sample = self.samples.len() - 1;
        }
    }

    fn locate(&self, node: NodeId, mut cell: usize) -> usize {
        while let Cell { depth, extent: (low, high), halves: Some(halves), .. } = self.cells[cell] {
            let coordinate = self.points[node * self.dimensions + depth % self.dimensions];
            cell = halves + usize::from(coordinate >= (low + high) / 2.0);
        }
        cell
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn samples_are_split_at_cell_borders_and_keep_their_priority() {
        let mut subdivision = Subdivision::new(2);
        for x in [0.1, 0.2, 0.3, 0.6, 0.9] {
            subdivision.add_point([x, 0.1]);
        }
        subdivision.insert(0..5, 7.0);
        // Along x at 0.5, along y at 0.5, and along x again at 0.25.
        for _ in 0..3 {
            subdivision.subdivide(subdivision.samples[0].cell);
        }
        let pieces = subdivision.samples.iter().map(|s| (s.nodes.clone(), subdivision.volume(s.cell), s.priority));
        assert_eq!(pieces.collect::<Vec<_>>(), [(0..2, 0.125, 7.0), (3..5, 0.5, 7.0), (2..3, 0.125, 7.0)]);
        assert_eq!(subdivision.insert(0..5, 1.0).len(), 3);
    }
}
