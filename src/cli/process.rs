//! The process as a whole: signals, the time limit of a translation, and the way out.

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, Once, PoisonError};
use std::thread;
use std::time::Duration;

use super::status::{Status, complain};
use crate::backend::{
    address_space_limit, on_large_stack, stop_all_children, z3_has_failed, z3_is_running,
};

pub const INTERNAL_FAILURE: &str = "internal failure; please report it with the input";

const AMPLE_ADDRESS_SPACE: usize = 2 << 30;

/// Held while a file is being replaced, which a signal waits for.
static WRITING: Mutex<()> = Mutex::new(());

/// To be called first of all.
pub fn prepare() {
    let report = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !z3_has_failed() {
            report(panic);
        }
    }));
    #[cfg(unix)]
    report_crashes_of_z3();
}

/// Sets up the C library's heap. To be called before any thread starts.
pub fn shape_heap(solves: bool) {
    match address_space_limit() {
        Some(limit) if limit < AMPLE_ADDRESS_SPACE => share_one_heap(),
        _ if solves => use_huge_pages(192 << 20, 32 << 20),
        // On the heap, a table that doubles leaves a hole that stays resident. A mapping grows in
        // place, which saves a large translation a fifth of its memory.
        _ => use_huge_pages(32 << 20, 2 << 20),
    }
}

/// A crash inside Z3 ends the run as any other failure of a solver does.
#[cfg(unix)]
fn report_crashes_of_z3() {
    extern "C" fn on_crash(signal: libc::c_int) {
        const MESSAGE: &str = "error: the linked Z3 crashed; `--solver` can name another solver\n";
        // SAFETY: these calls are allowed in a signal handler, and the message is static.
        unsafe {
            if z3_is_running() {
                libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
                libc::_exit(Status::Failure as i32);
            }
            libc::raise(signal);
        }
    }
    // SAFETY: all zeroes are a valid `sigaction`, and the handler has the type that it expects.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = on_crash as extern "C" fn(libc::c_int) as libc::sighandler_t;
        action.sa_flags = libc::SA_ONSTACK | libc::SA_RESETHAND;
        for signal in [libc::SIGSEGV, libc::SIGABRT] {
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

/// The C library would reserve 64 MiB of addresses for each thread.
fn share_one_heap() {
    // SAFETY: no other thread runs yet.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Most of Z3's start-up goes into page faults on its first tables, and much of a large
/// translation into those on the arena. A heap of huge pages avoids both. Once its `size` is used
/// up, a block of `min_mapped` bytes gets a mapping of its own.
#[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), allow(unused_variables))]
fn use_huge_pages(size: usize, min_mapped: i32) {
    // SAFETY: the block is only advised on, never touched, and no other thread runs yet.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        const PLAIN_START: usize = 512 << 10;
        libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX);
        libc::mallopt(libc::M_MMAP_MAX, 0);
        let block = std::hint::black_box(libc::malloc(size));
        libc::mallopt(libc::M_MMAP_MAX, 1 << 16);
        libc::mallopt(libc::M_MMAP_THRESHOLD, min_mapped);
        if !block.is_null() {
            // A small problem never gets past the start, and so clears no huge page.
            let start = block.map_addr(|address| (address + PLAIN_START).next_multiple_of(1 << 16));
            libc::madvise(start, size - 2 * PLAIN_START, libc::MADV_HUGEPAGE);
            libc::free(block);
        }
    }
}

/// Turns a panic, which is a fault of ours, into an error.
pub fn guarded<T>(work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    // Where addresses are free, one large stack spares each call of Z3 a stack of its own.
    let run = || if address_space_limit().is_none() { on_large_stack(work) } else { work() };
    panic::catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|_| Err(anyhow::anyhow!(INTERNAL_FAILURE)))
}

/// Ends the process at once: taking Z3 and the arena apart first would only cost time.
pub fn exit(status: Status) -> ! {
    stop_all_children();
    // SAFETY: all output has been flushed, and `_exit` may be called at any time.
    #[cfg(unix)]
    unsafe {
        libc::_exit(status as i32)
    }
    #[cfg(not(unix))]
    std::process::exit(status as i32)
}

/// From now on, a signal that ends the process first ends its solvers and lets a write finish.
pub fn tidy_up_on_signals() -> io::Result<()> {
    static WATCHING: Once = Once::new();
    let mut result = Ok(());
    #[cfg(unix)]
    WATCHING.call_once(|| {
        use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
        result = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM]).and_then(
            |mut signals| {
                let watch = move || {
                    for signal in signals.forever() {
                        let _no_more_writes = WRITING.lock();
                        stop_all_children();
                        let _ = signal_hook::low_level::emulate_default_handler(signal);
                    }
                };
                thread::Builder::new().spawn(watch).map(drop)
            },
        );
    });
    result
}

/// Runs `work` to its end before a signal takes effect, so that it leaves no temporary file.
pub fn uninterrupted(work: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
    tidy_up_on_signals()?;
    let _writing = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// Runs `work`, and ends the process if that takes longer than `limit`.
pub fn within<T>(limit: Option<Duration>, work: impl FnOnce() -> T) -> T {
    let (running, watched) = mpsc::channel::<()>();
    if let Some(limit) = limit {
        thread::spawn(move || {
            if watched.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                complain("error: the timeout came before the translation was done");
                exit(Status::Failure);
            }
        });
    }
    let result = work();
    drop(running);
    result
}
