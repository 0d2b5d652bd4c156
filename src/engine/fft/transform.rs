//! A planned transform with its operands, behind an interface that hides the vector type.

use std::any::Any;
use std::time::Instant;

use num_bigint::BigUint;
use rayon::ThreadPool;

use super::digits;
use super::inner::inner_pass;
use super::job::{Job, Operands};
use super::outer::{Ending, Share, first_pass, outer_pass};
use super::pipeline::{Stage, buffers_len, pipeline};
use super::plan::Plan;
use super::shape::{Grouping, Shape};
use super::team::Team;
use crate::engine::Schedule;
use crate::engine::simd::{Backend, Buffer, Complex, Route, Vector, WithVector, dispatch};

#[derive(Clone, Copy)]
pub(in crate::engine) enum Operand {
    First,
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Step {
    /// first <- first^2 + addend.
    Square(i8),
    /// second <- first second. It spoils the first operand, so it cannot be repeated.
    Product,
    /// The same, where the first operand is a restored [`Spectrum`].
    ProductBySpectrum,
    /// second <- first second, and first <- first^2 - 2.
    Pair,
}

/// A factor that is split all the way, as a product leaves it.
pub(crate) struct Spectrum(Grouping, Box<dyn Any + Send + Sync>);

/// A schedule, with the threads that help the calling one to run it.
#[derive(Clone, Copy)]
pub(in crate::engine) enum Threads<'a> {
    Solo,
    /// All threads work on each pass.
    Team(&'a ThreadPool),
    /// One thread to each operand of a pair step.
    Pipeline(&'a ThreadPool, Route),
}

impl<'a> Threads<'a> {
    /// Where threads cannot be had, one does the work.
    pub(in crate::engine) fn new(schedule: Schedule, pool: Option<&'a ThreadPool>) -> Self {
        match (schedule, pool) {
            (Schedule::Team, Some(pool)) => Self::Team(pool),
            (Schedule::Pipeline, Some(pool)) => Self::Pipeline(pool, Route::Caches),
            (Schedule::UncachedPipeline, Some(pool)) => Self::Pipeline(pool, Route::Memory),
            _ => Self::Solo,
        }
    }
}

/// Consecutive steps on one schedule.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Slice {
    pub(in crate::engine) steps: u64,
    /// Whether the last of these steps is the last before unloading.
    pub(in crate::engine) finishes: bool,
    /// After this, no step begins but the first. Threads that stall would otherwise take very long.
    pub(in crate::engine) deadline: Option<Instant>,
}

pub(in crate::engine) struct Progress {
    pub(in crate::engine) steps: u64,
    pub(in crate::engine) worst_round_off: f64,
}

/// Operands are loaded, taken through one or more slices of which only the last finishes, and
/// unloaded once. `None` means that memory ran out.
pub(in crate::engine) trait Transform: Send {
    /// Whether the second operand has its memory yet.
    fn has_second_operand(&self) -> bool;
    fn load(&mut self, operand: Operand, x: &BigUint) -> Option<()>;
    fn run(&mut self, step: Step, slice: Slice, threads: Threads) -> Option<Progress>;
    fn unload(&mut self, operand: Operand, x: &mut BigUint);
    /// The first operand, after a [`Step::Product`].
    fn spectrum(&self) -> Spectrum;
    /// Makes it the first operand. `None` if it is of another length or vector type.
    fn restore(&mut self, spectrum: &Spectrum) -> Option<()>;
}

/// `None` if the CPU lacks the back end or memory ran out.
pub(in crate::engine) fn plan_transform(
    n: u32,
    grouping: Grouping,
    backend: Backend,
    threads: usize,
) -> Option<Box<dyn Transform>> {
    struct Planner(u32, Grouping, usize);

    impl WithVector for Planner {
        type Output = Option<Box<dyn Transform>>;

        fn run<V: Vector>(self) -> Self::Output {
            plan_for::<V>(self.0, self.1, self.2)
        }
    }

    dispatch(backend, Planner(n, grouping, threads))?
}

/// `None` if memory ran out.
pub(in crate::engine) fn plan_for<V: Vector>(
    n: u32,
    grouping: Grouping,
    threads: usize,
) -> Option<Box<dyn Transform>> {
    let shape = Shape::new(n, grouping, V::LANES, threads);
    // One for each member of a team that can have a row, and for both stages of a pipeline.
    let shares = threads.min(shape.rows_per_tile).max(2);
    Some(Box::new(VectorTransform::<V> {
        operands: [Buffer::filled(Complex::zero(), shape.padded_len())?, empty()?],
        buffers: empty()?,
        shares: (0..shares).map(|_| Share::new(&shape)).collect(),
        plan: Plan::new(shape)?,
    }))
}

struct VectorTransform<V: Vector> {
    plan: Plan<V>,
    /// The second operand and the buffers stay empty until they are needed.
    operands: [Buffer<Complex<V>>; 2],
    buffers: Buffer<Complex<V>>,
    shares: Vec<Share<V>>,
}

fn empty<V: Vector>() -> Option<Buffer<Complex<V>>> {
    Buffer::filled(Complex::zero(), 0)
}

fn provide<V: Vector>(buffer: &mut Buffer<Complex<V>>, len: usize) -> Option<()> {
    if buffer.is_empty() {
        *buffer = Buffer::filled(Complex::zero(), len)?;
    }
    Some(())
}

impl<V: Vector> VectorTransform<V> {
    fn run_passes(&mut self, job: Job, endings: impl Iterator<Item = Ending>, team: &mut Team) {
        let (plan, [first, second]) = (&self.plan, &mut self.operands);
        let second = if job.changes_second() { &mut second[..] } else { &mut [] };
        let shares = &mut self.shares[..team.size().min(plan.shape.rows_per_tile)];
        for ending in endings {
            inner_pass(plan, job, Operands { first, second }, team);
            if job.changes_first() {
                outer_pass(plan, first, shares, ending, team);
            }
            if job.changes_second() {
                outer_pass(plan, second, shares, Ending { addend: 0, ..ending }, team);
            }
        }
    }
}

impl<V: Vector> Transform for VectorTransform<V> {
    fn has_second_operand(&self) -> bool {
        !self.operands[Operand::Second as usize].is_empty()
    }

    fn load(&mut self, operand: Operand, x: &BigUint) -> Option<()> {
        let data = &mut self.operands[operand as usize];
        provide(data, self.plan.shape.padded_len())?;
        digits::load(&self.plan.shape, x, data);
        first_pass(&self.plan, data);
        Some(())
    }

    fn run(&mut self, step: Step, slice: Slice, threads: Threads) -> Option<Progress> {
        let (job, addend) = match step {
            Step::Square(addend) => (Job::Square, addend),
            Step::Product => (Job::Product, 0),
            Step::ProductBySpectrum => (Job::Consume, 0),
            Step::Pair => (Job::Pair, -2),
        };
        let planned = (1..=slice.steps)
            .map(move |done| Ending { addend, continues: done < slice.steps || !slice.finishes });
        let mut steps = 0;
        let endings = planned.clone().take_while(|_| {
            let begins = steps == 0 || slice.deadline.is_none_or(|end| Instant::now() < end);
            steps += u64::from(begins);
            begins
        });
        for share in &mut self.shares {
            *share = Share::new(&self.plan.shape);
        }
        match threads {
            Threads::Pipeline(pool, route) if job == Job::Pair => {
                provide(&mut self.buffers, buffers_len(&self.plan))?;
                let [first, second] = &mut self.operands;
                let (first_shares, second_shares) = self.shares.split_at_mut(1);
                let stages = (
                    Stage { data: first, share: &mut first_shares[0] },
                    Stage { data: second, share: &mut second_shares[0] },
                );
                pipeline(&self.plan, pool, route, stages, &mut self.buffers, endings, planned);
            }
            Threads::Team(pool) => Team::with(pool, |team| self.run_passes(job, endings, team)),
            _ => self.run_passes(job, endings, &mut Team::alone()),
        }
        let worst_round_off = self.shares.iter().map(Share::round_off).fold(0.0, f64::max);
        Some(Progress { steps, worst_round_off })
    }

    fn unload(&mut self, operand: Operand, x: &mut BigUint) {
        digits::unload(&self.plan.shape, &mut self.operands[operand as usize], x);
    }

    fn spectrum(&self) -> Spectrum {
        Spectrum(self.plan.shape.grouping, Box::new(self.operands[0].to_vec()))
    }

    fn restore(&mut self, spectrum: &Spectrum) -> Option<()> {
        let (kept, first) = (spectrum.1.downcast_ref::<Vec<Complex<V>>>()?, &mut self.operands[0]);
        (spectrum.0 == self.plan.shape.grouping && kept.len() == first.len())
            .then(|| first.copy_from_slice(kept))
    }
}
