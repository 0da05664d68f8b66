//! Standard output, or a file that is replaced only as a whole.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::process;
use super::status::{Status, complain};

/// Where the results go. A file's text is held back until the run has succeeded.
pub enum Output {
    Standard,
    File(PathBuf, String),
}

impl Output {
    pub fn new(path: Option<&Path>) -> Self {
        path.filter(|path| path.as_os_str() != "-")
            .map_or(Self::Standard, |path| Self::File(path.to_owned(), String::new()))
    }

    /// Standard output is flushed at once, for a reader that waits for each answer.
    pub fn write(&mut self, text: String) {
        match self {
            Self::File(_, held) if held.is_empty() => *held = text,
            Self::File(_, held) => held.push_str(&text),
            Self::Standard => to_standard_output(|out| out.write_all(text.as_bytes())),
        }
    }

    pub fn finish(self, succeeded: bool) -> anyhow::Result<()> {
        if succeeded { self.finish_with(|_| Ok(())) } else { Ok(()) }
    }

    /// Ends a run that has succeeded with a last part, which is written as it is made.
    pub fn finish_with(
        self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let Self::File(path, held) = self else {
            to_standard_output(write);
            return Ok(());
        };
        let write_all = |file: &mut dyn Write| {
            file.write_all(held.as_bytes())?;
            write(file)
        };
        replace(&path, write_all).with_context(|| format!("cannot write {}", path.display()))
    }
}

/// Ends the process if the text cannot be written.
fn to_standard_output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
    let mut out = io::stdout().lock();
    match write(&mut out).and_then(|()| out.flush()) {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => process::exit(Status::Answered),
        Err(error) => {
            complain(&format!("error: cannot write to standard output: {error}"));
            process::exit(Status::Failure)
        }
    }
}

fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe has no contents to lose.
        return write(&mut fs::File::create(path)?);
    }
    // Through a link, the file that it points to is the one to replace.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    process::uninterrupted(|| {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.prefix(".adt2euf").tempfile_in(folder)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        write(&mut file)?;
        file.persist(&target)?;
        Ok(())
    })
}
