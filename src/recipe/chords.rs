//! The parameter of a path that has none: the distance along it.
//!
//! The chords between noisy points measure the noise rather than the path. So they are taken over as many points as it
//! takes for the path to outrun the noise, which on clean data is one step.

use crate::pilot::medians::median;

/// Two chords in a row run straight if the one across both has this share of their length. They have outrun the noise
/// once most do.
const STRAIGHT: f64 = 0.95;
/// A chord spans at most this share of the points, since a longer one would show the path's turns.
const LONGEST: f64 = 1.0 / 16.0;
/// Long chords are short at a corner too. So a step is the median of this many reaches of them on each side.
const CORNER_REACH: usize = 2;
/// A gap has this many more points on each side.
const GAP_SIDES: usize = 2;
/// The most chords that a median is taken of.
const MOST_CHORDS: usize = 33;

fn distance(coordinates: &[Vec<f64>], from: usize, to: usize) -> f64 {
    coordinates.iter().map(|own| own[to] - own[from]).fold(0.0, f64::hypot)
}

/// As [`chord_lengths`], for points without noise.
pub(super) fn distances(coordinates: &[Vec<f64>], is_closed: bool) -> (Vec<f64>, f64) {
    let (count, mut length) = (coordinates[0].len(), 0.0);
    let place = |at: usize| {
        length += distance(coordinates, at.saturating_sub(1), at);
        length
    };
    let places = (0..count).map(place).collect();
    (places, length + if is_closed { distance(coordinates, count - 1, 0) } else { 0.0 })
}

/// Whether a point lies on the way between its neighbours, however unevenly.
pub(super) fn is_on_the_way(coordinates: &[Vec<f64>], at: usize) -> bool {
    let leg = |from: usize, to: usize| distance(coordinates, from, to);
    (1..coordinates[0].len() - 1).contains(&at) && leg(at - 1, at + 1) >= STRAIGHT * (leg(at - 1, at) + leg(at, at + 1))
}

/// The distance of each point from the first, and the whole length, which for a closed path includes the way back. The
/// points that are not `counted` are spread evenly between their neighbours. At least two must count.
pub(super) fn chord_lengths(coordinates: &[Vec<f64>], counted: &[bool], is_closed: bool) -> (Vec<f64>, f64) {
    let kept: Vec<usize> = (0..counted.len()).filter(|&at| counted[at]).collect();
    let count = kept.len();
    let chord = |from: usize, reach: usize| distance(coordinates, kept[from % count], kept[(from + reach) % count]);
    let is_straight = |reach: usize| {
        let runs_straight =
            |&from: &usize| chord(from, 2 * reach) >= STRAIGHT * (chord(from, reach) + chord(from + reach, reach));
        2 * (0..count - 2 * reach).filter(runs_straight).count() > count - 2 * reach
    };
    let mut reach = 1;
    while (2 * reach) as f64 <= LONGEST * count as f64 && !is_straight(reach) {
        reach *= 2;
    }
    let steps = count - usize::from(!is_closed);
    let (low, high) = if is_closed { (0, 3 * count) } else { (count, 2 * count - 1 - reach) };
    // Points are numbered from `count`, so that a closed path can look back past its first.
    let centred = |step: usize| chord((step - reach / 2).clamp(low, high), reach) / reach as f64;
    let speed = |step: usize| {
        let side = CORNER_REACH * (reach - 1);
        let near = (count + step - side..=count + step + side).step_by(1 + 2 * side / MOST_CHORDS);
        median(&mut near.map(centred).collect::<Vec<_>>())
    };
    let (mut places, mut length) = (vec![0.0; counted.len()], 0.0);
    for step in 0..steps {
        let (from, to) = (kept[step], kept.get(step + 1).map_or(counted.len() + kept[0], |&next| next));
        // A gap in the points is far longer than noise can make a chord, and unlike a stray point it parts those beyond
        // too.
        let parts = |side: usize| {
            (is_closed || (side..steps - side.min(steps)).contains(&step))
                && chord(count + step - side, 2 * side + 1) > 2.0 * reach as f64 * speed(step)
        };
        let run = if reach > 1 && (0..=GAP_SIDES).all(parts) { chord(step, 1) } else { speed(step) };
        for (at, place) in places.iter_mut().enumerate().take(to).skip(from) {
            *place = length + run * (at - from) as f64 / (to - from) as f64;
        }
        length += run;
    }
    if !is_closed {
        places[kept[count - 1]..].fill(length);
    }
    (places, length)
}
