//! Finds the points that are less than a corner in every coordinate, with a k-d tree.

pub(super) const DIMENSIONS: usize = 4;
const LEAF: usize = 8;

pub(super) type Point = [u32; DIMENSIONS];

pub(super) struct Tree {
    /// Each with its number. A node is a slice of these, and its children are the halves.
    points: Vec<(Point, u32)>,
    /// The least coordinates below each node. The children of `n` are `2n` and `2n + 1`.
    floors: Vec<Point>,
}

impl Tree {
    /// It splits by the first `dimensions` coordinates.
    pub(super) fn new(mut points: Vec<(Point, u32)>, dimensions: usize) -> Self {
        let mut floors = vec![[u32::MAX; DIMENSIONS]; 2 * points.len().div_ceil(LEAF).next_power_of_two()];
        build(&mut points, &mut floors, 1, dimensions.clamp(1, DIMENSIONS));
        Self { points, floors }
    }

    /// Adds their numbers to `found`, and gives how many nodes it looked at.
    pub(super) fn below(&self, corner: Point, found: &mut Vec<u32>) -> usize {
        self.search(&self.points, 1, corner, found)
    }

    fn search(&self, points: &[(Point, u32)], node: usize, corner: Point, found: &mut Vec<u32>) -> usize {
        let is_below = |point: &Point| point.iter().zip(corner).all(|(own, limit)| *own < limit);
        if !is_below(&self.floors[node]) {
            1
        } else if points.len() <= LEAF {
            found.extend(points.iter().filter(|(point, _)| is_below(point)).map(|(_, number)| number));
            1
        } else {
            let (left, right) = points.split_at(points.len() / 2);
            self.search(left, 2 * node, corner, found) + self.search(right, 2 * node + 1, corner, found)
        }
    }
}

fn build(points: &mut [(Point, u32)], floors: &mut [Point], node: usize, dimensions: usize) -> Point {
    let lower = |a: Point, b: Point| std::array::from_fn(|axis| a[axis].min(b[axis]));
    floors[node] = if points.len() <= LEAF {
        points.iter().map(|(point, _)| *point).fold(floors[node], lower)
    } else {
        let (middle, axis) = (points.len() / 2, node.ilog2() as usize % dimensions);
        points.select_nth_unstable_by_key(middle, |(point, _)| point[axis]);
        let (left, right) = points.split_at_mut(middle);
        lower(build(left, floors, 2 * node, dimensions), build(right, floors, 2 * node + 1, dimensions))
    };
    floors[node]
}
