use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command did not succeed.
#[derive(Debug)]
pub enum Failure {
    /// The model, a file or a check is at fault, and the user has been told.
    Reported,
    /// The same, and this tells the user.
    Fault(String),
    /// The command line is at fault.
    Usage(String),
    /// Whoever read our output has stopped reading, as `head` does, and the command has no verdict to give.
    OutputClosed,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Self::OutputClosed } else { Self::Fault(error.to_string()) }
    }
}

impl Failure {
    pub fn cannot(action: &str, path: &Path, cause: impl Display) -> Self {
        Self::Fault(format!("cannot {action} {}: {cause}", path.display()))
    }

    /// Tells the user, if that is still to do, and gives the exit status.
    pub fn tell(self) -> ExitCode {
        let (status, message) = match self {
            Self::OutputClosed => (0, None),
            Self::Reported => (1, None),
            Self::Fault(message) => (1, Some(message)),
            Self::Usage(message) => (2, Some(message)),
        };
        if let Some(message) = message {
            // There is nowhere left to report a failure to write here.
            let _ = writeln!(io::stderr(), "error: {message}");
        }
        ExitCode::from(status)
    }
}
