//! Chooses how threads divide the work, by timing the ways against each other as the run goes.
//!
//! Whether threads help depends on the caches and on what else the machine is doing, and that changes.
//! So the fastest way runs in short slices, and the others get a trial ever more rarely.

#[cfg(test)]
mod tests;

use std::time::Duration;

use super::Schedule;

/// Seconds: long enough to hide waking a thread and to span the system's time slices.
const SLICE: f64 = 0.02;
const TRIAL: f64 = 0.004;
/// On a busy machine threads can win a trial by luck, between two interruptions. So they must stay
/// ahead for this long.
const PROBATION: f64 = 0.05;
/// How much of a schedule's past counts against its latest slice.
const MEMORY: f64 = 3.0 * SLICE;
/// In steps, since a pipeline's consumer finishes up to a step after its producer.
const SHORTEST_PIPELINE: f64 = 8.0;
/// A slice that takes this many times as long as planned has stalled, and is cut short.
const PATIENCE: f64 = 1.5;
/// The pause after a trial, in multiples of the time that it lost. The longest makes that negligible.
const SHORTEST_PAUSE: f64 = 16.0;
const LONGEST_PAUSE: f64 = 512.0;
/// Even a close trial counts as losing this share of its time, since threads may stall in the next.
const LEAST_LOSS: f64 = 0.25;
/// Threads that only tie with one are sharing a core, and will stall when the system parts them.
const THREAD_HANDICAP: f64 = 1.05;
/// When the best schedule is this much slower than a rival last was, that rival is tried at once.
const SUSPECT_LAG: f64 = 1.05;

/// What is known of one schedule.
struct Timing {
    schedule: Schedule,
    /// Seconds a step, with any handicap.
    pace: Option<f64>,
    last_slice_pace: f64,
    /// How long it has run since its last trial began.
    seconds: f64,
}

impl Timing {
    fn add(&mut self, steps: u64, seconds: f64) {
        let (seconds, solo) = (seconds.max(1e-9), self.schedule == Schedule::Solo);
        let measured = seconds / steps as f64 * if solo { 1.0 } else { THREAD_HANDICAP };
        let before = std::mem::replace(&mut self.last_slice_pace, measured);
        // One slow slice is usually an interruption, not a trend. It must not let threads win.
        let measured = if solo && self.seconds > 0.0 { measured.min(before) } else { measured };
        let weight = seconds / (seconds + self.seconds.min(MEMORY));
        self.pace = Some(weight * measured + (1.0 - weight) * self.pace.unwrap_or(0.0));
        self.seconds += seconds;
    }
}

pub(super) struct Governor {
    timings: Vec<Timing>,
    first_guess: f64,
    best: usize,
    /// The best, or a rival on trial.
    running: usize,
    /// Rivals take turns from here.
    next_rival: usize,
    pause: f64,
    until_trial: f64,
}

impl Governor {
    /// `schedules` starts with the one that is expected to win, at about `first_guess` seconds a step.
    pub(super) fn new(schedules: &[Schedule], first_guess: f64) -> Self {
        let untimed =
            |&schedule| Timing { schedule, pace: None, last_slice_pace: 0.0, seconds: 0.0 };
        Self {
            timings: schedules.iter().map(untimed).collect(),
            first_guess,
            best: 0,
            running: 0,
            // On a busy machine, this ends the stalls soonest.
            next_rival: schedules.iter().position(|&it| it == Schedule::Solo).unwrap_or(0),
            pause: SHORTEST_PAUSE,
            until_trial: 0.0,
        }
    }

    /// The schedule to use next, for how many steps at most, and how long to wait for them.
    pub(super) fn next_slice(&self) -> (Schedule, u64, Duration) {
        let Timing { schedule, seconds, .. } = self.timings[self.running];
        let mut seconds = if seconds < TRIAL / 2.0 { TRIAL } else { SLICE };
        if schedule.is_pipeline() {
            seconds = seconds.max(SHORTEST_PIPELINE * self.pace(self.best));
        }
        let steps = ((seconds / self.pace(self.running)).round() as u64).max(1);
        (schedule, steps, Duration::from_secs_f64(PATIENCE * seconds))
    }

    /// Takes what was done of the [next slice](Self::next_slice).
    pub(super) fn record(&mut self, steps: u64, seconds: f64) {
        self.timings[self.running].add(steps, seconds);
        // The end of a call can leave too few steps to judge by.
        if self.timings[self.running].seconds < TRIAL / 2.0 {
            return;
        }
        if self.running == self.best {
            self.until_trial -= seconds;
        } else {
            self.judge_trial();
        }
        if self.running == self.best
            && let Some(rival) = self.rival_due()
        {
            (self.running, self.next_rival) = (rival, rival + 1);
            self.timings[rival].seconds = 0.0;
        }
    }

    /// Until a schedule is timed, it is taken to match the best.
    fn pace(&self, index: usize) -> f64 {
        self.timings[index].pace.or(self.timings[self.best].pace).unwrap_or(self.first_guess)
    }

    /// A rival runs on while it is ahead, until it is adopted.
    fn judge_trial(&mut self) {
        let Timing { schedule, seconds, .. } = self.timings[self.running];
        let loss = 1.0 - self.pace(self.best) / self.pace(self.running);
        if loss >= 0.0 {
            self.running = self.best;
            self.until_trial = self.pause * seconds * loss.max(LEAST_LOSS);
            if self.timings.iter().all(|timing| timing.pace.is_some()) {
                self.pause = (2.0 * self.pause).min(LONGEST_PAUSE);
            }
        } else if schedule == Schedule::Solo {
            // The threads may have been cold, or have stalled just once.
            (self.next_rival, self.best) = (self.best, self.running);
            (self.pause, self.until_trial) = (SHORTEST_PAUSE, SLICE / 2.0);
        } else if seconds >= PROBATION {
            self.best = self.running;
        }
    }

    fn rival_due(&self) -> Option<usize> {
        let count = self.timings.len();
        let rivals = (0..count).map(|k| (self.next_rival + k) % count).filter(|&k| k != self.best);
        // When one thread slows down the machine is busy, and the others' times are out of date.
        let on_threads = self.timings[self.best].schedule != Schedule::Solo;
        let urgent = |&rival: &usize| match self.timings[rival].pace {
            Some(pace) => on_threads && SUSPECT_LAG * pace < self.pace(self.best),
            None => true,
        };
        let most_promising =
            rivals.clone().filter(urgent).min_by(|&a, &b| self.pace(a).total_cmp(&self.pace(b)));
        most_promising.or_else(|| rivals.clone().next().filter(|_| self.until_trial <= 0.0))
    }
}
