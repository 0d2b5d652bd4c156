//! `fermatcert bench`.

use std::time::Instant;

use fermatcert_check::memory::human_bytes;

use super::common::{EngineArgs, Failure, Indexes, Outcome, human_seconds, print_json, print_line};
use super::residue::{EngineSummary, starting_value};
use crate::chain::{PlanOptions, RunPlan};
use crate::engine::{Engine, EngineError};
use crate::math::Test;
use crate::prove::{disk_needed, memory_needed};

const EXAMPLES: &str = "\
Examples:
  fermatcert bench 20..24        What would `prove` take on this machine?
  fermatcert bench 26 --test pepin --threads 4";

/// Seconds that one timing lasts, at least.
const TIMING: f64 = 0.1;
const TIMINGS: usize = 5;
/// Fewer steps would mostly time the conversions at each end.
const FEWEST_STEPS: u64 = 32;
/// Where there is one timing only, this keeps allocation and the first trials out of it.
const PAIR_WARM_UP: u64 = 2;

/// Time a step, and project the time, memory and disk of a full run
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// The index n, such as 20 or F20, or a range such as 14..24
    #[arg(required = true, value_name = "N")]
    numbers: Vec<Indexes>,
    /// The test whose run is projected
    #[arg(long, value_enum, default_value = "llt")]
    test: Test,
    #[command(flatten)]
    engine: EngineArgs,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

#[derive(serde::Serialize)]
struct Projection {
    n: u32,
    test: Test,
    microseconds_per_iteration: f64,
    /// A step of `prove`, which for the LLT carries the pair (S, U).
    microseconds_per_certified_iteration: f64,
    /// The chain of `prove`, without the building of its proof.
    projected_seconds: f64,
    memory_bytes: u64,
    disk_bytes: u64,
    #[serde(flatten)]
    engine: EngineSummary,
}

pub(crate) fn run(args: &Args) -> Outcome {
    for n in Indexes::flatten(&args.numbers) {
        let projection = measure(n, args)?;
        if args.json {
            print_json(&projection)?;
            continue;
        }
        print_line(format_args!(
            "F{n} {}: {:.2} µs a plain step, {:.2} µs a certified step ({})\n  \
             a full run: {}, {} of memory, {} of disk",
            projection.test,
            projection.microseconds_per_iteration,
            projection.microseconds_per_certified_iteration,
            projection.engine,
            human_seconds(projection.projected_seconds),
            human_bytes(projection.memory_bytes),
            human_bytes(projection.disk_bytes),
        ))?;
    }
    Ok(())
}

fn measure(n: u32, args: &Args) -> Result<Projection, Failure> {
    let test = args.test;
    let options = PlanOptions { test, ..PlanOptions::default() };
    let plan = RunPlan::new(n, &options).map_err(Failure::error)?;
    Engine::require_memory(n, plan.paired, 1)?;
    let mut engine = Engine::new(n, &args.engine.options())?;
    let mut value = starting_value(n, plan.seed);
    let start = Instant::now();
    engine.square_repeatedly(&mut value, FEWEST_STEPS, test.addend())?;
    let warm_up = start.elapsed().as_secs_f64().max(1e-6);
    let steps = FEWEST_STEPS * (TIMING / warm_up).ceil() as u64;
    // A timing of seconds is steady enough alone.
    let timings = if warm_up > 2.0 { 1 } else { TIMINGS };
    let mut companion = value.clone();
    if plan.paired {
        engine.pair_steps(&mut value, &mut companion, PAIR_WARM_UP)?;
    }

    // The two kinds take turns, so that a change in the machine's load touches both.
    let (mut plain, mut certified) = (Vec::new(), Vec::new());
    for _ in 0..timings {
        plain.push(time(|| engine.square_repeatedly(&mut value, steps, test.addend()))?);
        if plan.paired {
            certified.push(time(|| engine.pair_steps(&mut value, &mut companion, steps))?);
        }
    }
    let plain = median(plain).unwrap_or_default() / steps as f64;
    let certified = median(certified).map_or(plain, |seconds| seconds / steps as f64);
    Ok(Projection {
        n,
        test,
        microseconds_per_iteration: plain * 1e6,
        microseconds_per_certified_iteration: certified * 1e6,
        projected_seconds: certified * plan.final_index() as f64,
        memory_bytes: memory_needed(&plan),
        disk_bytes: disk_needed(&plan),
        engine: EngineSummary::of(&engine),
    })
}

fn time(work: impl FnOnce() -> Result<(), EngineError>) -> Result<f64, EngineError> {
    let start = Instant::now();
    work().map(|()| start.elapsed().as_secs_f64())
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
