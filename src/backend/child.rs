//! A child process that speaks S-expressions, and that does not outlive us.

use std::io::{self, Read, Write};
use std::process::{ChildStderr, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::logic::Deadline;
use crate::syntax::Decoder;
use crate::syntax::smtlib::{Lexer, Next, Sexpr};

const MAX_COMPLAINT_BYTES: u64 = 1000;
/// How long a child that has closed its output gets to finish its last words.
const GRACE: Duration = Duration::from_millis(200);

/// The process groups of all running children.
static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

fn running() -> MutexGuard<'static, Vec<u32>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg_attr(not(unix), allow(unused_variables))]
fn kill_group(leader: u32) {
    // SAFETY: `kill` takes no pointers, and the leader is not yet reaped, so the group is ours.
    #[cfg(unix)]
    unsafe {
        libc::kill(-(leader as libc::pid_t), libc::SIGKILL);
    }
}

/// Kills every solver, for a program that is about to end. No further one starts.
pub fn stop_all_children() {
    let groups = running();
    for &leader in groups.iter() {
        kill_group(leader);
    }
    // The lock stays taken, which stops any `spawn`.
    std::mem::forget(groups);
}

/// Why a child gave no response.
pub enum Silence {
    Timeout,
    /// What went wrong, as the end of a sentence about the solver.
    Broken(String),
}

/// A running program, with a channel for each of its pipes.
pub struct Child {
    process: std::process::Child,
    input: Sender<String>,
    output: Receiver<Vec<u8>>,
    complaints: Receiver<Vec<u8>>,
    decoder: Decoder,
    lexer: Lexer,
    /// The `"` or `|` that is open at the end of the output so far.
    quote: Option<u8>,
    closed: bool,
}

fn write_input(mut stdin: ChildStdin, texts: &Receiver<String>) -> io::Result<()> {
    for text in texts {
        stdin.write_all(text.as_bytes())?;
    }
    Ok(())
}

fn read_output(mut stdout: ChildStdout, chunks: &SyncSender<Vec<u8>>) {
    let mut buffer = vec![0; 1 << 16];
    while let Ok(count @ 1..) = stdout.read(&mut buffer) {
        if chunks.send(buffer[..count].to_vec()).is_err() {
            break;
        }
    }
}

/// Passes on the start of standard error, and drains the rest.
fn read_complaints(mut stderr: ChildStderr, complaints: &Sender<Vec<u8>>) -> io::Result<u64> {
    let mut start = Vec::new();
    stderr.by_ref().take(MAX_COMPLAINT_BYTES).read_to_end(&mut start)?;
    let _ = complaints.send(start);
    io::copy(&mut stderr, &mut io::sink())
}

impl Child {
    pub fn spawn(program: &str, args: &[String]) -> io::Result<Self> {
        let mut command = Command::new(program);
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // A group of its own lets us end a wrapper script together with what it started.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        // SAFETY: `prctl` is safe between fork and exec. It covers our being killed outright.
        #[cfg(target_os = "linux")]
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(&mut command, || {
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        let mut groups = running();
        let mut process = command.spawn()?;
        groups.push(process.id());
        drop(groups);
        let pipes = (process.stdin.take(), process.stdout.take(), process.stderr.take());
        let (input, to_write) = mpsc::channel::<String>();
        let (has_read, output) = mpsc::sync_channel(16);
        let (has_complained, complaints) = mpsc::channel();
        let child = Self {
            process,
            input,
            output,
            complaints,
            decoder: Decoder::default(),
            lexer: Lexer::default(),
            quote: None,
            closed: false,
        };
        let (Some(stdin), Some(stdout), Some(stderr)) = pipes else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        // A thread per pipe: none can then block another, or keep us past a deadline.
        thread::Builder::new().spawn(move || write_input(stdin, &to_write))?;
        thread::Builder::new().spawn(move || read_output(stdout, &has_read))?;
        thread::Builder::new().spawn(move || read_complaints(stderr, &has_complained))?;
        Ok(child)
    }

    /// A child that no longer listens shows that by its output.
    pub fn send(&mut self, text: String) {
        let _ = self.input.send(text);
    }

    /// The response that `receive` gave last.
    pub fn response(&self) -> Sexpr<'_> {
        self.lexer.current()
    }

    /// The next response other than `success`.
    pub fn receive(&mut self, deadline: Deadline) -> Result<Sexpr<'_>, Silence> {
        loop {
            deadline.check().map_err(|_| Silence::Timeout)?;
            match self.lexer.advance() {
                Ok(Next::Item(())) if self.lexer.current().word() == "success" => {}
                Ok(Next::Item(())) => return Ok(self.lexer.current()),
                Ok(Next::NeedsInput) => {
                    match self.output.recv_timeout(deadline.remaining().unwrap_or(Duration::MAX)) {
                        Ok(bytes) => self.take_in(bytes),
                        Err(RecvTimeoutError::Timeout) => return Err(Silence::Timeout),
                        Err(RecvTimeoutError::Disconnected) => self.lexer.finish(),
                    }
                }
                Ok(Next::End) => return Err(Silence::Broken(self.last_words())),
                Err(_) => {
                    return Err(Silence::Broken(
                        "printed something that is not SMT-LIB".to_owned(),
                    ));
                }
            }
        }
    }

    /// cvc5 has commas in its algebraic numbers, and SMT-LIB has none, so they become spaces.
    fn take_in(&mut self, mut bytes: Vec<u8>) {
        for byte in &mut bytes {
            match (self.quote, *byte) {
                (None, b',') => *byte = b' ',
                (None, b'"' | b'|') => self.quote = Some(*byte),
                (Some(open), close) if open == close => self.quote = None,
                _ => {}
            }
        }
        self.lexer.append(self.decoder.append(bytes, false));
    }

    fn last_words(&mut self) -> String {
        let complaint = self.complaints.recv_timeout(GRACE).unwrap_or_default();
        let status = self.close().map_or_else(|_| String::new(), |status| format!(" ({status})"));
        let complaint =
            String::from_utf8_lossy(&complaint).split_whitespace().collect::<Vec<&str>>().join(" ");
        format!(
            "ended without an answer{status}{}{complaint}",
            if complaint.is_empty() { "" } else { ": " }
        )
    }

    fn close(&mut self) -> io::Result<std::process::ExitStatus> {
        if !std::mem::replace(&mut self.closed, true) {
            let leader = self.process.id();
            kill_group(leader);
            let _ = self.process.kill();
            running().retain(|&group| group != leader);
        }
        self.process.wait()
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        let _ = self.close();
    }
}
