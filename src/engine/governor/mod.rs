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
/// How many slices of a schedule's past count against its latest.
const MEMORY: f64 = 3.0;
/// In steps, since a pipeline's consumer finishes up to a step after its producer.
const SHORTEST_PIPELINE: f64 = 8.0;
/// A slice that takes this many times as long as planned has stalled, and is cut short.
const PATIENCE: f64 = 1.5;
/// The pause between a rival's trials, in multiples of the time that the last one lost and of the
/// number of rivals. The longest makes the loss negligible.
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
    pause: f64,
    /// In seconds of the best schedule.
    until_trial: f64,
}

impl Timing {
    fn new(schedule: Schedule, until_trial: f64) -> Self {
        Self {
            schedule,
            pace: None,
            last_slice_pace: 0.0,
            seconds: 0.0,
            pause: SHORTEST_PAUSE,
            until_trial,
        }
    }

    fn add(&mut self, steps: u64, seconds: f64) {
        let (seconds, solo) = (seconds.max(1e-9), self.schedule == Schedule::Solo);
        let measured = seconds / steps as f64 * if solo { 1.0 } else { THREAD_HANDICAP };
        let before = std::mem::replace(&mut self.last_slice_pace, measured);
        // One slow slice is usually an interruption, not a trend. It must not let threads win.
        let measured = if solo && self.seconds > 0.0 { measured.min(before) } else { measured };
        let weight = seconds / (seconds + self.seconds.min(MEMORY * seconds.max(SLICE)));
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
}

impl Governor {
    /// `schedules` starts with the one that is expected to win, at about `first_guess` seconds a step.
    /// The others are tried from the last, which should be the one that a busy machine cannot stall.
    pub(super) fn new(schedules: &[Schedule], first_guess: f64) -> Self {
        // A pipeline's trial takes many steps, so even its first waits as if it had lost one.
        let rivals = (schedules.len() - 1) as f64;
        let wait = SHORTEST_PAUSE * rivals * SHORTEST_PIPELINE * first_guess * LEAST_LOSS;
        let untimed = |&it: &Schedule| Timing::new(it, if it.is_pipeline() { wait } else { 0.0 });
        let timings = schedules.iter().map(untimed).collect();
        Self { timings, first_guess, best: 0, running: 0 }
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
            self.timings.iter_mut().for_each(|timing| timing.until_trial -= seconds);
        } else {
            self.judge_trial();
        }
        if self.running == self.best
            && let Some(rival) = self.rival_due()
        {
            self.running = rival;
            self.timings[rival].seconds = 0.0;
        }
    }

    /// Until a schedule is timed, it is taken to match the best.
    fn pace(&self, index: usize) -> f64 {
        self.timings[index].pace.or(self.timings[self.best].pace).unwrap_or(self.first_guess)
    }

    /// A rival runs on while it is ahead, until it is adopted.
    fn judge_trial(&mut self) {
        let loss = 1.0 - self.pace(self.best) / self.pace(self.running);
        let rivals = (self.timings.len() - 1) as f64;
        let rival = &mut self.timings[self.running];
        if loss >= 0.0 {
            rival.until_trial = rival.pause * rivals * rival.seconds * loss.max(LEAST_LOSS);
            rival.pause = (2.0 * rival.pause).min(LONGEST_PAUSE);
            self.running = self.best;
        } else if rival.schedule == Schedule::Solo || rival.seconds >= PROBATION {
            // It may have been cold, or have stalled just once, so it is tried again after a slice.
            let displaced = &mut self.timings[self.best];
            (displaced.pause, displaced.until_trial) = (SHORTEST_PAUSE, SLICE / 2.0);
            self.best = self.running;
        }
    }

    /// The most promising of those whose pause is over, or that the best has fallen behind.
    fn rival_due(&self) -> Option<usize> {
        // When one thread slows down the machine is busy, and the others' times are out of date.
        let on_threads = self.timings[self.best].schedule != Schedule::Solo;
        let is_due = |&rival: &usize| {
            self.timings[rival].until_trial <= 0.0
                || (on_threads && SUSPECT_LAG * self.pace(rival) < self.pace(self.best))
        };
        let rivals = (0..self.timings.len()).rev().filter(|&index| index != self.best);
        rivals.filter(is_due).min_by(|&a, &b| self.pace(a).total_cmp(&self.pace(b)))
    }
}
