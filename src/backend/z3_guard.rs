//! Calls into the Z3 library, any of which can fail or outlast a deadline.

use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::panic::{self, AssertUnwindSafe};

use z3_sys::{ErrorCode, Z3_context, Z3_get_error_msg, Z3_set_error_handler};

use super::memory::on_large_stack;
use super::reason;
use super::z3_watchdog::{Remedy, Watch};
use crate::logic::Deadline;

/// Why some calls of Z3 did not all succeed. A solver that they touched may be in any state: a
/// `push` that failed opens no scope, so assertions would outlive their `pop`.
#[derive(Clone, Debug)]
pub enum Fault {
    Timeout,
    /// A timeout that Z3 ignored until it was denied memory.
    Starved,
    Memory,
    /// In Z3's words.
    Error(String),
}

impl Fault {
    /// The reason for an `unknown`.
    pub fn reason(self) -> String {
        match self {
            Self::Timeout | Self::Starved => reason::TIMEOUT.to_owned(),
            Self::Memory => reason::MEMORY.to_owned(),
            Self::Error(message) => format!("{}{message}", reason::Z3_GAVE_UP),
        }
    }
}

thread_local! {
    /// The first error since `guarded` began. Z3 itself forgets an error at its next call.
    static FIRST_ERROR: RefCell<Option<Fault>> = const { RefCell::new(None) };
static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Z3 calls this whenever it sets its error code.
unsafe extern "C" fn note_error(context: Z3_context, code: ErrorCode) {
    // SAFETY: Z3 passes its own context, and gives a string that lasts until its next call.
    let message = unsafe { CStr::from_ptr(Z3_get_error_msg(context, code)) }.to_string_lossy();
    let is_memory = code == ErrorCode::MemoutFail || message.contains("memory");
    let fault = if is_memory { Fault::Memory } else { Fault::Error(message.into_owned()) };
    let _ = FIRST_ERROR.try_with(|first| {
        first.borrow_mut().get_or_insert(fault);
    });
}

/// Whether a call has failed within the `guarded` that is running.
pub fn has_failed() -> bool {
    is_inside() && FIRST_ERROR.with_borrow(Option::is_some)
}

/// Whether this thread is within `guarded`. A signal handler may ask.
pub fn is_inside() -> bool {
    IS_INSIDE.get()
}

/// The result of `work`, if every call of Z3 in it succeeded. Calls of this do not nest.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Fault> {
    guarded_until(Deadline::default(), work)
}

/// Like `guarded`, but interrupts Z3 at the deadline. Z3's own timeout covers checks only.
pub fn guarded_until<T>(deadline: Deadline, work: impl FnOnce() -> T) -> Result<T, Fault> {
    guarded_with(deadline, Remedy::Interrupt, work)
}

/// Like `guarded`, but applies `remedy` at the deadline.
pub fn guarded_with<T>(
    deadline: Deadline,
    remedy: Remedy,
    work: impl FnOnce() -> T,
) -> Result<T, Fault> {
    // Getting a stack and a context can fail for lack of memory only, and has no handler yet.
    FIRST_ERROR.set(Some(Fault::Memory));
    IS_INSIDE.set(true);
    let mut is_interrupted = false;
    let result = panic::catch_unwind(AssertUnwindSafe(|| {
        on_large_stack(|| {
            let context = z3::Context::thread_local();
            // SAFETY: the context is alive, and the handler does not unwind.
            unsafe { Z3_set_error_handler(context.get_z3_context(), Some(note_error)) };
            FIRST_ERROR.set(None);
            let _watch = Watch::start(deadline, remedy, &mut is_interrupted);
            work()
        })
    }));
    IS_INSIDE.set(false);
    let result = match (FIRST_ERROR.take(), result) {
        // The `z3` crate panics where a failed call gives it nothing.
        (Some(fault), _) => Err(fault),
        (None, Ok(value)) => Ok(value),
        (None, Err(panic)) => panic::resume_unwind(panic),
    };
    if !is_interrupted {
        return result;
    }
    clear_interrupt()?;
    result.map_err(|fault| match fault {
        Fault::Memory => Fault::Starved,
        _ => Fault::Timeout,
    })
}

/// An interrupt stays in force until the next check begins, so this begins an empty one.
fn clear_interrupt() -> Result<(), Fault> {
    guarded(|| {
        z3::Tactic::new("skip").solver().check();
    })
}
