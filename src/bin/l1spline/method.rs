//! From flags to the library's norms, spaces and windows.

use l1spline::{Approximator, Hermite, Interpolants, L1, L2, Norm, Shaped, Space, Window};

use crate::args::{Method, Shape, ShapeChoice, SpaceChoice};
use crate::failure::{Result, fail, quoted};
use crate::progress::Progress;
use crate::table::Axis;

fn space(choice: SpaceChoice, shape: &Shape, axis: Axis) -> Result<Shaped<Box<dyn Space>>> {
    let inner: Box<dyn Space> = match choice {
        SpaceChoice::L1Interpolants => Box::new(Interpolants(L1)),
        SpaceChoice::L2Interpolants => Box::new(Interpolants(L2)),
        SpaceChoice::Hermite => Box::new(Hermite),
    };
    let mut space =
        Shaped::new(inner).at_least(shape.min.unwrap_or(f64::NEG_INFINITY)).at_most(shape.max.unwrap_or(f64::INFINITY));
    for choice in &shape.shape {
        space = match choice {
            ShapeChoice::Increasing => space.increasing(),
            ShapeChoice::Decreasing => space.decreasing(),
            ShapeChoice::Convex => space.convex(),
            ShapeChoice::Concave => space.concave(),
        };
    }
    for (flag, pins) in [("--pin", &shape.pin), ("--pin-slope", &shape.pin_slope)] {
        for pin in pins {
            let Some((x, value)) = pin.split_once('=') else {
                return fail(format!("{flag}: {} is not of the form X=Y", quoted(pin)));
            };
            let (x, value) = (axis.read(flag, x)?, Axis::Numbers.read(flag, value)?);
            space = if flag == "--pin" { space.with_value(x, value) } else { space.with_slope(x, value) };
        }
    }
    Ok(space)
}

pub fn approximator<N: Norm, W: Window>(
    norm: N,
    window: W,
    (method, shape): (&Method, &Shape),
    axis: Axis,
    progress: &Progress,
) -> Result<Approximator<N, impl Space + use<N, W>, W>> {
    let approximator = Approximator::new(norm, space(method.space, shape, axis)?, window).with_gap(method.gap);
    Ok(method.budget.into_iter().fold(approximator, Approximator::with_budget).with_progress(progress.counter()))
}
