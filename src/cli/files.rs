//! Reads the files that a command is given, and writes its results.

use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::diagnostic::RequestProblem;
use crate::{Error, Limits};
use same_file::Handle;

/// The files of one run.
#[derive(Default)]
pub struct Files {
    /// The ordinary files that have been read, which no result may replace.
    inputs: Vec<Handle>,
    piped: Vec<u8>,
}

/// Writes to standard error. If that is closed, there is nobody to tell.
pub fn tell(message: &str) {
    _ = std::io::stderr().write_all(message.as_bytes());
}

fn print(bytes: &[u8]) -> Result<(), Error> {
    match std::io::stdout().write_all(bytes).and_then(|()| std::io::stdout().flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::unplaced(RequestProblem::CannotPrint { cause: error.kind() }))
        }
        _ => Ok(()),
    }
}

/// Replaces the file in one step, so that it is never left half written.
fn replace(target: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
        return std::fs::write(target, bytes);
    }
    // A file made in the ordinary way gets the ordinary permissions, which a temporary one does not.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().make_in(target.parent().unwrap_or(Path::new("")), create)?;
    file.write_all(bytes)?;
    existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
    file.persist(target).map(drop).map_err(|error| error.error)
}

/// `path` with its links followed, also where they lead to nothing yet.
fn resolved(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(link.read_link().ok()?));
    let target = std::iter::successors(Some(path.to_owned()), follow).take(40).last().unwrap_or_default();
    let folder = target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    target.canonicalize().ok().or_else(|| Some(folder.canonicalize().ok()?.join(target.file_name()?))).unwrap_or(target)
}

/// What tells an ordinary file from all others, whatever it is called. To open a pipe for that could block.
fn identity(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok())?
}

/// Whether `path` is the file that standard output goes to, where it may be appending.
fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-") || identity(path).is_some_and(|file| Handle::stdout().is_ok_and(|own| own == file))
}

/// Refuses a plot that would replace the table, or be replaced by it.
pub fn keep_apart(plot: &Path, output: Option<&Path>) -> Result<(), Error> {
    let is_same = match output.filter(|output| *output != Path::new("-")) {
        Some(output) => {
            let [a, b] = [plot, output].map(|path| resolved(path).to_string_lossy().into_owned());
            let ignores_case = cfg!(any(windows, target_os = "macos"));
            a == b || (ignores_case && a.to_lowercase() == b.to_lowercase())
        }
        None => is_standard_output(plot),
    };
    if is_same {
        Err(Error::unplaced(RequestProblem::OutputTwice { path: plot.display().to_string() }))
    } else {
        Ok(())
    }
}

impl Files {
    /// The name to show for a file, and its bytes up to just past the limit.
    pub fn read(&mut self, path: &Path, limits: &Limits) -> Result<(String, Vec<u8>), Error> {
        let (mut bytes, most) = (Vec::new(), limits.megabytes.min(1000) as u64 * 1_000_000 + 1);
        let is_piped = path == Path::new("-");
        let read = if is_piped {
            // A comparison reads one model several times.
            let read = std::io::stdin().take(most).read_to_end(&mut self.piped);
            bytes.clone_from(&self.piped);
            read
        } else {
            std::fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
        };
        let path_text = path.display().to_string();
        if let Err(error) = read {
            let nearest = ["txt", "model"]
                .map(|extension| format!("{path_text}.{extension}"))
                .into_iter()
                .find(|other| Path::new(other).is_file());
            return Err(Error::unplaced(RequestProblem::CannotRead { path: path_text, cause: error.kind(), nearest }));
        }
        self.inputs.extend(if is_piped { Handle::stdin().ok() } else { identity(path) });
        Ok((if is_piped { "standard input".into() } else { path_text }, bytes))
    }

    /// Writes to `path`, or to standard output.
    pub fn write(&self, path: Option<&Path>, content: impl AsRef<[u8]>) -> Result<(), Error> {
        let bytes = content.as_ref();
        let Some(target) = path.filter(|path| !is_standard_output(path)) else { return print(bytes) };
        let (file, path) = (identity(target), target.display().to_string());
        if file.as_ref().is_some_and(|file| self.inputs.contains(file)) {
            return Err(Error::unplaced(RequestProblem::OutputIsInput { path }));
        }
        // Such a name stands for a stream that the shell has opened, perhaps to append.
        let is_stream =
            file.is_some() && ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|folder| target.starts_with(folder));
        drop(file);
        let written = match () {
            _ if is_stream => {
                std::fs::File::options().append(true).open(target).and_then(|mut stream| stream.write_all(bytes))
            }
            _ if target.exists() && !target.is_file() => std::fs::write(target, bytes),
            _ => replace(&resolved(target), bytes),
        };
        written.map_err(|error| Error::unplaced(RequestProblem::CannotWrite { path, cause: error.kind() }))
    }
}
