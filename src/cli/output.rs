//! Where results and messages go.

use crate::diagnostic::{Diagnostic, Refused};
use crate::render::messages;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// The files that have been read, which no result may replace.
pub static INPUTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Ends the program with status 2, after this message.
pub struct Stop(pub String);

impl From<Diagnostic> for Stop {
    fn from(error: Diagnostic) -> Self {
        Self(messages::message(&error, None))
    }
}

pub struct Answer {
    pub text: String,
    pub status: u8,
}

impl From<String> for Answer {
    fn from(text: String) -> Self {
        Self { text, status: 0 }
    }
}

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn tell(message: &str) {
    _ = std::io::stderr().write_all(message.as_bytes());
}

/// Replaces the file in one step, so that it is never left half written.
pub fn save(path: &Path, text: &str) -> Result<(), Stop> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    if INPUTS.lock().is_ok_and(|inputs| inputs.contains(&target)) {
        return Err(Diagnostic::from(Refused::OutputIsInput { path: path.display().to_string() }).into());
    }
    let write = || {
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file() || existing.permissions().readonly()) {
            return std::fs::write(&target, text);
        }
        // A file made in the ordinary way gets the ordinary permissions, which a temporary one does not.
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = tempfile::Builder::new().make_in(target.parent().unwrap_or(Path::new("")), create)?;
        file.write_all(text.as_bytes())?;
        existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| {
        Diagnostic::from(Refused::CannotWrite { path: path.display().to_string(), cause: error.kind() }).into()
    })
}

pub fn deliver(answer: Answer, path: Option<&Path>) -> Result<u8, Stop> {
    match path.filter(|path| *path != Path::new("-")) {
        Some(path) => save(path, &answer.text)?,
        None => match std::io::stdout().write_all(answer.text.as_bytes()).and_then(|()| std::io::stdout().flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                return Err(Diagnostic::from(Refused::CannotPrint { cause: error.kind() }).into());
            }
            _ => {}
        },
    }
    Ok(answer.status)
}
