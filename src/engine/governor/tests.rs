//! The governor on simulated machines, so that no test depends on a clock.

use super::*;
use Schedule::{Pipeline, Solo, Team, UncachedPipeline};

const ALL: [Schedule; 4] = [Pipeline, UncachedPipeline, Team, Solo];

/// Simulated seconds for `steps`. A step's cost depends on the schedule and on the seconds so far.
fn simulate(governor: &mut Governor, steps: u64, cost: impl Fn(Schedule, f64) -> f64) -> f64 {
    let (mut left, mut now) = (steps, 0.0);
    while left > 0 {
        let (schedule, steps, patience) = governor.next_slice();
        let (start, mut done) = (now, 0);
        while done < steps.min(left) && (schedule == Solo || now - start < patience.as_secs_f64()) {
            now += cost(schedule, now);
            done += 1;
        }
        governor.record(done, now - start);
        left -= done;
    }
    now
}

/// In steps of a team, on two idle cores.
fn quiet(schedule: Schedule) -> f64 {
    match schedule {
        Team => 1.0,
        Pipeline | UncachedPipeline => 1.15,
        _ => 1.9,
    }
}

#[track_caller]
fn assert_within(limit: f64, seconds: f64, ideal: f64) {
    assert!(seconds < limit * ideal, "{seconds} s where {ideal} s is possible");
}

#[test]
fn follows_the_fastest_schedule_as_the_load_changes() {
    let mut governor = Governor::new(&[Team, Pipeline, Solo], 1e-4);
    for (team, pipeline, solo) in [(1.2, 1.1, 2.0), (50.0, 200.0, 2.0), (1.0, 1.3, 2.0)] {
        let seconds = simulate(&mut governor, 1_000_000, |schedule, _| match schedule {
            Team => team * 1e-4,
            Pipeline | UncachedPipeline => pipeline * 1e-4,
            Solo => solo * 1e-4,
        });
        assert_within(1.05, seconds, 100.0 * f64::min(team, f64::min(pipeline, solo)));
    }
}

#[test]
fn trials_cost_little_of_the_first_seconds_whatever_a_step_takes() {
    for step in [2e-5, 3e-4, 1.5e-3, 6e-3, 12e-3] {
        for schedules in [&ALL[..], &[Team, Solo]] {
            let (mut governor, steps) = (Governor::new(schedules, step), (2.0 / step) as u64);
            let seconds = simulate(&mut governor, steps, |schedule, _| step * quiet(schedule));
            assert_within(1.05, seconds, step * steps as f64);
        }
    }
}

#[test]
fn a_short_run_of_slow_steps_does_not_pay_for_trials_of_pipelines() {
    let mut governor = Governor::new(&[Team, Pipeline, UncachedPipeline, Solo], 12e-3);
    let seconds = simulate(&mut governor, 64, |schedule, _| 12e-3 * quiet(schedule));
    assert_within(1.04, seconds, 64.0 * 12e-3);
    let cost = |schedule, _| 12e-3 * if schedule == Pipeline { 0.8 } else { quiet(schedule) };
    assert_within(1.05, simulate(&mut governor, 1000, cost), 1000.0 * 12e-3 * 0.8);
}

#[test]
fn a_busy_machine_loses_little_to_trials_of_threads() {
    let cost = |schedule, _| if schedule == Solo { 1e-4 } else { 3e-3 };
    let mut governor = Governor::new(&ALL, 1e-4);
    assert_within(1.05, simulate(&mut governor, 10_000, cost), 1.0);
    assert_within(1.005, simulate(&mut governor, 1_000_000, cost), 100.0);
}

#[test]
fn threads_that_start_cold_or_stall_once_are_soon_back() {
    for stall in [0.0..0.005, 0.2..0.24] {
        let mut governor = Governor::new(&[Team, Solo], 1e-4);
        let seconds = simulate(&mut governor, 5000, |schedule, now| {
            1e-4 * if schedule == Team && stall.contains(&now) { 10.0 } else { quiet(schedule) }
        });
        assert_within(1.1, seconds, 0.5 + stall.end - stall.start);
    }
}

#[test]
fn slow_steps_return_to_the_best_schedule_after_a_few_bad_ones() {
    let mut governor = Governor::new(&ALL, 12e-3);
    simulate(&mut governor, 1000, |schedule, _| 12e-3 * quiet(schedule));
    let seconds = simulate(&mut governor, 400, |schedule, now| {
        12e-3 * if schedule == Team && now < 0.1 { 1.8 } else { quiet(schedule) }
    });
    assert_within(1.05, seconds, 4.8);
}

#[test]
fn a_rival_takes_over_at_once_when_the_best_slows_down() {
    let mut governor = Governor::new(&ALL, 1e-4);
    simulate(&mut governor, 100_000, |schedule, _| 1e-4 * quiet(schedule));
    let cost = |schedule, _| 1e-4 * if schedule == Team { 1.7 } else { quiet(schedule) };
    assert_within(1.05, simulate(&mut governor, 5000, cost), 0.5 * quiet(Pipeline));
}

#[test]
fn a_machine_that_slows_down_as_a_whole_keeps_its_schedule() {
    let mut governor = Governor::new(&ALL, 1e-4);
    simulate(&mut governor, 100_000, |schedule, _| 1e-4 * quiet(schedule));
    let seconds = simulate(&mut governor, 2000, |schedule, _| 2.5e-4 * quiet(schedule));
    assert_within(1.03, seconds, 0.5);
}

#[test]
fn threads_that_gain_under_a_tenth_are_still_used() {
    let mut governor = Governor::new(&[Team, Solo], 1e-4);
    let cost = |schedule, _| if schedule == Solo { 1.09e-4 } else { 1e-4 };
    assert_within(1.02, simulate(&mut governor, 100_000, cost), 10.0);
}

#[test]
fn threads_that_tie_with_one_are_not_adopted_when_it_is_interrupted() {
    let mut governor = Governor::new(&[Team, Solo], 1e-4);
    let (mut team_steps, mut all_steps) = (0, 0);
    for slice in 1..2000 {
        let (schedule, steps, _) = governor.next_slice();
        let cost = match schedule {
            Solo if slice % 50 == 0 => 2e-4,
            Solo => 1e-4,
            _ => 0.98e-4,
        };
        governor.record(steps, cost * steps as f64);
        team_steps += if schedule == Team { steps } else { 0 };
        all_steps += steps;
    }
    assert!(50 * team_steps < all_steps, "{team_steps} of {all_steps} steps on threads");
}

#[test]
fn a_schedule_that_wins_only_short_trials_is_not_adopted() {
    // Luck lasts for any short slice, or for a streak that calls of a few steps each must not split.
    for (in_streaks, longest_call) in [(false, u64::MAX), (true, u64::MAX), (true, 5)] {
        let mut governor = Governor::new(&[Solo, Team], 1e-4);
        let (mut team_slices, mut streak) = (0, 0);
        for _ in 0..2000 {
            let (schedule, steps, _) = governor.next_slice();
            let steps = steps.min(longest_call);
            streak = if schedule == Team { streak + steps } else { 0 };
            let cost = match schedule {
                Team if (if in_streaks { streak } else { steps }) <= 50 => 0.5e-4,
                Team => 3e-4,
                _ => 1e-4,
            };
            governor.record(steps, cost * steps as f64);
            team_slices += u32::from(schedule == Team);
            assert_eq!(governor.best, 0);
        }
        assert!(team_slices > 0);
    }
}
