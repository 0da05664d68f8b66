//! Runs a script of Horn clauses in a process of its own, since Spacer may crash or ignore its
//! timeout.

use super::Solver;
use super::child::{Child, Silence};
use crate::logic::Deadline;

/// A solver at work on one script. Dropping it ends the solver.
pub struct HornRun {
    worker: Worker,
    output: Vec<u8>,
}

/// Where the solver runs.
enum Worker {
    Program(Box<Child>),
    #[cfg(all(feature = "z3", unix))]
    Linked(forked::Fork),
}

impl HornRun {
    /// `None` if there is no solver to run. It gets no time beyond `deadline`.
    #[cfg_attr(not(all(feature = "z3", unix)), allow(unused_variables))]
    pub fn start(solver: &Solver, script: &str, deadline: Deadline) -> Option<Self> {
        let worker = match &solver.command {
            Some(command) => {
                let (program, args) = command.split_first()?;
                let mut child = Child::spawn(program, args).ok()?;
                child.send(format!("{script}(exit)\n"));
                Worker::Program(Box::new(child))
            }
            #[cfg(all(feature = "z3", unix))]
            None => Worker::Linked(forked::Fork::start(script, deadline)?),
            #[cfg(not(all(feature = "z3", unix)))]
            None => return None,
        };
        Some(Self { worker, output: Vec::new() })
    }

    /// All that the solver printed, if it ends before `deadline`. Otherwise a later call goes on.
    pub fn resume(&mut self, deadline: Deadline) -> Option<String> {
        match &mut self.worker {
            Worker::Program(child) => loop {
                match child.receive(deadline) {
                    Ok(response) => self.output.extend(response.text().bytes().chain([b'\n'])),
                    Err(Silence::Timeout) => return None,
                    Err(_) => break,
                }
            },
            #[cfg(all(feature = "z3", unix))]
            Worker::Linked(fork) => fork.read_to_end(&mut self.output, deadline)?,
        }
        Some(String::from_utf8_lossy(&self.output).into_owned())
    }
}

/// The linked Z3 in a copy of this process. A library has no program that it could start.
#[cfg(all(feature = "z3", unix))]
mod forked {
    use std::ffi::{CStr, CString};
    use std::io::{ErrorKind, Read, Write};
    use std::os::fd::AsRawFd;
    use std::os::unix::net::UnixStream;
    use std::time::Duration;

    use crate::logic::Deadline;

    /// Z3 recurses on deep terms. Untouched pages cost nothing.
    const STACK_BYTES: usize = 256 << 20;
    /// Descriptors from this number on are left open in the copy.
    const MAX_DESCRIPTOR: libc::c_int = 1024;

    /// The copy, and the socket that it answers on.
    pub struct Fork {
        process: libc::pid_t,
        answers: UnixStream,
    }

    /// Forks without Z3's handler, which would wait for the timed checks of all other threads. If
    /// one of them holds a lock that the copy needs, the copy hangs, which costs only its answer.
    unsafe fn fork() -> libc::pid_t {
        // SAFETY: with only an exit signal, `clone` is `fork`, and takes no pointers.
        #[cfg(all(target_os = "linux", not(target_arch = "s390x")))]
        return unsafe { libc::syscall(libc::SYS_clone, libc::SIGCHLD, 0, 0, 0, 0) } as libc::pid_t;
        // SAFETY: passed on to the caller.
        #[cfg(not(all(target_os = "linux", not(target_arch = "s390x"))))]
        return unsafe { libc::fork() };
    }

    impl Fork {
        pub fn start(script: &str, deadline: Deadline) -> Option<Self> {
            let script = CString::new(script).ok()?;
            let (answers, theirs) = UnixStream::pair().ok()?;
            let parent = std::process::id() as libc::pid_t;
            // SAFETY: the copy runs `serve`, which never returns to the caller's code.
            match unsafe { fork() } {
                0 => serve(&script, theirs, parent, deadline),
                process => {
                    (process > 0).then_some(process).map(|process| Self { process, answers })
                }
            }
        }

        /// `None` if the deadline comes first. The solver then stands still until the next call.
        pub fn read_to_end(&mut self, output: &mut Vec<u8>, deadline: Deadline) -> Option<()> {
            self.signal(libc::SIGCONT);
            let mut buffer = vec![0; 1 << 16];
            while deadline.check().is_ok() {
                let patience = deadline.remaining().map(|left| left + Duration::from_millis(1));
                match self.answers.set_read_timeout(patience).and(self.answers.read(&mut buffer)) {
                    Ok(count @ 1..) => output.extend(&buffer[..count]),
                    Err(error)
                        if matches!(
                            error.kind(),
                            ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted
                        ) => {}
                    Ok(0) | Err(_) => return Some(()),
                }
            }
            self.signal(libc::SIGSTOP);
            None
        }

        fn signal(&self, signal: libc::c_int) {
            // SAFETY: `kill` takes no pointers, and the process is not yet reaped, so it is ours.
            unsafe { libc::kill(self.process, signal) };
        }
    }

    impl Drop for Fork {
        fn drop(&mut self) {
            self.signal(libc::SIGKILL);
            // SAFETY: `waitpid` accepts a null status.
            unsafe { libc::waitpid(self.process, std::ptr::null_mut(), 0) };
        }
    }

    /// The life of the copy.
    fn serve(script: &CStr, mut answers: UnixStream, parent: libc::pid_t, deadline: Deadline) -> ! {
        // SAFETY: these calls affect only the copy. Z3 gets a context of its own and a terminated
        // string, and its result lives as long as that context.
        unsafe {
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            if libc::getppid() != parent {
                libc::_exit(1);
            }
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGALRM, libc::SIGSEGV]
            {
                libc::signal(signal, libc::SIG_DFL);
            }
            if let Some(left) = deadline.remaining() {
                libc::alarm(left.as_secs().saturating_add(1).try_into().unwrap_or(0));
            }
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            // Z3 must not write to our streams, nor keep a pipe of another solver open.
            for descriptor in (0..MAX_DESCRIPTOR).filter(|&other| other != answers.as_raw_fd()) {
                libc::close(descriptor);
            }
            let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                stacker::grow(STACK_BYTES, || {
                    let config = z3_sys::Z3_mk_config();
                    let Some(context) = config.and_then(|config| z3_sys::Z3_mk_context_rc(config))
                    else {
                        return;
                    };
                    z3_sys::Z3_set_error_handler(context, None);
                    let text = z3_sys::Z3_eval_smtlib2_string(context, script.as_ptr());
                    if !text.is_null() {
                        let _ = answers.write_all(CStr::from_ptr(text).to_bytes());
                    }
                });
            }));
            libc::_exit(0)
        }
    }
}
