//! The only file that speaks to lp-modeler.

use std::path::PathBuf;

use lp_modeler::dsl::{LpContinuous, LpExpression, LpObjective, LpOperations, LpProblem, lp_sum};
use lp_modeler::format::lp_format::LpFileFormat;
use lp_modeler::solvers::{CbcSolver, GlpkSolver, GurobiSolver, MiniLpSolver, Solution, SolverTrait, Status};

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

/// A folder for an installed solver's files. lp-modeler would put them in the current directory, and leave them there
/// when it fails.
struct Scratch(PathBuf);

impl Scratch {
    fn new(unique_name: &str) -> Result<Self, String> {
        let folder = std::env::temp_dir().join(unique_name);
        std::fs::create_dir(&folder).map_err(|failure| format!("cannot create {}: {failure}", folder.display()))?;
        Ok(Self(folder))
    }

    fn file(&self, name: &str) -> String {
        self.0.join(name).to_string_lossy().into_owned()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

fn run<'a>(program: &'a mut LpProblem, backend: Backend, command: Option<&str>) -> Result<Solution<'a>, String> {
    if backend == Backend::Minilp {
        return MiniLpSolver::new().run(program);
    }
    let scratch = Scratch::new(&program.unique_name)?;
    program.unique_name = scratch.file("model");
    let (command, answer) = (|usual: &str| command.unwrap_or(usual).to_owned(), scratch.file("answer.sol"));
    match backend {
        Backend::Glpk => GlpkSolver::new().command_name(command("glpsol")).with_temp_solution_file(answer).run(program),
        // Its solution file cannot be moved.
        Backend::Gurobi => GurobiSolver::new().command_name(command("gurobi_cl")).run(program),
        _ => CbcSolver::new().command_name(command("cbc")).with_temp_solution_file(answer).run(program),
    }
}

/// The value of each column, or `None` if the solver says that there is none.
pub(super) fn solve(model: &Model, backend: Backend, command: Option<&str>) -> Result<Option<Vec<f64>>> {
    shielded(model, |mut program| {
        let solution = run(&mut program, backend, command);
        let solution = solution.map_err(|reason| Error::solver(format!("{backend:?}: {reason}")))?;
        let value = |column: usize| solution.results.get(&name(column)).map_or(0.0, |&value| f64::from(value));
        match solution.status {
            Status::Optimal | Status::SubOptimal => Ok(Some((0..model.prices.len()).map(value).collect())),
            Status::Infeasible => Ok(None),
            ref other => Err(Error::solver(format!("{backend:?} ended with the status {other:?}"))),
        }
    })
}
