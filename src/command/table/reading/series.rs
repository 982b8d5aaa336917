//! The points of one curve, in the order of the file, and the lines that they came from.

use l1spline::recipe::Settings;

use crate::command::failure::quoted;

/// A row of the results.
#[derive(Debug, Clone, Copy)]
pub struct Row {
    pub line: u64,
    pub x: f64,
    pub y: Option<f64>,
    /// Its place among the points, if it is one.
    pub point: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Series {
    /// Its name in each column of `--by`.
    pub group: Vec<String>,
    /// Given only where `--y` lists several.
    pub column: Option<String>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub weights: Option<Vec<f64>>,
    /// The index and line of each point that does not follow on the line after the one before it.
    skips: Vec<(usize, u64)>,
    /// Rows that are not fitted, but get a fitted value.
    aside: Vec<Row>,
    /// For each of those, the number of points before it.
    points_before: Vec<usize>,
}

impl Series {
    pub fn new(group: Vec<String>, column: Option<String>, has_weights: bool) -> Self {
        Self { group, column, weights: has_weights.then(Vec::new), ..Self::default() }
    }

    /// Takes the rows, and leaves the series empty.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.group.clone(), self.column.clone(), self.weights.is_some()))
    }

    /// Its group and column, as far as they tell it from others.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.group.iter().chain(&self.column).map(String::as_str)
    }

    /// The same, for a message.
    pub fn title(&self) -> Option<String> {
        self.names().map(quoted).reduce(|group, column| format!("{group}, {column}"))
    }

    #[inline]
    pub fn push(&mut self, line: u64, x: f64, y: f64, weight: f64) {
        let index = self.x.len();
        if self.skips.last().is_none_or(|&(first, start)| start + (index - first) as u64 != line) {
            self.skips.push((index, line));
        }
        self.x.push(x);
        self.y.push(y);
        self.weights.iter_mut().for_each(|weights| weights.push(weight));
    }

    pub fn set_aside(&mut self, line: u64, x: f64, y: Option<f64>) {
        self.aside.push(Row { line, x, y, point: None });
        self.points_before.push(self.x.len());
    }

    pub fn aside(&self) -> &[Row] {
        &self.aside
    }

    pub fn is_empty(&self) -> bool {
        self.x.is_empty() && self.aside.is_empty()
    }

    pub fn line(&self, index: usize) -> u64 {
        let before = &self.skips[..self.skips.partition_point(|skip| skip.0 <= index)];
        before.last().map_or(0, |&(first, line)| line + (index - first) as u64)
    }

    /// The points and the rows that were set aside, in the order of the file.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        let point = |at: usize| Row { line: self.line(at), x: self.x[at], y: Some(self.y[at]), point: Some(at) };
        let (mut points, mut aside) =
            ((0..self.x.len()).map(point).peekable(), self.aside.iter().zip(&self.points_before).peekable());
        std::iter::from_fn(move || {
            let is_next = |row: &(&Row, &usize)| points.peek().is_none_or(|point| Some(*row.1) <= point.point);
            aside.next_if(is_next).map(|row| *row.0).or_else(|| points.next())
        })
    }

    pub fn places(&mut self) -> impl Iterator<Item = &mut f64> {
        self.x.iter_mut().chain(self.aside.iter_mut().map(|row| &mut row.x))
    }

    /// Keeps only the points on the lines that all of these series have.
    pub fn keep_shared_lines(all: &mut [Self]) {
        let lines = |own: &Self| (0..own.x.len()).map(|at| own.line(at)).collect::<Vec<u64>>();
        let each: Vec<Vec<u64>> = all.iter().map(lines).collect();
        for (series, lines) in all.iter_mut().zip(&each) {
            let whole = series.take();
            let is_shared = |(_, line): &(usize, &u64)| each.iter().all(|other| other.binary_search(line).is_ok());
            for (at, &line) in lines.iter().enumerate().filter(is_shared) {
                series.push(line, whole.x[at], whole.y[at], whole.weights.as_ref().map_or(1.0, |weights| weights[at]));
            }
        }
    }

    /// Drops the rows outside the range, and sets the excluded ones aside.
    pub fn select(&mut self, selection: &Settings) {
        let all = self.take();
        for Row { line, x, y, point } in all.rows().filter(|row| selection.spans(row.x)) {
            match point.filter(|_| selection.selects(x)) {
                Some(at) => self.push(line, x, all.y[at], all.weights.as_ref().map_or(1.0, |weights| weights[at])),
                None => self.set_aside(line, x, y),
            }
        }
    }
}
