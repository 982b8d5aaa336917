//! The jumps of the pilot's curve: those that its models state, and steep steps that they take as roughness.

use super::curve::{Event, Node};

/// A jump is reported only if the finished curve is this many times as steep there as beside it.
const MIN_SLOPE_RATIO: f64 = 2.0;
/// Jumps the same way with no more points than this between them are one.
const ONE_JUMP: u32 = 3;
/// A step is steep if it rises by this many standard deviations of the noise for each point.
const STEEP: f64 = 0.4;
/// A run of steep steps is a jump only if it is no longer than this.
const MAX_JUMP_STEPS: usize = 7;
/// The run must rise by this many standard deviations of the noise.
const MIN_RISE: f64 = 2.5;
/// A jump's flanks are this many points on each side of it.
const FLANK_POINTS: u32 = 12;
/// On each flank, the curve moves by less than this fraction of the jump's rise.
const MAX_FLANK_RISE: f64 = 0.5;

/// A place where the curve changes faster than the points can show.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Jump<T = f64> {
    /// The last x before it.
    pub from: T,
    /// The first x after it.
    pub to: T,
    /// How far the curve rises there: negative for a drop.
    pub size: T,
}

/// The first and last node of each jump, from left to right.
pub(super) fn spans(nodes: &[Node]) -> Vec<(usize, usize)> {
    let rise = |from: usize, to: usize| nodes[to].value - nodes[from].value;
    let steps: Vec<usize> = (0..nodes.len() - 1).collect();
    let is_stated = |step: usize| nodes[step].event == Some(Event::Jump { is_sure: true });
    let is_steep = |step: usize| rise(step, step + 1).abs() > STEEP * nodes[step].noise * f64::from(nodes[step].points);
    let runs = steps.chunk_by(|&a, &b| is_steep(a) && is_steep(b) && rise(a, a + 1) * rise(b, b + 1) > 0.0);
    let mut spans: Vec<(usize, usize)> = Vec::new();
    for run in runs {
        let (from, to) = (run[0], run[run.len() - 1] + 1);
        let stated = run.iter().filter(|&&step| is_stated(step)).map(|&step| (step, step + 1));
        let is_seen = is_steep(from) && stated.clone().next().is_none() && stands_out(nodes, from, to);
        for (from, to) in stated.chain(is_seen.then_some((from, to))) {
            match spans.last_mut() {
                Some(last)
                    if nodes[last.1..=from].iter().map(|node| node.points).sum::<u32>() <= ONE_JUMP
                        && rise(last.0, last.1) * rise(from, to) > 0.0 =>
                {
                    last.1 = to
                }
                _ => spans.push((from, to)),
            }
        }
    }
    spans.retain(|&(from, to)| is_abrupt(nodes, from, to));
    spans
}

/// Whether the curve is much steeper between these nodes than on the step to either side.
fn is_abrupt(nodes: &[Node], from: usize, to: usize) -> bool {
    let slope = |from: usize, to: usize| {
        Some((nodes.get(to)?.value - nodes.get(from)?.value).abs() / (nodes[to].x - nodes[from].x))
    };
    let is_smooth = |step: &usize| nodes.get(*step).is_some_and(|node| node.event.is_none());
    let beside = [from.wrapping_sub(1), to]
        .into_iter()
        .filter(is_smooth)
        .filter_map(|step| slope(step, step + 1))
        .fold(0.0, f64::max);
    slope(from, to) > Some(MIN_SLOPE_RATIO * beside)
}

fn stands_out(nodes: &[Node], from: usize, to: usize) -> bool {
    let (rise, width) = ((nodes[to].value - nodes[from].value).abs(), nodes[to].x - nodes[from].x);
    let is_level = |edge: &Node, flank: &mut dyn Iterator<Item = &Node>| {
        let (mut places, mut reach) = (0, 0.0);
        let mut near = flank.take_while(|node| {
            // A gap in x is no jump, so the flank must be the wider of the two.
            let is_needed = places < FLANK_POINTS || reach < width;
            (places, reach) = (places + node.points, (node.x - edge.x).abs());
            is_needed
        });
        near.all(|node| (node.value - edge.value).abs() < MAX_FLANK_RISE * rise)
            && places >= FLANK_POINTS
            && reach >= width
    };
    to - from <= MAX_JUMP_STEPS
        && rise > MIN_RISE * nodes[from].noise.max(nodes[to].noise)
        && is_level(&nodes[from], &mut nodes[..from].iter().rev())
        && is_level(&nodes[to], &mut nodes[to + 1..].iter())
}
