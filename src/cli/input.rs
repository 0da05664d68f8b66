//! A file, or standard input as it arrives.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::syntax::{Decoder, Format, MAX_INPUT_BYTES, decode};

pub struct Input {
    pub name: String,
    pub format: Format,
    /// Text that is read but not yet taken.
    waiting: String,
    /// Set while standard input may have more.
    stream: Option<Decoder>,
    pub is_live: bool,
    received: usize,
}

impl Input {
    /// Errors here and below are messages for the user.
    pub fn open(path: &Path, format: Option<Format>) -> Result<Self, String> {
        let is_live = path.as_os_str() == "-";
        let name = if is_live { "<stdin>".to_owned() } else { path.display().to_string() };
        let stream = is_live.then(Decoder::default);
        let mut input = Self {
            name,
            format: Format::SmtLib,
            waiting: String::new(),
            stream,
            is_live,
            received: 0,
        };
        if !is_live {
            input.waiting = decode(read_file(path).map_err(|error| input.unreadable(&error))?);
        }
        while input.stream.is_some() && Format::of_content(&input.waiting).is_none() {
            input.receive()?;
        }
        input.format = format
            .or(Format::of_path(path))
            .or(Format::of_content(&input.waiting))
            .unwrap_or(Format::SmtLib);
        Ok(input)
    }

    fn unreadable(&self, error: &io::Error) -> String {
        format!("error: cannot read {}: {error}", self.name)
    }

    fn receive(&mut self) -> Result<(), String> {
        let mut bytes: Vec<u8> = vec![0; 1 << 16];
        let count = loop {
            match io::stdin().read(&mut bytes) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => break result.map_err(|error| self.unreadable(&error))?,
            }
        };
        bytes.truncate(count);
        self.received += count;
        if self.received > MAX_INPUT_BYTES {
            return Err(self.unreadable(&too_large()));
        }
        self.waiting.extend(self.stream.as_mut().map(|decoder| decoder.append(bytes, count == 0)));
        self.stream.take_if(|_| count == 0);
        Ok(())
    }

    /// The text that has arrived since the last call, and whether that is the end of it.
    pub fn read_some(&mut self) -> Result<(String, bool), String> {
        if self.waiting.is_empty() && self.stream.is_some() {
            self.receive()?;
        }
        Ok((std::mem::take(&mut self.waiting), self.stream.is_none()))
    }

    pub fn read_rest(&mut self) -> Result<String, String> {
        while self.stream.is_some() {
            self.receive()?;
        }
        Ok(std::mem::take(&mut self.waiting))
    }
}

fn too_large() -> io::Error {
    io::Error::other("it is over the limit of 1 GiB")
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = usize::try_from(file.metadata()?.len())
        .ok()
        .filter(|&size| size <= MAX_INPUT_BYTES)
        .ok_or_else(too_large)?;
    let mut bytes = Vec::with_capacity(size + 1);
    // A pipe or a device does not tell its size.
    file.take(MAX_INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_INPUT_BYTES { Err(too_large()) } else { Ok(bytes) }
}
