//! Reads the files that a command is given, and writes its results.

use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::diagnostic::Refused;
use crate::{Error, Limits};

/// The files of one run.
#[derive(Default)]
pub struct Files {
    /// Those that have been read, which no result may replace.
    inputs: Vec<PathBuf>,
}

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn tell(message: &str) {
    _ = std::io::stderr().write_all(message.as_bytes());
}

fn print(text: &str) -> Result<(), Error> {
    match std::io::stdout().write_all(text.as_bytes()).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::unplaced(Refused::CannotPrint { cause: error.kind() }))
        }
        _ => Ok(()),
    }
}

/// Replaces the file in one step, so that it is never left half written.
fn replace(target: &Path, text: &str) -> std::io::Result<()> {
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file() || existing.permissions().readonly()) {
        return std::fs::write(target, text);
    }
    // A file made in the ordinary way gets the ordinary permissions, which a temporary one does not.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(target.parent().unwrap_or(Path::new("")), create)?;
    file.write_all(text.as_bytes())?;
    existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
    file.persist(target).map(drop).map_err(|error| error.error)
}

impl Files {
    /// The name to show for a file, and its bytes up to just past the limit.
    pub fn read(&mut self, path: &Path, limits: &Limits) -> Result<(String, Vec<u8>), Error> {
        let (mut bytes, most) = (Vec::new(), limits.megabytes.min(1000) as u64 * 1_000_000 + 1);
        let is_piped = path == Path::new("-");
        let read = if is_piped {
            std::io::stdin().take(most).read_to_end(&mut bytes)
        } else {
            std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
        };
        let path_text = path.display().to_string();
        if let Err(error) = read {
            let nearest = ["txt", "model"]
                .map(|extension| format!("{path_text}.{extension}"))
                .into_iter()
                .find(|other| Path::new(other).is_file());
            return Err(Error::unplaced(Refused::CannotRead { path: path_text, cause: error.kind(), nearest }));
        }
        self.inputs.extend(path.canonicalize());
        Ok((if is_piped { "standard input".into() } else { path_text }, bytes))
    }

    /// Writes to `path`, or to standard output.
    pub fn write(&self, path: Option<&Path>, text: &str) -> Result<(), Error> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else { return print(text) };
        let (target, path) = (path.canonicalize().unwrap_or_else(|_| path.to_owned()), path.display().to_string());
        if self.inputs.contains(&target) {
            return Err(Error::unplaced(Refused::OutputIsInput { path }));
        }
        replace(&target, text).map_err(|error| Error::unplaced(Refused::CannotWrite { path, cause: error.kind() }))
    }
}
