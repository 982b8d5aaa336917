//! Notices that the rows of a table are those of several series, which one curve would run between.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::command::table::form::profile::Column;

/// A column with more names than this is given up.
const MOST_NAMES: usize = 10_000;
/// A series has at least this many rows, on average.
const FEWEST_ROWS: usize = 3;
/// Series that take turns differ by this many of their own steps.
const SEPARATION: f64 = 3.0;

/// Steps from one point to another.
#[derive(Debug, Default)]
struct Steps {
    count: usize,
    forward: usize,
    backward: usize,
    /// The sum of the changes in y, without their signs.
    rise: f64,
}

impl Steps {
    fn add(&mut self, from: (f64, f64), to: (f64, f64)) {
        self.count += 1;
        self.forward += usize::from(to.0 > from.0);
        self.backward += usize::from(to.0 < from.0);
        self.rise += (to.1 - from.1).abs();
    }
}

/// Watches one column of names.
#[derive(Debug)]
pub struct Mixture {
    pub column: Column,
    previous: Option<(u64, (f64, f64))>,
    /// The last point of each other name.
    earlier: HashMap<u64, (f64, f64)>,
    within: Steps,
    between: Steps,
}

/// A name that is a number has the number's bits, so that plain rows need no text.
pub fn key(name: &str) -> u64 {
    let hash = |_| {
        let mut hasher = DefaultHasher::new();
        name.hash(&mut hasher);
        hasher.finish()
    };
    name.parse().map_or_else(hash, f64::to_bits)
}

impl Mixture {
    pub fn new(column: Column) -> Self {
        Self { column, previous: None, earlier: HashMap::new(), within: Steps::default(), between: Steps::default() }
    }

    pub fn observe(&mut self, key: u64, point: (f64, f64)) {
        match self.previous.replace((key, point)) {
            Some((same, before)) if same == key => self.within.add(before, point),
            Some((other, before)) if self.earlier.len() < MOST_NAMES => {
                self.between.add(before, point);
                self.earlier.insert(other, before);
                self.earlier.remove(&key).into_iter().for_each(|last| self.within.add(last, point));
            }
            _ => {}
        }
    }

    /// The number of series, if x starts anew or stands still between them, or they take turns at different levels.
    pub fn series(&self) -> Option<usize> {
        let (names, within, between) = (self.earlier.len() + 1, &self.within, &self.between);
        let onward = if within.forward >= within.backward { between.forward } else { between.backward };
        let is_ordered = 10 * within.forward.min(within.backward) < within.count;
        let restarts = is_ordered && 3 * (between.count - onward) >= between.count;
        let differ = between.count > names
            && between.rise * within.count as f64 > SEPARATION * within.rise * between.count as f64;
        let are_series = (2..=MOST_NAMES).contains(&names) && within.count + names >= FEWEST_ROWS * names;
        (are_series && (restarts || differ)).then_some(names)
    }
}
