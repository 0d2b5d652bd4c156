//! Compares the engine's choice of schedule with every fixed one, on a machine that need not be quiet.
//!
//! New engines take turns for a few hundredths of a second each, so that a change in the machine's
//! load touches all alike. `cargo bench --bench choice -- 18 20` names the indexes.

use std::error::Error;
use std::time::Instant;

use fermatcert::BigUint;
use fermatcert::engine::{Engine, EngineError, EngineOptions, Schedule};

const RUNS: usize = 10;
/// The engine's choice is at its worst in the beginning, when trials are frequent.
const RUN_SECONDS: f64 = 1.0;
const GOAL: f64 = 0.9;
const FIXED: [Schedule; 4] =
    [Schedule::Solo, Schedule::Team, Schedule::Pipeline, Schedule::UncachedPipeline];

/// The speed of the choice, in multiples of the fastest fixed schedule's in this run.
fn relative_speed(n: u32, certified: bool) -> Result<f64, EngineError> {
    let fixed = if certified { &FIXED[..] } else { &FIXED[..2] };
    let (mut s, mut engines) = (BigUint::from(5u8), Vec::new());
    for schedule in [None].into_iter().chain(fixed.iter().copied().map(Some)) {
        let mut options = EngineOptions::default();
        options.schedule = schedule;
        let mut engine = Engine::new(n, &options)?;
        // As in `residue`, these steps bring the value to full size.
        engine.square_repeatedly(&mut s, n.into(), -2)?;
        engines.push(engine);
    }
    let (mut u, mut seconds) = (s.clone(), vec![0.0; engines.len()]);
    let turn = (1u64 << 28 >> n >> u32::from(certified)).max(8);
    let mut order: Vec<usize> = (0..engines.len()).collect();
    while seconds[0] < RUN_SECONDS {
        for &index in &order {
            let (engine, start) = (&mut engines[index], Instant::now());
            if certified {
                engine.pair_steps(&mut s, &mut u, turn)?;
            } else {
                engine.square_repeatedly(&mut s, turn, -2)?;
            }
            seconds[index] += start.elapsed().as_secs_f64();
        }
        // Whichever follows `solo` finds a core asleep, so the choice must do so as often as any.
        order.reverse();
    }
    Ok(seconds[1..].iter().copied().fold(f64::INFINITY, f64::min) / seconds[0])
}

fn main() -> Result<(), Box<dyn Error>> {
    // Cargo adds `--bench`.
    let words = std::env::args().skip(1).filter(|word| word != "--bench");
    let parse = |word: String| word.parse().map_err(|_| format!("{word} is not an index"));
    let mut indexes: Vec<u32> = words.map(parse).collect::<Result<_, _>>()?;
    if indexes.is_empty() {
        indexes.extend(18..=26);
    }
    println!("| n | Step | Median speed | Slowest | Runs at {:.0}% |", 100.0 * GOAL);
    println!("|---|---|--:|--:|--:|");
    for n in indexes {
        for (step, certified) in [("plain", false), ("certified", true)] {
            let runs = (0..RUNS).map(|_| relative_speed(n, certified));
            let mut speeds = runs.collect::<Result<Vec<_>, _>>()?;
            speeds.sort_by(f64::total_cmp);
            let (median, slowest) = (speeds[RUNS / 2 - 1].midpoint(speeds[RUNS / 2]), speeds[0]);
            let reached = speeds.iter().filter(|&&speed| speed >= GOAL).count();
            println!("| F{n} | {step} | {median:.2} | {slowest:.2} | {reached} of {RUNS} |");
        }
    }
    Ok(())
}
