//! The lp-modeler back end, and our kernel against it.

use l1spline::lp::{Backend, Model, Polyhedral, ViaLp};
use l1spline::*;

use crate::support::*;

fn agrees(norm: impl Polyhedral + Copy, backend: Backend, space: &dyn Space, series: &Series) {
    let fit = |norm: &dyn Norm| {
        Approximator::new(norm, space, Global).with_gap(1e-5).fit(&series.knots, &series.data()).unwrap()
    };
    let (kernel, other) = (fit(&norm), fit(&ViaLp::new(norm, backend)));
    assert_relative(other.report().objective(), kernel.report().objective(), 2e-4);
    assert!(kernel.report().lower_bound().unwrap() <= other.report().objective());
    assert_eq!((other.report().status(), other.report().lower_bound()), (Status::Unproven, None));
}

fn assert_infeasible(norm: impl Norm) {
    let (series, space) =
        (Series::random(1, 4, 8), Shaped::new(Hermite).increasing().with_value(0.0, 1.0).with_value(1.0, 0.0));
    let result = Approximator::new(norm, space, Global).fit(&series.knots, &series.data());
    assert!(matches!(result, Err(Error::Infeasible { .. })), "{result:?}");
}

#[test]
fn minilp_agrees_with_the_kernel() {
    for_all(5, |seed| {
        let mut series = Series::random(seed, 4, 8);
        series.y = map(&series.y, |y| [1.0, 1e-9][(seed % 2) as usize] * y);
        for space in [&Hermite as &dyn Space, &Interpolants(L1), &Interpolants(L2), &Shaped::new(Hermite).increasing()]
        {
            agrees(L1, Backend::Minilp, space, &series);
            agrees(Quantile::new(0.2).unwrap(), Backend::Minilp, space, &series);
            agrees(Minimax, Backend::Minilp, space, &series);
        }
    });
}

#[test]
#[ignore = "needs cbc and glpsol on the PATH"]
fn installed_solvers_agree_with_the_kernel() {
    for backend in [Backend::Cbc, Backend::Glpk] {
        for space in [&Hermite as &dyn Space, &Interpolants(L1)] {
            agrees(L1, backend, space, &Series::random(1, 5, 8));
        }
        assert_infeasible(ViaLp::new(L1, backend));
    }
}

/// L1, with a program that does not say so.
struct Misstated(fn(&mut Model));

impl Norm for Misstated {
    fn loss(&self, residual: f64) -> f64 {
        residual.abs()
    }

    fn derivative(&self, residual: f64) -> f64 {
        residual.signum()
    }
}

impl Polyhedral for Misstated {
    fn formulate(&self, model: &mut Model<'_>) {
        self.0(model);
    }
}

fn failure(norm: impl Norm) -> String {
    let series = Series::random(1, 4, 8);
    Approximator::new(norm, Hermite, Global).fit(&series.knots, &series.data()).unwrap_err().to_string()
}

#[test]
fn a_wrong_program_is_an_error() {
    let failure = |formulate| failure(ViaLp::new(Misstated(formulate), Backend::Minilp));
    assert!(failure(|model| Minimax.formulate(model)).contains("the norm's error"));
    assert!(failure(|model| _ = model.variable(f64::NAN)).contains("not finite"));
    assert!(failure(|model| _ = model.variable(1.0)).contains("solver failed"));
    assert!(failure(|_| ()).contains("no cost"));
}

/// The path of a shell script with these commands.
#[cfg(unix)]
fn stand_in(name: &str, commands: &str) -> String {
    use std::os::unix::fs::PermissionsExt;
    let script = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&script, format!("#!/bin/sh\n{commands}\n")).unwrap();
    std::fs::set_permissions(&script, std::fs::Permissions::from_mode(0o755)).unwrap();
    script
}

#[cfg(unix)]
#[test]
fn a_missing_lying_or_garbled_solver_is_an_error() {
    assert!(failure(ViaLp::new(L1, Backend::Cbc).with_command("./no-such-solver")).contains("Cbc"));
    // Each stands in for cbc, and writes this solution file. An empty line makes lp-modeler panic.
    let answers = [("Optimal", "breaks its own rows"), ("Infeasible", "feasible problem"), ("Optimal\\n", "panicked")];
    for (index, (answer, expected)) in answers.into_iter().enumerate() {
        let script = stand_in(&format!("cbc-{index}"), &format!("printf '{answer}\\n' > \"$4\""));
        let message = failure(ViaLp::new(L1, Backend::Cbc).with_command(script));
        assert!(message.contains(expected), "{message}");
    }
    // GLPK calls an infeasible model undefined, and Gurobi writes no answer.
    let undefined = "printf 'Problem:\\nRows: 0\\nColumns: 0\\nNon-zeros: 0\\nStatus:     UNDEFINED\\n' > \"$4\"";
    for (backend, script) in [(Backend::Glpk, undefined), (Backend::Gurobi, "echo Model is infeasible")] {
        let norm = ViaLp::new(L1, backend).with_command(stand_in(&format!("{backend:?}"), script));
        assert_infeasible(norm.clone());
        assert!(failure(norm).contains("solver failed"));
    }
    let is_litter = |path: std::path::PathBuf| path.extension().is_some_and(|end| end == "lp" || end == "sol");
    assert!(!std::fs::read_dir(".").unwrap().any(|entry| is_litter(entry.unwrap().path())));
}

#[test]
fn an_export_holds_two_rows_a_sample_and_its_scaling() {
    let series = Series::random(1, 4, 8);
    let text = lp::export(&L1, &Hermite, &series.knots, &series.data()).unwrap();
    assert!(text.starts_with("\\ error = objective * ") && text.contains("Minimize") && text.ends_with("End\n"));
    assert_eq!(text.matches(">=").count(), 2 * series.x.len());
}
