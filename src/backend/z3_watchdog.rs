//! A thread that interrupts Z3 at a deadline.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use z3_sys::{Z3_context, Z3_interrupt};

use crate::logic::Deadline;

/// Z3 forgets an interrupt when it begins a check, so it gets another after this long.
const REPEAT: Duration = Duration::from_millis(5);
const IDLE: Duration = Duration::from_secs(3600);
const STACK_BYTES: usize = 128 << 10;

/// A thread that is inside Z3, and when it has to come out.
struct Watch {
    thread: ThreadId,
    context: Z3_context,
    due: Instant,
    rang: bool,
}

// SAFETY: the context is only given to `Z3_interrupt`, which any thread may call.
unsafe impl Send for Watch {}

struct Schedule {
    watches: Vec<Watch>,
    /// When the watchdog looks again by itself, once it runs.
    next_look: Option<Instant>,
}

static SCHEDULE: Mutex<Schedule> = Mutex::new(Schedule { watches: Vec::new(), next_look: None });
static EARLIER_WATCH: Condvar = Condvar::new();

fn schedule() -> MutexGuard<'static, Schedule> {
    SCHEDULE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keep_watch() {
    let mut schedule = schedule();
    loop {
        let now = Instant::now();
        let mut next_look = now + IDLE;
        for watch in &mut schedule.watches {
            if watch.due <= now {
                // SAFETY: the `Alarm` keeps the context alive until it has removed this watch.
                unsafe { Z3_interrupt(watch.context) };
                watch.rang = true;
                watch.due = now + REPEAT;
            }
            next_look = next_look.min(watch.due);
        }
        schedule.next_look = Some(next_look);
        let woken = EARLIER_WATCH.wait_timeout(schedule, next_look - now);
        schedule = woken.unwrap_or_else(PoisonError::into_inner).0;
    }
}

/// Interrupts this thread's Z3 from the deadline on, until it is dropped. A thread has at most one.
pub struct Alarm<'a> {
    _context: z3::Context,
    rang: &'a mut bool,
}

impl<'a> Alarm<'a> {
    /// When the alarm is dropped, `rang` tells whether Z3 was interrupted.
    pub fn set(deadline: Deadline, rang: &'a mut bool) -> Option<Self> {
        let due = Instant::now().checked_add(deadline.remaining()?)?;
        let context = z3::Context::thread_local();
        let mut schedule = schedule();
        match schedule.next_look {
            None => {
                thread::Builder::new().stack_size(STACK_BYTES).spawn(keep_watch).ok()?;
                schedule.next_look = Some(due);
            }
            // Most checks of a dialogue end before the watchdog wakes, and so never disturb it.
            Some(next_look) if due < next_look => EARLIER_WATCH.notify_one(),
            Some(_) => {}
        }
        schedule.watches.push(Watch {
            thread: thread::current().id(),
            context: context.get_z3_context(),
            due,
            rang: false,
        });
        Some(Self { _context: context, rang })
    }
}

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        let own = thread::current().id();
        let mut schedule = schedule();
        if let Some(place) = schedule.watches.iter().rposition(|watch| watch.thread == own) {
            *self.rang = schedule.watches.remove(place).rang;
        }
    }
}
