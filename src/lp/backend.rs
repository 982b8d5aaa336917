//! The only file that speaks to lp-modeler.

use lp_modeler::dsl::{LpContinuous, LpExpression, LpObjective, LpOperations, LpProblem, lp_sum};
use lp_modeler::format::lp_format::LpFileFormat;
use lp_modeler::solvers::{CbcSolver, GlpkSolver, GurobiSolver, MiniLpSolver, SolverTrait, Status};

use super::Model;
use crate::error::{Error, Result};

/// Larger programs take lp-modeler minutes, and its recursion could pass any stack.
const MAX_ROWS: usize = 20_000;
const STACK_BYTES: usize = 256 << 20;
/// lp-modeler drops factors below 1e-5, so each row is multiplied by this.
const MAGNIFY: f64 = 1024.0;

/// A solver of linear programs.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// The bundled minilp.
    #[default]
    Minilp,
    /// An installed `cbc`.
    Cbc,
    /// An installed `glpsol`.
    Glpk,
    /// An installed `gurobi_cl`.
    Gurobi,
}

fn name(column: usize) -> String {
    format!("v{column}")
}

fn translate(model: &Model) -> LpProblem {
    let sum = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
        lp_sum(
            &terms
                .map(|(column, factor)| factor as f32 * LpContinuous::new(&name(column)))
                .collect::<Vec<LpExpression>>(),
        )
    };
    let (mut program, largest) = (LpProblem::new("l1spline", LpObjective::Minimize), model.largest_price());
    program += sum(&mut model.prices.iter().map(|price| price / largest).enumerate().filter(|term| term.1 != 0.0));
    for row in &model.rows {
        program += sum(&mut row.terms.iter().map(|&(column, factor)| (column, MAGNIFY * factor)))
            .ge((MAGNIFY * row.least) as f32);
    }
    program
}

/// Runs `task` where a panic or a deep recursion in lp-modeler cannot reach the caller.
fn shielded<R: Send>(model: &Model, task: impl FnOnce(LpProblem) -> Result<R> + Send) -> Result<R> {
    if model.rows.len() > MAX_ROWS {
        let rows = model.rows.len();
        return Err(Error::solver(format!(
            "{rows} rows are more than the {MAX_ROWS} that lp-modeler is given: use windows"
        )));
    }
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || task(translate(model)));
        let thread = thread.map_err(|failure| Error::solver(format!("no thread for lp-modeler: {failure}")))?;
        thread.join().unwrap_or_else(|_| Err(Error::solver("lp-modeler panicked")))
    })
}

pub(super) fn text(model: &Model) -> Result<String> {
    shielded(model, |program| Ok(program.to_lp_file_format()))
}

/// The value of each column, or `None` if the solver says that there is none.
pub(super) fn solve(model: &Model, backend: Backend, command: Option<&str>) -> Result<Option<Vec<f64>>> {
    let command = |usual: &str| command.unwrap_or(usual).to_owned();
    shielded(model, |program| {
        let solution = match backend {
            Backend::Minilp => MiniLpSolver::new().run(&program),
            Backend::Cbc => CbcSolver::new().command_name(command("cbc")).run(&program),
            Backend::Glpk => GlpkSolver::new().command_name(command("glpsol")).run(&program),
            Backend::Gurobi => GurobiSolver::new().command_name(command("gurobi_cl")).run(&program),
        };
        let solution = solution.map_err(|reason| Error::solver(format!("{backend:?}: {reason}")))?;
        let value = |column: usize| solution.results.get(&name(column)).map_or(0.0, |&value| f64::from(value));
        match solution.status {
            Status::Optimal | Status::SubOptimal => Ok(Some((0..model.prices.len()).map(value).collect())),
            Status::Infeasible => Ok(None),
            ref other => Err(Error::solver(format!("{backend:?} ended with the status {other:?}"))),
        }
    })
}
