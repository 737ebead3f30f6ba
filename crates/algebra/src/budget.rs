//! Limits on time and memory, and cancellation.
//!
//! A check reads one flag. The flag is raised by a watcher thread, which looks at the clock and at the process's
//! resident memory every few milliseconds, so a limit is noticed at the next check however far apart checks are.
//! The watcher starts only once a budget has been checked often, so that a short query does not pay for a thread;
//! until then, and wherever no thread can be started, checks look at the clock themselves.

use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, Weak};
use std::time::{Duration, Instant};

/// The limits of one run. Clones share their state.
#[derive(Clone, Debug)]
pub struct Budget {
    shared: Arc<Shared>,
    fuel: Option<Arc<Fuel>>,
}

/// Why a computation ended without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Stop {
    /// The deadline passed.
    #[error("out of time")]
    Timeout,
    /// The memory cap was reached, or would be.
    #[error("out of memory")]
    Memory,
    /// [`Budget::cancel`] was called.
    #[error("cancelled")]
    Cancelled,
    /// The checks allowed by [`Budget::with_fuel`] are used up.
    #[error("out of steps")]
    Fuel,
}

/// The size of the problem that the solver is at work on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activity {
    /// How many variables it has.
    pub variables: usize,
    /// Its highest degree.
    pub degree: u32,
}

#[derive(Debug)]
struct Shared {
    state: AtomicU8,
    unwatched_checks: AtomicU64,
    /// Microseconds after `start` at which an unwatched check next reads the resident memory.
    next_memory_reading: AtomicU64,
    start: Instant,
    timeout: Option<Duration>,
    max_memory: Option<usize>,
    activity: Mutex<Option<Activity>>,
    interrupt: Option<Interrupt>,
}

/// A question that only the working thread can ask, such as whether its interpreter has had a signal.
struct Interrupt {
    is_wanted: Box<dyn Fn() -> bool + Send + Sync>,
    /// Microseconds after `start` at which it is next asked.
    due: AtomicU64,
    is_watched: AtomicBool,
}

impl std::fmt::Debug for Interrupt {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Interrupt").finish_non_exhaustive()
    }
}

#[derive(Debug)]
struct Fuel {
    left: AtomicU64,
    parent: Option<Arc<Fuel>>,
}

const RUNNING: u8 = 0;
const UNWATCHED: u8 = 1;
const TIMEOUT: u8 = 2;
const MEMORY: u8 = 3;
const CANCELLED: u8 = 4;

/// This many readings of the clock cost about as much as starting a thread.
const CHECKS_BEFORE_WATCHER: u64 = 2000;
const WATCH_PERIOD: Duration = Duration::from_millis(4);
const INTERRUPT_PERIOD: Duration = Duration::from_millis(50);
/// Smaller reservations are left to the watcher.
const LARGE_RESERVATION: usize = 1 << 20;
/// What is refused even without a cap, since a failed allocation would abort the process.
const LARGEST_RESERVATION: u64 = 1 << 36;

impl Budget {
    /// A budget that stops only when cancelled.
    pub fn unlimited() -> Self {
        Self::new(None, None)
    }

    /// A budget whose clock starts now. `max_memory` caps the resident memory of the process, in bytes.
    pub fn new(timeout: Option<Duration>, max_memory: Option<usize>) -> Self {
        Self::start(timeout, max_memory, None)
    }

    /// As [`Budget::new`], and cancelled once `is_wanted` says so. That is called by a thread that checks the budget,
    /// some twenty times a second.
    pub fn with_interrupt(
        timeout: Option<Duration>,
        max_memory: Option<usize>,
        is_wanted: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Self {
        let due = AtomicU64::new(INTERRUPT_PERIOD.as_micros() as u64);
        Self::start(
            timeout,
            max_memory,
            Some(Interrupt { is_wanted: Box::new(is_wanted), due, is_watched: false.into() }),
        )
    }

    fn start(timeout: Option<Duration>, max_memory: Option<usize>, interrupt: Option<Interrupt>) -> Self {
        let limited = timeout.is_some() || max_memory.is_some() || interrupt.is_some();
        let shared = Shared {
            state: AtomicU8::new(if limited { UNWATCHED } else { RUNNING }),
            unwatched_checks: AtomicU64::new(0),
            next_memory_reading: AtomicU64::new(WATCH_PERIOD.as_micros() as u64),
            start: Instant::now(),
            timeout,
            max_memory,
            activity: Mutex::new(None),
            interrupt,
        };
        Self { shared: Arc::new(shared), fuel: None }
    }

    /// A child that shares these limits and also stops with [`Stop::Fuel`] after `checks` checks.
    /// It is deterministic when one thread uses it.
    pub fn with_fuel(&self, checks: u64) -> Self {
        let fuel = Fuel { left: AtomicU64::new(checks), parent: self.fuel.clone() };
        Self { shared: self.shared.clone(), fuel: Some(Arc::new(fuel)) }
    }

    /// The checks left, if this budget came from [`Budget::with_fuel`].
    pub fn fuel_left(&self) -> Option<u64> {
        self.fuel.as_ref().map(|fuel| fuel.left.load(Relaxed))
    }

    /// Fails if a limit has been reached. Cheap enough for inner loops.
    #[inline]
    pub fn check(&self) -> Result<(), Stop> {
        self.spend(1)
    }

    /// A check that counts as `steps` checks against the fuel.
    #[inline]
    pub fn spend(&self, steps: u64) -> Result<(), Stop> {
        if self.shared.state.load(Relaxed) != RUNNING {
            self.check_unwatched()?;
        }
        let mut next = &self.fuel;
        while let Some(fuel) = next {
            let left = fuel.left.load(Relaxed).checked_sub(steps);
            fuel.left.store(left.unwrap_or(0), Relaxed);
            left.ok_or(Stop::Fuel)?;
            next = &fuel.parent;
        }
        Ok(())
    }

    /// A check that charges for `count` multiplications with results of `bits` bits, at about a microsecond a step.
    #[inline]
    pub(crate) fn spend_arithmetic(&self, count: usize, bits: usize) -> Result<(), Stop> {
        let weight = if bits < 64 { 1 } else { 4 + bits / 128 };
        self.spend(1 + (count.saturating_mul(weight) / 64) as u64)
    }

    #[cold]
    fn check_unwatched(&self) -> Result<(), Stop> {
        let shared = &self.shared;
        shared.verdict()?;
        let now = shared.start.elapsed();
        let read_memory = now.as_micros() as u64 >= shared.next_memory_reading.load(Relaxed);
        if read_memory {
            shared.next_memory_reading.store((now + WATCH_PERIOD).as_micros() as u64, Relaxed);
        }
        shared.measure(now, read_memory);
        shared.ask_for_interrupt(now);
        if shared.unwatched_checks.fetch_add(1, Relaxed) == CHECKS_BEFORE_WATCHER {
            let watched = Arc::downgrade(shared);
            if std::thread::Builder::new().stack_size(64 * 1024).spawn(move || watch(&watched)).is_ok() {
                // Losing this exchange means that a limit was reached meanwhile.
                let _ = shared.state.compare_exchange(UNWATCHED, RUNNING, Relaxed, Relaxed);
            }
        }
        shared.verdict()
    }

    /// Like [`Budget::check`], but reads the clock and the memory now.
    pub fn check_now(&self) -> Result<(), Stop> {
        self.shared.measure(self.shared.start.elapsed(), true);
        self.check()
    }

    /// Refuses an allocation of `bytes` that would not fit under the cap.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Result<(), Stop> {
        if bytes < LARGE_RESERVATION {
            return Ok(());
        }
        self.shared.verdict()?;
        let over_cap = |cap: usize| cap.checked_sub(bytes).is_none_or(uses_more_than);
        if bytes as u64 > LARGEST_RESERVATION || self.shared.max_memory.is_some_and(over_cap) {
            return Err(Stop::Memory);
        }
        Ok(())
    }

    /// Makes every later check fail, from any thread.
    pub fn cancel(&self) {
        self.shared.stop(CANCELLED);
    }

    /// The memory cap in bytes.
    pub fn max_memory(&self) -> Option<usize> {
        self.shared.max_memory
    }

    /// Records what the solver is at work on, for the message if it is stopped.
    pub fn set_activity(&self, activity: Option<Activity>) {
        *self.shared.activity.lock().unwrap_or_else(PoisonError::into_inner) = activity;
    }

    /// What the solver was last at work on.
    pub fn activity(&self) -> Option<Activity> {
        *self.shared.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::unlimited()
    }
}

/// Runs a computation for a caller that has no budget, such as an operator.
pub(crate) fn unlimited<T>(compute: impl FnOnce(&Budget) -> Result<T, Stop>) -> T {
    compute(&Budget::unlimited()).expect("the result fits in memory")
}

impl Shared {
    fn verdict(&self) -> Result<(), Stop> {
        match self.state.load(Relaxed) {
            TIMEOUT => Err(Stop::Timeout),
            MEMORY => Err(Stop::Memory),
            CANCELLED => Err(Stop::Cancelled),
            _ => Ok(()),
        }
    }

    /// The first reason given stays.
    fn stop(&self, reason: u8) {
        let _ = self.state.fetch_update(Relaxed, Relaxed, |state| (state <= UNWATCHED).then_some(reason));
    }

    fn ask_for_interrupt(&self, now: Duration) {
        let Some(interrupt) = &self.interrupt else { return };
        if interrupt.is_due(now) {
            interrupt.due.store((now + INTERRUPT_PERIOD).as_micros() as u64, Relaxed);
            if (interrupt.is_wanted)() {
                self.stop(CANCELLED);
            }
        }
        if interrupt.is_watched.load(Relaxed) {
            let _ = self.state.compare_exchange(UNWATCHED, RUNNING, Relaxed, Relaxed);
        }
    }

    fn measure(&self, elapsed: Duration, read_memory: bool) {
        if self.timeout.is_some_and(|timeout| elapsed >= timeout) {
            self.stop(TIMEOUT);
        } else if read_memory && self.max_memory.is_some_and(uses_more_than) {
            self.stop(MEMORY);
        }
    }
}

impl Interrupt {
    fn is_due(&self, now: Duration) -> bool {
        now.as_micros() as u64 >= self.due.load(Relaxed)
    }
}

/// Runs until the budget is stopped or its last clone is dropped.
fn watch(watched: &Weak<Shared>) {
    loop {
        std::thread::sleep(WATCH_PERIOD);
        let Some(shared) = watched.upgrade() else { return };
        shared.measure(shared.start.elapsed(), true);
        if let Some(interrupt) = shared.interrupt.as_ref().filter(|interrupt| interrupt.is_due(shared.start.elapsed()))
        {
            // The next check takes the slow way, and asks.
            interrupt.is_watched.store(true, Relaxed);
            let _ = shared.state.compare_exchange(RUNNING, UNWATCHED, Relaxed, Relaxed);
        }
        if shared.verdict().is_err() {
            return;
        }
    }
}

/// Memory that has been freed does not count, or one query that ran out would take all later ones with it.
fn uses_more_than(bytes: usize) -> bool {
    resident_memory() > bytes && {
        return_free_memory();
        resident_memory() > bytes
    }
}

/// Has the allocator give its free pages back. glibc's keeps those of small blocks, where they count against a cap.
pub fn return_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        // SAFETY: this is the function's signature in `malloc.h`. Any thread may call it at any time.
        #[allow(unsafe_code)]
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}

fn resident_memory() -> usize {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem)
}
