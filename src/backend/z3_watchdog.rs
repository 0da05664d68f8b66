//! A thread that gets Z3 to return at a deadline.
//!
//! It interrupts Z3. Z3's general solver ignores that while it bit-blasts a product, which can take
//! minutes, so there it may also be denied memory, and the call fails at its next allocation.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use z3_sys::{Z3_context, Z3_interrupt};

use super::parameters::Overrides;
use crate::logic::Deadline;

/// Z3 forgets an interrupt when it begins a check, so it gets another after this long.
const REPEAT: Duration = Duration::from_millis(5);
/// How long Z3 may ignore interrupts.
const PATIENCE: Duration = Duration::from_millis(300);
const IDLE: Duration = Duration::from_secs(3600);
const STACK_BYTES: usize = 256 << 10;

/// What is done to a call that is overdue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Remedy {
    Interrupt,
    /// This is for incremental solvers only. A tactic allocates in its destructors, where a failure
    /// aborts the process.
    InterruptThenDenyMemory,
}

/// A thread that is inside Z3.
struct Call {
    thread: ThreadId,
    context: Z3_context,
    due: Option<Instant>,
    remedy: Remedy,
    is_interrupted: bool,
}

// SAFETY: the context is only given to `Z3_interrupt`, which any thread may call.
unsafe impl Send for Call {}

struct Schedule {
    calls: Vec<Call>,
    /// When the watchdog looks again by itself, once it runs.
    next_look: Option<Instant>,
    /// Z3's limit on memory is lowered while this is there.
    denial: Option<Overrides>,
}

static SCHEDULE: Mutex<Schedule> =
    Mutex::new(Schedule { calls: Vec::new(), next_look: None, denial: None });
static EARLIER_DEADLINE: Condvar = Condvar::new();
static DENIAL_OVER: Condvar = Condvar::new();

fn schedule() -> MutexGuard<'static, Schedule> {
    SCHEDULE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Schedule {
    /// Deals with the calls that are overdue, and gives the time until the next look.
    fn look(&mut self) -> Duration {
        let now = Instant::now();
        let mut pause = IDLE;
        for call in &mut self.calls {
            match call.due {
                Some(due) if due <= now => {
                    // SAFETY: the `Watch` keeps the context alive until it has removed this call.
                    unsafe { Z3_interrupt(call.context) };
                    call.is_interrupted = true;
                    pause = pause.min(REPEAT);
                }
                Some(due) => pause = pause.min(due - now),
                None => {}
            }
        }
        // The limit holds for the whole process, so no other call may be running.
        let is_deaf = |call: &Call| {
            call.remedy == Remedy::InterruptThenDenyMemory
                && call.due.is_some_and(|due| now.duration_since(due) > PATIENCE)
        };
        if self.denial.is_none() && !self.calls.is_empty() && self.calls.iter().all(is_deaf) {
            self.denial.insert(Overrides::default()).set("memory_max_size", "1");
        }
        self.next_look = Some(now + pause);
        pause
    }
}

fn keep_watch() {
    let mut schedule = schedule();
    loop {
        let pause = schedule.look();
        let woken = EARLIER_DEADLINE.wait_timeout(schedule, pause);
        schedule = woken.unwrap_or_else(PoisonError::into_inner).0;
    }
}

/// Lasts as long as this thread is inside Z3.
pub struct Watch<'a> {
    _context: z3::Context,
    is_interrupted: &'a mut bool,
}

impl<'a> Watch<'a> {
    /// When the watch is dropped, `is_interrupted` tells whether the watchdog has acted.
    pub fn start(deadline: Deadline, remedy: Remedy, is_interrupted: &'a mut bool) -> Self {
        let due = deadline.remaining().and_then(|left| Instant::now().checked_add(left));
        let waited = DENIAL_OVER.wait_while(schedule(), |schedule| schedule.denial.is_some());
        let mut schedule = waited.unwrap_or_else(PoisonError::into_inner);
        match (due, schedule.next_look) {
            (Some(_), None) => {
                let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn(keep_watch);
                schedule.next_look = spawned.ok().and(due);
            }
            // Most checks of a dialogue end before the watchdog wakes, and so never disturb it.
            (Some(due), Some(next_look)) if due < next_look => EARLIER_DEADLINE.notify_one(),
            _ => {}
        }
        let context = z3::Context::thread_local();
        schedule.calls.push(Call {
            thread: thread::current().id(),
            context: context.get_z3_context(),
            due,
            remedy,
            is_interrupted: false,
        });
        Self { _context: context, is_interrupted }
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        let own = thread::current().id();
        let mut schedule = schedule();
        if let Some(place) = schedule.calls.iter().rposition(|call| call.thread == own) {
            *self.is_interrupted = schedule.calls.remove(place).is_interrupted;
        }
        if schedule.calls.is_empty() && schedule.denial.take().is_some() {
            DENIAL_OVER.notify_all();
        }
    }
}
