//! The machine's part in fair search: cutting branches off at a bound on their number of steps.
//!
//! A branch is not cut off while a `!`, a `findall/3` or their like waits for it, since those would take the missing
//! answers for answers that do not exist. There the search goes on depth first, up to a limit, and then refuses.

use super::Machine;
use crate::builtins::Builtin;
use crate::compile::{Address, Code};
use crate::fault::{Fault, Outcome};

/// The steps that one branch may take beyond the bound.
const OVERRUN_LIMIT: u32 = 4_000_000;
/// Up to this depth, looking for a waiting cut is cheaper than remembering one.
const SHALLOW: usize = 24;

/// One round of iterative deepening.
#[derive(Default)]
pub(crate) struct Fair {
    /// The bound of the last round: what happens within it has been reported.
    pub(crate) reported: u32,
    pub(crate) bound: u32,
    /// The least cost beyond the bound that was met, if any was.
    pub(crate) beyond: Option<u32>,
    pub(crate) steps: u64,
    /// The round is abandoned after this many steps. It then took too long a stride.
    pub(crate) step_limit: u64,
    /// What the program printed within this round's stride, with the cost of the branch at the time.
    pub(crate) printed: Vec<(u32, String)>,
    /// A frame whose caller has a cut waiting, and its link.
    waiting: (u32, u64),
}

impl Fair {
    pub(crate) fn round(reported: u32, stride: u32, step_limit: u64) -> Fair {
        Fair { reported, bound: reported.saturating_add(stride), step_limit, ..Fair::default() }
    }

    pub(crate) fn is_abandoned(&self) -> bool {
        self.steps > self.step_limit
    }

    /// Whether something that happens at this cost is for this round to report. If it is for a later one, says so.
    pub(crate) fn owns(&mut self, cost: u32) -> bool {
        if cost > self.bound {
            self.beyond = Some(self.beyond.map_or(cost, |least| least.min(cost)));
        }
        (cost > self.reported || self.reported == 0) && cost <= self.bound
    }
}

impl Machine {
    #[inline(never)]
    pub(super) fn tick(&mut self, next: Address) -> Outcome<Address> {
        let Some(fair) = &mut self.fair else { return Ok(next) };
        self.context.cost += 1;
        fair.steps += 1;
        if fair.is_abandoned() {
            return Ok(Code::EXHAUSTED);
        }
        let Some(overrun @ 1..) = self.context.cost.checked_sub(fair.bound) else { return Ok(next) };
        if !self.code.commits || !self.is_cut_waiting() {
            self.fair.iter_mut().for_each(|fair| _ = fair.owns(self.context.cost));
            return Ok(Code::FAIL);
        }
        if overrun > OVERRUN_LIMIT {
            return Err(Fault::refused(
                "fair search cannot run this goal: a `!`, `->`, `\\+`, `not` or `findall` waits for it, so it has to be \
                 searched depth first, and that took more than 4 million steps on one branch. Leave the cut out, table \
                 the predicate, or use `--search dfs`",
            ));
        }
        Ok(next)
    }

    pub(super) fn is_cut_waiting(&mut self) -> bool {
        let (known, link) = self.fair.as_ref().map_or((0, 0), |fair| fair.waiting);
        let link_of = |frame: u32| self.frames[frame as usize - 1].bits();
        let mut inner = 0;
        for (depth, (frame, continuation)) in self.callers(self.frame, self.continuation).enumerate() {
            if depth == SHALLOW && (1..=frame).contains(&known) && link_of(known) == link {
                return true;
            }
            if self.code.site_before(continuation).commits {
                break;
            } else if frame == 0 {
                return false;
            }
            inner = frame;
        }
        let waiting = (inner, if inner > 0 { link_of(inner) } else { 0 });
        self.fair.iter_mut().for_each(|fair| fair.waiting = waiting);
        true
    }

    /// An error has to wait until the shallower answers are out, so a round with a long stride is abandoned instead.
    pub(super) fn defers_error(&mut self) -> bool {
        let Some(fair) = self.fair.as_mut().filter(|fair| fair.bound > fair.reported + 1) else { return false };
        (fair.steps, fair.step_limit) = (1, 0);
        true
    }
}

pub(super) fn refusal_of(builtin: &Builtin) -> Box<Fault> {
    let name = builtin.name.trim_start_matches('$');
    Fault::refused(format!(
        "fair search runs a branch more than once, so it cannot do what {name} does; use `--search dfs`"
    ))
}
