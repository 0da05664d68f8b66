//! A file, or standard input as it arrives.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::syntax::{Decoder, Format, MAX_INPUT_BYTES, decode};

const CHUNK_BYTES: usize = 1 << 16;

/// An input could not be opened or read.
#[derive(Debug, thiserror::Error)]
#[error("cannot read {name}: {cause}")]
pub struct Unreadable {
    name: String,
    cause: io::Error,
}

/// The text of one problem.
pub struct Input {
    pub name: String,
    pub format: Format,
    /// Whether this is standard input, where a client may wait for each response.
    pub is_live: bool,
    /// Text that is read but not yet taken.
    waiting: String,
    /// Set while standard input may have more.
    stream: Option<Decoder>,
    received_bytes: usize,
}

impl Input {
    pub fn open(path: &Path, format: Option<Format>) -> Result<Self, Unreadable> {
        let is_live = path.as_os_str() == "-";
        let mut input = Self {
            name: if is_live { "<stdin>".to_owned() } else { path.display().to_string() },
            format: Format::SmtLib,
            is_live,
            waiting: String::new(),
            stream: is_live.then(Decoder::default),
            received_bytes: 0,
        };
        if !is_live {
            input.waiting = decode(read_file(path).map_err(|cause| input.unreadable(cause))?);
        }
        while !input.is_complete() && Format::of_content(&input.waiting).is_none() {
            input.receive()?;
        }
        input.format = format
            .or(Format::of_path(path))
            .or(Format::of_content(&input.waiting))
            .unwrap_or(Format::SmtLib);
        Ok(input)
    }

    /// Whether all of the text has arrived.
    pub fn is_complete(&self) -> bool {
        self.stream.is_none()
    }

    /// The text that has arrived since the last call. It waits if there is none yet.
    pub fn read_some(&mut self) -> Result<String, Unreadable> {
        if self.waiting.is_empty() {
            self.receive()?;
        }
        Ok(std::mem::take(&mut self.waiting))
    }

    pub fn read_rest(&mut self) -> Result<String, Unreadable> {
        while !self.is_complete() {
            self.receive()?;
        }
        Ok(std::mem::take(&mut self.waiting))
    }

    fn receive(&mut self) -> Result<(), Unreadable> {
        let Some(mut decoder) = self.stream.take() else { return Ok(()) };
        let bytes = read_chunk().map_err(|cause| self.unreadable(cause))?;
        self.received_bytes += bytes.len();
        if self.received_bytes > MAX_INPUT_BYTES {
            return Err(self.unreadable(too_large()));
        }
        let is_end = bytes.is_empty();
        self.waiting += &decoder.append(bytes, is_end);
        if !is_end {
            self.stream = Some(decoder);
        }
        Ok(())
    }

    fn unreadable(&self, cause: io::Error) -> Unreadable {
        Unreadable { name: self.name.clone(), cause }
    }
}

fn too_large() -> io::Error {
    io::Error::other("it is over the limit of 1 GiB")
}

/// What standard input has ready, which is nothing only at its end.
fn read_chunk() -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; CHUNK_BYTES];
    loop {
        match io::stdin().read(&mut bytes) {
            Ok(count) => {
                bytes.truncate(count);
                return Ok(bytes);
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_INPUT_BYTES as u64 {
        return Err(too_large());
    }
    let mut bytes = Vec::with_capacity(size as usize + 1);
    // A pipe or a device does not tell its size.
    file.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_INPUT_BYTES { Err(too_large()) } else { Ok(bytes) }
}
