//! Every schedule on more threads than cores, under a watchdog.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::chains::{Chain, helpers};
use crate::engine::fft::{Grouping, Team};
use crate::engine::simd::Loan;
use crate::engine::{Backend, Engine, Schedule};

thread_local! {
    /// The stack of each thread that an engine starts from this one.
    pub(in crate::engine) static STACK_BYTES: Cell<usize> = const { Cell::new(2 << 20) };
}

const THREAD_COUNTS: [usize; 4] = [3, 4, 8, 32];
/// `None` lets the governor change between them.
const SCHEDULES: [Option<Schedule>; 4] =
    [Some(Schedule::Team), Some(Schedule::Pipeline), Some(Schedule::UncachedPipeline), None];

/// Fails if `work` goes a minute without calling the function that it is given.
fn watched(work: impl FnOnce(&dyn Fn()) + Send + 'static) {
    let (alive, signs) = channel();
    let worker = std::thread::spawn(move || work(&|| alive.send(()).unwrap()));
    loop {
        match signs.recv_timeout(Duration::from_secs(60)) {
            Ok(()) => {}
            Err(RecvTimeoutError::Timeout) => panic!("the threads are deadlocked"),
            Err(RecvTimeoutError::Disconnected) => return worker.join().unwrap(),
        }
    }
}

fn wait_until(happened: impl Fn() -> bool) {
    while !happened() {
        std::thread::yield_now();
    }
}

/// Shares two pieces so that the caller takes one and its helper the other.
fn on_both_threads(caller: impl Fn() + Sync, helper: impl Fn() + Sync) {
    let (begun, leader) = (AtomicUsize::new(0), std::thread::current().id());
    Team::with(&helpers(2).unwrap(), |team| {
        team.share(0..2, |_| {
            begun.fetch_add(1, SeqCst);
            wait_until(|| begun.load(SeqCst) == 2);
            if std::thread::current().id() == leader { caller() } else { helper() }
        });
    });
}

#[test]
fn a_helper_that_is_held_up_elsewhere_does_not_hold_up_a_pass() {
    watched(|_| {
        let pool = helpers(2).unwrap();
        let [busy, released] = [(); 2].map(|()| AtomicBool::new(false));
        let mut done = [false; 8];
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                busy.store(true, SeqCst);
                wait_until(|| released.load(SeqCst));
            });
            wait_until(|| busy.load(SeqCst));
            Team::with(&pool, |team| {
                team.share(done.iter_mut(), |done| *done = true);
                released.store(true, SeqCst);
            });
        });
        assert_eq!(done, [true; 8]);
    });
}

#[test]
fn a_panic_on_either_thread_reaches_the_caller() {
    watched(|_| {
        assert!(catch_unwind(|| on_both_threads(|| (), || ())).is_ok());
        assert!(catch_unwind(|| on_both_threads(|| panic!("the caller's"), || ())).is_err());
        assert!(catch_unwind(|| on_both_threads(|| (), || panic!("the helper's"))).is_err());
    });
}

/// What the work borrows may be freed as soon as the loan ends.
#[test]
fn a_loan_ends_after_its_last_call_even_in_a_panic() {
    watched(|_| {
        for panics in [false, true] {
            let (loan, [begun, ended]) = (Loan::default(), [(); 2].map(|()| AtomicUsize::new(0)));
            let work = |_| {
                begun.fetch_add(1, SeqCst);
                std::thread::sleep(Duration::from_millis(50));
                ended.fetch_add(1, SeqCst);
            };
            std::thread::scope(|scope| {
                let meanwhile = || {
                    scope.spawn(|| loan.call(1));
                    wait_until(|| begun.load(SeqCst) == 1);
                    assert!(!panics);
                };
                let outcome = catch_unwind(AssertUnwindSafe(|| loan.lend(&work, meanwhile)));
                assert_eq!((outcome.is_err(), ended.load(SeqCst)), (panics, 1));
            });
            loan.call(1);
            assert_eq!(begun.load(SeqCst), 1);
        }
    });
}

/// Each combination runs `rounds` times, or for `patience` if the machine is busy.
fn stress(rounds: usize, patience: Duration) {
    watched(move |alive| {
        let repeat = |rounds: usize, round: &mut dyn FnMut()| {
            let start = Instant::now();
            for _ in (0..rounds).take_while(|&done| done == 0 || start.elapsed() < patience) {
                round();
                alive();
            }
        };
        let Chain { n, steps, start, end } = Chain::random(17);
        for threads in THREAD_COUNTS {
            let pool = helpers(threads).unwrap();
            repeat(50 * rounds, &mut || {
                Team::with(&pool, |team| {
                    for count in [16, 0, 1, 5, 129] {
                        let mut visits = vec![0; count];
                        team.share(visits.iter_mut(), |visits| *visits += 1);
                        assert_eq!(visits, vec![1; count]);
                    }
                });
            });
            for schedule in SCHEDULES {
                let groupings = Grouping::candidates(n);
                let mut engine =
                    Engine::with_choices(n, Backend::fastest(), threads, groupings, schedule)
                        .unwrap();
                repeat(rounds, &mut || {
                    let (mut s, mut u) = start.clone();
                    for _ in 0..steps / 2 {
                        engine.pair_steps(&mut s, &mut u, 2).unwrap();
                    }
                    assert!((s, u) == end, "{schedule:?} of {threads}");
                });
            }
        }
    });
}

#[test]
fn every_schedule_ends_on_many_threads() {
    stress(100, Duration::from_millis(200));
}

#[test]
#[ignore = "takes up to 10 minutes"]
fn every_schedule_ends_on_many_threads_in_a_long_run() {
    stress(10_000, Duration::from_secs(30));
}

#[test]
fn one_thread_does_the_work_if_no_other_can_start() {
    watched(|_| {
        // No system has the addresses for such a stack.
        STACK_BYTES.set(usize::MAX / 4);
        assert!(std::thread::Builder::new().stack_size(STACK_BYTES.get()).spawn(|| ()).is_err());
        let Chain { n, steps, start, end } = Chain::random(17);
        for schedule in SCHEDULES {
            let mut engine =
                Engine::with_choices(n, Backend::fastest(), 4, Grouping::candidates(n), schedule)
                    .unwrap();
            let (mut s, mut u) = start.clone();
            engine.pair_steps(&mut s, &mut u, steps).unwrap();
            assert!((s, u) == end, "{schedule:?}");
        }
    });
}
