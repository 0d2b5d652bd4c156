//! Takes operands through a transform: picks the schedule, and falls back to a longer transform when
//! round-off cannot be trusted.

use std::time::Instant;

use num_bigint::BigUint;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::fft::{
    Grouping, Operand, ROUND_OFF_LIMIT, Slice, Spectrum, Step, Threads, Transform, plan_transform,
};
use super::governor::Governor;
use super::{Backend, EngineError, Schedule, memory_for, require_memory, residue_bytes};

/// Below these indexes, handing data to another core takes longer than working on it.
const FIRST_TEAM_INDEX: u32 = 17;
const FIRST_PIPELINE_INDEX: u32 = 15;
/// From here a team is expected to beat the pipelines.
const TEAM_LEADS_FROM: u32 = 22;
/// Above this, a pipeline's buffers take tens of megabytes that no estimate of memory counts.
const LAST_PIPELINE_INDEX: u32 = 26;

pub(super) struct Driver {
    n: u32,
    backend: Backend,
    threads: usize,
    /// Shortest first; not empty.
    groupings: &'static [Grouping],
    /// The transform last used, with its place in `groupings`. Only one is kept, to bound memory.
    current: Option<(usize, Box<dyn Transform>)>,
    /// All threads but the calling one.
    pool: Option<ThreadPool>,
    /// One for each kind of step, since each has its own pace.
    governors: [Governor; 3],
    pub(super) worst_round_off: f64,
}

fn governors(n: u32, threads: usize, forced: Option<Schedule>) -> [Governor; 3] {
    [false, false, true].map(|pair| {
        let pipelines =
            pair && threads > 1 && (FIRST_PIPELINE_INDEX..=LAST_PIPELINE_INDEX).contains(&n);
        let team = threads > 1 && n >= FIRST_TEAM_INDEX;
        let offered = [
            (Schedule::Team, team && n >= TEAM_LEADS_FROM),
            (Schedule::Pipeline, pipelines),
            (Schedule::UncachedPipeline, pipelines),
            (Schedule::Team, team && n < TEAM_LEADS_FROM),
            (Schedule::Solo, true),
        ];
        let schedules: Vec<Schedule> = match forced {
            Some(schedule) if schedule.is_pipeline() && !pair => vec![Schedule::Solo],
            Some(schedule) => vec![schedule],
            None => offered.iter().filter(|offer| offer.1).map(|offer| offer.0).collect(),
        };
        Governor::new(&schedules, 1e-10 * (1u64 << n << u32::from(pair)) as f64)
    })
}

impl Driver {
    /// `forced` replaces the governors' choice.
    pub(super) fn new(
        n: u32,
        backend: Backend,
        threads: usize,
        groupings: &'static [Grouping],
        forced: Option<Schedule>,
    ) -> Result<Self, EngineError> {
        let mut driver = Self {
            n,
            backend,
            threads,
            groupings,
            current: None,
            pool: None,
            governors: governors(n, threads, forced),
            worst_round_off: 0.0,
        };
        let transform = driver.take_transform(0)?;
        driver.current = Some((0, transform));
        Ok(driver)
    }

    pub(super) fn transform_length(&self) -> u64 {
        self.groupings[0].length(self.n)
    }

    /// Runs `count` steps, at least one, and returns the transform that holds the trusted results.
    pub(super) fn run(
        &mut self,
        step: Step,
        count: u64,
        first: &BigUint,
        second: Option<&BigUint>,
    ) -> Result<&mut dyn Transform, EngineError> {
        let mut round_off = 0.0;
        for choice in 0..self.groupings.len() {
            let mut transform = self.take_transform(choice)?;
            if second.is_some() && !transform.has_second_operand() {
                let [held, needed] =
                    [false, true].map(|both| memory_for(self.n, self.groupings[choice], both));
                // A result and its reduction are counted in both, and are yet to come.
                require_memory(self.n, needed, held - 2 * residue_bytes(self.n))?;
            }
            round_off = self
                .attempt(transform.as_mut(), step, count, first, second)
                .ok_or_else(|| self.out_of_memory(choice, second.is_some()))?;
            if round_off < ROUND_OFF_LIMIT {
                self.worst_round_off = self.worst_round_off.max(round_off);
                return Ok(self.current.insert((choice, transform)).1.as_mut());
            }
        }
        Err(EngineError::RoundOff { n: self.n, round_off })
    }

    /// A product on one thread, by a factor that an earlier one left. `None` if that does not suit
    /// the transform in use, or the result cannot be trusted.
    pub(super) fn multiply_by(&mut self, x: &BigUint, factor: &Spectrum) -> Option<BigUint> {
        let (_, transform) = self.current.as_mut().filter(|(_, it)| it.has_second_operand())?;
        transform.restore(factor)?;
        transform.load(Operand::Second, x)?;
        let slice = Slice { steps: 1, finishes: true, deadline: None };
        let done = transform.run(Step::ProductBySpectrum, slice, Threads::Solo)?;
        (done.worst_round_off < ROUND_OFF_LIMIT).then(|| {
            self.worst_round_off = self.worst_round_off.max(done.worst_round_off);
            let mut product = BigUint::ZERO;
            transform.unload(Operand::Second, &mut product);
            product
        })
    }

    fn take_transform(&mut self, choice: usize) -> Result<Box<dyn Transform>, EngineError> {
        if let Some((_, transform)) = self.current.take().filter(|(held, _)| *held == choice) {
            return Ok(transform);
        }
        require_memory(self.n, memory_for(self.n, self.groupings[choice], false), 0)?;
        plan_transform(self.n, self.groupings[choice], self.backend, self.threads)
            .ok_or_else(|| self.out_of_memory(choice, false))
    }

    /// If the system refuses, one thread does all further work.
    fn start_threads(&mut self) {
        let builder = ThreadPoolBuilder::new().num_threads(self.threads - 1);
        #[cfg(test)]
        let builder = builder.stack_size(super::tests::threads::STACK_BYTES.get());
        self.pool = builder.build().ok();
        if self.pool.is_none() {
            self.governors = governors(self.n, 1, None);
        }
    }

    fn out_of_memory(&self, choice: usize, products: bool) -> EngineError {
        let needed = memory_for(self.n, self.groupings[choice], products);
        EngineError::OutOfMemory { n: self.n, needed, available: None }
    }

    /// Returns the worst round-off, as soon as it is too large; `None` if memory ran out.
    fn attempt(
        &mut self,
        transform: &mut dyn Transform,
        step: Step,
        count: u64,
        first: &BigUint,
        second: Option<&BigUint>,
    ) -> Option<f64> {
        transform.load(Operand::First, first)?;
        if let Some(second) = second {
            transform.load(Operand::Second, second)?;
        }
        let kind = match step {
            Step::Square(_) => 0,
            Step::Product | Step::ProductBySpectrum => 1,
            Step::Pair => 2,
        };
        let (mut left, mut worst) = (count, 0.0f64);
        while left > 0 && worst < ROUND_OFF_LIMIT {
            let (schedule, steps, patience) = self.governors[kind].next_slice();
            if schedule != Schedule::Solo && self.pool.is_none() {
                self.start_threads();
                continue;
            }
            let threads = Threads::new(schedule, self.pool.as_ref());
            let start = Instant::now();
            let deadline = (schedule != Schedule::Solo).then(|| start + patience);
            let slice = Slice { steps: steps.min(left), finishes: steps >= left, deadline };
            let done = transform.run(step, slice, threads)?;
            self.governors[kind].record(done.steps, start.elapsed().as_secs_f64());
            worst = worst.max(done.worst_round_off);
            left -= done.steps;
        }
        Some(worst)
    }
}
