//! What goes on beside the work: flushing, progress, and the last guard on time and memory.
//!
//! The library stops by itself at a limit. Should some step be too long or too large to notice it, the monitor
//! reports the limit and ends the process.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use harrop::{Budget, Stop};

use crate::arguments::Limits;
use crate::console::Console;
use crate::platform;
use crate::status::End;
use crate::units::{count, megabytes};

const TICK: Duration = Duration::from_millis(10);
/// How long the work may go on past the timeout: in processor time, which is fair on a busy machine, and in ticks,
/// for a program that is waiting for input. Both stand still while the output is blocked.
const GRACE_TIME: Duration = Duration::from_secs(1);
const GRACE_TICKS: u32 = 300;
/// How far memory may go past the cap, beyond an eighth of the cap.
const GRACE_BYTES: usize = 48 << 20;
const TICKS_BEFORE_PROGRESS: u32 = 80;
const TICKS_BETWEEN_PROGRESS: u32 = 20;
/// How often an interrupt may be ignored before it ends the process.
const MOST_INTERRUPTS: u32 = 3;
/// The exit status of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Clones share their state.
#[derive(Clone)]
pub struct Monitor {
    console: Console,
    task: Arc<Mutex<Option<Task>>>,
}

/// A stretch of work under one budget.
struct Task {
    doing: &'static str,
    budget: Budget,
    start: Instant,
    ticks: u32,
    /// The ticks and the processor time when a limit was first seen to be reached.
    overdue_since: Option<(u32, Duration)>,
    interrupts: u32,
    /// At the last look at the progress.
    processor_time: Duration,
}

impl Monitor {
    pub fn new(console: Console) -> Monitor {
        Monitor { console, task: Arc::default() }
    }

    /// A budget that starts now, and is watched until the next one or [`Monitor::rest`].
    pub fn budget(&self, doing: &'static str, limits: Limits) -> Budget {
        let budget = Budget::new(limits.timeout, Some(limits.max_memory));
        *self.lock() = Some(Task {
            doing,
            budget: budget.clone(),
            start: Instant::now(),
            ticks: 0,
            overdue_since: None,
            interrupts: 0,
            processor_time: Duration::MAX,
        });
        budget
    }

    /// Says that no work is going on.
    pub fn rest(&self) {
        *self.lock() = None;
    }

    /// Stops the work, as Ctrl-C asks.
    pub fn interrupt(&self) {
        if let Some(task) = &mut *self.lock() {
            task.budget.cancel();
            task.interrupts += 1;
            if task.interrupts > MOST_INTERRUPTS {
                self.console.exit(INTERRUPTED);
            }
        }
    }

    pub fn run_while(&self, is_working: impl Fn() -> bool) {
        while is_working() {
            std::thread::sleep(TICK);
            self.console.tick();
            if let Some(task) = &mut *self.lock() {
                task.ticks += 1;
                self.guard(task);
                if task.ticks >= TICKS_BEFORE_PROGRESS && task.ticks.is_multiple_of(TICKS_BETWEEN_PROGRESS) {
                    self.show_progress(task);
                }
            }
        }
    }

    fn guard(&self, task: &mut Task) {
        let Err(reason) = task.budget.check_now() else { return };
        let now = platform::processor_time();
        let (ticks, then) = *task.overdue_since.get_or_insert((task.ticks, now));
        let is_late = match reason {
            Stop::Timeout => now > then + GRACE_TIME || task.ticks - ticks > GRACE_TICKS,
            // Waiting does no harm while memory stays near the cap, and the library's message says more.
            Stop::Memory => now > then + 10 * GRACE_TIME,
            Stop::Cancelled | Stop::Fuel => false,
        };
        let is_far_over = |cap: usize| platform::resident_memory() > cap.saturating_add(cap / 8 + GRACE_BYTES);
        let reason = if task.budget.max_memory().is_some_and(is_far_over) {
            Stop::Memory
        } else if is_late {
            reason
        } else {
            return;
        };
        let message = match solver_activity(&task.budget) {
            Some(activity) => format!("{reason} while the solver was at work on {activity}"),
            None => format!("{reason} while {}", task.doing),
        };
        self.console.abort(&message, &End::stopped(reason, message.clone()));
    }

    fn show_progress(&self, task: &mut Task) {
        // A program that uses no processor time is waiting for input, and the line is the user's.
        let now = platform::processor_time();
        if now.saturating_sub(std::mem::replace(&mut task.processor_time, now)) < TICK / 2 {
            return;
        }
        let mut line = format!("{}: {} s", task.doing, task.start.elapsed().as_secs());
        line += &format!(", {}", megabytes(platform::resident_memory()));
        if let answers @ 1.. = self.console.answers() {
            line += &format!(", {}", count(answers, "answer"));
        }
        if let Some(activity) = solver_activity(&task.budget) {
            line += &format!(", solver at work on {activity}");
        }
        self.console.transient(&line);
    }

    fn lock(&self) -> MutexGuard<'_, Option<Task>> {
        self.task.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn solver_activity(budget: &Budget) -> Option<String> {
    let activity = budget.activity()?;
    Some(format!("{} of degree {}", count(activity.variables as u64, "variable"), activity.degree))
}
