//! Signals, damaged working files, full disks and rival runs.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::common::{Sandbox, text};
use crate::{listing, prove, refuse, words};

/// Short, yet with a proof, and with many saves.
const RUN: &str = "15 --test pepin --out out --save-every 0.002";
/// Never finishes within a test.
const LONG_RUN: &str = "22 --out out --threads 1";

/// A run in the background, which does not outlive its test.
struct Running(Child);

impl Running {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let mut command = sandbox.command(&words(&format!("prove {arguments}")));
        Self(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap())
    }

    /// Waits until `condition` holds or the run ends.
    fn wait_until(&mut self, condition: impl Fn() -> bool) {
        while !condition() && self.0.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn stop(mut self, signal: Signal) -> ExitStatus {
        if self.0.try_wait().unwrap().is_none() {
            kill_process(Pid::from_child(&self.0), signal).unwrap();
        }
        self.0.wait().unwrap()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn work_folder(sandbox: &Sandbox) -> Option<PathBuf> {
    let name = listing(&sandbox.path("out")).into_iter().find(|name| name.ends_with(".work"))?;
    Some(sandbox.path("out").join(name))
}

fn working_files(sandbox: &Sandbox) -> Vec<String> {
    work_folder(sandbox).map(|folder| listing(&folder)).unwrap_or_default()
}

fn undisturbed(arguments: &str) -> Value {
    prove(&Sandbox::new(), &format!("{arguments} --force")).remove(0)["digest"].take()
}

/// Finishes a run, and returns its digest and its notes.
fn resume(sandbox: &Sandbox, arguments: &str) -> (Value, String) {
    let output = sandbox.run(&words(&format!("prove --json {arguments}")));
    assert!(output.status.success(), "{}", text(&output.stderr));
    (
        serde_json::from_slice::<Value>(&output.stdout).unwrap()["digest"].take(),
        text(&output.stderr),
    )
}

/// A sandbox with `RUN` stopped part-way, after two saves and a few points.
fn unfinished() -> Sandbox {
    let attempt = |_| {
        let sandbox = Sandbox::new();
        let mut running = Running::start(&sandbox, RUN);
        let has = |name: &str| working_files(&sandbox).contains(&name.into());
        running.wait_until(|| has("point-3072") && has("save-a"));
        running.stop(Signal::TERM);
        (has("save-a") && !has("point-31744")).then_some(sandbox)
    };
    // On a loaded machine the run may outpace the signal.
    (0..50).find_map(attempt).unwrap()
}

fn copy_of(original: &Sandbox) -> Sandbox {
    let copy = Sandbox::new();
    assert!(
        Command::new("cp")
            .arg("-R")
            .args([original.path("out"), copy.path("out")])
            .status()
            .unwrap()
            .success()
    );
    copy
}

#[test]
fn a_run_killed_again_and_again_ends_with_the_undisturbed_digest() {
    for test in ["llt", "pepin", "llt --no-proof"] {
        let arguments = format!("15 --out out --save-every 0.005 --test {test}");
        let sandbox = Sandbox::new();
        let signals = [Signal::KILL, Signal::INT, Signal::KILL, Signal::TERM].into_iter().cycle();
        // The delays are scattered, and grow, so that the run ends on a machine of any speed.
        for (round, signal) in (1u64..).zip(signals) {
            let running = Running::start(&sandbox, &arguments);
            std::thread::sleep(Duration::from_micros(round * (1000 + round * 7919 % 4000)));
            let (status, number) = (running.stop(signal), signal.as_raw());
            if status.success() {
                break;
            }
            assert!(
                status.code() == Some(128 + number) || status.signal() == Some(number),
                "{status}"
            );
        }
        assert_eq!(resume(&sandbox, &arguments).0, undisturbed(&arguments), "{test}");
        assert_eq!(listing(&sandbox.path("out")).len(), 1);
    }
}

#[test]
fn sigint_and_sigterm_save_before_they_exit() {
    for signal in [Signal::INT, Signal::TERM] {
        let sandbox = Sandbox::new();
        let mut running = Running::start(&sandbox, LONG_RUN);
        running.wait_until(|| work_folder(&sandbox).is_some());
        assert_eq!(running.stop(signal).code(), Some(128 + signal.as_raw()));
        assert_eq!(working_files(&sandbox), ["save-b"]);
    }
}

#[test]
fn a_second_run_is_turned_away_while_the_first_lives() {
    let sandbox = Sandbox::new();
    let mut first = Running::start(&sandbox, LONG_RUN);
    first.wait_until(|| work_folder(&sandbox).is_some());
    refuse(&sandbox, LONG_RUN, "already running");
    refuse(&sandbox, &format!("{LONG_RUN} --seed 8 --force"), "already running");
    prove(&sandbox, "5 --out out");
    assert_eq!(first.stop(Signal::KILL).signal(), Some(9));

    let mut second = Running::start(&sandbox, &format!("{LONG_RUN} --save-every 0"));
    second.wait_until(|| working_files(&sandbox).contains(&"save-b".into()));
    assert_eq!(second.stop(Signal::KILL).signal(), Some(9));
}

#[test]
fn each_kind_of_working_file_may_be_cut_short_or_corrupted() {
    let (original, expected) = (unfinished(), undisturbed(RUN));
    let truncate = |bytes: &mut Vec<u8>| bytes.truncate(1000);
    let corrupt = |bytes: &mut Vec<u8>| bytes[1000] ^= 4;
    for damage in [&truncate as &dyn Fn(&mut Vec<u8>), &corrupt] {
        for (names, note) in [
            ("save-a", "resuming at step"),
            ("save-b", "resuming at step"),
            ("save-a save-b", "ignoring save-b, which is damaged"),
            ("point-1024 point-2048", "recomputing the damaged point at step 2048"),
        ] {
            let sandbox = copy_of(&original);
            let folder = work_folder(&sandbox).unwrap();
            for path in words(names).into_iter().map(|name| folder.join(name)) {
                let mut bytes = fs::read(&path).unwrap();
                damage(&mut bytes);
                fs::write(path, bytes).unwrap();
            }
            fs::write(folder.join("draft"), "half a save").unwrap();
            fs::write(sandbox.path("out/F15.pepin.lock"), "rubbish").unwrap();
            let (digest, notes) = resume(&sandbox, &RUN.replace("0.002", "300"));
            assert_eq!(digest, expected, "{names}");
            assert!(notes.contains(note), "{names}: {notes}");
        }
    }
}

#[test]
fn a_run_with_other_options_leaves_unfinished_work_alone() {
    let sandbox = unfinished();
    let other = format!("{RUN} --interval 8192");
    let (digest, notes) = resume(&sandbox, &other);
    assert_eq!(digest, undisturbed(&other));
    assert!(notes.contains("other options") && !notes.contains("resuming"), "{notes}");

    let (digest, notes) = resume(&sandbox, &format!("{RUN} --force"));
    assert_eq!(digest, undisturbed(RUN));
    assert!(notes.contains("resuming"), "{notes}");
}

/// Runs `RUN` with files limited to `blocks` of 512 or 1024 bytes, as the shell has it.
fn fail_with_size_limit(sandbox: &Sandbox, blocks: u32) -> String {
    let script = format!("ulimit -f {blocks}; exec \"$0\" prove {RUN}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_fermatcert")]).current_dir(sandbox.path(""));
    let output = shell.env("XDG_CONFIG_HOME", sandbox.path("config")).output().unwrap();
    assert_eq!(output.status.code(), Some(2), "{}", text(&output.stderr));
    text(&output.stderr)
}

#[test]
fn a_failed_write_never_costs_the_last_good_save() {
    let sandbox = unfinished();
    let folder = work_folder(&sandbox).unwrap();
    let saves = || ["save-a", "save-b"].map(|name| fs::read(folder.join(name)).unwrap());
    let before = saves();
    assert!(fail_with_size_limit(&sandbox, 2).contains("cannot write"));
    assert!(saves() == before);

    if cfg!(target_os = "linux") {
        std::os::unix::fs::symlink("/dev/full", folder.join("draft")).unwrap();
        refuse(&sandbox, RUN, "No space left");
        assert!(saves() == before);
    }

    // Room for points and saves, but not for the certificate.
    assert!(fail_with_size_limit(&sandbox, 20).contains("cannot write out/F15.pepin.json"));
    assert!(!sandbox.path("out/F15.pepin.json").exists());
    let spent = copy_of(&sandbox);
    let (digest, notes) = resume(&sandbox, RUN);
    assert_eq!(digest, undisturbed(RUN));
    assert!(notes.contains("resuming at step 32767"), "{notes}");
    assert_eq!(listing(&sandbox.path("out")), ["F15.pepin.json"]);

    // As if killed between writing the certificate and clearing up.
    fs::rename(work_folder(&spent).unwrap(), folder).unwrap();
    assert!(resume(&sandbox, RUN).1.contains("already certified"));
    assert_eq!(listing(&sandbox.path("out")), ["F15.pepin.json"]);
}
