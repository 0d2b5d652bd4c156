//! Chains of steps on every transform length, back end and schedule.
//!
//! Run with `--nocapture` to see the worst round-off of each length.

use std::time::Instant;

use num_bigint::BigUint;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::{LARGEST_TESTED, fermat, random_residues, reference};
use crate::engine::Schedule;
use crate::engine::fft::{Grouping, Operand, Slice, Step, Threads, plan_for};
use crate::engine::simd::Portable;
use crate::engine::{Backend, Engine};

/// Thread counts, each with a way to divide the work.
const SCHEDULES: [(usize, Schedule); 5] = [
    (1, Schedule::Solo),
    (2, Schedule::Team),
    (3, Schedule::Team),
    (2, Schedule::Pipeline),
    (2, Schedule::UncachedPipeline),
];

/// The threads that make up this many with the calling one.
pub(super) fn helpers(threads: usize) -> Option<ThreadPool> {
    (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads - 1).build().unwrap())
}

/// Where some pair steps take (S, U).
pub(super) struct Chain {
    pub(super) n: u32,
    pub(super) steps: u64,
    pub(super) start: (BigUint, BigUint),
    pub(super) end: (BigUint, BigUint),
}

impl Chain {
    pub(super) fn random(n: u32) -> Self {
        let (steps, mut residues) = ((1 << 19 >> n).clamp(2, 16), random_residues(n, 5));
        let start = (residues.next().unwrap(), residues.next().unwrap());
        let step = |(s, u), _| (reference(n, &s, &s, -2), reference(n, &s, &u, 0));
        Self { n, steps, end: (0..steps).fold(start.clone(), step), start }
    }

    /// Starts from fractions with a small denominator. Their digits look random, yet their products
    /// are again such fractions, which num-bigint expands in linear time.
    fn of_fractions(n: u32) -> Self {
        // A denominator of a few bits would make the digits repeat.
        let denominator = BigUint::from(5u8).pow(54) + 2u8;
        let (s, u) = (BigUint::from(7u8).pow(50), BigUint::from(11u8).pow(40));
        let expand = |(s, u, d): &_| (fraction(n, s, d), fraction(n, u, d));
        let step =
            |(s, u, d): (BigUint, BigUint, BigUint), _| (&s * &s - &d * &d * 2u8, s * u, &d * &d);
        let (steps, start) = (2, (s, u, denominator));
        Self { n, steps, start: expand(&start), end: expand(&(0..steps).fold(start, step)) }
    }

    fn assert_followed(&self, schedules: &[(usize, Schedule)]) {
        let Self { n, steps, start, end } = self;
        for grouping in Grouping::candidates(*n).chunks(1) {
            let mut worst = 0.0f64;
            for backend in Backend::available() {
                for &(threads, schedule) in schedules {
                    let case = format!("F{n}, {grouping:?}, {backend}, {schedule:?} of {threads}");
                    let mut engine =
                        Engine::with_choices(*n, backend, threads, grouping, Some(schedule))
                            .unwrap();
                    let (mut s, mut u) = start.clone();
                    engine.square_repeatedly(&mut s, *steps, -2).unwrap();
                    assert!(s == end.0, "plain steps: {case}");
                    s.clone_from(&start.0);
                    engine.pair_steps(&mut s, &mut u, *steps).unwrap();
                    assert!((s, u) == *end, "pair steps: {case}");
                    worst = worst.max(engine.worst_round_off());
                }
            }
            self.assert_round_off(grouping[0], worst);
        }
    }

    fn assert_followed_on_eight_lanes(&self, schedules: &[(usize, Schedule)]) {
        let Self { n, steps, start, end } = self;
        for &grouping in Grouping::candidates(*n) {
            let mut worst = 0.0f64;
            for &(threads, schedule) in schedules {
                let case = format!("F{n}, {grouping:?}, {schedule:?} of {threads}");
                let pool = helpers(threads);
                let running = Threads::new(schedule, pool.as_ref());
                let mut transform = plan_for::<Portable<4>>(*n, grouping, threads).unwrap();
                let mut result = BigUint::ZERO;
                for step in [Step::Square(-2), Step::Pair] {
                    transform.load(Operand::First, &start.0).unwrap();
                    transform.load(Operand::Second, &start.1).unwrap();
                    let slice = Slice { steps: *steps, finishes: true, deadline: None };
                    let done = transform.run(step, slice, running).unwrap();
                    worst = worst.max(done.worst_round_off);
                    transform.unload(Operand::First, &mut result);
                    assert!(result == end.0, "S after {step:?}: {case}");
                }
                transform.unload(Operand::Second, &mut result);
                assert!(result == end.1, "U: {case}");
            }
            print!("On eight portable lanes, ");
            self.assert_round_off(grouping, worst);
        }
    }

    fn assert_round_off(&self, grouping: Grouping, worst: f64) {
        let n = self.n;
        println!("F{n}, length {}: worst round-off {worst:.5}", grouping.length(n));
        assert!(worst > 0.0 && worst < 0.3, "F{n}, {grouping:?}: round-off {worst}");
    }
}

/// The residue that `denominator` multiplies to `numerator`.
fn fraction(n: u32, numerator: &BigUint, denominator: &BigUint) -> BigUint {
    let modulus = fermat(n);
    let inverse = (&modulus % denominator).modinv(denominator).unwrap();
    let multiple = denominator - numerator * inverse % denominator;
    (modulus * (multiple % denominator) + numerator) / denominator
}

#[test]
fn every_length_back_end_and_schedule_follows_a_chain() {
    let schedules = [&SCHEDULES[..], &[(8, Schedule::Team)]].concat();
    for n in 13..=LARGEST_TESTED {
        let chain = Chain::random(n);
        chain.assert_followed(&schedules);
        chain.assert_followed_on_eight_lanes(&schedules);
    }
}

#[test]
fn slices_cut_short_by_their_deadline_still_follow_a_chain() {
    // A step of F15 fills one buffer of the pipeline, and one of F22 several.
    for Chain { n, steps, start, end } in [Chain::random(15), Chain::of_fractions(22)] {
        for (threads, schedule) in SCHEDULES {
            let pool = helpers(threads);
            let mut transform =
                plan_for::<Portable<1>>(n, Grouping::candidates(n)[0], threads).unwrap();
            transform.load(Operand::First, &start.0).unwrap();
            transform.load(Operand::Second, &start.1).unwrap();
            for left in (1..=steps).rev() {
                let slice = Slice { steps: left, finishes: true, deadline: Some(Instant::now()) };
                let done = transform.run(Step::Pair, slice, Threads::new(schedule, pool.as_ref()));
                assert_eq!(done.unwrap().steps, 1, "F{n}, {schedule:?}");
            }
            let (mut s, mut u) = (BigUint::ZERO, BigUint::ZERO);
            transform.unload(Operand::First, &mut s);
            transform.unload(Operand::Second, &mut u);
            assert!((s, u) == end, "F{n}, {schedule:?}");
        }
    }
}

/// From this size every back end has levels in its outer pass, and AVX2 more of them for many threads.
#[test]
fn a_transform_beyond_the_caches_follows_a_chain() {
    let (chain, schedules) = (Chain::of_fractions(26), [(3, Schedule::Team), (9, Schedule::Team)]);
    chain.assert_followed(&schedules);
    chain.assert_followed_on_eight_lanes(&schedules[..1]);
}

#[test]
#[ignore = "takes 15 minutes, and 16 GB"]
fn every_large_length_back_end_and_schedule_follows_a_chain() {
    for n in LARGEST_TESTED + 1..=33 {
        // Beyond F26, num-bigint would take hours to multiply, and no pipeline is offered.
        let (chain, schedules) = match n {
            ..=26 => (Chain::random(n), &SCHEDULES[..]),
            _ => (Chain::of_fractions(n), &SCHEDULES[..3]),
        };
        chain.assert_followed(schedules);
        chain.assert_followed_on_eight_lanes(&schedules[2..3]);
    }
}
