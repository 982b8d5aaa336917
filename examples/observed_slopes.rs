//! A distance from a few positions and many speeds, some of them wild.

use l1spline::{Approximator, Discrete, Slopes, Status, knots};

fn main() -> l1spline::Result<()> {
    // It moves at 2 m/s, and stops after 12 s.
    let distance = |time: f64| 2.0 * time.min(12.0);
    let times: Vec<f64> = (0..200).map(|step| f64::from(step) / 10.0 + 0.05).collect();
    let mut speeds: Vec<f64> =
        times.iter().map(|&time| 2.0 * f64::from(time < 12.0) + 0.05 * (time * time * 90.0).sin()).collect();
    speeds.iter_mut().step_by(23).for_each(|speed| *speed += 30.0);

    let fixes = [0.0, 4.0, 8.0, 12.0, 16.0, 20.0];
    let positions = fixes.map(distance);
    let observed = Slopes::new(&times, &speeds)?.with_values(Discrete::new(&fixes, &positions)?);
    let fit = Approximator::default().fit(&knots::even(0.0, 20.0, 21)?, &observed)?;
    assert_eq!(fit.report().status(), Status::Optimal);

    println!("time,distance");
    for time in (0..=10).map(|step| 2.0 * f64::from(step)) {
        let found = fit.spline().eval(time)?;
        assert!((found - distance(time)).abs() < 0.3);
        println!("{time},{found:.2}");
    }
    Ok(())
}
