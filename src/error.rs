//! The one error type: what is wrong, where, and what to do about it.

use std::cell::Cell;
use std::path::Path;
use std::sync::Once;
use std::{fmt, io, panic};

use crate::note::Note;

pub(crate) type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Error {
    pub(crate) place: Option<String>,
    pub(crate) message: String,
    pub(crate) remedy: String,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { place: None, message: message.into(), remedy: remedy.into() }
    }

    /// Names the place, unless a more exact one is already known.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Succeeds when there are no errors, and else shows them all as one.
    pub(crate) fn all(mut errors: Vec<Self>) -> Result<()> {
        const SHOWN: usize = 50;
        errors.dedup();
        if errors.len() <= 1 {
            return errors.pop().map_or(Ok(()), Err);
        }
        let mut text: Vec<String> = errors.iter().take(SHOWN).map(Self::to_string).collect();
        text.extend((errors.len() > SHOWN).then(|| format!("and {} more", errors.len() - SHOWN)));
        Err(Self::new(text.join("\nerror: "), ""))
    }

    pub(crate) fn reading(path: &Path, cause: &io::Error) -> Self {
        let remedy = match cause.kind() {
            io::ErrorKind::NotFound => "Check the name and the folder.",
            io::ErrorKind::IsADirectory => "Name a file inside it.",
            _ => "Close the file in other programs and check that you may read it.",
        };
        Self::new(format!("cannot be read: {cause}"), remedy).at(path.display())
    }

    pub(crate) fn writing(path: &Path, cause: &io::Error) -> Self {
        let remedy = match cause.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => "Free some disk space and try again.",
            io::ErrorKind::FileTooLarge => "Write to a disk that takes larger files.",
            io::ErrorKind::AlreadyExists | io::ErrorKind::NotADirectory => {
                "Name a folder, or one that does not exist yet."
            }
            _ => "Close the file in Excel or the PDF reader, check that you may write there, and try again.",
        };
        Self::new(format!("cannot be written: {cause}"), remedy).at(path.display())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.message)?;
        if self.remedy.is_empty() { Ok(()) } else { write!(f, "\n  {}", self.remedy) }
    }
}

/// A model's refusal holds its own advice.
impl From<Note> for Error {
    fn from(note: Note) -> Self {
        Self::new(note.to_string(), "")
    }
}

/// Refuses a number that is not finite or lies outside `low..=high`.
pub(crate) fn within(name: &str, value: f64, low: f64, high: f64) -> Result<f64> {
    if value.is_finite() && (low..=high).contains(&value) {
        return Ok(value);
    }
    let range = if high.is_finite() { format!("from {low} to {high}") } else { format!("of {low} or more") };
    Err(Error::new(format!("{name} is {value}"), format!("Give a number {range}.")))
}

/// Refuses a number that is not finite and above zero.
pub(crate) fn positive(name: &str, value: f64) -> Result<f64> {
    if value.is_finite() && value > 0.0 {
        return Ok(value);
    }
    Err(Error::new(format!("{name} is {value}"), "Give a number above 0."))
}

/// Runs a library that panics on a damaged file or a full disk, without its message reaching the user.
pub(crate) fn unless_it_panics<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_EXPECTED.get() {
                usual(info);
            }
        }));
    });
    let before = IS_EXPECTED.replace(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    IS_EXPECTED.set(before);
    outcome.ok()
}
